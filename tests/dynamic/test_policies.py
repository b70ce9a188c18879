"""Asking a policy, writing one's own, and real quantities."""

import json
import random

import pandas as pd
import pytest

import irplab
from irplab.teach.game import Game

EXAMPLE = irplab.load("dynamic", "dynamic-example")
TODAY = {"Plant": 14, "A": 0, "B": 9, "C": 1}


@pytest.fixture(scope="module")
def optimal():
    return irplab.solve(EXAMPLE, "value-iteration")


def test_stocks_in_any_form(optimal):
    action = optimal.plan(TODAY)
    assert action["A"] > 0 == action["B"]
    frame = pd.DataFrame(reversed(TODAY.items()), columns=["Station", "Inventory (kg)"])
    assert [optimal.plan(stocks) for stocks in (list(TODAY.values()), pd.Series(TODAY), frame)] == [action] * 3


@pytest.mark.parametrize(
    ("stocks", "words"),
    [
        (TODAY | {"A": 13}, r"\(A\): stock is 13, above the capacity of 12"),
        (TODAY | {"A": -1}, "cannot be negative"),
        (TODAY | {"A": None}, "not a number"),
        ({"Plan": 3}, "Did you mean 'Plant'.*\n.*no stock for Plant, A, B, C"),
        ([1, 2], "4 numbers"),
    ],
)
def test_wrong_stocks(optimal, stocks, words):
    with pytest.raises(irplab.InputError, match=words):
        optimal.plan(stocks)


def test_decide(cli, optimal, example_result, write, tmp_path):
    optimal.save(saved := tmp_path / "result.json")
    stocks = write("Site;Stock\n" + "\n".join(f"{name};{stock},0" for name, stock in TODAY.items()))
    decision = json.loads(cli("decide", saved, stocks, "--json").out)
    sent = {each["site"]: each["quantity"] for each in decision["deliveries"]} | {"Plant": decision["sell"]}
    assert dict.fromkeys(TODAY, 0) | sent == optimal.plan(TODAY)
    assert "vehicles" in cli("decide", saved, stocks).out
    status, _, err = cli("decide", saved, write("site,stock\nPlant,99\nA,1\nA,2"))
    assert status == 2
    assert all(words in err for words in ["row 2 (Plant)", "row 4 (A): stock is given twice", "no stock for B, C"])
    example_result.save(saved)
    assert "nothing to decide" in cli("decide", saved, stocks).err


def test_doing_nothing_by_hand():
    means = [sum(k * p for k, p in enumerate(chances)) for chances in EXAMPLE.chances]
    expected = {"transport": 0, "holding": 0.5 * 23, "shortage": 15 * sum(means[1:]), "sales": -2.5 * means[0]}
    assert irplab.evaluate(EXAMPLE, lambda stocks: {}).costs == pytest.approx(expected)


def serve_a(stocks):
    return {"A": min(8, stocks["Plant"])} if stocks["A"] <= 2 else {}


def test_a_function_is_exact_unless_it_may_vary():
    exact = irplab.evaluate(EXAMPLE, serve_a)
    assert exact.half_width is None
    by_period = irplab.evaluate(EXAMPLE, lambda stocks, period: serve_a(stocks))
    assert abs(by_period.cost - exact.cost) <= 2 * by_period.half_width < 0.01 * exact.cost
    lots = random.Random(0)
    assert irplab.evaluate(EXAMPLE, lambda stocks: serve_a(stocks) if lots.random() < 0.5 else {}).half_width > 0
    with pytest.raises(irplab.InputError, match="cannot be saved"):
        exact.to_dict()


@pytest.mark.parametrize("samples", [None, 2000])
@pytest.mark.parametrize(
    ("policy", "words"),
    [
        (lambda x: {"Plant": x["Plant"] + 1}, "Constraint 1"),
        (lambda x: {"A": min(x["Plant"], 13 - x["A"])}, "Constraint 2"),
        (lambda x: {name: min(1, 12 - x[name], x["Plant"] // 3) for name in "ABC"}, "3 vehicles of 8, but there are 2"),
        (lambda x: {"B": -1}, "B is negative"),
    ],
)
def test_a_broken_constraint_is_named(policy, words, samples):
    result = irplab.evaluate(EXAMPLE, policy, samples=samples)
    assert result.status == "infeasible"
    assert words in result.warnings[0]


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        (lambda x: None, "must return a dict"),
        (lambda x: {"D": 1}, "Unknown site 'D'"),
        (lambda x: {"A": "all"}, "must give a number"),
        ({"clusters": []}, "is a policy"),
        ({"policy": "values"}, "damaged"),
        ({"policy": "s-S", "rules": [{"site": "A", "s": 5, "S": 20}]}, "above the capacity"),
        ({"policy": "s-S", "rules": [{"site": "A", "s": 5}]}, "S is 'missing'"),
    ],
)
def test_a_malformed_policy(plan, words):
    with pytest.raises(irplab.InputError, match=words):
        irplab.evaluate(EXAMPLE, plan)


def test_fractions_are_rounded_with_a_warning():
    assert "rounded down" in irplab.evaluate(EXAMPLE, lambda x: {"Plant": x["Plant"] / 2}).warnings[0]


def test_a_policy_in_another_problem(optimal):
    assert irplab.evaluate(EXAMPLE.replace(shortage_cost=20), optimal).cost > optimal.cost
    assert irplab.evaluate(EXAMPLE.replace(vehicles=1), optimal).status == "infeasible"
    with pytest.raises(irplab.InputError, match="other sites or capacities"):
        irplab.evaluate(EXAMPLE.replace(capacity=10), optimal)


@pytest.mark.parametrize("unit", [500, 0.001])
def test_real_quantities_give_the_same_policy(optimal, unit):
    sites = EXAMPLE.sites.to_frame()
    sites[["mean", "std", "capacity"]] *= unit
    sites["holding_cost"] /= unit
    changes = {"sites": sites, "vehicle_capacity": 8 * unit, "shortage_cost": 15 / unit, "sell_price": 2.5 / unit}
    with pytest.raises(irplab.InputError, match="Set unit to"):
        EXAMPLE.replace(**changes)
    result = irplab.solve(EXAMPLE.replace(**changes, unit=unit), "value-iteration")
    assert result.costs == pytest.approx(optimal.costs)
    # A stock between two units counts so that the delivery surely fits.
    between = {"Plant": 14.7, "A": 0, "B": 8.2, "C": 0.4}
    scaled = {name: unit * quantity for name, quantity in optimal.plan(TODAY).items()}
    assert result.plan({name: unit * stock for name, stock in between.items()}) == pytest.approx(scaled)


def test_the_game(optimal):
    game = Game(optimal)
    assert "breaks a rule" in game.turn(A=12)[1]
    for _ in range(7):
        _, said = game.turn(**optimal.plan(game.stocks[0]))
    assert game.paid[-1][0] == game.paid[-1][1]
    assert "cost 0 more" in said
    assert "Day 1 of 7" in game.turn()[1]
    assert "would have" in game.turn(Plant=11)[1]
