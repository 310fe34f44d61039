"""The study's own figures for a balance: its flows, zones and bills, in the period that it asks for."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from gridloss.analyses.balance import messages
from gridloss.analyses.balance.method import ranking
from gridloss.analyses.balance.method.accounts import LEVEL_OF, Account, Zones, billed_by_day, open_account
from gridloss.analyses.balance.method.assemble import SolvedBalance
from gridloss.analyses.balance.method.bills import LIGHTING, block_names
from gridloss.analyses.balance.method.sheet import Supply
from gridloss.analyses.balance.method.substation import SUBSTATION, with_substation_apart
from gridloss.analyses.balance.method.unbilled import MatchedFeeder, loss_from_unbilled
from gridloss.analyses.balance.settings import BalanceSettings
from gridloss.demand.calendar import Calendar
from gridloss.demand.feeder import Feeder
from gridloss.running.context import Context
from gridloss.text import some_of

# Days on the same curves differ by no more than the flow's tolerance.
_SAME_PEAK = 1e-6


def dated_hours(period: str, calendar: Calendar) -> np.ndarray:
    """The hours of a year, month or day such as "2025-04"."""
    span = pd.Period(period)
    return np.asarray((calendar.clock >= span.start_time) & (calendar.clock <= span.end_time))


def lv_is_from_zones(context: Context, settings: BalanceSettings) -> bool:
    tables = context.earlier
    if "lv_losses_monthly" not in tables or settings.lv_from == "flow":
        return False
    return settings.lv_from == "zones" or not tables["hourly"]["lv_lines_kw"].any()


def from_flows(context: Context, settings: BalanceSettings) -> tuple[SolvedBalance, dict[str, pd.DataFrame]]:
    """The figures, and the tables of non-technical loss if any feeder has one."""
    calendar = context.data.calendar()
    span, peak = _span(context, settings.period)
    supply = np.zeros((2, span.sum()))
    losses: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(span.sum()))
    billed: dict[tuple[str, str, int], np.ndarray] = defaultdict(lambda: np.zeros(span.sum()))
    heads, months, lv_from_unbilled, unknown = {}, {}, {}, []
    substation_kwh = context.earlier["feeders"].set_index("feeder")["substation_kwh"]
    # One feeder at a time, so that memory does not grow with feeders × categories × hours.
    for feeder, account in _accounts(context, settings):
        lost = with_substation_apart(account.losses, feeder.net, substation_kwh[feeder.name])
        head = account.head - lost.get(SUBSTATION, 0)
        heads[feeder.name] = head[span] / 1000
        supply += np.array([head.real[span], account.generation[span]]) / 1000
        for name, kw in lost.items():
            losses[name] += kw[span] / 1000
        for group, kw in billed_by_day(account, calendar).items():
            billed[group[:3]] += kw[span] / 1000
        if account.is_known:
            months[feeder.name] = ranking.monthly_rows(feeder, account)
            lv_from_unbilled[feeder.name] = account.lv_from_unbilled
        else:
            unknown.append(feeder.name)
    if unknown and settings.non_technical_mwh is None and settings.input_mwh is None:
        context.findings.add(messages.NOT_MEASURED, "study", "balance", names=some_of(unknown))
    if months and settings.loss_from_unbilled:
        _add_loss_from_unbilled(context, months)
        for name, kwh in lv_from_unbilled.items():
            months[name][ranking.CAUSED] += kwh

    lv_origin = "zones" if lv_is_from_zones(context, settings) else "flow"
    level_of = LEVEL_OF | {SUBSTATION: "substation"}
    rows = [
        (name, level_of[name], mw.sum(), mw[peak], lv_origin if level_of[name] == "lv" else "flow")
        for name, mw in losses.items()
        if mw.any()
    ]
    solved = SolvedBalance(
        Supply(float(span.sum()), supply[0].sum(), supply[0, peak], supply[1].sum(), supply[1, peak]),
        pd.DataFrame(rows, columns=["item", "level", "mwh", "mw", "origin"]),
        _categories(billed, peak, block_names(settings.blocks)),
        pd.DataFrame(heads, index=calendar.time[span]),
        peak,
    )
    return solved, ranking.ranked_tables(pd.concat(months.values(), ignore_index=True)) if months else {}


def _span(context: Context, period: str) -> tuple[np.ndarray, int]:
    """The hours of the balance, and the place among them of the one in which the heads together draw most."""
    calendar = context.data.calendar()
    head_kw = _by_hour_and_feeder(context, "head_kw").sum(axis="columns").to_numpy()
    if period == "study":
        return np.ones(len(calendar), bool), int(head_kw.argmax())
    formats = {"peak_day": "%Y-%m-%d", "peak_month": "%Y-%m"}
    dated = calendar.clock[head_kw.argmax()].strftime(formats[period]) if period in formats else period
    span, whole = dated_hours(dated, calendar), pd.Period(dated)
    if calendar.clock[span].normalize().nunique() <= (whole.end_time - whole.start_time).days:
        context.findings.add(messages.PART_OF_PERIOD, "study", "balance.period", period=dated, hours=int(span.sum()))
    return span, int(head_kw[span].argmax())


def _by_hour_and_feeder(context: Context, column: str) -> pd.DataFrame:
    """One column of the table `hourly`, with a row for each hour of the calendar and a column for each feeder."""
    wide = context.earlier["hourly"].pivot(index="time", columns="feeder", values=column)
    return wide.reindex(context.data.calendar().time)


def _accounts(context: Context, settings: BalanceSettings) -> Iterator[tuple[Feeder, Account]]:
    tables = context.earlier
    hourly, is_known = tables["hourly"], tables["feeders"].set_index("feeder")["non_technical_kwh"].notna()
    rows = hourly.groupby("feeder", observed=True).indices
    feeders = [feeder for feeder in context.data.feeders() if feeder.name in rows]
    failed = [feeder.name for feeder in context.data.feeders() if feeder.name not in rows]
    if failed := failed + list(hourly["feeder"][~hourly["converged"]].unique()):
        context.findings.add(messages.INCOMPLETE, "study", "balance", names=some_of(failed))

    zones = _zones(context) if lv_is_from_zones(context, settings) else None
    for feeder in feeders:
        known = bool(is_known[feeder.name])
        own_hours = hourly.iloc[rows[feeder.name]].sort_values("time")
        yield feeder, open_account(feeder, own_hours, known, zones, settings.blocks)


def _zones(context: Context) -> Zones:
    monthly, methods = (context.earlier[name] for name in ("lv_losses_monthly", "lv_methods"))
    strays = monthly[~monthly["feeder"].isin([feeder.name for feeder in context.data.feeders()])]
    if strays["energy_kwh"].any():
        names, mwh = some_of(strays["feeder"].unique()), strays["energy_kwh"].sum() / 1000
        context.findings.add(messages.ZONES_UNMATCHED, "study", "balance", names=names, mwh=mwh)
    is_circuit = methods.loc[methods["used"], "method"].item() == "circuit"
    return Zones(monthly, is_circuit)


def _add_loss_from_unbilled(context: Context, months: dict[str, pd.DataFrame]) -> None:
    calendar = context.data.calendar()
    load_kw = {name: kw.to_numpy() for name, kw in _by_hour_and_feeder(context, "load_kw").items()}
    hours = {name: calendar.by_month(np.isfinite(load_kw[name])) for name in months}
    feeders = [
        MatchedFeeder(
            **vars(feeder),
            load_kw=calendar.by_month(load_kw[feeder.name]) / np.maximum(hours[feeder.name], 1),
            unbilled_kw=months[feeder.name]["non_technical_kwh"].to_numpy() / np.maximum(hours[feeder.name], 1),
        )
        for feeder in context.data.feeders()
        if feeder.name in months
    ]
    for name, tables in context.map_feeders(loss_from_unbilled, feeders).items():
        months[name][ranking.CAUSED] = tables["monthly"]["kw"].to_numpy() * hours[name]


def _categories(billed: dict[tuple[str, str, int], np.ndarray], peak: int, blocks: list[str]) -> pd.DataFrame:
    """The largest category of each level comes first, and street lighting last. The factors are those of the curves."""
    size: dict[str, float] = defaultdict(float)
    together: dict[tuple[str, str], np.ndarray] = {}
    for (level, category, _), mw in billed.items():
        size[category] += mw.sum()
        together[level, category] = together.get((level, category), 0) + mw
    rows = []
    for key in sorted(billed, key=lambda key: (key[0], key[1] == LIGHTING, -size[key[1]], key[1:])):
        (level, category, block), mw = key, billed[key]
        if own_peak := _largest(mw):
            name = blocks[block] if block >= 0 else None
            whole = together[level, category]
            factors = (mw.mean() / own_peak, mw[peak] / own_peak, whole.mean() / (_largest(whole) or np.nan))
            rows.append((category, name, level, mw.sum(), *factors))
    columns = ["category", "block", "level", "mwh", "load_factor", "simultaneity", "category_load_factor"]
    return pd.DataFrame(rows, columns=columns)


def _largest(mw: np.ndarray) -> float:
    """With its sign: a category may export."""
    return mw[np.abs(mw).argmax()]


def origin_of_power(context: Context, settings: BalanceSettings, solved: SolvedBalance) -> dict[str, str | int]:
    """Whether the peak was measured, and how many days of the study reach it. Warns where it is only modelled."""
    if settings.input_mw is not None:
        return {"power_from": "typed", "peak_days": 1}
    peak_time = solved.head_mva.index[solved.peak]
    is_measured = _by_hour_and_feeder(context, "measured").loc[peak_time].eq(True)
    head_kw = _by_hour_and_feeder(context, "head_kw").sum(axis="columns")
    if settings.period not in ("peak_day", "peak_month"):
        head_kw = head_kw[solved.head_mva.index]
    days = head_kw.index[np.isclose(head_kw, head_kw[peak_time], rtol=_SAME_PEAK)].normalize().nunique()
    if is_measured.all():
        return {"power_from": "measured", "peak_days": days}
    alike = messages.DAYS_ALIKE.fill(days=days) if days > 1 else ""
    names = some_of(is_measured.index[~is_measured])
    context.findings.add(messages.POWER_MODELLED, "balance", names=names, alike=alike)
    return {"power_from": "partly_measured" if is_measured.any() else "curves", "peak_days": days}
