"""What the user is asked for, and the lists that answer it: a column's value or unit, an option, a study's key."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal

from gridloss.app.files.choices import option_choices, units_for, values_for
from gridloss.app.files.labels import OPTION_VALUES, OPTIONS, column_label, unit_label, value_label, verbatim
from gridloss.columns.spec import Column, InputTable
from gridloss.countries import COUNTRIES
from gridloss.text import Text

EMPTY = Text("(empty)", "(vacío)")
_WITH_UNIT = Text("{label} ({unit})", "{label} ({unit})")
_UNIT = Text("Unit", "Unidad")
_COUNTRY = Text("Country", "País")
_COUNTRY_NAMES = {
    "AR": "Argentina", "BO": "Bolivia", "BR": "Brasil", "BZ": "Belice", "CL": "Chile", "CO": "Colombia",
    "CR": "Costa Rica", "DO": "República Dominicana", "EC": "Ecuador", "GT": "Guatemala", "HN": "Honduras",
    "MX": "México", "NI": "Nicaragua", "PA": "Panamá", "PE": "Perú", "PY": "Paraguay", "SV": "El Salvador",
    "UY": "Uruguay", "VE": "Venezuela",
}  # fmt: skip
_IN_ENGLISH = {"BR": "Brazil", "BZ": "Belize", "DO": "Dominican Republic", "MX": "Mexico", "PA": "Panama", "PE": "Peru"}


@dataclass(frozen=True)
class Ask:
    """One answer. A `text` may have `choices` as suggestions; a `choice` must be one of them."""

    label: Text
    kind: Literal["choice", "text", "number", "date"] = "text"
    choices: Mapping[Any, Text] = field(default_factory=dict)
    default: str | float | date | None = None


def listed(values: Iterable[str]) -> dict[str, Text]:
    return {value: verbatim(value) for value in values}


def ask_value(column: Column, default: Any = None, others: Iterable[str] = ()) -> Ask:
    """A value of one of our columns, in its own unit. `others` are further names that it may take."""
    label = column_label(column.name)
    if column.type == "number":
        label = _WITH_UNIT.fill(label=label, unit=unit_label(column.unit)) if column.unit else label
        return Ask(label, "number", default=default)
    choices = listed(others) | {value: value_label(value) for value in values_for(column)}
    is_closed_list = column.type in ("flag", "choice", "phases")
    return Ask(label, "choice" if is_closed_list else "text", choices, default)


def ask_unit(column: Column, table: InputTable, default: str | None = None) -> Ask:
    return Ask(_UNIT, "choice", {unit: unit_label(unit) for unit in units_for(column, table)}, default)


def ask_option(option: str, default: Any = None) -> Ask:
    return Ask(OPTIONS[option], "choice" if option in OPTION_VALUES else "text", option_choices(option), default)


def ask_country(default: str | None = None) -> Ask:
    names = {code: _COUNTRY_NAMES.get(code, code) for code in COUNTRIES}
    return Ask(
        _COUNTRY, "choice", {code: Text(_IN_ENGLISH.get(code, name), name) for code, name in names.items()}, default
    )
