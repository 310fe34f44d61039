"""Each feeder's hourly demand, from the best that the study has: its power flow, its measurements or its curves."""

import numpy as np
import pandas as pd

from gridloss.analyses.zones.method.bills import whole_year
from gridloss.analyses.zones.method.cells import ONE_FEEDER, Overlay
from gridloss.analyses.zones.method.demand import curve_factors
from gridloss.analyses.zones.method.inputs import ZoneInputs
from gridloss.analyses.zones.method.solving import YEAR
from gridloss.columns import measurements
from gridloss.demand.curves import Curves
from gridloss.demand.energy import spread_energy
from gridloss.demand.measured import FEEDER_NEEDED
from gridloss.findings import Findings
from gridloss.running.context import Context
from gridloss.text import some_of


def own_curves(context: Context) -> Curves | None:
    """None if the study has only the generic ones."""
    return None if context.data.curves_table() is None else context.data.curves()


def on_own_curves(context: Context, inputs: ZoneInputs) -> tuple[np.ndarray, np.ndarray] | tuple[None, None]:
    """Each load's kW in the hour in which the LV loads together peak, and the year's mean of its kW²."""
    curves = own_curves(context)
    if curves is None:
        return None, None
    customers = context.data.layers()["customers"]
    # What is wrong with the bills or the curves is reported where the whole layer is spread.
    spread = spread_energy(whole_year(customers), curves, YEAR, "customers", Findings())
    rows = customers.index.get_indexer(inputs.loads.index)
    curve = spread.curve[rows]
    mean_square = np.zeros(len(rows))
    peak_kw = np.zeros(len(rows))
    for month in range(12):
        kw = spread.kw[rows, month]
        shapes = curves.mean[:, YEAR.slot[YEAR.month_index == month]]
        mean_square += kw**2 * (shapes**2).sum(axis=1)[curve] / len(YEAR)
        busiest = (np.bincount(curve, kw, len(shapes)) @ shapes).argmax()
        peak_kw = max(peak_kw, kw * shapes[curve, busiest], key=np.sum)
    return peak_kw, mean_square


def known_factors(context: Context, inputs: ZoneInputs, grid: Overlay) -> pd.DataFrame | None:
    """What `curve_factors` gives, for each feeder that has a curve of some kind."""
    flow, curves = context.earlier.get("hourly"), own_curves(context)
    tables = []
    if flow is not None and (curves or flow["measured"].any()):
        tables.append(curve_factors(_as_in_zones(_by_feeder(flow, "load_kw"), grid.feeders), "flow"))
    elif (measured := measured_kw(context, grid.feeders)) is not None:
        tables.append(curve_factors(measured, "measurements"))
    served = {grid.feeders[number] for number in grid.parts["feeder"].unique()}
    if curves and not (tables and served <= set(tables[0].index)):
        billed = _billed_kw(context.data.layers()["customers"], inputs, grid, curves, context.findings)
        tables.append(curve_factors(billed, "curves"))
    if not tables:
        return None
    table = pd.concat(tables)
    return table[~table.index.duplicated()]


def _billed_kw(
    customers: pd.DataFrame, inputs: ZoneInputs, grid: Overlay, curves: Curves, findings: Findings
) -> pd.DataFrame:
    """What each feeder's customers draw by their curves, MV ones and street lights included."""
    count, shapes = len(grid.feeders), len(curves.mean)
    feeder = pd.Index(grid.feeders).get_indexer(customers["feeder"])
    if count == 1:
        feeder[customers["feeder"].isna()] = 0
    feeder[customers.index.get_indexer(inputs.loads.index)] = grid.loads["feeder"]
    spread = spread_energy(whole_year(customers), curves, YEAR, "customers", findings)
    pair = (feeder + 1) * shapes + spread.curve
    weights = np.array([np.bincount(pair, kw, (count + 1) * shapes)[shapes:] for kw in spread.kw.T])
    typical = weights.reshape(12, count, shapes) @ curves.mean
    return pd.DataFrame(typical[YEAR.month_index, :, YEAR.slot], YEAR.time, grid.feeders)


def _by_feeder(rows: pd.DataFrame, column: str) -> pd.DataFrame:
    return rows.groupby(["time", "feeder"], observed=True)[column].sum(min_count=1).unstack()


def _as_in_zones(hourly_kw: pd.DataFrame, feeders: list[str]) -> pd.DataFrame:
    """Customers that name no feeder at all are on all of them together."""
    return hourly_kw.sum(axis=1, skipna=False).to_frame(ONE_FEEDER) if feeders == [ONE_FEEDER] else hourly_kw


def measured_kw(context: Context, feeders: list[str]) -> pd.DataFrame | None:
    """The head plus the plants that are measured, less the hours excluded."""
    head, sources, period = context.data.head(), context.study.measurements, context.study.period
    if head is None or head["p_kw"].isna().all():
        return None
    # Readings that name no feeder are those of the only one.
    if len(feeders) > 1 and head["feeder"].isna().any():
        context.findings.add(FEEDER_NEEDED, "head", feeders=some_of(feeders))
        context.findings.refuse_if_errors()
    demand = _by_feeder(
        head.assign(feeder=head["feeder"].fillna(feeders[0]) if len(feeders) == 1 else head["feeder"]), "p_kw"
    )
    excluded = (
        context.data.table(sources.exclusions, measurements.EXCLUSIONS).itertuples() if sources.exclusions else ()
    )
    for row in excluded:
        hours = (demand.index + pd.Timedelta(hours=1) > row.start) & (demand.index < row.end)
        demand.loc[hours, pd.isna(row.feeder) | (demand.columns == row.feeder)] = float("nan")
    demand = _as_in_zones(demand, feeders)
    if sources.generation:
        output, plants = (
            context.data.series(sources.generation, measurements.GENERATION),
            context.data.layers()["generators"],
        )
        feeder = output["generator"].map(dict(zip(plants["id"], plants["feeder"], strict=True)))
        added = _by_feeder(output.assign(feeder=feeders[0] if len(feeders) == 1 else feeder), "p_kw")
        demand += added.reindex(index=demand.index).reindex(columns=demand.columns, fill_value=0)
    demand = demand.loc[period.start and str(period.start) : period.end and str(period.end)]
    return None if demand.empty else demand
