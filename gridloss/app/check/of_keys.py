"""The remedies that set one of the study's own keys, or accept a warning."""

import types
from collections.abc import Iterator
from datetime import date
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

from gridloss.app.check.advice import is_blank
from gridloss.app.check.remedy import Case, Remedy
from gridloss.app.files.asks import Ask, ask_country, ask_option
from gridloss.app.files.editing import Keys, table_at
from gridloss.app.files.labels import value_label, verbatim
from gridloss.app.study_text import value_at
from gridloss.quality.verdict import NO_RESULT
from gridloss.registry import ANALYSES
from gridloss.settings.source import Options
from gridloss.study import Study
from gridloss.text import Text

Path = tuple[str, ...]

_SET = Text("Set: {labels}", "Indicar: {labels}")
_ACCEPT = Text("Accept, with a reason", "Aceptar, con un motivo")
_ACCEPT_ALL = Text("Accept all {count:,} cases, with a reason", "Aceptar los {count:,} casos, con un motivo")
_REASON = Text("Why it may stand. The report says this", "Por qué puede quedar así. Se dirá en el informe")
_REMOVE = Text("Remove it from the study", "Quitarlo del estudio")
_LABELS = {
    "period.start": Text("First day of the study", "Primer día del estudio"),
    "period.end": Text("Last day of the study", "Último día del estudio"),
    "period.timezone": Text("Time zone of the study", "Zona horaria del estudio"),
    "network.crs": Text(
        "Coordinate system of all files that lack one", "Sistema de coordenadas de los archivos sin él"
    ),
    "network.snap_m": Text("Join all line ends within (m)", "Unir todos los extremos a menos de (m)"),
    "network.attach_m": Text("Connect points to lines within (m)", "Conectar puntos a líneas a menos de (m)"),
    "network.loops": Text("Loops", "Anillos"),
    "network.depth": Text("Depth of the flow", "Alcance del flujo"),
    "network.feeders": Text("Feeders to study, between commas", "Alimentadores por estudiar, entre comas"),
}
_VALUES = {
    "network.loops": {"open": Text("Open them", "Abrirlos"), "keep": Text("Solve them closed", "Resolverlos cerrados")},
}


def key_remedies(case: Case, study: Study) -> Iterator[Remedy]:
    groups: list[dict[Path, Any]] = []
    advice = case.advice
    for setting in advice.settings:
        if path := _find(setting.name, case, study, is_setting=True):
            is_one_of_several = sum(other.name == setting.name for other in advice.settings) > 1
            is_unsure = setting.is_example or is_one_of_several or is_blank(setting.value)
            if not (setting.follows and groups):
                groups.append({})
            groups[-1][path] = None if is_unsure else setting.value
    for name in advice.names:
        if (path := _find(name, case, study, is_setting=False)) and not any(path in group for group in groups):
            groups.append({path: None})
    if ("period",) in advice.sections and not any(path[0] == "period" for group in groups for path in group):
        groups.append({("period", "start"): None, ("period", "end"): None})
    for group in groups:
        yield _setting(group)


def accept_remedies(case: Case, others: list[Case]) -> Iterator[Remedy]:
    """`others` are all the cases of its cause."""
    finding = case.finding
    if finding.severity != "warning" or finding.code in NO_RESULT or case.accepted:
        return

    def accepting(scope: Keys) -> Any:
        return lambda keys, reason: keys.setdefault("accept", []).append(
            {"code": finding.code, **scope, "reason": reason}
        )

    scope = {"id": [finding.id]} if finding.id else {"feeder": [case.scope.feeder]} if case.scope.feeder else {}
    if scope or len(others) == 1:
        yield Remedy("accept", _ACCEPT, accepting(scope), (Ask(_REASON),))
    if len(others) > 1:
        yield Remedy("accept", _ACCEPT_ALL.fill(count=len(others)), accepting({}), (Ask(_REASON),))


def removal_remedies(case: Case, keys: Keys) -> Iterator[Remedy]:
    """A finding about one entry of the study's lists has its place as its id: `network.edits.2`, `accept.1 (code)`."""
    *path, number = case.finding.id.partition(" ")[0].split(".")
    entries = value_at(keys, path) if case.finding.layer == "study" and path and number.isdigit() else None
    if isinstance(entries, list) and 0 < int(number) <= len(entries):
        yield removal(tuple(path), int(number) - 1)


def removal(path: Path, place: int) -> Remedy:
    def change(keys: Keys) -> None:
        table = value_at(keys, path[:-1])
        del table[path[-1]][place]
        if not table[path[-1]]:
            del table[path[-1]]

    return Remedy("remove", _REMOVE, change)


def ask_key(path: Path, default: Any = None) -> Ask:
    """Raises `LookupError` if it is no key that takes one value."""
    name = ".".join(path)
    label = _LABELS.get(name, verbatim(name))
    kinds = _kinds(_annotation(path))
    if name == "country":
        return ask_country(default)
    if path[-1] in ("crs", "timezone"):
        return Ask(label, "text", ask_option(path[-1]).choices, default)
    if literals := [value for kind in kinds if get_origin(kind) is Literal for value in get_args(kind)]:
        labels = _VALUES.get(name, {})
        return Ask(label, "choice", {value: labels.get(value, verbatim(value)) for value in literals}, default)
    if bool in kinds:
        return Ask(label, "choice", {True: value_label("true"), False: value_label("false")}, default)
    if float in kinds or int in kinds:
        return Ask(label, "number", default=default)
    if date in kinds:
        return Ask(label, "date", default=default)
    if tuple[str, ...] in kinds:
        return Ask(label, default=", ".join(default) if isinstance(default, list) else None)
    if str in kinds:
        return Ask(label, default=default)
    raise LookupError(name)


def _setting(defaults: dict[Path, Any]) -> Remedy:
    asks = tuple(ask_key(path, default) for path, default in defaults.items())

    def change(keys: Keys, *answers: Any) -> None:
        for path, answer in zip(defaults, answers, strict=True):
            is_list = tuple[str, ...] in _kinds(_annotation(path))
            table_at(keys, path[:-1])[path[-1]] = [name.strip() for name in answer.split(",")] if is_list else answer

    labels = Text(*("; ".join(ask.label(language) for ask in asks) for language in ("en", "es")))  # type: ignore[arg-type]
    return Remedy("key", _SET.fill(labels=labels), change, asks)


def _find(name: str, case: Case, study: Study, is_setting: bool) -> Path | None:
    """The key that a message means by a name: in a section that it names, at the top, or in its own analysis."""
    sections = list(case.advice.sections)
    if "." in name or name == "country":
        sections.append(())
    if is_setting:
        sections += [("network",), ("demand",), (case.finding.layer,), (case.finding.code.partition("_")[0],)]
    for path in [(*section, *name.split(".")) for section in sections]:
        if path[0] in ANALYSES and getattr(study, path[0]) is None:
            continue
        try:
            ask_key(path)
        except LookupError:
            continue
        return path
    return None


def _annotation(path: Path) -> Any:
    """A file's own options are not looked for here, and neither is its path."""
    annotation: Any = Study
    for name in path:
        kinds = _kinds(annotation)
        models = [kind for kind in kinds if isinstance(kind, type) and issubclass(kind, BaseModel)]
        if models and not issubclass(models[0], Options):
            annotation = models[0].model_fields[name].annotation
        else:
            annotation = [get_args(kind)[1] for kind in kinds if get_origin(kind) is dict][0]  # noqa: RUF015
    return annotation


def _kinds(annotation: Any) -> list[Any]:
    if get_origin(annotation) is Annotated:
        return _kinds(get_args(annotation)[0])
    if get_origin(annotation) in (Union, types.UnionType):
        return [kind for member in get_args(annotation) for kind in _kinds(member)]
    return [annotation]
