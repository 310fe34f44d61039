"""The MV network's series elements as admittances between phases, whatever loops they form."""

import json
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridloss.flow.nodes import HAS_PHASE, sequence_matrix
from gridloss.flow.windings import per_unit
from gridloss.network.connections import NEUTRAL, Nameplate, nameplates, units_of
from gridloss.network.phases import masks
from gridloss.network.schema import BUS_COLUMNS, Net
from gridloss.network.tree import bus_positions

# A closed switch, and the least of any branch.
_CONTACT_OHM = 1e-6
# As in OpenDSS, windings leak this share of their rating to earth, so that a delta has a voltage to it.
_LEAKAGE = 1e-6


@dataclass(frozen=True)
class Branches:
    """`ends` are bus positions, and `admittance` is in siemens, by the three phases of one end and then the other's.

    `elements` has each one's `element` (its name), `kind`, and `mw`, its rating at nominal voltage, or NaN.
    """

    ends: np.ndarray
    admittance: np.ndarray
    elements: pd.DataFrame


def phases_of(frame: pd.DataFrame) -> np.ndarray:
    """Whether each row has phase A, B and C."""
    return HAS_PHASE[masks(frame["phases"])]


def given(frame: pd.DataFrame, column: str) -> pd.Series:
    """A positive number that the table may lack. A GIS writes 0 for no value."""
    values = pd.to_numeric(frame.get(column, pd.Series(np.nan, frame.index)), errors="coerce").astype(float)
    return values.where(values > 0)


def branches_of(net: Net) -> Branches:
    """Regulators stand at neutral. Capacitors and loads are left out, as in a fault study."""
    bus = net["bus"]
    live = (bus["in_service"] & (bus["level"] == "mv")).to_numpy()
    ends, admittances, elements = [], [], []
    for table in ("line", "switch", "trafo"):
        both = np.column_stack([bus_positions(net, table, column) for column in BUS_COLUMNS[table]])
        conducts = net[table]["closed" if table == "switch" else "in_service"].to_numpy(bool)
        kept = conducts & live[both].all(axis=1) & (both[:, 0] != both[:, 1])
        frame, both = net[table][kept], both[kept]
        present = phases_of(bus)[both].all(axis=1)
        if "phases" in frame:
            present &= phases_of(frame) | frame["phases"].isna().to_numpy()[:, None]
        volts = bus["v_base_v"].to_numpy(float)[both[:, 0]]
        mw_per_a = volts * present.sum(axis=1) / 1e6
        kind: str | np.ndarray
        if table == "line":
            admittance = _in_series(_line_ohms(frame), present)
            charging = _charging(frame, present, net["f_hz"])
            admittance[:, :3, :3] += charging / 2
            admittance[:, 3:, 3:] += charging / 2
            kind, mw = "line", given(frame, "max_i_ka") * 1000 * mw_per_a
        elif table == "switch":
            admittance = _in_series(given(frame, "z_ohm").fillna(0).to_numpy()[:, None, None] * np.eye(3), present)
            kind, mw = np.where(is_fuse(frame), "fuse", "switch"), given(frame, "rated_a") * mw_per_a
        else:
            kind = frame["kind"].to_numpy()
            ohms = per_unit(frame)[0] * volts * mw_per_a / frame["sn_mva"].to_numpy(float)
            admittance = _in_series((ohms[:, None] * _regulated_phases(frame))[:, :, None] * np.eye(3), present)
            for row, plate in enumerate(nameplates(frame)):
                if kind[row] == "transformer":
                    admittance[row] = _transformer(plate)
            mw = frame["sn_mva"].where(kind == "transformer", given(frame, "max_a") * mw_per_a)
        ends.append(both)
        admittances.append(admittance)
        elements.append(pd.DataFrame({"element": frame["name"], "kind": kind, "mw": mw.astype(float)}))
    return Branches(np.concatenate(ends), np.concatenate(admittances), pd.concat(elements, ignore_index=True))


def is_fuse(switch: pd.DataFrame) -> np.ndarray:
    return (switch.reindex(columns=["device"])["device"] == "fuse").to_numpy()


def _line_ohms(line: pd.DataFrame) -> np.ndarray:
    positive = line["r_ohm_per_km"].to_numpy(float) + 1j * line["x_ohm_per_km"].to_numpy(float)
    zero = line["r0_ohm_per_km"].to_numpy(float) + 1j * line["x0_ohm_per_km"].to_numpy(float)
    per_km = sequence_matrix(positive, zero)
    for text, rows in line.groupby("z_ohm_per_km").indices.items():
        matrix = json.loads(str(text))
        per_km[rows] = np.array(matrix["r"]) + 1j * np.array(matrix["x"])
    return per_km * line["length_km"].to_numpy(float)[:, None, None]


def _charging(line: pd.DataFrame, present: np.ndarray, f_hz: float) -> np.ndarray:
    """The zero sequence's alone, as in IEC 60909: it carries the faults to earth of a network that is not earthed."""
    count = np.maximum(present.sum(axis=1), 1)
    nf_km = given(line, "c0_nf_per_km").fillna(given(line, "c_nf_per_km")).fillna(0).to_numpy() * count
    for text, rows in line.groupby("z_ohm_per_km").indices.items():
        if "c" in (matrix := json.loads(str(text))):
            nf_km[rows] = np.sum(matrix["c"])
    siemens = 2j * np.pi * f_hz * 1e-9 * nf_km * line["length_km"].to_numpy(float) / count**2
    return siemens[:, None, None] * (present[:, :, None] & present[:, None, :])


def _regulated_phases(trafo: pd.DataFrame) -> np.ndarray:
    """Each phase's part of a regulator's impedance. In open delta, two have twice a wye's and the third has none."""
    parts = np.ones((len(trafo), 3))
    controls = trafo.reindex(columns=["control"])["control"].to_numpy()
    for row in np.flatnonzero((trafo["connection"] == "open_delta") & pd.notna(controls)):
        moved = [pair[0] for entry in json.loads(controls[row]) for pair in entry["moves"]]
        parts[row] = 2 * np.isin(range(3), moved)
    return parts


def _in_series(ohms: np.ndarray, present: np.ndarray) -> np.ndarray:
    joined = present[:, :, None] & present[:, None, :]
    siemens = np.linalg.inv(np.where(joined, ohms, 0) + _CONTACT_OHM * np.eye(3, dtype=complex)) * joined
    return np.block([[siemens, -siemens], [-siemens, siemens]])


def _transformer(plate: Nameplate) -> np.ndarray:
    """Each single-phase unit adds (S / z)·a·aᵀ, where `a` takes the conductors' voltages to V₁/U₁ − V₂/U₂."""
    # A side has five places: its phases, a floating neutral and, last, earth.
    admittance = np.zeros((10, 10), complex)
    for unit in units_of(plate):
        across = np.zeros((2, 5))
        for side in (0, 1):
            across[side, list(unit.pairs[side])] = np.array([1, -1]) / unit.volts[side]
        difference = np.concatenate([across[0], -across[1]])
        leakage_pu = complex(sum(unit.r_pct[:2]), unit.x_pct[0]) / 100
        admittance += np.outer(difference, difference) * unit.kva * 1000 / (leakage_pu or 1e-6j)
        admittance += np.diag(difference**2) * unit.kva * 1000 * _LEAKAGE
    phases, neutrals = [0, 1, 2, 5, 6, 7], [NEUTRAL, 5 + NEUTRAL]
    coupling = admittance[np.ix_(phases, neutrals)]
    through_neutrals = coupling @ np.linalg.pinv(admittance[np.ix_(neutrals, neutrals)]) @ coupling.T
    return admittance[np.ix_(phases, phases)] - through_neutrals
