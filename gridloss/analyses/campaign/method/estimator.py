"""The combined ratio estimator of a stratified sample, its variance, and resampled weights."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Weighting:
    """`stratum` is each customer's index into `population`, and into `fraction`, the share that was measured.

    Where customers have several weeks, `customer` is each measurement's index into `stratum`, and `share` the part of
    a customer's weight that it carries. A customer's weeks are alike, so errors count customers and not weeks.
    """

    stratum: np.ndarray
    population: np.ndarray
    fraction: np.ndarray
    customer: np.ndarray | None = None
    share: np.ndarray | float = 1.0

    @cached_property
    def size(self) -> np.ndarray:
        return np.bincount(self.stratum)

    @cached_property
    def weights(self) -> np.ndarray:
        """The expansion factors Nⱼ/nⱼ."""
        return self._by_measurement((self.population / self.size)[self.stratum])

    def _by_measurement(self, weights: np.ndarray) -> np.ndarray:
        return weights if self.customer is None else weights[..., self.customer] * self.share

    def ratio(self, y: np.ndarray, x: np.ndarray) -> tuple[float, float]:
        """The combined ratio and its standard error, which is NaN if a single measurement stands for others::

            R = Σ Nⱼ · ȳⱼ / Σ Nⱼ · x̄ⱼ
            Var = Σ Nⱼ² · (1 − nⱼ/Nⱼ) / nⱼ · (s²y + R² · s²x − 2R · sxy) / (Σ Nⱼ · x̄ⱼ)²

        Parameters
        ----------
        y, x : ndarray
            Each measurement's part of the numerator and of the denominator, such as two powers [kW].

        Notes
        -----
        s²y + R²·s²x − 2R·sxy is the variance of the residuals y − R·x, and is worked out as that. A stratum with one
        measurement takes the square of its residual, which errs on the high side.

        References
        ----------
        CNEE (Guatemala), resolution CNEE-196-2025, sections 4.2.2.8 to 4.2.2.14.
        """
        total = self.weights @ x
        ratio = float(self.weights @ y / total)
        if len(self.stratum) == 1 and self.fraction[0] < 1:
            return ratio, np.nan
        residuals = y - ratio * x
        if self.customer is not None:
            residuals = np.bincount(self.customer, self.share * residuals)
        mean_residual = np.where(self.size > 1, np.bincount(self.stratum, residuals) / self.size, 0)
        squares = np.bincount(self.stratum, (residuals - mean_residual[self.stratum]) ** 2)
        residual_variance = squares / np.maximum(self.size - 1, 1)
        unmeasured_share = 1 - self.fraction
        variance = (self.population**2 * unmeasured_share / self.size * residual_variance).sum()
        return ratio, float(np.sqrt(variance) / abs(total))

    def resampled(self, count: int, seed: int) -> np.ndarray:
        """`count` rows of weights by the Rao-Wu bootstrap: nⱼ − 1 draws in each stratum, rescaled for its fraction."""
        # numpy promises a bit generator's raw stream in every version, but not what `Generator` makes of it.
        source = np.random.PCG64(seed)
        weights = np.tile((self.population / self.size)[self.stratum], (count, 1))
        for stratum, size in enumerate(map(int, self.size)):
            picks = (source.random_raw((count, max(size - 1, 1))) % np.uint64(max(size, 2))).astype(int)
            if size == 1:
                change = 2.0 * picks - 1
            else:
                times = np.bincount((picks + size * np.arange(count)[:, None]).ravel(), minlength=count * size)
                change = times.reshape(count, size) * size / (size - 1) - 1
            weights[:, self.stratum == stratum] *= 1 + np.sqrt(1 - self.fraction[stratum]) * change
        return self._by_measurement(weights)


def combined_ratio(y: ArrayLike, x: ArrayLike, stratum: ArrayLike, population: ArrayLike) -> tuple[float, float]:
    """The combined ratio of a stratified sample (Hansen, Hurwitz and Gurney), and its standard error.

    Parameters
    ----------
    y : array-like
        Each measurement's part of the numerator, such as its mean power [kW].
    x : array-like
        Its part of the denominator, such as its power at the category's peak [kW].
    stratum : array-like
        The name or number of its stratum.
    population : array-like
        Nⱼ, the customers in its stratum.

    Returns
    -------
    ratio : float
        R, in the unit of y over that of x.
    std_error : float
        √Var, in the same unit.

    Notes
    -----
    With nⱼ measurements in stratum j, and their variances s²y and s²x and covariance sxy::

        R = Σ Nⱼ · ȳⱼ / Σ Nⱼ · x̄ⱼ
        Var = Σ Nⱼ² · (1 − nⱼ/Nⱼ) / nⱼ · (s²y + R² · s²x − 2R · sxy) / (Σ Nⱼ · x̄ⱼ)²

    References
    ----------
    CNEE (Guatemala), resolution CNEE-196-2025, sections 4.2.2.8 to 4.2.2.14.
    """
    index = pd.factorize(np.asarray(stratum))[0]
    sizes = np.bincount(index)
    populations = np.bincount(index, np.asarray(population, float)) / sizes
    weighting = Weighting(index, populations, np.minimum(sizes / populations, 1))
    return weighting.ratio(np.asarray(y, float), np.asarray(x, float))
