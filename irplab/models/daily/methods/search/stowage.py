"""How a trip's products fit its compartments. `partitions` is a vehicle's table from `partitions_for_one`."""

import numpy as np

from irplab.algorithms.jit import lean_kernel


@lean_kernel
def room_for(partitions: np.ndarray, loads: np.ndarray, product: int, others: np.ndarray) -> float:
    """Return how much more of a product fits, if the others keep all theirs. It is negative if the loads do not fit.

    `others` is scratch.
    """
    count = _sort_others(loads, product, others)
    for row in range(len(partitions)):
        place = 0
        while place < count and others[place] <= partitions[row, 1 + place]:
            place += 1
        if place == count:
            return partitions[row, 0] - loads[product]
    return -loads[product] - others[count - 1]


@lean_kernel
def least_cut(partitions: np.ndarray, loads: np.ndarray, ranked: np.ndarray) -> float:
    """Return the least that must be left behind, if every product on board keeps a compartment. `ranked` is scratch."""
    count, least = _sort_others(loads, -1, ranked), np.inf
    for row in range(len(partitions)):
        if partitions[row, 0] > 0 and partitions[row, count - 1] > 0:
            cut = 0.0
            for place in range(count):
                cut += max(ranked[place] - partitions[row, place], 0.0)
            least = min(least, cut)
    return least


@lean_kernel
def _sort_others(loads: np.ndarray, product: int, out: np.ndarray) -> int:
    """Write the loads of the other products on board to `out`, the largest first, and return their number."""
    count = 0
    for other in range(len(loads)):
        if other != product and loads[other] > 0:
            place, count = count, count + 1
            while place and out[place - 1] < loads[other]:
                out[place] = out[place - 1]
                place -= 1
            out[place] = loads[other]
    return count
