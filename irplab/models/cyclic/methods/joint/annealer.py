"""Drives the compiled annealing loop: its arrays, its cooling and its clock."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from irplab.core.run import Run
from irplab.models.cyclic.methods.costs import SLACK, days_of_storage, holding_costs
from irplab.models.cyclic.methods.joint.anneal import Network, Pool, Schedules, State, anneal, new_move, serve_alone
from irplab.models.cyclic.methods.joint.surrogate import Surrogate
from irplab.models.cyclic.plan import Cluster
from irplab.models.cyclic.problem import CyclicProblem
from irplab.models.cyclic.schedules import Schedule, deliveries, likely_schedules, longest_gap
from irplab.routing.shortest import shorten, tour_length

NEIGHBOURS = 30
KEPT = 12  # plans from each round
HOT, COLD = 0.3, 0.01  # temperatures, as shares of the tactical cost per customer
_BATCH = 2000  # moves between two looks at the clock


class Candidate(NamedTuple):
    clusters: list[Cluster]
    tactical: float


class Annealer:
    def __init__(self, problem: CyclicProblem, rng: np.random.Generator) -> None:
        self.problem, self.rng = problem, rng
        cycle = problem.cycle_length
        self.days = sorted(likely_schedules(problem.open_days, cycle), key=lambda days: longest_gap(days, cycle))
        self.network = _network(problem)
        self.schedules = _schedules(self.days, cycle)
        self.move = new_move(len(problem.sites), cycle, len(self.days))

    def start(self) -> State:
        """Return a truck for each customer."""
        slots = len(self.problem.sites)
        sizes, schedule, slot_of = np.zeros((3, slots), dtype=np.int64)
        loads = np.zeros((slots, self.problem.cycle_length))
        state = State(np.zeros((slots, slots + 2), dtype=np.int64), sizes, schedule, np.zeros(slots), loads, slot_of)
        serve_alone(self.network, self.schedules, state, self.move)
        return state

    def cool(
        self, state: State, surrogate: Surrogate, moves: int, heat: float, run: Run, seconds: float
    ) -> list[Candidate]:
        """Anneal from `heat` down, and return the best plans seen, the best first."""
        pool = Pool(np.full(KEPT, np.inf), np.zeros(KEPT), np.zeros((KEPT, len(state.sizes), 2), dtype=np.int64))
        for batch, done in _batches(moves, run, seconds):
            temperature = heat * (COLD / heat) ** done * state.cost.sum() / len(self.problem.served)
            anneal(self.network, self.schedules, *surrogate, state, self.move, pool, temperature, batch, self.rng)
            run.progress()
        return [self._candidate(pool, k) for k in np.argsort(pool.value) if np.isfinite(pool.value[k])]

    def _candidate(self, pool: Pool, k: int) -> Candidate:
        following, schedule = pool.plans[k].T.tolist()
        clusters = []
        for first in sorted(set(self.problem.served).difference(following)):
            tour = [first]
            while following[tour[-1]]:
                tour.append(following[tour[-1]])
            clusters.append(Cluster(tuple(tour), self.days[schedule[first]]))
        return Candidate(clusters, float(pool.tactical[k]))

    def polished(self, candidate: Candidate) -> Candidate:
        """Return the candidate with each tour in its shortest order."""
        distances = self.problem.distances
        clusters, saved = [], 0.0
        for tour, days in candidate.clusters:
            clusters.append(Cluster(shorten(distances, tour), days))
            saved += len(days) * (tour_length(distances, tour) - tour_length(distances, clusters[-1].tour))
        return Candidate(clusters, candidate.tactical - self.problem.distance_cost * saved)


def _batches(moves: int, run: Run, seconds: float) -> Iterator[tuple[int, float]]:
    """Batches of moves, with the share done. The clock sets the pace only if the moves would not fit the time."""
    started, tried = run.elapsed, 0
    while True:
        # Ignoring the first half of the time keeps a hiccup from changing a run that has time enough.
        late = 2 * (run.elapsed - started) / seconds - 1 if seconds > 0 else 1.0
        batch = min(_BATCH, moves - tried)
        yield batch, min(1.0, max(tried / max(moves, 1), late))
        tried += batch
        if tried >= moves or late >= 1 or run.over:
            return


def _network(problem: CyclicProblem) -> Network:
    customers = np.array(problem.served)
    both_ways = (problem.distances + problem.distances.T)[:, customers]
    both_ways[customers, np.arange(len(customers))] = np.inf
    nearest = np.argsort(both_ways, axis=1, kind="stable")[:, :NEIGHBOURS]
    return Network(
        np.array(problem.distances, order="C"),
        *problem.demand,
        holding_costs(problem),
        days_of_storage(problem).astype(np.int64),
        np.ascontiguousarray(customers[nearest]),
        customers,
        float(ndtri(problem.service_level)),
        float(ndtri(problem.vehicle_service_level)),
        problem.vehicle_capacity * SLACK**2,
        problem.trip_cost,
        problem.distance_cost,
        problem.emergency_cost,
    )


def _schedules(schedules: list[Schedule], cycle: int) -> Schedules:
    table = np.zeros((len(schedules), cycle, 3), dtype=np.int64)
    for s, days in enumerate(schedules):
        table[s, : len(days)] = np.array(deliveries(days, cycle)) - [1, 0, 0]
    within = np.searchsorted(table[:, :, 2].max(axis=1), np.arange(cycle + 1), side="right")
    return Schedules(np.array([len(days) for days in schedules]), table, within)
