"""Any coils between two buses as the kernel's one form: V = A·V_upstream − Z·I, and I_upstream = Aᵀ·I.

The coils' currents are J = Q·I + L·j. The columns of L are the loops among the coils: a closed delta, or two units in
parallel. Q divides I so that it leaves no voltage round any loop. Then A = Qᵀ·up and Z = Qᵀ·Z_coils·Q. A current j
circulates only where the upstream voltages do not cancel round a loop: the zero sequence in an earthed wye-delta, or
two ratios in parallel.

Voltages with no path to earth, as behind a delta, add up to zero over the bus's conductors.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy.linalg import null_space, orth

from gridloss.flow.windings import LEAST_OHM, Coils, past_neutrals, together
from gridloss.network.connections import NEUTRAL

_ROUNDING = 1e-10


@dataclass(frozen=True)
class Segment:
    """A, Z and Q. The circulating currents are those of `loop_ohm`·j = `loop_weights`·V_upstream.

    The rows of `loop_weights` are orthonormal, and so are those of `supplies`, which span the currents that it gives.
    """

    ratio: np.ndarray
    impedance: np.ndarray
    division: np.ndarray
    loop_weights: np.ndarray
    loop_ohm: np.ndarray
    supplies: np.ndarray


@dataclass(frozen=True)
class Joined:
    """Members are counted by position. `inside` are those in `segment`; each of `tied` is a segment of its own.

    A member of `inside` carries `shares`·I and loses Iᴴ·`resistances`·I.
    """

    segment: Segment
    inside: list[int]
    ratings: list[float]
    shares: list[np.ndarray]
    resistances: list[np.ndarray]
    tied: list[tuple[int, Segment, float]]


@lru_cache(maxsize=4096)
def join(members: tuple[Coils, ...]) -> Joined:
    """One segment for as many members as share no circulating current. The others are tied to it, as in any loop."""
    pieces = [(position, piece) for position, member in enumerate(members) for piece in _with_real_ratio(member)]
    inside, tied = pieces[:1], []
    for position, piece in pieces[1:]:
        if len(_segment(together([*(coils for _, coils in inside), piece])).loop_weights):
            tied.append((position, _real(_segment(piece)), piece.rating))
        else:
            inside.append((position, piece))
    coils = [piece for _, piece in inside]
    segment = _real(_segment(together(coils) if len(coils) > 1 else coils[0]))
    divisions = np.split(segment.division, np.cumsum([len(piece.up) for piece in coils])[:-1])
    return Joined(
        segment,
        inside=[position for position, _ in inside],
        ratings=[piece.rating for piece in coils],
        shares=[piece.down[:, :3].T @ own for piece, own in zip(coils, divisions, strict=True)],
        resistances=[own.conj().T @ piece.impedance.real @ own for piece, own in zip(coils, divisions, strict=True)],
        tied=tied,
    )


def _with_real_ratio(member: Coils) -> list[Coils]:
    """The kernel's A is real. It is not where a current circulates among units of unlike X/R, so those are parted."""
    ratio = _segment(member).ratio
    if len(member.units) < 2 or np.abs(ratio.imag).max() <= _ROUNDING * np.abs(ratio).max():
        return [member]
    # A centre-tapped unit stays in the segment, since it is what earths the secondary.
    *others, last = sorted(member.units, key=lambda unit: -len(unit.up))
    return [*_with_real_ratio(together(others)), last]


@lru_cache(maxsize=4096)
def _segment(coils: Coils) -> Segment:
    basis = past_neutrals(coils.up[:, NEUTRAL], coils.down[:, NEUTRAL])
    up, down = basis.T @ coils.up[:, :3], basis.T @ coils.down[:, :3]
    ohm = basis.T @ coils.impedance @ basis
    division, loops, supplies = _wiring(down.tobytes())
    weights, loop_ohm = np.zeros((0, 3)), np.zeros((0, 0))
    if loops.size:
        loop_siemens = np.linalg.inv(loops.T @ ohm @ loops + LEAST_OHM * np.eye(loops.shape[1]))
        division = division - loops @ loop_siemens @ loops.T @ ohm @ division
        drive = loops.T @ up
        if np.abs(drive).max() > _ROUNDING * np.abs(up).max():
            weights = _without_rounding(orth(drive.T, 1e-6).T)
            loop_ohm = np.linalg.inv(weights @ drive.T @ loop_siemens @ drive @ weights.T)
    return Segment(division.T @ up, division.T @ ohm @ division, basis @ division, weights, loop_ohm, supplies)


@lru_cache(maxsize=256)
def _wiring(written: bytes) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """What depends only on `down`, whose bytes these are: one way to divide I, the loops, and `supplies`."""
    down = np.frombuffer(written).reshape(-1, 3)
    division = np.linalg.pinv(down, _ROUNDING).T
    return division, null_space(down.T, _ROUNDING), _rows(_without_rounding(down.T @ division))


def _rows(projector: np.ndarray) -> np.ndarray:
    """Orthonormal rows that span the projector: single conductors, where it has them."""
    is_whole = np.isclose(projector.diagonal(), 1)
    rest = projector - np.diag(is_whole)
    if np.abs(rest).max() < _ROUNDING:
        return np.eye(3)[is_whole]
    return np.vstack([np.eye(3)[is_whole], _without_rounding(orth(rest, 1e-6).T)])


def _real(segment: Segment) -> Segment:
    return replace(segment, ratio=_without_rounding(segment.ratio.real))


def _without_rounding(matrix: np.ndarray) -> np.ndarray:
    """The kernel skips the entries that are exactly zero."""
    return np.where(np.abs(matrix) > _ROUNDING * np.abs(matrix).max(), matrix, 0)
