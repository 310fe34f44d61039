"""Makes a `pandapowerNet` that `runpp` solves and `to_json` saves."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import geopandas as gpd
import numpy as np
import pandapower as pp
import pandas as pd
import shapely

from gridloss.columns.spec import MONTHLY_KWH
from gridloss.formulas import MOST_STEPS, STEP_PU, tan_phi
from gridloss.network.places import node_places
from gridloss.network.schema import LAYER_OF, OTHER_BUS_COLUMNS, TABLES, Net, mean_kw
from gridloss.version import FORMAT_KEY, NETWORK_FORMAT

_REGULATOR_TAPS = {
    "tap_side": "lv",
    "tap_neutral": 0.0,
    "tap_min": -float(MOST_STEPS),
    "tap_max": float(MOST_STEPS),
    "tap_step_percent": 100 * STEP_PU,
    "tap_pos": 0.0,
    "tap_changer_type": "Ratio",
}
# Each bulk function, and the columns that it takes first.
_MAKERS: dict[str, tuple[Callable[..., Any], tuple[str, ...]]] = {
    "line": (
        pp.create_lines_from_parameters,
        ("from_bus", "to_bus", "length_km", "r_ohm_per_km", "x_ohm_per_km", "c_nf_per_km", "max_i_ka"),
    ),
    "trafo": (
        pp.create_transformers_from_parameters,
        ("hv_bus", "lv_bus", "sn_mva", "vn_hv_kv", "vn_lv_kv", "vkr_percent", "vk_percent", "pfe_kw", "i0_percent"),
    ),
    "switch": (partial(pp.create_switches, et="b"), ("bus", "element")),
    "shunt": (pp.create_shunts, ("bus", "q_mvar")),
    "load": (pp.create_loads, ("bus", "p_mw")),
    "sgen": (pp.create_sgens, ("bus", "p_mw")),
}


def to_pandapower(
    net: Net, layers: Mapping[str, gpd.GeoDataFrame] | None = None, power_factor: float = 1.0, name: str = ""
) -> pp.pandapowerNet:
    """Loads and generators are at their mean power, and regulators at neutral. `layers` give the geodata."""
    tables = _completed(net, power_factor)
    made = pp.create_empty_network(name=name, f_hz=net["f_hz"], add_stdtypes=False)
    pp.create_buses(made, len(tables["bus"]), tables["bus"]["vn_kv"].to_numpy(), index=tables["bus"].index)
    for index, bus in tables["ext_grid"]["bus"].items():
        pp.create_ext_grid(made, bus, index=index)
    for table, (make, columns) in _MAKERS.items():
        if len(frame := tables[table]):
            make(made, *(frame[column].to_numpy() for column in columns), index=frame.index)
    for table in TABLES:
        for column, values in tables[table].items():
            known = made[table].get(column)
            made[table][column] = values if known is None or values.isna().any() else values.astype(known.dtype)
    regulators = made.trafo.index[tables["trafo"]["kind"] == "regulator"]
    for column, value in _REGULATOR_TAPS.items() if len(regulators) else ():
        made.trafo[column] = made.trafo.get(column, pd.Series(index=made.trafo.index)).astype(
            object if isinstance(value, str) else float
        )
        made.trafo.loc[regulators, column] = value
    for table in OTHER_BUS_COLUMNS.keys() & net.keys():
        made[table] = net[table].reindex(columns=made[table].columns.union(net[table].columns, sort=False))
    if layers is not None and layers["lines"].crs is not None:
        _add_geodata(made, layers)
    made["user_pf_options"] = dict(net.get("user_pf_options", {}))
    made[FORMAT_KEY] = NETWORK_FORMAT
    return made


def _completed(net: Net, power_factor: float) -> dict[str, pd.DataFrame]:
    """With a value wherever pandapower needs one. What no source reaches has no voltage of its own, and takes 1 kV."""
    tables = {table: net[table].copy() for table in TABLES}
    for table, columns in {
        "bus": ["vn_kv"],
        "trafo": ["vn_hv_kv", "vn_lv_kv"],
        "shunt": ["vn_kv"],
        "line": ["length_km"],
    }.items():
        tables[table][columns] = tables[table][columns].fillna(1.0)
    tables["line"]["c_nf_per_km"] = tables["line"]["c_nf_per_km"].fillna(0.0)
    # runpp starts from a DC flow, which divides by the reactance.
    tables["line"]["x_ohm_per_km"] = tables["line"]["x_ohm_per_km"].replace(0, 1e-7)
    for table, usual_factor in (("load", power_factor), ("sgen", 1.0)):
        frame = tables[table]
        kw = mean_kw(frame)
        if table == "load":
            # A street light burns half of the time, and a transformer that stands for its customers takes their share.
            unbilled = frame[["p_mw", "kwh", *MONTHLY_KWH]].isna().all(axis=1)
            kw = np.where(unbilled, frame["kw"].fillna(0) / 2, kw)
            shares = frame["kva"] / frame.groupby("feeder", dropna=False)["kva"].transform("sum")
            unused = pd.Series(kw * (frame["scaling"] == 0)).groupby(frame["feeder"], dropna=False).transform("sum")
            kw = np.where(frame["kva"].notna() & frame["p_mw"].isna(), shares * unused, kw)
        factor = frame["power_factor"].astype(float).fillna(usual_factor).replace(0, 1)
        frame["p_mw"] = kw / 1000
        frame["q_mvar"] = frame["q_mvar"].fillna(frame["p_mw"] * tan_phi(factor))
    return tables


def _add_geodata(made: pp.pandapowerNet, layers: Mapping[str, gpd.GeoDataFrame]) -> None:
    """GeoJSON in degrees, as pandapower keeps it, for buses and lines."""
    lines = layers[LAYER_OF["line"]]
    shapes = {"bus": node_places(layers), "line": lines.geometry.set_axis(lines["id"])}
    for table, by_name in shapes.items():
        placed = by_name.reindex(made[table]["name"].to_numpy()).to_crs(4326).to_numpy()
        made[table]["geo"] = shapely.to_geojson(shapely.transform(placed, lambda points: points.round(8)))
