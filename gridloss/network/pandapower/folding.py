"""Folds taps, steps, temperatures, parallels and saved options into the parameters, as `runpp` applies them."""

import json
from typing import Any

import numpy as np
import pandas as pd

from gridloss.findings import Findings
from gridloss.network.pandapower.checks import NO_VALUE, is_set, numbers
from gridloss.network.schema import LV_LIMIT_KV, Net
from gridloss.network.tree import bus_positions

# pandapower's temperature coefficient of resistance, in 1/K, for a net with no column `alpha`.
_USUAL_ALPHA = 0.004
_ZIP_COLUMNS = [f"const_{kind}_{power}_percent" for kind in "zi" for power in "pq"]
# The options that only matter to elements or meshes that `runpp` solves, and are handed on to it.
HANDED_ON = (
    "calculate_voltage_angles",
    "delta_q",
    "distributed_slack",
    "enforce_p_lims",
    "enforce_q_lims",
    "switch_rx_ratio",
    "trafo3w_losses",
)


def fold_characteristics(net: Net, saved: Any, findings: Findings) -> None:
    """A transformer or shunt with a table of its own takes the row for its saved step."""
    trafo, shunt = net["trafo"], net["shunt"]
    rows = _rows_at_step(net, saved, "trafo", "tap_dependency_table", "tap_pos", findings)
    if len(rows):
        trafo.loc[rows.index, ["vk_percent", "vkr_percent"]] = rows[["vk_percent", "vkr_percent"]].astype(float)
        ratio = numbers(rows, "voltage_ratio") * np.exp(1j * np.radians(numbers(rows, "angle_deg").fillna(0)))
        _turn(trafo, "tap_side", ratio.reindex(trafo.index, fill_value=1))
        trafo.loc[rows.index, "tap_pos"] = trafo["tap_neutral"]
    rows = _rows_at_step(net, saved, "shunt", "step_dependency_table", "step", findings)
    if len(rows):
        shunt.loc[rows.index, ["p_mw", "q_mvar"]] = rows[["p_mw", "q_mvar"]].astype(float).fillna(0)
        shunt.loc[rows.index, "step"] = 1
    trafo["tap_dependency_table"] = False
    shunt["step_dependency_table"] = False
    shunt.drop(columns="id_characteristic_table", errors="ignore", inplace=True)


def fold_lines(net: Net, options: dict[str, Any]) -> None:
    line = net["line"]
    is_mv = net["bus"]["vn_kv"].to_numpy()[bus_positions(net, "line", "from_bus")] > LV_LIMIT_KV
    line["level"] = line["level"].where(line["level"].notna(), np.where(is_mv, "mv", "lv"))
    heating = pd.Series(1.0, line.index)
    if options.get("consider_line_temperature"):
        alpha = numbers(line, "alpha").fillna(0) if "alpha" in line else _USUAL_ALPHA
        heating += (alpha * (numbers(line, "temperature_degree_celsius") - 20)).fillna(0)
        line["temperature_degree_celsius"] = 20.0
    for part, factor in (("r", heating / line["parallel"]), ("x", 1 / line["parallel"])):
        # Without a zero sequence, a neutral like the phases. It matters only where loads are uneven.
        line[f"{part}0_ohm_per_km"] = line[f"{part}0_ohm_per_km"].fillna(4 * line[f"{part}_ohm_per_km"]) * factor
        line[f"{part}_ohm_per_km"] *= factor
    line[["c_nf_per_km", "g_us_per_km"]] = line[["c_nf_per_km", "g_us_per_km"]].fillna(0).mul(line["parallel"], axis=0)
    # A line rated at 0 A has no known rating.
    line["max_i_ka"] = (line["max_i_ka"] * line["parallel"] * line["df"].fillna(1)).replace(0, np.nan)
    # A phase matrix describes one line at 20 °C, so any other goes by pandapower's own columns.
    line.loc[(line["parallel"] != 1) | (heating != 1), "z_ohm_per_km"] = None
    line["parallel"] = 1
    line["df"] = 1.0


def fold_transformers(trafo: pd.DataFrame) -> None:
    trafo[["sn_mva", "pfe_kw"]] *= trafo[["parallel"]].to_numpy()
    trafo["i0_percent"] = trafo["i0_percent"].fillna(0)
    # A list of units describes one bank.
    trafo.loc[trafo["parallel"] != 1, "units"] = None
    for label in trafo.index[(trafo["parallel"] != 1) & trafo["windings"].notna()]:
        units, count = json.loads(trafo.at[label, "windings"]), int(trafo.at[label, "parallel"])
        trafo.at[label, "windings"] = json.dumps([unit | {"kva": unit["kva"] * count} for unit in units])
    trafo["parallel"] = 1
    trafo["df"] = 1.0
    for tap in ("tap", "tap2"):
        if f"{tap}_side" in trafo and f"{tap}_changer_type" in trafo:
            _turn(trafo, f"{tap}_side", _tap_ratio(trafo, tap).where(trafo["kind"] == "transformer", 1))
    trafo["tap_pos"] = trafo["tap_neutral"]
    trafo["tap_step_degree"] = np.nan
    applied = [column for column in trafo if column.startswith(("tap2_", "leakage_", "tap_dependent_"))]
    trafo.drop(columns=applied, inplace=True)


def fold_shunts(net: Net) -> None:
    shunt = net["shunt"]
    shunt[["p_mw", "q_mvar"]] = shunt[["p_mw", "q_mvar"]].fillna(0).mul(shunt["step"], axis=0)
    shunt["step"] = 1
    bus_kv = net["bus"]["vn_kv"].to_numpy()[bus_positions(net, "shunt")]
    shunt["vn_kv"] = shunt["vn_kv"].where(shunt["vn_kv"].notna(), bus_kv)


def fold_power_options(net: Net, options: dict[str, Any]) -> None:
    """Loads' response to voltage, and the limits of static generators."""
    load, sgen = net["load"], net["sgen"]
    for column in [column for column in _ZIP_COLUMNS if column in load]:
        load[column] = numbers(load, column).fillna(0) if options.get("voltage_depend_loads", True) else 0.0
    for option, column in (("enforce_p_lims", "p_mw"), ("enforce_q_lims", "q_mvar")):
        if options.get(option):
            sgen[column] = sgen[column].clip(numbers(sgen, f"min_{column}"), numbers(sgen, f"max_{column}"))
            sgen[[f"min_{column}", f"max_{column}"]] = np.nan


def _tap_ratio(trafo: pd.DataFrame, tap: str) -> pd.Series:
    """The complex factor on the tapped winding's voltage."""
    kind = trafo[f"{tap}_changer_type"].astype(object).fillna("")
    steps = (numbers(trafo, f"{tap}_pos") - numbers(trafo, f"{tap}_neutral")).fillna(0)
    rise = steps * numbers(trafo, f"{tap}_step_percent").fillna(0) / 100
    angle = np.radians(numbers(trafo, f"{tap}_step_degree").fillna(0))
    ideal_shift = (steps * angle).where(angle != 0, 2 * np.arcsin((rise / 2).clip(-1, 1)))
    ratios = [1 + rise * np.exp(1j * angle), np.exp(1j * ideal_shift)]
    return pd.Series(np.select([kind.isin(["Ratio", "Symmetrical"]), kind == "Ideal"], ratios, 1), trafo.index)


def _turn(trafo: pd.DataFrame, side_column: str, ratio: pd.Series) -> None:
    for side, direction in (("hv", 1), ("lv", -1)):
        factor = ratio.where(trafo[side_column].astype(object).fillna("") == side, 1).to_numpy(complex)
        trafo[f"vn_{side}_kv"] *= np.abs(factor)
        trafo["shift_degree"] += direction * np.angle(factor, deg=True)


def _rows_at_step(net: Net, saved: Any, table: str, flag: str, step: str, findings: Findings) -> pd.DataFrame:
    """The row of its characteristic table for each element in service that has one."""
    elements = net[table][is_set(net[table], flag) & net[table]["in_service"].astype(bool)]
    name = f"{table}_characteristic_table"
    known = saved.get(name, pd.DataFrame())
    known = known.set_index([numbers(known, "id_characteristic"), numbers(known, "step")])
    wanted = pd.MultiIndex.from_arrays([numbers(elements, "id_characteristic_table"), numbers(elements, step)])
    is_known = wanted.isin(known.index)
    lacking = [f"{table} {index}" for index in elements.index[~is_known]]
    findings.add_each(NO_VALUE, "network", lacking, column=f"{name} ({step})")
    findings.refuse_if_errors()
    return known[~known.index.duplicated()].loc[wanted].set_axis(elements.index)
