"""Input that does not fit together or is doubtful, and the methods' size limits."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from irplab.core.diagnostics import Diagnostic, Finding
from irplab.core.errors import TooLargeError
from irplab.core.text import amount, amount_needed, listing
from irplab.io.doubts import beyond_limits
from irplab.models.fuel.problem import FuelProblem
from irplab.routing.ways import out_and_back

MOST_STATIONS = 1_000
MOST_ARCS = 300_000
MOST_DEMANDS = 2 * 10**6


def faults(problem: FuelProblem) -> Iterator[Finding]:
    sites, size = problem.sites, problem.compartment_size
    for site in np.flatnonzero(problem.opening > problem.tank).tolist():
        stock, capacity = problem.opening[site] * size, problem.tank[site] * size
        yield sites.overfull(site, stock, capacity)
    if (problem.scenario_count or 0) * len(sites) > MOST_DEMANDS:
        yield Diagnostic.error(
            "too-large",
            f"scenario_count × sites may be {MOST_DEMANDS:,}. Leave it out, and Poisson demand is taken exactly.",
        )
    if "scenarios" in problem.records:
        yield from _scenario_faults(problem)


def _scenario_faults(problem: FuelProblem) -> Iterator[Finding]:
    table, (depot, *stations) = problem.records["scenarios"], problem.sites.names
    if problem.scenario_count is not None:
        yield Diagnostic.error(
            "conflicting-settings", f"Both {table.source} and scenario_count give the scenarios. Leave one out."
        )
    if not len(table):
        yield Diagnostic.error(
            "no-rows", f"{table.source} has no rows for these stations. Add them, or leave the table out."
        )
    listed: dict[str, set[str]] = defaultdict(set)
    chance: dict[str, float] = {}
    for record, row in enumerate(table):
        name, probability = row["scenario"], row.get("probability")
        listed[name].add(row["site"])
        if row["site"] == depot and row["demand"]:
            yield table.fault(
                record, "misplaced-row", f"{depot!r} is the depot, which has no demand. Remove the row.", column="site"
            )
        if probability is not None and chance.setdefault(name, probability) != probability:
            yield table.fault(
                record,
                "conflicting-rows",
                f"scenario {name} has the probability {chance[name]:g} in an earlier row.",
                column="probability",
            )
    for name, present in listed.items():
        if absent := [station for station in stations if station not in present]:
            yield Diagnostic.error(
                "missing-demand",
                f"{table.source}: scenario {name} has no demand for {listing(absent)}. Add it, even if it is 0.",
            )
    if chance and (blank := [name for name in listed if name not in chance]):
        yield Diagnostic.error(
            "bad-probability",
            f"{table.source}: scenario {listing(blank)} has no probability. Give one for all, or for none.",
        )
    elif chance and abs(sum(chance.values()) - 1) > 0.0101:  # three times 0.33 will do
        yield Diagnostic.error(
            "bad-probability",
            f"{table.source}: the probabilities add up to {sum(chance.values()):g}, not 1. Correct them.",
        )


def direct_trips(problem: FuelProblem) -> np.ndarray:
    """Return the duration of a route that serves one station alone, by site."""
    return problem.times[0] + problem.service + problem.times[:, 0]


def doubts(problem: FuelProblem) -> Iterator[Finding]:
    sites, largest = problem.sites, max(truck.compartments for truck in problem.trucks)
    if problem.own_data and "mean" in problem.defaults:
        yield (
            Diagnostic.warning(
                "missing-demand",
                f"{sites.source} gives no demand, so every station is assumed to sell a Poisson amount with a mean of "
                "2 compartments. Give a column mean, a history or scenarios, or set mean.",
            )
        )
    alone = direct_trips(problem)
    if problem.tables and (alone > problem.max_duration).any():  # a way past other stations may be quicker
        alone = np.add(*out_and_back(problem.times + problem.service))
    if far := np.flatnonzero(alone > problem.max_duration * (1 + 1e-9)).tolist():
        yield (
            Diagnostic.warning(
                "out-of-reach",
                f"A trip to {listing(repr(sites.names[site]) for site in far)} and back takes longer than the "
                f"max_duration of {problem.max_duration:g}. To reach all, raise it to {amount_needed(alone.max())}, or "
                "check speed.",
            )
        )
    if (usual := float(np.median(problem.rate[1:]))) > 5 * largest:
        yield (
            Diagnostic.warning(
                "other-unit",
                f"The usual station needs {amount(usual)} compartments, and the largest truck has {largest}. "
                "If the quantities are litres or tons, set compartment_size.",
            )
        )
    elif problem.tank.max() < 1:
        yield Diagnostic.warning(
            "other-unit",
            f"No station's capacity holds one compartment of {problem.compartment_size:g}. Use one unit for both.",
        )
    yield from _beyond_fleet(problem)
    costs = {"holding_cost", "shortage_cost"} & (problem.given | sites.columns.keys())
    if problem.compartment_size != 1 and costs and problem.shortage.max() <= problem.loading.min():
        yield Diagnostic.warning(
            "other-unit",
            "A shortage costs less than loading, so nothing is delivered. Its cost is per compartment: is yours?",
        )


def _beyond_fleet(problem: FuelProblem) -> list[Finding]:
    count, size = len(problem.sites.customers), problem.compartment_size
    trucks = [
        t.compartments for t in problem.trucks for _ in range(min(count, count if t.available is None else t.available))
    ]
    trucks = sorted(trucks, reverse=True)[: count if problem.vehicles is None else problem.vehicles]
    largest = max(trucks, default=0)
    by_site = {
        "the stations' capacity": size * problem.room,
        f"one visit by a truck of {largest} compartments": np.full(count + 1, size * largest),
    }
    fleet = {f"the fleet (vehicles={len(trucks)})": size * sum(trucks)} if len(trucks) < count else {}
    return beyond_limits(size * problem.rate, size * problem.opening, by_site, fleet)


def fits_routes(problem: FuelProblem) -> None:
    if (count := len(problem.sites.customers)) > MOST_STATIONS:
        raise TooLargeError(f"This takes up to {MOST_STATIONS:,} stations, not {count:,}. Split them by region.")
