"""Intervals for simulated figures."""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit


class Estimate(NamedTuple):
    mean: float
    half_width: float  # of the 95% interval

    def covers(self, value: float) -> bool:
        return abs(value - self.mean) <= self.half_width


def estimate(replications: np.ndarray) -> Estimate:
    """The mean of independent replications, with Student's interval."""
    count = len(replications)
    half_width = stdtrit(count - 1, 0.975) * np.std(replications, ddof=1) / np.sqrt(count)
    return Estimate(float(np.mean(replications)), float(half_width))
