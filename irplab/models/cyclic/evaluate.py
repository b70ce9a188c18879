"""The referee. It follows each customer from delivery to delivery, apart from the methods' own formulas."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from irplab.algorithms.normal import Normal
from irplab.core.inputs import Document
from irplab.core.model import Verdict
from irplab.core.text import amount, amount_needed
from irplab.models.cyclic.plan import Cluster, read_plan
from irplab.models.cyclic.problem import CyclicProblem
from irplab.models.cyclic.producer.purchasing import GRID_ERROR, Purchasing, solve_purchasing
from irplab.routing.cost_to_serve import Account, shares

_ROUNDING = 1 + 1e-9


@dataclass(frozen=True)
class Trip:
    """One delivery of one cluster. Arrays go by stop."""

    day: int
    base_stocks: np.ndarray
    quantities: Normal
    stock_days: float  # the expected stock, summed over the stops and the days until the next delivery

    @property
    def load(self) -> Normal:
        return Normal(float(self.quantities.mean.sum()), float(np.linalg.norm(self.quantities.std)))


def trips(problem: CyclicProblem, cluster: Cluster) -> list[Trip]:
    demand, gaps = problem.demand_of(cluster.tour), _gaps(problem, cluster)
    return [_trip(demand, day, gaps[k - 1], gaps[k], problem.service_level) for k, day in enumerate(cluster.days)]


def _gaps(problem: CyclicProblem, cluster: Cluster) -> list[int]:
    """Return the days from each delivery to the next, round the end of the cycle."""
    return [min((other - day - 1) % problem.cycle_length + 1 for other in cluster.days) for day in cluster.days]


def _trip(demand: Normal, day: int, since: int, until: int, service_level: float) -> Trip:
    """`since` and `until` are the days from the last delivery and to the next: the paper's m and n."""
    level, used = demand.total_over(until).quantile(service_level), demand.total_over(since)
    left = used.quantile(service_level) - used.mean
    return Trip(day, level, Normal(level - left, used.std), float(_stock_days(demand, level, until).sum()))


def _stock_days(demand: Normal, base_stocks: np.ndarray, until: int) -> np.ndarray:
    """Return each stop's expected stock, summed from just after a delivery to just before the next."""
    on_hand = np.array([expected_on_hand(demand, base_stocks, days) for days in range(until + 1)])
    return (on_hand[:-1] + on_hand[1:]).sum(axis=0) / 2


def expected_on_hand(demand: Normal, base_stocks: np.ndarray, days: int) -> np.ndarray:
    """Return each stop's expected stock so many `days` after a delivery up to its `base_stocks`.

    `demand` is that of one day. Backorders count as no stock.
    """
    return Normal(base_stocks - days * demand.mean, demand.std * np.sqrt(days)).expected_above(0)


def producer_loads(problem: CyclicProblem, all_trips: list[Trip]) -> Normal:
    by_day = [[trip.load for trip in all_trips if trip.day == day] for day in range(1, problem.cycle_length + 1)]
    mean = [sum(load.mean for load in loads) for loads in by_day]
    variance = [sum(load.std**2 for load in loads) for loads in by_day]
    return Normal(np.array(mean, dtype=float), np.sqrt(variance))


def evaluate(problem: CyclicProblem, plan: Document) -> Verdict:
    clusters = read_plan(problem, plan)
    if broken := _coverage_violations(problem, clusters):
        return Verdict({"clusters": [_named(problem, cluster) for cluster in clusters]}, {}, broken)
    listed = {site for cluster in clusters for site in cluster.tour}
    if unvisited := tuple(site for site in problem.sites.customers if site not in listed):
        clusters.append(Cluster(unvisited, ()))

    all_trips = [trips(problem, cluster) for cluster in clusters]
    entries = [_priced(problem, cluster, its_trips) for cluster, its_trips in zip(clusters, all_trips, strict=True)]
    costs = {
        part: sum((entry["costs"][part] for entry in entries), 0.0) for part in ("transport", "holding", "emergency")
    }
    violations = [
        message
        for number, (cluster, its_trips) in enumerate(zip(clusters, all_trips, strict=True), 1)
        for trip in its_trips
        for message in _trip_violations(problem, number, cluster, trip)
    ]
    details: Document = {"sites": _by_site(problem, clusters, all_trips, entries)}
    if problem.depot_has_enough:
        return Verdict(
            {"clusters": entries, "purchasing": []}, costs | {"purchasing": 0.0}, violations, details=details
        )

    loads = producer_loads(problem, [trip for its_trips in all_trips for trip in its_trips])
    purchasing = solve_purchasing(problem, loads, other_costs=sum(costs.values()))
    costs["purchasing"] = purchasing.cost
    rules, exact = purchasing.rules()
    full_plan = {
        "clusters": entries,
        "purchasing": [{"day": day, **rule._asdict()} for day, rule in enumerate(rules, 1)],
    }
    details["mdp"] = {"step": purchasing.step, "sweeps": purchasing.sweeps, "converged": purchasing.converged}
    warnings = _purchasing_warnings(problem, purchasing, exact, sum(map(abs, costs.values())))
    return Verdict(full_plan, costs, violations, warnings, details=details)


def _by_site(
    problem: CyclicProblem, clusters: list[Cluster], all_trips: list[list[Trip]], entries: list[Document]
) -> list[Document]:
    """Return the figures of a cycle. Demand that is not met waits, so none is lost. Purchasing is the depot's own."""
    account = Account.empty(len(problem.sites))
    for cluster, its_trips, entry in zip(clusters, all_trips, entries, strict=True):
        tour, demand = list(cluster.tour), problem.demand_of(cluster.tour)
        account.demand[tour], account.visits[tour] = demand.mean * problem.cycle_length, len(its_trips)
        account.cost[tour] = (entry["costs"]["transport"] + entry["costs"]["emergency"]) * shares(problem, tour)
        for trip, until in zip(its_trips, _gaps(problem, cluster), strict=True):
            account.delivered[tour] += trip.quantities.mean
            account.cost[tour] += problem.holding_cost * _stock_days(demand, trip.base_stocks, until)
    return account.rows(problem)


def _named(problem: CyclicProblem, cluster: Cluster) -> Document:
    return {"sites": [problem.sites.names[site] for site in cluster.tour], "days": list(cluster.days)}


def _priced(problem: CyclicProblem, cluster: Cluster, its_trips: list[Trip]) -> Document:
    """Return a cluster as a result's plan has it. The three costs are those of equation 2."""
    length = problem.tour_length(cluster.tour) if its_trips else 0.0
    overflow = sum(float(trip.load.expected_above(problem.vehicle_capacity)) for trip in its_trips)
    names = [problem.sites.names[site] for site in cluster.tour]
    return _named(problem, cluster) | {
        "distance": length,
        "base_stocks": {name: [float(trip.base_stocks[k]) for trip in its_trips] for k, name in enumerate(names)},
        "costs": {
            "transport": len(its_trips) * (problem.trip_cost + problem.distance_cost * length),
            "holding": problem.holding_cost * sum(trip.stock_days for trip in its_trips),
            "emergency": problem.emergency_cost * overflow,
        },
    }


def _coverage_violations(problem: CyclicProblem, clusters: list[Cluster]) -> list[str]:
    """Return the rules without which a plan has no cost."""
    names, served = problem.sites.names, set(problem.served)
    visits = Counter(site for cluster in clusters for site in cluster.tour)
    found = [f"{names[0]} is the depot, and no stop. Take it out of the plan."] * bool(visits.pop(0, 0))
    found += [f"{names[site]} is in no cluster. Add it to one." for site in problem.served if site not in visits]
    found += [
        f"{names[site]} is listed {n} times. Keep it in one cluster, once." for site, n in visits.items() if n > 1
    ]
    for number, (tour, days) in enumerate(clusters, 1):
        if not tour:
            found.append(f"Cluster {number} has no sites. Remove it.")
        if not days and served.intersection(tour):
            found.append(f"Cluster {number} has no delivery day. Give it at least one.")
        if len(set(days)) < len(days):
            found.append(f"Cluster {number} lists a day twice. A customer gets at most one delivery a day.")
    return found


def _trip_violations(problem: CyclicProblem, number: int, cluster: Cluster, trip: Trip) -> list[str]:
    day = f"day {trip.day}" + f" ({problem.day_name(trip.day)})" * (problem.cycle_length == 7)
    found = [f"Cluster {number} drives on {day}, which is closed. Move that trip."] * (trip.day in problem.closed_days)
    for site, level in zip(cluster.tour, trip.base_stocks, strict=True):
        if level > problem.tank[site] * _ROUNDING:
            found.append(
                f"{problem.sites.names[site]} needs a base stock of {amount_needed(level)} on {day}, but its capacity "
                f"is {amount(problem.tank[site])}. Deliver more often."
            )
    needed = trip.load.quantile(problem.vehicle_service_level)
    if needed > problem.vehicle_capacity * _ROUNDING:  # constraint 4
        found.append(
            f"Cluster {number} needs a truck of {amount_needed(needed)} on {day} to fit "
            f"{100 * problem.vehicle_service_level:g}% of the time, but vehicle_capacity is "
            f"{amount(problem.vehicle_capacity)}. Deliver more often, or split the cluster."
        )
    return found


def _purchasing_warnings(problem: CyclicProblem, purchasing: Purchasing, is_s_S: bool, size: float) -> list[str]:
    found = []
    if not purchasing.converged:
        found.append(
            f"Value iteration did not converge in {purchasing.sweeps} sweeps: purchasing lies between "
            f"{purchasing.lower:.2f} and {purchasing.upper:.2f}. "
            "The producer's stock moves very slowly for its capacity."
        )
    elif purchasing.grid_error > GRID_ERROR * size:
        found.append(f"Even on the finest stock grid, purchasing may be off by {amount(purchasing.grid_error)}.")
    if problem.step is not None and problem.step > problem.tank[0] / 50 > 0:
        found.append(
            f"A step of {problem.step:g} is coarse for a storage of {problem.tank[0]:g}, so purchasing is rough."
        )
    if not is_s_S:
        found.append(
            "The best policy also buys at some stocks above s, so following (s, S) alone may cost a little more."
        )
    return found
