"""What the user is asked for, and the lists that answer it: a column's value or unit, an option, a study's key."""

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from pydantic import BaseModel

from gridloss.app.files.choices import option_choices, units_for, values_for
from gridloss.app.files.labels import OPTION_VALUES, OPTIONS, column_label, unit_label, value_label, verbatim
from gridloss.app.forms import Control, FormField, fields_of
from gridloss.columns.spec import Column, InputTable
from gridloss.settings.source import Options
from gridloss.study import Study
from gridloss.text import Text

EMPTY = Text("(empty)", "(vacío)")
_WITH_UNIT = Text("{label} ({unit})", "{label} ({unit})")
_UNIT = Text("Unit", "Unidad")


@dataclass(frozen=True)
class Ask:
    """One answer, of the type `kind`. Its `choices` are only suggestions, unless it `is_closed_list`.

    A number that `is_small` cannot reach a thousand, so that 1,025 has one reading.
    """

    label: Text
    kind: Any = str
    choices: Mapping[Any, Text] = field(default_factory=dict)
    default: Any = None
    _: KW_ONLY
    is_closed_list: bool = False
    is_small: bool = False


def choice(label: Text, choices: Mapping[Any, Text], default: Any = None) -> Ask:
    return Ask(label, choices=choices, default=default, is_closed_list=True)


def listed(values: Iterable[str]) -> dict[str, Text]:
    return {value: verbatim(value) for value in values}


def ask_value(column: Column, default: Any = None, others: Iterable[str] = ()) -> Ask:
    """A value of one of our columns, in its own unit. `others` are further names that it may take."""
    label = column_label(column.name)
    if column.type == "number":
        label = _WITH_UNIT.fill(label=label, unit=unit_label(column.unit)) if column.unit else label
        return Ask(label, float, default=default, is_small=column.high is not None and column.high < 1000)
    choices = listed(others) | {value: value_label(value) for value in values_for(column)}
    return Ask(label, str, choices, default, is_closed_list=column.type in ("flag", "choice", "phases"))


def ask_unit(column: Column, table: InputTable, default: str | None = None) -> Ask:
    return choice(_UNIT, {unit: unit_label(unit) for unit in units_for(column, table)}, default)


def ask_option(option: str, default: Any = None) -> Ask:
    return Ask(OPTIONS[option], str, option_choices(option), default, is_closed_list=option in OPTION_VALUES)


def ask_key(path: tuple[str, ...], default: Any = None) -> Ask | None:
    """`None` if it is no key of the study that takes a plain value. A file is none, and neither are its options."""
    key = _key_at(path)
    if key is None or key.control not in (Control.SWITCH, Control.CHOICE, Control.DATE, Control.TYPED):
        return None
    label = _WITH_UNIT.fill(label=key.label.title, unit=key.label.unit) if key.label.unit else key.label.title
    if key.name in ("crs", "timezone"):
        return Ask(label, choices=option_choices(key.name), default=default)
    if key.control in (Control.SWITCH, Control.CHOICE):
        return choice(label, key.choices, default)
    return Ask(label, key.info.annotation, default=default, is_small=key.is_small)


def _key_at(path: tuple[str, ...]) -> FormField | None:
    model: type[BaseModel] | None = Study
    names = iter(path)
    key = None
    for name in names:
        if model is None or issubclass(model, Options):
            return None
        key = next((each for each in fields_of(model) if each.name == name), None)
        if key is None or key.control is Control.LIST_OF_GROUPS:
            return None
        if key.control is Control.GROUPS_BY_NAME:
            next(names, None)
        model = key.model
    return key
