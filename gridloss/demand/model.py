"""Who draws what and when, without ever holding loads × hours."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

# Up to this many shapes are added one by one, and more a month at a time.
FEW_SHAPES = 50


@dataclass(frozen=True)
class Demand:
    """A term is a load's or generator's weight for the month times a shape. An element may have several terms.

    By shape: `shapes` (× steps), and `scaled`, whether matching the head may scale it.
    By step: `month`, the column of the weights, and `minute` of the day, which switches capacitors.
    By term: `generates`; `row`, a position in `net["sgen"]` if so and in `net["load"]` if not; `shape`; and the weights
    `p_kw` and `q_kvar` (× months), positive for what a load draws and for what a generator injects.
    """

    shapes: np.ndarray
    scaled: np.ndarray
    month: np.ndarray
    minute: np.ndarray
    generates: np.ndarray
    row: np.ndarray
    shape: np.ndarray
    p_kw: np.ndarray
    q_kvar: np.ndarray

    @classmethod
    def snapshot(cls, load_rows: np.ndarray, p_kw: np.ndarray, q_kvar: np.ndarray, hour: int) -> "Demand":
        """One step, at that hour of the day, in which each of those rows of `net["load"]` draws its power."""
        return cls(
            shapes=np.ones((1, 1)),
            scaled=np.array([False]),
            month=np.array([0], dtype=np.int64),
            minute=np.array([60 * hour], dtype=np.int64),
            generates=np.zeros(len(load_rows), dtype=bool),
            row=load_rows,
            shape=np.zeros(len(load_rows), dtype=np.int64),
            p_kw=p_kw[:, None],
            q_kvar=q_kvar[:, None],
        )

    def __len__(self) -> int:
        return len(self.month)

    @property
    def is_scaled(self) -> np.ndarray:
        """By term."""
        return self.scaled[self.shape]

    def total_kw(self, terms: np.ndarray) -> np.ndarray:
        """The unscaled sum at each step of the terms that the mask marks."""
        return self.total(self.p_kw, terms)

    def total(self, weights: np.ndarray, terms: np.ndarray) -> np.ndarray:
        """The same for any weights by term and month."""
        shape, total = self.shape[terms], np.zeros(len(self))
        if not len(shape):
            return total
        used, shape = np.unique(shape, return_inverse=True)
        by_shape = np.array([np.bincount(shape, column, len(used)) for column in weights[terms].T])
        shapes = self.shapes
        starts = np.flatnonzero(np.diff(self.month, prepend=-1))
        if len(used) <= max(len(starts), FEW_SHAPES):
            for column, index in enumerate(used):
                total += by_shape[self.month, column] * shapes[index]
            return total
        # Not a product of matrices, whose rounding depends on a step's place: equal hours must stay equal.
        weight = np.zeros(used[-1] + 1 - used[0])
        for start, stop in zip(starts, [*starts[1:], len(self)], strict=True):
            weight[used - used[0]] = by_shape[self.month[start]]
            total[start:stop] = np.einsum("s,sh->h", weight, shapes[used[0] : used[-1] + 1, start:stop])
        return total

    def of_generators(self, rows: np.ndarray | list[int]) -> np.ndarray:
        """The mask of those generators' terms."""
        return self.generates & np.isin(self.row, rows)

    def at(self, steps: np.ndarray) -> Self:
        """Only those steps, given by position (repeats allowed) or by mask."""
        return replace(self, shapes=self.shapes[:, steps], month=self.month[steps], minute=self.minute[steps])

    def only(self, terms: np.ndarray) -> Self:
        """The terms that the mask marks. Leading ones share their memory: a country's weights are large."""
        count = np.count_nonzero(terms)
        kept = slice(count) if terms[:count].all() else terms
        names = ("generates", "row", "shape", "p_kw", "q_kvar")
        return replace(self, **{name: getattr(self, name)[kept] for name in names})

    def averaged(self, steps: int) -> Self:
        """`steps` equal steps, in each of which every term has its mean power."""
        by_month = np.stack([self.shapes[:, self.month == month].sum(axis=1) for month in range(self.p_kw.shape[1])], 1)
        share = by_month[self.shape] / len(self)
        return replace(
            self,
            shapes=np.ones((2, steps)),
            scaled=np.array([False, True]),
            month=np.zeros(steps, np.int64),
            minute=np.full(steps, int(np.median(self.minute))),
            shape=self.is_scaled.astype(np.int64),
            p_kw=(self.p_kw * share).sum(axis=1, keepdims=True),
            q_kvar=(self.q_kvar * share).sum(axis=1, keepdims=True),
        )

    def with_series(
        self, rows: np.ndarray | list[int], p_kw: np.ndarray, q_kvar: np.ndarray | None = None, generates: bool = True
    ) -> Self:
        """Those generators, or loads, follow series of their own (rows × steps), in place of their terms."""
        rest = self.only((self.generates != generates) | ~np.isin(self.row, rows))
        series = np.atleast_2d(p_kw) if q_kvar is None else np.vstack([p_kw, q_kvar])
        is_p = np.arange(len(series)) < len(rows)
        weights = np.repeat(is_p[:, None].astype(float), self.p_kw.shape[1], axis=1)
        return replace(
            rest,
            shapes=np.vstack([rest.shapes, series]),
            scaled=np.append(rest.scaled, np.zeros(len(series), bool)),
            generates=np.append(rest.generates, np.full(len(series), generates)),
            row=np.append(rest.row, np.resize(np.asarray(rows, np.int64), len(series))),
            shape=np.append(rest.shape, len(rest.shapes) + np.arange(len(series))),
            p_kw=np.vstack([rest.p_kw, weights]),
            q_kvar=np.vstack([rest.q_kvar, 1 - weights]),
        )
