"""What each customer costs, the fleet's use, scaled columns, and what larger tanks would save."""

import json

import numpy as np
import pandas as pd
import pytest
from daily_cases import START, history, random_case, route, solve, two_shops, with_fleet_rules

import irplab
from irplab.models.scaling import scaled

COLUMNS = ["site", "demand", "lost", "fill_rate", "visits", "delivered", "cost"]


def test_a_route_is_shared_by_the_direct_trips_and_the_rest_is_a_sites_own():
    plan = {"routes": [route(("A", 20), ("B", 30))]}
    result = irplab.evaluate(two_shops(fixed_cost=40, stop_cost=3), plan)
    # The route and the vehicle cost 160, shared as 60 to 100. A holds 45 for a night, and B 40. B loses 10.
    expected = [["A", 30, 0, 1, 1, 20, 60 + 3 + 4.5], ["B", 60, 10, 5 / 6, 1, 30, 100 + 3 + 4 + 90]]
    pd.testing.assert_frame_equal(result.by_site(), pd.DataFrame(expected, columns=COLUMNS), check_dtype=False)
    assert result.details["sites"] == result.by_site().to_dict("records")


def test_the_fleets_use_by_hand():
    plan = {"routes": [route(("A", 20), vehicle=1), route(("B", 40), vehicle=2), route(("B", 15), period=3)]}
    problem = two_shops(speed=1, closed_days="Tue")
    use = {"mean_vehicles": 1.5, "most_vehicles": 2, "vehicle_hours": 260 / 3 / 60, "vehicle_load": 75 / 300}
    assert irplab.evaluate(problem, plan).details["fleet"] == pytest.approx(use)
    table = irplab.compare(problem, [lambda problem: plan], jobs=1)
    assert table.loc[0, list(use)].to_dict() == pytest.approx(use)


@pytest.mark.parametrize("seed", range(8))
def test_the_tanks_costs_add_up_under_all_rules_of_daily(seed):
    case = with_fleet_rules(random_case(seed), seed)
    case["tanks"].loc[case["tanks"]["site"].isin(["Depot", "Yard"]), "holding_cost"] = 0
    result = solve(
        irplab.load("daily", **case | ({} if seed % 4 else {"replay_from": None, "periods": 2})), iterations=50
    )
    sites = result.by_site()
    assert list(sites.columns) == ["site", "product", *COLUMNS[1:]]
    assert sites["cost"].sum() == pytest.approx(result.cost)
    assert 1 - sites["lost"].sum() / sites["demand"].sum() == pytest.approx(result.details["figures"]["fill_rate"])


@pytest.mark.parametrize(
    ("model", "method", "depots_own"),
    [
        ("classic", "every-period", ["depot_holding"]),
        ("consistent", "construction", []),
        ("cyclic", "step-by-step", ["purchasing"]),
        ("fuel", "routes", []),
        ("intraday", "order-up-to", []),
        ("swap", "greedy", ["purchases"]),
    ],
)
def test_the_other_models_costs_add_up_too(model, method, depots_own):
    result = irplab.solve(irplab.generate(model, 5, seed=2), method)
    for each in [result, irplab.evaluate(result.problem, result, samples=200)] if model == "fuel" else [result]:
        sites = each.by_site()
        assert list(sites.columns) == COLUMNS and sites["fill_rate"].between(0, 1).all()
        assert sites["cost"].sum() == pytest.approx(each.cost - sum(each.costs[part] for part in depots_own))


def test_dynamic_without_a_depots_own_costs():
    sites = pd.DataFrame({"name": list("DAB"), "x": [0, 3, 9], "y": 0, "mean": [None, 2, 3], "std": [None, 1, 1]})
    result = irplab.solve(irplab.load("dynamic", sites, capacity=8), "value-iteration")
    assert result.by_site()["site"].tolist() == ["A", "B"]
    assert result.by_site()["cost"].sum() == pytest.approx(result.cost, rel=1e-5)


def test_a_result_without_them_says_why(example_result):
    del (old := irplab.evaluate(example_result.problem, example_result)).details["sites"]
    with pytest.raises(irplab.InputError, match="evaluate its plan again"):
        old.by_site()


def test_sweep_scales_a_column_as_if_it_were_edited(cli):
    problem = irplab.load("classic", "classic-3")
    edited = problem.sites.to_frame()
    edited.loc[1:, "capacity"] *= 2
    table = irplab.sweep(problem, "mip", capacity_factor=[1, 2], jobs=1)
    assert table["cost"].tolist() == pytest.approx([279, irplab.solve(problem.replace(sites=edited), "mip").cost])
    rows = json.loads(
        cli(
            "sweep", "classic", "classic-3", "--method", "mip", "--vary", "capacity_factor=1,2", "--json", "--jobs", 1
        ).out
    )
    assert [row["cost"] for row in rows] == table["cost"].tolist()


def test_a_column_is_scaled_wherever_it_comes_from(tmp_path):
    tanks = pd.DataFrame(
        {"site": list("AAB"), "product": ["oil", "gas", "oil"], "capacity": [50, None, 60], "stock": 40}
    )
    sites = two_shops().sites.to_frame()[["name", "x", "y"]]
    problems = [
        (two_shops(), [50, 60]),
        (two_shops(capacity=80), [80, 80]),
        (irplab.load("daily", sites, tanks=tanks, capacity=70, mean=5), [50, 70, 60]),
    ]
    for problem, sizes in problems:
        at_a = problem.tanks.site == 1
        assert scaled(problem, "capacity", 2, ["A"]).tanks.capacity.tolist() == (np.where(at_a, 2, 1) * sizes).tolist()
        small = scaled(problem, "capacity", 0.25)
        assert small.tanks.stock.tolist() == np.minimum(problem.tanks.stock, np.divide(sizes, 4)).tolist()
        small.save(tmp_path / "small.json")
        assert irplab.load("daily", tmp_path / "small.json").tanks.capacity.tolist() == small.tanks.capacity.tolist()
    estimated = irplab.load("daily", "merchant")  # its stocks follow from the capacities, and must stay
    assert (scaled(estimated, "capacity", 2).tanks.stock == estimated.tanks.stock).all()
    assert irplab.forecast(scaled(two_shops(), "demand", 1.5), days=1)["mean"].tolist() == pytest.approx([15, 30])
    with pytest.raises(irplab.InputError, match="Use demand_factor"):
        irplab.sweep(two_shops(), mean_factor=[2])
    with pytest.raises(irplab.InputError, match="nothing to scale"):
        irplab.sweep(two_shops(), minimum_factor=[2])


def test_the_value_of_storage_is_the_trips_that_it_saves():
    """A is served alone, every fourth day in place of every second."""
    sites = pd.DataFrame({"name": ["Depot", "A"], "x": [0, 50], "y": 0, "capacity": [None, 25], "stock": [None, 20]})
    settings = {"history": history({"A": [10] * 70}, past=14), "replay_from": START, "shortage_cost": 500}
    problem = irplab.load("daily", sites, vehicle_capacity=45, **settings)
    (row,) = irplab.rank_tanks(problem, 1.8, seeds=[0], options={"iterations": 20}, jobs=1).to_dict("records")
    assert row["saving"] == pytest.approx(56 * 100 * (1 / 2 - 1 / 4), rel=0.25)
    assert row["replayed_saving"] == pytest.approx(56 * 100 * (1 / 2 - 1 / 4), rel=0.15)


def test_tanks_are_ranked_from_the_command_line(cli, write):
    sites = write("name,x,y,mean,std,capacity,stock\nDepot,0,0,,,,\nAmple,40,0,10,2,4000,50\nTight,0,40,10,2,30,20\n")
    flags = "--set", "vehicle_capacity=200", "--set", "shortage_cost=50", "--set", "holding_cost=0.05"
    rows = json.loads(cli("tanks", "daily", sites, *flags, "--json").out)
    assert [row["site"] for row in rows] == ["Tight", "Ample"] and rows[1]["saving"] < 0.05 * rows[0]["saving"]
    assert "does not rank tanks" in cli("tanks", "classic", "classic-3").err
