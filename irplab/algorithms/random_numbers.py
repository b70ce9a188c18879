"""Random numbers in compiled code."""

import numpy as np

from irplab.algorithms.jit import kernel, lean_kernel


@kernel
def seed_operators(seed: int) -> None:
    """Compiled code has random numbers of its own, which NumPy's seed does not reach."""
    np.random.seed(seed)


@lean_kernel
def below(count: int) -> int:
    """Return a random whole number from 0 to `count` − 1. It is quicker than `np.random.randint`."""
    return int(np.random.random() * count)
