"""The exact parts, each against something independent."""

from functools import cache

import by_hand
import numpy as np
import pandas as pd
import pytest
from by_hand import tiny
from scipy.optimize import linprog
from scipy.stats import norm

import irplab
from irplab.models.dynamic.grid import build_grid
from irplab.models.dynamic.methods.best_action.mip import best_action_by_mip
from irplab.models.dynamic.methods.best_action.program import best_actions
from irplab.models.dynamic.methods.lcrl.search import Lookahead
from irplab.models.dynamic.methods.power_of_two import interval_costs
from irplab.models.dynamic.methods.s_s import all_pairs
from irplab.models.dynamic.referee.rules import Rules, after_action, broken, costs, play


def test_figure_2():
    sites = pd.DataFrame({"name": list("0123"), "x": range(4), "y": 0, "mean": 4, "std": 1, "capacity": [18, 9, 9, 9]})
    rules = Rules.of(irplab.load("dynamic", sites, vehicles=3, vehicle_capacity=4))
    stocks, action, outcome = np.array([[13, 3, 4, 1], [0, 6, 0, 4], [16, 4, 5, 3]])
    assert not any(broken(rules, stocks, action).values())
    assert list(after_action(rules, stocks, action)) == [3, 9, 4, 5]
    flows = play(rules, stocks, action, outcome)
    assert (list(flows.trips), list(flows.held), list(flows.missed)) == ([0, 2, 0, 1], [18, 5, 0, 2], [1, 0, 1, 0])
    expected = {"transport": 2 * 18 + 24, "holding": 1.8 + 1.4, "shortage": 30, "sales": -2.5}
    assert costs(rules, flows) == pytest.approx(expected)


def test_supply_and_demand_follow_appendix_9():
    sites = pd.DataFrame({"name": list("DAB"), "x": 0, "y": 0, "mean": [10, 9, 2.25], "std": [6, 1, 0], "capacity": 15})
    supply, demand, certain = irplab.load("dynamic", sites).chances
    mass = np.diff(norm.cdf(np.arange(-0.5, 16), 10, 6))
    assert supply == pytest.approx(mass / mass.sum())
    assert list(np.flatnonzero(demand)) == list(range(6, 13))
    assert list(certain) == [0, 0, 0.75, 0.25]


@pytest.mark.parametrize(("seed", "vehicles"), [(0, 2), (1, 1), (2, 3)])
def test_value_iteration_agrees_with_a_linear_program_on_the_explicit_matrix(seed, vehicles):
    problem = tiny(seed, vehicles=vehicles)
    number = {x: n for n, x in enumerate(by_hand.states(problem))}

    @cache
    def after(post):
        row, cost = np.zeros(len(number)), 0.0
        for phi, chance in by_hand.outcomes(problem):
            x, charged = by_hand.chance_step(problem, post, phi)
            row[number[x]] += chance
            cost += chance * charged
        return row, cost

    pairs = [(x, a, *after(by_hand.post_state(x, a))) for x in number for a in by_hand.feasible_actions(problem, x)]
    balance = np.array([[*(np.eye(len(number))[number[x]] - row), 1] for x, _, row, _ in pairs]).T
    prices = [by_hand.action_cost(problem, a) + cost for _, a, _, cost in pairs]
    optimum = linprog(prices, A_eq=balance, b_eq=[0] * len(number) + [1]).fun
    result = irplab.solve(problem, "value-iteration")
    assert (result.status, result.cost, result.bound) == ("optimal", pytest.approx(optimum), pytest.approx(optimum))


def random_values(problem, rng):
    """From smooth to wild, since the program must not rely on convexity."""
    stocks = np.arange(problem.levels.max() + 1)
    slopes = rng.uniform(-12, 0, (len(problem.sites), 1))
    return slopes * stocks + rng.normal(0, rng.choice([0, 1, 20]), (len(problem.sites), len(stocks)))


def objective(problem, values, x, a):
    return by_hand.action_cost(problem, a) + sum(values[i, s] for i, s in enumerate(by_hand.post_state(x, a)))


@pytest.mark.parametrize("seed", range(12))
def test_the_dynamic_program_agrees_with_enumeration(seed):
    problem, rng = tiny(seed, 3, vehicles=seed % 4, vehicle_capacity=[2.5, 1, 9][seed % 3]), np.random.default_rng(seed)
    values, stocks = random_values(problem, rng), rng.integers(0, problem.levels + 1, (40, 4))
    for x, a in zip(stocks, best_actions(build_grid(problem), values, stocks), strict=True):
        everything = {each: objective(problem, values, x, each) for each in by_hand.feasible_actions(problem, x)}
        assert everything[tuple(a)] == pytest.approx(min(everything.values()))


@pytest.mark.parametrize("seed", range(6))
def test_the_dynamic_program_agrees_with_the_mip(seed):
    problem, rng = irplab.generate("dynamic", 6, seed, vehicles=2 + seed % 3), np.random.default_rng(seed)
    values, x = random_values(problem, rng), rng.integers(0, problem.levels + 1)
    (a,) = best_actions(build_grid(problem), values, x[None])
    assert objective(problem, values, x, a) == pytest.approx(best_action_by_mip(problem, values, x)[1])


@pytest.mark.parametrize("horizon", [1, 2])
def test_the_lookahead_agrees_with_recursion(horizon):
    problem, rng = tiny(horizon), np.random.default_rng(horizon)
    values, scenarios = random_values(problem, rng), problem.outcomes(rng.random((3, horizon, 3)))

    def choices(x, later):
        actions = by_hand.feasible_actions(problem, x)
        return {a: by_hand.action_cost(problem, a) + later(by_hand.post_state(x, a)) for a in actions}

    @cache
    def future(post, scenario, t):
        if t == horizon:
            return sum(values[site, stock] for site, stock in enumerate(post))
        x, cost = by_hand.chance_step(problem, post, scenarios[scenario, t])
        return cost + min(choices(x, lambda s: future(s, scenario, t + 1)).values())

    states = np.array(by_hand.states(problem))
    for x, a in zip(states, Lookahead(problem, values, scenarios, exact=True).actions(states, 1), strict=True):
        everything = choices(x, lambda s: np.mean([future(s, scenario, 0) for scenario in range(3)]))
        assert everything[tuple(a)] == pytest.approx(min(everything.values()))


@pytest.fixture(scope="module")
def alone():
    """One customer, with a supplier that is always full and costs nothing."""
    sites = pd.DataFrame({"name": ["D", "A"], "x": [0, 1], "y": 0, "mean": [12, 2.5], "std": [0, 1.5], "capacity": 12})
    return irplab.load("dynamic", sites, vehicles=3, vehicle_capacity=4, depot_holding_cost=0, sell_price=0)


def test_renewal_theory_prices_each_pair_as_the_referee_does(alone):
    pairs = all_pairs(alone, build_grid(alone), 1)
    assert len(pairs.s) == 12 * 13 / 2
    for s, up_to, cost, vehicles in list(zip(*pairs, strict=True))[::7]:
        result = irplab.evaluate(alone, {"policy": "s-S", "rules": [{"site": "A", "s": s, "S": up_to}]})
        assert (result.cost, result.details["sites"][1]["trips"]) == pytest.approx((cost, vehicles))


def test_interval_costs_agree_with_the_referee(alone):
    table = interval_costs(alone, build_grid(alone), 1, np.array([1, 2, 4]))
    for row, interval, up_to in [(0, 1, 3), (1, 2, 7), (2, 4, 12)]:
        plan = {"policy": "power-of-two", "rules": [{"site": "A", "interval": interval, "first": 1, "S": up_to}]}
        assert irplab.evaluate(alone, plan).cost == pytest.approx(table[row, up_to])
