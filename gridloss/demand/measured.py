"""Lays measurements on the study's hours: the feeders' heads, and the series of generators and customers."""

import difflib
from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridloss.demand.calendar import Calendar
from gridloss.findings import Findings, Kind
from gridloss.formulas import tan_phi
from gridloss.read.registers import monthly_registers
from gridloss.text import some_of

OUTAGE_PU = 0.5

FEEDER_NEEDED = Kind(
    "measurement_feeder_missing",
    "error",
    "Some rows name no feeder, and the network has several ({feeders}). Add a `feeder` column.",
    "Hay filas sin alimentador, y la red tiene varios ({feeders}). Agregue la columna `feeder`.",
)
UNKNOWN_NAME = Kind(
    "measurement_unused",
    "warning",
    "The network has nothing with this id, so its measurements are not used. The nearest id is {nearest!r}.",
    "La red no tiene nada con este id, así que sus mediciones no se usan. El id más parecido es {nearest!r}.",
)
NOTHING_MATCHES = Kind(
    "measurements_unmatched",
    "error",
    "None of its ids ({theirs}) is in the network, which has {ours}. Make the ids agree.",
    "Ninguno de sus ids ({theirs}) está en la red, que tiene {ours}. Haga coincidir los ids.",
)
OUTSIDE_PERIOD = Kind(
    "measurements_outside_period",
    "error",
    "Its times run from {first} to {last}, and none is an hour of the period, {start} to {end}. Correct [period] or "
    "the file.",
    "Sus fechas van de {first} a {last}, y ninguna es una hora del período, de {start} a {end}. Corrija [period] o el "
    "archivo.",
)
MONTH_TWICE = Kind(
    "head_energy_repeated",
    "error",
    "Month {month} comes twice. Remove one row, or give each its `year`.",
    "El mes {month} aparece dos veces. Quite una fila o indique el año (`year`) de cada una.",
)
HEAD_REGISTER = Kind(
    "head_energy_cumulative",
    "warning",
    "Its monthly values keep rising, like a meter's register, and were read as energies. "
    "Give each month's energy: its reading less the one before.",
    "Sus valores mensuales siempre suben, como el registro acumulado de un medidor, y se leyeron como energías. "
    "Indique la energía de cada mes: su lectura menos la anterior.",
    grave=True,
)
NO_VOLTAGE = Kind(
    "head_current_without_voltage",
    "warning",
    "{count:,} hours have a current and no voltage, so the source's own voltage turns it into power. Give v_kv or "
    "v_pu.",
    "{count:,} horas tienen corriente y no tensión, así que la potencia se calcula con la de la cabecera. Indique v_kv "
    "o v_pu.",
)
ASSUMED_FACTOR = Kind(
    "head_power_factor_assumed",
    "warning",
    "{count:,} hours have a current and no power factor, so they take {factor:g}. A positive current flows away from "
    "the substation. Give power_factor, or p_kw.",
    "{count:,} horas tienen corriente y no factor de potencia, así que toman {factor:g}. Una corriente positiva "
    "sale de la subestación. Indique power_factor o p_kw.",
)
WRONG_VOLTAGE = Kind(
    "head_voltage_implausible",
    "error",
    "Its usual voltage is {v_pu:.2f} pu of the source's {kv:g} kV. Give v_kv line to line, and check the source's kv.",
    "Su tensión habitual es {v_pu:.2f} pu de los {kv:g} kV de la cabecera. Indique v_kv entre fases y revise el kv de "
    "la cabecera.",
)
SUM_UNKNOWN = Kind(
    "joined_heads_incomplete",
    "warning",
    "Its sources are joined ({names}). Hourly or monthly readings that only some of them have cannot be added up, and "
    "are not used. Give the same hours or months for each, or their sum alone under this name.",
    "Sus cabeceras están unidas ({names}). Las lecturas horarias o mensuales que solo algunas tienen no pueden "
    "sumarse, y no se usan. Entregue las mismas horas o meses para cada una, o solo su suma con este nombre.",
)


@dataclass(frozen=True)
class Head:
    """What is measured at a feeder's head, by hour, and `energy_kwh` by month. NaN where nothing is.

    `held_hours` marks the hours in which the loads were matched to a measurement and then held: see `held.py`.
    """

    p_kw: np.ndarray
    q_kvar: np.ndarray
    v_pu: np.ndarray
    energy_kwh: np.ndarray
    held_hours: np.ndarray | None = None

    @classmethod
    def unmeasured(cls, calendar: Calendar) -> "Head":
        hours = np.full(len(calendar), np.nan)
        return cls(hours, hours, hours, np.full(len(calendar.months), np.nan))

    @property
    def is_measured(self) -> bool:
        return bool(np.isfinite(self.p_kw).any() or np.isfinite(self.energy_kwh).any())

    @property
    def sets_the_load(self) -> bool:
        """Whether the loads come from a measurement, be it matched or held, and not from the bills alone."""
        return self.is_measured or self.held_hours is not None

    def hours_by_energy(self, calendar: Calendar) -> np.ndarray:
        """The hours that must make up their month's energy: those with no reading, in a month that lacks most.

        In a short gap, the small disagreement of two meters would pass for a huge load.
        """
        unread = np.isnan(self.p_kw)
        mostly_unread = calendar.by_month(unread) > calendar.by_month(~unread)
        return unread & (np.isfinite(self.energy_kwh) & mostly_unread)[calendar.month_index]


def rows_by_name(
    table: pd.DataFrame, column: str, known: Collection[str], layer: str, findings: Findings
) -> dict[str, np.ndarray]:
    """The rows of each known name."""
    names = table[column]
    rows = names.groupby(names.to_numpy()).indices
    unknown = sorted(set(rows).difference(known))
    if unknown and len(unknown) == len(rows):
        findings.add(NOTHING_MATCHES, layer, theirs=some_of(unknown), ours=some_of(known))
    elif unknown:
        near = list(known)[:2000] if len(unknown) < 200 else list(known)[:1]
        findings.add_each(
            UNKNOWN_NAME, layer, unknown, nearest=[difflib.get_close_matches(n, near, 1, 0)[0] for n in unknown]
        )
    return {name: found for name, found in rows.items() if name in known}


def on_hours(
    table: pd.DataFrame,
    rows: dict[str, np.ndarray],
    columns: list[str],
    calendar: Calendar,
    layer: str,
    findings: Findings,
) -> Iterator[tuple[str, np.ndarray]]:
    """Each name with its values, columns × hours."""
    hour, values = calendar.time.get_indexer(table["time"]), [table[column].to_numpy(float) for column in columns]
    if rows and (hour < 0).all():
        report_outside_period(table["time"].min(), table["time"].max(), calendar, layer, findings)
    for name, found in rows.items():
        inside, series = found[hour[found] >= 0], np.full((len(columns), len(calendar)), np.nan)
        series[:, hour[inside]] = [column[inside] for column in values]
        yield name, series


def report_outside_period(
    first: pd.Timestamp, last: pd.Timestamp, calendar: Calendar, layer: str, findings: Findings
) -> None:
    first, last, start, end = (f"{time:%Y-%m-%d %H:%M}" for time in (first, last, calendar.time[0], calendar.time[-1]))
    findings.add(OUTSIDE_PERIOD, layer, first=first, last=last, start=start, end=end)


def heads(
    hourly: pd.DataFrame | None,
    monthly: pd.DataFrame | None,
    sources: pd.DataFrame,
    studied: Collection[str],
    calendar: Calendar,
    power_factor: float,
    findings: Findings,
) -> dict[str, Head]:
    """By feeder. `sources` has `kv` and `v_pu`, indexed by every feeder's name.

    Rows need no name where only one feeder is `studied`.
    """

    def rows_of(table: pd.DataFrame, layer: str) -> dict[str, np.ndarray]:
        if table["feeder"].isna().any():
            if len(studied) != 1:
                findings.add(FEEDER_NEEDED, layer, feeders=some_of(studied))
                return {}
            table = table[["feeder"]].fillna(next(iter(studied)))
        return rows_by_name(table, "feeder", sources.index, layer, findings)

    nothing = Head.unmeasured(calendar)
    powers, energies = {}, {}
    if hourly is not None:
        rows = rows_of(hourly, "head")
        columns = ["p_kw", "q_kvar", "v_pu", "v_kv", "i_a", "power_factor"]
        for name, series in on_hours(hourly, rows, columns, calendar, "head", findings):
            powers[name] = _power_and_voltage(series, sources.loc[name], power_factor, findings)
    if monthly is not None:
        for name, found in rows_of(monthly, "head_energy").items():
            energies[name] = _energy_by_month(monthly.iloc[found], calendar, name, findings)
        if energies and not np.isfinite(list(energies.values())).any():
            written = (monthly["year"].fillna(0) * 100 + monthly["month"]).agg(["min", "max"])
            first, last = (f"{number // 100:04.0f}-{number % 100:02.0f}".removeprefix("0000-") for number in written)
            findings.add(
                OUTSIDE_PERIOD,
                "head_energy",
                first=first,
                last=last,
                start=str(calendar.months[0]),
                end=str(calendar.months[-1]),
            )
    unknown = (nothing.p_kw, nothing.q_kvar, nothing.v_pu)
    return {name: Head(*powers.get(name, unknown), energies.get(name, nothing.energy_kwh)) for name in sources.index}


def with_joined_heads(heads: dict[str, Head], ext_grid: pd.DataFrame, findings: Findings) -> dict[str, Head]:
    """A feeder of several sources takes the sum of their heads, unless only its own name is measured."""
    joined = dict(heads)
    live = ext_grid[ext_grid["in_service"] & ext_grid["name"].isin(heads)]
    for feeder, sources in live[live["feeder"].duplicated(keep=False)].groupby("feeder"):
        # The flow gives a measured voltage to the first row, and the others keep their ratio to it.
        ratio = dict(zip(sources["name"], sources["vm_pu"].iloc[0] / sources["vm_pu"], strict=True))
        names = sorted(ratio)
        v_pu = pd.DataFrame([heads[name].v_pu * ratio[name] for name in names]).bfill().iloc[0].to_numpy()
        totals, is_lost = {}, False
        for quantities in (("p_kw", "q_kvar"), ("energy_kwh",)):
            measured = [name for name in names if np.isfinite(getattr(heads[name], quantities[0])).any()]
            added = measured if measured == [feeder] else names
            for quantity in quantities:
                totals[quantity] = np.sum([getattr(heads[name], quantity) for name in added], axis=0)
            is_lost |= bool(measured and np.isnan(totals[quantities[0]]).all())
        if is_lost:
            findings.add(SUM_UNKNOWN, "head", feeder, names=some_of(names))
        joined[str(feeder)] = Head(v_pu=v_pu, **totals)
    return joined


def _power_and_voltage(
    series: np.ndarray, source: pd.Series, usual_factor: float, findings: Findings
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    p_kw, q_kvar, v_pu, v_kv, i_a, factor = series
    v_pu = np.where(np.isnan(v_pu), v_kv / source["kv"], v_pu)
    if (v_pu > 0).any() and not 0.75 < (usual := np.median(v_pu[v_pu > 0])) < 1.25:
        findings.add(WRONG_VOLTAGE, "head", source.name, v_pu=usual, kv=source["kv"])
    by_current = np.isnan(p_kw) & np.isfinite(i_a)
    if (count := int((by_current & np.isnan(v_pu)).sum())) > 0:
        findings.add(NO_VOLTAGE, "head", source.name, count=count, during=count)
    assumed = by_current & np.isnan(factor) & np.isnan(q_kvar)
    if assumed.any():
        count = int(assumed.sum())
        findings.add(ASSUMED_FACTOR, "head", source.name, count=count, factor=usual_factor, during=count)
    factor = np.where(assumed, usual_factor, factor)
    kva = 3**0.5 * np.where(np.isnan(v_pu), source["v_pu"], v_pu) * source["kv"] * i_a
    size_kw = np.where(np.isnan(q_kvar), kva * factor, np.sqrt(np.maximum(kva**2 - q_kvar**2, 0)))
    p_kw = np.where(by_current, np.copysign(size_kw, i_a), p_kw)
    return p_kw, np.where(np.isnan(q_kvar), np.abs(p_kw) * tan_phi(factor), q_kvar), v_pu


def _energy_by_month(rows: pd.DataFrame, calendar: Calendar, feeder: str, findings: Findings) -> np.ndarray:
    energy = np.full(len(calendar.months), np.nan)
    for index, month in enumerate(calendar.months):
        found = rows["kwh"][(rows["month"] == month.month) & (rows["year"].fillna(month.year) == month.year)].dropna()
        if len(found) > 1:
            findings.add(MONTH_TWICE, "head_energy", feeder, month=month.month)
        energy[index] = found.mean()
    by_month = rows.groupby("month")["kwh"].first().reindex(range(1, 13)).to_numpy(float)
    if monthly_registers(by_month[None])[0]:
        findings.add(HEAD_REGISTER, "head_energy", feeder)
    return energy
