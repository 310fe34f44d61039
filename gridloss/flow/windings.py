"""A transformer or a line as coils: up·V_upstream − down·V_downstream = Z·J, with one current J for each coil.

The coils draw upᵀ·J from the upstream bus, and give downᵀ·J to the downstream one. A unit has a coil for each of its
secondary windings, and a line one for each of its phases. `joining.py` turns any set of coils into a segment.
"""

from dataclasses import dataclass, field, replace
from functools import cache, lru_cache

import numpy as np
import pandas as pd
from scipy.linalg import null_space

from gridloss.network.connections import GROUND as GROUND
from gridloss.network.connections import NEUTRAL, THREE_PHASE, Nameplate, Pair, Unit, units_of

# Stands for no impedance, so that a current can be divided between two such branches.
LEAST_OHM = 1e-12


@dataclass(frozen=True, eq=False)
class Coils:
    """`up` and `down` have a row for each coil, and a column for each phase and for the floating neutral.

    `core_up` and `core_down` are the no-load admittances at each bus, by phase. `rating` is as in `Nodes`.
    `units` are the coils of each unit, where there are several.
    """

    up: np.ndarray
    down: np.ndarray
    impedance: np.ndarray
    rating: float
    core_up: np.ndarray = field(default_factory=lambda: np.zeros((3, 3)))
    core_down: np.ndarray = field(default_factory=lambda: np.zeros((3, 3)))
    units: tuple["Coils", ...] = ()


def line_coils(impedance: np.ndarray, has_phase: np.ndarray, rating: float) -> Coils:
    phases = np.flatnonzero(has_phase)
    ends = np.eye(4)[phases]
    return Coils(ends, ends, impedance[np.ix_(phases, phases)], rating)


@lru_cache(maxsize=4096)
def transformer_coils(plate: Nameplate, backwards: bool, core_at: str) -> Coils:
    """`backwards` is for one fed from its secondary. `core_at` is "hv", "lv", or "both" for the Π that equals a T."""
    units = units_of(plate)
    turn = _turn(plate)
    on_hv, on_lv = {"hv": (1, 0), "lv": (0, 1), "both": (0.5, 0.5)}[core_at]
    coils, hv_core = [], []
    lv_core: list[tuple[np.ndarray, complex]] = []
    for unit in units:
        va = unit.kva * 1000
        series, core = _series_pu(unit), complex(unit.no_load_pct, -unit.magnetising_pct) / 100
        if core_at == "both":
            to_pi = 1 + series.mean() * core / 4
            series, core = series * to_pi, core / to_pi
        primary, *secondaries = map(_across, unit.pairs)
        volts = np.array(unit.volts[1:])
        hv = np.outer(volts / unit.volts[0], primary) @ turn
        up, down = (np.array(secondaries), hv) if backwards else (hv, np.array(secondaries))
        coils.append(Coils(up, down, series * np.outer(volts, volts) / va, va**-2.0))
        hv_core.append((primary, core * va / unit.volts[0] ** 2))
        lv_core += zip(secondaries, core * va / volts**2 / len(volts), strict=True)
    cores = [on_hv * _admittance(hv_core), on_lv * _admittance(lv_core)]
    core_up, core_down = cores[::-1] if backwards else cores
    return replace(together(coils), core_up=core_up, core_down=core_down)


def together(members: list[Coils]) -> Coils:
    """The coils of all of them, between the same two buses."""
    owner = np.repeat(np.arange(len(members)), [len(member.up) for member in members])
    impedance = np.zeros((len(owner), len(owner)), complex)
    impedance[owner[:, None] == owner] = np.concatenate([member.impedance.ravel() for member in members])
    return Coils(
        up=np.vstack([member.up for member in members]),
        down=np.vstack([member.down for member in members]),
        impedance=impedance,
        rating=sum(member.rating**-0.5 for member in members if member.rating) ** -2.0 if members[0].rating else 0,
        units=tuple(members),
    )


def past_neutrals(*neutrals: np.ndarray) -> np.ndarray:
    """A basis, in columns, of the coils' currents that add up to zero at each floating neutral."""
    if not np.any(neutrals):
        return np.eye(len(neutrals[0]))
    return null_space(np.array(neutrals))


def per_unit(trafo: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """The series impedance and the core's admittance, on each transformer's own rating."""
    r, z = trafo["vkr_percent"].to_numpy(float) / 100, trafo["vk_percent"].to_numpy(float) / 100
    g, y = (
        trafo["pfe_kw"].to_numpy(float) / trafo["sn_mva"].to_numpy(float) / 1000,
        trafo["i0_percent"].to_numpy(float) / 100,
    )
    return r + 1j * np.sqrt(np.maximum(z**2 - r**2, 0)), g - 1j * np.sqrt(np.maximum(y**2 - g**2, 0))


def _series_pu(unit: Unit) -> np.ndarray:
    """Each secondary's short-circuit impedance to the primary, and between two of them the primary's own part."""
    r, x = np.array(unit.r_pct) / 100, np.array(unit.x_pct) / 100
    if len(unit.pairs) == 2:
        return np.array([[r.sum() + 1j * x[0]]])
    shared = r[0] + 0.5j * (x[0] + x[1] - x[2])
    return np.array([[r[0] + r[1] + 1j * x[0], shared], [shared, r[0] + r[2] + 1j * x[1]]])


def _turn(plate: Nameplate) -> np.ndarray:
    """The part of `shift_degree` that is not a whole clock number, as a real matrix on the primary's voltages."""
    turn = np.eye(4)
    if plate.connection in THREE_PHASE and plate.phases == "ABC" and not (plate.windings or plate.units):
        angle = np.radians((plate.shift_degree + 15) % 30 - 15)
        if angle:
            apart = 2 * np.pi / 3 * np.subtract.outer(np.arange(3), np.arange(3))
            turn[:3, :3] = (1 + 2 * np.cos(apart + angle)) / 3
    return turn


@cache
def _across(pair: Pair) -> np.ndarray:
    """The row that takes the conductors' voltages to the voltage across the pair."""
    row = np.zeros(5)
    row[list(pair)] = 1, -1
    return row[:4]


def _admittance(windings: list[tuple[np.ndarray, complex]]) -> np.ndarray:
    """The matrix by phase of those admittances, each across a winding, with a floating neutral eliminated."""
    matrix = np.sum([admittance * np.outer(across, across) for across, admittance in windings], axis=0)
    if matrix[NEUTRAL, NEUTRAL]:
        matrix = matrix - np.outer(matrix[NEUTRAL], matrix[NEUTRAL]) / matrix[NEUTRAL, NEUTRAL]
    return matrix[:3, :3]
