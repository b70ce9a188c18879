"""What must hold in every model, on tiny random cases."""

import copy
from functools import cache, partial

import numpy as np
import pytest
import tiny

import irplab
from irplab.models import NAMES

CASES = [(model, seed) for model in NAMES for seed in tiny.seeds(2)]
PER_QUANTITY = (
    "holding_cost",
    "depot_holding_cost",
    "shortage_cost",
    "emergency_cost",
    "buy_price",
    "sell_price",
    "price",
)
MONEY = (*PER_QUANTITY, "distance_cost", "trip_cost", "order_cost", "stockout_cost", "consistency_cost", "loading_cost")
AMOUNTS = ("vehicle_capacity", "tank_capacity", "unit", "compartment_size")
ODD_NAMES = {"Depot": "Dépôt  1", "A": '=A, "the"\u00a0first', "B": "007", "C": "Cafe\u0301;\nbar"}


@cache
def solved(model, seed):
    """A case, and a plan for it that names its sites and so can be carried to another."""
    keywords = tiny.case(model, seed)
    problem = tiny.load(model, keywords)
    if model == "dynamic":  # in which a customer without demand may get nothing
        return keywords, partial(topping_up, quantity=min(1, keywords["source"]["mean"][1]))
    result = tiny.solve(problem)
    if result.cost is None:
        assert irplab.solve(problem, "mip", time_limit=120).status == "infeasible", "the default method missed a plan"
        pytest.skip("the case is proven to have no plan")
    if model == "daily":  # whose later days would be planned anew
        return keywords | {"periods": 1}, {"routes": result.details["today"]["routes"]}
    return keywords, {"routes": result.details["routes"]} if model == "intraday" else result.plan


def topping_up(stocks, quantity, names=("Depot", "A"), unit=1.0):
    depot, first = names
    return {first: quantity * unit} if stocks[first] == 0 and stocks[depot] >= unit / 2 else {}


def judged(model, keywords, plan):
    return irplab.evaluate(tiny.load(model, keywords), plan)


def rewritten(plan, change):
    """A copy, with `change(key, value)` in place of each value."""
    if isinstance(plan, dict):
        return {key: change(key, rewritten(value, change)) for key, value in plan.items()}
    return [rewritten(item, change) for item in plan] if isinstance(plan, list) else plan


def renamed(keywords, plan):
    def change(key, value):
        if key == "sites":
            return [ODD_NAMES[name] for name in value]
        return ODD_NAMES[value] if key in ("site", "source", "station", "return_to") else value

    sites, roads = keywords["source"], keywords["distances"]
    keywords = keywords | {"source": sites.assign(name=sites["name"].map(ODD_NAMES))}
    keywords["distances"] = roads.rename(index=ODD_NAMES, columns=ODD_NAMES)
    if callable(plan):
        return keywords, lambda stocks: plan(stocks, names=list(ODD_NAMES.values())[:2])
    return keywords, rewritten(plan, change)


@pytest.mark.parametrize(("model", "seed"), CASES)
def test_names_change_nothing(model, seed):
    before, after = judged(model, *solved(model, seed)), judged(model, *renamed(*solved(model, seed)))
    assert (after.status, after.costs) == ("feasible", pytest.approx(before.costs))


@pytest.mark.parametrize(("model", "seed"), CASES)
def test_the_order_of_the_rows_changes_only_the_luck(model, seed):
    keywords, plan = solved(model, seed)
    sites = keywords["source"].assign(role=lambda frame: np.where(frame.index == 0, "depot", "customer"))
    if model == "swap":  # its tanks are numbered in the order of the rows, unless a table names them
        tanks = tiny.load(model, keywords).tanks
        rows = [[tank.name, sites["name"][tank.site], tank.stock] for tank in tanks]
        keywords, sites = keywords | {"tanks": [["name", "site", "stock"], *rows]}, sites.drop(columns="stock")
    before, after = (judged(model, keywords | {"source": rows}, plan) for rows in (sites, sites[::-1]))
    luck = 3 * ((before.half_width or 0) + (after.half_width or 0))
    assert (after.status, after.cost) == ("feasible", pytest.approx(before.cost, abs=luck + 1e-6))


@pytest.mark.parametrize("factor", [1e-3, 1e6])
@pytest.mark.parametrize(("model", "seed"), CASES)
def test_another_currency_scales_the_cost(model, seed, factor):
    keywords, plan = solved(model, seed)
    scaled = keywords | {name: factor * keywords[name] for name in MONEY if name in keywords}
    if model == "fuel":
        scaled["fleet"] = keywords["fleet"].assign(fixed_cost=factor * keywords["fleet"]["fixed_cost"])
    before, after = judged(model, keywords, plan), judged(model, scaled, plan)
    assert (after.status, after.cost) == ("feasible", pytest.approx(factor * before.cost, rel=1e-5))


@pytest.mark.parametrize("factor", [1e-3, 1e6])
@pytest.mark.parametrize(("model", "seed"), CASES)
def test_another_unit_of_quantity_changes_nothing(model, seed, factor):
    keywords, plan = solved(model, seed)
    scaled = copy.deepcopy(keywords) | {name: factor * keywords[name] for name in AMOUNTS if name in keywords}
    scaled["source"][list(tiny.QUANTITIES)] *= factor
    other = plan
    if model != "fuel":  # whose costs and plans are in compartments
        scaled |= {name: keywords[name] / factor for name in PER_QUANTITY if name in keywords}
        other = rewritten(plan, lambda key, value: value and factor * value if key == "quantity" else value)
    if callable(plan):
        other = lambda stocks: plan(stocks, unit=factor)  # noqa: E731
    before, after = judged(model, keywords, plan), judged(model, scaled, other)
    assert (after.status, after.cost) == (
        "feasible",
        pytest.approx(before.cost, rel=1e-3 if model == "cyclic" else 1e-6),
    )


@pytest.mark.parametrize("factor", [1.5, 1e6])
@pytest.mark.parametrize(("model", "seed"), CASES)
def test_a_larger_vehicle_keeps_a_plan_feasible(model, seed, factor):
    keywords, plan = solved(model, seed)
    larger = {name: factor * keywords[name] for name in ("vehicle_capacity", "tank_capacity") if name in keywords}
    if model == "fuel":
        larger["fleet"] = keywords["fleet"].assign(compartments=[3, 6] if factor < 2 else 60)
    assert judged(model, keywords | larger, plan).status == "feasible"


@pytest.mark.parametrize(("model", "seed"), CASES)
def test_what_is_written_reads_back_to_its_cost(model, seed, tmp_path, monkeypatch):
    monkeypatch.setattr(type(irplab.models.get_model(model)), "plots_of", lambda *_: ())  # which take the most time
    problem = tiny.load(model, renamed(*solved(model, seed))[0])
    result = tiny.solve(problem)
    written = [path for path in result.export(tmp_path) if path.name != "report.html"]
    for path in written:
        if model == "dynamic" and path.suffix != ".json":
            continue  # its table has averages, and no plan
        again = irplab.evaluate(problem, path)
        # For a policy, the table has its routes under mean demand.
        table_of_policy = model == "intraday" and path.suffix != ".json"
        right = irplab.evaluate(problem, {"routes": result.details["routes"]}) if table_of_policy else result
        assert (again.status, again.cost) == ("feasible", pytest.approx(right.cost, rel=1e-8)), path.name
        assert set(again.warnings) <= set(right.warnings)


# The exact method, and how far above it the default may end.
EXACT = {
    "classic": ("mip", 0.02),
    "consistent": ("mip", 0.05),
    "cyclic": ("grid-search", 0.02),
    "dynamic": ("value-iteration", 0.1),
    "fuel": ("mip", 1e-6),
    "swap": ("mip", 0.02),
}


@pytest.mark.parametrize("huge", [False, True], ids=["usual", "huge"])
@pytest.mark.parametrize(("model", "seed"), CASES)
def test_the_default_comes_near_the_optimum_and_no_bound_is_above_it(model, seed, huge):
    if huge and model == "dynamic":
        with pytest.raises(irplab.InputError):
            tiny.solve(tiny.load(model, tiny.case(model, seed, huge)))
        return
    problem = tiny.load(model, tiny.case(model, seed, huge))
    ours = tiny.solve(problem)
    if model == "dynamic":  # whose default is exact at this size, so the bound of the other is put to the test
        assert irplab.solve(problem, "price", trials=1).bound <= ours.cost + 1e-6 * abs(ours.cost) + 1e-6
    if model not in EXACT:
        nothing = irplab.evaluate(problem, {"routes": []})
        assert ours.status == "feasible" and (model == "intraday" or ours.cost <= nothing.cost + 2 * nothing.half_width)
        return
    method, gap = EXACT[model]
    options = {"eta1": [0, 1], "eta2": [0, 1]} if model == "cyclic" else {}
    exact = irplab.solve(problem, method, time_limit=120, **options)
    if exact.cost is None:
        assert ours.cost is None
        return
    assert {ours.status, exact.status} <= {"feasible", "optimal"}, (ours.warnings, exact.warnings)
    luck = 1e-6 + 1e-6 * abs(exact.cost) + 2 * ((ours.half_width or 0) + (exact.half_width or 0))
    assert ours.cost <= exact.cost + gap * sum(map(abs, exact.costs.values())) + luck
    assert all(
        result.bound <= min(ours.cost, exact.cost) + luck for result in (ours, exact) if result.bound is not None
    )
