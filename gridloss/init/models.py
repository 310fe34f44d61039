"""Whole networks among a user's files: a model of PowerFactory, OpenDSS or pandapower, or a BDGD as loose files."""

import os
from contextlib import suppress
from itertools import groupby
from pathlib import Path

from gridloss.findings import Findings, InputError
from gridloss.init import remarks
from gridloss.init.found import Folder
from gridloss.network.heads import cut_at_heads
from gridloss.read.formats import files
from gridloss.read.formats.sheet import Refusal
from gridloss.read.models.bdgd import loose_files
from gridloss.read.models.dgs import is_dgs, is_project
from gridloss.read.models.opendss import is_opendss, master_files, model_files
from gridloss.read.models.readers import is_model, read_model
from gridloss.text import some_of


def may_be_model(path: Path) -> bool:
    """By a suffix that no table or layer has."""
    is_hidden = path.name.startswith((".", "~$"))
    return not is_hidden and (path.suffix.lower() == ".dgs" or is_project(path) or is_opendss(path))


def take_models(paths: list[Path], folder: Folder, findings: Findings) -> list[Path]:
    """Give the folder its whole network, if there is one. Returns the files that belong to none."""
    present = [path for path in paths if os.path.isfile(path)]  # noqa: PTH113, as Path.is_file may raise
    masters = master_files(present)
    networks = [path for path in present if is_dgs(path) or _is_pandapower(path)] + masters
    taken = {*networks, *(file.resolve() for master in masters for file in model_files(master))}
    for parent, siblings in groupby(sorted(present, key=lambda path: path.parent), lambda path: path.parent):
        if entities := loose_files(list(siblings)):
            networks.append(parent)
            taken.update(entities)
    left = [path for path in paths if path not in taken and path.resolve() not in taken]
    unusable = [path for path in left if may_be_model(path) and path in present]
    if left:
        # What `gridloss export` wrote beside a user's own files does not replace them.
        exported = {path.parent for path in present if is_opendss(path) and _starts_with(path, b"Written by gridloss")}
        networks = [path for path in networks if path not in masters or path.parent not in exported]
    folder.networks = networks
    if networks:
        folder.network = networks[0]
        folder.unused += [path.name for path in unusable]
        if networks[1:]:
            folder.left_out.append(
                remarks.OTHER_NETWORKS.fill(names=some_of((_label(path) for path in networks[1:]), 20))
            )
    else:
        # Reading a PowerFactory project, or a part of an OpenDSS model, says what to give instead.
        for path in unusable[:3]:
            own = Findings()
            with suppress(InputError):
                read_model(path, own)
            findings.extend(own)
    return [path for path in left if path not in unusable]


def read_whole_model(folder: Folder) -> None:
    """For its feeders' and plants' names, its place, and what keeps it from running."""
    if folder.network is not None and is_model(folder.network):
        with suppress(InputError):
            folder.model = cut_at_heads(read_model(folder.network, folder.model_findings), (), folder.model_findings)


def _is_pandapower(path: Path) -> bool:
    return path.suffix.lower() == ".json" and _starts_with(path, b"pandapowerNet")


def _starts_with(path: Path, mark: bytes) -> bool:
    """Whether the mark is among the file's first bytes."""
    with suppress(Refusal):
        return mark in files.read_bytes(path, most=500)
    return False


def _label(path: Path) -> str:
    return f"{path.parent.name}/{path.name}"
