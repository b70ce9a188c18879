import json
from functools import cache

import by_hand
import numpy as np
import pandas as pd
import pytest
from by_hand import tiny
from helpers import INPUTS

import irplab
from irplab.algorithms.statistics import estimate
from irplab.models.dynamic.grid import build_grid
from irplab.models.dynamic.methods.lcrl.search import Lookahead
from irplab.models.dynamic.methods.ppo.network import project
from irplab.models.dynamic.policy import Greedy
from irplab.models.dynamic.referee.rules import Rules, broken

QUICK = {"price": {"trials": 10}, "s-S": {"patience": 2}}
QUICK |= {method: {"periods": 8000} for method in ("ppo", "reinforce", "td-lambda", "a2c")}
METHODS = [method.name for method in irplab.models.get_model("dynamic").methods]
TOY = irplab.generate("dynamic", 3, seed=2)


@cache
def solved(method):
    return irplab.solve(TOY, method, **QUICK.get(method, {}))


@pytest.mark.parametrize("method", METHODS)
def test_no_policy_beats_the_optimum_or_the_bound(method):
    assert solved(method).half_width is None
    assert solved("price").bound <= solved("value-iteration").bound <= solved(method).cost + 1e-9


@pytest.mark.parametrize("seed", range(6))
def test_the_bound_holds_for_scarce_and_plentiful_fleets(seed):
    problem = tiny(seed, vehicles=1 + seed % 3, sell_price=seed, depot_holding_cost=[0, 2][seed % 2])
    result = irplab.solve(problem, trials=1)
    fixed = irplab.solve(problem, trials=1, tighten_bound=False).bound
    assert fixed <= result.bound <= irplab.solve(problem, "value-iteration").cost + 1e-6


@pytest.mark.parametrize(("method", "gap"), [("price", 0.01), ("crl", 0.025), ("lcrl", 0.025)])
def test_gaps_on_a_toy_instance(method, gap):
    assert solved(method).cost <= (1 + gap) * solved("value-iteration").cost


def test_the_lookahead_needs_its_value_function():
    blind = irplab.solve(TOY, "lcrl", value_function=False)
    assert not blind.plan.values.any()
    assert blind.cost > solved("lcrl").cost


def test_the_fast_lookahead_search_loses_little():
    exact = solved("lcrl")
    fast = irplab.evaluate(TOY, Lookahead(TOY, exact.plan.values, exact.plan.scenarios, exact=False))
    assert fast.cost == pytest.approx(exact.cost, rel=0.02)


@pytest.mark.parametrize("method", ["value-iteration", "s-S", "power-of-two"])
def test_the_simulated_cost_agrees_with_the_exact_one(method):
    exact = solved(method)
    runs = [irplab.evaluate(TOY, exact, samples=12_000, seed=seed) for seed in range(20)]
    assert sum(abs(run.cost - exact.cost) <= run.half_width for run in runs) >= 16  # or 95% intervals they are not
    assert max(run.half_width for run in runs) < 0.01 * exact.cost
    assert runs[0].costs == pytest.approx(exact.costs, abs=0.01 * exact.cost)


@pytest.mark.slow
def test_price_beats_the_best_known_cost_and_a_plain_simulation_confirms_it():
    problem = irplab.load("dynamic", INPUTS / "dynamic-15.csv", vehicles=6, vehicle_capacity=46)
    result = irplab.solve(problem, trials=5, tighten_bound=False)
    assert result.cost <= 1.02 * 362
    assert result.half_width < 0.005 * result.cost
    assert result.bound == pytest.approx(180, abs=0.5)  # the value that came with this file

    rng, x, paid = np.random.default_rng(0), problem.levels // 2, []
    for phi in np.array([rng.choice(len(p), 30_000, p=p) for p in problem.chances]).T:
        (a,) = result.plan.actions(np.array([x]), 1)
        x, cost = by_hand.chance_step(problem, by_hand.post_state(x, a), phi)
        paid.append(by_hand.action_cost(problem, a) + cost)
    plain = estimate(np.reshape(paid, (20, -1)).mean(axis=1))
    assert abs(plain.mean - result.cost) <= plain.half_width + result.half_width < 0.15 * result.cost


def test_crl_repeats_for_a_seed_and_says_when_it_diverges():
    first, again, other = (irplab.solve(TOY, "crl", periods=2000, seed=seed).plan for seed in (1, 1, 2))
    assert first == again != other
    with pytest.raises(irplab.InputError, match="Lower learning_rate"):
        irplab.solve(TOY, "crl", learning_rate=5000)


@pytest.mark.parametrize("constraints", ["penalty", "projection"])
@pytest.mark.slow
def test_ppo_learns(constraints):
    curve = irplab.solve(TOY, "ppo", periods=80_000, constraints=constraints).details["trace"]
    assert curve[-1]["cost"] < 0.97 * curve[0]["cost"]


@pytest.mark.parametrize("seed", range(6))
def test_projection_repairs_any_action_and_keeps_a_feasible_one(seed):
    problem, rng = tiny(seed, 3, vehicles=seed % 4, vehicle_capacity=[2, 2.5][seed % 2]), np.random.default_rng(seed)
    stocks, wanted = rng.integers(0, problem.levels + 1, (2, 2000, 4))
    action, rules = project(build_grid(problem), stocks, wanted), Rules.of(problem)
    assert not np.any(list(broken(rules, stocks, action).values()))
    fine = ~np.any(list(broken(rules, stocks, wanted).values()), axis=0)
    assert (action[fine] == wanted[fine]).all()


def test_the_timetable_never_books_more_visits_than_vehicles():
    problem = irplab.generate("dynamic", 15, seed=1, vehicles=2)
    rules = irplab.solve(problem, "power-of-two").plan.to_dict()["rules"]
    assert all(sum((t - rule["first"]) % rule["interval"] == 0 for rule in rules) <= 2 for t in range(1, 17))
    refused = irplab.solve(problem, "power-of-two", tau=2)
    assert refused.status == "no_plan"
    assert "Raise the option tau" in refused.warnings[0]


@pytest.mark.parametrize("method", METHODS)
def test_a_policy_loads_back_and_decides_alike(method, tmp_path):
    result = solved(method)
    result.export(tmp_path)
    loaded = irplab.load_result(tmp_path / "result.json")
    assert loaded == result
    assert loaded.plan([9, 0, 1, 0], period=3) == result.plan([9, 0, 1, 0], period=3)
    assert irplab.evaluate(TOY, tmp_path / "result.json").cost == pytest.approx(result.cost)
    if method in ("s-S", "power-of-two"):
        assert irplab.evaluate(TOY, tmp_path / "plan.csv").plan == result.plan
    else:
        with pytest.raises(irplab.InputError, match="JSON"):
            irplab.evaluate(TOY, tmp_path / "plan.csv")


@pytest.mark.parametrize("method", METHODS)
def test_a_time_limit_still_gives_a_policy(method):
    result = irplab.solve(TOY, method, time_limit=1e-6)
    assert result.status in ("feasible", "optimal")
    assert "time limit" in " ".join(result.warnings)


ODD = {
    "no vehicles": ([(5, 2, 9), (2, 1, 4)], {"vehicles": 0}),
    "no demand": ([(5, 2, 9), (0, 0, 4), (2, 1, 4)], {}),
    "no demand at all": ([(5, 2, 9), (0, 0, 4)], {}),
    "no supply": ([(0, 0, 9), (2, 1, 4)], {}),
    "no tank": ([(5, 2, 9), (1, 1, 0)], {}),
    "all certain": ([(4, 0, 9), (2, 0, 6), (2, 0, 6)], {}),
    "all free": ([(5, 2, 9), (2, 1, 4)], {"trip_cost": 0, "distance_cost": 0, "shortage_cost": 0, "sell_price": 0}),
}


@pytest.mark.parametrize("case", ODD)
def test_odd_problems(case):
    rows, settings = ODD[case]
    sites = pd.DataFrame(rows, columns=["mean", "std", "capacity"]).assign(name=list("DAB")[: len(rows)], x=1, y=0)
    problem = irplab.load("dynamic", sites, **settings)
    best = irplab.solve(problem, "value-iteration")
    assert best.status == "optimal"
    for method, options in [("price", {"trials": 1}), ("lcrl", {"periods": 500}), ("s-S", {"patience": 1})]:
        result = irplab.solve(problem, method, **options)
        assert (result.bound or -np.inf) - 1e-6 <= best.cost <= result.cost + 1e-6
        json.dumps(result.to_dict(), allow_nan=False)


@pytest.mark.parametrize(
    ("customers", "settings", "method", "words"),
    [(9, {}, "value-iteration", "states.*price"), (120, {"vehicles": 30}, "price", "Set unit to 2.*s-S")],
)
def test_a_method_refuses_what_is_past_its_limit(customers, settings, method, words):
    with pytest.raises(irplab.InputError, match=words):
        irplab.solve(irplab.generate("dynamic", customers, **settings, vehicle_capacity=100), method, time_limit=1)


def test_both_generators():
    large, toy = irplab.generate("dynamic", 100, seed=1, vehicles=5), irplab.generate("dynamic", 30, seed=1, size="toy")
    for problem, means, storage, fleet in [(large, (6, 12), (2.5, 10), 2), (toy, (2, 4), (1.5, 2), 1.25)]:
        (supply, *demand), spread = problem.sites["mean"], problem.sites["std"] / problem.sites["mean"]
        assert set(demand) == set(range(means[0], means[1] + 1))
        assert (supply, spread[0]) == pytest.approx((sum(demand), 0.6))
        assert 0.25 <= spread[1:].min() < spread[1:].max() <= 0.75
        assert problem.storage == pytest.approx([storage[0] * supply, *(storage[1] * mean for mean in demand)])
        assert problem.vehicles * problem.truckload == pytest.approx(fleet * supply)


@pytest.mark.slow
def test_moving_prices_give_a_cheaper_policy_that_saves_and_opens(tmp_path):
    problem = irplab.generate("dynamic", 5, 1)
    fixed, moving = (irplab.solve(problem, trials=10, tighten_bound=flag) for flag in (False, True))
    assert moving.plan.kind == "values-by-total"
    assert fixed.bound < moving.bound < moving.cost < fixed.cost
    moving.save(tmp_path / "result.json")
    opened = irplab.load_result(tmp_path / "result.json").plan
    states = np.random.default_rng(0).integers(0, problem.levels + 1, (50, 6))
    assert (opened.actions(states, 1) == moving.plan.actions(states, 1)).all()
    for state in states[:5]:  # each state gets the best action for its own table
        own = Greedy(problem, opened.tables[opened.table_at[state.sum()]])
        assert (own.actions(state[None], 1) == opened.actions(state[None], 1)).all()
