"""The losses of a study and its scenarios, side by side."""

from collections.abc import Iterator, Mapping

from gridloss.analyses.losses.results import ELEMENTS
from gridloss.columns.results import LOSS_CATEGORIES
from gridloss.output import StudyOutput
from gridloss.text import Text
from gridloss.write.report import blocks as b
from gridloss.write.report.comparison import differing_maps, stacked_losses


def compared(runs: Mapping[str, StudyOutput]) -> Iterator[b.Block]:
    tables = {name: run.tables["losses"] for name, run in runs.items() if "losses" in run.tables}
    kwh = {name: table.groupby("category")["energy_kwh"].sum() for name, table in tables.items()}
    yield from stacked_losses(Text("Losses by category", "Pérdidas por categoría"), kwh, LOSS_CATEGORIES)
    if differing := differing_maps(runs, "lines", ["loss_kwh"]):
        maps = [b.Map(name, [_line_layer(run)]) for name, run in differing.items()]
        yield b.Maps(Text("Line losses", "Pérdidas en líneas"), maps)


def _line_layer(run: StudyOutput) -> b.MapLayer:
    lines = run.layers["lines"]
    frame = lines[lines["level"] != "drop"]
    return b.MapLayer(Text("Lines", "Líneas"), frame, [b.Colour("loss_kwh")], ["id", "conductor"], ELEMENTS)
