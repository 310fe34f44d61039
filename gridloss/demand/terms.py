"""Turns a feeder's bills, transformer ratings and series into the terms of its `Demand`."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from gridloss.demand.calendar import Calendar
from gridloss.demand.curves import Curves
from gridloss.demand.energy import report_above_rating, spread_energy
from gridloss.demand.measured import Head
from gridloss.demand.model import Demand
from gridloss.findings import Findings, Kind
from gridloss.formulas import tan_phi
from gridloss.network.schema import LAYER_OF, Net
from gridloss.settings.demand import DemandSettings

# The kW for each kVA from which the matching starts, where only meters below the head give the demand.
FIRST_USE = 0.1

NOTHING_TO_SHARE = Kind(
    "demand_unknown",
    "error",
    "Demand is shared by transformer kVA, but this feeder has no head measurement and no bills to share. "
    "Give measurements.head, measurements.head_energy or customers, or leave it out of network.feeders.",
    "La demanda se reparte por kVA de transformador, pero este alimentador no tiene medición en cabecera ni "
    "facturación. Indique measurements.head, measurements.head_energy o clientes, o exclúyalo de network.feeders.",
)
GENERIC_SHAPE = Kind(
    "curve_generic",
    "warning",
    "Demand is shared by kVA with no hourly head measurement, so it takes the generic mixed shape, which was measured "
    "nowhere. Give measurements.head for a filing.",
    "La demanda se reparte por kVA sin medición horaria en cabecera, así que toma la forma genérica mixta, que no "
    "proviene de mediciones. Para un informe regulatorio, indique measurements.head.",
)
OUTPUT_GAPS = Kind(
    "generation_gaps",
    "warning",
    "Its series lacks {count:,} of the period's {hours:,} hours, which count as no output. Fill them in if it ran.",
    "A su serie le faltan {count:,} de las {hours:,} horas del período, que cuentan como sin producción. Complételas "
    "si operó.",
)
OUTPUT_NEGATIVE = Kind(
    "generation_negative",
    "warning",
    "Its series adds up to {kwh:,.0f} kWh, so it counts as a load. Output is positive: check the sign.",
    "Su serie suma {kwh:,.0f} kWh, así que cuenta como una carga. La producción es positiva: revise el signo.",
    grave=True,
)
DEMAND_GAPS = Kind(
    "customer_series_gaps",
    "warning",
    "Its series lacks {count:,} of the period's {hours:,} hours, which take its mean for that hour and type of day. "
    "Fill them in if you have them.",
    "A su serie le faltan {count:,} de las {hours:,} horas del período, que toman su media para esa hora y tipo de "
    "día. Complételas si las tiene.",
)

# By table of the net ("load", "sgen") and element's name: P and Q, 2 × hours, NaN where missing.
Series = Mapping[str, Mapping[str, np.ndarray]]


def monthly_weights(
    elements: pd.DataFrame,
    table: str,
    series: Mapping[str, np.ndarray],
    calendar: Calendar,
    curves: Curves,
    findings: Findings,
    projected: Collection[str] = (),
) -> tuple[np.ndarray, np.ndarray]:
    """Each load's or generator's curve and its weight by month: -1 and zeros where its energy does not decide."""
    by_energy = ~elements["name"].isin(list(series)).to_numpy()
    if table == "load":
        by_energy &= elements["kva"].isna().to_numpy()
    elif projected:
        elements = elements.assign(
            stage=np.where(elements["name"].isin(projected), "approved", elements.get("stage", ""))
        )
    spread = spread_energy(
        elements if by_energy.all() else elements[by_energy], curves, calendar, LAYER_OF[table], findings
    )
    if by_energy.all():
        return spread.curve, spread.kw
    curve, kw = np.full(len(elements), -1), np.zeros((len(elements), len(calendar.months)))
    curve[by_energy], kw[by_energy] = spread.curve, spread.kw
    return curve, kw


def from_curves(
    net: Net,
    curve: np.ndarray,
    kw: np.ndarray,
    head: Head,
    calendar: Calendar,
    curves: Curves,
    settings: DemandSettings,
    name: str,
    findings: Findings,
    has_meters: bool = False,
) -> Demand:
    """A term for each load and then each generator that has no series."""
    load, curve, generates = net["load"], curve.copy(), np.arange(len(curve)) >= len(net["load"])
    weighted = np.flatnonzero(load["kva"].notna() & load["in_service"])
    if len(weighted):
        kva, hourly = load["kva"].to_numpy(float)[weighted], np.isfinite(head.p_kw).any()
        curve[weighted] = curves.generic("flat" if hourly else "mixed")
        billed = (curve >= 0) & ~generates
        area = np.array(
            [curves.mean[:, calendar.slot[calendar.month_index == m]].sum(axis=1) for m in range(kw.shape[1])]
        ).T
        total_kw = (kw[billed] * area[curve[billed]]).sum(axis=0) / area[curve[weighted[0]]]
        if not total_kw.any() and not head.is_measured and not has_meters:
            findings.add(NOTHING_TO_SHARE, "sources", name)
        elif not hourly:
            findings.add(GENERIC_SHAPE, "sources", name)
        # Without bills, the factor that matches the head is then the transformers' use, in kW for each kVA.
        use = 1.0 if head.is_measured else FIRST_USE * has_meters
        kw[weighted] = np.outer(kva / kva.sum(), np.where(total_kw > 0, total_kw, kva.sum() * use))
    scaled = ~generates
    scaled[: len(load)] = (load["class"] != "lighting") & ((load["level"] == "lv") | (settings.unbilled == "all"))
    ratio = np.concatenate([_q_ratio(load, settings.power_factor), _q_ratio(net["sgen"], 1.0)])
    q_kvar = kw * ratio[:, None]
    p_mw, q_mvar = np.concatenate([net[table][["p_mw", "q_mvar"]].to_numpy(float) for table in ("load", "sgen")]).T
    only_reactive = np.isfinite(q_mvar) & (np.nan_to_num(p_mw) == 0)
    q_kvar[only_reactive] = q_mvar[only_reactive, None] * 1000
    terms = np.flatnonzero(curve >= 0)
    kinds, shape = np.unique(curve[terms] * 2 + scaled[terms], return_inverse=True)
    return Demand(
        shapes=curves.mean[kinds // 2][:, calendar.slot],
        scaled=kinds % 2 == 1,
        month=calendar.month_index,
        minute=calendar.slot % 24 * 60,
        generates=generates[terms],
        row=terms - generates[terms] * len(load),
        shape=shape,
        p_kw=kw[terms],
        q_kvar=q_kvar[terms],
    )


def with_unbilled_months(demand: Demand, head: Head, calendar: Calendar) -> Demand:
    """In a month whose head is measured and whose bills are all missing, customers weigh what they do in the others."""
    scaled = demand.is_scaled
    billed = demand.p_kw[scaled].any(axis=0)
    lacking = ~billed & ((calendar.by_month(np.isfinite(head.p_kw)) > 0) | np.isfinite(head.energy_kwh))
    if not (billed.any() and lacking.any()):
        return demand
    p_kw, q_kvar = (
        np.where(np.outer(scaled, lacking), weights[:, billed].mean(axis=1, keepdims=True), weights)
        for weights in (demand.p_kw, demand.q_kvar)
    )
    return replace(demand, p_kw=p_kw, q_kvar=q_kvar)


def _q_ratio(elements: pd.DataFrame, usual_factor: float) -> np.ndarray:
    """Q / P: that of a saved net's own powers, else by the power factor."""
    own = (elements["q_mvar"] / elements["p_mw"].where(elements["p_mw"] != 0)).to_numpy(float)
    by_factor = tan_phi(elements["power_factor"].astype(float).fillna(usual_factor).to_numpy())
    return np.nan_to_num(np.where(np.isfinite(own), own, by_factor))


def with_own_series(
    demand: Demand, net: Net, series: Series, calendar: Calendar, settings: DemandSettings, findings: Findings
) -> tuple[Demand, dict[str, dict[int, np.ndarray]]]:
    """The demand with the series' terms added, and what was recorded: see `Feeder.recorded`."""
    outputs, demands = series.get("sgen", {}), series.get("load", {})
    recorded: dict[str, dict[int, np.ndarray]] = {"load": {}, "sgen": {}}
    rows = np.flatnonzero([name in outputs for name in net["sgen"]["name"]])
    if len(rows):
        demand, recorded["sgen"] = _with_outputs(demand, net["sgen"].iloc[rows], rows, outputs, findings)
    rows = np.flatnonzero([name in demands for name in net["load"]["name"]] if demands else [])
    rows = rows[net["load"]["kva"].isna().to_numpy()[rows]]
    if len(rows):
        customers = net["load"].iloc[rows]
        demand, recorded["load"] = _with_demands(demand, customers, rows, demands, calendar, settings, findings)
    return replace(demand, shapes=np.ascontiguousarray(demand.shapes)), recorded


def _with_outputs(
    demand: Demand, plants: pd.DataFrame, rows: np.ndarray, series: Mapping[str, np.ndarray], findings: Findings
) -> tuple[Demand, dict[int, np.ndarray]]:
    names = plants["name"]
    read_kw, q_kvar = np.array([series[name] for name in names]).transpose(1, 0, 2)
    gaps = np.isnan(read_kw).sum(axis=1)
    findings.add_each(OUTPUT_GAPS, "generators", names[gaps > 0], count=gaps[gaps > 0], hours=len(demand))
    p_kw = np.nan_to_num(read_kw)
    report_above_rating(plants, p_kw.max(axis=1), findings)
    kwh = p_kw.sum(axis=1)
    findings.add_each(OUTPUT_NEGATIVE, "generators", names[kwh < 0], kwh=kwh[kwh < 0])
    q_kvar = np.where(np.isnan(q_kvar), p_kw * _q_ratio(plants, 1.0)[:, None], q_kvar)
    demand = demand.with_series(rows, p_kw, q_kvar if q_kvar.any() else None)
    return demand, dict(zip(rows.tolist(), read_kw, strict=True))


def _with_demands(
    demand: Demand,
    customers: pd.DataFrame,
    rows: np.ndarray,
    series: Mapping[str, np.ndarray],
    calendar: Calendar,
    settings: DemandSettings,
    findings: Findings,
) -> tuple[Demand, dict[int, np.ndarray]]:
    """A customer's P is a shape, which its Q follows. Only a Q that was measured is a second shape."""
    rest = demand.only(demand.generates | ~np.isin(demand.row, rows))
    ratio = _q_ratio(customers, settings.power_factor)
    # One customer at a time, into the one array: the rows that stay unused take no memory.
    shapes = np.empty((len(rest.shapes) + 2 * len(rows), len(calendar)))
    shapes[: len(rest.shapes)] = rest.shapes
    first_q = len(rest.shapes) + len(rows)
    gaps = np.zeros(len(rows), int)
    mean_kw = np.zeros((len(rows), 1))
    with_q: list[int] = []
    for place, name in enumerate(customers["name"]):
        p_kw, q_kvar = series[name]
        is_read = ~np.isnan(p_kw)
        gaps[place] = len(calendar) - np.count_nonzero(is_read)
        mean_kw[place] = p_kw[is_read].sum() / max(len(calendar) - gaps[place], 1)
        if gaps[place]:
            p_kw = calendar.filled(p_kw) if gaps[place] < len(calendar) else np.zeros(len(calendar))
        shapes[len(rest.shapes) + place] = p_kw
        if not np.isnan(q_kvar).all():
            shapes[first_q + len(with_q)] = np.where(np.isnan(q_kvar), p_kw * ratio[place], q_kvar)
            with_q.append(place)
    findings.add_each(DEMAND_GAPS, "customers", customers["name"][gaps > 0], count=gaps[gaps > 0], hours=len(calendar))

    count = len(rows) + len(with_q)
    ratio[with_q] = 0
    every_month = np.ones(rest.p_kw.shape[1])
    demand = replace(
        rest,
        shapes=shapes[: first_q + len(with_q)],
        scaled=np.append(rest.scaled, np.zeros(count, bool)),
        generates=np.append(rest.generates, np.zeros(count, bool)),
        row=np.concatenate([rest.row, rows, rows[with_q]]),
        shape=np.append(rest.shape, len(rest.shapes) + np.arange(count)),
        p_kw=np.vstack([rest.p_kw, np.outer(np.arange(count) < len(rows), every_month)]),
        q_kvar=np.vstack([rest.q_kvar, np.outer(np.append(ratio, np.ones(len(with_q))), every_month)]),
    )
    return demand, dict(zip(rows.tolist(), mean_kw, strict=True))
