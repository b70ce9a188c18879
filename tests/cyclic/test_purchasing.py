import numpy as np
import pytest
from helpers import load
from scipy.stats import norm

import irplab
from irplab.algorithms.normal import Normal
from irplab.models.cyclic.producer.purchasing import solve_purchasing
from irplab.models.cyclic.simulate import simulate


def plain_purchasing(problem, loads):
    """Equations 14 and 15 as printed: every position is a state, and every next stock an action."""
    step, storage = problem.step, problem.tank[0]
    stock = np.arange(0, storage + step / 2, step)
    position = np.arange(-4 * storage, 5 * storage, step)
    trade = stock - position[:, None]
    costs = np.where(trade > 0, problem.order_cost + problem.buy_price * trade, problem.sell_price * trade)
    costs += problem.stockout_cost * (position[:, None] < 0)
    chances = []
    for mean, std in zip(*loads, strict=True):
        outflow = norm(mean - problem.supply.mean, np.hypot(std, problem.supply.std))
        drop = stock[:, None] - position
        chances.append(outflow.cdf(drop + step / 2) - outflow.cdf(drop - step / 2))
    values = np.zeros(len(stock))
    for _ in range(400):
        before = values
        for chance in reversed(chances):
            values = chance @ (costs + values).min(axis=1)
    assert np.ptp(values - before) < 1e-4
    return (values - before).mean()


@pytest.mark.parametrize("seed", range(6))
def test_the_mdp_agrees_with_plain_numpy(example, seed):
    rng = np.random.default_rng(seed)
    prices = {"order_cost": rng.uniform(0, 2000), "stockout_cost": rng.uniform(0, 3000), "sell_price": seed}
    problem = example.replace(step=15, depot_capacity=15 * rng.integers(50, 90), **prices)
    loads = Normal(rng.uniform(400, 1300, 7), rng.uniform(0, 100, 7))
    assert solve_purchasing(problem, loads).cost == pytest.approx(plain_purchasing(problem, loads), rel=1e-5)


@pytest.mark.parametrize("name", ["cyclic-example", "emmen", "eemshaven-2"])
def test_the_default_grid_is_within_a_thousandth_of_a_much_finer_one(name):
    problem = irplab.load("cyclic", name, step=None)
    result = irplab.solve(problem, rounds=1, moves=3000)
    fine = irplab.evaluate(problem.replace(step=problem.tank[0] / 30_000), result)
    assert result.cost == pytest.approx(fine.cost, rel=1e-3)


@pytest.mark.parametrize(("factor", "price"), [(1.2, 2), (0.8, 10)])
def test_without_chance_or_fixed_costs_only_the_imbalance_is_traded(example, factor, price):
    problem = example.replace(supply_factor=factor, supply_std_factor=0, order_cost=0, stockout_cost=0)
    found = solve_purchasing(problem, Normal(np.full(7, 850.0), np.zeros(7)))
    assert found.cost == pytest.approx(7 * 850 * (1 - factor) * price, rel=1e-3)


def test_without_storage_every_day_is_settled_on_the_market(example):
    outflow = norm(0, np.hypot(120, 50))
    daily = 0.5 * (1000 + 2500) + (10 - 2) * outflow.expect(lb=0)
    found = solve_purchasing(example.replace(depot_capacity=0, step=None), Normal(np.full(7, 850.0), np.full(7, 50.0)))
    assert found.cost == pytest.approx(7 * daily, rel=1e-4)


def test_the_mdp_cost_lies_in_the_interval_of_a_simulation_of_its_assumptions():
    # With daily deliveries the loads of different days are independent, as the MDP takes them to be.
    problem = load()
    daily = {"clusters": [{"sites": [name], "days": range(1, 8)} for name in problem.sites.names[1:]]}
    simulation = simulate(irplab.evaluate(problem, daily), 100_000, negative_orders=True)
    for measure in ("purchasing", "holding", "total", "service level"):
        assert simulation.simulated[measure].covers(simulation.model[measure]), measure
    assert simulation.simulated["purchasing"].half_width < 0.05 * simulation.model["purchasing"]  # or it shows nothing


def test_appendix_a_lies_in_its_simulation_interval(example, example_result):
    result = irplab.evaluate(example.replace(step=None), example_result)
    simulation = simulate(result, 100_000, negative_orders=True)
    for measure in ("purchasing", "emergency", "vehicle service level"):
        assert simulation.simulated[measure].covers(simulation.model[measure]), measure


def test_a_simulation_repeats_for_its_seed(example_result):
    first, again, other = (simulate(example_result, 500, seed).simulated for seed in (1, 1, 2))
    assert first == again != other
