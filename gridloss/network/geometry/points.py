"""Attaches sources, transformers, capacitors, customers and generators to the lines."""

import numpy as np
import pandas as pd
import shapely

from gridloss.arrays import take
from gridloss.findings import Kind
from gridloss.network.geometry import messages
from gridloss.network.geometry.drawing import Drawing, nearest_of_feeder
from gridloss.network.geometry.drops import is_drop
from gridloss.network.geometry.nodes import BANK_M, ENDS, NONE
from gridloss.network.geometry.shapes import nearest
from gridloss.network.graphs import components
from gridloss.network.schema import LV_LIMIT_KV
from gridloss.text import some_of

# A generator with no level, node or transformer is on MV from this size up.
MV_GENERATOR_KW = 100


def lacking(drawing: Drawing, layer: str, column: str = "node") -> pd.DataFrame:
    frame = drawing.layers[layer]
    return frame[frame[column] == NONE]


def is_on_lv(drawing: Drawing, elements: pd.DataFrame) -> np.ndarray:
    """For what has no level of its own: whether it stands on an LV line and clear of the MV, or only LV is in reach."""
    is_mv = drawing.spans["is_mv"].to_numpy()
    if is_mv.all():
        return np.zeros(len(elements), bool)
    anywhere = elements.assign(feeder=NONE)
    to_mv, to_lv = (drawing.nearest_span(anywhere, among)[1] for among in (is_mv, ~is_mv))
    return ((to_lv <= drawing.snap_m) & (to_mv > drawing.near_m)) | (np.isinf(to_mv) & np.isfinite(to_lv))


def attach(drawing: Drawing, layer: str, elements: pd.DataFrame, is_mv: bool, column: str = "node") -> None:
    """Join each element to the nearest line of that level and of its feeder, if one is within reach."""
    span, distance = drawing.nearest_span(elements, drawing.spans["is_mv"].to_numpy() == is_mv)
    _join(drawing, layer, elements, column, span, distance)


def _join(
    drawing: Drawing, layer: str, elements: pd.DataFrame, column: str, span: np.ndarray, distance: np.ndarray
) -> None:
    drawing.layers[layer].loc[elements.index, column] = drawing.nodes_at(span, elements["shape"].to_numpy())
    far = (span != NONE) & (distance > drawing.near_m)
    if layer == "sources":
        drawing.findings.add_each(messages.JOINED_FROM_AFAR, layer, elements["id"][far], metres=distance[far])
    else:
        _summarise(drawing, messages.MANY_FROM_AFAR, layer, elements[far], distance[far])


def _summarise(drawing: Drawing, kind: Kind, layer: str, elements: pd.DataFrame, distance: np.ndarray) -> None:
    if len(elements):
        ids = some_of(elements["id"].to_numpy()[np.argsort(-distance, kind="stable")])
        drawing.findings.add(kind, layer, count=len(elements), metres=distance.max(), ids=ids)


def attach_sources(drawing: Drawing) -> None:
    sources = lacking(drawing, "sources")
    for is_mv, group in sources.groupby(sources["kv"] > LV_LIMIT_KV):
        attach(drawing, "sources", group, bool(is_mv))
    left = lacking(drawing, "sources")
    distance = drawing.nearest_span(left, np.ones(len(drawing.spans), bool), np.inf)[1]
    far = np.isfinite(distance)
    drawing.findings.add_each(messages.SOURCE_TOO_FAR, "sources", left["id"][far], metres=distance[far])


def gather_banks(drawing: Drawing) -> None:
    """Move the single units of one pole to one place. Each transformer's `bank` is the row of the first of them."""
    transformers = drawing.layers["transformers"]
    transformers["bank"] = transformers.index
    transformers["by_place"] = (transformers["from_node"] == NONE) & (transformers["to_node"] == NONE)
    transformers["lv_by_place"] = transformers["to_node"] == NONE
    is_free = (transformers["from_node"] == NONE) | (transformers["to_node"] == NONE)
    units = transformers[is_free & transformers["phases"].isin(["A", "B", "C", "AB", "BC", "AC"])]
    a, b = _on_one_pole(drawing, units)
    phases = units["phases"].to_numpy()
    together = phases[a] != phases[b]
    pole = components(a[together], b[together], len(units))
    first = units.index[np.unique(pole, return_index=True)[1][pole]]
    transformers.loc[units.index, "bank"] = first
    transformers["shape"] = transformers["shape"].to_numpy()[transformers["bank"]]


def _on_one_pole(drawing: Drawing, units: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """The positions of the pairs of transformers of one feeder that stand together."""
    points, feeder = units["shape"].to_numpy(), units["feeder"].to_numpy()
    a, b = shapely.STRtree(points).query(points, "dwithin", max(drawing.snap_m, min(BANK_M, drawing.attach_m)))
    return a[feeder[a] == feeder[b]], b[feeder[a] == feeder[b]]


def join_in_parallel(drawing: Drawing) -> None:
    """Units of one pole that feed one LV circuit share their nodes, though they are drawn apart to be seen."""
    transformers = drawing.layers["transformers"]
    is_fed = transformers["from_node"] != NONE
    units = transformers[transformers["lv_by_place"] & is_fed & ~transformers["steps_down"]]
    a, b = _on_one_pole(drawing, units)
    if (a == b).all():
        return
    circuit, phases = drawing.circuits()[units["to_node"]], units["phases"].fillna("ABC").to_numpy()
    primary, by_place = units["from_node"].to_numpy(), units["by_place"].to_numpy()
    may_share = (primary[a] == primary[b]) | (by_place[a] & by_place[b])
    bank = units["bank"].to_numpy()
    together = may_share & (circuit[a] == circuit[b]) & ((phases[a] == phases[b]) | (bank[a] == bank[b]))
    pole = components(a[together], b[together], len(units))
    transformers.loc[units.index, list(ENDS)] = units[list(ENDS)].groupby(pole).transform("first")


def attach_primaries(drawing: Drawing) -> None:
    """Everything on MV but the devices in series, which come later so that these stay on their supplied side."""
    transformers = lacking(drawing, "transformers", "from_node")
    attach(drawing, "transformers", transformers[~transformers["steps_down"]], True, "from_node")
    capacitors = lacking(drawing, "capacitors")
    attach(drawing, "capacitors", capacitors[~is_on_lv(drawing, capacitors)], True)
    has_lv = (~drawing.layers["transformers"]["steps_down"]).any() or not drawing.spans["is_mv"].all()
    _level_generators(drawing)
    for layer in ("customers", "generators"):
        elements = lacking(drawing, layer)
        on_mv = elements[(elements["level"] == "mv") | (not has_lv)]
        primary = take(drawing.layers["transformers"]["from_node"], on_mv["transformer"], missing=NONE)
        drawing.layers[layer].loc[on_mv.index, "node"] = primary
        attach(drawing, layer, on_mv[primary == NONE], True)


def _level_generators(drawing: Drawing) -> None:
    generators = lacking(drawing, "generators")
    unknown = generators[generators["level"].isna()]
    is_large = (unknown["kw"] >= MV_GENERATOR_KW) | unknown["pmgd"].fillna(False).astype(bool)
    guessed = unknown["transformer"] == NONE
    drawing.layers["generators"].loc[unknown.index, "level"] = np.where(is_large & guessed, "mv", "lv")
    if guessed.any():
        ids = some_of(unknown["id"][guessed])
        drawing.findings.add(messages.LEVEL_BY_SIZE, "generators", count=guessed.sum(), kw=MV_GENERATOR_KW, ids=ids)


def attach_secondaries(drawing: Drawing) -> None:
    """Join transformers to their LV lines. One that has none must not take over its neighbour's."""
    transformers = drawing.layers["transformers"]

    def waiting() -> pd.DataFrame:
        return transformers[(transformers["to_node"] == NONE) & ~transformers["steps_down"]]

    for only_unfed in (False, True):
        circuit = drawing.circuits()
        of_span = circuit[drawing.spans["a"]]
        heads = np.r_[transformers["to_node"], drawing.layers["sources"]["node"]]
        is_fed = np.isin(of_span, circuit[heads[heads != NONE]])
        units = waiting() if only_unfed else waiting()[~waiting()["private"]]
        span, distance = drawing.nearest_span(units, ~drawing.spans["is_mv"].to_numpy() & ~(is_fed & only_unfed))
        closest = pd.Series(distance).groupby(take(of_span, span, missing=NONE)).transform("min").to_numpy()
        may_stretch = ~take(is_fed, span, missing=True) & ~units["private"].to_numpy()
        own = distance <= np.maximum(drawing.near_m, np.where(may_stretch, 2 * closest, 0))
        _join(drawing, "transformers", units[own], "to_node", span[own], distance[own])

    alone = waiting()
    banks, bank = np.unique(alone["bank"], return_inverse=True)
    transformers.loc[alone.index, "to_node"] = drawing.new_nodes(len(banks))[bank]
    public = alone[~alone["private"]]
    distance = drawing.nearest_span(public, ~drawing.spans["is_mv"].to_numpy())[1]
    near = np.isfinite(distance)
    drawing.findings.add_each(messages.NO_LV_OF_ITS_OWN, "transformers", public["id"][near], metres=distance[near])


def attach_to_lv(drawing: Drawing) -> None:
    """LV customers and generators: by their transformer, else the nearest LV line, else the nearest transformer."""
    attach(drawing, "capacitors", lacking(drawing, "capacitors"), False)
    # A service drop is joined at an end: nobody is connected half-way along it.
    drawing.spans["can_cut"] &= ~is_drop(drawing)
    for layer in ("customers", "generators"):
        elements = lacking(drawing, layer)
        elements = elements[elements["level"] != "mv"]
        named = elements["transformer"] != NONE
        _to_own_circuit(drawing, layer, elements[named])
        attach(drawing, layer, elements[~named], False)
        left = lacking(drawing, layer)
        _to_nearest_transformer(drawing, layer, left[left["level"] != "mv"])


def _to_own_circuit(drawing: Drawing, layer: str, elements: pd.DataFrame) -> None:
    secondary = drawing.layers["transformers"]["to_node"].to_numpy()[elements["transformer"]]
    circuit, lv = np.append(drawing.circuits(), NONE), np.flatnonzero(~drawing.spans["is_mv"].to_numpy())
    spans, points = drawing.spans.iloc[lv], elements["shape"].to_numpy()
    found, _ = nearest(points, spans["shape"].to_numpy(), drawing.attach_m, circuit[secondary], circuit[spans["a"]])
    has_lines = np.isin(circuit[secondary], circuit[spans["a"]])
    nodes = drawing.nodes_at(take(lv, found, missing=NONE), points)
    drawing.layers[layer].loc[elements.index, "node"] = np.where(found == NONE, secondary, nodes)
    if len(astray := elements[(found == NONE) & has_lines]):
        drawing.findings.add(messages.FAR_FROM_OWN_LINES, layer, count=len(astray), ids=some_of(astray["id"]))


def _to_nearest_transformer(drawing: Drawing, layer: str, elements: pd.DataFrame) -> None:
    transformers = drawing.layers["transformers"]
    public = transformers[~transformers["private"] & ~transformers["steps_down"]]
    found, distance = nearest_of_feeder(elements, public, np.inf)
    drawing.layers[layer].loc[elements.index, "node"] = take(public["to_node"], found, missing=NONE)
    near, far = distance <= drawing.attach_m, (distance > drawing.attach_m) & (found != NONE)
    _summarise(drawing, messages.ON_NEAREST_TRANSFORMER, layer, elements[near], distance[near])
    _summarise(drawing, messages.ON_DISTANT_TRANSFORMER, layer, elements[far], distance[far])
