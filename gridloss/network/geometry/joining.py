"""The steps from layers that lack node ids to layers that have them."""

import re
from collections.abc import Mapping

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gridloss.arrays import take
from gridloss.findings import Findings
from gridloss.network.geometry import devices, drops, lines, messages, points
from gridloss.network.geometry.drawing import Drawing
from gridloss.network.geometry.nodes import ENDS, NODE_COLUMNS, NONE
from gridloss.network.geometry.shapes import SAME_M, end_coordinates, is_drawn, places
from gridloss.network.graphs import components
from gridloss.network.schema import LV_LIMIT_KV
from gridloss.text import some_of, without_accents

Layers = Mapping[str, gpd.GeoDataFrame]

_USED = ("id", "level", "phases", "conductor", "kv", "kw", "pmgd")


def join_by_geometry(layers: Layers, snap_m: float, attach_m: float, findings: Findings) -> dict[str, gpd.GeoDataFrame]:
    drawing = _start(layers, max(snap_m, SAME_M), attach_m, findings)
    _face_transformers(drawing)
    _set_aside_unknown_ids(drawing)
    drawing.spans = lines.spans_of_lines(drawing)
    drawing.spans = pd.concat([drawing.spans, *devices.spans_of_devices(drawing)], ignore_index=True)
    lines.join_spans(drawing)
    shared_drops = drops.part_drops(drawing)
    lines.drop_doubles(drawing)
    devices.copy_ends_of_spans(drawing)
    points.attach_sources(drawing)
    points.gather_banks(drawing)
    points.attach_primaries(drawing)
    devices.insert_devices(drawing)
    points.attach_secondaries(drawing)
    points.join_in_parallel(drawing)
    points.attach_to_lv(drawing)
    drops.deal_drops(drawing, shared_drops)
    _report_parted_feeders(drawing)
    return _finish(layers, drawing)


def _start(layers: Layers, snap_m: float, attach_m: float, findings: Findings) -> Drawing:
    """Working copies of the layers, in order of id so that the order of the rows decides nothing."""
    written = [layers[name][column].dropna().to_numpy() for name, columns in NODE_COLUMNS.items() for column in columns]
    names = pd.Index(pd.unique(np.concatenate(written)), dtype=object)
    marked = layers["lines"]["feeder"] if len(layers["lines"]) else layers["transformers"]["feeder"]
    feeders = pd.Index(sorted({_plain(name) for name in marked.dropna().unique()}), dtype=object)
    tables = {}
    for name, columns in NODE_COLUMNS.items():
        layer = layers[name]
        order = layer["id"].astype("string[pyarrow]").argsort(kind="stable").to_numpy()
        table = pd.DataFrame({column: layer[column].to_numpy()[order] for column in _USED if column in layer})
        table["position"] = order
        shapes = layer.geometry.to_numpy()[order]
        table["shape"] = shapes if name in ("lines", "switches", "regulators") else places(shapes)
        codes, labels = pd.factorize(layer["id" if name == "sources" else "feeder"])
        table["feeder"] = take(feeders.get_indexer([_plain(label) for label in labels]), codes[order], missing=NONE)
        for column in columns:
            table[column] = names.get_indexer(layer[column])[order]
        astray = ((table["feeder"] == NONE) & (table[columns[0]] == NONE)).to_numpy() & (codes[order] >= 0)
        if astray.any() and len(feeders) > 1:
            theirs, ours = some_of(labels[np.unique(codes[order][astray])]), some_of(marked.dropna().unique())
            findings.add(messages.FEEDER_NOT_DRAWN, name, count=int(astray.sum()), theirs=theirs, ours=ours)
        for flag in ("closed", "private", "in_parallel"):
            if flag in layer:
                table[flag] = layer[flag].astype("boolean").fillna(False).to_numpy(bool)[order]
        tables[name] = table
    transformers = tables["transformers"]
    transformers["steps_down"] = layers["transformers"]["kv_lv"].to_numpy()[transformers["position"]] > LV_LIMIT_KV
    known = transformers["id"].drop_duplicates()
    for name in ("customers", "generators"):
        named = pd.Index(known).get_indexer(layers[name]["transformer"])
        tables[name]["transformer"] = take(known.index, named[tables[name]["position"]], missing=NONE)
    return Drawing(tables, names, snap_m, attach_m, findings)


def _plain(label: object) -> str:
    """A feeder's name without case, accents, outer spaces, or the leading zeros that a numeric field drops."""
    return re.sub(r"^0+(?=\d+$)", "", without_accents(str(label).strip().casefold()))


def _face_transformers(drawing: Drawing) -> None:
    """Put the primary in `from_node`, where given ids show that it is the other."""
    all_lines, transformers = drawing.layers["lines"], drawing.layers["transformers"]
    height = np.zeros(len(drawing.names) + 1)
    for level, is_at in ((-1, all_lines["level"] != "mv"), (1, all_lines["level"] == "mv")):
        height[all_lines.loc[is_at, list(ENDS)].to_numpy()] = level
    height[NONE] = 0
    ends = transformers[list(ENDS)].to_numpy()
    turn = (height[ends[:, 0]] < height[ends[:, 1]]) & ~transformers["steps_down"].to_numpy()
    transformers[list(ENDS)] = np.where(turn[:, None], ends[:, ::-1], ends)


def _set_aside_unknown_ids(drawing: Drawing) -> None:
    """Where lines lack node ids, an id that leads to no line connects nothing: the element's place must decide."""
    layers, count = drawing.layers, len(drawing.names)
    on_lines = layers["lines"][list(ENDS)].to_numpy()
    if not count or (on_lines != NONE).all():
        return
    pairs = np.concatenate([layers[name][list(ENDS)].to_numpy() for name in ("switches", "regulators")])
    a, b = pairs[(pairs != NONE).all(axis=1)].T
    part = components(a, b, count)
    unknown = np.append(~np.isin(part, part[on_lines[on_lines != NONE]]), False)
    transformer_at = np.full(count + 1, NONE)
    transformer_at[layers["transformers"]["to_node"]] = layers["transformers"].index
    for name, columns in NODE_COLUMNS.items():
        table = layers[name]
        lost = unknown[table[list(columns)].to_numpy()]
        if "transformer" in table:
            by_node = lost[:, 0] & (table["transformer"] == NONE)
            table.loc[by_node, "transformer"] = transformer_at[table["node"][by_node]]
        table[list(columns)] = np.where(lost, NONE, table[list(columns)])
        if len(ids := table["id"][lost.any(axis=1)]):
            drawing.findings.add(messages.IDS_SET_ASIDE, name, count=len(ids), ids=some_of(ids))


def _report_parted_feeders(drawing: Drawing) -> None:
    """Name the unsupplied MV lines that end on a supplied line of another feeder: one of the two names may be wrong."""
    spans = drawing.spans[drawing.spans["is_mv"] & (drawing.spans["layer"] == "lines")]
    steps = drawing.layers["transformers"].query("steps_down and from_node >= 0 and to_node >= 0")
    a, b = drawing.links(with_open=True)
    part = components(np.r_[a, steps["from_node"]], np.r_[b, steps["to_node"]], drawing.n_nodes)
    heads = drawing.layers["sources"]["node"].to_numpy()
    is_live = np.isin(part[spans["a"]], part[heads[heads != NONE]])
    live, dead = spans[is_live], spans[~is_live & (spans["a"] >= len(drawing.names))]
    if dead.empty:
        return
    xy = end_coordinates(dead["shape"].to_numpy()).reshape(-1, 2)
    end, other = shapely.STRtree(live["shape"].to_numpy()).query(shapely.points(xy), "dwithin", drawing.snap_m)
    ids = drawing.layers["lines"]["id"].to_numpy()
    contacts = pd.DataFrame({"end": end, "other": other, "part": part[dead["a"]][end // 2]})
    contacts = contacts[dead["feeder"].to_numpy()[end // 2] != live["feeder"].to_numpy()[other]]
    for contact in contacts.sort_values(["end", "other"]).drop_duplicates("part").itertuples():
        own, touched = ids[dead["row"].iloc[contact.end // 2]], ids[live["row"].iloc[contact.other]]
        drawing.findings.add(messages.FEEDERS_KEPT_APART, "lines", own, at=xy[contact.end], other=touched)


def _finish(layers: Layers, drawing: Drawing) -> dict[str, gpd.GeoDataFrame]:
    names = _node_names(drawing)
    joined = {**layers, "lines": _split_lines(layers["lines"], drawing, names)}
    for name, columns in NODE_COLUMNS.items():
        if name != "lines":
            table = drawing.layers[name].sort_values("position")
            joined[name] = layers[name].assign(**{column: names[table[column]] for column in columns})
            if name in ("switches", "regulators"):
                joined[name]["by_place"] = layers[name][list(ENDS)].isna().any(axis=1)
            lost = (table[list(columns)] == NONE).any(axis=1) & ~is_drawn(table["shape"].to_numpy())
            drawing.findings.add_each(messages.NOT_DRAWN, name, table["id"][lost])
    return joined


def _node_names(drawing: Drawing) -> np.ndarray:
    """Made-up nodes are `~1`, `~2`..., with as many marks as it takes to differ from the user's. The last is `None`."""
    mark = "~"
    while any(str(name).startswith(mark) for name in drawing.names):
        mark += "~"
    return np.array([*drawing.names, *(f"{mark}{number + 1}" for number in range(drawing.made)), None], object)


def _split_lines(given: gpd.GeoDataFrame, drawing: Drawing, names: np.ndarray) -> gpd.GeoDataFrame:
    table, spans = drawing.layers["lines"], drawing.spans[drawing.spans["layer"] == "lines"]
    undrawn = table[~table.index.isin(spans["row"]) & ~table["dropped"]]
    rest = {"row": undrawn.index, "a": undrawn["from_node"], "b": undrawn["to_node"], "start": 0.0, "share": 1.0}
    pieces = pd.concat([spans, pd.DataFrame(rest)], ignore_index=True) if len(undrawn) else spans
    pieces = pieces.assign(position=table["position"].to_numpy()[pieces["row"]]).sort_values(["position", "start"])
    split = given.iloc[pieces["position"]].reset_index(drop=True)
    is_piece = pieces["share"].to_numpy() < 1 - 1e-12
    number = pieces.groupby("position").cumcount().to_numpy()[is_piece] + 1
    split["drawn_id"] = split["id"]
    mark = "#"
    while True:
        ids = pd.Index([f"{id}{mark}{count}" for id, count in zip(split["id"][is_piece], number, strict=True)])
        if not ids.isin(given["id"]).any():
            break
        mark += "#"
    split.loc[is_piece, "id"] = ids
    split["from_node"], split["to_node"] = names[pieces["a"]], names[pieces["b"]]
    split["length_m"] = split["length_m"].fillna(split.length) * pieces["share"].to_numpy()
    split["phases"] = np.where(pieces["phases"].notna(), pieces["phases"], split["phases"])
    shapes = np.where(is_piece, pieces["shape"], split.geometry.to_numpy())
    return split.set_geometry(gpd.array.from_shapely(shapes, crs=given.crs))
