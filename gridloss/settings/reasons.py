"""Why a value of a study, or an argument of a function, is refused, in both languages."""

from typing import Any

from gridloss.findings import Kind
from gridloss.settings.base import BadValue
from gridloss.text import Text

BAD_VALUE = Kind("study_bad_value", "error", "{value} is not accepted: {reason}.", "No se acepta {value}: {reason}.")

_REASONS = {
    "greater_than": Text("it must be greater than {gt}", "debe ser mayor que {gt}"),
    "greater_than_equal": Text("it must be at least {ge}", "debe ser al menos {ge}"),
    "less_than": Text("it must be less than {lt}", "debe ser menor que {lt}"),
    "less_than_equal": Text("it must be at most {le}", "debe ser como máximo {le}"),
    "finite_number": Text("it must be a finite number", "debe ser un número finito"),
}
# By the first word of pydantic's error type.
_KINDS = {
    "float": Text("write a number such as 0.92, with no quotes", "escriba un número como 0.92, sin comillas"),
    "int": Text("write a whole number", "escriba un número entero"),
    "bool": Text("write true or false", "escriba true o false"),
    "string": Text("write text in quotes", "escriba un texto entre comillas"),
    "date": Text("write a date such as 2024-12-31", "escriba una fecha como 2024-12-31"),
    "tuple": Text("write a list in square brackets", "escriba una lista entre corchetes"),
    "model": Text("write a section with keys of its own", "escriba una sección con sus propias claves"),
}


def reason_for(error: dict[str, Any]) -> Text | str:
    """From one of the errors of pydantic's `ValidationError`."""
    context = error.get("ctx", {})
    if isinstance(context.get("error"), BadValue):
        return context["error"].reason
    if error["type"] == "literal_error":
        return Text(f"use {context['expected']}", f"use {context['expected'].replace(' or ', ' o ')}")
    known = _REASONS.get(error["type"]) or _KINDS.get(error["type"].partition("_")[0])
    return known.fill(**context) if known else error["msg"].removeprefix("Value error, ").rstrip(".")
