"""Input, and the referee against the thesis's figure, cases by hand and a replay in small steps."""

import numpy as np
import pytest
from helpers import BENCHMARKS, needs_benchmarks
from timed_cases import one_bar, route, tight_problem

import irplab
from irplab.models.consistent.evaluate import shelves
from irplab.models.consistent.plan import read_plan

SITES = """name,x,y,mean,capacity,stock,open,close,service_time
Depot,0,0,,,,,,
A,30,0,100,150,20,01:00,05:00,10
B,30,40,100,150,50,,,20
"""


@pytest.fixture
def problem(write):
    settings = {"periods": 1, "subperiods": 2, "period_length": 400, "vehicles": 3, "vehicle_capacity": 100}
    return irplab.load("consistent", write(SITES), loading_factor=0.5, **settings)


def test_figure_2_4():
    problem, routes = one_bar(), [route(period, ("Bar", 2, 30)) for period in (2, 4, 6)]
    before, after = (shelves(problem, read_plan(problem, {"routes": each}))[1] for each in (routes, routes[1:]))
    assert [20, *before.closing] == [20, 5, 20, 5, 20, 5, 20]
    assert [20, *after.closing] == [20, 5, 0, 0, 20, 5, 20]
    assert after.lost == [0, 10, 15, 5, 0, 0]
    costs = irplab.evaluate(problem, {"routes": routes[1:]}).costs
    assert costs == {"transport": 4, "consistency": 0, "shortage": 90, "closing_stock": 0}


def test_the_spread_counts_by_subperiod_and_an_unvisited_customer_has_none(problem):
    times = [(1, 1, 100), (2, 1, 130), (1, 2, 300), (2, 2, 305)]
    plan = {"routes": [route(p, ("B", time, 0), subperiod=r) for p, r, time in times]}
    assert irplab.evaluate(problem.replace(periods=2, consistency_cost=2), plan).costs["consistency"] == 70


def first(*stops, **labels):
    return route(1, *stops, subperiod=1, **labels)


@pytest.mark.parametrize(
    ("routes", "words"),
    [
        ([first(("A", 50, 10))], "outside its window of 60 to 200"),
        ([first(("B", 59, 10))], "cannot be there before 60"),
        ([first(("A", 60, 10), ("B", 109, 10))], "cannot be there before 110"),
        ([first(("B", 131, 10))], "must be back by 200"),
        ([first(("B", 130, 10)), route(1, ("A", 234, 10), subperiod=2)], "cannot be there before 235"),
        ([first(("A", 60, 60), ("B", 110, 41))], "above the vehicle_capacity"),
        ([first(("B", 100, 70)), first(("B", 100, 56))], "to 151, above its capacity"),
        ([first(("B", 100, 1))] * 3, "3 vehicles visit"),
        ([first(("B", 60, 1), ("B", 90, 1))], "visits 'B' 2 times"),
        ([first(("A", 60, 1), vehicle=1), first(("B", 60, 1), vehicle=1)], "drives 2 routes"),
        ([first(("A", 60, 1), vehicle=4)], "no such vehicle"),
        ([first(("A", 60, -1))], "negative"),
        ([first(("Depot", 60, 1))], "is a stop"),
    ],
)
def test_a_broken_rule_is_named(problem, routes, words):
    result = irplab.evaluate(problem, {"routes": routes})
    assert result.status == "infeasible"
    assert words in " ".join(result.warnings)


def test_a_later_route_is_loaded_before_its_subperiod_starts(problem):
    plan = {"routes": [first(("B", 100, 10)), route(1, ("A", 230, 10), subperiod=2)]}
    assert irplab.evaluate(problem, plan).status == "feasible"


def test_under_order_up_to_only_the_last_truck_must_fill(problem):
    filling = problem.replace(policy="order-up-to")
    assert "must fill" in irplab.evaluate(filling, {"routes": [first(("B", 100, 100))]}).warnings[0]
    assert irplab.evaluate(filling, {"routes": [first(("B", 120, 30)), first(("B", 100, 100))]}).status == "feasible"


@pytest.mark.parametrize("seed", range(5))
def test_the_replay_equals_one_in_small_steps(seed):
    problem = tight_problem(seed, subperiods=2)
    result = irplab.solve(problem, iterations=100)
    frame, steps, stock, lost = result.to_frame(), 2000, problem.opening.copy(), 0
    due = ((frame["period"] - 1) * 2 + frame["arrival"] / 100) * steps
    arriving = np.zeros((problem.slots * steps + 1, len(stock)))
    np.add.at(arriving, (due.round().astype(int), frame["site"].map(problem.sites.index)), frame["quantity"])
    for step in range(problem.slots * steps):
        stock += arriving[step] - problem.demand[:, step // steps] / steps
        lost, stock = lost - stock.clip(None, 0).sum(), stock.clip(0)
    assert result.costs["shortage"] == pytest.approx(3 * lost, abs=0.5)
    assert result.costs["closing_stock"] == pytest.approx(3 * (problem.opening - stock).clip(0).sum(), abs=0.5)


def test_tables_go_before_columns_and_two_blanks_close_a_site(problem, write):
    demand = write("site,period,subperiod,mean\nA,1,,60\nA,2,2,7", "demand.csv")
    windows = write("site,period,open,close\nB,,01:30,\nB,2,,", "windows.csv")
    varied = problem.replace(periods=2, demand=demand, windows=windows)
    assert varied.demand[1].tolist() == [30, 30, 50, 7]
    assert varied.windows[:, 2, :2].tolist() == [[90, 200], [200, 400]]
    assert "'B' is closed" in irplab.evaluate(varied, {"routes": [route(2, ("B", 100, 1), subperiod=1)]}).warnings[0]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"period_length": 24}, "08:00 is read as minutes"),
        ({"windows": [["site", "open", "close"], ["A", 90, 30]]}, "after close"),
        ({"windows": [["site", "subperiod", "open", "close"], ["A", 2, 10, 30]]}, "outside subperiod 2"),
        ({"windows": [["site", "period"], ["A", 2]]}, "neither the column open nor close"),
        ({"demand": [["site", "period", "subperiod", "mean"], ["A", 1, 3, 5]]}, "subperiods is 2"),
        ({"stock": 200}, "above the capacity"),
    ],
)
def test_input_that_does_not_fit_together_is_refused(problem, changes, words):
    with pytest.raises(irplab.InputError, match=words):
        problem.replace(**changes)


def test_a_customer_out_of_reach_is_named(problem):
    assert "(B): no truck can get there" in " ".join(problem.replace(speed=0.4).warnings)


def test_a_plan_survives_its_files(tmp_path):
    result = irplab.solve(tight_problem(1, subperiods=2, loading_factor=0.5), iterations=200)
    result.export(tmp_path)
    for name in ("plan.csv", "plan.xlsx", "result.json"):
        again = irplab.evaluate(irplab.load("consistent", tmp_path / "result.json"), tmp_path / name)
        assert (again.status, again.cost) == ("feasible", pytest.approx(result.cost))


@pytest.mark.parametrize("group", "abcd")
def test_the_generator_follows_section_2_4_1(group):
    problem = irplab.generate("consistent", 48, seed=1, group=group)
    days = problem.storage[1:] / problem.demand[1:].max(axis=1)
    assert set(days.round(6)) == ({2, 1.5, 1.1} if group == "c" else {2})
    assert set((problem.opening[1:] / problem.storage[1:]).round(6)) == {0.25, 0.5, 0.75, 1}
    assert (problem.fleet, problem.slots) == (6 if group in "ac" else 3, 8 if group == "d" else 4)
    assert not problem.warnings


CORDEAU = "4 2 2 2\n500 200\n500 200\n0 0 0 0 0 0 0 0 1000\n1 3 4 2 12 2 1 3 354 509\n2 6 8 7 8 1 2 1 2 234 401\n"


@pytest.mark.parametrize("text", [CORDEAU, CORDEAU.replace("2 2 2\n", "2 2 2 1\n", 1)])
def test_a_cordeau_file_is_a_source_with_either_first_line(write, text):
    problem = irplab.load("consistent", write(text))
    assert (problem.demand[:, 0].tolist(), problem.period_length) == ([0, 120, 80], 1000)
    assert problem.windows[:, 2, 0].tolist() == [234, 401]
    assert irplab.generate("consistent", 2, group="c", cordeau=write(text)).demand[2].sum() == 160
    assert irplab.load("continuous", write(text), customers=1).deviation[1, 0] > 0


@pytest.mark.parametrize(("text", "words"), [(CORDEAU[:-30], "Is it whole"), (CORDEAU.replace(" 509", ""), "line 5")])
def test_a_damaged_cordeau_file_is_refused(write, text, words):
    with pytest.raises(irplab.InputError, match=words):
        irplab.load("consistent", write(text))


@needs_benchmarks
def test_the_published_cordeau_files_load():
    for path in (BENCHMARKS / "cordeau").iterdir():
        assert len(irplab.load("consistent", path).sites.customers) == int(path.read_text().split()[2])


def test_the_city_has_92_customers_for_a_week():
    city = irplab.load("consistent", "city-92")
    assert (len(city.sites.customers), city.periods, city.warnings) == (92, 7, ())
