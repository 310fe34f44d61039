"""What a user types in a form's field, as a value of the study; and the reverse."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from gridloss.app.refusals import Refused
from gridloss.text import Language, Text

_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
_MAY_BE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")

_AMBIGUOUS = Text(
    "{typed} can be read in two ways. Write {whole} for thousands, or {typed}0 for decimals.",
    "{typed} se puede leer de dos maneras. Escriba {whole} si son miles, o {typed}0 si son decimales.",
)
_NOT_A_NUMBER = Text(
    "{typed} is not a number. Write it with no unit and no mark for thousands.",
    "{typed} no es un número. Escríbalo sin unidad y sin separador de miles.",
)
_NOT_A_DATE = Text("Write {typed} as a date such as 2025-12-31.", "Escriba {typed} como una fecha: 2025-12-31.")
_NOT_PAIRS = Text(
    "Write each as name = value, with semicolons between them and each name once.",
    "Escriba cada uno como nombre = valor, separados por punto y coma y sin repetir nombres.",
)


def members(annotation: Any) -> Iterator[Any]:
    """The types that a key may have, but for `None`."""
    origin = get_origin(annotation)
    if origin is Annotated:
        yield from members(get_args(annotation)[0])
    elif origin in (Union, UnionType):
        for member in get_args(annotation):
            yield from members(member)
    elif annotation is not NoneType:
        yield annotation


def content_of(annotation: Any, *containers: type) -> Any:
    """The type of the entries, if the key may be one of those containers."""
    for member in members(annotation):
        if get_origin(member) in containers:
            return get_args(member)[1 if get_origin(member) is dict else 0]
    return None


def parse(typed: str, annotation: Any, language: Language, is_small: bool = False) -> Any:
    """`None` for an empty field. A list is written "1; 2; 3", and a table "a = 1; b = 1 2 3".

    A key that `is_small` cannot reach a thousand, so that 1,025 has one reading.
    """
    typed = typed.strip()
    kinds = list(members(annotation))
    words = [word for kind in kinds if get_origin(kind) is Literal for word in get_args(kind)]
    is_scalar = any(get_origin(kind) not in (dict, list, tuple, Literal) for kind in kinds)
    if not typed or typed in words:
        return typed or None
    by_name = content_of(annotation, dict)
    if by_name and ("=" in typed or not is_scalar):
        return _table(typed, by_name, language)
    listed = content_of(annotation, list, tuple)
    if listed:
        separator = ";" if str in members(listed) else r"[;,]?\s+|;"
        entries = [parse(entry, listed, language) for entry in re.split(separator, typed) if entry.strip()]
        return entries[0] if is_scalar and len(entries) == 1 else entries
    return _scalar(typed, kinds, language, is_small)


def written(value: Any, language: Language, separator: str = "; ") -> str:
    """A value as `parse` reads it back."""
    if value is None:
        return ""
    if isinstance(value, dict):
        return "; ".join(f"{name} = {written(each, language, ' ')}" for name, each in value.items())
    if isinstance(value, list | tuple):
        return separator.join(written(each, language) for each in value)
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, float):
        return str(value)
    number = repr(value).removesuffix(".0")
    if language == "es":
        return number.replace(".", ",") + "0" * bool(_MAY_BE_THOUSANDS.fullmatch(number))
    return number


def can_be_typed(value: Any, annotation: Any) -> bool:
    """Not so a table that would come back changed, as one whose names hold a semicolon would."""
    try:
        return not (value and isinstance(value, dict)) or parse(written(value, "en"), annotation, "en") == value
    except Refused:
        return False


def _table(typed: str, annotation: Any, language: Language) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for pair in filter(str.strip, typed.split(";")):
        name, _, value = (part.strip() for part in pair.partition("="))
        if not name or not value or name in table:
            raise Refused(_NOT_PAIRS)
        table[name] = parse(value, annotation, language)
    return table


def _scalar(typed: str, kinds: list[Any], language: Language, is_small: bool) -> Any:
    if date in kinds:
        with suppress(ValueError):
            return date.fromisoformat(typed)
        raise Refused(_NOT_A_DATE.fill(typed=typed))
    if bool in kinds and typed.lower() in ("true", "false"):
        return typed.lower() == "true"
    is_code = str in kinds and re.match(r"0\d", typed)  # an id keeps its leading zeros
    if (float in kinds or int in kinds) and _NUMBER.fullmatch(typed) and not is_code:
        return _number(typed, language, is_small)
    if str in kinds:
        return typed
    raise Refused(_NOT_A_NUMBER.fill(typed=typed))


def _number(typed: str, language: Language, is_small: bool) -> float:
    """Spanish is written with a decimal comma in some countries and with a point in others, so both are taken."""
    is_english_point = language == "en" and "." in typed
    if _MAY_BE_THOUSANDS.fullmatch(typed) and not (is_small or is_english_point):
        raise Refused(_AMBIGUOUS.fill(typed=typed, whole=re.sub("[.,]", "", typed)))
    return int(typed) if typed.lstrip("+-").isdigit() else float(typed.replace(",", "."))
