"""The normal distribution, with the operations that inventory models need."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from irplab.core.inputs import Figures


class Normal(NamedTuple):
    """Mean and standard deviation: numbers, or arrays that broadcast. A deviation of 0 is allowed."""

    mean: Figures
    std: Figures

    def total_over(self, periods: Figures) -> "Normal":
        """Return the sum of independent draws."""
        return Normal(self.mean * periods, self.std * np.sqrt(periods))

    def negated(self) -> "Normal":
        return Normal(-self.mean, self.std)

    def quantile(self, probability: float) -> Figures:
        return self.mean + ndtri(probability) * self.std

    def chance_above(self, level: Figures) -> Figures:
        """P(X > level)."""
        return ndtr(-self._score(level))

    def density(self, level: Figures) -> Figures:
        return _bell(self._score(level)) / np.where(self.std > 0, self.std, 1.0)

    def expected_above(self, level: Figures) -> Figures:
        """E max(X − level, 0), known as the loss function."""
        score = self._score(level)
        return np.maximum(self.std * _bell(score) + (self.mean - level) * ndtr(-score), 0.0)

    def _score(self, level: Figures) -> Figures:
        # Beyond 30 deviations nothing is left of the tail, and a certain quantity behaves the same.
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            score = np.divide(level - self.mean, self.std)
        return np.clip(np.where(np.isnan(score), np.inf, score), -30, 30)


def _bell(score: Figures) -> Figures:
    return np.exp(-0.5 * score**2) / math.sqrt(2 * math.pi)
