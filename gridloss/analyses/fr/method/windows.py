"""The ten intervals of generation and demand, and the FR of each of their hundred windows."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gridloss.analyses.fr.columns import INTERVALS, MATRIX_FORMAT, PLANT_SEPARATOR

WINDOWS = INTERVALS * INTERVALS
# Real records fall on edges, and must not change sides with the last bit of a sum.
DECIMALS = 6


def _rounded(kw: ArrayLike) -> np.ndarray:
    return np.round(np.asarray(kw, float), DECIMALS)


class Intervals(NamedTuple):
    """Ten equal intervals of power. Each includes its lower limit, and the last its upper limit too.

    Parameters
    ----------
    low_kw : float
        The least power, Gmin or Dmin [kW].
    high_kw : float
        The greatest, Gmax or Dmax [kW].

    Notes
    -----
    For i from 1 to 10::

        I_i = [low + (i − 1) · (high − low) / 10,  low + i · (high − low) / 10]

    The norm prints each interval closed at both ends, which puts a power on a limit in two of them.

    References
    ----------
    CNE (Chile), Norma Técnica de Conexión y Operación de PMGD (NTCO), February 2026, article 4-6.

    CEC (Chile), report on the FR of feeder 52C2 Morza, under the NTCO of July 2019, section 3.1.
    """

    low_kw: float
    high_kw: float

    @classmethod
    def spanning(cls, kw: ArrayLike) -> "Intervals":
        """The intervals from the least to the greatest of some records.

        Parameters
        ----------
        kw : array-like
            Their powers [kW]. NaN is skipped.
        """
        rounded = _rounded(kw)
        return cls(float(np.nanmin(rounded)), float(np.nanmax(rounded)))

    @property
    def edges(self) -> np.ndarray:
        """The eleven limits [kW]."""
        if not -np.inf < self.low_kw <= self.high_kw < np.inf:
            raise ValueError(f"{self} needs two powers in kW, the least and then the greatest")
        return np.round(np.linspace(self.low_kw, self.high_kw, INTERVALS + 1), DECIMALS)

    @property
    def middles(self) -> np.ndarray:
        """The middle of each interval [kW]."""
        return (self.edges[:-1] + self.edges[1:]) / 2

    @property
    def width_kw(self) -> float:
        """The width of one interval [kW]."""
        return (self.high_kw - self.low_kw) / INTERVALS

    def interval_of(self, kw: ArrayLike) -> np.ndarray:
        """The interval of each power, from 0 to 9.

        Parameters
        ----------
        kw : array-like
            Powers [kW]. One beyond the limits takes the nearest interval, and NaN the last: ``holds`` is false for
            both.
        """
        return np.searchsorted(self.edges[1:-1], _rounded(kw), side="right")

    def holds(self, kw: ArrayLike) -> np.ndarray:
        """Whether each power is within the limits.

        Parameters
        ----------
        kw : array-like
            Powers [kW].
        """
        rounded, edges = _rounded(kw), self.edges
        return (rounded >= edges[0]) & (rounded <= edges[-1])


class Grid(NamedTuple):
    """The hundred windows of a matrix, numbered from 0 as 10 × generation interval + demand interval.

    Parameters
    ----------
    generation : Intervals
        IG1 to IG10, of the output of all the PMGD together [kW].
    demand : Intervals
        ID1 to ID10, of the feeder's demand [kW].

    References
    ----------
    CNE (Chile), Norma Técnica de Conexión y Operación de PMGD (NTCO), February 2026, article 4-6.
    """

    generation: Intervals
    demand: Intervals

    def window(self, generation_kw: ArrayLike, demand_kw: ArrayLike) -> np.ndarray:
        """The window of each point, from 0 to 99. A point outside the matrix takes the nearest.

        Parameters
        ----------
        generation_kw : array-like
            G, the output of all the PMGD together [kW].
        demand_kw : array-like
            D, the feeder's demand [kW]. Two Series are matched by their index, and the result is in the order of G.
        """
        return self.generation.interval_of(generation_kw) * INTERVALS + self.demand.interval_of(demand_kw)

    def holds(self, generation_kw: ArrayLike, demand_kw: ArrayLike) -> np.ndarray:
        """Whether each point is within the matrix.

        Parameters
        ----------
        generation_kw : array-like
            G, the output of all the PMGD together [kW].
        demand_kw : array-like
            D, the feeder's demand [kW].
        """
        return self.generation.holds(generation_kw) & self.demand.holds(demand_kw)


def window_sums(window: np.ndarray, values: ArrayLike) -> np.ndarray:
    return np.bincount(window, np.asarray(values, float), WINDOWS)


def window_factors(window: np.ndarray, generation_kw: ArrayLike, saving_kw: ArrayLike) -> np.ndarray:
    """The FR of each of the hundred windows [pu], or NaN where it has no record::

        FR = 1 + Σ (loss without PMGD − loss with them) / Σ G

    Parameters
    ----------
    window : ndarray
        Each hourly record's window, from 0 to 99.
    generation_kw : array-like
        Its G, the output of all the PMGD together [kW].
    saving_kw : array-like
        The feeder's loss without the PMGD, less its loss with them [kW].

    References
    ----------
    CNE (Chile), Norma Técnica de Conexión y Operación de PMGD (NTCO), February 2026, article 4-6.

    CEC (Chile), report on the FR of feeder 52C2 Morza, under the NTCO of July 2019, expression 3.2.2.
    """
    with np.errstate(invalid="ignore"):
        return 1 + window_sums(window, saving_kw) / window_sums(window, generation_kw)


def interval_numbers(window: np.ndarray) -> dict[str, np.ndarray]:
    """The two columns that name a window to a reader, each from 1 to 10."""
    return {"generation_interval": window // INTERVALS + 1, "demand_interval": window % INTERVALS + 1}


@dataclass(frozen=True)
class FrMatrix:
    """One feeder's referencing factors, which carry a PMGD's energy to the primary substation.

    Parameters
    ----------
    feeder : str
        The feeder's name.
    grid : Grid
        The intervals of generation and demand [kW].
    fr : ndarray
        The hundred factors [pu], by window number: IG1 with ID1 to ID10, then IG2, and so on. NaN where there is none.
        A Series whose numbered index is out of order is refused.
    demand_definition : {"head_plus_generation", "flow_without_pmgd"}
        Whether D is the head's power plus G, or the head's power in a flow without the PMGD.
    plants : tuple of str, optional
        The plants that it was calculated for, if they are known.

    Notes
    -----
    Over the hours of each window::

        FR = 1 + Σ (loss without PMGD − loss with them) / Σ G

    References
    ----------
    CNE (Chile), Norma Técnica de Conexión y Operación de PMGD (NTCO), February 2026, article 4-6.

    CEC (Chile), report on the FR of feeder 52C2 Morza, under the NTCO of July 2019, section 3.2.
    """

    feeder: str
    grid: Grid
    fr: np.ndarray
    demand_definition: str = "head_plus_generation"
    plants: tuple[str, ...] | None = None

    @classmethod
    def from_table(cls, windows: pd.DataFrame) -> "FrMatrix":
        """The matrix in one feeder's hundred rows of ``fr_windows``, in any order.

        Parameters
        ----------
        windows : DataFrame
            ``generation_interval`` and ``demand_interval`` (1 to 10), ``fr`` [pu], and the limits
            ``generation_from_kw``, ``generation_to_kw``, ``demand_from_kw`` and ``demand_to_kw`` [kW]. It may have
            ``feeder``, ``demand_definition`` and ``plants``.
        """
        rows = windows.sort_values(["generation_interval", "demand_interval"])
        if len(rows) != WINDOWS:
            raise ValueError(f"a matrix has {WINDOWS} windows, not {len(rows)}: choose one feeder's rows")
        first = rows.iloc[0]
        generation = Intervals(float(rows["generation_from_kw"].min()), float(rows["generation_to_kw"].max()))
        demand = Intervals(float(rows["demand_from_kw"].min()), float(rows["demand_to_kw"].max()))
        grid = Grid(generation, demand)
        plants = first["plants"]
        names = tuple(plants.split(PLANT_SEPARATOR)) if isinstance(plants, str) and plants else None
        return cls(first["feeder"], grid, rows["fr"].to_numpy(float), first["demand_definition"], names)

    def to_table(self, **columns: ArrayLike) -> pd.DataFrame:
        """The matrix as the hundred rows of ``fr_windows``.

        Parameters
        ----------
        columns : array-like
            Any further columns, by name, with a value for each window.
        """
        numbers = interval_numbers(np.arange(WINDOWS))
        limits: dict[str, np.ndarray] = {}
        for axis, intervals in self.grid._asdict().items():
            number = numbers[f"{axis}_interval"]
            limits |= {f"{axis}_from_kw": intervals.edges[number - 1], f"{axis}_to_kw": intervals.edges[number]}
        about = {
            "demand_definition": self.demand_definition,
            "plants": PLANT_SEPARATOR.join(self.plants or ()),
            "format": MATRIX_FORMAT,
        }
        return pd.DataFrame({"feeder": self.feeder, **numbers, "fr": self.fr, **columns, **limits, **about})

    def look_up(self, generation_kw: ArrayLike, demand_kw: ArrayLike) -> np.ndarray:
        """The factor of each point [pu]. One outside the matrix takes the nearest window's, and one with a NaN gets
        NaN.

        Parameters
        ----------
        generation_kw : array-like
            G, the output of all the PMGD together [kW].
        demand_kw : array-like
            D, the feeder's demand [kW].

        References
        ----------
        CNE (Chile), Norma Técnica de Conexión y Operación de PMGD (NTCO), February 2026, article 4-8.
        """
        known = np.isfinite(generation_kw) & np.isfinite(demand_kw)
        return np.where(known, self.fr[self.grid.window(generation_kw, demand_kw)], np.nan)


def intervals_table(matrix: FrMatrix) -> pd.DataFrame:
    """The limits and middle of each interval, as a filing prints them."""
    columns: dict[str, np.ndarray] = {}
    for axis, intervals in matrix.grid._asdict().items():
        edges = intervals.edges
        columns |= {f"{axis}_from_kw": edges[:-1], f"{axis}_to_kw": edges[1:], f"{axis}_middle_kw": intervals.middles}
    return pd.DataFrame({"feeder": matrix.feeder, "interval": np.arange(1, INTERVALS + 1), **columns})


def compare_matrices(published: FrMatrix, ours: FrMatrix) -> pd.DataFrame:
    """A published matrix beside a calculated one, window by window.

    Parameters
    ----------
    published : FrMatrix
        The matrix to be checked.
    ours : FrMatrix
        The matrix to check it against. Its limits may differ.

    Returns
    -------
    DataFrame
        A row for each published window: its limits [kW], ``fr_published``, our window and its ``fr`` [pu], the
        ``difference``, and whether the window's centre is ``outside`` our matrix.

    Notes
    -----
    The comparison is gridloss's own. Each published window goes with the one of ours that holds its centre::

        difference = fr_published − fr

    References
    ----------
    CNE (Chile), Norma Técnica de Conexión y Operación de PMGD (NTCO), February 2026, article 4-5, on a plant owner's
    comments on a matrix.
    """
    table = published.to_table().drop(columns=["demand_definition", "plants", "format"])
    centre = [(table[f"{axis}_from_kw"] + table[f"{axis}_to_kw"]).to_numpy() / 2 for axis in Grid._fields]
    window = ours.grid.window(*centre)
    return table.rename(columns={"fr": "fr_published"}).assign(
        **{f"our_{name}": number for name, number in interval_numbers(window).items()},
        outside=~ours.grid.holds(*centre),
        fr=ours.fr[window],
        difference=published.fr - ours.fr[window],
    )
