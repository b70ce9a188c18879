import math
from functools import cache, partialmethod
from itertools import combinations, pairwise, permutations, product

import numpy as np
import pandas as pd
import pytest
from helpers import BENCHMARKS, needs_benchmarks

import irplab
from irplab.algorithms.mip import Mip
from irplab.models.fuel.methods.benders import duals
from irplab.models.fuel.methods.routes import search as routes
from irplab.models.fuel.methods.two_phase import at_best
from irplab.models.fuel.methods.two_stage import TwoStageProgram


@cache
def small(seed, stations=4):
    """With opening stock, limited fleets, and for odd seeds times and distances that keep no triangle inequality."""
    rng, names = np.random.default_rng(seed), ["D", *"ABCEFGHJ"[:stations]]
    sites = pd.DataFrame({"name": names, "x": rng.uniform(0, 50, stations + 1), "y": rng.uniform(0, 50, stations + 1)})
    for column, low, high in [("capacity", 3, 6), ("holding_cost", 10, 80), ("shortage_cost", 200, 1000)]:
        sites[column] = rng.integers(low, high, stations + 1)
    sites = sites.assign(stock=rng.choice([0, 0, 0.5, 1, 2], stations + 1), mean=rng.uniform(0.5, 2.5, stations + 1))
    fleet = {"name": ["s", "l"], "compartments": [2, rng.integers(3, 7)], "fixed_cost": [60, 150]}
    fleet |= {"loading_cost": [[None, None], [2, 70], [90, None], [None, 0]][seed % 4]}
    settings = {"fleet": pd.DataFrame(fleet | {"count": rng.choice([None, 0, 1, 2], 2, replace=False)})}
    settings |= {"vehicles": rng.choice([None, 1, 2, 3]), "max_duration": rng.uniform(100, 200)}
    if seed % 2:
        settings |= {name: rng.uniform(1, 70, (stations + 1, stations + 1)) for name in ("distances", "times")}
    if seed % 3:  # otherwise exact Poisson demand
        rows = [(s, site, rng.integers(0, 9) / 2, p) for s, p in enumerate([0.5, 0.3, 0.2]) for site in names[1:]]
        settings["scenarios"] = pd.DataFrame(rows, columns=["scenario", "site", "demand", "probability"])
    return irplab.load("fuel", sites, service_time=rng.choice([0, 10, 30]), **settings)


def outcomes(p, i):
    if "scenarios" in p.records:
        return [
            (row["demand"], row["probability"]) for row in p.records["scenarios"] if row["site"] == p.sites.names[i]
        ]
    mean = p.sites["mean"][i]
    return [(q, math.exp(-mean) * mean**q / math.factorial(q)) for q in range(40)]


@cache
def brute_force(seed, stations=4):
    p = small(seed, stations)

    @cache
    def at(i, x):
        closing = [(p.sites["stock"][i] + x - q, chance) for q, chance in outcomes(p, i)]
        return sum(chance * max(p.holding[i] * c, -p.shortage[i] * c) for c, chance in closing)

    @cache
    def trip(group, truck):
        legs = (list(pairwise([0, *order, 0])) for order in permutations(group))
        in_time = (
            way for way in legs if sum(p.times[leg] for leg in way) + len(group) * p.service_time <= p.max_duration
        )
        driving = min((sum(p.distances[leg] for leg in way) for way in in_time), default=math.inf)
        loads = product(*(range(1, int(p.sites["capacity"][i] - p.sites["stock"][i]) + 1) for i in group))
        price = {row["name"]: row.get("loading_cost") for row in p.records["fleet"]}[truck.name]
        stops = (
            sum(map(at, group, x)) + (10 if price is None else price) * sum(x)
            for x in loads
            if sum(x) <= truck.compartments
        )
        return truck.fixed_cost + driving + min(stops, default=math.inf)

    @cache
    def cheapest(waiting, vehicles, *left):
        if not waiting:
            return 0
        first, *others = waiting
        best = at(first, 0) + cheapest(tuple(others), vehicles, *left)
        for kind, truck in enumerate(p.trucks):
            for size in range(truck.compartments if vehicles and left[kind] else 0):
                for along in combinations(others, size):
                    rest, fewer = tuple(i for i in others if i not in along), np.subtract(left, np.eye(2)[kind])
                    best = min(best, trip((first, *along), truck) + cheapest(rest, vehicles - 1, *fewer))
        return best

    counts = [9 if count is None else count for count in (p.vehicles, *(truck.available for truck in p.trucks))]
    return cheapest(tuple(p.sites.customers), *counts)


@pytest.mark.parametrize("solver", ["cbc", "highs"])
@pytest.mark.parametrize("seed", range(6))
def test_all_exact_methods_equal_brute_force(seed, solver):
    exact = [("routes", {}), ("mip", {}), ("mip", {"formulation": "paper"})]
    exact += [(method, {"tolerance": 0}) for method in ("benders-single", "benders-multi")]
    for method, options in exact:
        result = irplab.solve(small(seed), method, solver=solver, **options)
        assert (result.status, result.cost) == ("optimal", pytest.approx(brute_force(seed))), (method, options)


@pytest.mark.parametrize("seed", range(6, 36))
def test_routes_equals_brute_force_on_more_stations(seed):
    result = irplab.solve(small(seed, 6))
    assert (result.status, result.cost) == ("optimal", pytest.approx(brute_force(seed, 6)))


@pytest.mark.parametrize("seed", range(6, 16))
def test_a_listing_that_is_cut_short_claims_only_what_it_proves(seed, monkeypatch):
    monkeypatch.setattr(routes, "FIRST_EFFORT", 12)
    monkeypatch.setattr(routes, "MOST_EFFORT", 12)
    result = irplab.solve(small(seed, 6))
    assert result.bound - 1e-6 <= brute_force(seed, 6) <= result.cost + 1e-6


@pytest.mark.parametrize("method", ["benders-single", "benders-multi"])
def test_benders_bounds_hold_in_every_iteration_when_masters_stop_early(method, monkeypatch):
    problem = irplab.generate("fuel", 6, seed=2)
    optimum = irplab.solve(problem).cost
    # A wide gap stops a master early as a time limit does, but at the same point on every machine.
    monkeypatch.setattr(Mip, "solve", partialmethod(Mip.solve, gap=0.5))
    result = irplab.solve(problem, method, time_limit=300, solver="highs")
    assert any(row["cost"] - row["recourse"] + row["theta"] > optimum + 1 for row in result.details["trace"])
    for row in result.details["trace"]:
        assert (row["bound"] or 0) - 1e-6 <= optimum <= row["best"] + 1e-6
        assert row["theta"] <= row["recourse"] + 1e-6
    assert result.cost == pytest.approx(result.details["trace"][-1]["best"])


@pytest.mark.parametrize("solver", ["cbc", "highs"])
def test_a_master_without_a_plan_gets_more_time(solver):
    result = irplab.solve(small(0), "benders-multi", master_time_limit=1e-9, time_limit=300, solver=solver)
    assert result.cost == pytest.approx(result.details["trace"][-1]["best"])
    assert "given more time" in " ".join(result.warnings)


def test_benders_stops_at_five_percent_of_the_recourse():
    *earlier, last = irplab.solve(irplab.generate("fuel", 4, seed=1), "benders-single").details["trace"]
    assert last["theta"] >= 0.95 * last["recourse"]
    assert earlier and all(row["theta"] < 0.95 * row["recourse"] for row in earlier)


def test_the_duals_are_those_of_the_subproblem_as_a_linear_program():
    problem, deliveries = small(1), np.array([0, 0.25, 1.25, 2.25, 3.25])
    case = TwoStageProgram.of(problem)
    for s, i in product(range(3), problem.sites.customers):
        lp = Mip()
        left, short = lp.continuous(), lp.continuous()
        balance = lp.add(short - left == case.demand[s, i] - problem.opening[i] - deliveries[i])
        lp.minimise(case.weight[s, i] * (problem.holding[i] * left + problem.shortage[i] * short))
        assert duals(case, deliveries)[s, i] == pytest.approx(lp.solve().dual(balance))


def stations(demands, **settings):
    names = list("ABCEF")[: len(demands)]
    sites = pd.DataFrame({"name": ["D", *names], "x": range(len(names) + 1), "y": 0})
    rows = [(s, name, q) for name, row in zip(names, demands, strict=True) for s, q in enumerate(row)]
    return irplab.load("fuel", sites, scenarios=pd.DataFrame(rows, columns=["scenario", "site", "demand"]), **settings)


@pytest.mark.parametrize("benders", ["multi", "single"])
def test_two_phase_sends_large_demands_direct_and_leaves_no_station_without_a_truck(benders):
    result = irplab.solve(stations([(0, 3), (1, 6), (2, 2), (2, 2), (2, 2)]), "two-phase", benders=benders)
    served = [(route["vehicle"], {s["site"]: s["quantity"] for s in route["stops"]}) for route in result.plan["routes"]]
    assert served[:2] == [("large", {"B": 4}), ("large", {"A": 3})]
    assert (len(served), result.to_frame()["quantity"].sum(), result.bound) == (4, 13, None)


@pytest.mark.parametrize("seed", range(3))
def test_two_phase_at_best_is_where_it_ends_without_a_tolerance(seed):
    patient = irplab.solve(small(seed), "two-phase", tolerance=0)
    assert irplab.evaluate(small(seed), at_best(small(seed))).cost == pytest.approx(patient.cost)


@pytest.mark.parametrize("method", ["two-phase", "mean-demand"])
@pytest.mark.parametrize("seed", range(6))
def test_the_heuristics_keep_the_rules(seed, method):
    result = irplab.solve(small(seed), method)
    assert result.status == "feasible" and result.cost >= brute_force(seed) - 1e-6


def test_the_yardsticks_as_worked_out_by_hand():
    found = irplab.solve(stations([(0, 4)]), yardsticks=True).details["yardsticks"]
    four, two = 200 + 2 + 40, 100 + 2 + 20  # the truck, the distance and the loading
    plan, mean, foreseen = four + 4 * 40 / 2, two + (2 * 40 + 2 * 1000) / 2, four / 2
    assert list(found.values()) == pytest.approx([plan, mean, foreseen, mean - plan, plan - foreseen, 0])
    assert irplab.solve(stations([(0, 4)]), "mean-demand").cost == pytest.approx(mean)


def test_perfect_information_is_sampled_for_poisson_demand():
    found = irplab.solve(irplab.load("fuel", "fuel-10", customers=4), yardsticks=True).details["yardsticks"]
    assert found["perfect_information"] < found["stochastic_plan"] < found["mean_demand_plan"]
    assert 0 < found["half_width_of_information"] < found["value_of_perfect_information"]


@pytest.mark.parametrize("method", ["routes", "mip", "benders-multi", "two-phase", "mean-demand"])
def test_there_is_a_plan_without_time_trucks_or_demand(method):
    problem = irplab.generate("fuel", 4)
    assert irplab.solve(irplab.generate("fuel", 30), method, time_limit=0.001).status == "feasible"
    for changes in ({"vehicles": 0}, {"mean": 0}, {"max_duration": 0}, {"capacity": 0}):
        assert irplab.solve(problem.replace(**changes), method).plan == {"routes": []}


@needs_benchmarks
def test_routes_proves_the_papers_largest_size():
    problem = irplab.load("fuel", BENCHMARKS / "solomon" / "R101.txt", customers=50, scenario_count=5)
    assert (problem.sites.names[-1], problem.distances[0, 1]) == ("50", pytest.approx(math.hypot(6, 14)))
    assert irplab.solve(problem).status == "optimal"
