import math
import signal
from functools import cache
from itertools import combinations, permutations, product

import numpy as np
import pytest
from helpers import INPUTS, load, tactical

import irplab
from irplab.core.run import Run
from irplab.models.cyclic.evaluate import trips
from irplab.models.cyclic.methods.clusters import list_clusters
from irplab.models.cyclic.methods.partition import SetPartitioning, without_shifts
from irplab.models.cyclic.plan import Cluster, as_plan
from irplab.models.cyclic.schedules import all_schedules

METHODS = ["joint", "step-by-step", "line-search"]


def small_problem(seed, customers=4):
    """A short cycle and one-way roads, so that brute force is quick and tours have a direction."""
    distances = np.random.default_rng(seed).uniform(1, 8, (customers + 1, customers + 1))
    return irplab.generate(
        "cyclic", customers, seed, uncertainty="high", cycle_length=4, vehicle_capacity=800, distances=distances
    )


def partitions(sites):
    if not sites:
        yield []
    for size in range(len(sites)):
        for others in combinations(sites[1:], size):
            for rest in partitions([site for site in sites[1:] if site not in others]):
                yield [(sites[0], *others), *rest]


def all_plans(problem):
    """Every feasible plan, as (cluster, cost, loads, variances) by cluster, from the referee's own trips."""

    @cache
    def options(group):
        lengths = {tour: problem.distance([0, *tour], [*tour, 0]).sum() for tour in permutations(group)}
        tour, found = min(lengths, key=lengths.get), []
        for days in all_schedules(problem.open_days):
            cost, by_day = 0.0, np.zeros((2, problem.cycle_length))
            for trip in trips(problem, Cluster(tour, days)):
                cost += problem.trip_cost + problem.distance_cost * lengths[tour]
                cost += problem.holding_cost * trip.stock_days
                cost += problem.emergency_cost * trip.load.expected_above(problem.vehicle_capacity)
                by_day[:, trip.day - 1] = trip.load.mean, trip.load.std**2
                too_heavy = trip.load.quantile(problem.vehicle_service_level) > problem.vehicle_capacity
                if too_heavy or (trip.base_stocks > problem.tank[list(tour)]).any():
                    break
            else:
                found.append((Cluster(tour, days), cost, by_day))
        return found

    return [plan for groups in partitions(list(problem.served)) for plan in product(*map(options, groups))]


def weighted_cost(plan, eta):
    by_day = sum(loads for *_, loads in plan)
    return sum(cost for _, cost, _ in plan) + np.dot(eta, abs(by_day.T - by_day.mean(axis=1)).mean(axis=0))


@pytest.mark.parametrize("seed", range(4))
def test_the_list_has_exactly_the_feasible_clusters(seed):
    problem = small_problem(seed).replace(closed_days=[2] * (seed % 2))
    expected = {cluster: cost for plan in all_plans(problem) for cluster, cost, _ in plan}
    listed = list_clusters(problem)
    assert dict(zip(listed.clusters, listed.cost, strict=True)) == pytest.approx(expected)


@pytest.mark.parametrize(("seed", "solver"), [(0, "cbc"), (1, "highs"), (2, "cbc")])
def test_the_mip_agrees_with_brute_force(seed, solver):
    problem = small_problem(seed)
    plans, listed = all_plans(problem), list_clusters(problem)
    mip = SetPartitioning(listed, without_shifts(problem, listed, []))
    for eta in [(0, 0), (2, 0), (0, 1), (3, 0.5)]:
        partition = mip.solve(Run(solver=solver), eta)
        assert partition.proven
        assert partition.bound == pytest.approx(min(weighted_cost(plan, eta) for plan in plans))
    cheapest = min(weighted_cost(plan, (0, 0)) for plan in plans)
    assert tactical(irplab.solve(problem, "step-by-step", solver=solver)) == pytest.approx(cheapest)


@pytest.mark.parametrize("seed", range(3))
def test_joint_finds_the_optimum_of_brute_force(seed):
    problem = small_problem(seed, customers=3).replace(cycle_length=3)
    results = [irplab.evaluate(problem, as_plan(problem, [c for c, *_ in plan])) for plan in all_plans(problem)]
    best = min(result.cost for result in results)
    assert irplab.solve(problem).cost == pytest.approx(best, rel=1e-4)
    assert irplab.solve(problem, "step-by-step").bound <= best


@pytest.mark.parametrize(("name", "best_known"), [("cyclic-10.csv", 13583.3), ("cyclic-15.csv", 22296.1)])
def test_joint_reaches_the_best_known_totals(name, best_known):
    assert irplab.solve(irplab.load("cyclic", INPUTS / name)).cost <= 1.002 * best_known


def test_line_search_follows_algorithm_2():
    result = irplab.solve(irplab.generate("cyclic", 4, seed=3), "line-search", solver="highs")
    trace = result.details["trace"]
    kept, axis = trace[0], "eta1"
    assert (kept["eta1"], kept["eta2"]) == (0.0001, 0.0001)
    for trial in trace[1:]:
        axis = "eta2" if kept["eta1"] > 8 else axis
        other, step = ("eta2", 1) if axis == "eta1" else ("eta1", 0.5)
        assert (trial[axis], trial[other]) == pytest.approx((kept[axis] + step, kept[other]))
        if trial["cost"] <= kept["cost"] * (1 + 1e-5):
            kept = trial
        else:
            assert axis == "eta1" or trial is trace[-1]
            axis = "eta2"
    assert axis == "eta2"
    assert result.cost == pytest.approx(kept["cost"], rel=1e-5)


def test_grid_search_returns_the_best_pair(example):
    result = irplab.solve(example, "grid-search", eta1=[0, 1, 4], eta2=[0, 2])
    trace = result.details["trace"]
    assert [(trial["eta1"], trial["eta2"]) for trial in trace] == list(product([0, 1, 4], [0, 2]))
    assert result.cost == pytest.approx(min(trial["cost"] for trial in trace), rel=1e-5)


def test_step_by_step_breaks_ties_by_seed():
    results = [irplab.solve(irplab.generate("cyclic", 6, seed=1), "step-by-step", seed=seed) for seed in range(5)]
    assert [tactical(result) for result in results] == pytest.approx([tactical(results[0])] * 5)
    assert len({round(result.cost) for result in results}) > 1


def test_joint_repeats_for_a_seed():
    problem = irplab.generate("cyclic", 25, seed=1)
    first, again, other = (irplab.solve(problem, seed=seed, rounds=1, moves=2000).plan for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("method", METHODS)
def test_no_truck_drives_on_closed_days(method):
    result = irplab.solve(irplab.generate("cyclic", 4, seed=1, closed_days=[3, 7]), method)
    assert result.status == "feasible"
    assert not {3, 7} & set(result.to_frame()["day"])


@pytest.mark.parametrize("method", [*METHODS, "grid-search"])
def test_a_time_limit_still_gives_a_plan(method):
    result = irplab.solve(irplab.generate("cyclic", 15, seed=2), method, time_limit=0.01)
    assert result.status == "feasible"
    assert any("time limit" in warning for warning in result.warnings)


@pytest.mark.parametrize(("method", "options"), [("joint", {"moves": 10**12}), ("grid-search", {})])
def test_ctrl_c_returns_the_best_plan_so_far(method, options, monkeypatch):
    def progress(run, *_, **__):
        if not run.interrupted:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Run, "progress", progress)
    result = irplab.solve(irplab.generate("cyclic", 15, seed=2), method, time_limit=math.inf, **options)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert result.status == "feasible"
    assert "Interrupted" in " ".join(result.warnings)


@pytest.mark.parametrize(
    ("customers", "settings", "method", "words"),
    [
        (201, {}, "step-by-step", "200 customers.*joint"),
        (60, {"vehicle_capacity": 3000}, "step-by-step", "groups.*joint"),
        (5, {"cycle_length": 21}, "line-search", "open days.*joint"),
        (20, {"cycle_length": 14}, "grid-search", "pairs.*joint"),
        (2001, {}, "joint", "2,000"),
    ],
)
def test_a_method_refuses_what_is_past_its_limit(customers, settings, method, words):
    with pytest.raises(irplab.InputError, match=words):
        irplab.solve(irplab.generate("cyclic", customers, **settings), method, time_limit=5)


def test_joint_plans_a_fortnight():
    result = irplab.solve(load(cycle_length=14, closed_days=[7, 14], vehicle_capacity=1000, capacity=1000), rounds=1)
    assert result.status == "feasible"
    assert len(result.plan["purchasing"]) == 14


def test_the_generator_follows_section_5_1():
    problem = irplab.generate("cyclic", 200, seed=5)
    mean, std = problem.demand_of(problem.served)
    assert 100 <= mean.min() < 110 < 390 < mean.max() <= 400
    assert 0.025 <= (std / mean).min() < (std / mean).max() <= 0.05
    assert problem.supply == pytest.approx((mean.sum(), 0.15 * mean.sum()))
    assert problem == irplab.generate("cyclic", 200, seed=5) != irplab.generate("cyclic", 200, seed=6)
