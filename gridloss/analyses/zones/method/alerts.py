"""Says which results should not be believed, and how far `circuit` can be."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gridloss.analyses.zones import messages
from gridloss.analyses.zones.method.circuit import FEW_CIRCUITS
from gridloss.analyses.zones.method.estimate import Estimate
from gridloss.analyses.zones.method.grid import with_neighbours
from gridloss.analyses.zones.method.tables import flagged, solved_share
from gridloss.analyses.zones.settings import METHODS
from gridloss.findings import Findings, Kind
from gridloss.text import Text

_MOST_CELLS_LISTED = 200

IMPLAUSIBLE = Kind(
    "zones_implausible_method",
    "warning",
    "The `{method}` method gives a line loss of {loss:,.0f} kW for a demand of {demand:,.0f} kW, without street "
    "lights. It is over {limit:g} % of the demand, which is implausible, in {cells:,} cells and {feeders:,} feeders "
    "(column `implausible`). {why} {use}",
    "El método `{method}` da {loss:,.0f} kW de pérdidas en líneas para una demanda de {demand:,.0f} kW, sin "
    "alumbrado. Superan el {limit:g} % de la demanda, lo que es inverosímil, en {cells:,} cuadrículas y {feeders:,} "
    "alimentadores (columna `implausible`). {why} {use}",
)
WHY_CELL = Text(
    "The published formula sends a cell's whole current through every metre of its lines, though several transformers "
    "and many branches share it; so it overstates the loss, and more so in larger cells.",
    "La fórmula publicada hace pasar toda la corriente de una cuadrícula por cada metro de sus líneas, aunque se "
    "reparte entre varios transformadores y muchos ramales; por eso exagera las pérdidas, y más en cuadrículas "
    "mayores.",
)
_WHY_DATA = Text(
    "Look there for MV customers marked as LV, missing lines, or a wrong unit or `zones.voltage_v`.",
    "Busque allí clientes de MT marcados como BT, líneas faltantes, o un error de unidades o de `zones.voltage_v`.",
)
_USED = Text(
    "This method enters this study's totals: check them before filing.",
    "Este método entra en los totales de este estudio: revíselos antes de presentarlos.",
)
_NOT_USED = Text("The totals use `{method}`, not this method.", "Los totales usan `{method}`, no este método.")
IMPLAUSIBLE_FEEDER = Kind(
    "zones_implausible_feeder",
    "warning",
    "Implausible LV line loss by `{method}`: {loss:,.1f} kW for a demand of {demand:,.1f} kW.",
    "Pérdidas inverosímiles en líneas de BT según `{method}`: {loss:,.1f} kW para una demanda de {demand:,.1f} kW.",
)
# A method that enters no total casts no doubt on a feeder's figures.
IMPLAUSIBLE_UNUSED = replace(IMPLAUSIBLE_FEEDER, severity="note")
IMPLAUSIBLE_CELL = Kind("zones_implausible_cell", "note", IMPLAUSIBLE_FEEDER.en, IMPLAUSIBLE_FEEDER.es)
ROUGH = Kind(
    "zones_circuit_rough",
    "warning",
    "{basis} So its result is rough: the lines may lose from {low:,.0f} to {high:,.0f} kWh a year. {advice}",
    "{basis} Por eso su resultado es solo aproximado: las líneas pueden perder de {low:,.0f} a {high:,.0f} kWh al año. "
    "{advice}",
)
_DEFAULT_K = Text(
    "No LV circuit was solved, and `circuit` takes the default k = {k:g}.",
    "No se resolvió ningún circuito de BT, y `circuit` toma k = {k:g} por defecto.",
)
_INFERRED = Text(
    "With no transformers, `circuit` took the lines as {count:,} circuits of {mean_m:,.0f} m on average, each fed at "
    "its load centre, and solved those. Compare that number with your transformers.",
    "Sin transformadores, `circuit` tomó las líneas como {count:,} circuitos de {mean_m:,.0f} m en promedio, cada uno "
    "alimentado en su centro de carga, y los resolvió. Compare ese número con sus transformadores.",
)
_STATE_VOLTAGE = Text(
    "{advice} State `zones.voltage_v` and `zones.phases` too.",
    "{advice} Indique también `zones.voltage_v` y `zones.phases`.",
)
_ADD_TRANSFORMERS = Text(
    "To calibrate it, add the transformers' points, even for part of the area.",
    "Para calibrarlo, agregue los puntos de los transformadores, aunque sea en parte del área.",
)
_JOIN_LINES = Text(
    "To calibrate it, join the lines of some circuits to their transformers and customers.",
    "Para calibrarlo, una las líneas de algunos circuitos a sus transformadores y clientes.",
)
_ALLOW_SOLVING = Text(
    "To calibrate it, raise `zones.calibration_circuits`.", "Para calibrarlo, aumente `zones.calibration_circuits`."
)
ONE_STEP = Kind(
    "zones_circuit_no_curves",
    "warning",
    "With no curves, the circuits are solved with every customer at its yearly mean / FC. LV demand usually peaks "
    "higher than that, so `circuit`'s kW can be well too low (by 40 % on one real network, whose kWh held), and its "
    "interval does not cover this. Give `demand.curves` before filing a peak loss.",
    "Sin curvas, los circuitos se resuelven con cada cliente en su media anual / FC. La punta de BT suele ser mayor, "
    "así que los kW de `circuit` pueden quedar muy bajos (un 40 % en una red real, cuyos kWh sí coincidieron), y su "
    "intervalo no lo cubre. Indique `demand.curves` antes de presentar pérdidas en punta.",
)
FEW = Kind(
    "zones_circuit_few",
    "warning",
    "`circuit` is calibrated on only {count} circuits, so its result is rough. Mend the lines or add the transformers "
    "of more circuits; 30 or more give a steady figure.",
    "`circuit` se calibró con solo {count} circuitos, así que su resultado es solo aproximado. Corrija las líneas o "
    "agregue los transformadores de más circuitos; con 30 o más la cifra es estable.",
)
CALIBRATED = Kind(
    "zones_circuit_calibrated",
    "note",
    "`circuit` is calibrated on {count:,} solved circuits, with {share:.1f} % of the LV lines' length. Its interval "
    "holds if the others are like them; solving more narrows it.",
    "`circuit` se calibró con {count:,} circuitos resueltos, con el {share:.1f} % de la longitud de BT. Su intervalo "
    "vale si los demás se les parecen; resolver más lo estrecha.",
)
DROPS_LOW = Kind(
    "zones_drops_low",
    "warning",
    "The published formula gives {formula:,.2f} kW for service drops, and the power flow {flow:,.2f} kW for those that "
    "it solved. The formula gives every drop the mean customer's current, but large customers lose far more. Prefer "
    "the figure of `circuit` for drops.",
    "La fórmula publicada da {formula:,.2f} kW en acometidas, y el flujo de potencia {flow:,.2f} kW en las que "
    "resolvió. La fórmula asigna a cada acometida la corriente del cliente medio, pero los clientes grandes pierden "
    "mucho más. Prefiera la cifra de `circuit` para las acometidas.",
)


def report_results(found: Estimate, tables: dict[str, pd.DataFrame], findings: Findings) -> None:
    for method in METHODS:
        _report_implausible(found, method, tables["cells"], tables["lv_feeders"], findings)
    _report_calibration(found, findings)
    cells = tables["cells"]
    bare = cells[(cells["customers"] > 0) & (cells["line_km"] == 0)]
    if len(bare):
        share = 100 * bare["demand_kw"].abs().sum() / (cells["demand_kw"].abs().sum() or 1)
        kind = messages.LINES_IN_NEXT_CELL if _are_fed_from_next_cells(found) else messages.NO_LINES_IN_CELL
        findings.add(kind, "cells", cells=len(bare), count=bare["customers"].sum(), share=share)
    drops_kw = cells["loss_service_drops_kw"].sum()
    solved_kw = 0 if found.solved.drops is None else np.nansum(found.solved.drops.kw)
    if found.settings.method != "circuit" and solved_kw > 2 * drops_kw:
        findings.add(DROPS_LOW, "zones", formula=drops_kw, flow=solved_kw)


def _are_fed_from_next_cells(found: Estimate) -> bool:
    """Whether the totals come from flows of all the lines, and every customer has lines in its cell or the next."""
    if found.settings.method != "circuit" or solved_share(found) < 1:
        return False
    grid = found.grid
    has_loads, has_lines = (grid.by_cell(rows, np.ones(len(rows)))[:-1] > 0 for rows in (grid.loads, grid.pieces))
    return bool(with_neighbours(grid.keys, has_lines)[has_loads].all())


def _report_implausible(
    found: Estimate, method: str, cells: pd.DataFrame, feeders: pd.DataFrame, findings: Findings
) -> None:
    settings, loss = found.settings, f"loss_{method}_kw"
    bad_cells, bad_feeders = (rows[flagged(rows, method)] for rows in (cells, feeders))
    if bad_cells.empty and bad_feeders.empty:
        return
    findings.add(
        IMPLAUSIBLE,
        "zones",
        method=method,
        loss=feeders[loss].sum(),
        demand=feeders["demand_kw"].sum(),
        limit=settings.plausible_loss_pct,
        cells=len(bad_cells),
        feeders=len(bad_feeders),
        why=WHY_CELL if method == "cell" else _WHY_DATA,
        use=_USED if method == settings.method else _NOT_USED.fill(method=settings.method),
    )
    bad_cells = bad_cells.nlargest(_MOST_CELLS_LISTED, loss)
    corners = [f"{x:.0f} {y:.0f}" for x, y in zip(bad_cells["x"], bad_cells["y"], strict=True)]
    of_feeder = IMPLAUSIBLE_FEEDER if method == settings.method else IMPLAUSIBLE_UNUSED
    for kind, layer, ids, rows in (
        (of_feeder, "feeders", bad_feeders["feeder"], bad_feeders),
        (IMPLAUSIBLE_CELL, "cells", corners, bad_cells),
    ):
        findings.add_each(kind, layer, ids, method=method, loss=rows[loss], demand=rows["demand_kw"])


def _report_calibration(found: Estimate, findings: Findings) -> None:
    circuit, count = found.circuit, len(found.circuit.circuits)
    if circuit.power is None or found.solved.is_inferred:
        if found.settings.k is None:
            _report_rough(found, findings)
        return
    # With a load factor of 1, the loads given are the peak itself.
    if found.solved.origin == "peak" and found.settings.load_factor != 1:
        findings.add(ONE_STEP, "zones")
    if count < FEW_CIRCUITS and not np.isclose(circuit.power.low, circuit.power.high, rtol=0.1):
        findings.add(FEW, "zones", count=count)
    else:
        findings.add(CALIBRATED, "zones", count=count, share=100 * solved_share(found))


def _report_rough(found: Estimate, findings: Findings) -> None:
    basis = _DEFAULT_K.fill(k=found.circuit.k[0])
    if found.circuit.power is not None:
        count = len(found.inputs.transformers)
        basis = _INFERRED.fill(count=count, mean_m=1000 * found.inputs.lines["km"].sum() / count)
    low, high = found.circuit.limits("kwh")
    findings.add(ROUGH, "zones", basis=basis, low=low, high=high, advice=_how_to_calibrate(found))


def _how_to_calibrate(found: Estimate) -> Text:
    if found.inputs.transformers.empty or found.solved.is_inferred:
        is_stated = "voltage_v" in found.settings.model_fields_set
        return _ADD_TRANSFORMERS if is_stated else _STATE_VOLTAGE.fill(advice=_ADD_TRANSFORMERS)
    return _JOIN_LINES if found.settings.calibration_circuits else _ALLOW_SOLVING
