"""Intervals for simulated figures."""

from typing import NamedTuple

import numpy as np


class Estimate(NamedTuple):
    mean: float
    half_width: float  # of the 95% interval

    def covers(self, value: float) -> bool:
        return abs(value - self.mean) <= self.half_width


def estimate(replications: np.ndarray) -> Estimate:
    """Return the mean of a simulated figure, with the half-width of Student's 95% interval.

    Parameters
    ----------
    replications
        The figure in each of at least two independent runs.
    """
    from scipy.special import stdtrit  # only here, since it would double the time of `import irplab`

    count = len(replications)
    half_width = stdtrit(count - 1, 0.975) * np.std(replications, ddof=1) / np.sqrt(count)
    return Estimate(float(np.mean(replications)), float(half_width))


def batch_means(samples: np.ndarray, most: int = 40) -> list[float]:
    """Independent replications, few enough to save. Those of two plans on the same samples can be paired."""
    return [float(batch.mean()) for batch in np.array_split(samples, min(most, len(samples)))]


def controlled(figures: np.ndarray, controls: np.ndarray) -> np.ndarray:
    """Return each replication's mean figures, less what controls with a known mean of zero explain.

    Both go by replication, batch and kind. A replication's weights are fitted on other replications, because
    fitting on its own luck would bias it. With too few batches for a fit, the plain means are returned.
    """
    means, folds = figures.mean(axis=1), np.arange(len(figures)) % 4
    if controls[folds != 0, :, 0].size < 5 * controls.shape[-1]:
        return means
    scaled = controls / np.maximum(np.abs(controls).max(axis=(0, 1)), 1e-9)
    for fold in range(4):
        known, wanted = (values[folds != fold].reshape(-1, values.shape[-1]) for values in (scaled, figures))
        weights = np.linalg.lstsq(known - known.mean(axis=0), wanted - wanted.mean(axis=0), rcond=1e-6)[0]
        means[folds == fold] -= scaled[folds == fold].mean(axis=1) @ weights
    return means
