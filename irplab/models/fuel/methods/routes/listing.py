"""Listing the routes whose reduced cost is under a threshold, by depth-first search with a bound on the way home."""

from typing import NamedTuple

import numpy as np

from irplab.algorithms.jit import kernel
from irplab.core.run import Run
from irplab.models.fuel.methods.two_stage import TwoStageProgram
from irplab.models.fuel.plan import trip
from irplab.routing.route import Route
from irplab.routing.ways import out_and_back


class Network(NamedTuple):
    cost: np.ndarray  # of driving from i to j
    step: np.ndarray  # the time of that drive, and of the stop at j
    home: np.ndarray  # the least time back to the depot
    near: np.ndarray  # [site]: the stations, nearest first
    shift: float


class Prices(NamedTuple):
    """What the set packing charges for using up a station, and a truck of each type."""

    station: np.ndarray
    truck: np.ndarray


class Listing(NamedTuple):
    routes: list[Route]  # lowest reduced cost first
    covers: float  # no route is missing that has a reduced cost under this
    shortfall: float  # no plan's reduced costs add up to less than this


class Limits(NamedTuple):
    """How far the search from one first stop goes."""

    below: float  # only a route with a lower reduced cost is listed
    best_only: bool
    width: int  # a stop is followed by one of so many nearest
    effort: int  # steps


class Found(NamedTuple):
    """Room for the routes that are listed."""

    rows: np.ndarray  # each as site, quantity, site, ...
    reduced: np.ndarray  # their reduced costs


class Lister:
    def __init__(self, program: TwoStageProgram) -> None:
        problem, stations = program.problem, np.array(program.stations)
        cost, step = problem.distance_cost * problem.distances, problem.times + problem.service
        near = stations[np.argsort(problem.distances[:, stations], axis=1, kind="stable")]
        self.program = program
        self.network = Network(cost, step, out_and_back(step)[1], near, problem.max_duration * (1 + 1e-9))
        # A further compartment is worth a look only while it lowers the cost.
        gains = np.diff(np.nan_to_num(program.change, posinf=1e300), axis=2, prepend=0) < 0
        gains[..., 1:2] = True
        self.change = np.where(gains, program.change, np.inf)

    def routes(self, prices: Prices, run: Run, *, below: float, most: int | None, width: int, effort: int) -> Listing:
        """List the best route for each first stop and type, if `most` is None.

        Otherwise all, or the best `most` of them.

        A stop is followed by one of its `width` nearest. The search from each first stop takes `effort` steps at most.
        """
        # A set of stations comes in many orders and loadings.
        size = len(self.network.cost) if most is None else 20 * most
        found, covers, lowest = [], below, np.zeros(len(self.network.cost))
        for kind in np.flatnonzero(self.program.available).tolist():
            truck = self.program.problem.trucks[kind]
            prize = self.change[kind, :, : truck.compartments + 1] + prices.station[:, None]
            enter = _completion(self.network.cost, prize, self.program.stations)
            fixed = truck.fixed_cost + prices.truck[kind]
            out = Found(np.zeros((size, 2 * truck.compartments), np.int32), np.zeros(size))
            count = 0
            for first in self.program.stations:
                before, whole = count, False
                if not run.over:
                    limits = Limits(float(below - fixed), most is None, width, effort)
                    count, whole = _search(self.network, prize, enter, first, limits, out, count)
                least = fixed + self.network.cost[0, first] + enter[first, -1]
                if whole and width >= len(self.program.stations):
                    least = min(fixed + out.reduced[before:count].min(initial=np.inf), below)
                else:
                    covers = min(covers, least)
                lowest[first] = min(lowest[first], least)  # a station is the first stop of one route at most
            found += _cheapest_of_each_set(kind, out.rows[:count], fixed + out.reduced[:count], most)
        found.sort()
        if most is not None and found[most:]:
            covers, found = min(covers, found[most][0]), found[:most]
        return Listing([route for _, route in found], covers, float(lowest.sum()))


def _completion(cost: np.ndarray, prize: np.ndarray, stations: tuple[int, ...]) -> np.ndarray:
    """Return a completion bound: what is at least still to pay, by the station reached and the compartments used.

    It ignores time and repeat visits.
    """
    enter, leave = np.full(prize.shape, np.inf), np.repeat(cost[:, :1], prize.shape[1], axis=1)
    onward = np.where(np.eye(len(cost)), np.inf, cost)[:, stations]
    for c in range(1, prize.shape[1]):
        enter[:, c] = (prize[:, 1 : c + 1] + leave[:, c - 1 :: -1]).min(axis=1)
        leave[:, c] = np.minimum(cost[:, 0], (onward + enter[stations, c]).min(axis=1))
    return enter


def _cheapest_of_each_set(
    kind: int, rows: np.ndarray, reduced: np.ndarray, most: int | None
) -> list[tuple[float, Route]]:
    order = np.argsort(reduced, kind="stable")
    firsts = np.unique(np.sort(rows[order, ::2], axis=1), axis=0, return_index=True)[1]
    kept = order[np.sort(firsts)][: None if most is None else most + 1]
    return [
        (cost, trip(kind, filter(None, row[::2]), filter(None, row[1::2])))
        for cost, row in zip(reduced[kept].tolist(), rows[kept].tolist(), strict=True)
    ]


@kernel
def _search(
    network: Network, prize: np.ndarray, enter: np.ndarray, first: int, limits: Limits, found: Found, count: int
) -> tuple[int, bool]:
    """List the routes from the station `first` by depth-first search, within the `limits`.

    They are appended to the `count` routes that are `found`. Returns the new count, and whether the search was whole.
    """
    cost, step, home, near, shift = network
    below, best_only, width, effort = limits
    rows, reduced = found
    compartments, row = prize.shape[1] - 1, count
    # For each stop of the path, with the depot at 0: where it is, its quantity, and the neighbour being tried.
    site, quantity, rank = np.zeros((3, compartments + 2), np.int64)
    paid, time = np.zeros((2, compartments + 2))
    visited, depth, left = np.zeros(len(cost), np.bool_), 0, compartments
    while depth >= 0:
        effort -= 1
        if effort < 0:
            return count, False
        here, neighbours = site[depth], min(width, near.shape[1]) if depth else 1
        if left == 0 or rank[depth] >= neighbours:  # back up
            visited[here], left, depth = False, left + quantity[depth], depth - 1
            continue
        station = near[here, rank[depth]] if depth else first
        drop = quantity[depth + 1] + 1  # one compartment more than at the last try
        so_far, then = paid[depth] + cost[here, station], time[depth] + step[here, station]
        hopeless = so_far + enter[station, left] >= below or then + home[station] > shift
        if visited[station] or drop > left or hopeless or prize[station, drop] == np.inf:  # on to the next neighbour
            rank[depth], quantity[depth + 1] = rank[depth] + 1, 0
            continue
        depth, left, visited[station] = depth + 1, left - drop, True
        site[depth], quantity[depth] = station, drop
        paid[depth], time[depth] = so_far + prize[station, drop], then
        rank[depth] = quantity[depth + 1] = 0
        if paid[depth] + cost[station, 0] < below and then + step[station, 0] <= shift:  # going home now makes a route
            if row == len(rows):
                return count, False
            for stop in range(compartments):
                rows[row, 2 * stop] = site[stop + 1] if stop < depth else 0
                rows[row, 2 * stop + 1] = quantity[stop + 1] if stop < depth else 0
            reduced[row], count = paid[depth] + cost[station, 0], row + 1
            if best_only:
                below = reduced[row]
            else:
                row += 1
    return count, True


def compile_kernel() -> None:
    one = np.zeros((1, 1))
    network, found = Network(one, one, one[0], one.astype(int), 0.0), Found(one.astype(np.int32), one[0])
    _search(network, one, one, 0, Limits(0.0, True, 0, 0), found, 0)
