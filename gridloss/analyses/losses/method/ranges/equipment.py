"""The bounds of what the catalogue supplied: transformer losses and conductors. docs/losses.md gives their sources."""

import json
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial

import numpy as np
import pandas as pd

from gridloss.analyses.losses.method.ranges.case import Assumed, Case, Unknown, with_resistance
from gridloss.catalogue.gauges import Gauge, read_gauge
from gridloss.catalogue.wires import wire_for
from gridloss.network.schema import Net

# Times the catalogue's: the least and the greatest median among makers' series of units up to 630 kVA.
NO_LOAD_FACTORS = (0.4, 1.9)
LOAD_LOSS_FACTORS = (0.8, 1.6)
# At 20 °C and at 75 °C, over the catalogue's resistance at 50 °C.
TEMPERATURE_FACTORS = (0.89, 1.09)
MATERIALS = ("copper", "aac", "acsr", "aaac")
# The thickest and the thinnest usual wire of each level.
USUAL_WIRES = {
    "mv": (Gauge("477", "kcmil", "acsr"), Gauge("4", "awg", "acsr")),
    "lv": (Gauge("4/0", "awg", "copper"), Gauge("4", "awg", "aac")),
    "drop": (Gauge("2", "awg", "copper"), Gauge("10", "mm2", "aac")),
}


def transformer_unknowns(net: Net) -> Iterator[Unknown]:
    no_load, load = (net["trafo"][column].to_numpy(bool) for column in ("no_load_assumed", "load_loss_assumed"))
    if (no_load | load).any():
        variations = [
            partial(_with_losses, np.where(no_load, no_load_factor, 1), np.where(load, load_factor, 1))
            for no_load_factor, load_factor in zip(NO_LOAD_FACTORS, LOAD_LOSS_FACTORS, strict=True)
        ]
        yield Unknown("transformer_losses", [*variations])


def _with_losses(no_load: np.ndarray, load: np.ndarray, case: Case) -> Case:
    trafo = case.net["trafo"]
    r_pct = trafo["vkr_percent"] * load
    x_pct = np.sqrt((trafo["vk_percent"] ** 2 - trafo["vkr_percent"] ** 2).clip(lower=0))
    units = trafo["units"].to_numpy(object, copy=True)
    for row in np.flatnonzero(pd.notna(units)):
        listed = json.loads(units[row])
        units[row] = json.dumps(
            [[p, kva, w0 * no_load[row], wk * load[row], *rest] for p, kva, w0, wk, *rest in listed]
        )
    g_pct = trafo["pfe_kw"] / trafo["sn_mva"] / 10
    b_pct = np.sqrt((trafo["i0_percent"] ** 2 - g_pct**2).clip(lower=0))
    changed = trafo.assign(
        vkr_percent=r_pct,
        vk_percent=np.hypot(r_pct, x_pct),
        pfe_kw=trafo["pfe_kw"] * no_load,
        i0_percent=np.hypot(g_pct * no_load, b_pct),
        units=units,
    )
    return replace(case, net={**case.net, "trafo": changed})


def conductor_unknowns(net: Net, assumed: Assumed) -> Iterator[Unknown]:
    """One for each level, so that a bound that one level cannot carry does not hold back the others."""
    line = net["line"]
    factors = np.ones((len(line), 2))
    for (name, level, source), rows in line.groupby(["conductor", "level", "conductor_source"]).indices.items():
        if source != "given":
            factors[rows] = TEMPERATURE_FACTORS
        if source == "guessed":
            factors[rows] *= _other_readings(name, level)
    r_ohm_km = line["r_ohm_per_km"].to_numpy(float)
    for level, wires in USUAL_WIRES.items():
        on_level = ((line["level"] == level) & line["in_service"]).to_numpy(bool)
        unnamed = on_level & line["conductor"].isin(assumed.default_conductors).to_numpy() & (r_ohm_km > 0)
        thickest, thinnest = (wire_for(gauge, level).r_ohm_km / r_ohm_km[unnamed] for gauge in wires)
        factors[unnamed, 0] = np.minimum(factors[unnamed, 0], thickest)
        factors[unnamed, 1] = np.maximum(factors[unnamed, 1], thinnest)
        if (factors[on_level] != 1).any():
            yield Unknown("conductors", [with_resistance(np.where(on_level, bound, 1)) for bound in factors.T])


@cache
def _other_readings(name: str, level: str) -> tuple[float, float]:
    """The least and the greatest resistance that the name could mean, over that of the reading that was taken."""
    gauge = read_gauge(name)
    if gauge is None:
        return 1.0, 1.0
    gauges = [gauge]
    if not gauge.has_unit and gauge.size in ("4", "6") and level != "mv":
        gauges.append(replace(gauge, unit="mm2"))
    if gauge.material is None:
        gauges += [replace(each, material=material) for each in gauges for material in MATERIALS]
    ohm_km = [wire_for(each, level).r_ohm_km for each in gauges]
    return min(ohm_km) / ohm_km[0], max(ohm_km) / ohm_km[0]
