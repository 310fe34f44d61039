"""How a study's hours, curves and feeders are worked out. Each is a `Call`."""

from collections import ChainMap
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from gridloss.clock import clock_minutes
from gridloss.columns import measurements
from gridloss.demand import measured
from gridloss.demand.calendar import Calendar, holidays_of, hours_between
from gridloss.demand.curves import Curves, hourly_curves
from gridloss.demand.customer_series import CustomerSeries
from gridloss.demand.feeder import Feeder, make_feeders, report_unloaded
from gridloss.demand.holding import following_measurements
from gridloss.demand.inner_heads import report_head_above_feeders, report_inner_heads
from gridloss.demand.metering.placing import Meters
from gridloss.demand.snapshot import report_snapshots
from gridloss.findings import Findings, InputError, Kind
from gridloss.network.schema import Net
from gridloss.read.models import bdgd
from gridloss.read.series.stored import StoredSeries
from gridloss.running.memo import Call, call
from gridloss.running.metering import has_network_meters, matched_to_their_meters, meters_of
from gridloss.running.network import (
    Layers,
    all_layers_of,
    net_of,
    network_of,
    own_series_of,
    skipped_feeders_of,
)
from gridloss.running.tables import bdgd_tables_of, head_of, table_of
from gridloss.settings.demand import LONGEST_PERIOD_DAYS, DemandSettings, Period
from gridloss.settings.network import Depth
from gridloss.study import Study

NO_PERIOD = Kind(
    "period_missing",
    "error",
    "Without hourly head measurements, a power flow needs [period], such as start = 2024-01-01 and end = 2024-12-31.",
    "Sin mediciones horarias en cabecera, un flujo necesita [period], por ejemplo start = 2024-01-01 y end = "
    "2024-12-31.",
)
BAD_SPAN = Kind(
    "period_implausible",
    "error",
    "With the head's measurements, the period would run from {first} to {last}. Correct the stray dates, or give both "
    "start and end in [period].",
    "Con las mediciones de cabecera, el período iría de {first} a {last}. Corrija las fechas erradas, o indique start "
    "y end en [period].",
)


def calendar_of(study: Study) -> Call[Calendar]:
    network_path = study.network.path if study.network else None
    hours = call(_calendar, study.period, study.timezone, study.country, head_of(study), network_path)
    # A head file that could not be read has its own error, and must not be taken for a missing period.
    return replace(hours, needs_sound_input=not (study.period.start and study.period.end))


def curves_table_of(study: Study, made: pd.DataFrame | None) -> Call[pd.DataFrame | None]:
    """The study's own curves, else those `made` by an earlier step, else a BDGD's. Times are minutes."""
    if study.demand.curves:
        return table_of(study, study.demand.curves, measurements.CURVES)
    if made is not None:
        return call(_with_minutes, made)
    return call(_bdgd_table, bdgd_tables_of(study), "curves")


def curves_of(study: Study, made: pd.DataFrame | None) -> Call[Curves]:
    return call(hourly_curves, curves_table_of(study, made))


def feeders_of(study: Study, made_curves: pd.DataFrame | None, depth: Depth | None) -> Call[list[Feeder]]:
    """Each feeder with its demand and measurements, in the order of their names."""
    if study.measurements.head_energy:
        head_energy = table_of(study, study.measurements.head_energy, measurements.HEAD_ENERGY)
    else:
        head_energy = call(_bdgd_table, bdgd_tables_of(study), "head_energy")
    feeders = call(
        _feeders,
        head_energy=head_energy,
        head=head_of(study),
        curves=curves_of(study, made_curves),
        **own_series_of(study),
        calendar=calendar_of(study),
        net=net_of(study, depth),
        layers=all_layers_of(study),
        settings=study.demand,
        engine=network_of(study).engine,
        skipped=skipped_feeders_of(study),
        projected=study.projected_plants,
        meters=meters_of(study, calendar_of(study), depth),
    )
    return replace(feeders, needs_sound_input=True)


def matched_feeders_of(study: Study, made_curves: pd.DataFrame | None, depth: Depth | None) -> Call[list[Feeder]]:
    """The same, with their demand matched to the meters below the head. That takes power flows."""
    feeders = feeders_of(study, made_curves, depth)
    return call(matched_to_their_meters, feeders) if has_network_meters(study) else feeders


def _calendar(
    period: Period,
    timezone: str | None,
    country: str | None,
    head: pd.DataFrame | None,
    network_path: Path | None,
    findings: Findings,
) -> Calendar:
    measured_hours = pd.Series() if head is None else head["time"].dropna()
    start, end = period.start, period.end
    if measured_hours.empty and not end and (declared := bdgd.declared_period(network_path)):
        start, end = start or declared[0], declared[1]
    if measured_hours.empty and not (start and end):
        findings.add(NO_PERIOD, "study", "period")
        raise InputError(findings)
    first = hours_between(start, start, timezone)[0] if start else measured_hours.min()
    last = hours_between(end, end, timezone)[-1] if end else measured_hours.max()
    if not 0 <= (last - first).days <= LONGEST_PERIOD_DAYS:
        findings.add(BAD_SPAN, "study", "period", first=f"{first:%Y-%m-%d}", last=f"{last:%Y-%m-%d}")
        raise InputError(findings)
    time = pd.date_range(first, last, freq="h", unit="ns")
    return Calendar(time, holidays_of(country, period.holidays, range(first.year, last.year + 1)))


def _with_minutes(curves: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    return curves.assign(time=clock_minutes(curves["time"]))


def _bdgd_table(tables: dict[str, pd.DataFrame] | None, name: str, findings: Findings) -> pd.DataFrame | None:
    return (tables or {}).get(name)


def _feeders(
    *,
    head_energy: pd.DataFrame | None,
    head: pd.DataFrame | None,
    curves: Curves,
    calendar: Calendar,
    net: Net,
    layers: Layers,
    settings: DemandSettings,
    engine: str,
    skipped: tuple[str, ...],
    projected: tuple[str, ...],
    meters: Meters | None,
    generation: pd.DataFrame | None,
    customers: StoredSeries | None,
    findings: Findings,
) -> list[Feeder]:
    sources = pd.DataFrame(layers["sources"]).drop_duplicates("id").set_index("id")[["kv", "v_pu"]]
    # Readings that name no feeder must not fall to the only one that was not skipped.
    studied = sorted({*net["ext_grid"]["feeder"], *skipped})
    report_inner_heads({"head": head, "head_energy": head_energy}, net, findings)
    heads = measured.heads(head, head_energy, sources, studied, calendar, settings.power_factor, findings)
    heads = measured.with_joined_heads(heads, net["ext_grid"], findings)
    plants = _series(generation, "generator", layers["generators"]["id"], calendar, findings)
    loads: Mapping[str, np.ndarray] = _series(generation, "customer", layers["customers"]["id"], calendar, findings)
    if customers:
        stored = CustomerSeries(customers, dict.fromkeys(layers["customers"]["id"]), calendar, findings)
        loads = ChainMap(stored, loads)  # type: ignore[arg-type]
    for name in plants.keys() & projected:
        # Before its first reading, a projected plant was not there.
        p_kw, q_kvar = plants[name]
        has_begun = np.maximum.accumulate(np.isfinite(p_kw))
        plants[name] = np.array([np.where(has_begun, p_kw, 0), q_kvar])
    series = {"sgen": plants, "load": loads}
    feeders = make_feeders(net, calendar, curves, findings, settings, heads, series, engine, projected, meters)
    feeders = [following_measurements(feeder, series, findings) for feeder in feeders]
    report_head_above_feeders(feeders, findings)
    report_unloaded(feeders, findings)
    report_snapshots(feeders, findings)
    findings.refuse_if_errors()
    return feeders


def _series(
    table: pd.DataFrame | None, column: str, known: pd.Series, hours: Calendar, findings: Findings
) -> dict[str, np.ndarray]:
    if table is None or table[column].isna().all():
        return {}
    named = table.dropna(subset=column)
    rows = measured.rows_by_name(named, column, dict.fromkeys(known), "generation", findings)
    return dict(measured.on_hours(named, rows, ["p_kw", "q_kvar"], hours, "generation", findings))
