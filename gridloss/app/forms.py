"""The forms of the Run screen, made from the settings' models and their labels."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from enum import Enum, auto
from functools import cache
from importlib import util
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from gridloss.app.study_text import Parts
from gridloss.app.typed import content_of, members
from gridloss.registry import ANALYSES, part_of
from gridloss.settings import labels as shared_labels
from gridloss.settings.label import KeyLabel, Labels
from gridloss.settings.source import Source
from gridloss.study import Study
from gridloss.study import labels as study_labels
from gridloss.text import Text

GENERAL = "general"
SHARED = ("period", "network", "demand", "measurements")


class Control(Enum):
    SWITCH = auto()
    CHOICE = auto()
    CHOICES = auto()
    DATE = auto()
    TYPED = auto()
    FILE = auto()
    TABLE = auto()  # a file, and the options for reading it
    GROUP = auto()
    LIST_OF_GROUPS = auto()
    GROUPS_BY_NAME = auto()
    STUDY_TEXT = auto()  # too deeply nested for a field


@dataclass(frozen=True)
class FormField:
    """One key of a model. `model` is that of its own keys, if it has any."""

    name: str
    label: KeyLabel
    info: FieldInfo
    control: Control
    model: type[BaseModel] | None = None

    @property
    def default(self) -> Any:
        return None if self.info.is_required() else self.info.get_default(call_default_factory=True)

    @property
    def choices(self) -> dict[Any, Text]:
        """Each value that may be chosen, and its name."""
        annotation = content_of(self.info.annotation, tuple) or self.info.annotation
        if list(members(annotation)) == [bool]:
            return {True: Text("Yes", "Sí"), False: Text("No", "No")}
        values = [value for kind in members(annotation) for value in get_args(kind)] or self.label.choices
        return {value: self.label.choices.get(value) or Text(str(value), str(value)) for value in values}

    @property
    def is_small(self) -> bool:
        """Whether it cannot reach a thousand."""
        bounds = [getattr(rule, "le", None) or getattr(rule, "lt", None) for rule in self.info.metadata]
        return self.label.unit in ("pu", "°") or any(bound < 1000 for bound in bounds if bound is not None)


@dataclass(frozen=True)
class Form:
    """One entry of the Run screen's list. `start` is what a new section of an analysis states."""

    name: str
    label: KeyLabel
    key: Parts
    fields: list[FormField]
    start: Mapping[str, Any] = field(default_factory=dict)


@cache
def forms() -> dict[str, Form]:
    """The analyses, and then the sections that they share."""
    of_study = {each.name: each for each in fields_of(Study)}
    made = []
    for name in ANALYSES:
        module = _labels_module(name)
        label = getattr(module, "SECTION", KeyLabel(name, name))
        made.append(Form(name, label, (name,), fields_of(of_study.pop(name).model), getattr(module, "START", {})))
    shared = [of_study.pop(name) for name in SHARED]
    made.append(Form(GENERAL, study_labels.SECTION, (), list(of_study.values())))
    made += [Form(each.name, each.label, (each.name,), fields_of(each.model)) for each in shared]
    return {form.name: form for form in made}


@cache
def fields_of(model: type[BaseModel]) -> list[FormField]:
    """In the order of their labels. A key with no label goes by its own name."""
    labels: dict[str, KeyLabel] = {}
    for kind in model.__mro__:
        for name, label in _all_labels().get(kind, {}).items():
            labels.setdefault(name, label)
    keys = {name: info for name, info in model.model_fields.items() if not info.exclude}
    names = [name for name in dict.fromkeys([*labels, *keys]) if name in keys]
    if "path" in names and issubclass(model, Source):
        names.insert(0, names.pop(names.index("path")))
    return [_field(name, labels.get(name, KeyLabel(name, name)), keys[name]) for name in names]


def every_field(fields: list[FormField]) -> Iterator[FormField]:
    """These, and all that they hold."""
    for each in fields:
        yield each
        if each.model:
            yield from every_field(fields_of(each.model))


def _field(name: str, label: KeyLabel, info: FieldInfo) -> FormField:
    annotation = info.annotation
    listed = content_of(annotation, tuple, list)
    by_name = content_of(annotation, dict)
    if model := _model_in(annotation):
        return FormField(name, label, info, Control.TABLE if issubclass(model, Source) else Control.GROUP, model)
    if model := _model_in(listed):
        return FormField(name, label, info, Control.LIST_OF_GROUPS, model)
    if model := _model_in(by_name):
        return FormField(name, label, info, Control.GROUPS_BY_NAME, model)
    kinds = list(members(annotation))
    if Path in kinds or listed is Path:
        control = Control.FILE
    elif content_of(listed or by_name, dict):
        control = Control.STUDY_TEXT
    elif annotation is bool:
        control = Control.SWITCH
    elif len(kinds) == 1 and get_origin(listed) is Literal:
        control = Control.CHOICES
    elif label.choices or all(kind is bool or get_origin(kind) is Literal for kind in kinds):
        control = Control.CHOICE
    else:
        control = Control.DATE if kinds == [date] else Control.TYPED
    return FormField(name, label, info, control)


def _model_in(annotation: Any) -> type[BaseModel] | None:
    classes = (kind for kind in members(annotation) if isinstance(kind, type))
    return next((kind for kind in classes if issubclass(kind, BaseModel)), None)


@cache
def _all_labels() -> Labels:
    modules = [shared_labels, study_labels, *filter(None, map(_labels_module, ANALYSES))]
    return {model: keys for module in modules for model, keys in module.LABELS.items()}


def _labels_module(analysis: str) -> Any:
    return part_of(analysis, "labels") if util.find_spec(f"gridloss.analyses.{analysis}.labels") else None
