"""Where a map puts the sites."""

import numpy as np

from irplab.core.problem import Problem


def positions(problem: Problem) -> np.ndarray:
    """Return each site's longitude and latitude, or x and y. Without either, they are estimated from the distances."""
    sites = problem.sites
    if "lat" in sites.columns:
        return np.column_stack([sites["lon"], sites["lat"]])
    return _from_distances(problem.distances) if sites.points is None else sites.points


def _from_distances(distances: np.ndarray) -> np.ndarray:
    """Points in the plane whose distances come closest (classical scaling)."""
    squares = ((distances + distances.T) / 2) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    weights, directions = np.linalg.eigh(-centred / 2)
    return directions[:, :-3:-1] * np.sqrt(weights[:-3:-1].clip(0))
