"""Screening, on series whose truth is known. `cells` and `skip` too."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

import irplab
from irplab.core.history import History
from irplab.io.datasets import datasets
from irplab.io.history.screening import Cause, find_stretches, screened
from irplab.models.daily.demand import forecast

FIRST = date(2025, 1, 6)
DAYS = np.arange(730)
WINTER = np.maximum(np.cos(2 * np.pi * DAYS / 365) + 0.6, 0)
CLEAN = {
    "steady": lambda rng: rng.normal(100, 15, 730),
    "skewed": lambda rng: rng.gamma(2, 50, 730),
    "closed at weekends": lambda rng: rng.poisson(40, 730) * (DAYS % 7 < 5),
    "market days": lambda rng: rng.poisson(40, 730) * (DAYS % 7 == 5),
    "slow": lambda rng: rng.poisson(rng.uniform(0.03, 1), 730),
    "heating": lambda rng: rng.gamma(20, 2, 730) * (WINTER + 0.03),
    "growing": lambda rng: rng.gamma(20, 5, 730) * np.exp(DAYS / 400),
}


def of(use):
    return History.of("made up", FIRST, [(str(row), None) for row in range(len(use))], np.array(use, float))


def sites(*names, **columns):
    count = len(names) + 1
    table = pd.DataFrame({"name": ["Depot", *names], "x": range(count), "y": 0, "capacity": 5000} | columns)
    return table.assign(**{name: table[name].where(table.index > 0) for name in {"capacity", "stock"} & set(table)})


def wide(**columns):
    table = pd.DataFrame(columns)
    return table.set_index(pd.date_range(FIRST, periods=len(table), name="date"))


def load(history, **settings):
    settings = {"history_kind": "sales", "vehicle_capacity": 9000} | settings
    return irplab.load("daily", settings.pop("sites", sites(*history)), history=history, **settings)


@pytest.mark.parametrize("days", [30, 730])
@pytest.mark.parametrize("kind", CLEAN)
def test_clean_series_are_left_alone(kind, days):
    rng = np.random.default_rng(1)
    assert find_stretches(of([CLEAN[kind](rng)[:days] for _ in range(100)])) == []


@pytest.mark.parametrize("name", [name for name, each in datasets().items() if "history" in each.tables])
def test_the_shipped_histories_get_no_warning(name):
    problem = irplab.load(datasets()[name].model, name)
    assert not problem.reading_warnings and "outages" not in problem.history.settings


@pytest.mark.parametrize("kind", ["steady", "skewed", "closed at weekends", "growing"])
@pytest.mark.parametrize("seed", range(5))
def test_an_outage_is_found_wherever_it_is(kind, seed):
    rng = np.random.default_rng(seed)
    use, start, length = CLEAN[kind](rng).astype(float), rng.integers(20, 650), rng.integers(14, 60)
    use[start : start + length] *= rng.choice([0, 0.01])
    (stretch,) = find_stretches(of([use]))
    assert stretch.cause is Cause.OUTAGE and abs(stretch.start - start) + abs(stretch.stop - start - length) <= 4


def test_a_few_idle_days_at_the_end_are_doubted_unless_all_sites_have_them():
    use = np.full((4, 200), 100.0)
    use[0, -3:] = 0
    assert [each.cause for each in find_stretches(of(use))] == [Cause.STOPPED]
    use[:, -3:] = 0
    assert find_stretches(of(use)) == []


def test_a_figure_that_catches_up_on_an_outage_is_no_freak_day():
    use = np.full(60, 100.0)
    use[30:40], use[40] = 0, 1100
    history = of([use])
    assert np.nanmax(screened(history, find_stretches(history)).use) == 100


@pytest.mark.parametrize("seed", range(3))
def test_heating_oil_has_no_pause_in_summer(seed):
    rng, rows = np.random.default_rng(seed), []
    for site in "ABCDE":
        used = np.cumsum(rng.gamma(20, 0.8, 730) * (WINTER + 0.05))
        days = np.flatnonzero(np.diff(used // rng.uniform(500, 1500), prepend=0))
        rows += [
            (FIRST + timedelta(int(day)), site, load)
            for day, load in zip(days, np.diff(used[days], prepend=0), strict=True)
        ]
    notes = pd.DataFrame(rows, columns=["date", "site", "quantity"])
    problem = load(notes, sites=sites(*"ABCDE", stock=100), history_kind="deliveries")
    assert not problem.warnings


def test_a_day_that_ran_empty_is_a_lower_bound():
    levels = [1000, 900, 800, 700, 600, 500, 0, 1000, 900, 800, 750, 50, 0, 1000]
    problem = load(wide(A=levels), history_kind="levels", outliers="keep")
    assert problem.history.use[0, problem.history.at_least[0]].tolist() == [500, 50]
    assert problem.history_before(1).use[0, [5, 11]] == pytest.approx([500, np.nan], nan_ok=True)


@pytest.mark.parametrize("kind", ["sales", "levels", "deliveries"])
@pytest.mark.parametrize("seed", range(4))
def test_no_morning_of_a_replay_depends_on_later_days(kind, seed):
    rng = np.random.default_rng(seed)
    use = rng.gamma(20, 5, 90)
    use[rng.integers(40, 60) :][:15] = 0
    figures = {
        "sales": use,
        "levels": 900 - np.cumsum(use) % 800 + rng.normal(0, 3, 90),
        "deliveries": np.where(DAYS[:90] % 3 == 0, 3 * use, np.nan),
    }[kind]
    other = np.where(DAYS[:90] > 60, rng.permutation(figures) * 5, figures)
    first, second = (
        load(wide(A=each), history_kind=kind, replay_from=FIRST + timedelta(60)) for each in (figures, other)
    )
    assert first.as_known.history == second.as_known.history and first.tanks.stock == second.tanks.stock
    assert np.array_equal(forecast(first).quantiles, forecast(second).quantiles)


def test_each_morning_of_a_replay_screens_anew():
    use = np.where((DAYS[:80] >= 60), 0, 100)
    problem = load(wide(A=use), replay_from=FIRST + timedelta(50))
    assert not [each for each in problem.diagnostics if each.code == "stopped"]
    assert forecast(problem, period=28).mean[0, 0] == pytest.approx(100)
    assert forecast(problem.replace(outages="keep"), period=28).mean[0, 0] < 40
    assert "stopped" in [each.code for each in problem.replace(replay_from=FIRST + timedelta(75)).diagnostics]


def test_a_saved_problem_keeps_what_was_decided(tmp_path):
    problem = load(wide(A=np.where(DAYS[:80] >= 60, 0, 100), B=50), outages="keep", skip="B")
    problem.save(tmp_path / "saved.json")
    again = irplab.load("daily", tmp_path / "saved.json")
    assert (again, set(again.diagnostics), list(again.sites.skipped)) == (problem, set(problem.diagnostics), ["B"])


def test_days_that_were_said_to_be_closed_get_no_warning():
    closed = sites("A", closed_days=["", "2025-02-03 to 2025-02-14"], stock=9)
    problem = load(wide(A=np.where((DAYS[:60] >= 28) & (DAYS[:60] < 40), 0, 100)), sites=closed)
    assert not problem.warnings and forecast(problem).mean == pytest.approx(100)


@pytest.mark.parametrize("seed", range(3))
def test_receipts_that_agree_by_luck_are_no_copies(seed):
    rng = np.random.default_rng(seed)
    days = FIRST + pd.to_timedelta(np.sort(rng.integers(0, 200, 3000)), "D").to_pytimedelta()
    receipts = pd.DataFrame(
        {"date": days, "site": rng.choice(list("ABCD"), 3000), "quantity": rng.integers(1, 3, 3000)}
    )
    assert not load(receipts, sites=sites(*"ABCD", stock=9), missing_days="zero").warnings


@pytest.mark.parametrize(("dates", "today"), [("MS", "2026-01-01"), ("ME", "2026-01-01"), ("W-MON", "2025-03-31")])
def test_sums_of_weeks_and_months(dates, today):
    stamps = pd.date_range("2025-01-01", periods=12, freq=dates)
    sums = pd.DataFrame({"date": stamps, "site": "A", "quantity": 10 * (7 if "W" in dates else stamps.days_in_month)})
    problem = load(sums, sites=sites("A", closed_days=["", "Sun"]))
    assert str(problem.start) == today and forecast(problem).mean == pytest.approx(10, rel=0.01)


def test_a_credit_note_corrects_its_delivery():
    notes = pd.DataFrame({"date": FIRST + pd.to_timedelta([0, 7, 14, 16, 21], "D").to_pytimedelta(), "site": "A"})
    problem = load(notes.assign(quantity=[700, 700, 7000, -6300, 700]), sites=sites("A"), history_kind="deliveries")
    assert forecast(problem).mean == pytest.approx(100)


def test_a_history_of_negative_figures_is_refused():
    with pytest.raises(irplab.InputError, match="cannot be negative"):
        load(wide(A=[-5, -6, 20, -4]))


@pytest.mark.parametrize("skip", ["B", "b", ["B"], "B,"])
@pytest.mark.parametrize("model", ["daily", "classic"])
def test_a_skipped_site_leaves_all_tables_even_if_its_rows_are_wrong(model, skip):
    roads = np.array([[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]])
    demand = pd.DataFrame({"site": ["A", "B"], "period": 1, "mean": [5, "lots"]})
    table = sites(*"ABC", stock=[None, 1, "?!", 1])
    problem = irplab.load(model, table, history=wide(A=[5] * 9, B="x", C=7), demand=demand, distances=roads, skip=skip)
    assert problem.sites.names == ("Depot", "A", "C") and problem.distances[1].tolist() == [1, 0, 5]
    assert "'B'" not in " ".join(problem.warnings)


def test_skipping_later_and_on_the_second_day():
    problem = load(wide(A=[5] * 9, **{"Mill, North": 6}), periods=1).replace(skip="Mill, North")
    policy = irplab.solve(problem, iterations=50).plan
    assert problem.sites.names == ("Depot", "A") and policy({"A": 0, "Mill, North": 0}, 2)["routes"]


@pytest.mark.parametrize(
    ("skip", "words"), [("Alder", "Unknown site 'Alder'"), ("Depot", "the depot"), ("A", "at least one")]
)
def test_what_cannot_be_skipped(skip, words):
    with pytest.raises(irplab.InputError, match=words):
        load(wide(A=[5] * 9), skip=skip)


def test_two_gauges_stay_apart_when_cells_give_them_one_product():
    levels = [
        wide(level=start - step * DAYS[:9]).assign(site="A", product=kind)
        for kind, start, step in [("E5", 900, 50), ("E10", 300, 10)]
    ]
    problem = load(pd.concat(levels), sites=sites("A"), history_kind="levels", cells={"E5": "petrol", "E10": "petrol"})
    assert (forecast(problem).mean[0, 0], problem.tanks.stock[0]) == pytest.approx((60, 720))


def test_a_cell_that_stands_nowhere_is_told():
    assert "cells names 'hlaf'" in " ".join(load(wide(A=[5] * 9), cells={"hlaf": 3}).warnings)


@pytest.mark.parametrize("freak", [3000, 99_999])
def test_a_freak_day_lengthens_the_tail_and_leaves_other_days_alone(freak):
    use = np.random.default_rng(0).normal(100, 15, 70)
    usual = forecast(load(wide(A=use)))
    use[9] = freak
    found = forecast(load(wide(A=use)))
    assert (
        found.quantile(0.8) == pytest.approx(usual.quantile(0.8), rel=0.03) and found.quantile(0.999).min() > freak / 2
    )


def test_an_unfinished_month_is_left_out():
    months = pd.date_range("2024-04-01", periods=12, freq="MS")
    sums = pd.DataFrame(
        {"date": months.strftime("%Y-%m"), "site": "A", "quantity": [*10 * months.days_in_month[:-1], 100]}
    )
    problem = load(sums, sites=sites("A"), missing_days="summed")
    assert "unfinished" in problem.warnings[0] and forecast(problem).mean == pytest.approx(10)


def test_a_mistyped_year_does_not_move_today():
    table = wide(A=[5] * 30, B=6).stack().rename_axis(["date", "site"]).rename("quantity").reset_index()
    table.loc[7, "date"] += pd.DateOffset(years=1)
    problem = load(table, sites=sites("A", "B"))
    assert problem.start == FIRST + timedelta(30) and "row 9" in problem.warnings[0]


def hourly(levels):
    return pd.DataFrame({"date": pd.date_range(FIRST, periods=len(levels), freq="h"), "site": "A", "level": levels})


@pytest.mark.parametrize(("last", "stock", "code"), [(9999, 2004, "gauge-jump"), (0, 0, "last-reading")])
def test_a_last_reading_that_cannot_be_trusted(last, stock, code):
    problem = load(hourly([*np.arange(4000, 2000, -4), last]), sites=sites("A"), history_kind="levels")
    assert problem.tanks.stock[0] == stock and code in [each.code for each in problem.diagnostics]


@pytest.mark.parametrize("seed", range(8))
def test_a_gauge_that_jitters_does_not_jump(seed):
    levels = 1900 - np.arange(2000) * 4 % 1500 + np.random.default_rng(seed).normal(0, 20, 2000)
    assert not load(hourly(levels), sites=sites("A"), history_kind="levels").warnings


def test_a_stuck_gauge_is_found_by_time_of_day_too():
    levels = (4000 - 4 * np.arange(24 * 30 + 1)).clip(4000 - 4 * 24 * 24)
    problem = irplab.load("intraday", sites("A"), history=hourly(levels), history_kind="levels")
    figures = problem.model.site_figures(problem)
    assert (figures["demand"][1], figures["stock"][1]) == pytest.approx((96, 4000 - 96 * 30), rel=0.01)


def test_a_cancelled_invoice_filled_nothing():
    days = FIRST + pd.to_timedelta([0, 7, 14, 21, 22], "D").to_pytimedelta()
    notes = pd.DataFrame({"date": days, "site": "A", "quantity": [700, 700, 700, 700, -700]})
    assert load(notes, sites=sites("A"), history_kind="deliveries").tanks.stock[0] == 5000 - 9 * 100


def test_products_that_come_on_different_days_are_added_up():
    rows = [
        (FIRST + timedelta(day + 3 * n), "A", kind, 700)
        for day in range(0, 99, 7)
        for n, kind in enumerate(["oil", "gas"])
    ]
    notes = pd.DataFrame(rows, columns=["date", "site", "product", "quantity"])
    assert irplab.load("cyclic", sites("A"), history=notes, history_kind="deliveries").sites["mean"][
        1
    ] == pytest.approx(200)


def test_copies_of_small_receipts_show_at_all_sites_together():
    rng = np.random.default_rng(0)
    days = FIRST + pd.to_timedelta(np.sort(rng.integers(0, 60, 4000)), "D").to_pytimedelta()
    receipts = pd.DataFrame({"date": days, "site": rng.choice(list("ABCD"), 4000), "quantity": 1})
    twice = pd.concat([receipts, receipts[days >= FIRST + timedelta(50)]])
    found, right = (load(each, sites=sites(*"ABCD")).history.use[:, 50:] for each in (twice, receipts))
    assert (found == right).all()


def test_confirming_a_mistyped_year_keeps_the_last_whole_day():
    table = wide(A=[5] * 30, B=6).stack().rename_axis(["date", "site"]).rename("quantity").reset_index()
    table.loc[7, "date"] += pd.DateOffset(years=1)
    assert load(table, sites=sites("A", "B"), last_day="skip").start == FIRST + timedelta(30)
