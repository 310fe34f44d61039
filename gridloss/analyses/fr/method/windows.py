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
    """Ten equal intervals of power, each closed below. The last is closed at both ends."""

    low_kw: float
    high_kw: float

    @classmethod
    def spanning(cls, kw: ArrayLike) -> "Intervals":
        rounded = _rounded(kw)
        return cls(float(np.nanmin(rounded)), float(np.nanmax(rounded)))

    @property
    def edges(self) -> np.ndarray:
        if not -np.inf < self.low_kw <= self.high_kw < np.inf:
            raise ValueError(f"{self} needs two powers in kW, the least and then the greatest")
        return np.round(np.linspace(self.low_kw, self.high_kw, INTERVALS + 1), DECIMALS)

    @property
    def middles(self) -> np.ndarray:
        return (self.edges[:-1] + self.edges[1:]) / 2

    @property
    def width_kw(self) -> float:
        return (self.high_kw - self.low_kw) / INTERVALS

    def interval_of(self, kw: ArrayLike) -> np.ndarray:
        """The interval of each power, from 0 to 9. One beyond the limits takes the nearest."""
        return np.searchsorted(self.edges[1:-1], _rounded(kw), side="right")

    def holds(self, kw: ArrayLike) -> np.ndarray:
        rounded, edges = _rounded(kw), self.edges
        return (rounded >= edges[0]) & (rounded <= edges[-1])


class Grid(NamedTuple):
    """The windows, numbered from 0 as 10 × generation interval + demand interval."""

    generation: Intervals
    demand: Intervals

    def window(self, generation_kw: ArrayLike, demand_kw: ArrayLike) -> np.ndarray:
        return self.generation.interval_of(generation_kw) * INTERVALS + self.demand.interval_of(demand_kw)

    def holds(self, generation_kw: ArrayLike, demand_kw: ArrayLike) -> np.ndarray:
        return self.generation.holds(generation_kw) & self.demand.holds(demand_kw)


def window_sums(window: np.ndarray, values: ArrayLike) -> np.ndarray:
    return np.bincount(window, np.asarray(values, float), WINDOWS)


def window_factors(window: np.ndarray, generation_kw: ArrayLike, saving_kw: ArrayLike) -> np.ndarray:
    """FR = 1 + Σ(loss without − loss with) / ΣG over each window's records. NaN where it has none."""
    with np.errstate(invalid="ignore"):
        return 1 + window_sums(window, saving_kw) / window_sums(window, generation_kw)


def interval_numbers(window: np.ndarray) -> dict[str, np.ndarray]:
    """The two columns that name a window to a reader, each from 1 to 10."""
    return {"generation_interval": window // INTERVALS + 1, "demand_interval": window % INTERVALS + 1}


@dataclass(frozen=True)
class FrMatrix:
    """One feeder's factors, by window number. `plants` is `None` where its source does not name them."""

    feeder: str
    grid: Grid
    fr: np.ndarray
    demand_definition: str = "head_plus_generation"
    plants: tuple[str, ...] | None = None

    @classmethod
    def from_table(cls, windows: pd.DataFrame) -> "FrMatrix":
        """From one feeder's hundred rows of `fr_windows`."""
        rows = windows.sort_values(["generation_interval", "demand_interval"])
        if len(rows) != WINDOWS:
            raise ValueError(f"a matrix has {WINDOWS} windows, not {len(rows)}: choose one feeder's rows")
        first = rows.iloc[0]
        grid = Grid(
            *(
                Intervals(float(rows[f"{axis}_from_kw"].min()), float(rows[f"{axis}_to_kw"].max()))
                for axis in Grid._fields
            )
        )
        plants = first["plants"]
        names = tuple(plants.split(PLANT_SEPARATOR)) if isinstance(plants, str) and plants else None
        return cls(first["feeder"], grid, rows["fr"].to_numpy(float), first["demand_definition"], names)

    def to_table(self, **columns: ArrayLike) -> pd.DataFrame:
        """The rows of `fr_windows`, with any further `columns` after the factor."""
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
        """The factor of each point. One outside the matrix takes the nearest window's; one with a NaN gets NaN."""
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
    """Each published window beside ours that holds its centre: the same window, if both have the same limits."""
    table = published.to_table().drop(columns=["demand_definition", "plants", "format"])
    centre = [(table[f"{axis}_from_kw"] + table[f"{axis}_to_kw"]).to_numpy() / 2 for axis in Grid._fields]
    window = ours.grid.window(*centre)
    return table.rename(columns={"fr": "fr_published"}).assign(
        **{f"our_{name}": number for name, number in interval_numbers(window).items()},
        outside=~ours.grid.holds(*centre),
        fr=ours.fr[window],
        difference=published.fr - ours.fr[window],
    )
