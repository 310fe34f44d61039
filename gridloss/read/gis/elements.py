"""What a layer needs once its files are joined: unique ids, and letters for phases that are only counted."""

import numpy as np
import pandas as pd
import shapely

from gridloss.findings import Findings, Kind
from gridloss.read.cells.values import ONE_PHASE, TWO_PHASES
from gridloss.text import some_of

ID_REPEATED = Kind(
    "id_repeated",
    "repaired",
    "An earlier element has the id {first!r}, so this one was renamed. If it is a copy, remove it: both count.",
    "Un elemento anterior tiene el id {first!r}, así que este se renombró. Si es una copia, elimínelo: ambos cuentan.",
)
NAME_REPEATED = Kind(
    "name_repeated",
    "error",
    "Two different rows have this id, and others refer to it. Remove or rename one.",
    "Dos filas distintas tienen este id, y otros elementos lo referencian. Quite o renombre una.",
)
PHASES_COUNTED = Kind(
    "phases_only_counted",
    "warning",
    "{count:,} elements say how many phases they have but not which, and were spread over A, B and C ({ids}). "
    "Give their letters: they decide the unbalance.",
    "{count:,} elementos indican cuántas fases tienen pero no cuáles, y se repartieron entre A, B y C ({ids}). "
    "Indique sus letras: determinan el desequilibrio.",
)
MOSTLY_OPEN = Kind(
    "switches_mostly_open",
    "warning",
    "{count:,} of {total:,} switches are open. If their states were read the wrong way round, "
    "correct that with `codes`.",
    "{count:,} de {total:,} seccionadores están abiertos. Si sus estados se leyeron al revés, corríjalo con `codes`.",
    grave=True,
)


def with_unique_ids(frame: pd.DataFrame, layer: str, findings: Findings) -> pd.DataFrame:
    """Make up absent ids and rename repeats. Others refer to a source or conductor, so it may not repeat."""
    ids = frame["id"].to_numpy(copy=True)
    absent = np.flatnonzero(pd.isna(ids))
    ids[absent] = [f"{layer}-{row + 1}" for row in absent.tolist()]
    frame["id"] = ids
    repeated = frame["id"].duplicated().to_numpy()
    if not repeated.any():
        return frame
    if layer in ("sources", "conductors"):
        frame = frame[~frame.duplicated()]
        findings.add_each(NAME_REPEATED, layer, frame["id"][frame["id"].duplicated()].unique())
        return frame.drop_duplicates("id")
    frame["id"] = renamed(ids, repeated)
    findings.add_each(ID_REPEATED, layer, frame["id"][repeated], first=ids[repeated])
    return frame


def renamed(ids: np.ndarray, repeated: np.ndarray) -> np.ndarray:
    """The ids with " (2)", " (3)"... after each repeat."""
    unique, taken, last = ids.copy(), set(ids), dict[str, int]()
    for row in np.flatnonzero(repeated):
        while unique[row] in taken:
            last[ids[row]] = last.get(ids[row], 1) + 1
            unique[row] = f"{ids[row]} ({last[ids[row]]})"
        taken.add(unique[row])
    return unique


def letter_phases(frame: pd.DataFrame, layer: str, findings: Findings) -> None:
    """Give letters to "1F" and "2F", by each element's name. Lines that meet share theirs, as a lateral does.

    Where there are any, a new column `phases_counted` marks them.
    """
    counted = frame["phases"].isin((ONE_PHASE, TWO_PHASES)).to_numpy()
    if not counted.any():
        return
    rows = frame[counted]
    names = rows["id"].groupby(_laterals(rows)).transform("min") if layer == "lines" else rows["id"]
    turn = pd.util.hash_array(names.to_numpy()) % 3
    single, double = np.array(["A", "B", "C"], object)[turn], np.array(["AB", "BC", "AC"], object)[turn]
    frame.loc[counted, "phases"] = np.where(rows["phases"] == ONE_PHASE, single, double)
    frame["phases_counted"] = counted
    findings.add(PHASES_COUNTED, layer, count=len(rows), ids=some_of(rows["id"]))


def check_switches(switches: pd.DataFrame, findings: Findings) -> None:
    opened = int((~switches["closed"]).sum())
    if len(switches) >= 10 and opened > 0.6 * len(switches):
        findings.add(MOSTLY_OPEN, "switches", count=opened, total=len(switches))


def _laterals(lines: pd.DataFrame) -> np.ndarray:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    ends = []
    for node, along in (("from_node", 0), ("to_node", 1)):
        points = shapely.line_interpolate_point(lines["geometry"].to_numpy(), along, normalized=True)
        place = pd.Series(shapely.to_wkt(points, rounding_precision=0), lines.index) + lines["level"]
        ends.append(lines[node].where(lines[node].notna(), place.where(place.notna(), lines["id"])))
    numbers, nodes = pd.factorize(np.concatenate(ends))
    graph = coo_array((np.ones(len(lines)), numbers.reshape(2, -1)), shape=(len(nodes), len(nodes)))
    return connected_components(graph, directed=False)[1][numbers[: len(lines)]]
