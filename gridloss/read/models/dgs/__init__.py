"""Reads a PowerFactory model from its DGS export, in ASCII, JSON or workbook form."""

from collections import Counter
from pathlib import Path

from gridloss.findings import Findings, InputError
from gridloss.network.schema import Net
from gridloss.network.whole import from_tables
from gridloss.read.formats.sheet import Refusal
from gridloss.read.models.dgs import messages
from gridloss.read.models.dgs.files import is_dgs, read_records
from gridloss.read.models.dgs.generators import add_generators
from gridloss.read.models.dgs.lines import find_lines
from gridloss.read.models.dgs.loads import add_loads
from gridloss.read.models.dgs.model import Model
from gridloss.read.models.dgs.others import report_others
from gridloss.read.models.dgs.places import add_places
from gridloss.read.models.dgs.project import Project
from gridloss.read.models.dgs.regulators import find_regulators
from gridloss.read.models.dgs.shunts import add_shunts
from gridloss.read.models.dgs.sources import add_sources
from gridloss.read.models.dgs.supply import Branch, Supply, letters
from gridloss.read.models.dgs.transformers import find_transformers
from gridloss.read.models.dgs.wiring import Wiring, is_closed

__all__ = ["is_dgs", "is_project", "read_dgs"]

_PROJECT_SUFFIXES = (".pfd", ".pfdx", ".dz")


def is_project(path: Path) -> bool:
    """Whether it is in PowerFactory's own closed format."""
    return path.suffix.lower() in _PROJECT_SUFFIXES


def read_dgs(path: Path, findings: Findings) -> Net:
    """The model's tables. Raises `InputError` with every element that cannot be modelled."""
    try:
        if is_project(path):
            raise Refusal(messages.CLOSED_FORMAT)
        model = Model(Project(read_records(path)), findings)
        _fill(model)
    except Refusal as refusal:
        findings.add(refusal.kind, "network", **refusal.values)
        raise InputError(findings) from None
    findings.refuse_if_errors()
    net = from_tables(model.tables(), model.f_hz, findings)
    net["crs"] = 4326  # GPS coordinates
    if "gen" in net and model.project.option("iopt_lim", 0):
        net["user_pf_options"]["enforce_q_lims"] = True
    return net


def _fill(model: Model) -> None:
    if not model.project.of("ElmTerm"):
        raise Refusal(messages.NO_TERMINALS)
    model.f_hz = _frequency(model.project)
    wiring = Wiring(model)
    model.findings.refuse_if_errors()
    finders = (find_lines, find_transformers, find_regulators, _find_couplers)
    branches = [branch for find in finders for branch in find(model, wiring)]
    supply = Supply(model, [*branches, *(Branch(feeder, ends) for feeder, ends in wiring.heads)])
    references = add_sources(model, wiring, supply)
    for index, bus in enumerate(model.rows["bus"]):
        bus["phases"] = letters(supply.at(index).values())
    for branch in branches:
        with model.reading(branch.item):
            branch.add_to(model, supply)
    add_loads(model, wiring, supply)
    add_generators(model, wiring, supply, references)
    add_shunts(model, wiring, supply)
    report_others(model, wiring)
    add_places(model, wiring)
    model.report()
    if not references:
        raise Refusal(messages.NO_SOURCE)


def _frequency(project: Project) -> float:
    """That of most of its grids or, in an export with none, of its types."""
    for kinds in (("ElmNet",), ("TypLne", "TypTr2")):
        if stated := Counter(item.positive("frnom") for item in project.of(*kinds) if item.has("frnom")):
            return stated.most_common(1)[0][0]
    return 50.0  # PowerFactory's default


def _find_couplers(model: Model, wiring: Wiring) -> list[Branch]:
    """A fuse is one where it stands between two terminals."""
    found = []
    for item in model.in_service("ElmCoup", "RelFuse"):
        with model.reading(item):
            if (item.is_a("ElmCoup") or wiring.is_connected(item)) and (ends := wiring.ends(item)):
                found.append(Branch(item, ends, item.whole("nphase", ends[0].phase_count or 3), is_closed(item)))
    return found
