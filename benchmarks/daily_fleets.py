"""The fleets of the daily model against their targets: `python benchmarks/daily_fleets.py [PART]...`. Run it alone."""

import math
import statistics
import sys
import time
from collections.abc import Iterator
from itertools import groupby, product
from typing import Any

import numpy as np
import pyvrp
from measure import in_fresh_process, median_and_range, release, table, use_one_core

import irplab

SEEDS = (101, 102, 103)  # none was used for tuning
SCALE = 1000  # PyVRP takes whole numbers. Loads are scaled too, or its penalties would be too low
RATE = 100  # the same for its costs of a distance and of a minute
PENALTIES = (100, 1000)  # PyVRP gets a run with each as its highest. Its default is far worse at these scales
WITHOUT_FLEET_RULES = "056bb38"  # the last commit that had none of them
RULES = {
    "none": {},
    "own hours and rates": {"own_rates": True},
    "allowed": {"vans_only": 0.2},
    "three depots": {"depots": 3},
    "all of these": {"own_rates": True, "vans_only": 0.2, "depots": 3},
    "one compartment": {"products": 3},
}


def solve(problem: irplab.Problem, method: str | None = None, **options: object) -> irplab.Result:
    result = irplab.solve(problem, method, progress=False, **options)
    assert result.status == "feasible", result.warnings
    return result


def as_orders(customers: int, seed: int, rules: dict[str, Any]) -> irplab.Problem:
    """A day on which the deliveries of `reorder-point` are orders, and there is no other demand."""
    problem = irplab.generate("daily", customers, seed, periods=1, **rules)
    sites, fleet, settings = problem.sites.to_frame(), problem.records["fleet"].to_frame(), {}
    if "products" in rules:  # PyVRP can keep products apart only if each route has a vehicle of its own
        fleet, settings = fleet.assign(compartments=fleet["capacity"], count=customers), {"max_routes": 1}
        tanks = problem.records["tanks"].to_frame()
        problem = problem.replace(fleet=fleet, tanks=tanks.assign(stock=tanks["stock"] // 2), **settings)
    else:
        problem = problem.replace(sites=sites.assign(stock=sites["stock"] // 2))  # so that many are due
    stops = solve(problem, "reorder-point", risk=0.05, early=0).to_frame()
    orders = stops.groupby(["site", *["product"] * ("products" in rules)], as_index=False)["quantity"].sum()
    sites = sites[(sites["role"] == "depot") | sites["name"].isin(orders["site"])]
    settings |= {name: getattr(problem, name) for name in ("speed", "service_time", "reload_time", "day_start")}
    settings |= {"tanks": orders.drop(columns="quantity")} if "products" in rules else {}
    sites = sites.drop(columns=["capacity", "stock", "closed_days"], errors="ignore")
    return irplab.load("daily", sites, fleet=fleet, orders=orders.assign(period=1), periods=1, **settings)


def by_pyvrp(problem: Any, seconds: float) -> float:
    return np.fmin.reduce([one_run(problem, seconds, penalty) for penalty in PENALTIES])


def one_run(problem: Any, seconds: float, penalty: float) -> float:
    """Its routes for the orders, as our referee prices them."""
    model, tanks, reload = pyvrp.Model(), problem.tanks, round(SCALE * problem.reload_time)
    places = [model.add_location(0, 0) for _ in problem.sites.names]
    # PyVRP loads before the first trip too, so the day and the shift are longer by that.
    depots = [model.add_depot(place, service_duration=reload) for place in places[: problem.sites.depots]]
    kinds = list(product(problem.vehicle_types, np.eye(tanks.products, dtype=int)))
    profiles = {each: model.add_profile() for each in problem.vehicle_types}
    for each, carries in kinds:
        model.add_vehicle_type(
            int(each.available),
            (round(SCALE * each.capacity) * carries).tolist(),
            depots[each.depot],
            depots[each.depot],
            fixed_cost=round(SCALE * RATE * (each.fixed_cost - each.time_cost * problem.reload_time)),
            tw_early=round(SCALE * each.start) - reload,
            tw_late=round(SCALE * each.end),
            shift_duration=round(SCALE * each.shift) + reload,
            unit_distance_cost=round(RATE * each.distance_cost),
            unit_duration_cost=round(RATE * each.time_cost),
            profile=profiles[each],
            reload_depots=[depots[each.depot]] * (each.max_trips > 1),
        )
    for order in problem.orders:
        site, load = tanks.site[order.tank], np.zeros(tanks.products, int)
        load[tanks.product_number[order.tank]] = round(SCALE * order.quantity)
        window = {"tw_early": round(SCALE * problem.opens[site]), "tw_late": round(SCALE * problem.closes[site])}
        model.add_client(places[site], load.tolist(), service_duration=round(SCALE * problem.service[site]), **window)
    for each, profile in profiles.items():
        for i, j in ((i, j) for i, j in np.ndindex(problem.times.shape) if i != j):
            minutes = problem.times[i, j] if problem.allowed[each][j] else 2000
            distance = problem.distances[i, j] if problem.allowed[each][j] else 2000
            model.add_edge(places[i], places[j], round(SCALE * distance), math.ceil(SCALE * minutes), profile)

    routes, params = [], pyvrp.SolveParams(penalty=pyvrp.PenaltyParams(max_penalty=penalty))
    solution = model.solve(pyvrp.stop.MaxRuntime(seconds), display=False, params=params).best
    for used, route in enumerate(solution.routes(), 1):
        vehicle = kinds[route.vehicle_type()][0]
        for _, trip in groupby((stop for stop in route.schedule() if stop.is_client()), lambda stop: stop.trip):
            orders = [problem.orders[stop.idx] for stop in trip]
            stops = [order.to_dict(problem) for order in orders]
            depot = problem.sites.names[vehicle.depot]
            routes.append({"vehicle": used, "type": vehicle.name, "depot": depot, "stops": stops})
    result = irplab.evaluate(problem, {"routes": routes}, progress=False)
    return result.cost if result.status == "feasible" else math.nan


def routing() -> Iterator[list[Any]]:
    for (customers, seconds), (name, rules) in product([(50, 3), (150, 10)], RULES.items()):
        problems = [as_orders(customers, seed, rules) for seed in SEEDS]
        ours = [solve(problem) for problem in problems]
        gaps = [result.cost / by_pyvrp(result.problem, seconds) - 1 for result in ours]
        found = [gap for gap in gaps if not math.isnan(gap)]
        said = median_and_range(found) + f", and {len(gaps) - len(found)} without a plan of PyVRP" * (found != gaps)
        orders = statistics.median(len(problem.orders) for problem in problems)
        yield [customers, name, orders, said, f"{max(result.seconds for result in ours):.1f}", seconds]


def compartments() -> Iterator[list[Any]]:
    """Three compartments that each hold a whole load rule nothing out, but have the products routed apart."""
    for customers in (15, 40):
        costs = []
        for seed in SEEDS:
            problem = irplab.generate("daily", customers, seed, replay_days=28, products=3)
            fleet = problem.records["fleet"].to_frame()
            ample = [" ".join([f"{capacity:g}"] * 3) for capacity in fleet["capacity"]]
            cases = [problem.replace(fleet=fleet.assign(compartments=sizes)) for sizes in ("", ample)]
            results = [solve(each) for each in (*cases, problem)] + [solve(problem, "top-up")]
            costs.append([result.details["replay"]["cost_with_stock"] for result in results])
        mixed, ample, real, top_up = np.transpose(costs)
        yield [customers, *map(median_and_range, (ample / mixed - 1, real / mixed - 1, 1 - real / top_up))]


def seconds_and_cost(customers: int, days: int, settings: dict[str, Any]) -> tuple[float, float]:
    solve(irplab.generate("daily", 5, periods=1))  # compile
    problem, started = irplab.generate("daily", customers, SEEDS[0], replay_days=days, **settings), time.process_time()
    cost = solve(problem, iterations=15_000, time_limit=600).cost
    return time.process_time() - started, cost


def unused() -> Iterator[list[Any]]:
    """Problems without any of these rules, five times each and in turn."""
    for case in [(30, 14, {}), (150, 5, {}), (60, 10, {"plain": True})]:
        runs = []
        for _ in range(5):
            with release(WITHOUT_FLEET_RULES):
                before = in_fresh_process(seconds_and_cost, *case)[0]
            runs.append(np.divide(in_fresh_process(seconds_and_cost, *case)[0], before))
        seconds, costs = np.transpose(runs)
        yield [case[0], "no" if case[2] else "yes", median_and_range(seconds - 1), median_and_range(costs - 1)]


PARTS = {
    "routing": (routing, ["Sites", "Rules", "Orders", "Above PyVRP, %", "Our most seconds", "PyVRP's"]),
    "compartments": (compartments, ["Sites", "Ample compartments, %", "Real ones, %", "Saving against top-up, %"]),
    "unused": (unused, ["Sites", "With times", "More seconds, %", "More cost, %"]),
}

if __name__ == "__main__":
    use_one_core()
    for name in sys.argv[1:] or PARTS:
        rows, header = PARTS[name]
        table(name, header, rows())
