"""A quadratic in the daily loads that stands in for the purchasing MDP during a search."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

Cost = Callable[[np.ndarray], float]  # purchasing, from each day's expected load


class Surrogate(NamedTuple):
    """Purchasing ≈ a constant + (loads − target)ᵀ weights (loads − target)."""

    weights: np.ndarray
    target: np.ndarray

    def __call__(self, loads: np.ndarray) -> float:
        return float((loads - self.target) @ self.weights @ (loads - self.target))


def waves(days: int) -> np.ndarray:
    """Orthonormal sines and cosines. Any way to shift load between days is a sum of these rows."""
    angles = 2 * np.pi * np.outer(np.arange(1, days // 2 + 1), np.arange(days)) / days
    rows = np.stack([np.cos(angles), np.sin(angles)], axis=1).reshape(-1, days)[: days - 1]
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)


def fit(purchasing: Cost, loads: np.ndarray, reach: float) -> Surrogate:
    """Return the quadratic through the MDP's costs at `loads`, and at `reach` on either side along each wave.

    Storage smooths out a quick wave more easily than a slow one, so each has its own curvature. Around
    level loads no two waves interact, because shifting the whole week changes nothing.
    """
    directions = waves(len(loads))
    here = purchasing(loads)
    up, down = (np.array([purchasing(loads + sign * reach * wave) for wave in directions]) for sign in (1, -1))
    slope = (up - down) / (2 * reach)
    # Where the cost bends the wrong way, a lowest point is put a few reaches downhill.
    curvature = np.maximum((up + down - 2 * here) / (2 * reach**2), np.abs(slope) / (6 * reach))
    shift = np.divide(-slope, 2 * curvature, out=np.zeros_like(slope), where=curvature > 0)
    return Surrogate(directions.T @ (curvature[:, None] * directions), loads + shift @ directions)
