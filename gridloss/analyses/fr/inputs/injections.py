"""Finds in the study the plants and the head that each matrix is applied to."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gridloss.analyses.fr import matrix_messages, messages
from gridloss.analyses.fr.inputs.names import check_plants
from gridloss.analyses.fr.method.plants import Plant, not_running, technology_of, under_the_rules, yearly_factor
from gridloss.analyses.fr.settings import FrSettings
from gridloss.columns import measurements
from gridloss.demand.calendar import Calendar
from gridloss.demand.measured import heads
from gridloss.running.context import Context
from gridloss.settings.demand import Period
from gridloss.text import Text, some_of


class Injections(NamedTuple):
    """One feeder's, by hour. `injections_kw` has a column for each plant; the network's `unread` ones have none.

    `plants` has each column's plant, with the status that the rules give it. `whole_kw` has the same columns in all
    the hours that were read, so that a month which is settled alone comes out as it does within its year.
    """

    head_kw: pd.Series
    injections_kw: pd.DataFrame
    unread: list[str]
    plants: list[Plant]
    whole_kw: pd.DataFrame


def read_injections(
    context: Context,
    generators: pd.DataFrame | None,
    feeders: list[str],
    system_of: Mapping[str, str],
    calculated: Sequence[Plant],
) -> dict[str, Injections]:
    """The readings of each of `feeders`.

    `generators` are the network's, if the study has one. `system_of` has the feeder whose matrix a downstream one
    takes. `calculated` are the plants of the matrices that the study calculates.
    """
    study, findings = context.study, context.findings
    settings = context.settings(FrSettings)
    assert settings.apply is not None
    sources = {key: getattr(settings.apply, key) or getattr(study.measurements, key) for key in ("head", "generation")}
    for key in [key for key, source in sources.items() if source is None]:
        findings.add(matrix_messages.APPLY_NEEDS, "study", "fr.apply", key=key, of="")
    if not all(sources.values()):
        return {}
    head = context.data.series(sources["head"], measurements.HEAD)
    output = context.data.series(sources["generation"], measurements.GENERATION).dropna(subset="generator")
    injections = whole = output.pivot_table("p_kw", "time", "generator", dropna=False)
    if generators is None and len(output):
        check_plants(settings, list(injections), findings)
    if not settings.calculate and len(output):
        injections = _within(study.period, injections)
    if generators is not None:
        generators = generators.assign(feeder=[system_of.get(name, name) for name in generators["feeder"]])
    rows = {} if generators is None else {str(row.name): row for row in generators.itertuples(index=False)}
    only = feeders[0] if generators is None and len(feeders) == 1 else None
    feeder_of = {name: _feeder_of(name, rows.get(name), only, system_of, settings) for name in injections}
    if left := [name for name in injections if feeder_of.get(name) not in ("", *feeders)]:
        findings.add(matrix_messages.NOT_REFERRED, "generation", names=some_of(left), first=left[0])

    readings = {}
    for feeder in feeders:
        own = injections[[name for name in injections if feeder_of.get(name) == feeder]].dropna(how="all")
        head_kw = _head_kw(context, head[head["feeder"].fillna(feeder if len(feeders) == 1 else "") == feeder], feeder)
        if own.empty:
            findings.add(matrix_messages.MATRIX_UNUSED, "fr", feeder, feeder=feeder, what=matrix_messages.APPLIED)
        elif head_kw.empty:
            of = Text(", with `p_kw`, for feeder {name}", ", con `p_kw`, del alimentador {name}").fill(name=feeder)
            findings.add(matrix_messages.APPLY_NEEDS, "study", "fr.apply", key="head", of=of)
        elif not head_kw.index.isin(own.index).any():
            span = {"start": head_kw.index.min(), "end": head_kw.index.max(), "what": messages.HEAD_RECORDS}
            findings.add_each(messages.NO_OVERLAP, "generation", own.columns, **span)
        else:
            hours = pd.date_range(own.index[0], own.index[-1], freq="h")
            plants = []
            if generators is not None:
                plants = generators["name"][
                    generators["pmgd"] & (generators["feeder"] == feeder) & ~not_running(generators)
                ]
            unread = [name for name in plants if name not in injections]
            running = [name for name in unread if not (settings.plant(name).projected or settings.plant(name).mobile)]
            findings.add_each(matrix_messages.NOT_IN_G, "generators", running)
            factors = {plant.name: plant.last_year_factor for plant in calculated}
            ruled = [_plant(whole[name], hours, rows.get(name), factors.get(name), settings) for name in own]
            readings[feeder] = Injections(head_kw.reindex(hours), own.reindex(hours), unread, ruled, whole[own.columns])
    if feeders and not readings and not findings.has_errors:
        of = Text(" of a PMGD on {names}, in the period", " de un PMGD de {names}, en el período").fill(
            names=some_of(feeders)
        )
        findings.add(matrix_messages.APPLY_NEEDS, "study", "fr.apply", key="generation", of=of)
    return readings


def _within(period: Period, by_time: pd.DataFrame) -> pd.DataFrame:
    day = pd.DatetimeIndex(by_time.index).date
    return by_time[(day >= (period.start or day[0])) & (day <= (period.end or day[-1]))]


def _head_kw(context: Context, rows: pd.DataFrame, feeder: str) -> pd.Series:
    """By time. A current gives power as it does for a flow; with no network, that needs `v_kv`."""
    rows = rows.drop(columns="feeder").groupby("time", as_index=False).mean(numeric_only=True).assign(feeder=feeder)
    p_kw = rows["p_kw"].to_numpy()
    if (rows["p_kw"].isna() & rows["i_a"].notna()).any():
        sources = pd.DataFrame({"kv": rows["v_kv"].median(), "v_pu": 1.0}, [feeder])
        if context.study.network:
            drawn = pd.DataFrame(context.data.layers()["sources"]).drop_duplicates("id").set_index("id")
            sources = drawn[["kv", "v_pu"]].reindex([feeder]).fillna(sources)
        calendar, power_factor = Calendar(pd.DatetimeIndex(rows["time"])), context.study.demand.power_factor
        p_kw = heads(rows, None, sources, [feeder], calendar, power_factor, context.findings)[feeder].p_kw
    return pd.Series(p_kw, rows["time"]).dropna()


def _feeder_of(name: str, row: Any, only: str | None, system_of: Mapping[str, str], settings: FrSettings) -> str | None:
    """The feeder of a series: "" if it has no FR, and `None` if nothing tells. With no network, all are PMGD."""
    own = settings.plant(name)
    if own.mobile or (row and not row.pmgd):
        return ""
    if own.feeder:
        return system_of.get(own.feeder, own.feeder)
    return row.feeder if row else only


def _plant(
    output: pd.Series, hours: pd.DatetimeIndex, row: Any, calculated_factor: float | None, settings: FrSettings
) -> Plant:
    """The plant in the `hours` that are referred. Its plant factor is that of the year before, never of those hours."""
    kw, technology = (row.kw, technology_of(row.technology)) if row else (np.nan, "")
    p_kw = output.to_numpy()
    plant = Plant(str(output.name), -1, "", kw, p_kw, 0 * p_kw, technology)
    factor = calculated_factor
    if factor is None:
        new_year = pd.Timestamp(year=hours[0].year, month=1, day=1, tz=hours.tz)
        factor = yearly_factor(plant, pd.DatetimeIndex(output.index), new_year)
    return under_the_rules(replace(plant.take(output.index.isin(hours)), last_year_factor=factor), settings)
