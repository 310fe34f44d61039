"""All that is solved for one feeder: the task that runs in this process or another."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from gridloss.analyses.fr import applicant_messages, messages
from gridloss.analyses.fr.method.applicant import PROBLEMS, Connection
from gridloss.analyses.fr.method.case import Case, FrInputs, case_of
from gridloss.analyses.fr.method.filing import Filing, Matched, file_matrix, match_head
from gridloss.analyses.fr.method.limits import ImpossibleError
from gridloss.analyses.fr.method.plants import total_kw
from gridloss.analyses.fr.method.remarks import MOST_OUTSIDE, remark_on_clocks
from gridloss.analyses.fr.method.sites import three_phase_mv_buses
from gridloss.analyses.fr.method.siting import siting_map
from gridloss.analyses.fr.method.suspects import looks_unsigned
from gridloss.analyses.fr.method.tables import filing_tables, of_feeder, records_table, windows_table
from gridloss.analyses.fr.method.windows import DECIMALS, INTERVALS
from gridloss.analyses.fr.settings import FrSettings
from gridloss.demand.feeder import Feeder
from gridloss.findings import Findings
from gridloss.text import some_of

FAILURES, IMPOSSIBLE = "failures", "impossible"
# What shows in an FR of four decimals.
_VISIBLE = 0.0001
_MATCHED_KW = 1.0
# Beyond these errors, the siting map is called rough.
_SITING_FR, _SITING_V_PU = 0.001, 0.005


@dataclass
class FeederTables:
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    failures: list[str] = field(default_factory=list)


def study_feeder(
    feeder: Feeder, findings: Findings, inputs: FrInputs, only_applicant: bool = False
) -> dict[str, pd.DataFrame]:
    """The filing's tables, and the applicant's if it asks about this feeder.

    Beside them, `FAILURES` has what did not converge. Where there can be no matrix, `IMPOSSIBLE` alone has the finding.
    `only_applicant` gives its answer at its own place and size, and no more.
    """
    case, settings, outcome = case_of(feeder, inputs, Findings()), inputs.settings, FeederTables()
    try:
        matched, before = match_head(case), None
        if case.plants:
            before = file_matrix(matched, case.plants, settings)
            outcome.failures += _remark(matched, before, settings, findings)
        if before and not only_applicant:
            outcome.tables |= filing_tables(matched, before, settings)
            _remark_on_suspects(outcome.tables["fr_suspects"], case, findings)
        head_kw, generation_kw = case.feeder.head.p_kw, total_kw(case.running, len(case.time))
        if looks_unsigned(head_kw[matched.hours], generation_kw[matched.hours]):
            findings.add(messages.UNSIGNED_HEAD, "head", case.name)
        remark_on_clocks(case.name, case.time, np.where(case.reasons == "", head_kw, np.nan), generation_kw, findings)
        if case.applicant:
            connection = Connection(matched, settings)
            _answer_applicant(connection, before, outcome, findings)
            if not only_applicant:
                outcome.tables |= _alternatives(connection, findings)
    except ImpossibleError as impossible:
        return {IMPOSSIBLE: impossible.findings(case.name).to_frame()}
    return outcome.tables | {FAILURES: pd.DataFrame({"failure": pd.Series(outcome.failures, dtype=object)})}


def _answer_applicant(connection: Connection, before: Filing | None, outcome: FeederTables, findings: Findings) -> None:
    matched, settings, plant = connection.matched, connection.settings, connection.plant
    case, asked = matched.case, settings.applicant
    assert asked is not None
    if not connection.injecting.any():
        raise ImpossibleError(messages.NO_RECORDS, reasons=messages.reasons_text(case.reasons))
    tables = {}
    if asked.has_place:
        after = file_matrix(matched, [*case.plants, connection.applicant], settings)
        effects = connection.effects(before, after)
        summary = connection.summary(after, effects)
        tables = {
            "fr_applicant": pd.DataFrame([{"plant": plant.name, "node": plant.node, **summary}]),
            "fr_applicant_windows": windows_table(after),
            "fr_applicant_records": records_table(matched, after),
            "fr_applicant_plants": effects,
            "fr_applicant_hours": connection.problem_hours(after.flows),
        }
        outcome.failures += _remark(matched, after, settings, findings, f"{case.name} + {plant.name}")
        _remark_on_limits(connection, summary, findings)
    outcome.tables |= {name: of_feeder(table, case.name) for name, table in tables.items()}


def _alternatives(connection: Connection, findings: Findings) -> dict[str, pd.DataFrame]:
    """The applicant at other sizes and other places."""
    asked = connection.settings.applicant
    assert asked is not None
    tables = {}
    if asked.has_place:
        tables["fr_sizes"] = connection.by_size(asked.sizes_kw).assign(node=connection.plant.node)
    if asked.siting:
        tables["fr_siting"] = _siting_table(connection, findings)
    return {name: of_feeder(table, connection.matched.case.name) for name, table in tables.items()}


def _remark_on_limits(connection: Connection, summary: dict[str, float], findings: Findings) -> None:
    applicant = connection.plant.name
    for problem in PROBLEMS:
        hours, without = summary[f"{problem}_hours"], np.nan_to_num(summary[f"{problem}_hours_before"])
        if hours > 0:
            name = applicant_messages.PROBLEM_NAMES[problem]
            findings.add(applicant_messages.PROBLEM, "fr", applicant, problem=name, hours=hours, before=int(without))
    if len(unrated := connection.unrated):
        findings.add(applicant_messages.NOT_RATED, "fr", applicant, count=len(unrated), names=some_of(unrated))
    if summary["v_max_pu"] <= connection.max_v_pu < summary["v_max_authorised_pu"]:
        names = some_of(plant.name for plant in connection.below_authorised)
        v_pu, limit = summary["v_max_authorised_pu"], connection.max_v_pu
        findings.add(applicant_messages.OVER_AT_AUTHORISED, "fr", applicant, names=names, v_pu=v_pu, limit=limit)


def _siting_table(connection: Connection, findings: Findings) -> pd.DataFrame:
    case = connection.matched.case
    buses = three_phase_mv_buses(case.net)
    nodes, errors = siting_map(connection, buses.index)
    worst = errors.abs().max()
    if worst.notna().all():
        fr = worst[["fr", "own_fr"]].max()
        rough = fr > _SITING_FR or worst["v_max_pu"] > _SITING_V_PU
        kind = applicant_messages.SITING_ROUGH if rough else applicant_messages.SITING_CHECKED
        findings.add(kind, "fr", case.name, nodes=len(errors.dropna()), fr=fr, v_pu=worst["v_max_pu"])
    if nodes["fr"].isna().any():
        findings.add(applicant_messages.SITING_UNSOLVED, "fr", case.name, nodes=int(nodes["fr"].isna().sum()))
    before = connection.before.v_max_pu[connection.injecting].max()
    return buses.join(nodes).assign(v_max_before_pu=before, overvoltage=nodes["v_max_pu"] > connection.max_v_pu)


def _remark(matched: Matched, filing: Filing, settings: FrSettings, findings: Findings, name: str = "") -> list[str]:
    """Record what could change this matrix, and return what failed in it."""
    case, reasons, limits = matched.case, filing.reasons, filing.limits
    name = name or case.name
    if limits.basis in messages.FALLBACK_LIMITS:
        words, outside = messages.FALLBACK_LIMITS[limits.basis], (reasons == "outside_limits").sum()
        findings.add(messages.DESIGN_LIMITS, "fr", name, days=limits.days, limits=words, outside=outside)
        _remark_on_design(filing, name, findings)
    is_short = case.is_measured and limits.days < settings.min_days
    if is_short and settings.fallback is None and limits.basis != "design":
        findings.add(messages.FEW_RECORDS, "fr", name, days=np.floor(limits.days), least=settings.min_days)
    missing = (reasons == "missing_head") | (reasons == "missing_generation")
    if missing.any():
        findings.add(messages.MISSING_HOURS, "fr", name, hours=missing.sum(), share=missing.mean())
    if negative := (matched.operation.factor_p < 0)[filing.counts].sum():
        findings.add(messages.NEGATIVE_LOAD, "fr", name, records=negative)
    elif len(unloaded := filing.created["window"][filing.created["load_kw"] < 0].unique()):
        findings.add(messages.CREATED_NEGATIVE_LOAD, "fr", name, windows=_window_names(unloaded))
    if unmatched := (np.abs(matched.head_error_kw[filing.counts]) > _MATCHED_KW).sum():
        findings.add(messages.NOT_MATCHED, "fr", name, records=unmatched)
    effect = windows_table(filing)["regulator_effect"].fillna(0).to_numpy()
    if settings.regulators == "free" and (moved := int((np.abs(effect) >= _VISIBLE).sum())):
        most = int(np.abs(effect).argmax())
        findings.add(
            messages.REGULATOR_STEPS, "fr", name, windows=moved, effect=effect[most], window=_window_names([most])
        )

    failures = []
    if len(failed := case.time[reasons == "not_converged"]):
        times = some_of(failed.strftime("%Y-%m-%d %H:%M"))
        findings.add(messages.NOT_CONVERGED, "fr", name, hours=len(failed), times=times)
        failures.append(f"{name}: FR, {times}")
    if len(blank := np.flatnonzero(np.isnan(filing.matrix.fr))):
        findings.add(messages.CREATED_NOT_CONVERGED, "fr", name, windows=_window_names(blank))
        failures.append(f"{name}: FR, {_window_names(blank)}")
    return failures


def _remark_on_design(filing: Filing, name: str, findings: Findings) -> None:
    demand, (low, high) = filing.real["demand_kw"][filing.settled].round(DECIMALS), filing.limits.grid.demand
    share = ((demand < low) | (demand > high)).mean()
    if share > MOST_OUTSIDE:
        recorded = {"least": demand.min(), "most": demand.max()}
        findings.add(messages.OUTSIDE_DESIGN, "fr", name, share=share, low=low, high=high, **recorded)


def _window_names(windows: Iterable[int]) -> str:
    return some_of(f"IG{window // INTERVALS + 1}/ID{window % INTERVALS + 1}" for window in windows)


def _remark_on_suspects(suspects: pd.DataFrame, case: Case, findings: Findings) -> None:
    counted = suspects[suspects["records"] > 0]
    if len(counted):
        hours, first = counted["records"].sum(), counted["start"].min()
        findings.add(messages.SUSPECTS, "fr", case.name, hours=hours, spans=len(counted), first=first)
