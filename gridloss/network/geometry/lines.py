"""Lines become spans, and spans are joined: end to end, and where one ends on another."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import shapely

from gridloss.network.geometry import messages
from gridloss.network.geometry.crowding import linking_pairs, standing_for
from gridloss.network.geometry.drawing import Drawing
from gridloss.network.geometry.drops import is_drop
from gridloss.network.geometry.nodes import NONE
from gridloss.network.geometry.shapes import SAME_M, end_coordinates, is_linear
from gridloss.network.graphs import components, spanning_forest

_BESIDE = np.array([-1, 0, 1])


def spans_of_lines(drawing: Drawing) -> pd.DataFrame:
    """One span for each part of each drawn line. A line with node ids is one span, however many parts it has."""
    lines = drawing.layers["lines"]
    shapes = lines["shape"].to_numpy()
    named, drawn = (lines[["from_node", "to_node"]] != NONE).to_numpy(), is_linear(shapes)
    empty = drawn & (shapely.length(shapes) < SAME_M)
    drawing.findings.add_each(messages.NOT_DRAWN, "lines", lines["id"][~drawn & ~named.all(axis=1)])
    lines["dropped"] = empty & ~named.all(axis=1)
    for line in lines[lines["dropped"]].itertuples():
        drawing.findings.add(messages.ZERO_LENGTH, "lines", line.id, at=shapely.get_coordinates(line.shape)[0])

    rows = np.flatnonzero(drawn & ~empty)
    parts, owner = shapes[rows], np.arange(len(rows))
    multiple = shapely.get_type_id(parts) != shapely.GeometryType.LINESTRING
    if multiple.any():
        parts[multiple] = shapely.line_merge(parts[multiple])
        if (whole := multiple & named[rows].any(axis=1)).any():
            xy, index = shapely.get_coordinates(parts[whole], return_index=True)
            parts[whole] = shapely.linestrings(xy, indices=index)
        parts, owner = shapely.get_parts(parts, return_index=True)
    length, of = pd.Series(shapely.length(parts)), lines.iloc[rows[owner]]
    share = length / length.groupby(owner).transform("sum")
    return pd.DataFrame(
        {
            "layer": "lines",
            "row": rows[owner],
            "shape": parts,
            "a": of["from_node"].to_numpy(),
            "b": of["to_node"].to_numpy(),
            "is_mv": (of["level"] == "mv").to_numpy(),
            "feeder": of["feeder"].to_numpy(),
            "can_cut": True,
            "start": share.groupby(owner).cumsum() - share,
            "share": share,
        }
    )


def join_spans(drawing: Drawing) -> None:
    """Give both ends of every span a node. Two nodes that the user named are never made one."""
    spans = drawing.spans
    xy = end_coordinates(spans["shape"].to_numpy()).reshape(-1, 2)
    is_mv, given = np.repeat(spans["is_mv"].to_numpy(), 2), spans[["a", "b"]].to_numpy()
    given = _where_drawn(drawing, given, xy) if (given != NONE).any() else given
    node = given.ravel().copy()
    loose = np.flatnonzero(node == NONE)
    if not len(loose):
        spans[["a", "b"]] = given
        return
    points = shapely.points(xy)
    # The ends of a pile become one node, so one of them can look for the lines that they all touch.
    drop = is_drop(drawing).to_numpy()
    kinds = spans.assign(drop=drop).groupby(["layer", "is_mv", "feeder", "drop"]).ngroup().to_numpy()
    stead = standing_for(xy, 2 * np.repeat(kinds, 2) + (node == NONE), drawing.snap_m / 4)
    asking = np.flatnonzero(stead == np.arange(len(xy)))
    end, span = shapely.STRtree(spans["shape"].to_numpy()).query(points[asking], "dwithin", drawing.snap_m)
    end = asking[end]
    touch = (end // 2 != span) & (is_mv[end] == is_mv[2 * span])
    end, span = end[touch], span[touch]
    feeder = _feeders_of_ends(spans, points, end, span)[stead]

    node[loose] = drawing.new_nodes(len(loose))
    group = 2 * feeder + is_mv
    node, crowd = _snap(drawing, xy, group, node)
    spans[["a", "b"]] = node.reshape(-1, 2)

    is_free = given.ravel()[end] == NONE
    is_free |= (given[span] == NONE).any(axis=1)
    suits = np.isin(spans["feeder"].to_numpy()[span], NONE) | (spans["feeder"].to_numpy()[span] == feeder[end])
    apart = (crowd[end] != crowd[2 * span]) & (crowd[end] != crowd[2 * span + 1])
    # Two drops from one pole may run together, and neither hangs from the other.
    same_pole = crowd[end ^ 1, None] == crowd.reshape(-1, 2)[span]
    apart &= ~(drop[span] & drop[end // 2] & same_pole.any(axis=1))
    tee = is_free & suits & apart & spans["can_cut"].to_numpy()[span]
    if tee.any():
        on_line = drawing.nodes_at(span[tee], points[end[tee]])
        merged = _merged(drawing, node[end[tee]], on_line)
        drawing.spans[["a", "b"]] = merged[drawing.spans[["a", "b"]].to_numpy()]


def _crowds(xy: np.ndarray, group: np.ndarray, within_m: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A number shared by the places of one group that chain together, and the pairs that link them, closest first."""
    _, first, same = np.unique(np.c_[np.round(xy / SAME_M), group], axis=0, return_index=True, return_inverse=True)
    a, b = first[linking_pairs(xy[first], group[first], within_m).T]
    a, b = np.r_[first[same.ravel()], a], np.r_[np.arange(len(xy)), b]
    order = np.lexsort((b, a, np.hypot(*(xy[a] - xy[b]).T)))
    return components(a, b, len(xy)), a[order], b[order]


def _where_drawn(drawing: Drawing, given: np.ndarray, xy: np.ndarray) -> np.ndarray:
    """Node ids in the order of each line's drawn ends, which is the order that most agrees with its neighbours."""
    marks = [
        (layer[column].to_numpy(), shapely.bounds(layer["shape"].to_numpy())[:, :2])
        for name, columns in (("sources", ["node"]), ("transformers", ["from_node", "to_node"]))
        for layer in [drawing.layers[name][drawing.layers[name]["shape"].notna()]]
        for column in columns
    ]
    all_xy = np.concatenate([xy, *(place for _, place in marks)])
    place = _crowds(all_xy, np.zeros(len(all_xy)), drawing.snap_m)[0]
    ends, extra = place[: len(xy)], place[len(xy) :]
    nodes = np.concatenate([given.ravel(), given[:, ::-1].ravel(), *(node for node, _ in marks)])
    keys = pd.factorize(nodes * len(place) + np.r_[ends, ends, extra])[0]
    votes = np.where(nodes == NONE, 0, np.bincount(keys)[keys])[: 2 * len(xy)].reshape(2, -1, 2).sum(axis=2)
    return np.where((votes[1] > votes[0])[:, None], given[:, ::-1], given)


def _feeders_of_ends(spans: pd.DataFrame, points: np.ndarray, end: np.ndarray, span: np.ndarray) -> np.ndarray:
    """Each end's feeder. The end of a device, or of a line with none, takes that of a line that it touches."""
    of_span, is_line = spans["feeder"].to_numpy(), (spans["layer"] == "lines").to_numpy()
    feeder = np.repeat(np.where(is_line, of_span, NONE), 2)
    offers = (feeder[end] == NONE) & (feeder[2 * span] != NONE)
    end, span = end[offers], span[offers]
    metres = shapely.distance(points[end], spans["shape"].to_numpy()[span])
    to_end = np.minimum(*(shapely.distance(points[end], points[2 * span + side]) for side in (0, 1)))
    table = pd.DataFrame(
        {
            "end": end,
            "feeder": of_span[span],
            "foreign": of_span[span] != of_span[end // 2],
            "metres": metres.round(2),
            "ways": np.where(to_end <= metres + SAME_M, 1, 2),
        }
    )
    # On a shared pole, the feeder that stops there is the one that this line continues.
    table = table.groupby(["end", "feeder"], as_index=False).agg({"foreign": "min", "metres": "min", "ways": "sum"})
    best = table.sort_values(["foreign", "metres", "ways", "feeder"]).drop_duplicates("end")
    feeder[best["end"]] = best["feeder"]
    return feeder


def _snap(drawing: Drawing, xy: np.ndarray, group: np.ndarray, node: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each end's node once close ends are joined, and its crowd of close ends."""
    crowd, a, b = _crowds(xy, group, drawing.snap_m)
    # A line shorter than the tolerance keeps two nodes, and so its length.
    chord = np.hypot(*(xy[::2] - xy[1::2]).T)
    short = (crowd[::2] == crowd[1::2]) & (shapely.length(drawing.spans["shape"].to_numpy()) < 2 * chord)
    short &= ~np.isin(crowd[::2], crowd[node < len(drawing.names)])
    return _merged(drawing, node[a], node[b], node.reshape(-1, 2)[short])[node], crowd


def _merged(drawing: Drawing, a: np.ndarray, b: np.ndarray, kept_apart: np.ndarray | None = None) -> np.ndarray:
    """What each node becomes when the pairs are joined in turn, short of joining two named or kept apart."""
    count, named = drawing.n_nodes, np.arange(len(drawing.names))
    barred = np.c_[named, np.full(len(named), count)]
    barred = barred if kept_apart is None else np.r_[barred, kept_apart]
    first, second = np.r_[barred[:, 0], a], np.r_[barred[:, 1], b]
    joined = spanning_forest(first, second, count + 1, np.arange(len(first)))[len(barred) :]
    part = components(a[joined], b[joined], count)
    return np.unique(part, return_index=True)[1][part]


def drop_doubles(drawing: Drawing) -> None:
    """Of the spans that run together between the same two nodes, keep the one with most phases.

    A line that is marked `in_parallel` is a circuit of its own.
    """
    spans, lines = drawing.spans, drawing.layers["lines"]
    drawn = spans[(spans["layer"] == "lines") & spans["row"].isin(lines.index[~lines["in_parallel"]])]
    pair = np.minimum(drawn["a"], drawn["b"]) * drawing.n_nodes + np.maximum(drawn["a"], drawn["b"])
    twins = drawn.assign(pair=pair)[pair.duplicated(keep=False)]
    twins = twins.join(lines[["id", "phases", "conductor", "level", "from_node", "to_node"]], on="row")
    twins["is_free"] = (twins["from_node"] == NONE) | (twins["to_node"] == NONE)
    twins["phases"] = twins["phases"].fillna("ABC")
    twins["rank"] = (twins["level"] == "drop") * 4 - twins["phases"].map(len)
    # Spans that run together have the centres of their boxes in one square of this size, or in neighbouring ones.
    together_m = 2 * drawing.snap_m
    box = shapely.bounds(twins["shape"].to_numpy())
    twins[["east", "north"]] = (box[:, :2] + box[:, 2:]) / 2 // together_m
    kept: dict[tuple[int, float, float], list[tuple[int, Any]]] = {}
    phases: dict[int, str] = {}
    dropped = []
    for turn, span in enumerate(twins.sort_values(["is_free", "rank"], kind="stable").itertuples()):
        around = product([span.pair], span.east + _BESIDE, span.north + _BESIDE) if span.is_free else ()
        others = (other for _, other in sorted(each for square in around for each in kept.get(square, ())))
        twin = next((o for o in others if shapely.hausdorff_distance(o.shape, span.shape) <= together_m), None)
        if twin is None:
            kept.setdefault((span.pair, span.east, span.north), []).append((turn, span))
            continue
        dropped.append(span.Index)
        has = phases.get(twin.Index, twin.phases)
        kind = messages.DOUBLED if span.conductor == twin.conductor else messages.DOUBLED_DIFFERENT
        if not set(span.phases) <= set(has):
            kind, phases[twin.Index] = messages.PHASES_MERGED, "".join(sorted({*has, *span.phases}))
        middle = span.shape.interpolate(0.5, normalized=True)
        drawing.findings.add(
            kind, "lines", span.id, at=(middle.x, middle.y), other=twin.id, own=span.conductor, kept=twin.conductor
        )
    lines.loc[spans["row"][dropped], "dropped"] = True
    spans["phases"] = pd.Series(phases, dtype=object)
    drawing.spans = spans.drop(dropped).reset_index(drop=True)
