"""Loads every table and layer under the paths that a user names."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path

from gridloss.columns.layers import CUSTOMERS
from gridloss.columns.measurements import HEAD
from gridloss.columns.spec import InputTable
from gridloss.findings import Findings
from gridloss.init.file import File, quiet
from gridloss.init.found import Folder
from gridloss.init.models import may_be_model, read_whole_model, take_models
from gridloss.read.formats import files
from gridloss.read.formats.limits import check_limit
from gridloss.read.formats.sheet import Report, Sheet
from gridloss.read.models.bdgd import is_bdgd
from gridloss.read.tables.headers import match_headers
from gridloss.read.tables.long import widen_bills, widen_tags
from gridloss.read.tables.sources import Entry, entries, load_entry
from gridloss.settings.source import Options


def survey(paths: list[Path], findings: Findings, settled: Mapping[Entry, InputTable]) -> Folder:
    folder = Folder()
    walked = list(dict.fromkeys(file for named in paths for file in walk(named, findings)))
    for path in take_models(walked, folder, findings):
        with Report(findings, "", path.name).refusals():
            listed = entries(path)
            if is_bdgd(listed):
                folder.unused += [path.name] if folder.network else []
                folder.network = folder.network or path
                continue
            for entry in listed:
                for sheet, _, _ in load_entry(entry, Options(), "", findings):
                    if (entry.visible or entry in settled) and len(sheet):
                        folder.files.append(File(entry, _widened(sheet), settled.get(entry)))
                    else:
                        folder.unused.append(entry.label)
    read_whole_model(folder)
    return folder


def _widened(sheet: Sheet) -> Sheet:
    """The sheet as the reader will see it. A month beside a day and an hour is a reading's, not a bill's."""
    time = match_headers(sheet, HEAD, Options(), quiet()).get("time")
    if time is None or len(time.headers) == 1:
        sheet = widen_bills(sheet, CUSTOMERS, Options(), quiet())[0]
    return widen_tags(sheet, HEAD, Options(), quiet())


def walk(path: Path, findings: Findings) -> Iterator[Path]:
    """The data files and models under a folder, less gridloss's own results."""
    if not os.path.isdir(path) or path.suffix.lower() == ".gdb":  # noqa: PTH112, as is_dir raises if forbidden
        yield path
        return
    with Report(findings, "", path.name).refusals(), files.reading():
        children = sorted(path.iterdir())
        check_limit("files", len(children))
        yield from files.data_files(children)
        yield from filter(may_be_model, children)
        for child in children:
            is_folder = child.is_dir() and not child.is_symlink() and child.suffix.lower() != ".gdb"
            if is_folder and not child.name.startswith((".", "__")) and not (child / "run.json").exists():
                yield from walk(child, findings)
