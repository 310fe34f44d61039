"""The map of the cells, and the zones of a study and its scenarios side by side."""

from collections.abc import Iterator, Mapping

from gridloss.analyses.zones.results import COLUMNS, ZONE_NAMES
from gridloss.analyses.zones.settings import METHODS
from gridloss.output import StudyOutput
from gridloss.text import Text
from gridloss.write.report import blocks as b
from gridloss.write.report.comparison import differing_maps, stacked_losses

LINE_LOSSES = [f"loss_{method}_kw" for method in METHODS]
_LIMITS_NOTE = Text(
    "Class limits and the rural rule move losses between zones, but leave the totals of cell and span alone. They move "
    "that of circuit only through each zone's k, where some circuits are not solved. Cells are compared only on the "
    "same grid; customers on any.",
    "Los límites de clase y la regla rural mueven pérdidas entre zonas, pero no alteran los totales de cell y span. El "
    "de circuit solo cambia por el k de cada zona, si hay circuitos sin resolver. Las cuadrículas solo se comparan con "
    "el mismo tamaño; los clientes, con cualquiera.",
)


def cell_layer(result: StudyOutput, every_colour: bool = True) -> b.MapLayer:
    others = ["density_mw_km2", "loss_total_kwh"] if every_colour else []
    hover = ["feeder", "customers", "demand_kw", "line_km", *LINE_LOSSES, "implausible"] if every_colour else []
    colours = [b.Colour(name) for name in ("zone", *others)]
    title = Text("Density zones", "Zonas de densidad")
    return b.MapLayer(title, result.layers["cells"], colours, hover or ["customers", "density_mw_km2"], COLUMNS)


def compared(runs: Mapping[str, StudyOutput]) -> Iterator[b.Block]:
    tables = {name: run.tables["zones"] for name, run in runs.items() if "zones" in run.tables}
    if len(tables) > 1:
        yield b.Paragraph(_LIMITS_NOTE, "note")
    kwh = {name: table.groupby("zone")["loss_total_kwh"].sum() for name, table in tables.items()}
    yield from stacked_losses(Text("LV losses by zone", "Pérdidas de BT por zona"), kwh, ZONE_NAMES)
    if differing := differing_maps(runs, "cells", ["x", "y", "zone"]):
        maps = [b.Map(name, [cell_layer(run, every_colour=False)]) for name, run in differing.items()]
        yield b.Maps(Text("Density zones", "Zonas de densidad"), maps)
