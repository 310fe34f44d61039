"""A feeder with all that is needed to solve it, so that it can be sent to another process or machine."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from gridloss.arrays import with_columns
from gridloss.demand.calendar import Calendar
from gridloss.demand.curves import Curves
from gridloss.demand.measured import Head
from gridloss.demand.metering.placing import Meters, zones_of
from gridloss.demand.metering.zones import MeterZones
from gridloss.demand.model import Demand
from gridloss.demand.on_disk import FeederStore
from gridloss.demand.shapes import with_model_shapes
from gridloss.demand.terms import Series, from_curves, monthly_weights, with_own_series, with_unbilled_months
from gridloss.findings import Findings, Kind
from gridloss.network.schema import Net
from gridloss.network.split import split_by_feeder
from gridloss.settings.demand import DemandSettings

# The feeders of a network with more loads and lines than this wait on disk.
MOST_ELEMENTS_IN_MEMORY = 200_000

UNLOADED = Kind(
    "feeder_without_load",
    "warning",
    "Nothing draws power on this feeder, so its losses are those of an idle network. Check that it reaches customers "
    'with energy or, with allocate = "kva", transformers.',
    "Nada consume en este alimentador, así que sus pérdidas son las de una red en vacío. Revise que llegue a clientes "
    'con energía o, con allocate = "kva", a transformadores.',
    grave=True,
)


@dataclass(frozen=True)
class Feeder:
    """`demand` is what flows, before the head is matched. `bills` is what its customers are billed, supplied or not.

    `curve` is each load's row in the study's `Curves` (-1 without one). `recorded` has the measured P, with its gaps as
    NaN, of each generator that has a series, and only the mean P of each such load: by table, then by position in it.

    `zones` are those of its meters below the head, if it has any. In a run, `demand` is already matched to them.
    """

    name: str
    net: Net
    calendar: Calendar
    demand: Demand
    bills: Demand
    head: Head
    curve: np.ndarray
    recorded: dict[str, dict[int, np.ndarray]] = field(default_factory=dict)
    engine: str = "auto"
    zones: MeterZones | None = None

    @property
    def by_kva(self) -> bool:
        """Whether its transformers stand for its customers."""
        return bool(self.net["load"]["kva"].notna().any())


def make_feeders(
    net: Net,
    calendar: Calendar,
    curves: Curves,
    findings: Findings,
    settings: DemandSettings | None = None,
    heads: Mapping[str, Head] | None = None,
    series: Series | None = None,
    engine: str = "auto",
    projected: Collection[str] = (),
    meters: Meters | None = None,
) -> list[Feeder]:
    """Every feeder of the net, in the order of their names. `projected` generators need no energy."""
    settings, series = settings or DemandSettings(), series or {}
    # Energy is spread for the whole net at once, so that each finding is made once; `place` finds a feeder's part.
    weights = {
        table: monthly_weights(net[table], table, series.get(table, {}), calendar, curves, findings, projected)
        for table in ("load", "sgen")
    }
    numbered = {**net, **{table: with_columns(net[table], place=np.arange(len(net[table]))) for table in weights}}
    is_large = len(net["ext_grid"]) > 1 and len(net["load"]) + len(net["line"]) > MOST_ELEMENTS_IN_MEMORY
    feeders, store = [], FeederStore()
    for name, part in split_by_feeder(numbered):
        places = {table: part[table].pop("place").to_numpy() for table in weights}
        curve, kw = (np.concatenate([weights[table][item][places[table]] for table in weights]) for item in (0, 1))
        head = (heads or {}).get(name) or Head.unmeasured(calendar)
        zones = zones_of(name, part, meters, findings) if meters else None
        everything = from_curves(part, curve, kw, head, calendar, curves, settings, name, findings, zones is not None)
        everything = with_model_shapes(everything, part, calendar)
        everything, recorded = with_own_series(everything, part, series, calendar, settings, findings)
        scaling, by_kva = (_by_term(everything, part, column) for column in ("scaling", "kva"))
        flows = (_by_term(everything, part, "in_service") > 0) & (scaling != 0)
        bills = everything.only(~everything.generates & np.isnan(by_kva))
        demand = with_unbilled_months(everything.only(flows), head, calendar)
        del everything
        if is_large or recorded["load"]:
            demand, bills = store.demands(demand, bills)
        kept = store.net(part) if is_large else part
        load_curve = curve[: len(part["load"])]
        feeders.append(Feeder(name, kept, calendar, demand, bills, head, load_curve, recorded, engine, zones))
    return feeders


def with_series_on_disk(feeder: Feeder, store: FeederStore) -> Feeder:
    """For a feeder whose demand was changed, and so copied into memory with all its customers' series."""
    return replace(feeder, demand=store.demands(feeder.demand)[0]) if feeder.recorded.get("load") else feeder


def report_unloaded(feeders: list[Feeder], findings: Findings) -> None:
    idle = [each.name for each in feeders if not (each.by_kva or each.demand.p_kw[~each.demand.generates].any())]
    findings.add_each(UNLOADED, "sources", idle)


def with_measured_means(net: Net, feeders: list[Feeder]) -> Net:
    """The feeders' net, with a `p_mw` for what measurements describe: series, and transformers by kVA.

    Those transformers share all that enters the feeder, its losses included.
    """
    p_mw = {table: net[table]["p_mw"].to_numpy(float).copy() for table in ("load", "sgen")}
    rows = {table: net[table].groupby("feeder").indices for table in p_mw}
    for feeder in feeders:
        for table, recorded in feeder.recorded.items():
            for row, p_kw in recorded.items():
                p_mw[table][rows[table][feeder.name][row]] = np.nansum(p_kw) / max(np.isfinite(p_kw).sum(), 1) / 1000
        demand, head, month = feeder.demand, feeder.head, feeder.calendar.month_index
        if feeder.by_kva and head.is_measured:
            flat_kw = (head.energy_kwh / (24 * feeder.calendar.months.days_in_month.to_numpy()))[month]
            kva = feeder.net["load"]["kva"].where(feeder.net["load"]["in_service"]).to_numpy(float)
            others_kw = demand.total_kw(demand.generates) - demand.total_kw(~demand.generates & ~demand.is_scaled)
            shared_kw = np.nanmean(np.where(np.isnan(head.p_kw), flat_kw, head.p_kw) + others_kw)
            weighted = np.isfinite(kva)
            p_mw["load"][rows["load"][feeder.name][weighted]] = kva[weighted] / np.nansum(kva) * shared_kw / 1000
        elif feeder.by_kva and head.sets_the_load:
            mean = demand.only(~demand.generates).averaged(1)
            weighted = feeder.net["load"]["kva"].notna().to_numpy()
            held_kw = np.bincount(mean.row, mean.p_kw[:, 0], len(weighted))
            p_mw["load"][rows["load"][feeder.name][weighted]] = held_kw[weighted] / 1000
    return {**net, **{table: net[table].assign(p_mw=values) for table, values in p_mw.items()}}


def _by_term(demand: Demand, net: Net, column: str) -> np.ndarray:
    values = [
        net[table][column].to_numpy(float) if column in net[table] else np.full(len(net[table]), np.nan)
        for table in ("load", "sgen")
    ]
    return np.concatenate(values)[demand.row + demand.generates * len(net["load"])]
