"""The distribution of demand on each of the coming days, and of their sums.

Days are not independent: a forecast that is too low today is often too low tomorrow. A Gaussian copula ties them
together, and leaves each day's own distribution as it is.

References
----------
Nelsen, "An Introduction to Copulas".
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv, ndtr, ndtri

from irplab.forecasting.arrays import ratio

# A distribution is kept as its quantiles at these chances. They are dense at the top, where stock runs out.
KNOTS = np.array([0, 0.005, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.93, 0.95, 0.97])
KNOTS = np.append(KNOTS, [0.98, 0.99, 0.995, 0.998, 0.9995, 1])
PERSISTENCE = 0.9  # the share of the correlation between two days that is left if they are one day further apart


class Forecast(NamedTuple):
    """The distribution of demand. The arrays go by series and day.

    Parameters
    ----------
    chance
        That there is any demand.
    quantiles
        Of the demand if there is some, at each of `KNOTS` along a third axis. Between them it is uniform.
    correlation
        By series. The errors of two days that are k days apart have this correlation, times `PERSISTENCE` ** k.
    """

    chance: np.ndarray
    quantiles: np.ndarray
    correlation: np.ndarray

    @classmethod
    def from_moments(cls, mean: np.ndarray, std: np.ndarray) -> Forecast:
        """Return independent days with a gamma distribution, which is near the normal where `std` is small."""
        return cls(np.ones(mean.shape), mean[..., None] * gamma_ratios(ratio(std, mean, 0)), np.zeros(len(mean)))

    def of(self, series: np.ndarray | list[int] | slice = slice(None), days: slice = slice(None)) -> Forecast:
        """Return the forecast of some `series` and `days`."""
        return Forecast(self.chance[series][:, days], self.quantiles[series][:, days], self.correlation[series])

    def outcomes(self) -> tuple[np.ndarray, np.ndarray]:
        """Return a few values that stand for the distribution, and the chance of each. The first is 0."""
        none = np.zeros((*self.chance.shape, 1))
        values = np.concatenate([none, _middles(self.quantiles)], axis=-1)
        return values, np.concatenate([1 - self.chance[..., None], self.chance[..., None] * np.diff(KNOTS)], axis=-1)

    @property
    def mean(self) -> np.ndarray:
        return self.chance * mean_of(self.quantiles)

    @property
    def std(self) -> np.ndarray:
        values, chances = self.outcomes()
        return np.sqrt((chances * (values - self.mean[..., None]) ** 2).sum(axis=-1))

    def quantile(self, probability: float | np.ndarray) -> np.ndarray:
        """Return the demand that is not exceeded with this `probability`."""
        among_sales = 1 - ratio(1 - np.asarray(probability), self.chance, np.inf)
        place = np.interp(among_sales, KNOTS, np.arange(len(KNOTS)))
        below = np.minimum(place.astype(int), len(KNOTS) - 2)
        series, day = np.indices(self.chance.shape)
        low, high = self.quantiles[series, day, below], self.quantiles[series, day, below + 1]
        return np.where(among_sales < 0, 0, low + (place - below) * (high - low))

    def chance_above(self, level: np.ndarray) -> np.ndarray:
        """Return the chance that demand exceeds a `level`, which goes by series and day."""
        low, high = self.quantiles[..., :-1], self.quantiles[..., 1:]
        above = ratio(high - level[..., None], high - low, high > level[..., None]).clip(0, 1)
        return self.chance * (above @ np.diff(KNOTS))

    def draw(self, rng: np.random.Generator) -> np.ndarray:
        """Return one random course of demand, by series and day."""
        series, days = self.chance.shape
        normals = self._correlated(iter(rng.standard_normal((2 * days + 1, series, 1))))
        return self.quantile(ndtr(np.hstack([next(normals) for _ in range(days)])))

    def totals(self, samples: int) -> Iterator[np.ndarray]:
        """Yield for each day so many `samples` of the demand from the first day up to that one, by series and sample.

        All series get the same evenly spread numbers, so that luck plays little part.
        """
        rng, evenly = np.random.default_rng(0), ndtri((np.arange(samples) + 0.5) / samples)
        normals = self._correlated(rng.permutation(evenly)[None] for _ in range(2 * self.chance.shape[1] + 1))
        total = np.zeros((len(self.chance), samples))
        for day in range(self.chance.shape[1]):
            total = total + self.of(days=slice(day, day + 1)).quantile(ndtr(next(normals)))
            yield total

    def _correlated(self, independent: Iterator[np.ndarray]) -> Iterator[np.ndarray]:
        """Yield a normal number for each day. It has a part that lasts and fades, and a part that is the day's own."""
        share, lasting = self.correlation[:, None], next(independent)
        while True:
            lasting = PERSISTENCE * lasting + np.sqrt(1 - PERSISTENCE**2) * next(independent)
            yield np.sqrt(share) * lasting + np.sqrt(1 - share) * next(independent)

    def as_independent(self) -> Forecast:
        """Return wider days, whose sums from the first day on vary as much without any correlation.

        That is for a dynamic program, which cannot remember how yesterday's forecast erred.
        """
        if not self.correlation.any():
            return self
        std, days = self.std, np.arange(self.chance.shape[1])
        with_earlier = std @ np.triu(PERSISTENCE ** abs(days - days[:, None]), 1)
        added = 2 * self.correlation[:, None] * std * with_earlier
        # It is the size of the demand that is widened, since its chance is fixed by the mean.
        of_size = self._replace(chance=np.ones(self.chance.shape)).std ** 2 * self.chance
        return self._replace(quantiles=widened(self.quantiles, np.sqrt(1 + ratio(added, of_size, 0))))


def gamma_ratios(spread: np.ndarray) -> np.ndarray:
    """Return the quantiles at `KNOTS` of a gamma distribution with mean 1 and the standard deviation `spread`."""
    distinct, which = np.unique(np.round(spread, 4), return_inverse=True)
    shape = 1 / distinct.clip(1e-4, 10)[:, None] ** 2
    quantiles = gammaincinv(shape, KNOTS.clip(5e-4, 0.9999)) / shape
    quantiles[distinct == 0] = 1
    return with_mean_one(quantiles)[which.reshape(spread.shape)]


def widened(quantiles: np.ndarray, factor: np.ndarray) -> np.ndarray:
    """Return the `quantiles` with the same mean, but `factor` times as far from it. None falls below 0."""
    mean = mean_of(quantiles)[..., None]
    return mean * with_mean_one(np.maximum(mean + factor[..., None] * (quantiles - mean), 0))


def mean_of(quantiles: np.ndarray) -> np.ndarray:
    """Return the mean of the distribution that has these `quantiles` at `KNOTS`."""
    return _middles(quantiles) @ np.diff(KNOTS)


def with_mean_one(quantiles: np.ndarray) -> np.ndarray:
    """Return the `quantiles` over their mean."""
    return ratio(quantiles, mean_of(quantiles)[..., None], 1)


def _middles(quantiles: np.ndarray) -> np.ndarray:
    return (quantiles[..., :-1] + quantiles[..., 1:]) / 2
