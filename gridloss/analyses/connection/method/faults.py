"""Fault levels, from the impedance matrix of the MV network in phase coordinates.

The voltage before a fault is the nominal one: a voltage factor of 1. Faults have no resistance.
"""

import heapq
from collections.abc import Sequence
from functools import cached_property
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.linalg import splu

from gridloss.analyses.connection.method.branches import Branches, given, phases_of
from gridloss.analyses.connection.method.plants import Generator
from gridloss.flow.nodes import SEQUENCE, sequence_matrix
from gridloss.network.schema import Net
from gridloss.network.tree import bus_positions

_PHASE = np.eye(3)
# Each kind of fault, on each choice of phases. A row is a combination of phase voltages that the fault makes zero.
_FAULTS = {
    "i3_ka": [_PHASE],
    "i1_ka": [_PHASE[[phase]] for phase in range(3)],
    "i2_ka": [_PHASE[[a]] - _PHASE[[b]] for a, b in combinations(range(3), 2)],
    "i2_earth_ka": [_PHASE[[a, b]] for a, b in combinations(range(3), 2)],
}
# Keeps the matrix regular where a phase leads nowhere.
_STRAY_SIEMENS = 1e-10
# An OpenDSS source comes with both its impedance and the fault level that this gives.
_SAME_IMPEDANCE = 0.01


def source_impedances(net: Net) -> pd.DataFrame:
    """Each source's positive- and zero-sequence impedance [Ω], `z1` and `z0`, or NaN, and what is assumed of them.

    Z₁ = U² / Scc, at the angle of X/R, or purely reactive without it. From a single-phase level, 2·Z₁ + Z₀ =
    3·U² / Scc₁ at the same angle. With none, Z₀ = Z₁: a solidly earthed transformer on a strong grid. A fault level
    prevails over the impedances that the source has in the flow.
    """
    source = net["ext_grid"][net["ext_grid"]["in_service"]]
    kv = net["bus"]["vn_kv"][source["bus"]].to_numpy(float)

    def in_ohms(resistance: str, reactance: str) -> pd.Series:
        ohms = given(source, resistance).fillna(0) + 1j * given(source, reactance).fillna(0)
        return ohms.where(ohms != 0)

    sc_mva = given(source, "sc_mva").fillna(3**0.5 * kv * given(source, "i3_ka")).fillna(given(source, "s_sc_max_mva"))
    sc1_mva = given(source, "sc1_mva").fillna(3**0.5 * kv * given(source, "i1_ka"))
    x_r = given(source, "x_r").fillna(1 / given(source, "rx_max"))
    by_level = kv**2 / sc_mva * np.exp(1j * np.arctan(x_r.fillna(np.inf)))
    modelled = in_ohms("r1_ohm", "x1_ohm")
    is_overruled = (by_level - modelled).abs() > _SAME_IMPEDANCE * modelled.abs()
    modelled = modelled.mask(is_overruled)
    z1 = modelled.fillna(by_level)
    by_ratios = np.imag(z1) * given(source, "x0x_max") * (given(source, "r0x0_max").fillna(0) + 1j)
    z0 = z1 * (3 * kv**2 / z1.abs() / sc1_mva - 2)
    z0 = z0.fillna(in_ohms("r0_ohm", "x0_ohm").mask(is_overruled)).fillna(by_ratios)
    return pd.DataFrame(
        {
            "name": source["name"],
            "z1": z1,
            "z0": z0.fillna(z1),
            "is_level": modelled.isna(),
            "angle_assumed": z1.notna() & modelled.isna() & x_r.isna(),
            "earthing_assumed": z1.notna() & z0.isna(),
        }
    )


class Faults:
    """The network with some generators contributing. Arrays are by position of bus."""

    def __init__(self, net: Net, branches: Branches, generators: Sequence[Generator] = ()) -> None:
        bus, self.branches = net["bus"], branches
        self.volts = bus["v_base_v"].to_numpy(float)
        self.present = phases_of(bus) & (bus["in_service"] & (bus["level"] == "mv")).to_numpy()[:, None]
        sources = source_impedances(net)
        self.is_known = bool(sources["z1"].notna().all())

        # A phase that is absent is tied to earth and to nothing else.
        self.shunts = np.where(self.present, _STRAY_SIEMENS, 1)[:, :, None] * np.eye(3, dtype=complex)
        if self.is_known:
            admittance = sequence_matrix(1 / sources["z1"].to_numpy(complex), 1 / sources["z0"].to_numpy(complex))
            np.add.at(self.shunts, bus_positions(net, "ext_grid")[net["ext_grid"]["in_service"]], admittance)
        buses = np.array([plant.bus for plant in generators], int)
        np.add.at(self.shunts, buses, self.machines(buses, np.array([plant.fault_mva for plant in generators])))

    def machines(self, buses: np.ndarray, fault_mva: np.ndarray) -> np.ndarray:
        """The admittance of generators that feed n·S into a fault at their terminals: a reactance, not earthed."""
        present = self.present[buses].astype(float)
        count = present.sum(axis=1)[:, None, None]
        pattern = present[:, :, None] * (np.eye(3) - (count > 1) * present[:, None, :] / np.maximum(count, 1))
        # The power that one siemens takes: between phases where there are several, else to earth.
        va = self.volts[buses, None, None] ** 2 * np.choose(count.astype(int), [1, 1, 1.5, 3])
        return -1j * pattern * fault_mva[:, None, None] * 1e6 / va

    @cached_property
    def own(self) -> np.ndarray:
        """The Thévenin impedance of each bus [Ω], by phase: NaN where a source's fault level is unknown."""
        if not self.is_known:
            return np.full(self.shunts.shape, np.nan, complex)
        return _diagonal_of_inverse(self.shunts, self.branches)

    def mutual(self, buses: np.ndarray) -> np.ndarray:
        """The impedances [Ω] between every bus and each of those: bus × those × phase × phase."""
        count = len(self.shunts)
        if not self.is_known:
            return np.full((count, len(buses), 3, 3), np.nan, complex)
        blocks, wires = self.branches.admittance, (3 * self.branches.ends[:, :, None] + np.arange(3)).reshape(-1, 6)
        places = (np.repeat(wires, 6, axis=1).ravel(), np.tile(wires, 6).ravel())
        series = sparse.csc_array((blocks.ravel(), places), shape=(3 * count, 3 * count))
        shunts = sparse.bsr_array((self.shunts, np.arange(count), np.arange(count + 1)))
        injected = np.zeros((3 * count, 3 * len(buses)), complex)
        injected[(3 * buses[:, None] + np.arange(3)).ravel(), np.arange(3 * len(buses))] = 1
        solved = splu((series + shunts).tocsc()).solve(injected)
        return solved.reshape(count, 3, len(buses), 3).transpose(0, 2, 1, 3)

    def levels(self, buses: np.ndarray, impedance: np.ndarray | None = None) -> pd.DataFrame:
        """`sc_mva` and `angle_deg` of the positive sequence, and the greatest phase current of each kind of fault.

        A fault that needs a phase which the bus lacks is NaN. `impedance` stands for those buses' own.
        """
        impedance = self.own[buses] if impedance is None else impedance
        present, volts = self.present[buses], self.volts[buses]
        positive = np.where(present.all(axis=1), positive_sequence(impedance), np.nan)
        levels = {"sc_mva": 3 * volts**2 / np.abs(positive) / 1e6, "angle_deg": np.angle(positive, deg=True)}
        for name, choices in _FAULTS.items():
            levels[name] = np.full(len(buses), np.nan)
            for fault in choices:
                fits = present[:, fault.any(axis=0)].all(axis=1) & self.is_known
                currents = np.linalg.inv(fault @ impedance[fits] @ fault.T) @ (fault @ SEQUENCE) @ fault
                levels[name][fits] = np.fmax(levels[name][fits], np.abs(currents).max(axis=1) * volts[fits] / 1000)
        return pd.DataFrame(levels)

    def levels_with(self, buses: np.ndarray, mutual: np.ndarray, places: np.ndarray, mva: np.ndarray) -> pd.DataFrame:
        """The levels at each bus with one more generator, of that n·S, at its place. All are by pair.

        Z' = Z_bb − Z_bp·Y·(1 + Z_pp·Y)⁻¹·Z_pb, where `mutual` is Z_bp.
        """
        if not self.is_known:
            return self.levels(buses)
        machine = self.machines(places, mva)
        added = machine @ np.linalg.inv(np.eye(3) + self.own[places] @ machine)
        return self.levels(buses, self.own[buses] - mutual @ added @ mutual.transpose(0, 2, 1))


def positive_sequence(impedance: np.ndarray) -> np.ndarray:
    return impedance @ SEQUENCE @ SEQUENCE.conj() / 3


def greatest_ka(levels: pd.DataFrame) -> np.ndarray:
    """Of the four kinds of fault that article 3-32 names."""
    return levels[list(_FAULTS)].max(axis=1).to_numpy()


def _diagonal_of_inverse(shunts: np.ndarray, branches: Branches) -> np.ndarray:
    """The diagonal blocks of Y⁻¹, at a cost that grows only as the network does.

    Buses are eliminated, those with the fewest neighbours first. Going back, each one's impedances follow from those
    among its neighbours: Takahashi, Fagan and Chen, "Formation of a sparse bus impedance matrix", PICA 1973.
    """
    diagonal = shunts.copy()
    links: list[dict[int, np.ndarray]] = [{} for _ in shunts]
    for (a, b), block in zip(branches.ends.tolist(), branches.admittance, strict=True):
        diagonal[a] += block[:3, :3]
        diagonal[b] += block[3:, 3:]
        links[a][b] = links[a].get(b, 0) + block[:3, 3:]
        links[b][a] = links[a][b].T

    waiting = sorted((len(neighbours), bus) for bus, neighbours in enumerate(links))
    factors: dict[int, dict[int, np.ndarray]] = {}
    while waiting:
        count, bus = heapq.heappop(waiting)
        if bus in factors or count != len(links[bus]):
            continue
        diagonal[bus] = np.linalg.inv(diagonal[bus])
        factors[bus] = {other: diagonal[bus] @ link for other, link in links[bus].items()}
        for a in links[bus]:
            link = links[a].pop(bus)
            for b, factor in factors[bus].items():
                if a == b:
                    diagonal[a] -= link @ factor
                else:
                    links[a][b] = links[a].get(b, 0) - link @ factor
            heapq.heappush(waiting, (len(links[a]), a))

    impedances: dict[tuple[int, int], np.ndarray] = {}
    for bus, own in reversed(factors.items()):
        for b in own:
            impedances[bus, b] = -np.sum([factor @ impedances[a, b] for a, factor in own.items()], axis=0)
            impedances[b, bus] = impedances[bus, b].T
            diagonal[bus] -= own[b] @ impedances[b, bus]
        impedances[bus, bus] = diagonal[bus]
    return diagonal
