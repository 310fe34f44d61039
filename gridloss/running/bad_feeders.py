"""Goes on without the feeders that have errors, where the study does not ask for them or allows them to be skipped.

The study is first checked as it stands, so sound input pays nothing. Each error is then traced to its feeders, those
are left out of the layers, and the study is checked again: whatever error remains refuses it.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import pandas as pd

from gridloss.columns.layers import LAYERS
from gridloss.findings import Finding, Findings, InputError, Kind, scope_of, with_scope
from gridloss.flow.collapse import failing_alone
from gridloss.network.owners import Owners
from gridloss.running.data import StudyData
from gridloss.running.memo import Memo
from gridloss.running.network import PrunedNetwork, network_of, owners_of
from gridloss.study import Study
from gridloss.text import Text, some_of

SKIPPED = Kind(
    "feeder_skipped",
    "warning",
    'It has errors ({codes}), so bad_feeders = "skip" leaves it out of the results and their totals. They are listed '
    "as warnings: correct them to have it solved.",
    'Tiene errores ({codes}), así que bad_feeders = "skip" lo deja fuera de los resultados y sus totales. Figuran como '
    "advertencias: corríjalos para que se resuelva.",
    grave=True,
)
_NOT_ASKED = Text(
    "Outside network.feeders, so it stops nothing: ", "Fuera de network.feeders, así que no detiene nada: "
)

# Errors that spoil only the rows or the series that they name. One such as `number_ambiguous` names a single row and
# spoils its whole column, so it refuses the study wherever that row is.
_OF_OWN_ROWS = {
    "clock_unreadable",
    "geometry_wrong_kind",
    "head_energy_repeated",
    "head_voltage_implausible",
    "name_repeated",
    "network_meter_repeated",
    "network_meter_two_places",
    "network_meter_undated",
    "number_unreadable",
    "time_unreadable",
    "value_missing",
    "value_out_of_range",
    "value_unknown",
}
# The layers that the ids of other tables are from.
_IDS_FROM = {
    "head": ("sources",),
    "head_energy": ("sources",),
    "generation": ("generators", "customers"),
    "network_meters": ("transformers", "switches", "regulators", "lines"),
}

# Reads and checks all of a study's input, and returns the findings.
Check = Callable[[Study, Memo], Findings]


@dataclass(frozen=True)
class Checked:
    """The `study` and `memo` to go on with, if `findings` has no errors. `failures` names the skipped feeders."""

    study: Study
    memo: Memo
    findings: Findings
    failures: tuple[str, ...] = ()


def check_without_bad_feeders(study: Study, memo: Memo, check: Check) -> Checked:
    """Unless errors refuse the study, the last call of `check` is with the study and the memo that are returned."""
    first = checked = Checked(study, memo, check(study, memo))
    network = study.network
    if network is None or not (network.feeders or network.bad_feeders == "skip"):
        return first
    set_aside: dict[Finding, set[str]] = {}
    left_out: set[str] = set()
    while errors := [found for found in checked.findings if found.severity == "error" and found not in set_aside]:
        try:
            owners, origins = _owners(study, memo, [*set_aside, *errors])
        except InputError:
            break
        names = set(owners["sources"]["id"])
        asked = set(network.feeders) or names
        spare = names if network.bad_feeders == "skip" else names - asked
        blamed = {error: _feeders_of(error, owners, origins) for error in errors}
        new = {error: feeders for error, feeders in blamed.items() if feeders and feeders <= spare}
        # What is not asked for goes first, since its errors may not say whose they are.
        if not new and left_out >= names - asked and network.bad_feeders == "skip":
            new = _by_trial(study, checked.memo, names, left_out, [error for error in errors if not blamed[error]])
        if not new and left_out >= names - asked:
            break
        set_aside |= new
        left_out = left_out.union(names - asked, *new.values())
        if asked <= left_out:
            first.findings.extend(_without_echoes([*set_aside]))
            return first
        pruned = _pruned(study, names, left_out)
        excusing = memo.excusing(error for error in set_aside if error.code in _OF_OWN_ROWS)
        checked = Checked(pruned, excusing, check(pruned, excusing))
    failures = _report(set_aside, network.feeders, checked.findings)
    return Checked(checked.study, checked.memo, checked.findings, failures)


def sound_data(study: Study, read: Callable[[StudyData], object], memo: Memo | None = None) -> StudyData:
    """The study's data, once `read` has gone through without the bad feeders. Raises `InputError` if it cannot."""

    def check(study: Study, memo: Memo) -> Findings:
        data = StudyData(study, memo=memo)
        try:
            read(data)
        except InputError as refusal:
            data.findings.extend(refusal.findings)
        return data.findings

    checked = check_without_bad_feeders(study, memo or Memo(), check)
    checked.findings.refuse_if_errors()
    return StudyData(checked.study, checked.findings, checked.memo)


def _owners(study: Study, memo: Memo, errors: list[Finding]) -> tuple[Owners, dict[str, pd.DataFrame]]:
    """Traced on the layers as they were read, with their unreadable cells empty; and each element's file and row."""
    excused = {error for error in errors if error.code in _OF_OWN_ROWS}
    while True:
        data = StudyData(study, memo=memo.excusing(excused))
        try:
            return data.value(owners_of(study)), data.findings.origins
        except InputError as refusal:
            # A required cell that could not be read is now found empty.
            further = {error for error in refusal.findings if error.code in _OF_OWN_ROWS} - excused
            if not further:
                raise
            excused |= further


def _feeders_of(error: Finding, owners: Owners, origins: dict[str, pd.DataFrame]) -> set[str]:
    """None, unless every element that the error is about belongs to some."""
    scope = scope_of(error)
    ids = set(scope.elements or [error.id])
    if scope.rows and (origin := origins.get(error.layer)) is not None:
        # Rows are surer than the ids written in them, which may be absent or repeated.
        ids = set(origin["id"][(origin["file"] == error.file) & origin["row"].isin(scope.rows)]) or {""}
    feeders: set[str] = set()
    for layer in _IDS_FROM.get(error.layer, (error.layer,)):
        if layer in owners:
            owned = owners[layer][owners[layer]["id"].isin(ids)]
            feeders.update(owned["feeder"])
            ids.difference_update(owned["id"])
    return set() if ids else feeders


def _by_trial(
    study: Study, memo: Memo, names: set[str], left_out: set[str], errors: list[Finding]
) -> dict[Finding, set[str]]:
    """Errors of the layers that name no element, such as an unknown conductor, are sought by building feeders apart."""
    codes = {error.code for error in errors if error.layer in LAYERS}

    def errors_in(feeders: Sequence[str]) -> list[Finding]:
        data = StudyData(_pruned(study, names, names.difference(feeders)), memo=memo.excusing(()))
        with suppress(InputError):
            data.net()
        return [found for found in data.findings if found.severity == "error" and found.code in codes]

    found: dict[Finding, set[str]] = {}
    for feeder in failing_alone(sorted(names - left_out), lambda some: bool(codes and errors_in(some))):
        for error in errors_in([feeder]):
            found.setdefault(error, set()).add(feeder)
    return found


def _pruned(study: Study, names: set[str], left_out: set[str]) -> Study:
    network = network_of(study)
    studied = tuple(name for name in network.feeders or sorted(names) if name not in left_out)
    values: dict[str, Any] = dict(network) | {"left_out": tuple(sorted(left_out)), "studied": studied}
    return study.model_copy(update={"network": PrunedNetwork.model_construct(network.model_fields_set, **values)})


def _without_echoes(errors: list[Finding]) -> list[Finding]:
    """Once an unreadable cell is excused, it is found again as an empty one."""
    unreadable = {(error.layer, error.id) for error in errors if error.code in _OF_OWN_ROWS - {"value_missing"}}
    return [error for error in errors if error.code != "value_missing" or (error.layer, error.id) not in unreadable]


def _report(set_aside: dict[Finding, set[str]], asked: Sequence[str], findings: Findings) -> tuple[str, ...]:
    """Keep the errors that were set aside, as warnings or notes, and return a failure for each skipped feeder."""
    codes: dict[str, set[str]] = {}
    for error in _without_echoes([*set_aside]):
        feeders = set_aside[error]
        if skipped := feeders.intersection(asked or feeders):
            # Its scope keeps it from counting against the feeders that are solved.
            scope = scope_of(error)._replace(feeder=min(skipped))
            findings.extend([with_scope(error._replace(severity="warning"), scope)])
            for feeder in skipped:
                codes.setdefault(feeder, set()).add(error.code)
        else:
            messages = {"message": _NOT_ASKED.en + error.message, "message_es": _NOT_ASKED.es + error.message_es}
            findings.extend([error._replace(severity="note", **messages)])  # type: ignore[arg-type]
    for feeder in sorted(codes):
        findings.add(SKIPPED, "sources", feeder, codes=some_of(sorted(codes[feeder])))
    return tuple(f"{feeder}: {some_of(sorted(codes[feeder]))}" for feeder in sorted(codes))
