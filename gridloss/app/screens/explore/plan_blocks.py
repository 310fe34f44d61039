"""What the planner's view shows of a plan: its totals, its feeders, one element, its edits and its map."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from gridloss.analyses.losses.report.elements import map_layers as loss_layers
from gridloss.analyses.losses.results import ELEMENTS, TABLES
from gridloss.app.exploring.planner import FIGURE, Plan, is_closed
from gridloss.app.exploring.scenarios import Keys
from gridloss.columns.results import Label, label_of
from gridloss.output import Figure, StudyOutput
from gridloss.text import Text, some_of
from gridloss.write.numbers import number
from gridloss.write.report.blocks import Block, Colour, KeyFigures, MapLayer, Paragraph, Table

KINDS = {
    "switches": Text("Switch", "Seccionador"),
    "capacitors": Text("Capacitor", "Condensador"),
    "transformers": Text("Transformer", "Transformador"),
    "regulators": Text("Regulator", "Regulador"),
    "lines": Text("Line", "Línea"),
    "generators": Text("Generator", "Generador"),
    "sources": Text("Feeder head", "Cabecera"),
}
_CHANGE = Label("Change in losses", "Cambio de las pérdidas", "kWh", 0)
_PEAK_CHANGE = Text("Change at peak", "Cambio en la máxima")
_HELD = Text(
    "Every load draws what it did in the study, hour by hour.",
    "Cada carga consume lo mismo que en el estudio, hora a hora.",
)
_NO_FLOW = Text("No source supplies it, or it is open.", "Ninguna fuente lo alimenta, o está abierto.")
_IS_OPEN = Text("It is open.", "Está abierto.")
_IS_CLOSED = Text("It is closed.", "Está cerrado.")
_HEADERS = {
    "quantity": Label("", ""),
    "before": Label("Study", "Estudio"),
    "after": Label("Changed", "Con cambios"),
    "change": Label("Difference", "Diferencia"),
}
_OF_ELEMENT = ("loss_kwh", "at_peak_kw", "loading_max_pct", "v_min_pu", "v_max_pu")
_ABOUT_ELEMENT = ("feeder", "conductor", "phases", "length_m", "kva", "kvar", "kw")
_OF_FEEDER = {**ELEMENTS, **TABLES["feeders"].columns}
_OPENED = Text("Open {ids}", "Abrir {ids}")
_CLOSED = Text("Close {ids}", "Cerrar {ids}")
_NEW_CONDUCTOR = Text("{conductor} on {ids}", "{conductor} en {ids}")
_NEW_CAPACITOR = Text("New capacitor {id}, {kvar:,g} kvar", "Condensador nuevo {id}, {kvar:,g} kvar")
_RESIZED = Text("Capacitor {ids} to {kvar:,g} kvar", "Condensador {ids} a {kvar:,g} kvar")
_REMOVED = Text("Remove {ids}", "Quitar {ids}")
_OPEN_SWITCHES = Text("Open switches", "Seccionadores abiertos")
_CLOSED_SWITCHES = Text("Closed switches", "Seccionadores cerrados")
_DEAD_LINES = Text("Open or unsupplied lines", "Líneas abiertas o sin suministro")
_MOST_SWITCHES_AT_FIRST = 300


def totals(shown: Plan) -> Iterator[Block]:
    loss, peak = (shown.answer.figure(key) for key in (FIGURE, "loss_at_peak_kw"))
    if not shown.edits:
        yield KeyFigures([loss, peak])
        return
    change, at_peak = (figure.value - shown.base.figure(figure.key).value for figure in (loss, peak))
    changes = [Figure("change_kwh", _CHANGE.text, change, "kWh"), Figure("change_kw", _PEAK_CHANGE, at_peak, "kW", 2)]
    yield KeyFigures([loss, *changes])


def feeders(shown: Plan) -> Iterator[Block]:
    """Those that the edits change."""
    for name, row in shown.by_feeder().iterrows():
        before, after = row["before"], row["after"]
        if not np.allclose(before, after, rtol=1e-9, equal_nan=True):
            known = [column for column in before.index if before[column] or after[column]]
            yield replace(_compared(before[known], after[known], _OF_FEEDER), title=str(name))
    yield Paragraph(_HELD, "note")


def title_of(layer: str, id: str) -> Text:
    return Text("{kind} {id}", "{kind} {id}").fill(kind=KINDS[layer], id=id)


def element(shown: Plan, layer: str, id: str) -> Iterator[Block]:
    before, after = shown.figures_of(layer, id)
    stated = shown.element(layer, id)
    assert stated is not None
    about = stated if after is None else after
    yield Paragraph(
        _joined([_stated(label_of(name, ELEMENTS), about[name]) for name in _ABOUT_ELEMENT if _has(about, name)])
    )
    if layer == "switches":
        yield Paragraph(_IS_CLOSED if is_closed(layer, stated) else _IS_OPEN)
    elif after is None:
        yield Paragraph(_NO_FLOW, "warning")
    if (known := before if after is None else after) is not None:
        names = [name for name in _OF_ELEMENT if name in known]
        earlier, now = (pd.Series(np.nan, names) if row is None else row[names] for row in (before, after))
        table = _compared(earlier, now, ELEMENTS)
        yield table if shown.edits else replace(table, frame=table.frame[["quantity", "before"]])


def described(edit: Keys) -> Text:
    wanted = edit.get("where", {}).get("id", [])
    ids = some_of(wanted if isinstance(wanted, list) else [wanted], 2)
    changed = edit.get("set", {})
    if edit["layer"] == "capacitors" and {"id", "kvar"} <= edit.get("add", {}).keys():
        return _NEW_CAPACITOR.fill(id=edit["add"]["id"], kvar=edit["add"]["kvar"])
    if ids and edit.get("remove"):
        return _REMOVED.fill(ids=ids)
    if ids and changed.keys() == {"conductor"}:
        return _NEW_CONDUCTOR.fill(conductor=changed["conductor"], ids=ids)
    if ids and changed.keys() == {"kvar"}:
        return _RESIZED.fill(kvar=changed["kvar"], ids=ids)
    if ids and changed in ({"closed": True}, {"normally_open": False}):
        return _CLOSED.fill(ids=ids)
    if ids and changed in ({"closed": False}, {"normally_open": True}):
        return _OPENED.fill(ids=ids)
    # One that was written by hand.
    return Text(str(edit), str(edit))


def map_layers(shown: Plan) -> list[MapLayer]:
    """The report's layers of the flows, with the switches and with what is open or cut off."""
    layers = []
    for layer in loss_layers(StudyOutput(shown.answer.result.study, layers=shown.solved)):
        if shown.edits and layer.colours and "change_kwh" in layer.frame:
            colours = [*layer.colours, Colour("change_kwh", worst="low")]
            layer = replace(layer, colours=colours, labels={**layer.labels, "change_kwh": _CHANGE})
        layers.append(layer)
    lines, switches = (shown.network[name].assign(layer=name) for name in ("lines", "switches"))
    dead = lines[~lines["id"].isin(shown.solved["lines"]["id"])] if "lines" in shown.solved else lines
    closed = switches["closed"].fillna(True).astype(bool)
    few = closed.sum() <= _MOST_SWITCHES_AT_FIRST
    return [
        *layers,
        MapLayer(_OPEN_SWITCHES, _unfiltered(switches[~closed]), hover=["id"], symbol="square", colour=2),
        MapLayer(_CLOSED_SWITCHES, _unfiltered(switches[closed]), hover=["id"], symbol="square", size=0.6, visible=few),
        MapLayer(_DEAD_LINES, _unfiltered(dead), hover=["id", "conductor"]),
    ]


def _unfiltered(layer: pd.DataFrame) -> pd.DataFrame:
    """The feeder that a file gives an open point is only one of its two."""
    return layer.drop(columns="feeder", errors="ignore")


def _compared(before: pd.Series, after: pd.Series, labels: dict[str, Label]) -> Table:
    def cell(value: float, label: Label) -> Text:
        return Text(*(number(value, label.decimals or 0, language) for language in ("en", "es")))

    rows = []
    for name in before.index:
        label = labels[name]
        amounts = (before[name], after[name], after[name] - before[name])
        rows.append([Text(label.header("en"), label.header("es")), *(cell(value, label) for value in amounts)])
    return Table("", pd.DataFrame(rows, columns=list(_HEADERS)), _HEADERS)


def _has(row: pd.Series, name: str) -> bool:
    return name in row and pd.notna(row[name])


def _stated(label: Label, value: object) -> Text:
    if isinstance(value, str):
        return Text("{name} {value}", "{name} {value}").fill(name=label.text, value=value)
    return Text("{value:,.0f} {unit}", "{value:,.0f} {unit}").fill(value=value, unit=label.unit)


def _joined(parts: list[Text]) -> Text:
    return Text(" · ".join(part.en for part in parts), " · ".join(part.es for part in parts))
