"""`network.edits` on a whole model. They are applied to its layers, and what changed there is carried to its tables."""

from collections.abc import Callable, Sequence

import geopandas as gpd
import pandas as pd

from gridloss.columns.controls import CAPACITOR_CONTROL, names_of
from gridloss.columns.layers import LAYERS, LINE_NUMBERS
from gridloss.columns.spec import MONTHLY_KWH
from gridloss.countries import Country
from gridloss.findings import Findings, Kind
from gridloss.network.schema import Net
from gridloss.read.gis.edits import apply_edits
from gridloss.read.models.edits import branches, injections
from gridloss.read.models.edits.change import TABLE_OF, Change, differences
from gridloss.read.models.edits.placing import add_elements, make_switches_real, remove_elements
from gridloss.read.models.edits.supply import follow_supply
from gridloss.settings.network import Edit
from gridloss.text import some_of

NOT_IN_MODEL = Kind(
    "network_key_unused",
    "error",
    "In a whole model, an edit of `{edited}` cannot use `{name}`. It can set: {known}. Make any other change in the "
    "model itself.",
    "En un modelo completo, un cambio de `{edited}` no puede usar `{name}`. Puede asignar: {known}. Haga cualquier "
    "otro cambio en el propio modelo.",
)

_OF_A_PLANT = "pmgd technology curve kw installed_kw installed_kva power_factor stage machine storage_kw blocks"
# By layer, the columns that say what an element is, and leave the model's own snapshot as it was.
_DESCRIBING = {
    "customers": ["class", "curve"],
    "generators": _OF_A_PLANT.split(),
    "sources": ["sc_mva", "x_r", "sc1_mva", "breaking_ka"],
    "switches": ["device", "rated_a", "breaking_ka", "operable"],
    "lines": ["max_a", "operable"],
    "regulators": ["max_a"],
}
_CONNECTED = ["node", "phases", "between_phases"]
_ELECTRICAL = {
    "customers": [*_CONNECTED, "level", "power_factor", "load_kw", "kvar", "kwh", *MONTHLY_KWH],
    "generators": [*_CONNECTED, "level", "kwh", *MONTHLY_KWH],
    "capacitors": [*_CONNECTED, "kvar", "on_time", "off_time", *names_of(*CAPACITOR_CONTROL)],
    "sources": ["v_pu"],
    "switches": ["closed"],
    "lines": ["normally_open", "phases", "length_m", "conductor", "neutral", "structure", *LINE_NUMBERS],
    "transformers": ["phases", "kva", "no_load_w", "load_loss_w", "x_pct", "i0_pct", "tap"],
}
# What only a new element may state.
_OF_NEW = {
    "customers": ["line_id", "transformer", "kw"],
    "generators": ["line_id", "transformer"],
    "capacitors": ["line_id"],
    "switches": ["from_node", "to_node", "line_id"],
    "lines": ["from_node", "to_node", "level"],
    "transformers": ["from_node", "to_node", "connection", "clock", "kv_lv", "private"],
}
_CARRIERS: dict[str, Callable[[Change], None]] = {
    "sources": injections.carry_sources,
    "lines": branches.carry_lines,
    "transformers": branches.carry_transformers,
    "switches": Change.copy_all,
    "regulators": Change.copy_all,
    "capacitors": injections.carry_capacitors,
    "customers": injections.carry_customers,
    "generators": injections.carry_generators,
}


def edited_model(
    model: Net,
    layers: dict[str, gpd.GeoDataFrame],
    edits: Sequence[Edit],
    usual_crs: str | int | None,
    country: Country,
    findings: Findings,
) -> Net:
    """`layers` show all of the model, and are what the edits choose their elements from."""
    for number, edit in enumerate(edits, start=1):
        _check_columns(edit, f"network.edits.{number}", findings)
    edited = {name: _plain(layer) for name, layer in layers.items()}
    apply_edits(edited, edits, findings, layers["lines"].crs, usual_crs)
    findings.refuse_if_errors()

    net: Net = {name: value.copy() if isinstance(value, pd.DataFrame) else value for name, value in model.items()}
    changed = {name: differences(layers[name], edited[name]) for name in TABLE_OF}
    gone = {name: layers[name]["id"][~layers[name]["id"].isin(edited[name]["id"])] for name in TABLE_OF}
    make_switches_real(net, [*changed["switches"].index, *gone["switches"]])
    remove_elements(net, gone)
    add_elements(net, layers, edited, country, findings)
    findings.refuse_if_errors()
    for name, carry in _CARRIERS.items():
        if len(changed[name]):
            carry(Change.of(net, name, edited, changed[name], findings))
    if not all(edit.set and edit.set.keys() <= set(_DESCRIBING.get(edit.layer, ())) for edit in edits):
        follow_supply(net, model, findings)
        net["ext_grid"] = net["ext_grid"].drop(columns="own_loss_kw", errors="ignore")
    findings.refuse_if_errors()
    return net


def _plain(layer: pd.DataFrame) -> pd.DataFrame:
    frame = pd.DataFrame(layer).copy()
    if "geometry" in frame:
        frame["geometry"] = pd.Series(layer["geometry"].to_numpy(), frame.index, object)
    return frame


def _check_columns(edit: Edit, place: str, findings: Findings) -> None:
    if edit.layer not in LAYERS or (edit.add and edit.layer not in TABLE_OF):  # new conductors and structures
        return
    known = [*_DESCRIBING.get(edit.layer, ()), *_ELECTRICAL.get(edit.layer, ())]
    allowed = {*known, "id", "feeder", *_OF_NEW.get(edit.layer, ())} if edit.add else set(known)
    refused = [name for name in (*edit.set, *edit.add) if name in LAYERS[edit.layer].by_name and name not in allowed]
    if edit.layer not in _OF_NEW and (edit.add or edit.remove):
        refused = ["add" if edit.add else "remove"]
    for name in refused:
        listed = some_of([name for name in known if name not in MONTHLY_KWH], 30) or "-"
        findings.add(NOT_IN_MODEL, "study", place, edited=edit.layer, name=name, known=listed)
