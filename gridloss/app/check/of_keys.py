"""The remedies that set one of the study's own keys, or accept a warning."""

from collections.abc import Iterator
from typing import Any

from gridloss.app.check.remedy import REMOVE, Case, Remedy
from gridloss.app.files.asks import Ask, ask_key
from gridloss.app.files.editing import Keys, table_at
from gridloss.app.study_text import value_at
from gridloss.quality.verdict import NO_RESULT
from gridloss.registry import ANALYSES
from gridloss.study import Study
from gridloss.text import Text

Path = tuple[str, ...]

_SET = Text("Set: {labels}", "Indicar: {labels}")
_SET_FOR_ALL = Text("Set for all files that lack it: {labels}", "Indicar para todos los archivos sin él: {labels}")
_ACCEPT = Text("Accept, with a reason", "Aceptar, con un motivo")
_ACCEPT_ALL = Text("Accept all {count:,} cases, with a reason", "Aceptar los {count:,} casos, con un motivo")
_REASON = Text("Why it may stand. The report says this", "Por qué puede quedar así. Se dirá en el informe")


def key_remedies(case: Case, study: Study) -> Iterator[Remedy]:
    groups: list[dict[Path, Any]] = []
    advice = case.advice
    for setting in advice.settings:
        if path := _find(setting.name, case, study, is_setting=True):
            if not (setting.follows and groups):
                groups.append({})
            groups[-1][path] = advice.proposed(setting.name)
    # A finding about one of the study's keys has that key as its id.
    own = [case.finding.id] if case.finding.layer == "study" else []
    for name in [*advice.names, *own]:
        if (path := _find(name, case, study, is_setting=False)) and not any(path in group for group in groups):
            groups.append({path: None})
    if ("period",) in advice.sections and not any(path[0] == "period" for group in groups for path in group):
        groups.append({("period", "start"): None, ("period", "end"): None})
    yield from map(_setting, groups)


def accept_remedies(case: Case, others: list[Case]) -> Iterator[Remedy]:
    """`others` are all the cases of its cause."""
    finding = case.finding
    if finding.severity != "warning" or finding.code in NO_RESULT or case.accepted:
        return

    def accepting(scope: Keys) -> Any:
        return lambda keys, reason: keys.setdefault("accept", []).append(
            {"code": finding.code, **scope, "reason": reason}
        )

    scope = {"feeder": [case.scope.feeder]} if case.scope.feeder else {}
    if finding.id:
        scope = {"id": [finding.id]}
    if scope or len(others) == 1:
        yield Remedy("accept", _ACCEPT, accepting(scope), (Ask(_REASON),))
    if len(others) > 1:
        yield Remedy("accept", _ACCEPT_ALL.fill(count=len(others)), accepting({}), (Ask(_REASON),))


def removal_remedies(case: Case, keys: Keys) -> Iterator[Remedy]:
    """A finding about one entry of the study's lists has its place as its id: `network.edits.2`, `accept.1 (code)`."""
    *path, number = case.finding.id.partition(" ")[0].split(".")
    entries = value_at(keys, path) if case.finding.layer == "study" and path and number.isdigit() else None
    # A scenario's own list is numbered in the same way.
    is_in_scenario = any(value_at(scenario, path) for scenario in keys.get("scenario", []))
    if isinstance(entries, list) and not is_in_scenario and 0 < int(number) <= len(entries):
        yield removal(tuple(path), int(number) - 1)


def removal(path: Path, place: int) -> Remedy:
    def change(keys: Keys) -> None:
        table = value_at(keys, path[:-1])
        del table[path[-1]][place]
        if not table[path[-1]]:
            del table[path[-1]]

    return Remedy("remove", REMOVE, change)


def _setting(defaults: dict[Path, Any]) -> Remedy:
    asks = tuple(filter(None, (ask_key(path, default) for path, default in defaults.items())))

    def change(keys: Keys, *answers: Any) -> None:
        for path, answer in zip(defaults, answers, strict=True):
            table_at(keys, path[:-1])[path[-1]] = answer

    labels = Text("; ".join(ask.label.en for ask in asks), "; ".join(ask.label.es for ask in asks))
    return Remedy("key", (_SET_FOR_ALL if ("network", "crs") in defaults else _SET).fill(labels=labels), change, asks)


def _find(name: str, case: Case, study: Study, is_setting: bool) -> Path | None:
    """The key that a message means by a name: in a section that it names, at the top, or in its own analysis."""
    sections = list(case.advice.sections)
    if "." in name or name == "country":
        sections.append(())
    if is_setting:
        sections += [("network",), ("demand",)]
    for analysis in (case.finding.layer, case.finding.code.partition("_")[0], "losses"):
        if own := analysis in ANALYSES and getattr(study, analysis):
            sections += [(analysis,), *((analysis, group) for group in sorted(own.model_fields_set))]
    for path in [(*section, *name.split(".")) for section in sections]:
        is_in_study = path[0] not in ANALYSES or getattr(study, path[0]) is not None
        if is_in_study and ask_key(path):
            return path
    return None
