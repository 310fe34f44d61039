"""Which reader opens the whole model that `network.path` names."""

from collections.abc import Callable
from pathlib import Path

from gridloss.findings import Findings
from gridloss.network.schema import LAYER_OF, Net
from gridloss.read.models.dgs import is_dgs, is_project, read_dgs
from gridloss.read.models.opendss import is_opendss, read_opendss
from gridloss.read.models.pandapower_json import read_saved_net

Reader = Callable[[Path, Findings], Net]


def reader_of(path: Path | None) -> Reader | None:
    """None if the path names layers, or nothing."""
    if path is None:
        return None
    if is_opendss(path):
        return read_opendss
    if is_project(path) or is_dgs(path):
        return read_dgs
    if path.suffix.lower() == ".json":
        return read_saved_net
    return None


def is_model(path: Path | None) -> bool:
    return reader_of(path) is not None


def read_model(path: Path, findings: Findings, with_shapes: bool = True) -> Net:
    """The model's tables, not yet traced or cut at a depth. Raises `InputError` if it cannot be used."""
    reader = reader_of(path)
    assert reader is not None
    findings.files |= dict.fromkeys(("network", "regulators", *LAYER_OF.values()), path.name)
    if reader is read_opendss:
        return read_opendss(path, findings, with_shapes)
    return reader(path, findings)
