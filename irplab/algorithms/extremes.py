"""Where a row is least or greatest, for kernels.

An array's own `argmin`, `max` and so on take numba up to a second each to compile. Python's `min`, `max` and `sum` are
quick to compile, so kernels use those and these two.
"""

import numpy as np

from irplab.algorithms.jit import lean_kernel


@lean_kernel
def argmin(row: np.ndarray) -> int:
    """Return the first place of the smallest entry. The row has at least one, and no NaN."""
    best = 0
    for place in range(1, len(row)):
        if row[place] < row[best]:
            best = place
    return best


@lean_kernel
def argmax(row: np.ndarray) -> int:
    """Return the first place of the largest entry."""
    best = 0
    for place in range(1, len(row)):
        if row[place] > row[best]:
            best = place
    return best
