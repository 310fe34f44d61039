"""Places the elements that have no geometry, by a table of nodes with coordinates or by the line that they name."""

import numpy as np
import pandas as pd
import shapely

from gridloss.columns.spec import Column, InputTable, words
from gridloss.columns.words import ALIASES
from gridloss.findings import Findings, Kind
from gridloss.read.gis.projection import FileGeometry
from gridloss.text import some_of

Part = tuple[pd.DataFrame, FileGeometry]

_NAMES = (*words("node node_id bus_id nodo_id cod_nodo codigo_nodo"), *ALIASES["node"], *ALIASES["id"])
NODES = InputTable(
    "nodes",
    "Nodes or poles with their coordinates, which place the elements that name them",
    (Column("id", "text", "The name that `node`, `from_node` and `to_node` use", required=True, aliases=_NAMES),),
    geometry="point",
    aliases=words("node nodo nudo bus buses barra poste pole apoyo"),
)

TWO_PLACES = Kind(
    "node_two_places",
    "warning",
    "{count:,} nodes are listed in more than one place, and take the first ({ids}). Remove or rename the others.",
    "{count:,} nodos figuran en más de un lugar, y toman el primero ({ids}). Quite o renombre los demás.",
)
NOT_LISTED = Kind(
    "node_not_listed",
    "warning",
    "{count:,} nodes of these lines have no coordinates in `nodes`, so their lines are not drawn ({ids}). "
    "Add them, or check how the ids are written.",
    "{count:,} nodos de estas líneas no tienen coordenadas en `nodes`, así que sus líneas no se dibujan ({ids}). "
    "Agréguelos, o revise cómo están escritos los ids.",
)
NO_SUCH_LINE = Kind(
    "line_not_found",
    "warning",
    "It is on the line {line!r}, which `lines` does not have, so it joins nothing. Correct its `line_id`.",
    "Está en la línea {line!r}, que no figura en `lines`, así que no se conecta a nada. Corrija su `line_id`.",
)


def place_on_nodes(parts: dict[str, list[Part]], nodes: list[Part]) -> None:
    """Draw each line straight between its two nodes, and any other element at its node. Own geometry stays."""
    if not nodes:
        return
    places = _places(nodes)
    for layer, files in parts.items():
        for frame, drawing in files:
            column = "node" if "node" in frame else "from_node"
            if column not in frame:
                continue
            bare = shapely.is_missing(drawing.shapes)
            shapes = _lines(frame[bare], places, drawing) if layer == "lines" else _at(frame[column][bare], places)
            drawing.shapes[bare] = shapes


def _places(nodes: list[Part]) -> pd.Series:
    ids = np.concatenate([frame["id"] for frame, _ in nodes])
    places = pd.Series(np.concatenate([drawing.shapes for _, drawing in nodes]), ids, dtype=object).dropna()
    first = places[~places.index.duplicated()]
    moved = places.index[shapely.distance(places.to_numpy(), first[places.index].to_numpy()) > 1].unique()
    if len(moved):
        nodes[0][1].report.add(TWO_PLACES, count=len(moved), ids=some_of(moved))
    return first


def _at(names: pd.Series, places: pd.Series) -> np.ndarray:
    return np.append(places.to_numpy(), np.array([None]))[places.index.get_indexer(names)]


def _lines(lines: pd.DataFrame, places: pd.Series, drawing: FileGeometry) -> np.ndarray:
    named = pd.concat([lines["from_node"], lines["to_node"]]).dropna()
    absent = named[~named.isin(places.index)].unique()
    if len(absent) and lines["length_m"].isna().any():
        drawing.report.add(NOT_LISTED, count=len(absent), ids=some_of(absent))
    return shapely.shortest_line(_at(lines["from_node"], places), _at(lines["to_node"], places))


def place_on_lines(layers: dict[str, pd.DataFrame], findings: Findings) -> None:
    """What has only a `line_id` takes that line's `to_node`, or both its nodes if it is in series with it."""
    lines = layers["lines"][["id", "from_node", "to_node"]].set_index("id")
    for layer, frame in layers.items():
        if "line_id" not in frame or frame["line_id"].isna().all():
            continue
        ends = {"node": "to_node"} if "node" in frame else {"from_node": "from_node", "to_node": "to_node"}
        on_line = frame["line_id"].notna() & frame[[*ends, "geometry"]].isna().all(axis=1)
        known = on_line & frame["line_id"].isin(lines.index)
        for own, of_line in ends.items():
            frame.loc[known, own] = lines[of_line][frame["line_id"][known]].to_numpy()
        unknown = frame[on_line & ~known]
        findings.add_each(NO_SUCH_LINE, layer, unknown["id"], line=unknown["line_id"])
