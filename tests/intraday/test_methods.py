"""The dynamic program against brute force, the routing against PyVRP, and the rules against the thesis's formulas."""

from functools import cache
from itertools import product

import numpy as np
import pandas as pd
import pytest
import pyvrp
from scipy.stats import norm

import irplab
from irplab.algorithms.random_numbers import seed_operators
from irplab.models.intraday import decision
from irplab.models.intraday.evaluate import simulate
from irplab.models.intraday.methods.decomposition import program
from irplab.models.intraday.methods.dispatch import operators, tours
from irplab.models.intraday.methods.dispatch import router as routing
from irplab.models.intraday.methods.lookahead import trials
from irplab.models.intraday.methods.outlook import Outlook
from irplab.models.intraday.methods.rules import Rules
from irplab.models.intraday.policy import Timetable

METHODS = ["order-up-to", "chance", "decomposition", "lookahead", "full-day"]


def one_store(**settings):
    sites = pd.DataFrame({"name": ["Depot", "A"], "x": [0, 3], "y": 0, "mean": [None, 40], "std": [None, 6]})
    return irplab.load("intraday", sites, **{"capacity": 150, "profile": [1, 3], "replications": 2} | settings)


def quantities(result, stocks, period=1):
    return {s["site"]: s["quantity"] for route in result.plan(stocks, period)["routes"] for s in route["stops"]}


@pytest.mark.parametrize("seed", range(4))
def test_the_one_customer_program_equals_brute_force(seed):
    rng, levels, parts, periods = np.random.default_rng(seed), 5, 3, 3
    chances = rng.dirichlet(np.ones(3), (periods, parts))
    allowed = rng.random((periods, parts, 1)) < 0.7
    visits = np.where(allowed & np.isin(np.arange(levels), [1, 2, 3]), rng.uniform(0.5, 2), np.inf)

    def stock_cost(stock, demand):
        return 0.3 * max(stock - demand, 0) + 2 * max(demand - stock, 0)

    @cache
    def value(period, stock):
        if period == periods:
            return 0
        options = [(0, 0, 0), *((visits[period, u, q], u, q) for u in range(parts) for q in range(1, levels))]
        return min(visit + expected(period, stock, u, q) for visit, u, q in options)

    def expected(period, opening, when, quantity):
        total = 0
        for demands in product(range(3), repeat=parts):
            stock, cost = opening, 0
            for part, demand in enumerate(demands):
                stock = min(stock + quantity * (part == when), levels - 1)
                stock, cost = max(stock - demand, 0), cost + stock_cost(stock, demand)
            total += chances[period, range(parts), demands].prod() * (cost + value(period + 1, stock))
        return total

    costs = chances @ np.array([[stock_cost(stock, demand) for stock in range(levels)] for demand in range(3)])
    found = program.solve(program.Customer(np.pad(chances, [(0, 0), (0, 0), (0, 2)])[None], costs[None], visits[None]))
    assert found.values[0] == pytest.approx(np.array([[value(t, s) for s in range(levels)] for t in range(periods)]))


def test_the_programs_value_is_the_simulated_cost_of_its_policy():
    problem = one_store(stock=30, periods=4, vehicle_capacity=90)
    found = program.solve(program.customers(Outlook(problem), np.full(2, 6.0), 151))

    def policy(stocks, period):
        at = (1, period - 1, ..., round(stocks["A"]))
        part = int(found.with_visit[at].argmin())
        stop = {"site": "A", "arrival": 720 * part + 10, "quantity": found.steps[at][part]}
        return {"routes": [{"stops": [stop]}] if found.values[at] < found.without_visit[at] else []}

    result = irplab.evaluate(problem, policy, samples=1500)
    assert result.cost == pytest.approx(found.values[1, 0, 30], abs=2 * result.half_width)


def by_pyvrp(problem, loads):
    model, scale, (opens, closes) = pyvrp.Model(), 1000, problem.hours[:, 0] * 1000
    places = [model.add_location(0, 0) for _ in loads]
    window = {"tw_early": round(opens[0]), "tw_late": round(closes[0])}
    model.add_depot(places[0], **window)
    model.add_vehicle_type(problem.fleet, capacity=int(problem.truck), **window)
    for site in problem.sites.customers:
        model.add_client(places[site], int(loads[site]), tw_early=round(opens[site]), tw_late=round(closes[site]))
    for i, j in product(range(len(loads)), repeat=2):
        if i != j:
            length, time = problem.distances[i, j], problem.legs[i, j]
            model.add_edge(places[i], places[j], round(scale * length), int(np.ceil(scale * time)))
    result = model.solve(pyvrp.stop.MaxIterations(1500), display=False)
    assert result.is_feasible()
    return problem.distance_cost * result.cost() / scale


@pytest.mark.parametrize(("customers", "seed"), list(product([10, 20, 30], range(3))))
def test_routes_keep_the_rules_and_cost_within_a_percent_of_pyvrps(customers, seed):
    problem = irplab.generate("intraday", customers, seed, vehicles=6, vehicle_capacity=12 * customers)
    loads = np.append(0, np.random.default_rng(seed).integers(10, 60, customers))
    router = routing.Router(Outlook(problem), 0, local_search=True)
    found = router.dispatch(0, loads[:, None] * np.ones(5), iterations=300)
    assert list(found.quantities) == list(loads)
    assert not list(decision.violations(problem, router.decision(found), 0))
    assert found.transport <= 1.01 * by_pyvrp(problem, loads)


def awkward(seed, **settings):
    """Too few and too small trucks, closed days, and times that differ by direction and break the triangle."""
    rng, problem = np.random.default_rng(seed), irplab.generate("intraday", 9, seed, periods=3)
    windows = [["site", "period", "open", "close"], ["S1", 1, None, None], ["S2", 2, "12:00", "12:00"]]
    tables = {"times": rng.uniform(5, 150, (10, 10)), "distances": rng.uniform(1, 20, (10, 10)), "windows": windows}
    for name in ("times", "distances"):
        np.fill_diagonal(tables[name], 0)
    return problem.replace(**tables, **{"vehicles": 2, "vehicle_capacity": 120, "replications": 2} | settings)


@pytest.mark.parametrize("seed", range(3))
def test_every_operator_keeps_the_customers_and_no_repair_or_move_breaks_a_rule(seed):
    problem = awkward(seed, vehicles=3)
    day = routing.Router(Outlook(problem), 0, True).day(1, np.arange(10) * 9.0, np.array(problem.hours[1, 1]))
    tour, changed = routing.first_tour(day, 3), set()
    seed_operators(seed)
    for (name, destroy), how, p in product(routing.DESTROY.items(), routing.REPAIR.values(), (1, 2, 4)):
        new = tour.copy()
        destroy(day, new, p)
        changed |= {name} if tours.end_of(new) < tours.end_of(tour) else set()
        if tours.price(day, new) < np.inf:  # a stop can be a short cut in time
            operators.insert_all(day, new, *how)
            assert tours.price(day, new) + 1e-9 >= tours.polish(day, new, p > 1) != np.inf
            assert sorted(new) == sorted(tour)
            tour = new
    assert changed == set(routing.DESTROY)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(3))
def test_every_policy_keeps_the_rules_on_awkward_problems(seed, method):
    result = irplab.solve(awkward(seed), method, iterations=20)
    assert result.status == "feasible", result.warnings
    assert result.costs["transport"] > 0


def test_order_up_to_follows_equation_4_3():
    result = irplab.solve(one_store(vehicle_capacity=140), "order-up-to")
    assert [quantities(result, [stock]) for stock in (40, 39, 0)] == [{}, {"A": 111}, {"A": 140}]


@pytest.mark.parametrize("cover", [1, 2, 3])
def test_chance_follows_equations_4_4_and_4_5(cover):
    result = irplab.solve(one_store(vehicle_capacity=500, capacity=130), "chance", cover=cover)
    point, level = (40 * days + norm.ppf(0.95) * 6 * days**0.5 for days in (1, cover))
    assert quantities(result, [point + 0.01]) == {}
    assert quantities(result, [point - 1], period=6)["A"] == pytest.approx(min(level, 130) - point + 1)


def test_the_guard_orders_where_the_program_would_not():
    result = irplab.solve(one_store(shortage_cost=0, windows=[["site", "open"], ["A", "13:00"]]), "decomposition")
    needed = norm.ppf(0.95, 50, (36 + 3.6) ** 0.5)  # today, and tomorrow until the window opens
    assert quantities(result, [20]) == {"A": pytest.approx(needed - 20)}
    assert quantities(result, [needed + 1]) == {}


def test_a_descriptive_sample_has_each_quantile_once():
    sample = trials.descriptive_sample(Outlook(one_store()), range(2), 10, np.random.default_rng(0))
    assert np.sort(sample[0, 1, 1]) == pytest.approx(norm.ppf(np.arange(0.05, 1, 0.1), 30, 18 / 10**0.5))
    assert list(sample[0, 1, 1]) != list(sample[1, 1, 1])


def test_a_trials_price_is_the_referees_on_the_same_samples():
    problem = irplab.generate("intraday", 8, 1, periods=3)
    outlook = Outlook(problem)
    samples, router = (
        trials.descriptive_sample(outlook, range(3), 5, np.random.default_rng(0)),
        routing.Router(outlook, 0, True),
    )
    morning = trials.Morning(Rules(outlook), router, problem.opening.copy(), range(3), samples, 5)
    trial = morning.trial(np.arange(9) % 4, np.arange(9) % 3 - 1)
    routes = [r for t, day in enumerate(trial.days) for r in decision.as_routes(problem, router.decision(day), t)]
    weeks = [
        simulate(Timetable(problem, {"routes": routes}), demand.reshape(9, -1))
        for demand in samples.transpose(3, 1, 0, 2)
    ]
    assert trial.cost == pytest.approx(np.mean([sum(week.costs.values()) for week in weeks]))


@pytest.mark.parametrize("method", METHODS)
def test_no_policy_sees_future_demand(method):
    problem = irplab.generate("intraday", 6, 2, periods=4, replications=2)
    policy, demand = irplab.solve(problem, method, iterations=20).plan, problem.sample(1)
    other = demand * np.where(np.arange(problem.slots) < 10, 1, 1.8)  # from the third morning on
    first, second = (simulate(policy, each).decisions for each in (demand, other))
    assert first[:3] == second[:3]
    assert first[3] != second[3]


def test_full_day_knows_only_the_totals():
    early, late = (irplab.solve(one_store(profile=profile), "full-day") for profile in ([3, 1], [1, 3]))
    assert all(early.plan([stock]) == late.plan([stock]) for stock in (0, 25, 45, 70))


def test_lookahead_beats_the_rules_that_it_mixes():
    problem = irplab.generate("intraday", 10, 3, replications=5)
    rules = [irplab.solve(problem, "order-up-to"), *(irplab.solve(problem, "chance", cover=n) for n in (1, 2, 3))]
    assert irplab.solve(problem).cost < min(result.cost for result in rules)
