import math
import random
from functools import cache
from itertools import product

import numpy as np
import pandas as pd
import pytest

import irplab
from irplab.core.run import Run
from irplab.models.swap.methods.flows import Flows, full_menu, pools
from irplab.models.swap.methods.greedy import greedy_yard
from irplab.models.swap.methods.improve import search as improve
from irplab.models.swap.methods.improve.dive import dive
from irplab.models.swap.methods.improve.master import Master
from irplab.models.swap.methods.two_step import relax, with_tanks

SOURCES, STATIONS, FULL = (0, 1), (2, 3), 3


@cache
def tiny(seed):
    """Whole numbers, so that whole refills lose nothing. Some ways back are too long, and terms vary by day."""
    rng, names = np.random.default_rng(seed), ["S", "R", "A", "B"]
    sites = pd.DataFrame({"name": names, "role": ["depot"] * 2 + ["customer"] * 2, "slots": [2, 1, None, None]})
    at = ["A", "B", "S", "SR"[seed % 2]]
    terms = [(site, day, rng.integers(1, 9), rng.integers(0, 4)) for site in "SR" for day in (1, 2, 3)]
    demand = [(site, day, hour, rng.integers(0, 2)) for site in "AB" for day in (1, 2, 3) for hour in (3, 12, 15, 20)]
    return irplab.load(
        "swap",
        sites,
        distances=rng.integers(1, 6, (4, 4)),
        times=rng.uniform(0.5, 9, (4, 4)),
        tanks=pd.DataFrame({"name": list("wxyz"), "site": at, "stock": rng.integers(0, FULL + 1, 4)}),
        prices=pd.DataFrame(terms, columns=["site", "period", "price", "daily_limit"]),
        demand=pd.DataFrame(demand, columns=["site", "period", "hour", "mean"]),
        tank_capacity=FULL,
        distance_cost=1,
        shortage_cost=15,
    )


@cache
def brute_force(seed):
    """Every move of every tank, and every whole refill."""
    p = tiny(seed)

    @cache
    def morning(day, tanks):
        if day == p.periods:
            return 0
        options = [None, *((n, back) for n, (site, _) in enumerate(tanks) if site in SOURCES for back in SOURCES)]
        best = math.inf
        for choice in product(options, repeat=len(STATIONS)):
            after, cost = list(tanks), 0 if None in choice or choice[0][0] != choice[1][0] else math.inf
            for station, option in zip(STATIONS, choice, strict=True):
                old = new = next(n for n, (site, _) in enumerate(tanks) if site == station)
                back, hour = station, 24
                if option:
                    new, back = option
                    source = tanks[new][0]
                    hour = math.ceil(10 + p.times[source, station])
                    cost += p.distances[source, station] + p.distances[station, back]
                    cost += math.inf if hour + p.times[station, back] > 24 else 0
                for n, site, demand in [
                    (old, back, p.demand[station, day, :hour]),
                    (new, station, p.demand[station, day, hour:]),
                ]:
                    cost += 15 * max(demand.sum() - after[n][1], 0)
                    after[n] = site, int(max(after[n][1] - demand.sum(), 0))
            if cost < math.inf and [site for site, _ in after].count(1) <= 1:
                best = min(best, cost + evening(day, tuple(sorted(after))))
        return best

    @cache
    def evening(day, tanks):
        best = math.inf
        for added in product(*(range(FULL - stock + 1 if site in SOURCES else 1) for site, stock in tanks)):
            bought = np.bincount([site for site, _ in tanks], added)[:2]
            if (bought <= p.limits[:, day]).all():
                after = tuple(sorted((site, stock + more) for (site, stock), more in zip(tanks, added, strict=True)))
                best = min(best, bought @ p.prices[:, day] + morning(day + 1, after))
        return best

    return morning(0, tuple((tank.site, int(tank.stock)) for tank in p.tanks))


@pytest.mark.parametrize("seed", range(24))
def test_mip_and_improve_equal_brute_force_and_the_others_lie_around_it(seed):
    solver, optimum = ["cbc", "highs"][seed // 2 % 2], brute_force(seed)
    mip, best, two_step, greedy = (
        irplab.solve(tiny(seed), method, solver=solver, time_limit=600)
        for method in ("mip", "improve", "two-step", "greedy")
    )
    for exact in (mip, best):
        assert (exact.status, exact.cost) == ("optimal", pytest.approx(optimum))
    assert two_step.bound - 1e-6 <= optimum <= two_step.cost + 1e-6 <= greedy.cost + 2e-6
    assert greedy.status == "feasible" and two_step.status != "infeasible"


def test_pooling_promises_more_than_two_half_tanks_can_give():
    sites = pd.DataFrame({"name": ["S", "A"], "x": [0, 90], "y": 0, "mean": [None, 240]})
    tanks = pd.DataFrame({"name": ["a", "b", "c"], "site": ["A", "S", "S"], "stock": [120, 60, 60]})
    result = irplab.solve(irplab.load("swap", sites, periods=1, tanks=tanks), "two-step")
    assert (result.bound, result.cost, result.status) == (pytest.approx(450), pytest.approx(450 + 60 * 30), "feasible")


@pytest.mark.parametrize("seed", range(4))
def test_a_plan_costs_the_same_in_the_yard_the_flow_models_and_the_replay(seed):
    problem = irplab.generate("swap", 12, seed, periods=6, departure_hour=8 + 3 * seed)
    yard = greedy_yard(problem)
    assert irplab.evaluate(problem, yard.plan()).cost == pytest.approx(yard.cost)
    for pooled in (False, True):
        model = Flows(problem, full_menu(problem, pools(problem) if pooled else yard.slots), Run(), pooled=pooled)
        # Without time, the answer is the start, provided that it keeps every constraint.
        assert model.mip.solve(time_limit=0, start=model.values(yard)).objective == pytest.approx(yard.cost)


def test_each_part_that_improve_solves_keeps_the_rules_and_never_costs_more():
    problem = irplab.generate("swap", 9, seed=3, periods=5, sources=3)
    yard, rng = greedy_yard(problem), random.Random(0)
    first = yard.cost
    for part in [improve.few_days, improve.few_stations, improve.other_tanks] * 2:
        before, (yard, solution) = yard.cost, improve.optimise(yard, part(yard, 2, rng), Run(solver="highs"))
        result = irplab.evaluate(problem, yard.plan())
        assert (result.status, result.cost) == ("feasible", pytest.approx(solution.objective))
        assert result.cost <= before + 1e-6
    assert yard.cost < first


@pytest.mark.parametrize("method", ["improve", "two-step", "mip"])
@pytest.mark.parametrize("seconds", [0.001, 1])
def test_any_time_limit_gives_a_plan_no_dearer_than_greedy(method, seconds):
    problem = irplab.generate("swap", 14)
    result = irplab.solve(problem, method, time_limit=seconds)
    assert result.status == "feasible" and result.cost <= irplab.solve(problem, "greedy").cost + 1e-6


@pytest.mark.parametrize("method", ["improve", "two-step", "mip", "greedy"])
@pytest.mark.parametrize(
    ("changes", "words"), [({"spare_tanks": 0}, "No tank stands"), ({"departure_hour": 23}, "back by midnight")]
)
def test_where_nothing_can_move_a_warning_says_why(method, changes, words):
    result = irplab.solve(irplab.generate("swap", 3, **changes), method)
    assert result.plan == {"moves": [], "refills": []} and words in result.warnings[0]


@pytest.mark.parametrize("seed", range(6))
def test_column_generation_bounds_between_the_flow_relaxation_and_the_optimum(seed):
    bound = Master(tiny(seed)).optimise(Run(), gap=0)
    assert relax(tiny(seed), Run()) - 1e-5 <= bound <= brute_force(seed) + 1e-5


def test_a_bound_that_is_cut_short_still_holds():
    problem = irplab.generate("swap", 8, 1, sources=3)
    bounds = [Master(problem).optimise(Run(), 0, rounds) for rounds in (1, 3, 10, math.inf)]
    assert bounds == sorted(bounds)
    assert 0.5 * bounds[-1] < bounds[0] < bounds[-1]


@pytest.mark.parametrize("seconds", [1e-9, math.inf])
@pytest.mark.parametrize("seed", range(6))
def test_the_dive_keeps_to_the_tanks_and_slots_even_without_time(seed, seconds):
    for problem in (tiny(seed), irplab.generate("swap", 9, seed, sources=3, slots=2)):
        master = Master(problem)
        master.optimise(Run(), 0)
        swaps = dive(master, Run(seconds))
        assert swaps
        assert irplab.evaluate(problem, with_tanks(problem, swaps).plan()).status == "feasible"
