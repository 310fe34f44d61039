"""Lays the readings of the meters below the head on the study's months and hours."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gridloss.demand.calendar import Calendar
from gridloss.findings import Findings, Kind
from gridloss.read.network_meters import MeterTables
from gridloss.read.registers import monthly_registers
from gridloss.text import some_of

LAYER = "network_meters"
# A month that dated readings cover for less than this share is not read.
LEAST_COVERED = 0.5

READ_TWICE = Kind(
    "network_meter_repeated",
    "error",
    "It has two readings for {when}. Remove one, or give each its `year`. If the meter was replaced, add them up.",
    "Tiene dos lecturas para {when}. Quite una, o indique el año (`year`) de cada una. Si se cambió el medidor, "
    "súmelas.",
)
TWO_PLACES = Kind(
    "network_meter_two_places",
    "error",
    "Its rows give more than one `{column}`. An element can have one meter: keep the rows of one.",
    "Sus filas indican más de un `{column}`. Un elemento puede tener un solo medidor: deje las filas de uno.",
)
UNDATED = Kind(
    "network_meter_undated",
    "error",
    "{count:,} of its readings have no month, or dates that do not run forwards. Correct `month`, `start` or `end`.",
    "{count:,} de sus lecturas no tienen mes, o sus fechas no avanzan. Corrija `month`, `start` o `end`.",
)
NOT_READ = Kind(
    "network_meter_unread",
    "warning",
    "It has no reading in the period, {start} to {end}, so it owns no zone. Check its dates and [period].",
    "No tiene lecturas en el período, de {start} a {end}, así que no define una zona. Revise sus fechas y [period].",
)
NONE_READ = Kind(
    "network_meters_outside_period",
    "error",
    "None of its readings is in the period, {start} to {end}. Correct [period] or the file.",
    "Ninguna de sus lecturas está en el período, de {start} a {end}. Corrija [period] o el archivo.",
)
GAPS = Kind(
    "network_meter_gaps",
    "repaired",
    "It is not read in {count:,} of the period's {hours:,} hours. In those, its zone takes the correction of the hours "
    "that are read. Fill them in if you have them.",
    "No tiene lectura en {count:,} de las {hours:,} horas del período. En ellas, su zona toma la corrección de las "
    "horas leídas. Complételas si las tiene.",
)
REGISTER = Kind(
    "network_meter_cumulative",
    "warning",
    "Its monthly values keep rising, like a meter's register, so it is not used. Give each month's energy: its reading "
    "less the one before.",
    "Sus valores mensuales siempre suben, como el registro acumulado de un medidor, así que no se usa. Indique la "
    "energía de cada mes: su lectura menos la anterior.",
)
MULTIPLIED = Kind(
    "network_meters_multiplied",
    "note",
    "The readings of {count:,} meters were multiplied by their `multiplier` ({names}). If they already include it, set "
    'columns = {{ multiplier = "" }}.',
    "Las lecturas de {count:,} medidores se multiplicaron por su `multiplier` ({names}). Si ya lo incluyen, indique "
    'columns = {{ multiplier = "" }}.',
)


class Readings(NamedTuple):
    """One meter's. `kwh` is by whole month, and `p_kw` by hour if it has hours. NaN is not read; no month has both."""

    side: str | None
    element: str | None
    kwh: np.ndarray
    p_kw: np.ndarray | None


def readings_by_meter(tables: MeterTables, calendar: Calendar, findings: Findings) -> dict[str, Readings]:
    """Those that were read in the period, in the order of their names."""
    places = _places(tables, findings)
    monthly = _monthly_kwh(tables.monthly, calendar, findings)
    hourly = _hourly_kw(tables.hourly, calendar)
    hours = np.bincount(calendar.month_index)
    readings, unread = {}, []
    for name, (side, element) in places.items():
        kwh = monthly.get(name, np.full(len(hours), np.nan))
        p_kw = hourly.get(name)
        read_hours = np.where(np.isfinite(kwh), hours, 0)
        if p_kw is not None:
            kwh = np.where(2 * calendar.by_month(np.isfinite(p_kw)) >= hours, np.nan, kwh)
            p_kw = np.where(np.isfinite(kwh)[calendar.month_index], np.nan, p_kw)
            read_hours = np.where(np.isfinite(kwh), hours, calendar.by_month(np.isfinite(p_kw)))
        if not read_hours.any():
            unread.append(name)
            continue
        if lacking := int(len(calendar) - read_hours.sum()):
            findings.add(GAPS, LAYER, name, count=lacking, hours=len(calendar))
        readings[name] = Readings(side, element, kwh, p_kw if p_kw is not None and np.isfinite(p_kw).any() else None)
    start, end = calendar.time[[0, -1]].strftime("%Y-%m-%d")
    if unread and not readings:
        findings.add(NONE_READ, LAYER, start=start, end=end)
    else:
        findings.add_each(NOT_READ, LAYER, unread, start=start, end=end)
    return _without_registers(readings, findings)


def _places(tables: MeterTables, findings: Findings) -> dict[str, tuple[str | None, str | None]]:
    """Each meter's `side` and `element`, which one of its rows may give for all."""
    columns = ["meter", "side", "element", "multiplier"]
    rows = pd.concat([table[columns].drop_duplicates().astype(object) for table in tables])
    if multiplied := sorted(set(rows["meter"][rows["multiplier"].astype(float).fillna(1) != 1])):
        findings.add(MULTIPLIED, LAYER, count=len(multiplied), names=some_of(multiplied))
    by_meter = rows.groupby("meter")[["side", "element"]]
    for column, count in by_meter.nunique().items():
        findings.add_each(TWO_PLACES, LAYER, count.index[count > 1], column=column)
    return {name: (side, element) for name, side, element in by_meter.first().itertuples()}


def _hourly_kw(table: pd.DataFrame, calendar: Calendar) -> dict[str, np.ndarray]:
    if table.empty:
        return {}
    hour = calendar.time.get_indexer(table["time"])
    kw = (table["p_kw"] * table["multiplier"].astype(float).fillna(1)).to_numpy(float)
    series = {}
    for name, rows in table.groupby("meter").indices.items():
        inside = rows[hour[rows] >= 0]
        series[str(name)] = np.full(len(calendar), np.nan)
        series[str(name)][hour[inside]] = kw[inside]
    return series


def _monthly_kwh(table: pd.DataFrame, calendar: Calendar, findings: Findings) -> dict[str, np.ndarray]:
    """Each reading is spread evenly over its days. One with no dates covers its calendar month."""
    if table.empty:
        return {}
    rows = _with_days(table.assign(kwh=table["kwh"] * table["multiplier"].fillna(1)), calendar)
    is_dated = rows["end"] > rows["start"]
    undated = rows["meter"][~is_dated].value_counts().sort_index()
    findings.add_each(UNDATED, LAYER, undated.index, count=undated)
    rows = rows[is_dated].sort_values(["meter", "start"])

    # "1 to 31 January" and "31 January to 28 February" do not overlap.
    overlap = rows.groupby("meter")["end"].shift() - rows["start"]
    again = rows[overlap > (rows["end"] - rows["start"]) / 2].drop_duplicates("meter")
    findings.add_each(READ_TWICE, LAYER, again["meter"], when=again["start"].dt.strftime("%Y-%m"))

    first, after = (rows[edge].to_numpy()[:, None] for edge in ("start", "end"))
    months = calendar.months
    shared = np.minimum(after, (months + 1).start_time.to_numpy()) - np.maximum(first, months.start_time.to_numpy())
    day = np.timedelta64(1, "D")
    days = (shared / day).clip(min=0)
    daily_kwh = rows["kwh"].to_numpy()[:, None] / ((after - first) / day)
    covered = pd.DataFrame(days).groupby(rows["meter"].to_numpy()).sum() / months.days_in_month.to_numpy()
    kwh = pd.DataFrame(days * daily_kwh).groupby(rows["meter"].to_numpy()).sum()
    kwh /= covered.where(covered >= LEAST_COVERED)
    return dict(zip(kwh.index, kwh.to_numpy(), strict=True))


def _with_days(table: pd.DataFrame, calendar: Calendar) -> pd.DataFrame:
    """The rows that have an energy, from `start` up to `end`. A month with no year stands for each of the period's."""
    rows = table.assign(start=table["start"].dt.normalize(), end=table["end"].dt.normalize())
    rows = rows.sort_values(["meter", "end"])
    before = rows.groupby("meter")["end"].shift()
    a_month_before = rows["end"] - pd.DateOffset(months=1)
    # A reading that comes much later than the meter's usual step follows one that is missing from the file.
    step = rows["end"] - before
    usual = step.groupby(rows["meter"]).transform("median")
    is_next = (step > pd.Timedelta(0)) & (step <= 1.6 * usual)
    first = (rows["end"] - usual).where(usual > pd.Timedelta(days=45), a_month_before)
    # Where each reading starts the day after the last one ended, both its dates are included.
    day = pd.Timedelta(days=1)
    includes_end = (rows["start"] - before == day).groupby(rows["meter"]).transform("mean") >= 0.5
    includes_end |= (rows["start"].dt.day == 1) & rows["end"].dt.is_month_end
    rows["start"] = rows["start"].fillna(before.where(is_next, first))
    rows["end"] = rows["end"].mask(includes_end, rows["end"] + day)
    rows = rows.dropna(subset="kwh")

    by_month = rows["end"].isna() & rows["month"].notna()
    period = pd.DataFrame({"month": calendar.months.month, "period_year": calendar.months.year}, dtype=float)
    months = rows[by_month].merge(period, on="month")
    months = months[months["year"].fillna(months["period_year"]) == months["period_year"]]
    start = pd.to_datetime(pd.DataFrame({"year": months["period_year"], "month": months["month"], "day": 1}))
    months = months.assign(start=start, end=start + pd.DateOffset(months=1))
    parts = [part[["meter", "kwh", "start", "end"]] for part in (rows[~by_month], months)]
    return pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)


def _without_registers(readings: dict[str, Readings], findings: Findings) -> dict[str, Readings]:
    years = np.full((len(readings), 12), np.nan)
    for row, own in zip(years, readings.values(), strict=True):
        row[: len(own.kwh)] = own.kwh[:12]
    registers = [name for name, is_one in zip(readings, monthly_registers(years), strict=True) if is_one]
    findings.add_each(REGISTER, LAYER, registers)
    return {name: own for name, own in readings.items() if name not in registers}
