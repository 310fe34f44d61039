"""`[fr.apply]`: refers one feeder's injections, prices them, and says what is amiss."""

import numpy as np
import pandas as pd

from gridloss.analyses.fr import matrix_messages
from gridloss.analyses.fr.columns import PRICES
from gridloss.analyses.fr.inputs.injections import Injections
from gridloss.analyses.fr.method.hours import exclusion_notes
from gridloss.analyses.fr.method.refer import RENEWAL_HOURS, apply_matrix, referred_energy, renewal_by_month
from gridloss.analyses.fr.method.remarks import remark_on_energy, remark_on_hours
from gridloss.analyses.fr.method.windows import FrMatrix
from gridloss.analyses.fr.settings import FrSettings
from gridloss.findings import Findings
from gridloss.running.context import Context
from gridloss.text import some_of

_HOUR = pd.Timedelta(hours=1)


def read_prices(context: Context) -> pd.DataFrame | None:
    applied = context.settings(FrSettings).apply
    assert applied is not None
    source = applied.prices
    if source is None:
        return None
    prices = context.data.table(source, PRICES).dropna(subset=["time", "price_per_mwh"]).drop_duplicates()
    twice = prices[prices.duplicated(["feeder", "time"])]
    if len(twice):
        context.findings.add(
            matrix_messages.PRICE_TWICE, PRICES.name, times=some_of(twice["time"].dt.strftime("%Y-%m-%d %H:%M"))
        )
    return prices


def hourly_prices(prices: pd.DataFrame, feeder: str, hours: pd.DatetimeIndex) -> pd.Series:
    """Prices by the hour or less are averaged, and a gap stays one. Others hold until the next, or as long again."""
    own = prices[prices["feeder"] == feeder]
    price = (own if len(own) else prices[prices["feeder"].isna()]).set_index("time")["price_per_mwh"].sort_index()
    steps = price.index.to_series().diff().dropna()
    if len(steps) and steps.median() <= _HOUR:
        return price.resample("h").mean().reindex(hours)
    held = price.reindex(hours, method="ffill")
    if steps.empty:
        return held
    monthly = 28 <= steps.iloc[-1].round("D").days <= 31
    end = price.index[-1].tz_localize(None) + (pd.DateOffset(months=1) if monthly else steps.iloc[-1].round("h"))
    return held.where(hours.tz_localize(None) < end)


def settle(
    context: Context, matrix: FrMatrix, readings: Injections, exclusions: pd.DataFrame | None
) -> dict[str, pd.DataFrame]:
    settings, prices = context.settings(FrSettings), read_prices(context)
    assert settings is not None and settings.apply is not None
    injections, hours = readings.injections_kw, pd.DatetimeIndex(readings.injections_kw.index)
    # Before its first reading and after its last, a plant is not there; between them, a gap leaves G unknown.
    gap = (injections.isna() & injections.ffill().notna() & injections.bfill().notna()).any(axis=1)
    hourly = apply_matrix(matrix, readings.head_kw, injections.sum(axis=1).mask(gap), (injections > 0).any(axis=1))

    price = None if prices is None else hourly_prices(prices, matrix.feeder, hours)
    if settings.apply.price_per_mwh is not None:
        price = pd.Series(settings.apply.price_per_mwh, hours)
    agreed = [name for name in injections if settings.plant(name).loss_agreement]
    referred = referred_energy(hourly, injections, agreed, price)
    if price is not None:
        hourly["price_per_mwh"], referred["currency"] = price.to_numpy(), settings.apply.currency

    ordinary = pd.isna(exclusion_notes(hours, matrix.feeder, exclusions))
    usual = hourly.assign(demand_kw=hourly["demand_kw"].where(ordinary))
    renewal = renewal_by_month(matrix, usual, injections, readings.unread)
    _remark(matrix, hourly, referred, renewal, context.findings)
    return {"fr_hourly": hourly, "fr_referred": referred, "fr_renewal": renewal}


def _remark(
    matrix: FrMatrix, hourly: pd.DataFrame, referred: pd.DataFrame, renewal: pd.DataFrame, findings: Findings
) -> None:
    feeder = matrix.feeder
    remark_on_energy(feeder, referred, findings)
    remark_on_hours(matrix, hourly, findings)

    months = np.array([f"{year}-{month:02}" for year, month in renewal[["year", "month"]].to_numpy()])
    if (high := renewal["high_pct"] >= 100 * RENEWAL_HOURS).any():
        findings.add(
            matrix_messages.DUE_BY_DEMAND, "fr", feeder, limit=renewal["limit_kw"][0], months=some_of(months[high], 12)
        )
    for column, kind in matrix_messages.DUE_BY_PLANT.items():
        for row, names in renewal[column][renewal[column] != ""].drop_duplicates().items():
            findings.add(kind, "fr", feeder, names=names, month=months[row])
