"""A tour as the compiled searches store it, and the few things that they do to one.

A tour is a row of site numbers: the depot 0, the customers in driving order, and the depot again. The rest of the row
is spare. So [0, 4, 2, 0, ...] has the size 2, and customer 4 stands at place 1. One row can also hold several routes,
with the depot between them.

`distance` is any matrix of costs from site to site. It need not be symmetric.
"""

import numpy as np

from irplab.algorithms.jit import lean_kernel


@lean_kernel
def length(distance: np.ndarray, tour: np.ndarray, size: int) -> float:
    """Return the distance from the depot past `size` stops and back."""
    total = 0.0
    for place in range(size + 1):
        total += distance[tour[place], tour[place + 1]]
    return total


@lean_kernel
def detour(distance: np.ndarray, before: int, site: int, after: int) -> float:
    """Return how much longer a route gets if it calls at `site` between two neighbours."""
    return distance[before, site] + distance[site, after] - distance[before, after]


@lean_kernel
def cheapest_place(distance: np.ndarray, tour: np.ndarray, size: int, site: int) -> tuple[float, int]:
    """Return the shortest detour that takes a tour past `site`, and the place that the site then gets."""
    least, best = np.inf, 1
    for place in range(1, size + 2):
        extra = detour(distance, tour[place - 1], site, tour[place])
        if extra < least:
            least, best = extra, place
    return least, best


@lean_kernel
def insert(tour: np.ndarray, size: int, place: int, site: int) -> None:
    """Put `site` at `place` of a tour that has `size` stops so far. The later ones move up."""
    tour[size + 2] = site
    move(tour, size + 2, place)


@lean_kernel
def remove(tour: np.ndarray, size: int, place: int) -> None:
    """Take out the stop at `place` of a tour that has `size` stops so far. The later ones close the gap."""
    move(tour, place, size + 1)


@lean_kernel
def move(tour: np.ndarray, origin: int, target: int) -> None:
    """Move a site from one place to another. Those between shift by one."""
    site = tour[origin]
    for place in range(origin, target):
        tour[place] = tour[place + 1]
    for place in range(origin, target, -1):
        tour[place] = tour[place - 1]
    tour[target] = site


@lean_kernel
def reverse(tour: np.ndarray, first: int, last: int) -> None:
    """Turn the stops from place `first` to place `last` round. This is the move of 2-opt."""
    while first < last:
        tour[first], tour[last] = tour[last], tour[first]
        first, last = first + 1, last - 1


@lean_kernel
def reversal_gain(distance: np.ndarray, tour: np.ndarray, first: int, last: int) -> float:
    """Return what `reverse` saves on the two legs that it replaces.

    On asymmetric distances, `turning` counts against it.
    """
    before, head, tail, after = tour[first - 1], tour[first], tour[last], tour[last + 1]
    return distance[before, head] + distance[tail, after] - distance[before, tail] - distance[head, after]


@lean_kernel
def turning(distance: np.ndarray, tour: np.ndarray, first: int, last: int) -> float:
    """Return what it costs more to drive from place `first` to place `last` the other way. 0 on symmetric distances."""
    extra = 0.0
    for place in range(first, last):
        extra += distance[tour[place + 1], tour[place]] - distance[tour[place], tour[place + 1]]
    return extra
