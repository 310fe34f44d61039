"""Takes the LV lines' losses from the study's own power flow, where `[losses]` reached them."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from gridloss.analyses.zones.method.circuit import SolvedCircuits
from gridloss.analyses.zones.method.drops import SolvedDrops
from gridloss.analyses.zones.method.inputs import HOURS, ZoneInputs, positions_of
from gridloss.analyses.zones.method.tracing import Layers, Traced, trace
from gridloss.arrays import take
from gridloss.findings import Findings, Kind

_UNBILLED_MATTERS = 0.05

SCALED = Kind(
    "zones_flow_scaled",
    "warning",
    "The power flow covers {hours:,} hours, and the zones report a year: `circuit` multiplies the flow's energy by "
    "{factor:.3f}, and takes its peak as the year's. Make the period one year if the seasons differ.",
    "El flujo de potencia abarca {hours:,} horas, y las zonas informan un año: `circuit` multiplica la energía del "
    "flujo por {factor:.3f}, y toma su punta como la del año. Use un período de un año si las estaciones difieren.",
)
UNBILLED = Kind(
    "zones_unbilled_current",
    "warning",
    "The zones work from billed energy, but the heads show {share:.0f} % more, unbilled. If it is drawn at LV, the "
    "lines there lose about {factor:.2f} times what the zones give. [balance] counts that with `circuit`; so does "
    'a flow with network.depth = "lv".',
    "Las zonas parten de la energía facturada, pero las cabeceras muestran un {share:.0f} % más, no facturado. Si se "
    "consume en BT, esas líneas pierden cerca de {factor:.2f} veces lo que dan las zonas. [balance] lo cuenta con "
    '`circuit`; también un flujo con network.depth = "lv".',
)


def from_losses(
    flow: Mapping[str, pd.DataFrame], joined: Callable[[], Layers], inputs: ZoneInputs, findings: Findings
) -> SolvedCircuits | None:
    """`flow` has the tables and layers of `[losses]`. None if `[losses]` did not run, or solved no LV line."""
    layer, hourly = flow.get("lines"), flow.get("hourly")
    if layer is None or hourly is None:
        return None
    lines = layer[(layer["level"] == "lv") & layer["at_peak_kw"].notna() & layer["loss_kwh"].notna()]
    if lines.empty:
        _report_unbilled(flow["feeders"], inputs, hourly["time"].nunique(), findings)
        return None
    hours = hourly["time"].nunique()
    to_year = 1.0 if hours in (HOURS, HOURS + 24) else HOURS / hours
    if to_year != 1:
        findings.add(SCALED, "zones", hours=hours, factor=to_year)
    transformer, peak_kw, kwh = on_drawn_lines(lines, inputs)
    drops = None
    if (layer["level"] == "drop").any():
        drops = solved_drops(layer.assign(loss_kwh=layer["loss_kwh"] * to_year), trace(joined(), inputs), inputs)
    return SolvedCircuits(transformer, peak_kw, kwh * to_year, "losses", drops)


def solved_drops(lines: pd.DataFrame, traced: Traced, inputs: ZoneInputs) -> SolvedDrops | None:
    """`lines` are those that a flow solved: id, level, at_peak_kw and loss_kwh. None if no drop is among them."""
    drops = lines[(lines["level"] == "drop") & lines["at_peak_kw"].notna()]
    if drops.empty:
        return None
    of_drop = take(traced.group["lines"], positions_of(drops["id"], traced.layers["lines"]["id"]), missing=-1)
    return SolvedDrops.of_lines(drops, of_drop, traced.group_of("customers", inputs.loads["id"]))


def on_drawn_lines(solved: pd.DataFrame, inputs: ZoneInputs) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """`transformer`, `at_peak_kw` and `loss_kwh` for each of `ZoneInputs.lines`, which joining may have cut."""
    ids, count = inputs.lines["id"], len(inputs.lines)
    line = positions_of(solved["id"], ids)
    line = np.where(line >= 0, line, positions_of(solved["id"].str.replace(r"#\d+$", "", regex=True), ids))
    solved, line = solved[line >= 0], line[line >= 0]
    transformer = np.full(count, -1)
    transformer[line] = positions_of(solved["transformer"], inputs.transformers["id"])
    unsolved = np.where(np.bincount(line, minlength=count) > 0, 0, np.nan)
    peak_kw, kwh = (np.bincount(line, solved[name], count) + unsolved for name in ("at_peak_kw", "loss_kwh"))
    return transformer, peak_kw, kwh


def _report_unbilled(feeders: pd.DataFrame, inputs: ZoneInputs, hours: int, findings: Findings) -> None:
    billed_kwh = inputs.loads["kwh"].sum() * hours / HOURS
    share = feeders["non_technical_kwh"].sum() / billed_kwh if billed_kwh > 0 else 0
    if share > _UNBILLED_MATTERS:
        findings.add(UNBILLED, "zones", share=100 * share, factor=(1 + share) ** 2)
