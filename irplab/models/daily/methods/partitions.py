"""The ways to share a vehicle's compartments out among products. The search and the loading both go through them."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np
from scipy.optimize import linear_sum_assignment

MOST_PARTITIONS = 3000  # beyond these, an even sample must do. Eight compartments of any sizes and four products fit


@lru_cache(maxsize=256)
def partitions(sizes: tuple[float, ...], products: int) -> np.ndarray:
    """Return a row for each way, with the space that the products get, the largest first.

    Which product gets which space is left open. That makes the rows far fewer, and is easy to settle: if any order
    of the loads fits, then it fits to give the largest load the largest space, and so on.
    """
    rows = np.zeros((1, products))
    for size in sorted(sizes, reverse=True):
        longer = (rows[:, None] + size * np.eye(products)[: len(sizes)]).reshape(-1, products)
        rows = np.unique(-np.sort(-longer, axis=1), axis=0)
        rows = rows[np.unique(np.linspace(0, len(rows) - 1, MOST_PARTITIONS).round().astype(int))]
    return rows


@lru_cache(maxsize=256)
def partitions_for_one(sizes: tuple[float, ...], products: int) -> np.ndarray:
    """Return the same as one product sees them: its own space first, and then the others'. Its largest come first."""
    rows = partitions(sizes, products)
    places = range(min(products, len(sizes) + 1))
    own_first = [np.column_stack([rows[:, own], np.delete(rows, own, 1)]) for own in places]
    return np.unique(np.vstack(own_first), axis=0)[::-1]


def best_partition(
    sizes: tuple[float, ...], ordered: np.ndarray, most: np.ndarray, offers: Mapping[int, list[tuple[float, float]]]
) -> np.ndarray:
    """Return the space of each product, so that what is `ordered` fits, and the rest of the load is worth most.

    The arrays go by product, and `most` limits that rest. A product's `offers` are quantities, each after its worth.
    """
    rows, space = partitions(sizes, len(ordered)), np.zeros(len(ordered))
    worth = np.zeros((*rows.shape, len(ordered)))  # by row, its space, and the product that gets it
    for product, own in offers.items():
        unit_worth, quantity = np.transpose([(0, 0), *sorted(own, reverse=True)])
        rest = np.minimum(rows - ordered[product], most[product])
        worth[:, :, product] = np.interp(rest, quantity.cumsum(), (unit_worth.clip(0) * quantity).cumsum())
    worth[rows[:, :, None] < ordered * (1 - 1e-10)] = -len(ordered) * worth.max() - 1
    # A row is worth no more than if each product could pick its space. So few rows need an assignment.
    bounds, highest = worth.max(axis=1).sum(axis=1), -np.inf
    for row in np.argsort(-bounds, kind="stable"):
        if bounds[row] <= highest:
            break
        places, products = linear_sum_assignment(worth[row], maximize=True)
        if (total := worth[row, places, products].sum()) > highest:
            highest, space[products] = total, rows[row, places]
    return space
