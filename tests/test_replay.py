"""The papers' models on the days of a history."""

import numpy as np
import pandas as pd
import pytest
from daily_cases import START, history

import irplab

SITES = pd.DataFrame({"name": ["Plant", "A"], "x": [0, 3], "y": [0, 4], "capacity": [None, 40], "stock": [None, 10]})
SALES = history({"A": [10] * 14 + [10, 25, 0, 5]}, START + pd.Timedelta(days=1), past=14)


def load(model, **settings):
    return irplab.load(model, SITES, **{"history": SALES, "replay_from": "2026-03-03", "distance_cost": 1} | settings)


def test_cyclic_by_hand():
    problem = load("cyclic", trip_cost=5, holding_cost=1)
    result = irplab.evaluate(problem, {"clusters": [{"sites": ["A"], "days": [1, 3, 5]}]})
    replay = result.details["replay"]
    # It starts on a Tuesday. Wednesday's 20 are 5 too few, which wait for Friday's delivery.
    assert [(r["period"], r["stops"][0]["quantity"]) for r in replay["routes"]] == [(2, 20), (4, 35)]
    assert replay["costs"] == pytest.approx(
        {"transport": 30, "holding": 5 + 10 + 27.5, "emergency": 0, "purchasing": 0}
    )
    assert replay["fill_rate"] == 35 / 40 and result.costs["transport"] == 45


def test_dynamic_by_hand():
    problem = load("dynamic", trip_cost=5, holding_cost=1, shortage_cost=7, vehicle_capacity=15)
    result = irplab.evaluate(problem, lambda stocks: {"A": 20} if stocks["A"] == 0 else {})
    replay = result.details["replay"]
    assert [(r["period"], r["vehicle"], r["stops"][0]["quantity"]) for r in replay["routes"]] == [
        (period, vehicle, 10) for period in (2, 3) for vehicle in (1, 2)
    ]
    assert replay["costs"] == {"transport": 60, "holding": 20 + 15, "shortage": 35, "sales": 0}
    assert "87.50% of the demand is met" in repr(result)


@pytest.mark.parametrize("model", ["cyclic", "dynamic"])
def test_only_the_days_before_the_replay_are_learnt_from(model, tmp_path):
    problem = load(model)
    assert (problem.sites["mean"][1], problem.sites["std"][1]) == (10, 0)
    later = problem.replace(replay_from="2026-03-05")
    assert later == load(model, replay_from="2026-03-05") and later.sites["mean"][1] == np.mean([10] * 15 + [25])
    assert later.replace(replay_from="2026-03-03") == problem
    problem.save(tmp_path / "problem.json")
    assert irplab.load(model, tmp_path / "problem.json") == problem
    with pytest.raises(irplab.InputError, match="fewer than two figures for it before 2026-02-18"):
        problem.replace(replay_from="2026-02-18")


@pytest.mark.parametrize("model", ["cyclic", "dynamic"])
def test_without_a_replay_the_history_is_not_kept(model):
    problem = load(model, replay_from=None)
    assert "history" not in problem.to_dict() and "replay_from" not in problem.defaults
    with pytest.raises(irplab.InputError, match="no history to play out"):
        problem.replace(replay_from="2026-03-03")


def test_on_the_models_own_demand_a_long_replay_costs_what_the_model_says():
    rng = np.random.default_rng(0)
    flows = {"Plant": rng.normal(22, 4, 2800), "A": rng.normal(20, 3, 2800)}
    sites = SITES.assign(capacity=[120, 90], stock=None)
    prices = {
        "order_cost": 30,
        "stockout_cost": 50,
        "buy_price": 3,
        "sell_price": 1,
        "trip_cost": 5,
        "distance_cost": 1,
    }
    problem = irplab.load("cyclic", sites, history=history(flows, past=1400), replay_from=START, **prices)
    result = irplab.solve(problem, "step-by-step")
    assert result.details["replay"]["cost"] / 200 == pytest.approx(result.cost, rel=0.1)
