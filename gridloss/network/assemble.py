"""Layers with node ids become element tables with bus numbers. Nothing is traced yet."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from gridloss.arrays import with_columns
from gridloss.columns import controls
from gridloss.columns.layers import LINE_NUMBERS
from gridloss.columns.spec import MONTHLY_KWH
from gridloss.network.schema import BUS_COLUMNS, Net

_INJECTION = ["feeder", "phases", "level", "curve", "power_factor", "transformer", "kw", "kwh", *MONTHLY_KWH]
_LINE = ["feeder", "phases", "level", "conductor", "neutral", "structure", "length_m"]
_WINDINGS = ["clock", "centre_tap", "lv_phases", "i0_pct"]
_EQUIPMENT = ["feeder", "connection", "no_load_w", "load_loss_w"]
# The net has each of these only where its layer gives a value.
_IF_GIVEN = {
    "lines": ["in_parallel", "operable"],
    "sources": ["r1_ohm", "x1_ohm", "r0_ohm", "x0_ohm", "sc_mva", "x_r", "sc1_mva", "i3_ka", "i1_ka", "breaking_ka"],
    "switches": ["device", "rated_a", "breaking_ka", "operable"],
    "generators": ["installed_kw", "installed_kva", "stage", "machine", "storage_kw", "blocks", "between_phases"],
    "transformers": controls.names_of(*controls.TAP_CHANGER),
    "regulators": controls.names_of(*controls.REGULATOR_CONTROL),
    "capacitors": controls.names_of(controls.BETWEEN_PHASES, *controls.CAPACITOR_CONTROL),
    "customers": controls.names_of(controls.BETWEEN_PHASES, *controls.PHASE_SHARES, *controls.LOAD_MODEL),
}


def assemble(layers: Mapping[str, pd.DataFrame], frequency_hz: float) -> Net:
    """Rows keep their order, and regulators follow transformers. An element with no node gets a bus of its own."""
    ends = ("from_node", "to_node")

    def taken(layer: str, nodes: tuple[str, ...], columns: list[str]) -> pd.DataFrame:
        frame = layers[layer]
        given = [name for name in _IF_GIVEN.get(layer, []) if name in frame and frame[name].notna().any()]
        own = {"name" if name == "id" else name: _own(frame[name]) for name in ("id", *nodes, *columns, *given)}
        return pd.DataFrame(own, copy=False)

    transformers = taken(
        "transformers", ends, [*_EQUIPMENT, "phases", "kva", "kv_lv", "x_pct", "tap", "private", *_WINDINGS]
    )
    transformers["earth_ohm"] = layers["transformers"].reset_index(drop=True).get("earth_ohm", np.nan)
    regulators = taken("regulators", ends, [*_EQUIPMENT, "v_set_pu", "max_a", "reverse"])
    trafo = pd.concat([transformers.assign(kind="transformer"), regulators.assign(kind="regulator")], ignore_index=True)
    trafo["private"] = trafo["private"].astype("boolean").fillna(False).astype(bool)
    lines = layers["lines"]
    own_wire = [name for name in LINE_NUMBERS if name in lines and lines[name].notna().any()]
    net: Net = {
        "ext_grid": taken("sources", ("node",), ["kv", "v_pu", "wires"]).rename(columns={"v_pu": "vm_pu"}),
        "line": taken("lines", ends, [*_LINE, *own_wire]),
        "trafo": trafo,
        "switch": taken("switches", ends, ["feeder", "closed"]).astype({"closed": bool}).assign(et="b", phases="ABC"),
        "shunt": taken("capacitors", ("node",), ["feeder", "phases", "kvar", "on_time", "off_time"]).rename(
            columns={"on_time": "on_minute", "off_time": "off_minute"}
        ),
        "load": with_columns(taken("customers", ("node",), [*_INJECTION, "class"]), kva=np.nan),
        "sgen": taken("generators", ("node",), [*_INJECTION, "pmgd", "technology"]).astype({"pmgd": bool}),
    }
    net["ext_grid"]["feeder"] = net["ext_grid"]["name"]
    for table in ("load", "sgen"):
        net[table] = with_columns(net[table], p_mw=np.nan, q_mvar=np.nan, scaling=1.0)
    for table, layer in (("line", lines), ("trafo", layers["transformers"]), ("load", layers["customers"])):
        counted = np.zeros(len(net[table]), bool)
        counted[: len(layer)] = layer.get("phases_counted", False)
        net[table]["phases_assumed"] = net[table]["phases"].isna() | counted
    _set_stated_powers(net["load"], layers["customers"])
    for table in set(BUS_COLUMNS) - {"switch"}:
        net[table]["in_service"] = True
    if "normally_open" in lines:
        net["line"]["in_service"] = ~lines["normally_open"].astype("boolean").to_numpy(bool, na_value=False)
    _number_buses(net)
    net["f_hz"] = float(frequency_hz)
    return net


def _own(column: pd.Series) -> pd.Series:
    """A copy for the net. The bills are most of a country's layers and never change, so they are shared, read-only."""
    if column.name not in MONTHLY_KWH or column.dtype != float:
        return column.reset_index(drop=True)
    bills = column.to_numpy().view()
    bills.flags.writeable = False
    return pd.Series(bills, copy=False)


def _set_stated_powers(load: pd.DataFrame, customers: pd.DataFrame) -> None:
    """A customer with no bills draws its `load_kw`: at every hour or, like a street light, at its curve's peak."""
    stated = customers.reindex(columns=["load_kw", "kvar"]).reset_index(drop=True)
    # Beside a kvar, a column headed only "kW" is a load's power too.
    kw = stated["load_kw"].fillna(load["kw"].where(stated["kvar"].notna() & (load["class"] != "lighting")))
    if kw.isna().all():
        return
    kw = kw.where(load[["kwh", *MONTHLY_KWH]].isna().all(axis=1))
    load["p_mw"] = kw / 1000
    load["q_mvar"] = stated["kvar"].where(kw.notna()) / 1000
    has_curve = load["curve"].notna() | (load["class"] == "lighting")
    load["kw"] = load["kw"].where(kw.isna(), kw.where(has_curve))


def _number_buses(net: Net) -> None:
    places = [
        (table, written, column)
        for table, columns in BUS_COLUMNS.items()
        for written, column in zip(("node",) if len(columns) == 1 else ("from_node", "to_node"), columns, strict=True)
    ]
    nodes = [net[table].pop(written).to_numpy(object) for table, written, _ in places]
    numbers, names = pd.factorize(np.concatenate(nodes))
    loose = numbers < 0
    numbers[loose] = len(names) + np.arange(loose.sum())
    for (table, _, column), part in zip(places, np.split(numbers, np.cumsum([len(n) for n in nodes])), strict=False):
        net[table][column] = part
    net["bus"] = pd.DataFrame({"name": np.concatenate([names, np.full(loose.sum(), None)])})
