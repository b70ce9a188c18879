"""The MIP, the linear program, the flows and the referee were written apart, and must agree."""

from itertools import permutations, product

import numpy as np
import pytest
from timed_cases import one_bar, tight_problem

import irplab
from irplab.models.consistent.methods.alns import search as alns
from irplab.models.consistent.methods.alns import stocks, timing, tours, tuning
from irplab.models.consistent.methods.subproblem import best_schedule
from irplab.models.consistent.plan import as_plan
from irplab.routing.route import Route, Stop

VARIANTS = [
    {},
    {"policy": "order-up-to"},
    {"subperiods": 2, "loading_factor": 2, "customers": 2},
    {"subperiods": 2, "loading_factor": 2, "customers": 2, "policy": "order-up-to"},
]


def judged(problem, routes):
    result = irplab.evaluate(problem, as_plan(problem, routes))
    assert result.status == "feasible", result.warnings
    return result.cost


@pytest.mark.parametrize("variant", VARIANTS, ids=str)
@pytest.mark.parametrize("seed", range(7))
def test_the_mips_objective_is_the_replay_of_its_plan_and_alns_comes_close(seed, variant):
    problem = tight_problem(seed, **variant)
    exact = irplab.solve(problem, "mip", solver="highs" if seed else "cbc", time_limit=120)
    assert exact.status == "optimal", exact.warnings
    assert exact.details["objective"] == pytest.approx(exact.cost, rel=1e-5)
    found = irplab.solve(problem, iterations=8000, time_limit=120)
    assert found.status == "feasible"
    assert found.cost >= exact.cost - 1e-4
    if not problem.order_up_to:  # there, trucks this small call for split deliveries that the search can miss
        assert found.cost <= 1.02 * exact.cost


@pytest.mark.parametrize("seed", range(3))
def test_the_mip_equals_the_best_of_all_routes(seed):
    problem = tight_problem(seed, vehicles=1)
    tours_ = [tour for count in range(4) for tour in permutations((1, 2, 3), count)]
    costs = []
    for days in product(tours_, repeat=2):
        routes = [Route(slot, 0, [Stop(site, 0) for site in tour]) for slot, tour in enumerate(days) if tour]
        if (timed := best_schedule(problem, routes)) is not None:
            costs.append(judged(problem, timed))
    assert irplab.solve(problem, "mip").cost == pytest.approx(min(costs))


@pytest.mark.parametrize("policy", ["maximum-level", "order-up-to"])
@pytest.mark.parametrize("method", ["mip", "alns", "construction"])
def test_a_customer_who_needs_more_than_a_truck_gets_two(method, policy):
    problem = one_bar(periods=1, stock=5, capacity=15, vehicles=2, vehicle_capacity=8, policy=policy)
    options = {"iterations": 200} if method == "alns" else {}
    result = irplab.solve(problem.replace(windows=[["site", "open", "close"], ["Bar", 2, 2]]), method, **options)
    assert (result.status != "infeasible", len(result.plan["routes"])) == (True, 2)
    assert result.cost == pytest.approx(4)


def test_the_mip_allows_no_subtour_among_customers_at_one_spot():
    sites = [["name", "x", "y", "mean"], ["Depot", 0, 0, None], *([name, 5, 0, 10] for name in "ABC")]
    result = irplab.solve(irplab.load("consistent", sites, periods=1, capacity=20), "mip")
    assert (result.status, result.costs["transport"]) == ("optimal", 10)


@pytest.mark.parametrize("variant", VARIANTS, ids=str)
def test_every_operator_keeps_a_plan_valid_and_its_price_true(variant):
    problem = tight_problem(7, **variant | {"customers": 9, "periods": 3, "vehicles": 3, "vehicle_capacity": 110})
    draft, pool = alns.first_draft(problem), stocks.cumulative(problem.demand[None])
    operators = alns.Operators(pool[0], 0, 4, ours=True)
    for destroy, repair in product(operators.destroy.values(), operators.repair.values()):
        changed = draft.copy()
        repair(changed, destroy(changed))
        tours.two_opt(changed.data, changed.stops, 4)
        bound = tours.transport(changed.data, changed.stops) + timing.lower_bound(changed.data, changed.stops, pool)
        if changed.price(pool) < np.inf and changed.feasible:
            assert judged(problem, changed.routes()) == pytest.approx(changed.cost)
            assert bound - 1e-6 <= judged(problem, best_schedule(problem, changed.routes())) <= changed.cost + 1e-5
            draft = changed
    assert draft.cost != alns.first_draft(problem).cost


@pytest.mark.parametrize("group", "abd")
@pytest.mark.parametrize("seed", range(3))
def test_the_flow_finds_the_linear_programs_times_when_demand_is_even(seed, group):
    problem = irplab.generate("consistent", 14, seed, group=group, vehicle_capacity=10**5, loading_factor=1)
    pool = stocks.cumulative(problem.demand[None])
    draft = alns.Draft.empty(tours.SearchData.of(problem)).construct(pool[0], range(problem.slots), balance=True)
    assert draft.price(pool, retime=False) > draft.price(pool)
    assert draft.cost == pytest.approx(judged(problem, best_schedule(problem, draft.routes())))


def test_the_construction_serves_who_would_not_last_until_the_next_window_closes():
    windows = [["site", "open", "close"], ["Bar", 1, 3]]
    # 15 today and 7.5 until tomorrow's window closes
    for stock, first_visit in [(22, 1), (23, 2)]:
        plan = irplab.solve(one_bar(stock=stock, windows=windows), "construction").plan
        assert plan["routes"][0]["period"] == first_visit


@pytest.mark.parametrize("rule", ["annealing", "thesis"])
def test_a_seed_repeats_and_the_search_improves_on_its_start(rule):
    problem = irplab.generate("consistent", 10, seed=2, group="c")
    count = 300 if rule == "thesis" else 2000  # our wheel draws some operators only once in a hundred
    first, second = (irplab.solve(problem, rule=rule, iterations=count, seed=3, time_limit=120) for _ in range(2))
    assert first.plan == second.plan
    assert first.cost < irplab.solve(problem, "construction").cost
    kinds = [row["kind"] for row in first.details["operators"]]
    assert (kinds.count("destroy"), kinds.count("repair")) == ((8, 7) if rule == "thesis" else (10, 9))


@pytest.mark.parametrize("settings", [{"group": "a"}, {"group": "d"}, {"policy": "order-up-to"}])
def test_the_linear_programs_that_the_thesiss_search_skips_would_change_nothing(monkeypatch, settings):
    problem = irplab.generate("consistent", 8, seed=4, **settings)
    skipping = irplab.solve(problem, rule="thesis", iterations=200, time_limit=120)
    monkeypatch.setattr(alns.Draft, "hopeless", lambda *_: False)
    monkeypatch.setattr(alns.Draft, "signature", lambda _: object())
    solving_all = irplab.solve(problem, rule="thesis", iterations=200, time_limit=120)
    assert skipping.cost == pytest.approx(solving_all.cost)
    assert skipping.details["subproblems"] < solving_all.details["subproblems"] / 2


def test_the_threshold_limits_the_linear_programs():
    problem = irplab.generate("consistent", 10, seed=2)
    few, many = (irplab.solve(problem, rule="thesis", iterations=100, threshold=t, time_limit=120) for t in (1.1, 2))
    assert few.details["subproblems"] < many.details["subproblems"]


@pytest.mark.parametrize("method", ["alns", "mip"])
def test_there_is_a_plan_under_any_time_limit(method):
    result = irplab.solve(irplab.generate("consistent", 15, policy="order-up-to"), method, time_limit=0.001)
    assert result.status == "feasible"
    assert result.plan["routes"]


@pytest.mark.parametrize(
    "changes", [{"capacity": 0, "stock": 0}, {"shortage_cost": 0}, {"speed": 0.01}, {"distance_cost": 0}], ids=str
)
def test_odd_problems_are_solved(changes):
    problem = one_bar(**changes)
    assert irplab.solve(problem, iterations=300).cost == pytest.approx(irplab.solve(problem, "mip").cost, abs=1e-6)


def test_the_mip_refuses_a_city():
    with pytest.raises(irplab.InputError, match="Use the method alns"):
        irplab.solve(irplab.load("consistent", "city-92"), "mip")


@pytest.mark.parametrize(("truck", "expected"), [(14, tuning.SHORT_FLEET), (16, tuning.USUAL)])
def test_a_fleet_that_cannot_carry_the_demand_shows_in_the_bound_and_the_tuning(truck, expected):
    problem = one_bar(periods=2, stock=30, capacity=60, vehicles=1, vehicle_capacity=truck)  # it sells 15 a day
    pool = stocks.cumulative(problem.demand[None])
    draft = alns.Draft.empty(tours.SearchData.of(problem))
    for slot in range(2):
        tours.insert(draft.data, draft.stops, 1, tours.departure(draft.data, slot, 0), 2.0, 0.0)
    assert tuning.tuning_for(draft.data, pool[0]) == expected
    bound = timing.lower_bound(draft.data, draft.stops, pool)
    assert bound == pytest.approx(draft.data.shortage_cost * max(0, 30 - 2 * truck))
    assert tours.transport(draft.data, draft.stops) + bound == pytest.approx(irplab.solve(problem, "mip").cost)
