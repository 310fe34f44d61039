"""Which phases reach each bus, and what becomes of an element that names others."""

import numpy as np
import pandas as pd

from gridloss.compiling import compiled
from gridloss.countries import Country
from gridloss.findings import Findings, Kind
from gridloss.network.connections import DELTA_SECONDARY, has_centre_tap
from gridloss.network.legs import name_legs
from gridloss.network.schema import LAYER_OF, LV_LIMIT_KV, Net
from gridloss.network.tree import Tree, bus_positions

# A set of phases is a bit mask: A = 1, B = 2, C = 4.
LETTERS = np.array([None, "A", "B", "AB", "C", "AC", "BC", "ABC"], object)
COUNT = np.array([0, 1, 1, 2, 1, 2, 2, 3])
ABC = 7
# The phase after each single one, and the phase before it.
_AFTER = np.array([0, 2, 4, 0, 1, 0, 0, 0])
_BEFORE = np.array([0, 4, 1, 0, 2, 0, 0, 0])

_PASSES, _DYN, _SINGLE, _SPLIT, _OPEN_WYE, _USUAL_SINGLE, _USUAL_SPLIT = range(7)
_CODES = {"ynyn": _PASSES, "dyn": _DYN, "single": _SINGLE, "split": _SPLIT, "open_wye": _OPEN_WYE}
_CODES |= dict.fromkeys(("dd", "yd", "ynd"), _DYN)
_PRIMARY_PHASES = {
    **dict.fromkeys(("dyn", "dd", "yd", "ynd"), (3,)),
    "open_wye": (2, 3),
    "single": (1, 2),
    "split": (1, 2),
    "open_delta": (3,),
    "closed_delta": (3,),
}

UNREACHED = Kind(
    "phase_not_supplied",
    "repaired",
    "It is on {named}, but only {present} reaches it, so it was put on {taken}. Correct its phases or those upstream.",
    "Está en {named}, pero solo le llega {present}, así que se puso en {taken}. Corrija sus fases o las de aguas "
    "arriba.",
)
PHASE_CHOSEN = Kind(
    "transformer_phase_chosen",
    "warning",
    "A {connection} transformer takes one or two phases and names no such set, so it was put on {taken}. "
    "Give its real phases: they decide the unbalance.",
    "Un transformador {connection} toma una o dos fases y no las indica, así que se puso en {taken}. "
    "Indique sus fases reales: determinan el desequilibrio.",
)
WRONG_PRIMARY = Kind(
    "connection_phases",
    "error",
    "A {connection} connection cannot work on {present}. Correct its connection, its phases or those upstream.",
    "Una conexión {connection} no puede operar con {present}. Corrija su conexión, sus fases o las de aguas arriba.",
)
EARTH_RETURN = Kind(
    "single_phase_three_wire",
    "warning",
    "It is on one phase of a three-wire network, so its current is taken to return by the earth. "
    "If it lies between two phases, name both; if not, give its electrode's earth_ohm.",
    "Está en una sola fase de una red de tres hilos, así que se supone retorno por tierra. "
    "Si está entre dos fases, indique ambas; si no, indique el earth_ohm de su electrodo.",
)


def masks(phases: pd.Series) -> np.ndarray:
    """Phases as bit masks, 0 where empty."""
    return np.maximum(pd.Index(LETTERS[1:]).get_indexer(phases) + 1, 0)


def trace_phases(net: Net, tree: Tree, country: Country, findings: Findings) -> None:
    """Set `phases` on buses and branches to what really reaches them, and fill in transformers' `connection`."""
    trafo, count = net["trafo"], len(net["bus"])
    code = np.zeros(count, np.int64)
    buses, rows = tree.fed_through("trafo")
    is_transformer = (trafo["kind"] == "transformer").to_numpy()
    step_down = (trafo["kv_lv"] > LV_LIMIT_KV).to_numpy()
    usual = np.where(step_down | (country.connection_single == "single"), _USUAL_SINGLE, _USUAL_SPLIT)
    codes = np.where(trafo["connection"].isna(), usual, trafo["connection"].map(_CODES))
    code[buses] = np.where(is_transformer, codes, _PASSES)[rows]
    # Where a phase must be chosen, the name spreads the choices evenly and the same way in every run.
    turn = np.zeros(count, np.int64)
    turn[buses] = (pd.util.hash_array(trafo["name"].to_numpy(object)) % 3)[rows]
    three_wire = np.zeros(count, bool)
    three_wire[bus_positions(net, "ext_grid")] = net["ext_grid"]["wires"] == 3
    floats, floats_on_lv = _behind_floating_delta(net, tree)
    three_wire = three_wire[tree.root] | floats
    # Only the phases that reach a transformer tell whether it is centre-tapped, and so what the letters behind it mean.
    _, present = _trace(tree.order, tree.parent, _named(net, tree), code, turn, three_wire, floats_on_lv)
    is_split = np.zeros(len(trafo), bool)
    is_split[rows] = np.isin(code[buses], (_SPLIT, _USUAL_SPLIT)) & (present[buses] != ABC)
    name_legs(net, tree, is_split, findings)
    named = _named(net, tree)
    taken, present = _trace(tree.order, tree.parent, named, code, turn, three_wire, floats_on_lv)

    net["bus"]["phases"] = LETTERS[present]
    for table in ("line", "trafo"):
        buses, rows = tree.fed_through(table)
        frame, upstream = net[table], present[tree.parent[buses]]
        modelled = ~frame["private"].to_numpy()[rows] if table == "trafo" else True
        own, carried = masks(frame["phases"])[rows], taken[buses]
        is_narrower = (own != named[buses]) & (own & carried > 0) & ~floats_on_lv[buses]
        carried[is_narrower] &= own[is_narrower]
        _report_unreached(frame.iloc[rows], table, own, upstream, carried, findings)
        frame.iloc[rows, frame.columns.get_loc("phases")] = LETTERS[carried]
    width = COUNT[masks(trafo["phases"])]
    default = np.where(width == 3, "dyn", np.where(usual == _USUAL_SINGLE, "single", "split"))
    trafo["connection"] = trafo["connection"].where(
        trafo["connection"].notna(), np.where(is_transformer, default, "wye")
    )

    fed = trafo.iloc[rows]
    chosen = fed[(COUNT[taken[buses]] < 3) & (upstream == ABC) & np.isin(named[buses], (0, ABC)) & modelled]
    findings.add_each(
        PHASE_CHOSEN, "transformers", chosen["name"], connection=chosen["connection"], taken=chosen["phases"]
    )
    for connection, widths in _PRIMARY_PHASES.items():
        is_wrong = (fed["connection"].to_numpy() == connection) & ~np.isin(width[rows], widths) & np.asarray(modelled)
        if not is_wrong.any():
            continue
        wrong = fed[is_wrong]
        layer = "regulators" if connection.endswith("delta") else "transformers"
        findings.add_each(WRONG_PRIMARY, layer, wrong["name"], connection=connection, present=wrong["phases"])
    earthed = three_wire[buses] & (width[rows] == 1) & is_transformer[rows] & ~(fed["earth_ohm"] > 0)
    findings.add_each(EARTH_RETURN, "transformers", fed["name"][earthed])


def _named(net: Net, tree: Tree) -> np.ndarray:
    """The phases that each bus's branch names, or 0."""
    named = np.zeros(len(net["bus"]), np.int64)
    for table in ("line", "trafo"):
        buses, rows = tree.fed_through(table)
        own = masks(net[table]["phases"])[rows]
        np.bitwise_or.at(named, buses, own)
        named[buses[own == 0]] = 0  # of branches in parallel, one that names no phases takes them all
    return named


def _behind_floating_delta(net: Net, tree: Tree) -> tuple[np.ndarray, np.ndarray]:
    """Whether the branch of each bus is fed by a delta secondary with no centre tap, and whether by one on LV."""
    trafo = net["trafo"]
    floats = np.array([*(trafo["connection"].isin(DELTA_SECONDARY) & ~has_centre_tap(trafo)), False])
    is_lv = np.array([*~(trafo["kv_lv"] > LV_LIMIT_KV), False])
    buses, rows = tree.fed_through("trafo")
    row_at = np.full(len(net["bus"]) + 1, -1)
    row_at[buses] = np.where(trafo["kind"].to_numpy()[rows] == "transformer", rows, -1)
    above = row_at[np.append(tree.nearest(row_at >= 0), -1)[tree.parent]]
    return floats[above], (floats & is_lv)[above]


def fit_phases(net: Net, findings: Findings) -> None:
    """Put loads, generators and capacitors on phases that reach them, and say in `type` if they lie between them."""
    bus = net["bus"]
    high_leg = masks(bus["high_leg"].fillna("C"))
    for table in ("load", "sgen", "shunt"):
        frame, at = net[table], bus_positions(net, table)
        live = frame["in_service"].to_numpy(bool)
        present, named = np.where(live, masks(bus["phases"])[at], ABC), masks(frame["phases"])
        taken = np.where(named == 0, present, np.where(named & present, named & present, present & -present))
        _report_unreached(frame, table, named, present, taken, findings)
        three_wire, open_wye = ((bus["system"] == system).to_numpy()[at] for system in ("three_wire", "open_wye"))
        # The high leg is used against the phase before it by choice, and against the neutral only if it arrives alone.
        taken = np.where(open_wye & (taken == high_leg[at]), _with_partner(taken, present, _BEFORE), taken)
        on_high_leg = open_wye & (taken & high_leg[at] > 0) & (COUNT[taken] > 1)
        # On LV with no neutral, nothing lies between a phase and the earth.
        lacks_return = three_wire & (bus["level"] == "lv").to_numpy()[at] & (COUNT[taken] == 1)
        taken = np.where(lacks_return, _with_partner(taken, present, _AFTER), taken)
        two_on_mv = (bus["level"] == "mv").to_numpy()[at] & (COUNT[taken] == 2) & (table != "shunt")
        between = on_high_leg | two_on_mv | (three_wire & (COUNT[taken] > 1))
        if "type" in frame:
            between |= (frame["type"] == "delta").to_numpy() & (COUNT[taken] > 1)
        frame["phases"], frame["type"] = LETTERS[taken], np.array(["wye", "delta"], object)[between.astype(int)]


def _with_partner(single: np.ndarray, present: np.ndarray, choice: np.ndarray) -> np.ndarray:
    """That phase with the one of `choice`, or else with whichever other is present."""
    return np.where(present & choice[single], single | choice[single], present)


def _report_unreached(
    frame: pd.DataFrame, table: str, named: np.ndarray, present: np.ndarray, taken: np.ndarray, findings: Findings
) -> None:
    lost = (named & ~present) != 0
    findings.add_each(
        UNREACHED,
        LAYER_OF[table],
        frame["name"][lost],
        named=LETTERS[named[lost]],
        present=LETTERS[present[lost]],
        taken=LETTERS[taken[lost]],
    )


@compiled
def _trace(
    order: np.ndarray,
    parent: np.ndarray,
    named: np.ndarray,
    code: np.ndarray,
    turn: np.ndarray,
    three_wire: np.ndarray,
    needs_two: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The phases that each bus's branch takes from upstream, and those present at the bus."""
    taken, present = np.zeros_like(named), np.zeros_like(named)
    for bus in order:
        upstream = present[parent[bus]] if parent[bus] >= 0 else ABC
        mask = named[bus] & upstream if named[bus] else upstream
        if mask == 0:
            mask = upstream & -upstream
        if needs_two[bus] and COUNT[mask] == 1:
            mask = mask | _AFTER[mask] if upstream & _AFTER[mask] else upstream
        kind = code[bus]
        if kind in (_USUAL_SINGLE, _USUAL_SPLIT):
            kind = _DYN if mask == ABC else _SINGLE if kind == _USUAL_SINGLE else _SPLIT
        if mask == ABC and kind in (_SINGLE, _SPLIT):
            mask = ABC - (1 << turn[bus]) if three_wire[bus] else 1 << turn[bus]
        elif mask == ABC and kind == _OPEN_WYE and not three_wire[bus]:
            mask = ABC - (1 << turn[bus])
        taken[bus] = mask
        present[bus] = mask if kind == _PASSES else mask & -mask if kind == _SINGLE else 3 if kind == _SPLIT else ABC
    return taken, present
