"""The papers' own versions of what we corrected, each against its printed formula."""

import numpy as np
import pandas as pd
import pytest
from helpers import BENCHMARKS, needs_benchmarks
from scipy.stats import norm

import irplab
from irplab.models.dynamic.grid import build_grid
from irplab.models.dynamic.methods.crl import basis
from irplab.study.cases import list_cases


def test_plain_features_are_the_powers_of_the_stock_over_the_capacity():
    grid = build_grid(irplab.load("dynamic", "dynamic-example"))
    assert basis(grid, (2, 0.5), as_printed=True)[1, 3] == pytest.approx((3 / grid.levels[1]) ** np.array([2, 0.5]))


def test_a_visit_of_power_of_two_is_one_vehicle_also_when_it_is_read_back(tmp_path):
    sites = pd.DataFrame({"name": ["Depot", "A"], "x": [0, 10], "y": 0, "mean": [None, 4], "std": [None, 0]})
    problem = irplab.load("dynamic", sites, capacity=16, vehicles=4, vehicle_capacity=5, holding_cost=0.1)
    ours, printed = (irplab.solve(problem, "power-of-two", as_printed=flag) for flag in (False, True))
    # As printed, one trip seems to bring four days' demand. It brings 5 of the 16.
    assert printed.plan.to_dict()["rules"] == [{"site": "A", "interval": 4, "first": 1, "S": 16, "most_vehicles": 1}]
    assert printed.costs["shortage"] == pytest.approx(problem.shortage_cost * 11 / 4)
    assert ours.costs["shortage"] == pytest.approx(problem.shortage_cost / 4)  # a fourth vehicle is not worth one unit
    printed.to_frame().to_csv(tmp_path / "plan.csv", index=False)
    for plan in (printed.plan.to_dict(), tmp_path / "plan.csv"):
        assert irplab.evaluate(problem, plan).cost == pytest.approx(printed.cost)


def test_lumped_tails_are_those_of_rounding_and_clipping():
    sites = pd.DataFrame({"name": ["Depot", "A"], "x": [0, 10], "y": 0, "mean": [20, 3], "std": [2, 2.5]})
    problem, draws = (
        irplab.load("dynamic", sites, capacity=6, lump_tails=True),
        norm.ppf((np.arange(10**5) + 0.5) / 10**5),
    )
    for chances, values in zip(
        problem.chances, [(20 + 2 * draws).clip(14, 26), (3 + 2.5 * draws).clip(0, 6)], strict=True
    ):
        assert chances == pytest.approx(np.bincount(values.round().astype(int)) / len(draws), abs=1e-4)


@pytest.mark.parametrize("method", ["reinforce", "td-lambda", "a2c"])
@pytest.mark.slow
def test_the_simpler_networks_learn(method):
    problem = irplab.generate("dynamic", 4, seed=1)
    costs = [each["cost"] for each in irplab.solve(problem, method, periods=40_000).details["trace"]]
    assert costs[-1] < 0.9 * costs[0]


def test_in_continuous_it_is_a_parameter_and_the_error_says_so():
    with pytest.raises(irplab.InputError, match=r"problem.replace\(as_printed="):
        irplab.solve(irplab.load("continuous", "bars-8-random"), as_printed=True)


def first_drop(method, **options):
    """One shop next door sells 10 ± 3 in each of a day's two subperiods, and is empty."""
    sites = pd.DataFrame({"name": ["Depot", "A"], "x": [0, 10], "y": 0, "mean": [None, 20], "std": [None, 18**0.5]})
    settings = {"capacity": 200, "stock": 0, "subperiods": 2, "vehicle_capacity": 500, "holding_cost": 0.01}
    problem = irplab.load("intraday", sites, replications=2, **settings)
    return irplab.solve(problem, method, **options).plan({"A": 0})["routes"][0]["stops"][0]["quantity"]


def level(subperiods):
    return norm.ppf(0.95, 10 * subperiods, 3 * subperiods**0.5)


def test_equation_4_4_takes_in_one_more_subperiod():
    assert [first_drop("chance", cover=2, as_printed=flag) for flag in (False, True)] == pytest.approx(
        [level(4), level(5)]
    )


def test_the_guard_of_equation_4_7_replaces_the_programs_quantity():
    assert first_drop("decomposition") > 100
    assert first_drop("decomposition", as_printed=True) == pytest.approx(level(3))


@pytest.mark.parametrize(
    ("model", "source", "method", "settings", "key"),
    [
        ("dynamic", "dynamic-example", "power-of-two", {}, "8026455ea3f6cee9ed162749"),
        ("continuous", "bars-8-random", "msa", {"recourse": "insert"}, "f1dfc89b68af41fc7b086987"),
    ],
)
def test_runs_that_the_first_release_stored_are_still_found(model, source, method, settings, key):
    assert list_cases(irplab.load(model, source, **settings), [method], {}, [0], {}, None, None)[0].key == key


@needs_benchmarks
def test_group_c_has_other_customers_than_group_a():
    a, c = (
        irplab.generate("consistent", 10, seed=1, group=group, cordeau=str(BENCHMARKS / "cordeau" / "pr01.txt"))
        for group in "ac"
    )
    assert a.demand[1:].all() and not c.demand[1:].all()
