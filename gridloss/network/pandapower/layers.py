"""A whole model seen as layers: for the map, and for analyses that need places but no flow."""

from collections.abc import Iterator, Mapping

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gridloss.findings import Findings, Kind
from gridloss.network.pandapower.adopt import SWITCH_AT
from gridloss.network.schema import BUS_COLUMNS, LAYER_OF, LV_LIMIT_KV, Net, mean_kw
from gridloss.network.tree import bus_positions, find_tree

PLACES_ASSUMED = Kind(
    "pandapower_places",
    "note",
    "Its coordinates have no reference system, and are taken as {unit}. Set network.crs if they are something else.",
    "Sus coordenadas no tienen sistema de referencia y se toman como {unit}. Indique network.crs si son otra cosa.",
)
# A drawing's coordinates can fall within the range of degrees too, but would span a continent.
_WIDEST_DEGREES = 3


def layers_of(
    net: Net, empty: Mapping[str, gpd.GeoDataFrame], crs: str | int | None, findings: Findings, whole: bool = False
) -> dict[str, gpd.GeoDataFrame]:
    """`empty` are layers with the right columns and no rows.

    The `whole` model also has the lines that are out of service, and the closed switches at the ends of lines.
    """
    bus, line, trafo = net["bus"], net["line"], net["trafo"]
    points, drawn = (
        shapely.from_geojson(frame["geo"].astype(object).where(frame["geo"].notna(), None), "ignore")
        for frame in (bus, line)
    )
    ends = np.column_stack([points[bus_positions(net, "line", column)] for column in BUS_COLUMNS["line"]])
    drawn = np.where(shapely.is_geometry(drawn), drawn, shapely.shortest_line(ends[:, 0], ends[:, 1]))
    shapes = _in_metres(gpd.GeoSeries(np.concatenate([points, drawn])), crs, findings)

    tree, names, kv = find_tree(net), bus["name"].to_numpy(), bus["vn_kv"].to_numpy()
    head = dict(zip(bus_positions(net, "ext_grid"), net["ext_grid"]["name"], strict=True))
    feeder = pd.Series(tree.root).map(head).astype(object).replace({np.nan: None}).to_numpy()
    rating = trafo["sn_mva"] * 1000
    own: dict[str, dict[str, object]] = {
        "ext_grid": {"kv": kv[bus_positions(net, "ext_grid")], "v_pu": net["ext_grid"]["vm_pu"]},
        "line": {"conductor": _conductor_names(line), "length_m": line["length_km"] * 1000},
        "trafo": {
            "kva": rating,
            "kv_lv": kv[bus_positions(net, "trafo", "lv_bus")] / np.where(trafo["connection"] == "single", 3**0.5, 1),
            "tap": (trafo["vn_lv_kv"] / kv[bus_positions(net, "trafo", "lv_bus")])
            / (trafo["vn_hv_kv"] / kv[bus_positions(net, "trafo", "hv_bus")]),
            "no_load_w": trafo["pfe_kw"] * 1000,
            "load_loss_w": trafo["vkr_percent"] * rating * 10,
            "x_pct": np.sqrt((trafo["vk_percent"] ** 2 - trafo["vkr_percent"] ** 2).clip(lower=0)),
        },
        "shunt": {"kvar": -net["shunt"]["q_mvar"] * 1000},
    }
    for table in ("load", "sgen"):
        frame, level = net[table], np.where(kv[bus_positions(net, table)] > LV_LIMIT_KV, "mv", "lv")
        kwh = frame["kwh"].where(frame["p_mw"].isna(), mean_kw(frame) * 8760)
        own[table] = {"kwh": kwh, "level": frame["level"].where(frame["level"].notna(), level)}
    load = net["load"]
    drawn_factor = (load["p_mw"].abs() / np.hypot(load["p_mw"], load["q_mvar"])).clip(lower=0.05)
    own["load"]["power_factor"] = drawn_factor.fillna(load["power_factor"])

    layers = dict(empty)
    for table, columns in BUS_COLUMNS.items():
        at = [bus_positions(net, table, column) for column in columns]
        nodes = dict(
            zip(("node",) if len(at) == 1 else ("from_node", "to_node"), (names[end] for end in at), strict=True)
        )
        frame = net[table].assign(id=net[table]["name"], feeder=feeder[at[0]], **nodes, **own.get(table, {}))
        frame["geometry"] = shapes.to_numpy()[len(bus) + np.arange(len(line)) if table == "line" else at[0]]
        if whole and table == "line":
            frame = every_line = frame.assign(normally_open=~frame["in_service"])
        elif whole and table == "switch":
            frame = pd.concat([frame, *_switches_on(every_line)])
        elif table != "switch":
            frame = frame[frame["in_service"]]
        parts = {LAYER_OF[table]: frame[frame["kva"].isna()] if table == "load" else frame}
        if table == "trafo":
            parts = {f"{kind}s": frame[frame["kind"] == kind] for kind in ("transformer", "regulator")}
        layers |= {name: _like(empty[name], part, shapes.crs) for name, part in parts.items()}
    constants = {f"{name}_km": line[f"{name}_per_km"] for name in ("r_ohm", "x_ohm", "r0_ohm", "x0_ohm", "c_nf")}
    conductors = pd.DataFrame({"id": own["line"]["conductor"], "max_a": line["max_i_ka"] * 1000, **constants})
    layers["conductors"] = _like(empty["conductors"], conductors.drop_duplicates("id"), None)
    return layers


def _switches_on(lines: pd.DataFrame) -> Iterator[pd.DataFrame]:
    for column in lines.columns.intersection(list(SWITCH_AT.values())):
        own = lines[lines[column].notna()]
        if len(own):
            yield own[["feeder", "from_node", "to_node"]].assign(id=own[column], line_id=own["id"], closed=True)


def _conductor_names(line: pd.DataFrame) -> pd.Series:
    """A name for each set of constants."""
    names = line["conductor"].fillna("conductor").astype(str)
    kind = line.groupby([names, "r_ohm_per_km", "x_ohm_per_km", "r0_ohm_per_km"], dropna=False).ngroup()
    return names.where(kind.groupby(names).transform("nunique") == 1, names + " " + kind.astype(str))


def _like(empty: pd.DataFrame, frame: pd.DataFrame, crs: object) -> pd.DataFrame:
    columns = {}
    for name, dtype in empty.dtypes.drop("geometry", errors="ignore").items():
        cells = frame[name].to_numpy() if name in frame else np.full(len(frame), np.nan)
        if dtype == "object":
            cells = np.where(pd.isna(cells), np.array(None), cells)
        columns[name] = pd.array(cells, dtype)
    shaped = pd.DataFrame(columns)
    if "geometry" not in frame:
        return shaped
    return gpd.GeoDataFrame(shaped, geometry=gpd.GeoSeries(frame["geometry"].to_numpy(), crs=crs))


def _in_metres(shapes: gpd.GeoSeries, crs: str | int | None, findings: Findings) -> gpd.GeoSeries:
    if shapes.isna().all():
        return shapes
    west, south, east, north = shapes.total_bounds
    if crs is None:
        on_earth = (
            max(-west, east) <= 180 and max(-south, north) <= 90 and max(east - west, north - south) < _WIDEST_DEGREES
        )
        crs = 4326 if on_earth else None
        findings.add(PLACES_ASSUMED, "network", unit="WGS 84" if on_earth else "m")
    shapes = shapes.set_crs(crs)
    return shapes.to_crs(shapes.estimate_utm_crs()) if crs is not None and shapes.crs.is_geographic else shapes
