"""Per-unit curves by class and consumption block, from the readings of metered customers."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridloss.analyses.curves import messages
from gridloss.arrays import take
from gridloss.columns.spec import DAY_TYPES
from gridloss.demand.day_curves import MONTH_HOURS, day_curves, day_moments
from gridloss.findings import Findings, FindingsAsWarnings
from gridloss.text import some_of

# A reading this many times its meter's 99th percentile, and above `SPIKE_KW`, is a fault of the record.
SPIKE_RATIO, SPIKE_KW = 10, 20
# A customer with more than this share of its curve's variance decides the deviation alone.
DOMINANT_SHARE = 0.5
ANY_CLASS = "all"


class Measured(NamedTuple):
    """The `curves` table, and for each curve its `class`, limits, `customers` and their mean `kwh_month`."""

    curves: pd.DataFrame
    blocks: pd.DataFrame


def curves_from_readings(
    readings: pd.DataFrame,
    customers: pd.DataFrame | None = None,
    blocks_kwh: Sequence[float] = (100, 200, 300, 500),
    *,
    holidays: Iterable[date] = (),
    min_customers: int = 30,
    findings: Findings | None = None,
) -> Measured:
    """Per-unit curves of the mean and the deviation of demand, by class and block of consumption, from meter readings.

    Parameters
    ----------
    readings : DataFrame
        ``id``, ``time`` (the start of the interval) and the mean power ``kw`` [kW], or the interval's ``kwh`` [kWh].
    customers : DataFrame, optional
        ``id`` and ``class``. It may have the billed ``kwh_month`` [kWh], which then chooses the block in place of the
        readings. Without this table, all the customers are of one class.
    blocks_kwh : sequence of float, default (100, 200, 300, 500)
        The upper limit of each block, in rising order [kWh a month]. A block includes its limit, and one with no
        customers joins the next that has some.
    holidays : iterable of date, optional
        Days that count as Sundays.
    min_customers : int, default 30
        A curve made from fewer customers gets a warning.
    findings : Findings, optional
        For gridloss's own use. Without it, each kind of doubt is a Python warning.

    Returns
    -------
    curves : DataFrame
        For each ``curve``, ``day_type`` and ``time``: ``mean`` and ``std`` [pu], with the curve's class and limits.
    blocks : DataFrame
        For each curve: its class and limits, its ``customers`` and their mean ``kwh_month`` [kWh].

    Notes
    -----
    The source divides a block's mean and deviation by the block's mean power. Here each customer has its own base b,
    its mean power, so that unequal sizes within a block do not count as deviation. With each customer's power P(t)::

        m(t) = Σ P(t) / Σ b
        d(t)² = Σ (P(t) − m(t) · b)² / Σ b²

    References
    ----------
    "Estimación de curvas de demanda de consumidores, transformadores de distribución y alimentadores primarios en
    sistemas de distribución", sections 2.1 and 2.2, equation 3.
    """
    findings = FindingsAsWarnings() if findings is None else findings
    readings = _usable(readings, findings)
    moments = day_moments(readings, holidays)
    members = _members(readings, moments, customers, findings)
    if members.empty:
        findings.add(messages.NO_READINGS, "readings")
        findings.refuse_if_errors()
    members["block"] = np.searchsorted(blocks_kwh, members["kwh_month"].round(6))
    blocks = _blocks(members, blocks_kwh)
    members = members.merge(blocks[["class", "block", "curve"]], on=["class", "block"])
    curves = _completed(day_curves(moments, members[["id", "curve"]]), findings)

    few = blocks[blocks["customers"] < min_customers]
    findings.add_each(messages.FEW_CUSTOMERS, "curves", few["curve"], count=few["customers"], least=min_customers)
    _report_dominant(members, moments, curves, min_customers, findings)
    blocks = blocks.assign(**{"class": blocks["class"].mask(blocks["class"] == "", None)}).drop(columns="block")
    curves = blocks[["curve", "class", "kwh_from", "kwh_to"]].merge(curves, on="curve")
    return Measured(curves[["curve", "day_type", "time", "mean", "std", "class", "kwh_from", "kwh_to"]], blocks)


def _usable(readings: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    readings = readings.dropna(subset="kw")
    meter, ids = pd.factorize(readings["id"])
    kw = readings["kw"].to_numpy(float)
    ceiling = np.maximum(SPIKE_RATIO * pd.Series(kw).groupby(meter).quantile(0.99).to_numpy(), SPIKE_KW)
    # A machine that seldom runs is no spike: it has no usual level to be far above.
    is_spike = (kw > ceiling[meter]) & (np.bincount(meter, kw > 0) > 0.5 * np.bincount(meter))[meter]
    for kind, bad in ((messages.NEGATIVE_READINGS, kw < 0), (messages.SPIKES, is_spike)):
        counts = np.bincount(meter[bad], minlength=len(ids))
        findings.add_each(kind, "readings", ids[counts > 0], count=counts[counts > 0], ratio=SPIKE_RATIO)
    return readings[(kw >= 0) & ~is_spike]


def _members(
    readings: pd.DataFrame, moments: pd.DataFrame, customers: pd.DataFrame | None, findings: Findings
) -> pd.DataFrame:
    """The customers that count: `id`, `class` ("" for none), `kw` (their mean) and `kwh_month`."""
    members = readings.groupby("id")["kw"].mean().reset_index()
    hours = (moments["minute"] // 60).groupby(moments["id"]).nunique()
    is_brief = members["id"].map(hours) < 24
    findings.add_each(messages.PART_OF_A_DAY, "readings", members["id"][is_brief])
    findings.add_each(messages.NO_CONSUMPTION, "readings", members["id"][~is_brief & (members["kw"] <= 0)])
    members = members[~is_brief & (members["kw"] > 0)]
    measured_kwh = members["kw"] * MONTH_HOURS
    if customers is None:
        return members.assign(kwh_month=measured_kwh, **{"class": ""})
    known = customers.drop_duplicates("id").set_index("id").reindex(columns=["class", "kwh_month"])
    listed = members["id"].isin(known.index)
    if not listed.all():
        findings.add(messages.NO_CLASS, "readings", count=(~listed).sum(), ids=some_of(members["id"][~listed]))
    members = members.join(known, on="id")
    written = members["class"].astype(object).where(members["class"].notna(), "")
    # A customer finds its curve in any case, so "BT1" and "bt1" must not make one each.
    members["class"] = written.groupby(written.astype(str).str.casefold()).transform("min")
    return members.assign(kwh_month=members["kwh_month"].astype(float).fillna(measured_kwh))[listed]


def _blocks(members: pd.DataFrame, limits: Sequence[float]) -> pd.DataFrame:
    blocks = members.groupby(["class", "block"]).agg(customers=("id", "size"), kwh_month=("kwh_month", "mean"))
    blocks = blocks.reset_index()
    is_last = ~blocks["class"].duplicated(keep="last")
    blocks["kwh_to"] = pd.Series(take(limits, blocks["block"], missing=np.nan)).mask(is_last)
    blocks["kwh_from"] = blocks.groupby("class")["kwh_to"].shift(fill_value=0)
    spans = [
        f" {low:.10g}-{high:.10g}" if np.isfinite(high) else f" over {low:.10g}" if low else ""
        for low, high in zip(blocks["kwh_from"], blocks["kwh_to"], strict=True)
    ]
    blocks["curve"] = blocks["class"].replace("", ANY_CLASS) + spans
    return blocks[["curve", "class", "block", "kwh_from", "kwh_to", "customers", "kwh_month"]]


def _completed(curves: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """Every curve on every day type at every time. What nobody measured is taken from the most similar day."""
    times = sorted(curves["time"].unique())
    parts = []
    for name, rows in curves.groupby("curve"):
        given = {day: rows[rows["day_type"] == day].set_index("time")[["mean", "std"]] for day in DAY_TYPES}
        for day in DAY_TYPES:
            values = given[day].reindex(times)
            if lacking := int(values["mean"].isna().sum()):
                findings.add(messages.TIMES_FILLED, "curves", name, count=lacking, day=messages.DAYS[day])
            for other in ("saturday", "sunday", "weekday"):
                values = values.fillna(given[other].reindex(times))
            parts.append(values.ffill().bfill().reset_index().assign(curve=name, day_type=day))
    return pd.concat(parts, ignore_index=True)


def _report_dominant(
    members: pd.DataFrame, moments: pd.DataFrame, curves: pd.DataFrame, least: int, findings: Findings
) -> None:
    cells = moments.merge(members.rename(columns={"kw": "base_kw"})[["id", "curve", "base_kw"]], on="id")
    minute = curves["time"].str[:2].astype(int) * 60 + curves["time"].str[3:].astype(int)
    shape = curves.assign(minute=minute, day_type=pd.Index(DAY_TYPES).get_indexer(curves["day_type"]))
    cells = cells.merge(shape, on=["curve", "day_type", "minute"])
    squares = (cells["kw"] - cells["mean"] * cells["base_kw"]) ** 2 + cells["variance"]
    for curve, own in squares.groupby([cells["curve"], cells["id"]]).sum().groupby("curve"):
        if len(own) >= max(least, 3) and own.max() > DOMINANT_SHARE * own.sum() > 1e-9:
            share = 100 * own.max() / own.sum()
            findings.add(messages.ONE_DOMINATES, "curves", curve, customer=own.idxmax()[1], share=share)
