"""What every model does on a user's own data: a depot that has enough, and defaults that decide a plan."""

import warnings

import pandas as pd
import pytest
from helpers import INPUTS

import irplab
from irplab.io.datasets import datasets
from irplab.models import get_model
from irplab.report import fonts
from irplab.report.figures import png

SMALL = pd.DataFrame(
    {"name": ["D", "A", "B"], "x": [0, 10, 0], "y": [0, 0, 8], "mean": [None, 2, 1], "std": [None, 0.7, 0.3]}
)
QUICK = {"iterations": 100, "periods": 3000, "rounds": 1, "trials": 2, "eta1": [0, 1], "eta2": [0]}
WITH_SUPPLY = [(name, method) for name in ("classic", "cyclic", "dynamic") for method in get_model(name).methods]
SETTINGS = {
    "classic": {"capacity": 6, "vehicle_capacity": 6, "holding_cost": 0.2},
    "cyclic": {"capacity": 12, "vehicle_capacity": 15, "cycle_length": 4},
    "dynamic": {"capacity": 6, "vehicle_capacity": 4, "vehicles": 2},
}


def quickly(problem, method):
    options = {option.name: QUICK[option.name] for option in method.options if option.name in QUICK}
    return irplab.solve(problem, method.name, time_limit=200, **options)


@pytest.mark.parametrize(("name", "method"), WITH_SUPPLY, ids=lambda each: getattr(each, "name", each))
def test_every_method_plans_for_a_depot_that_has_enough(name, method, tmp_path):
    problem = irplab.load(name, SMALL, **SETTINGS[name])
    result = quickly(problem, method)
    assert result.status in ("optimal", "feasible"), result.warnings
    at_depot = [part for part in result.costs if "depot" in part or part in ("purchasing", "sales")]
    assert all(result.costs[part] == 0 for part in at_depot)
    assert result.bound is None or result.bound <= result.cost + 2 * (result.half_width or 0) + 1e-6
    result.save(tmp_path / "result.json")
    assert irplab.evaluate(problem, tmp_path / "result.json").cost == pytest.approx(result.cost)
    if method is problem.model.methods[0]:
        assert result.export(tmp_path / "out")


FREE_AND_PLENTIFUL = {
    "classic": ("mip", {"depot_holding_cost": 0}),
    "cyclic": ("step-by-step", {"sell_price": 0}),
    "dynamic": ("value-iteration", {"depot_holding_cost": 0, "sell_price": 0, "depot_capacity": 20}),
}


@pytest.mark.parametrize("name", FREE_AND_PLENTIFUL)
def test_enough_is_the_same_as_plenty_at_no_cost(name):
    method, free = FREE_AND_PLENTIFUL[name]
    plenty = SMALL.fillna({"mean": 20 if name == "dynamic" else 200, "std": 0})
    ours = irplab.solve(irplab.load(name, SMALL, **SETTINGS[name]), method)
    theirs = irplab.solve(irplab.load(name, plenty, **SETTINGS[name], **free), method)
    assert ours.cost == pytest.approx(theirs.cost, rel=1e-4)


def test_a_policy_decides_without_the_stock_of_such_a_depot():
    policy = irplab.solve(irplab.load("dynamic", SMALL, **SETTINGS["dynamic"]), "value-iteration").plan
    action = policy({"A": 0, "B": 6})
    assert action["A"] > 0 == action["B"] == action.get("D", 0)


def about_defaults(result):
    return [warning for warning in result.warnings if "never set" in warning]


@pytest.mark.parametrize("name", ["classic", "cyclic", "intraday"])
def test_setting_what_the_warning_names_ends_it(name):
    model = get_model(name)
    brief = {p.name: 2 for p in model.parameters if p.name in ("periods", "replications")}
    problem = irplab.load(name, INPUTS / "reading/gas.csv", vehicle_capacity=6000, **brief)
    asked = []
    while told := about_defaults(quickly(problem, model.methods[0])):
        named = told[0].rpartition("Set ")[2].removesuffix(" in your own units.").split(", ")
        assert 1 <= len(named) <= 3 and set(named) <= problem.defaults.keys()
        problem = problem.replace(**{parameter: problem.defaults[parameter] for parameter in named})
        asked += named
    assert 0 < len(asked) <= 6


def test_shipped_and_random_problems_are_not_a_users_own():
    assert not any(irplab.load(dataset.model, name).own_data for name, dataset in datasets().items())
    assert about_defaults(irplab.solve(irplab.generate("classic", customers=3, seed=0), iterations=10)) == []


def test_names_that_no_font_can_draw_get_numbers_and_one_warning(monkeypatch):
    monkeypatch.setattr(fonts, "_installed", list)
    fonts.families_for.cache_clear()
    result = irplab.solve(irplab.load("classic", INPUTS / "reading/glyphs/sites.csv"), iterations=10)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        png(result.plot())
    fonts.families_for.cache_clear()
    assert len(caught) == 1 and "#2 北の店" in str(caught[0].message)
