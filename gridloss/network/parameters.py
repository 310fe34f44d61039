"""Fills in pandapower's electrical columns from the layers' own and from the catalogue."""

import json

import numpy as np
import pandas as pd

from gridloss.catalogue.lines import line_constants
from gridloss.catalogue.transformers import fill_transformers
from gridloss.columns.layers import LINE_NUMBERS
from gridloss.findings import Findings, Kind
from gridloss.network.connections import DELTA_SECONDARY, THREE_PHASE
from gridloss.network.schema import LV_LIMIT_KV, Net
from gridloss.network.tree import bus_positions

SHORTEST_M = 0.01
# pandapower needs a rating and an impedance where the layers need give none.
UNRATED_REGULATOR_MVA = 10.0
IDEAL_X_PCT = 0.001

NO_LENGTH = Kind(
    "line_length_missing",
    "error",
    "It has neither length_m nor a geometry. Give one of them.",
    "No tiene length_m ni geometría. Indique una de las dos.",
)
NO_RATING = Kind(
    "regulator_rating_missing",
    "error",
    "load_loss_w is the loss at rated current, and max_a is missing. Give max_a, or remove load_loss_w.",
    "load_loss_w es la pérdida a corriente nominal, y falta max_a. Indique max_a o quite load_loss_w.",
)
STEP_UP = Kind(
    "transformer_steps_up",
    "error",
    "Its kv_lv ({kv_lv:g} kV) is above the {kv_hv:g} kV that supply it, or it hangs from an LV line. "
    "Check kv_lv (it is in kV) and its nodes.",
    "Su kv_lv ({kv_lv:g} kV) supera los {kv_hv:g} kV que lo alimentan, o cuelga de una línea de BT. "
    "Revise kv_lv (va en kV) y sus nodos.",
)

LINE_COLUMNS = {
    "r_ohm_km": "r_ohm_per_km",
    "x_ohm_km": "x_ohm_per_km",
    "r0_ohm_km": "r0_ohm_per_km",
    "x0_ohm_km": "x0_ohm_per_km",
    "c_nf_km": "c_nf_per_km",
    "z_ohm_km": "z_ohm_per_km",
    "source": "conductor_source",
}
_WINDING_COLUMNS = ["clock", "lv_phases", "i0_pct", "bank_layout"]
_LOSS_COLUMNS = ["no_load_w", "load_loss_w", "x_pct"]


def constants_of(lines: pd.DataFrame, layers: dict[str, pd.DataFrame], f_hz: float, findings: Findings) -> pd.DataFrame:
    described = lines.filter(["name", "conductor", "level", "phases", "neutral", "structure", *LINE_NUMBERS])
    described = described.rename(columns={"name": "id"})
    return line_constants(described, layers["conductors"], layers["structures"], f_hz, findings)


def rough_ohm(net: Net, layers: dict[str, pd.DataFrame]) -> np.ndarray:
    """Each line's impedance before its phases are traced: enough to choose where to open a loop."""
    constants = constants_of(net["line"], layers, net["f_hz"], Findings())
    ohm_km = np.hypot(constants["r_ohm_km"], constants["x_ohm_km"]).fillna(1)
    return (ohm_km * net["line"]["length_m"].fillna(0) / 1000).to_numpy()


def set_line_parameters(net: Net, layers: dict[str, pd.DataFrame], findings: Findings) -> None:
    line = net["line"]
    live = line["in_service"]
    findings.add_each(NO_LENGTH, "lines", line["name"][live & line["length_m"].isna()])
    parts = [constants_of(line[live], layers, net["f_hz"], findings)]
    if not live.all():
        parts.append(constants_of(line[~live], layers, net["f_hz"], Findings()))
    constants = pd.concat(parts).reindex(line.index)
    net["line"] = line.drop(columns=["length_m", *LINE_NUMBERS], errors="ignore").assign(
        **{ours: constants[theirs] for theirs, ours in LINE_COLUMNS.items()},
        length_km=line["length_m"].clip(lower=SHORTEST_M) / 1000,
        max_i_ka=constants["max_a"].where(constants["max_a"] > 0) / 1000,
        c0_nf_per_km=constants["c_nf_km"],
        g_us_per_km=0.0,
    )


def set_trafo_parameters(net: Net, units: pd.DataFrame, findings: Findings) -> None:
    """`units` are the single units of the banks, as `merge_banks` returns them."""
    trafo, kv = net["trafo"], net["bus"]["vn_kv"].to_numpy()
    trafo["kv_hv"] = kv[bus_positions(net, "trafo", "hv_bus")]
    regulator = trafo["kind"] == "regulator"
    used = trafo["in_service"] & ~regulator
    up = trafo[
        used
        & ((trafo["kv_lv"] > trafo["kv_hv"]) & (trafo["kv_hv"] <= LV_LIMIT_KV) | (trafo["kv_lv"] > 3 * trafo["kv_hv"]))
    ]
    findings.add_each(STEP_UP, "transformers", up["name"], kv_lv=up["kv_lv"], kv_hv=up["kv_hv"])
    for column in ("no_load", "load_loss"):
        of_a_unit = units[f"{column}_w"].isna().groupby(units["bank"]).any().reindex(trafo.index, fill_value=False)
        trafo[f"{column}_assumed"] = used & (trafo[f"{column}_w"].isna() | of_a_unit)
    _fill_losses(trafo, used, units[units["bank"].isin(trafo.index[used])], findings)

    rated = regulator & (trafo["max_a"] > 0)
    findings.add_each(NO_RATING, "regulators", trafo["name"][regulator & ~rated & (trafo["load_loss_w"] > 0)])
    through_mva = trafo["phases"].astype(object).str.len() * trafo["kv_hv"] / 3**0.5 * trafo["max_a"] / 1000
    sn_mva = (
        (trafo["kva"] / 1000).where(~regulator, through_mva.where(rated)).astype(float).fillna(UNRATED_REGULATOR_MVA)
    )
    r_pct = trafo["load_loss_w"].fillna(0) / sn_mva / 1e4
    pfe_kw = trafo["no_load_w"].fillna(0) / 1000
    net["trafo"] = trafo.drop(columns=[*_LOSS_COLUMNS, "kva", "kv_lv", "kv_hv", "tap", *_WINDING_COLUMNS]).assign(
        sn_mva=sn_mva,
        vn_hv_kv=trafo["kv_hv"],
        vn_lv_kv=kv[bus_positions(net, "trafo", "lv_bus")] * trafo["tap"].fillna(1),
        vkr_percent=r_pct,
        vk_percent=np.hypot(r_pct, trafo["x_pct"].fillna(0).clip(lower=IDEAL_X_PCT)),
        pfe_kw=pfe_kw,
        i0_percent=np.fmax(pfe_kw / sn_mva / 10, trafo["i0_pct"]),
        shift_degree=30 * trafo["clock"].fillna(0),
        core="secondary",
    )


def set_shunt_parameters(net: Net) -> None:
    shunt = net["shunt"]
    vn_kv = net["bus"]["vn_kv"].to_numpy()[bus_positions(net, "shunt")]
    net["shunt"] = shunt.drop(columns="kvar").assign(q_mvar=-shunt["kvar"] / 1000, p_mw=0.0, vn_kv=vn_kv)


def _fill_losses(trafo: pd.DataFrame, used: pd.Series, units: pd.DataFrame, findings: Findings) -> None:
    """Catalogue losses where they are missing. A bank adds up its units', and keeps each one's in `units`."""

    def filled(rows: pd.DataFrame, kv_hv: np.ndarray, n_phases: np.ndarray) -> pd.DataFrame:
        asked = rows[["name", "kva", *_LOSS_COLUMNS]].rename(columns={"name": "id"})
        full = fill_transformers(asked.assign(kv_hv=kv_hv, n_phases=n_phases), findings)
        return full[_LOSS_COLUMNS]

    alone = trafo[used & ~trafo.index.isin(units["bank"])]
    three_phase = alone["connection"].isin(THREE_PHASE) & (alone["phases"] == "ABC")
    trafo.loc[alone.index, _LOSS_COLUMNS] = filled(alone, alone["kv_hv"].to_numpy(), np.where(three_phase, 3, 1))
    trafo["units"] = None
    if len(units):
        units = units.copy()
        units[_LOSS_COLUMNS] = filled(units, trafo.loc[units["bank"], "kv_hv"].to_numpy(), np.ones(len(units), int))
        for bank, members in units.groupby("bank"):
            listed = members[["phases", "kva", *_LOSS_COLUMNS]]
            if trafo.at[bank, "connection"] in DELTA_SECONDARY and members["lv_phases"].notna().all():
                listed = listed.assign(lv_phases=members["lv_phases"])
            x_pct = np.average(members["x_pct"], weights=members["kva"])
            totals = [
                members["no_load_w"].sum(),
                members["load_loss_w"].sum(),
                x_pct,
                json.dumps(listed.to_numpy().tolist()),
            ]
            trafo.loc[bank, [*_LOSS_COLUMNS, "units"]] = totals
