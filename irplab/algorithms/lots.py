"""Random numbers in compiled code."""

import numpy as np

from irplab.algorithms.jit import kernel


@kernel
def seed_operators(seed: int) -> None:
    """Compiled code has random numbers of its own, which NumPy's seed does not reach."""
    np.random.seed(seed)
