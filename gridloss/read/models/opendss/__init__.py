"""Reads an OpenDSS model: `script` makes it harmless, `compiled` has OpenDSS compile it, and `tables` translates it."""

from collections.abc import Iterable
from pathlib import Path

from gridloss.findings import Findings
from gridloss.network.schema import Net
from gridloss.network.whole import from_tables
from gridloss.read.models.opendss import messages
from gridloss.read.models.opendss.compiled import compile_script
from gridloss.read.models.opendss.script import Vet, read_script
from gridloss.read.models.opendss.tables import read_tables

_NETWORK_CLASSES = ("circuit.", "line.", "transformer.", "load.")


def is_opendss(path: Path) -> bool:
    return path.suffix.lower() == ".dss"


def read_opendss(master: Path, findings: Findings, with_shapes: bool = True) -> Net:
    """Without shapes, loads and generators keep their snapshot power."""
    script = read_script(master, findings)
    if not script.has_circuit and not findings.has_errors:
        findings.add(messages.NO_CIRCUIT, "network")
    findings.refuse_if_errors()
    model = compile_script(script, findings)
    tables, shapes = read_tables(model, with_shapes)
    net = from_tables(tables, model.circuit["f_hz"], findings)
    if with_shapes:
        net["shapes"] = shapes
    return net


def model_files(master: Path, vet: Vet | None = None) -> list[Path]:
    """Every file that the model reads, the master first."""
    return list(dict.fromkeys(read_script(master, Findings(), only_files=True, vet=vet).files))


def master_files(paths: Iterable[Path]) -> list[Path]:
    """Those that are whole models, the largest first: neither a part of one, nor a script that only runs one."""
    scripts = {path: read_script(path, Findings()) for path in paths if is_opendss(path)}
    sizes = {
        path: sum(name.startswith(_NETWORK_CLASSES) for name in script.spelling)
        for path, script in scripts.items()
        if script.has_circuit
    }
    spare = set()
    for outer in sizes:
        for inner in sizes:
            if inner != outer and inner.absolute() in scripts[outer].files:
                spare.add(inner if sizes[inner] < sizes[outer] else outer)
    return sorted(sizes.keys() - spare, key=lambda path: (-sizes[path], "master" not in path.name.lower(), path))
