"""The zones' further figures in a comparison of scenarios."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridloss.analyses.zones.results import ZONE_NAMES
from gridloss.analyses.zones.settings import ZonesSettings
from gridloss.output import Figure, StepOutput
from gridloss.text import Text

_BY_METHOD = Text("LV line loss by the {method} method", "Pérdidas en líneas de BT, método {method}")
_BY_ZONE = Text("LV loss: {zone}", "Pérdidas de BT: {zone}")
_CELLS_CHANGED = Text("Cells that change class", "Cuadrículas que cambian de clase")
_CUSTOMERS_CHANGED = Text("Customers that change class", "Clientes que cambian de clase")


@dataclass(kw_only=True)
class ZonesOutput(StepOutput):
    """`asked` is the study's `[zones]`, if it has one. `customer_classes` is each customer's zone class, by id."""

    asked: ZonesSettings | None
    customer_classes: pd.Series


def compared_figures(base: StepOutput | None, scenario: StepOutput) -> Iterator[Figure]:
    yield from _losses(scenario.tables)
    if isinstance(base, ZonesOutput) and isinstance(scenario, ZonesOutput):
        yield from _class_changes(base, scenario)


def _losses(tables: dict[str, pd.DataFrame]) -> Iterator[Figure]:
    for unit in ("kW", "kWh"):
        suffix = unit.lower()
        for row in tables["lv_methods"].to_dict("records"):
            if row["method"] != "flow":
                label = _BY_METHOD.fill(method=row["method"])
                yield Figure(f"lv_lines_{row['method']}_{suffix}", label, row[f"all_lines_{suffix}"], unit)
        for row in tables["zones"].to_dict("records"):
            label = _BY_ZONE.fill(zone=ZONE_NAMES[row["zone"]])
            yield Figure(f"zone_{row['zone']}_loss_{suffix}", label, row[f"loss_total_{suffix}"], unit)


def _class_changes(base: ZonesOutput, scenario: ZonesOutput) -> Iterator[Figure]:
    """Customers are followed by id from any grid to any other; cells only where the grid is the same."""
    if base.asked is None or scenario.asked is None:
        return
    if base.asked.cell_m == scenario.asked.cell_m:
        before, after = (run.tables["cells"].set_index(["x", "y"])["zone_class"] for run in (base, scenario))
        yield Figure("cells_changed", _CELLS_CHANGED, _count_changed(before, after))
    changed = _count_changed(base.customer_classes, scenario.customer_classes)
    yield Figure("customers_changed", _CUSTOMERS_CHANGED, changed)


def _count_changed(before: pd.Series, after: pd.Series) -> int:
    """Among the elements that both have."""
    if not before.index.equals(after.index):
        before, after = (side[~side.index.duplicated()] for side in (before, after))
        before, after = before.align(after, join="inner")
    return int(np.count_nonzero(before.to_numpy() != after.to_numpy()))
