"""Shortest tours from site 0. Distances may be asymmetric."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

import numpy as np

Tour = tuple[int, ...]  # customers in driving order, without the depot
EXACT_STOPS = 10


def tour_length(distances: np.ndarray, tour: Sequence[int]) -> float:
    return float(distances[[0, *tour], [*tour, 0]].sum())


def shortest_tours(distances: np.ndarray, groups: Iterable[Tour]) -> Iterator[tuple[float, Tour]]:
    """Length and order of each group's shortest tour, by the recursion of Held and Karp.

    Groups are sorted tuples and come by size, each after all its subsets, whose paths it extends.
    """
    distance = distances.tolist()
    smaller: dict[Tour, list[tuple[float, Tour]]] = {}
    paths: dict[Tour, list[tuple[float, Tour]]] = {(): [(0.0, (0,))]}  # the shortest to each last stop
    size = 0
    for group in groups:
        if len(group) > size:
            size, smaller, paths = len(group), paths, {}
        paths[group] = []
        for position, last in enumerate(group):
            others = smaller[group[:position] + group[position + 1 :]]
            length, path = min((so_far + distance[path[-1]][last], path) for so_far, path in others)
            paths[group].append((length, (*path, last)))
        yield min((length + distance[path[-1]][0], path[1:]) for length, path in paths[group])


def shorten(distances: np.ndarray, tour: Sequence[int]) -> Tour:
    """Return the shortest order for up to `EXACT_STOPS` stops. A longer tour keeps its order."""
    if len(tour) > EXACT_STOPS:
        return tuple(tour)
    sites = [0, *sorted(tour)]
    stops = range(1, len(sites))
    subsets = (subset for size in stops for subset in combinations(stops, size))
    *_, (_, order) = shortest_tours(distances[np.ix_(sites, sites)], subsets)
    return tuple(sites[stop] for stop in order)
