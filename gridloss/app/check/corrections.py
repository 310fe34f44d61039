"""The study's edits of the network and the warnings that it accepts, in words."""

from typing import Any

from gridloss.app.check.layers import TITLES
from gridloss.app.files.editing import Keys
from gridloss.app.files.labels import column_label, value_label
from gridloss.app.study_text import value_at
from gridloss.text import Text, some_of

_SET = Text("{layer}, {which}. {values}", "{layer}, {which}. {values}")
_ADDED = Text("{layer}: one is added. {values}", "{layer}: se agrega un elemento. {values}")
_LEFT_OUT = Text("{layer}, {which}: left out", "{layer}, {which}: se omite")
_ALL = Text("all", "todos")
_ACCEPTED = Text("Accepted: {code}{which}. {reason}", "Aceptado: {code}{which}. {reason}")


def corrections_of(keys: Keys) -> list[tuple[Text, tuple[str, ...], int]]:
    """Each with the list that it is in, and its place there."""
    edits = enumerate(value_at(keys, "network.edits", []))
    accepted = enumerate(keys.get("accept", []))
    return [
        *((_edit(edit), ("network", "edits"), place) for place, edit in edits),
        *((_acceptance(entry), ("accept",), place) for place, entry in accepted),
    ]


def _edit(edit: Keys) -> Text:
    layer = TITLES.get(edit["layer"], edit["layer"])
    if "add" in edit:
        return _ADDED.fill(layer=layer, values=_values(edit["add"]))
    where = edit.get("where", {})
    which = _names(where["id"]) if list(where) == ["id"] else _values(where) if where else _ALL
    if edit.get("remove"):
        return _LEFT_OUT.fill(layer=layer, which=which)
    return _SET.fill(layer=layer, which=which, values=_values(edit["set"]))


def _acceptance(entry: Keys) -> Text:
    which = entry.get("id") or entry.get("feeder")
    return _ACCEPTED.fill(code=entry["code"], which=f" ({_names(which)})" if which else "", reason=entry["reason"])


def _values(values: Keys) -> Text:
    pairs = [(column_label(name), _value(name, value)) for name, value in values.items()]
    return Text(
        "; ".join(f"{label.en}: {value.en}" for label, value in pairs),
        "; ".join(f"{label.es}: {value.es}" for label, value in pairs),
    )


def _value(name: str, value: Any) -> Text:
    if isinstance(value, bool):
        return value_label((("closed", "open") if name == "closed" else ("true", "false"))[not value])
    return value_label(_names(value))


def _names(value: Any) -> str:
    return some_of(value if isinstance(value, list) else [value])
