"""findings.md: every kind of finding, with its severity and both messages."""

import ast
import importlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from string import Formatter

import gridloss
from gridloss.findings import SEVERITIES, Kind
from gridloss.quality.quantity import Cause
from gridloss.registry import ANALYSES
from tools.pages import markdown

PACKAGE = Path(gridloss.__file__).parent
OPENING = """# Finding codes

A finding (*hallazgo*) is something that gridloss must tell you about a study. Each kind has a code, which later
releases keep. Search this page for the code shown by `gridloss check`, the report or the
[`findings` table](result-tables.md#findings). In a real message, values replace the names in braces.

| Severity | En español | Meaning |
|---|---|---|
| error | error | The study is refused, or something is left out of the results |
| grave warning | advertencia grave | If it is true, the losses of what it touches are probably wrong by over 10 % |
| warning | advertencia | The figures may be affected |
| repaired | corrección | The input was changed before solving. Your files stay as they are |
| note | nota | An assumption |

A code that is listed more than once has several messages or severities."""
# A module's findings go under the heading of the first of these packages that holds it.
HEADINGS = {
    "study": "The study file",
    "read.formats": "Files",
    "read.series": "Time series",
    "read.gis": "GIS layers",
    "read.models": "Network models",
    "read": "Tables and values",
    "catalogue": "The catalogue",
    "network": "The network",
    "demand": "Demand and measurements",
    "quality": "Plausibility and the verdict",
    **{f"analyses.{name}": f"`[{name}]`" for name in ANALYSES},
    "write": "Results and exports",
    "": "Commands and the run",
}


def page() -> str:
    sections: dict[str, list[Kind]] = {heading: [] for heading in HEADINGS.values()}
    for kind, module in kinds().items():
        package = next(package for package in HEADINGS if module.startswith(package))
        sections[HEADINGS[package]].append(kind)
    parts = [OPENING]
    for heading, listed in sections.items():
        if listed:
            listed.sort(key=lambda kind: (kind.code, SEVERITIES.index(kind.severity), kind.en))
            parts += [f"## {heading}", markdown.table(("Code and severity", "Message"), map(_row, listed))]
    return markdown.paragraphs(parts)


def kinds() -> dict[Kind, str]:
    """Every `Kind`, with the module that defines it."""
    found: dict[Kind, str] = {}
    for path in sorted(PACKAGE.rglob("*.py")):
        name = ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__")
        if name.startswith("__"):
            continue
        module = importlib.import_module(f"gridloss.{name}")
        for constant in _assigned(path):
            for kind in _kinds_in(getattr(module, constant, None)):
                found.setdefault(kind, name)
    return found


def _assigned(path: Path) -> Iterator[str]:
    """The names that a module assigns, as against those that it imports."""
    for statement in ast.parse(path.read_text("utf-8")).body:
        if isinstance(statement, ast.Assign | ast.AnnAssign):
            names = (node for node in ast.walk(statement) if isinstance(node, ast.Name))
            yield from (name.id for name in names if isinstance(name.ctx, ast.Store))


def _kinds_in(value: object) -> Iterator[Kind]:
    """Those in a constant, however deep in its tables and records."""
    if isinstance(value, Kind):
        yield value
    elif isinstance(value, Cause):
        yield from (value.unusual, value.implausible)
    elif isinstance(value, Mapping):
        yield from _kinds_in(list(value.values()))
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _kinds_in(item)
    elif hasattr(type(value), "__dataclass_fields__"):
        yield from _kinds_in(getattr(value, "__dict__", {}))


def _row(kind: Kind) -> tuple[str, str]:
    severity = "**grave warning**" if kind.grave else kind.severity
    return f"`{kind.code}`<br>{severity}", f"{_message(kind.en)}<br>**ES:** {_message(kind.es)}"


def _message(template: str) -> str:
    """Without the fields' number formats."""
    pieces = (text if field is None else f"{text}{{{field}}}" for text, field, _, _ in Formatter().parse(template))
    return markdown.escaped("".join(pieces))
