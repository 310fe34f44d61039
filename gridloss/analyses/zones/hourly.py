"""Each feeder's hourly demand, from the best that the study has: its power flow, its measurements or its curves."""

from functools import cached_property

import numpy as np
import pandas as pd

from gridloss.analyses.zones.method.bills import whole_year
from gridloss.analyses.zones.method.cells import ONE_FEEDER, Overlay
from gridloss.analyses.zones.method.demand import curve_factors
from gridloss.analyses.zones.method.inputs import ZoneInputs
from gridloss.analyses.zones.method.solving import YEAR
from gridloss.columns import measurements
from gridloss.demand.curves import Curves
from gridloss.demand.energy import Spread, spread_energy
from gridloss.demand.measured import FEEDER_NEEDED
from gridloss.findings import Findings
from gridloss.running.context import Context
from gridloss.text import some_of


def own_curves(context: Context) -> Curves | None:
    """None if the study has only the generic ones."""
    return None if context.data.curves_table() is None else context.data.curves()


class SpreadBills:
    """Every customer's bills over a year of the study's own curves, worked out once if anything asks for them."""

    def __init__(self, customers: pd.DataFrame, curves: Curves) -> None:
        self.customers = customers
        self.curves = curves
        self.findings = Findings()

    @cached_property
    def spread(self) -> Spread:
        return spread_energy(whole_year(self.customers), self.curves, YEAR, "customers", self.findings)


def on_own_curves(bills: SpreadBills, inputs: ZoneInputs) -> tuple[np.ndarray, np.ndarray]:
    """Each load's kW in the hour in which the LV loads together peak, and the year's mean of its kW²."""
    curves, spread = bills.curves, bills.spread
    rows = bills.customers.index.get_indexer(inputs.loads.index)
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


def known_factors(
    context: Context, inputs: ZoneInputs, grid: Overlay, bills: SpreadBills | None
) -> pd.DataFrame | None:
    """What `curve_factors` gives, for each feeder that has a curve of some kind."""
    flow = context.earlier.get("hourly")
    tables = []
    if flow is not None and (bills or flow["measured"].any()):
        tables.append(curve_factors(_as_in_zones(_by_feeder(flow, "load_kw"), grid.feeders), "flow"))
    elif (measured := measured_kw(context, grid.feeders)) is not None:
        tables.append(curve_factors(measured, "measurements"))
    served = {grid.feeders[number] for number in grid.parts["feeder"].unique()}
    if bills and not (tables and served <= set(tables[0].index)):
        tables.append(curve_factors(_billed_kw(bills, inputs, grid), "curves"))
        context.findings.extend(bills.findings)
    if not tables:
        return None
    table = pd.concat(tables)
    return table[~table.index.duplicated()]


def _billed_kw(bills: SpreadBills, inputs: ZoneInputs, grid: Overlay) -> pd.DataFrame:
    """What each feeder's customers draw by their curves, MV ones and street lights included."""
    customers, curves, spread = bills.customers, bills.curves, bills.spread
    count, shapes = len(grid.feeders), len(curves.mean)
    feeder = pd.Index(grid.feeders).get_indexer(customers["feeder"])
    if count == 1:
        feeder[customers["feeder"].isna()] = 0
    feeder[customers.index.get_indexer(inputs.loads.index)] = grid.loads["feeder"]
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
