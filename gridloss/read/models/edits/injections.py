"""Carries edits of sources, customers, generators and capacitors to a model's tables."""

import numpy as np
import pandas as pd

from gridloss.columns.spec import MONTHLY_KWH
from gridloss.formulas import tan_phi
from gridloss.network.capacitors import SETTINGS
from gridloss.read.models.edits.change import Change
from gridloss.read.models.edits.placing import bus_named

_HOURS_A_YEAR = 8760


def carry_sources(change: Change) -> None:
    change.copy("v_pu", to="vm_pu")
    change.copy_all("v_pu")


def carry_capacitors(change: Change) -> None:
    _connect(change)
    sized = change.rows("kvar")
    change.put("q_mvar", sized.index, -sized["kvar"] / 1000)
    # A bank has one control: the new one takes the place of the model's.
    if "control" in change.frame:
        change.put("control", change.rows("on_time", "off_time", *SETTINGS).index, None)
    change.copy("on_time", to="on_minute")
    change.copy("off_time", to="off_minute")
    change.copy_all("kvar", "on_time", "off_time", "between_phases")


def carry_generators(change: Change) -> None:
    _connect(change)
    _set_energy(change)
    change.copy_all("kwh", "between_phases")


def carry_customers(change: Change) -> None:
    _connect(change)
    _set_energy(change)
    stated = change.rows("load_kw")
    _set_power(change, stated["load_kw"])
    shaped = stated[stated["curve"].notna()]
    change.put("kw", shaped.index, shaped["load_kw"])
    by_factor = change.rows("power_factor")
    _set_reactive(change, 1000 * change.frame["p_mw"][by_factor.index].dropna() * tan_phi(by_factor["power_factor"]))
    _set_reactive(change, change.rows("kvar")["kvar"])
    change.copy_all("kwh", "load_kw", "kvar", "between_phases")


def _connect(change: Change) -> None:
    moved = change.rows("node")
    change.put("bus", moved.index, [bus_named(change.net, node, change.findings) for node in moved["node"]])
    stated = change.rows("between_phases")
    change.put("type", stated.index, np.where(stated["between_phases"].astype(bool), "delta", "wye"))
    if "type_given" in change.frame:
        change.put("type_given", stated.index, True)
    if "phase_shares" in change.frame:
        change.put("phase_shares", change.rows("phases", "between_phases").index, None)


def _set_energy(change: Change) -> None:
    """An element that the model gives a power keeps its shape under a yearly energy, but not under monthly bills."""
    frame, yearly = change.frame, change.rows("kwh")["kwh"]
    has_power = frame["p_mw"][yearly.index].notna()
    _set_power(change, yearly[has_power] / _HOURS_A_YEAR)
    change.put("kwh", yearly.index[~has_power], yearly[~has_power])
    billed = change.rows(*MONTHLY_KWH)
    change.put("power_factor", billed.index, billed["power_factor"])
    for column in frame.columns.intersection(["p_mw", "q_mvar", "p_shape"]):
        change.put(column, billed.index, np.nan)


def _set_power(change: Change, kw: pd.Series) -> None:
    """Its reactive power and the weights of its shapes change in the same ratio."""
    before = change.frame.loc[kw.index]
    times = kw / (1000 * before["p_mw"].where(before["p_mw"] != 0))
    for column in before.columns.intersection(["q_mvar", "shape_kw", "shape_kvar"]):
        change.put(column, kw.index, before[column] * times.fillna(1))
    change.put("p_mw", kw.index, kw / 1000)
    for column in ("kwh", *MONTHLY_KWH):
        change.put(column, kw.index, np.nan)


def _set_reactive(change: Change, kvar: pd.Series) -> None:
    """From then on, it follows the shape of the active power."""
    kvar = kvar.dropna()
    before = change.frame.loc[kvar.index]
    change.put("q_mvar", kvar.index, kvar / 1000)
    if "p_shape" in before:
        change.put("q_shape", kvar.index, before["p_shape"])
        change.put("shape_kvar", kvar.index, (before["shape_kw"] * kvar / (1000 * before["p_mw"])).fillna(kvar))
