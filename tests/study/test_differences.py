"""Whether a difference is real: its interval over seeds and demand, and the words for it."""

import numpy as np
import pandas as pd
import pytest
from daily_cases import history, route, two_shops
from scipy.stats import ttest_rel

import irplab
from irplab.study.differences import Outcome, gap_of

REAL = ("cheaper", "more expensive")


def outcomes(costs):
    """From costs by seed and sample of demand."""
    return [
        Outcome(row.mean(), None, None, list(row) if len(row) > 1 else None, "", None, False, True) for row in costs
    ]


@pytest.mark.parametrize(("search", "demand", "both"), [(1, 0, 0), (0, 1, 0), (1, 1, 1), (0, 0, 1), (3, 1, 0.2)])
@pytest.mark.parametrize("seeds", [2, 3, 5])
def test_pure_luck_is_seldom_called_real(search, demand, both, seeds):
    rng = np.random.default_rng(seeds)

    def costs():
        luck = search * rng.normal(size=(seeds, 1)) + demand * rng.normal(size=8) + both * rng.normal(size=(seeds, 8))
        return outcomes(100 + luck)

    assert np.mean([gap_of(costs(), costs()).verdict in REAL for _ in range(200)]) <= 0.1


def test_without_random_demand_the_interval_is_a_paired_t_test_over_the_seeds():
    problem = irplab.load("classic", "classic-12")
    table = irplab.compare(problem, ["alns:iterations=0", "alns:iterations=30"], seeds=range(4), jobs=1)
    row, test = table.iloc[-1], ttest_rel(table["cost"][4:], table["cost"][:4])
    interval = row["mean_difference"] + np.array([-1, 1]) * row["mean_half_width"]
    assert interval == pytest.approx(tuple(test.confidence_interval()))
    assert table["verdict"].tolist() == ["baseline"] * 4 + ["cheaper" if test.pvalue < 0.05 else "no difference"] * 4


def test_one_seed_is_said_only_of_a_random_search(cli):
    problem = irplab.load("classic", "classic-3")
    table = irplab.sweep(problem, ["alns"], distance_cost=[1, 2], options={"iterations": 9}, jobs=1)
    assert table["verdict"][1] == "one seed" and "rests on one seed" in str(irplab.summarise(table))
    assert irplab.sweep(problem, "mip", distance_cost=[1, 2], jobs=1)["verdict"][1] == "more expensive"  # both optimal
    said = cli("compare", "classic", "classic-12", "--methods", "every-period,alns:iterations=9", "--jobs", 1)
    assert "rests on one seed" in said.out


def test_costs_over_other_horizons_are_not_subtracted():
    def idle(problem):
        return {"routes": []}

    tables = [
        irplab.sweep(irplab.load("classic", "classic-12"), "every-period", periods=[3, 4], jobs=1),
        irplab.sweep(two_shops(), idle, periods=[2, 3], jobs=1),
        irplab.sweep(two_shops(periods=2), idle, replay_from=["2026-03-02", "2026-03-03"], jobs=1),
    ]
    for table in tables:
        assert table["verdict"][1] == "other horizon" and table.loc[1, ["difference", "mean_difference"]].isna().all()
        assert irplab.summarise(table).saving.empty


def test_leaving_customers_dry_is_no_saving_unless_it_has_a_price():
    def serve(problem):
        return {"routes": [route(("A", 30), ("B", 40))]}

    def idle(problem):
        return {"routes": []}

    free, priced = (irplab.compare(two_shops(shortage_cost=c), [serve, idle], jobs=1).iloc[1] for c in (None, 0.01))
    assert free["verdict"] == "other service" and "not alike: its service is 38.9% against 100%" in free["in_words"]
    assert priced["verdict"] == "cheaper" and "lost sales are counted in" in priced["in_words"]


def test_the_parts_of_a_saving_add_up_and_the_report_opens_with_it(tmp_path):
    problem = irplab.load("daily", "merchant", periods=28)
    settings = {"seeds": range(2), "options": {"iterations": 100}, "jobs": 1, "report": tmp_path / "saving.html"}
    table = irplab.compare(problem, ["actual", "patterns"], **settings)
    summary = irplab.summarise(table)
    (saving,) = summary.saving.set_index("case").to_dict("records")
    assert list(saving) == ["visits", "distance", "vehicles", "holding", "lost sales", "stock valued", "total"]
    assert saving["total"] == pytest.approx(-table["mean_difference"][2])
    assert saving["visits"] == pytest.approx(12 * (table["stops"][:2].mean() - table["stops"][2:].mean()))
    page = (tmp_path / "saving.html").read_text("utf-8")
    order = [
        summary.sentences[0],
        "smoother than real",
        "The routes of",
        "needs attention",
        "each customer",
        "Assumptions",
    ]
    assert (places := [page.index(words) for words in order]) == sorted(places)
    weeks = irplab.solve(problem, "actual").details
    assert np.mean(weeks["replications"]) == pytest.approx(weeks["replay"]["cost_with_stock"])


@pytest.mark.parametrize("days", [27, 28, 34, 41])
def test_a_steady_difference_is_real_whatever_the_length_of_the_replay(days):
    sales = history({"A": [10] * 60, "B": [20] * 60}, past=14)

    def daily(problem, detour):
        stops = [("A", 10), ("B", 20)]
        trips = [[stop] for stop in stops] if detour else [stops]
        return {"routes": [route(*trip, period=day) for day in range(1, days + 1) for trip in trips]}

    problem = two_shops(history=sales, periods=days)
    row = irplab.compare(problem, [lambda p: daily(p, True), lambda p: daily(p, False)], jobs=1).iloc[1]
    assert (row["verdict"], row["difference"]) == ("cheaper", pytest.approx(-40 * days))
    assert not row["mean_half_width"] > 1e-6 and ("Under four weeks" in row["in_words"]) == (days < 28)


def test_a_swept_parameter_that_has_no_say_is_named():
    problem = two_shops(fleet=pd.DataFrame({"name": ["van"], "capacity": 99}))
    table = irplab.sweep(problem, lambda problem: {"routes": []}, vehicles=[3, 1], jobs=1)
    assert "are not used" in irplab.summarise(table).sentences[0]


def test_a_study_without_any_plan_still_has_a_summary_and_a_report(tmp_path):
    table = irplab.sweep(
        irplab.load("classic", "classic-3"), vehicle_capacity=[1, 2], jobs=1, report=tmp_path / "r.html"
    )
    assert "vehicle_capacity=1 has no plan." in irplab.summarise(table).sentences
    assert "No case has a plan" in (tmp_path / "r.html").read_text("utf-8")


def test_a_single_run_has_no_summary_and_keeps_its_caveats_among_the_warnings(cli):
    said = cli("compare", "daily", "merchant", "--methods", "actual", "--set", "periods=3", "--jobs", 1)
    assert "smoother than real demand" in said.err


def test_swept_tables_are_told_apart():
    fleets = [pd.DataFrame({"name": ["van"], "capacity": 99, "fixed_cost": cost}) for cost in (1, 50)]
    table = irplab.sweep(two_shops(), lambda problem: {"routes": [route(("A", 5))]}, fleet=fleets, jobs=1)
    assert irplab.summarise(table).cases["verdict"].tolist() == ["baseline", "more expensive"]


@pytest.mark.slow
@pytest.mark.parametrize("model", ["daily", "classic"])
def test_a_change_that_cannot_matter_is_called_real_in_at_most_one_case_of_ten(model):
    """A truck that is never needed, or other random numbers. Either only gives the search another course."""

    def alns(problem, run, shift=0):
        return irplab.solve(problem, "alns", iterations=30, seed=run.seed + shift).plan

    verdicts, moved = [], 0
    for case in range(10):
        if model == "daily":
            problem = irplab.generate(model, 12, case, plain=True, replay_days=21, speed=1, fixed_cost=50)
            values = {"vehicles": [2, 3], "iterations": [200]}
        else:
            problem, values = irplab.generate(model, 40, case), {"method": alns, "shift": [0, 100]}
        table = irplab.sweep(problem, seeds=range(3), time_limit=600, jobs=1, **values)
        verdicts.append(table["verdict"].iloc[-1])
        moved += (table["difference"].abs() > 1e-6).any()
    assert moved >= 5  # else there would be no luck to see through
    assert sum(verdict in REAL for verdict in verdicts) <= 1
