"""Ranks the findings by the energy that they touch, and gives each feeder and the study a verdict."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from gridloss.findings import ADVISORY_CODES, GRAVE_CODES, SEVERITIES, Finding, Findings, Kind, scope_of
from gridloss.network.islands import ISLAND, UNSERVED
from gridloss.quality.energy import ELEMENT_LAYERS, FeederEnergy
from gridloss.settings.accept import Acceptance

VERDICTS = ("sound", "check", "unreliable")
SOUND, CHECK, UNRELIABLE = range(3)
# Shares of a feeder's energy: a warning that touches less than the first does not count, unless it is grave; a grave
# one that touches the second makes the feeder unreliable.
CHECK_SHARE = 0.005
UNRELIABLE_SHARE = 0.1

# Findings in these layers that name no element or feeder are about every feeder. Those in an analysis's own are not.
_SHARED_LAYERS = {"study", "network", "sources", "structures", "head", "head_energy", *ELEMENT_LAYERS}
# What a wrong input does to the flow. Beside a grave cause, these are its consequences.
_SYMPTOMS = {
    "transformer_overloaded",
    "transformer_probable_overload",
    "regulator_overloaded",
    "line_overloaded",
    "voltage_implausible",
    "voltage_unusual",
    "hours_not_converged",
    "non_technical_negative",
    "non_technical_negative_months",
    "head_below_fixed_loads",
    "generator_above_rating",
}

# These say that figures are missing, which no reason can make up for.
NO_RESULT = {"feeder_failed", "feeder_skipped"}

ACCEPT_UNUSED = Kind(
    "accept_unused",
    "note",
    "No warning has this code and these feeders or ids, so this [[accept]] has no effect. Correct it or remove it.",
    "Ninguna advertencia tiene este código y estos alimentadores o ids, así que este [[accept]] no tiene efecto. "
    "Corríjalo o elimínelo.",
)


@dataclass
class _Case:
    """One finding. `kwh` is by feeder, and empty if it is about none. `ids` are its elements, where it has some."""

    finding: Finding
    kwh: dict[str, float] = field(default_factory=dict)
    ids: tuple[str, ...] = ()
    accepted: str = ""


@dataclass
class _Cause:
    """The findings of one code that were not accepted. `levels` is the verdict that they give to each feeder."""

    code: str
    severity: str
    cases: list[_Case]
    kwh: dict[str, float]
    levels: dict[str, int]
    level: int
    follows: str = ""


@dataclass(frozen=True)
class Judgement:
    """`findings` and `verdicts` are the tables of those names."""

    verdict: str
    findings: pd.DataFrame
    verdicts: pd.DataFrame


def give_verdict(findings: Findings, feeders: Mapping[str, FeederEnergy], accepted: Sequence[Acceptance]) -> Judgement:
    cases = _weigh(list(findings), feeders)
    for number, acceptance in enumerate(accepted, start=1):
        if not _accept(cases, acceptance):
            unused = Findings(findings.files)
            unused.add(ACCEPT_UNUSED, "study", f"accept.{number} ({acceptance.code})")
            cases += map(_Case, unused)
    groups: dict[tuple[bool, str, str], list[_Case]] = defaultdict(list)
    for case in cases:
        groups[bool(case.accepted), case.finding.severity, case.finding.code].append(case)
    causes = [_cause(members, feeders) for members in groups.values()]
    _link_symptoms(causes)
    # A stable sort: of causes that touch as much, the one found first is the nearest to the user's files.
    causes.sort(key=_rank)
    verdicts = _verdicts(causes, feeders)
    worst = max([SOUND, *(cause.level for cause in causes), *map(VERDICTS.index, verdicts["verdict"])])
    return Judgement(VERDICTS[worst], _findings_table(causes, findings.origins), verdicts)


def _weigh(findings: list[Finding], feeders: Mapping[str, FeederEnergy]) -> list[_Case]:
    cases = [_Case(finding) for finding in findings]
    wanted: dict[str, set[str]] = defaultdict(set)
    for case in cases:
        finding, scope = case.finding, scope_of(case.finding)
        if finding.layer in ELEMENT_LAYERS and not scope.feeder and finding.severity != "note":
            case.ids = tuple(filter(None, (finding.id, *scope.elements)))
            wanted[finding.layer].update(case.ids)
    places: dict[tuple[str, str], dict[str, float]] = defaultdict(dict)
    for name, feeder in feeders.items():
        for layer, ids in wanted.items():
            for element, kwh in feeder.each(layer, ids).items():
                places[layer, element][name] = kwh

    for case in cases:
        finding, scope = case.finding, scope_of(case.finding)
        on_feeders = {name for element in case.ids for name in places.get((finding.layer, element), ())}
        if finding.code == UNSERVED.code:
            case.kwh = {name: feeder.unserved_kwh for name, feeder in feeders.items() if feeder.unserved_kwh}
        elif len(case.ids) == 1 and on_feeders:
            case.kwh = dict(places[finding.layer, case.ids[0]])
        elif on_feeders:
            case.kwh = {name: feeders[name].together(finding.layer, case.ids) for name in sorted(on_feeders)}
        elif (name := scope.feeder or finding.id) in feeders:
            case.kwh, case.ids = {name: feeders[name].total_kwh}, ()
        elif _is_about_all(case):
            case.kwh = {name: feeder.total_kwh for name, feeder in feeders.items()}
        if scope.hours is not None:
            case.kwh = {name: kwh * min(scope.hours / feeders[name].model.hours, 1) for name, kwh in case.kwh.items()}
    return cases


def _is_about_all(case: _Case) -> bool:
    finding = case.finding
    names_something = case.ids or scope_of(finding).feeder or (finding.layer == "sources" and finding.id)
    return finding.layer in _SHARED_LAYERS and finding.severity != "note" and not names_something


def _accept(cases: list[_Case], acceptance: Acceptance) -> bool:
    """Mark the warnings that it covers whole, and say if there are any."""
    feeders = {name.casefold() for name in acceptance.feeder}
    ids = {name.casefold() for name in acceptance.id}
    covered = [
        case
        for case in cases
        if (case.finding.severity, case.finding.code) == ("warning", acceptance.code)
        and acceptance.code not in NO_RESULT
        and (not ids or case.finding.id.casefold() in ids)
        and (not feeders or (case.kwh and {name.casefold() for name in case.kwh} <= feeders))
    ]
    for case in covered:
        case.accepted = acceptance.reason
    return bool(covered)


def _cause(cases: list[_Case], feeders: Mapping[str, FeederEnergy]) -> _Cause:
    first = cases[0]
    code, severity = first.finding.code, first.finding.severity
    on_feeder: dict[str, list[_Case]] = defaultdict(list)
    for case in cases:
        for name in case.kwh:
            on_feeder[name].append(case)
    kwh = {name: _touched_kwh(name, feeders[name], members) for name, members in on_feeder.items()}
    if code == ISLAND.code:
        # Lines with no supply are in no feeder's model, but together the islands hold all that is unserved.
        kwh |= {name: feeder.unserved_kwh for name, feeder in feeders.items() if feeder.unserved_kwh}
    cases = sorted(cases, key=lambda case: -sum(case.kwh.values()))
    if first.accepted or code in ADVISORY_CODES or severity not in ("error", "warning"):
        return _Cause(code, severity, cases, kwh, {}, SOUND)

    levels = {}
    is_grave = code in GRAVE_CODES
    for name in kwh:
        share = kwh[name] / feeders[name].total_kwh if feeders[name].total_kwh else 1
        # One wrong reading can outweigh all the others, so a few hours count too.
        is_in_hours = any(scope_of(case.finding).hours is not None for case in on_feeder[name])
        if severity == "error" or (is_grave and share >= UNRELIABLE_SHARE):
            levels[name] = UNRELIABLE
        elif is_grave or is_in_hours or share >= CHECK_SHARE:
            levels[name] = CHECK
    for case in cases:
        if (severity == "error" or code in NO_RESULT) and case.finding.layer == "sources" and case.finding.id:
            levels[case.finding.id] = UNRELIABLE  # a feeder that was skipped has no model
    level = max(levels.values(), default=SOUND)
    if any(not case.kwh for case in cases):
        # What cannot be weighed cannot be called small.
        is_whole = any(not (case.kwh or case.ids) for case in cases)
        is_whole |= not feeders and first.finding.layer == "conductors"
        level = max(level, UNRELIABLE if severity == "error" or (is_grave and is_whole) else CHECK)
    return _Cause(code, severity, cases, kwh, levels, level)


def _touched_kwh(name: str, feeder: FeederEnergy, cases: list[_Case]) -> float:
    """What several findings touch on a feeder. Elements in series carry the same energy, which counts once."""
    added = min(sum(case.kwh[name] for case in cases), feeder.total_kwh)
    if len(cases) == 1 or not all(case.ids for case in cases):
        return added
    by_layer: dict[str, set[str]] = defaultdict(set)
    for case in cases:
        by_layer[case.finding.layer].update(case.ids)
    return min(added, sum(feeder.together(layer, ids) for layer, ids in by_layer.items()))


def _link_symptoms(causes: list[_Cause]) -> None:
    grave = [cause for cause in causes if cause.level == UNRELIABLE and cause.code not in _SYMPTOMS]
    spoiled = {name: cause for cause in sorted(grave, key=_rank, reverse=True) for name in _unreliable_on(cause)}
    for cause in causes:
        if cause.code in _SYMPTOMS and cause.levels and cause.levels.keys() <= spoiled.keys():
            cause.follows = spoiled[next(iter(cause.levels))].code


def _unreliable_on(cause: _Cause) -> list[str]:
    return [name for name, level in cause.levels.items() if level == UNRELIABLE]


def _rank(cause: _Cause) -> tuple[float, ...]:
    is_accepted = bool(cause.cases[0].accepted)
    touched_kwh = float(f"{sum(cause.kwh.values()):.2g}")
    return SEVERITIES.index(cause.severity), is_accepted, bool(cause.follows), -cause.level, -touched_kwh


def _verdicts(causes: list[_Cause], feeders: Mapping[str, FeederEnergy]) -> pd.DataFrame:
    rows = []
    for name in sorted({*feeders, *(name for cause in causes for name in cause.levels)}):
        reasons = [cause for cause in causes if name in cause.levels]
        reasons.sort(key=lambda cause: (bool(cause.follows), -cause.levels[name]))
        level = max((cause.levels[name] for cause in reasons), default=SOUND)
        codes = [cause.code for cause in reasons]
        unserved_kwh = feeders[name].unserved_kwh if name in feeders else np.nan
        rows.append((name, VERDICTS[level], next(iter(codes), None), ", ".join(codes[1:]) or None, unserved_kwh))
    return pd.DataFrame(rows, columns=["feeder", "verdict", "reason", "other_reasons", "unserved_kwh"])


def _findings_table(causes: list[_Cause], origins: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Of each severity, first the leading case of each cause, in order of rank, and then the other cases."""
    rows = []
    for rank, cause in enumerate(causes, start=1):
        for place, case in enumerate(cause.cases):
            feeder = next(iter(case.kwh)) if len(case.kwh) == 1 else None
            kwh = sum(case.kwh.values()) if case.kwh else np.nan
            cause_kwh = sum(cause.kwh.values()) if cause.kwh else np.nan
            added = (feeder, rank, VERDICTS[cause.level], kwh, cause_kwh, cause.follows or None, case.accepted or None)
            rows.append((SEVERITIES.index(case.finding.severity), place > 0, *case.finding, *added))
    rows.sort(key=lambda row: row[:2])
    columns = ["feeder", "rank", "verdict", "touched_kwh", "cause_kwh", "follows_from", "accepted"]
    table = pd.DataFrame([row[2:] for row in rows], columns=[*Finding._fields, *columns])
    table = table.astype({"x": float, "y": float, "rank": int, "touched_kwh": float, "cause_kwh": float})
    return _with_rows(table, origins)


def _with_rows(table: pd.DataFrame, origins: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Each element's own file and row. A line that was split has the id of its drawing, then # and a number."""
    table.insert(len(Finding._fields), "row", pd.array([pd.NA] * len(table), "Int64"))
    for layer, found in table.groupby("layer"):
        if layer not in origins:
            continue
        whole_ids = found["id"].str.replace(r"#\d+$", "", regex=True)
        named = origins[layer][origins[layer]["id"].isin({*found["id"], *whole_ids})].set_index("id")
        ids = found["id"].where(found["id"].isin(named.index), whole_ids)
        ids = ids[ids.isin(named.index)]
        table.loc[ids.index, "row"] = named["row"][ids].to_numpy()
        table.loc[ids.index, "file"] = named["file"][ids].astype(object).to_numpy()
    return table
