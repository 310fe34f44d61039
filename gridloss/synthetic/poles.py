"""A feeder's MV poles, as a tree that grows by runs of spans."""

import numpy as np
from numpy.typing import ArrayLike


class PoleRoutes:
    """Pole 0 is the source. Places are complex numbers, east + j·north, in metres; headings are in radians."""

    def __init__(self, source: complex, rng: np.random.Generator) -> None:
        self.rng = rng
        self.place = np.array([source], dtype=complex)
        self.heading = np.zeros(1)
        self.parent = np.array([-1])
        self.phases = np.array(["ABC"], dtype=object)
        self.conductor = np.array([""], dtype=object)

    def __len__(self) -> int:
        return len(self.place)

    @property
    def span_m(self) -> np.ndarray:
        """The length of the span that ends at each pole but the source."""
        return np.abs(self.place[1:] - self.place[self.parent[1:]])

    def grow(
        self,
        start: ArrayLike,
        heading: ArrayLike,
        spans: ArrayLike,
        span_m: float,
        conductor: str,
        phases: ArrayLike = "ABC",
        bend: float = 0.0,
    ) -> np.ndarray:
        """Add a run of `spans` from each `start` pole, and return the new poles. `bend` is how far a run winds."""
        start, heading, spans, phases = np.broadcast_arrays(np.atleast_1d(start), heading, spans, phases)
        run, step = spread(spans)
        wave, shift = self.rng.uniform(0.03, 0.12, len(start)), self.rng.uniform(0, 2 * np.pi, len(start))
        direction = heading[run] + bend * np.sin(wave[run] * step + shift[run])
        stride = span_m * np.exp(1j * direction)
        walked = np.cumsum(stride)
        before_run = (walked - stride)[np.arange(len(run)) - step]
        new = len(self) + np.arange(len(run))

        self.place = np.append(self.place, self.place[start[run]] + walked - before_run)
        self.heading = np.append(self.heading, direction)
        self.parent = np.append(self.parent, np.where(step == 0, start[run], new - 1))
        self.phases = np.append(self.phases, phases[run].astype(object))
        self.conductor = np.append(self.conductor, np.full(len(run), conductor, dtype=object))
        return new


def spread(counts: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """For groups of these sizes, each member's group and its rank within it."""
    sizes = np.asarray(counts)
    group = np.repeat(np.arange(len(sizes)), sizes)
    return group, np.arange(len(group)) - (np.cumsum(sizes) - sizes)[group]


def apportion(total: int, weights: ArrayLike, least: int = 0) -> np.ndarray:
    """Whole numbers of at least `least`, in proportion to `weights`, that add up to `total` where they can."""
    share = np.asarray(weights, dtype=float).cumsum()
    spare = max(total - least * len(share), 0)
    return least + np.diff(np.round(spare * share / share[-1]), prepend=0).astype(int)
