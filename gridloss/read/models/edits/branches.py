"""Carries edits of lines and transformers to a model's tables."""

import json
from typing import Any

import numpy as np
import pandas as pd

from gridloss.catalogue.transformers import fill_transformers
from gridloss.columns.layers import LINE_NUMBERS
from gridloss.findings import Kind
from gridloss.network.connections import THREE_PHASE, Unit, nameplates, units_of
from gridloss.network.parameters import IDEAL_X_PCT, LINE_COLUMNS, NO_LENGTH, SHORTEST_M, constants_of
from gridloss.network.turning import turned_matrices, turned_phases, turned_unit
from gridloss.read.models.edits.change import Change

OTHER_WINDINGS = Kind(
    "edit_phases_uneven",
    "error",
    "It is wound for {before}, and cannot be put on {after}. Name as many phases, or remove it and add another.",
    "Está bobinado para {before}, y no puede ponerse en {after}. Indique igual número de fases, o quítelo y agregue "
    "otro.",
)

_BUILD = ["conductor", "neutral", "structure", *(name for name in LINE_NUMBERS if name != "max_a")]
_RATINGS = ["kva", "no_load_w", "load_loss_w", "x_pct", "i0_pct", "tap"]


def carry_lines(change: Change) -> None:
    moved = change.rows("phases")
    before = change.frame.loc[moved.index]
    matrices = list(map(_matrices_on, before["z_ohm_per_km"], before["phases"], moved["phases"]))
    change.put("z_ohm_per_km", moved.index, matrices)
    change.copy("phases")
    _rebuild(change, change.rows(*_BUILD).index)
    rated = change.rows("max_a")
    change.put("max_i_ka", rated.index, rated["max_a"] / 1000)
    measured = change.rows("length_m")
    change.put("length_km", measured.index, measured["length_m"].clip(lower=SHORTEST_M) / 1000)
    change.findings.add_each(NO_LENGTH, "lines", change.after["id"][change.after["length_m"].isna()])
    switched = change.rows("normally_open")
    change.put("in_service", switched.index, ~switched["normally_open"].astype(bool))
    change.copy("operable")


def _rebuild(change: Change, labels: pd.Index) -> None:
    """Give those lines their conductors' constants. One of the model's own brings its phase matrix."""
    if labels.empty:
        return
    line, layers = change.frame, dict(change.layers)
    rows = change.after.loc[labels].assign(level=line["level"], phases=line["phases"])
    layers["conductors"] = layers["conductors"][layers["conductors"]["id"].isin([*rows["conductor"], *rows["neutral"]])]
    constants = constants_of(rows.rename(columns={"id": "name"}), layers, change.net["f_hz"], change.findings)
    conductor = line["name"].map(layers["lines"].set_index("id")["conductor"])
    others = line[line["z_ohm_per_km"].notna() & ~line.index.isin(labels)]
    like = others.groupby([conductor[others.index], others["phases"].str.len()])[["z_ohm_per_km", "phases"]].first()
    for label, row in rows[rows[_BUILD[1:]].isna().all(axis=1)].iterrows():
        if (kind := (row["conductor"], len(row["phases"]))) in like.index:
            written, phases = like.loc[kind]
            constants.loc[label, "z_ohm_km"] = _matrices_on(written, phases, row["phases"])
    for theirs, ours in LINE_COLUMNS.items():
        if ours in line:
            change.put(ours, labels, constants[theirs])
    change.put("max_i_ka", labels, constants["max_a"] / 1000)
    change.put("conductor", labels, rows["conductor"])


def _matrices_on(written: Any, before: str, after: str) -> str | None:
    """None for another number of phases: the line then goes by its sequence impedances."""
    turn = _turn(before, after)
    return None if turn is None else turned_matrices(written, turn)


def _turn(before: str, after: str) -> int | None:
    """By how many places in the order A, B, C the first phases become the second."""
    for turn in range(3):
        if set(turned_phases(before, turn)) == set(after):
            return turn
    return None


def carry_transformers(change: Change) -> None:
    trafo = change.frame
    rated = change.rows(*_RATINGS)
    old = trafo.loc[rated.index]
    is_three_phase = old["connection"].isin(THREE_PHASE) & (old["phases"] == "ABC")
    asked = rated.assign(kv_hv=old["vn_hv_kv"], n_phases=np.where(is_three_phase, 3, 1))
    for label, row in fill_transformers(asked, change.findings).iterrows():
        _rate(change, label, row)
    for label, row in change.rows("phases").iterrows():
        before = trafo.at[label, "phases"]
        turn = _turn(before, row["phases"])
        if turn is None:
            change.findings.add(OTHER_WINDINGS, "transformers", row["id"], before=before, after=row["phases"])
        elif turn:
            # Listing its units keeps the secondary's conductors as the LV network names them.
            _put_units(change, label, [turned_unit(unit, turn) for unit in _units(trafo, label)])
    change.copy("phases")


def _rate(change: Change, label: Any, row: pd.Series) -> None:
    trafo, kv = change.frame, change.net["bus"]["vn_kv"]
    old = trafo.loc[label]
    r_pct, x_pct = row["load_loss_w"] / row["kva"] / 10, max(row["x_pct"], IDEAL_X_PCT)
    core_pct = row["no_load_w"] / row["kva"] / 10
    old_core_pct = old["pfe_kw"] / old["sn_mva"] / 10
    old_magnetising_pct = np.sqrt(np.fmax(old["i0_percent"] ** 2 - old_core_pct**2, 0))
    magnetising_pct = old_magnetising_pct
    if pd.notna(row["i0_pct"]):
        magnetising_pct = np.sqrt(max(row["i0_pct"] ** 2 - core_pct**2, 0))
    secondary_kv = row["tap"] * kv[old["lv_bus"]] * old["vn_hv_kv"] / kv[old["hv_bus"]]
    if isinstance(old["windings"], str) or isinstance(old["units"], str):
        old_x_pct = np.sqrt(max(old["vk_percent"] ** 2 - old["vkr_percent"] ** 2, IDEAL_X_PCT**2))
        units = [
            unit._replace(
                kva=unit.kva * row["kva"] / (1000 * old["sn_mva"]),
                volts=(unit.volts[0], *(volts * secondary_kv / old["vn_lv_kv"] for volts in unit.volts[1:])),
                r_pct=tuple(_in_ratio(own, old["vkr_percent"], r_pct, share=0.5) for own in unit.r_pct),
                x_pct=tuple(own * x_pct / old_x_pct for own in unit.x_pct),
                no_load_pct=_in_ratio(unit.no_load_pct, old_core_pct, core_pct, share=1),
                magnetising_pct=_in_ratio(unit.magnetising_pct, old_magnetising_pct, magnetising_pct, share=1),
            )
            for unit in _units(trafo, label)
        ]
        _put_units(change, label, units)
    ratings = {
        "sn_mva": row["kva"] / 1000,
        "vn_lv_kv": secondary_kv,
        "vkr_percent": r_pct,
        "vk_percent": np.hypot(r_pct, x_pct),
        "pfe_kw": row["no_load_w"] / 1000,
        "i0_percent": np.hypot(core_pct, magnetising_pct),
    }
    for column, value in ratings.items():
        change.put(column, pd.Index([label]), value)


def _in_ratio(own: float, before: float, after: float, share: float) -> float:
    """A unit's figure, changed as the whole transformer's was. Where that was zero, it takes its `share`."""
    return own * after / before if before > 0 else share * after


def _units(trafo: pd.DataFrame, label: Any) -> tuple[Unit, ...]:
    return units_of(next(nameplates(trafo.loc[[label]])))


def _put_units(change: Change, label: Any, units: list[Unit]) -> None:
    change.put("windings", pd.Index([label]), json.dumps([unit._asdict() for unit in units]))
    change.put("units", pd.Index([label]), None)
