"""Finds in the study the plants and the head that each matrix is applied to."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gridloss.analyses.fr import matrix_messages, messages
from gridloss.analyses.fr.inputs.names import check_plants
from gridloss.analyses.fr.method.plants import LEFT_OUT, Plant, technology_of, under_the_rules
from gridloss.analyses.fr.settings import FrSettings
from gridloss.columns import measurements
from gridloss.demand.calendar import Calendar
from gridloss.demand.measured import heads
from gridloss.running.context import Context
from gridloss.settings.demand import Period
from gridloss.text import Text, some_of


class Injections(NamedTuple):
    """One feeder's, by hour. `injections_kw` has a column for each plant; the network's `unread` ones have none."""

    head_kw: pd.Series
    injections_kw: pd.DataFrame
    unread: list[str]


def read_injections(context: Context, generators: pd.DataFrame | None, feeders: list[str]) -> dict[str, Injections]:
    """The readings of each of `feeders`. `generators` are the network's, if the study has one."""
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
    injections = output.pivot_table("p_kw", "time", "generator", dropna=False)
    if generators is None and len(output):
        check_plants(settings, list(injections), findings)
    if not settings.calculate and len(output):
        injections = _within(study.period, injections)
    feeder_of = _feeders_of_plants(injections, generators, feeders, settings)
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
            plants = (
                [] if generators is None else generators["name"][generators["pmgd"] & (generators["feeder"] == feeder)]
            )
            unread = [name for name in plants if name not in injections]
            running = [name for name in unread if not (settings.plant(name).projected or settings.plant(name).mobile)]
            findings.add_each(matrix_messages.NOT_IN_G, "generators", running)
            readings[feeder] = Injections(head_kw.reindex(hours), own.reindex(hours), unread)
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


def _feeders_of_plants(
    injections: pd.DataFrame, generators: pd.DataFrame | None, feeders: list[str], settings: FrSettings
) -> dict[str, str | None]:
    """The feeder of each series: "" if it has no FR, and `None` if nothing tells. With no network, all are PMGD."""
    known = {} if generators is None else {str(row.name): row for row in generators.itertuples(index=False)}
    only = feeders[0] if generators is None and len(feeders) == 1 else None
    feeder_of = {}
    for name, output in injections.items():
        row, p_kw = known.get(str(name)), output.to_numpy()
        kw, technology = (row.kw, technology_of(row.technology)) if row else (np.nan, "")
        plant = under_the_rules(Plant(str(name), -1, "", kw, p_kw, 0 * p_kw, technology), settings)
        has_no_fr = plant.status in LEFT_OUT or (row and not row.pmgd)
        feeder_of[plant.name] = "" if has_no_fr else settings.plant(plant.name).feeder or (row.feeder if row else only)
    return feeder_of
