"""Line impedance from the wires and where they hang."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

EARTH_OHM_M = 100


def earth_ohm_km(frequency_hz: float) -> float:
    """The resistance of the earth return, π²·f·10⁻⁴ Ω/km."""
    return math.pi**2 * frequency_hz * 1e-4


def reactance_ohm_km(spacing_mm: float, gmr_mm: float, frequency_hz: float) -> float:
    """Positive-sequence reactance of wires at a geometric mean spacing: 4π·f·10⁻⁴ · ln(spacing / GMR)."""
    return 4e-4 * math.pi * frequency_hz * math.log(spacing_mm / gmr_mm)


def spacing_mm(x_ohm_km: float, gmr_mm: float, frequency_hz: float) -> float:
    """The geometric mean spacing at which wires have this reactance: the inverse of `reactance_ohm_km`."""
    return gmr_mm * math.exp(min(x_ohm_km / (4e-4 * math.pi * frequency_hz), 10))


def phase_impedance(
    positions_m: ArrayLike,
    r_ohm_km: ArrayLike,
    gmr_mm: ArrayLike,
    phases: int,
    frequency_hz: float,
    earth_ohm_m: float = EARTH_OHM_M,
) -> NDArray[np.complex128]:
    """The impedance matrix, in Ω/km, of the first `phases` wires; any others are earthed neutrals.

    Modified Carson equations: zᵢⱼ = π²·f·10⁻⁴ + j·4π·f·10⁻⁴·ln(Dₑ / Dᵢⱼ), with Dₑ = 658.5·√(ρ/f) metres. On the
    diagonal Dᵢᵢ is the GMR and the wire's resistance is added. Kron's reduction then removes the neutrals.
    """
    points = np.asarray(positions_m, dtype=float)
    distance_m = np.linalg.norm(points[:, None] - points[None], axis=2) + np.diag(np.asarray(gmr_mm) / 1000)
    depth_m = 658.5 * math.sqrt(earth_ohm_m / frequency_hz)
    z = earth_ohm_km(frequency_hz) + 4e-4j * math.pi * frequency_hz * np.log(depth_m / distance_m)
    z += np.diag(np.asarray(r_ohm_km))
    p, n = slice(phases), slice(phases, None)
    return z[p, p] - z[p, n] @ np.linalg.solve(z[n, n], z[n, p])


def sequence_impedance(z: NDArray[np.complex128], z1_alone: complex) -> tuple[complex, complex]:
    """(z1, z0) such that (z0 + 2·z1)/3 and (z0 − z1)/3 are the matrix's mean self and mutual terms.

    One phase has no mutual term, and keeps `z1_alone`.
    """
    count = len(z)
    own = complex(np.trace(z)) / count
    z1 = z1_alone if count == 1 else own - complex(z.sum() - np.trace(z)) / (count * (count - 1))
    return z1, 3 * own - 2 * z1
