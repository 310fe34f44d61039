"""The one place where text becomes markup. Whatever is not already `Markup` is escaped."""

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from markupsafe import Markup, escape

from gridloss.columns.results import Label, Words, label_of, say
from gridloss.settings.map import MapSettings
from gridloss.text import Language
from gridloss.write.units import Units


@dataclass(frozen=True)
class Translator:
    """The language that a section is written in, the labels of its columns, and the page's units and own background."""

    language: Language
    labels: Mapping[str, Label]
    units: Units = Units()
    background: MapSettings = field(default_factory=MapSettings)

    def __call__(self, words: Words) -> str:
        return say(words, self.language)

    def label(self, column: object, own: Mapping[str, Label]) -> Label:
        return label_of(column, own if column in own else self.labels)


def tag(name: str, /, *content: str | Iterable[str], **attributes: Any) -> Markup:
    """An element. `class_` and `data_key` give `class` and `data-key`; None and False leave an attribute out."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{"" if value is True else escape(value)}"'
        for key, value in attributes.items()
        if value is not None and value is not False
    )
    if name in ("input", "meta", "link"):
        return Markup(f"<{name}{written}>")
    inner = "".join(escape(item) for part in content for item in ([part] if isinstance(part, str) else part))
    return Markup(f"<{name}{written}>{inner}</{name}>")


def data(value: Any) -> Markup:
    """JSON for the page's scripts, which no text inside it can end."""
    text = json.dumps(value, separators=(",", ":"), ensure_ascii=False, allow_nan=False).replace("<", "\\u003c")
    return tag("script", Markup(text), type="application/json")


def with_code(text: str) -> Markup:
    """A message, with what it puts between backticks set as code."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text))))


def figure(title: str, *content: str, notes: Iterable[str] = (), kind: str) -> Markup:
    """A table, chart or map, with its title above and its notes below."""
    caption = tag("figcaption", title) if title else ""
    return tag(
        "figure",
        caption,
        *content,
        (tag("p", with_code(note), class_="caption") for note in notes if note),
        class_=kind,
    )
