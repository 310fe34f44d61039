"""The few weighted hours on which works are sought."""

from dataclasses import dataclass

import numpy as np

from gridloss.analyses.works.method.work import Saving

# The kernel solves 16 hours of one month at a time, so hours from few months cost least.
MOST_HOURS, MOST_MONTHS = 36, 3
_ROUNDS = 6


@dataclass(frozen=True)
class Hours:
    """`steps` are positions in the period, and `peak` is the peak hour's position among them.

    `by_clock` is 24 × steps: for how many of the period's hours each step stands, at each hour of the day.
    """

    steps: np.ndarray
    by_clock: np.ndarray
    peak: int

    @property
    def weights(self) -> np.ndarray:
        return self.by_clock.sum(axis=0)

    def saving(self, saved_kw: np.ndarray) -> Saving:
        """From what is saved in each step, which is the last axis."""
        return Saving(saved_kw @ self.weights, saved_kw.take(self.peak, axis=-1))


def weighted_hours(powers: np.ndarray, month: np.ndarray, minute: np.ndarray, peak: int) -> Hours:
    """Real hours that stand for the rest: the centres of clusters by k-means, and the peak hour.

    `powers` has a row for each quantity that tells hours apart, in kW or kvar, and NaN in hours with no solution.
    """
    solved = np.flatnonzero(np.isfinite(powers).all(axis=0))
    points = powers[:, solved].T
    if len(solved) > MOST_HOURS:
        eligible = np.flatnonzero(np.isin(month[solved], _telling_months(points, month[solved], month[peak])))
        chosen = eligible[_nearest(_centres(points), points[eligible])]
        steps = np.union1d(solved[chosen], solved[solved == peak])
        stands_for = _nearest(points, powers[:, steps].T)
    else:
        steps = solved
        stands_for = np.arange(len(solved))
    by_clock = np.zeros((24, len(steps)))
    np.add.at(by_clock, (minute[solved] // 60, stands_for), 1)
    return Hours(steps, by_clock, int(np.abs(steps - peak).argmin()))


def _telling_months(points: np.ndarray, month: np.ndarray, of_peak: int) -> list[int]:
    """The peak's month, and then each time the one least like those taken."""
    months = np.unique(month)
    means = np.array([points[month == each].mean(axis=0) for each in months])
    first = int(np.abs(months - of_peak).argmin())
    return months[_far_apart(means, first, MOST_MONTHS)].tolist()


def _centres(points: np.ndarray) -> np.ndarray:
    centres = points[_far_apart(points, 0, MOST_HOURS)]
    for _ in range(_ROUNDS):
        cluster = np.unique(_nearest(points, centres), return_inverse=True)[1]
        sums = np.column_stack([np.bincount(cluster, column) for column in points.T])
        centres = sums / np.bincount(cluster)[:, None]
    return centres


def _far_apart(points: np.ndarray, first: int, count: int) -> list[int]:
    taken = [first]
    distance = np.full(len(points), np.inf)
    while len(taken) < count:
        distance = np.minimum(distance, np.square(points - points[taken[-1]]).sum(axis=1))
        if not distance.any():
            break
        taken.append(int(distance.argmax()))
    return taken


def _nearest(points: np.ndarray, among: np.ndarray) -> np.ndarray:
    return (np.square(among).sum(axis=1) - 2 * points @ among.T).argmin(axis=1)
