"""Text and numbers in the two languages that users read."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Number
from string import Formatter
from typing import Any, Literal

Language = Literal["en", "es"]

_SPANISH_MARKS = str.maketrans(",.", ".,")


@dataclass(frozen=True)
class Text:
    """One phrase in English and Spanish. Either may be a `str.format` template."""

    en: str
    es: str

    def __call__(self, language: Language, /, **values: Any) -> str:
        """The phrase in `language`. Numbers take its marks, and a value that is a `Text` is translated too."""
        template: str = getattr(self, language)
        return _FORMATTERS[language].vformat(template, (), values) if values else template

    def fill(self, **values: Any) -> "Text":
        """Both languages with their fields filled in."""
        return Text(self("en", **values), self("es", **values))


def format_number(value: Any, spec: str, language: Language) -> str:
    """`format(value, spec)`, with a decimal comma and a point for thousands in Spanish."""
    written = format(value, spec)
    return written.translate(_SPANISH_MARKS) if language == "es" else written


def without_accents(text: str) -> str:
    """Turns "Ñuñoa" into "Nunoa". Look-alike characters become their plain form too, as ² becomes 2."""
    return "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))


class ShortList(str):
    """The text of a list that was cut short. `names` has all of it."""

    names: tuple[str, ...] = ()


def some_of(names: Iterable[Any], most: int = 5) -> str:
    """The first few names, for a message that would otherwise list thousands."""
    listed = [str(name) for name in names]
    rest = f" (+{len(listed) - most})" if len(listed) > most else ""
    short = ShortList(", ".join(listed[:most]) + rest)
    short.names = tuple(listed)
    return short


def on_one_line(text: str) -> str:
    """For a comment in a study: a user's text must not end it, and start a line of its own."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


class _LanguageFormatter(Formatter):
    def __init__(self, language: Language) -> None:
        self.language = language

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Text):
            return value(self.language)
        if isinstance(value, Number):
            return format_number(value, format_spec, self.language)
        return format(value, format_spec)


_FORMATTERS = {"en": _LanguageFormatter("en"), "es": _LanguageFormatter("es")}
