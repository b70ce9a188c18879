import json

import pandas as pd
import pytest
from helpers import BENCHMARKS, needs_benchmarks

import irplab


def route(period, **quantities):
    return {"period": period, "stops": [{"site": site, "quantity": q} for site, q in quantities.items()]}


GOOD = [route(1, C=60), route(2, A=20, B=40, C=30)]


@pytest.fixture(scope="module")
def tiny():
    return irplab.load("classic", "classic-3")


def test_costs_as_worked_out_by_hand(tiny):
    costs = {"transport": 220, "customer_holding": 0.5 * (30 + 60), "depot_holding": 0.1 * (60 + 30 + 90)}
    assert irplab.evaluate(tiny, {"routes": GOOD}).costs == pytest.approx(costs)
    charged = irplab.evaluate(tiny.replace(charge_opening_stock=True, distance_cost=2), {"routes": GOOD})
    assert charged.cost == pytest.approx(sum(costs.values()) + 220 + 0.5 * 30 + 0.1 * 60)


@pytest.mark.parametrize(
    ("changes", "routes", "words"),
    [
        ({}, [route(1, C=60), route(2, A=20, B=40), route(2, C=30)], "2 routes, but vehicles is 1"),
        ({"vehicles": 2}, [GOOD[0], route(2, A=20, B=40, C=10), route(2, C=20)], "'C' is visited 2 times"),
        ({"vehicle_capacity": 89}, GOOD, "carries 90, above the vehicle_capacity of 89"),
        ({}, [GOOD[0], route(2, A=20, B=40, C=31)], "takes 'C' to 61, above its capacity of 60"),
        ({}, [GOOD[0], route(2, A=19.99, B=40, C=30)], "Period 3: 'A' runs out"),
        ({"policy": "order-up-to", "vehicle_capacity": 120}, [GOOD[0], route(2, A=30, B=59, C=30)], "must fill"),
        ({"depot_stock": 29}, GOOD, "Period 2: the depot 'Depot' runs out"),
        ({"ship_same_period": False}, GOOD, "Period 2 ships 90, but the depot opens with 60"),
        ({}, [GOOD[0], route(2, A=21, B=40, C=30), route(3, A=-1)], "negative"),
        ({}, [route(1, C=60, Depot=0), GOOD[1]], "the depot 'Depot' is a stop"),
    ],
)
def test_each_broken_rule_is_named(tiny, changes, routes, words):
    result = irplab.evaluate(tiny.replace(**changes), {"routes": routes})
    assert result.status == "infeasible"
    assert len(result.warnings) == 1
    assert words in result.warnings[0]


def test_a_minimum_may_be_blank_for_some(tiny):
    problem = tiny.replace(sites=tiny.sites.to_frame().assign(minimum=[None, None, 5, None]))
    assert irplab.evaluate(problem, {"routes": GOOD}).warnings == [
        "Period 1: 'B' runs out. Its stock closes at 0, below the minimum of 5."
    ]


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        ({"tours": []}, "no list of routes"),
        ({"routes": [route(4, A=1)]}, "Route 1: period is 4"),
        ({"routes": [route(1, a=1)]}, "stop 1: Unknown site 'a'. Did you mean 'A'"),
        ({"routes": [route(1, A=float("nan"))]}, "quantity is nan"),
        ({"routes": [{"period": 1, "stops": [{"site": "A"}]}]}, "quantity is missing"),
        ({"routes": [{"period": 1, "stops": ["A"]}]}, "wrong form"),
    ],
)
def test_a_malformed_plan_is_bad_input(tiny, plan, words):
    with pytest.raises(irplab.InputError, match=words):
        irplab.evaluate(tiny, plan)


@needs_benchmarks
def test_all_public_solutions_cost_what_they_state():
    solutions = sorted((BENCHMARKS / "dimacs" / "solutions").glob("out_*.txt"))
    assert len(solutions) == 184
    for path in solutions:
        problem = irplab.load("classic", BENCHMARKS / "dimacs" / "instances" / f"{path.stem[4:]}.dat")
        result, stated = irplab.evaluate(problem, path), path.read_text().strip().splitlines()[-6:-2]
        assert (result.status, result.warnings) == ("feasible", []), path
        assert [*result.costs.values(), result.cost] == pytest.approx(list(map(float, stated)), abs=0.005), path


ARCHETTI = " 3 2 50\r\n 1 0.0 0.0 40 20 .30\r\n 2 3.0 4.4 10 20 0 10 .23\r\n 3 0.0 2.5 10 30 1 10 .32\r\n"
DIMACS = "3\t2\t50\t2\n0\t0\t0\t40\t20\t0.3\n1\t3\t4.4\t10\t20\t0\t10\t0.2\n2\t0\t2.5\t10\t30\t1\t10\t0.3\n"
RULES = ("policy", "charge_opening_stock", "ship_same_period", "vehicles")


def test_a_benchmark_file_brings_its_rules_whatever_its_name(write):
    old, new = (irplab.load("classic", write(text, "any.csv")) for text in (ARCHETTI, DIMACS))
    assert [old.parameters[name] for name in RULES] == ["order-up-to", True, False, 1]
    assert [new.parameters[name] for name in RULES] == ["maximum-level", False, True, 2]
    assert (old.sites.names, new.sites.names) == (("1", "2", "3"), ("0", "1", "2"))
    assert new.distances[0].tolist() == [0, 5, 3]  # a half is rounded up
    assert (new.lowest.tolist(), new.production.tolist()) == ([0, 0, 1], [20, 20])
    assert irplab.load("classic", write(ARCHETTI), policy="maximum-level").policy == "maximum-level"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (DIMACS[: DIMACS.index("2\t0\t2.5")], "with 3 sites, but lists 2"),
        (DIMACS[:-5], "line 4: 7 fields"),
        (DIMACS.replace("4.4", "four"), r"row 3 \(1\): y is 'four'"),
        (DIMACS.replace("3\t2\t50", "3\t0\t50"), "periods is '0'"),
    ],
)
def test_a_damaged_benchmark_file_is_refused(write, text, words):
    with pytest.raises(irplab.InputError, match=words):
        irplab.load("classic", write(text))


@pytest.mark.parametrize("text", [ARCHETTI, DIMACS], ids=["archetti", "dimacs"])
def test_every_plan_file_reads_back(cli, write, tmp_path, text):
    source, out = write(text, "case.dat"), tmp_path / "out"
    solved = json.loads(cli("solve", "classic", source, "--option", "iterations=50", "--json", "--out", out).out)
    for name in ("result.json", "plan.csv", "plan.xlsx", "dimacs.txt"):
        again = json.loads(cli("evaluate", "classic", source, out / name, "--json").out)
        assert (again["plan"], again["cost"], again["warnings"]) == (solved["plan"], solved["cost"], [])
    lines = (out / "dimacs.txt").read_text().splitlines()
    assert len(lines) == 2 * (1 + int(solved["problem"]["parameters"]["vehicles"])) + 6
    assert lines[-3] == f"{solved['cost']:.2f}"


def test_a_solution_file_is_checked(write):
    problem = irplab.load("classic", write(DIMACS))
    text = "Day 1\nRoute 1: 0 - 1 ( 10 ) - 2 ( 11 ) - 0\nRoute 2: 0 - 0\nDay 2\n12\n1\n1\n14\nPentium\n0.1\n"
    assert "states a cost of 14.00" in irplab.evaluate(problem, write(text, "out.txt")).warnings[0]
    for old, new, words in [("2 ( 11 )", "3 ( 11 )", "no customer 3"), ("( 11 ) - 0", "( 1", "line 2: .* is no route")]:
        with pytest.raises(irplab.InputError, match=words):
            irplab.evaluate(problem, write(text.replace(old, new), "out.txt"))


def test_a_plan_with_fractions_reads_back_from_its_table(tiny, tmp_path):
    sites = tiny.sites.to_frame()
    problem = tiny.replace(sites=sites.assign(mean=sites["mean"] / 7 * 6.1), policy="order-up-to")
    result = irplab.solve(problem, iterations=100)
    assert "dimacs.txt" not in [path.name for path in result.export(tmp_path)]
    again = irplab.evaluate(problem, tmp_path / "plan.csv")
    assert (again.status, again.cost) == ("feasible", pytest.approx(result.cost))


def demand_table(**by_site):
    rows = [(site, period, mean) for site, means in by_site.items() for period, mean in enumerate(means, 1)]
    return pd.DataFrame(rows, columns=["site", "period", "mean"])


def test_a_demand_table_sets_the_periods_and_survives_saving_and_replacing(tiny, tmp_path):
    table = demand_table(Depot=[9, 9, 9, 9], A=[1, 2, 3, 4], B=[0, 0, 5, 0], C=[6, 7, 8, 9])
    problem = irplab.load("classic", tiny.sites.to_frame().drop(columns="mean"), demand=table)
    assert (problem.periods, problem.demand[1].tolist(), problem.production.tolist()) == (4, [1, 2, 3, 4], [9] * 4)
    problem.save(tmp_path / "problem.json")
    assert irplab.load("classic", tmp_path / "problem.json") == problem
    assert problem.replace(sites=problem.sites.to_frame().head(3)).demand.sum() == 15
    assert problem.replace(demand=table[table["period"] < 3]).periods == 2
    assert "The rest is ignored" in problem.replace(periods=2).warnings[0]
    with pytest.raises(irplab.InputError, match="no demand for period 5"):
        problem.replace(periods=5)


def test_mean_fills_what_a_demand_table_leaves_out(tiny, write):
    problem = tiny.replace(demand=write("Station;Day;Demand (kg)\nA;3;2,5\n", "demand.csv"))
    assert problem.demand[1:3].tolist() == [[10, 10, 2.5], [20, 20, 20]]


def test_all_wrong_rows_of_a_demand_table_are_listed(tiny, write):
    path = write("site,period,mean\nA,1,5\nA,1,6\nb,1,5\nC,1.5,5\nC,2,\nC,0,1\nC,3,-1\n", "demand.csv")
    with pytest.raises(irplab.InputError) as error:
        tiny.replace(demand=path)
    causes = ["same site and period", "Did you mean 'B'", "whole number", "blank", "between 1 and", "negative"]
    for row, (line, cause) in enumerate(zip(str(error.value).splitlines(), causes, strict=True), 3):
        assert line.startswith(f"demand.csv, row {row}: ") and cause in line


def test_a_history_gives_the_mean_without_a_std(tiny, write):
    problem = tiny.replace(history=write("date,site,quantity\n2026-01-01,A,4\n2026-01-02,A,8\n", "history.csv"))
    assert problem.demand[1:, 0].tolist() == [6, 20, 30]


@needs_benchmarks
@pytest.mark.parametrize("solver", ["cbc", "highs"])
def test_mip_proves_the_published_optima(solver):
    published = {
        "archetti2007/highcost_H3/abs1n5.dat": 2149.80,
        "archetti2007/lowcost_H3/abs1n5.dat": 1281.68,
        "dimacs/instances/S_abs1n5_2_L3.dat": 1373.41,
    }
    for name, cost in published.items():
        result = irplab.solve(irplab.load("classic", BENCHMARKS / name), "mip", solver=solver)
        assert (result.status, result.cost) == ("optimal", pytest.approx(cost, abs=0.005))
