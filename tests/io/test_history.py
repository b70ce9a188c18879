"""Histories of sales, levels and deliveries, against tanks whose true use is known."""

from datetime import date, datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import irplab

START = datetime(2026, 3, 2)
SITES = pd.DataFrame({"name": ["Depot", "A", "B"], "x": [0, 3, 5], "y": [0, 4, 1], "capacity": [None, 1000, 1000]})


def load(history, model="cyclic", sites=SITES, **settings):
    return irplab.load(model, sites, history=history, **settings)


def frame(rows, *titles):
    return pd.DataFrame(rows, columns=titles or ["date", "site", "quantity"])


def readings(site, *levels, every=24):
    return [(START + timedelta(hours=every * step), site, level) for step, level in enumerate(levels)]


def both(*levels, every=24):
    return frame(readings("A", *levels, every=every) + readings("B", *levels, every=every))


def tank(rng, use, days=120, reorder=250):
    """Each day's demand, morning level and delivery, for a tank of 1000 that is filled when it is low."""
    level, rows = 1000.0, []
    for day, demand in enumerate(np.maximum(0, rng.normal(use, 0.2 * use, days))):
        delivered = 1000 - level if level < reorder else 0
        rows.append((START + timedelta(day), demand, level, delivered))
        level = max(0, level + delivered - demand)
    return frame(rows, "date", "sales", "levels", "deliveries")


def simulated(kind, seed, **options):
    rng = np.random.default_rng(seed)
    tanks = pd.concat([tank(rng, 80, **options).assign(site="A"), tank(rng, 130, **options).assign(site="B")])
    log = tanks[["date", "site", kind]].rename(columns={kind: "quantity"})
    return (log[log["quantity"] > 0] if kind == "deliveries" else log), tanks.groupby("site")["sales"]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", ["sales", "levels", "deliveries"])
def test_each_kind_gives_the_true_use(kind, seed):
    log, truth = simulated(kind, seed)
    sites = load(log, history_kind=kind).sites
    assert sites["mean"][1:] == pytest.approx(truth.mean().to_numpy(), rel=0.03)
    assert sites["std"][1:] == pytest.approx(truth.std().to_numpy(), rel=0.6 if kind == "deliveries" else 0.15)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", ["sales", "levels", "deliveries"])
def test_a_kind_that_was_not_announced_is_told_by_its_figures_alone(kind, seed):
    warnings = " ".join(load(simulated(kind, seed)[0]).warnings)
    assert [other for other in ("levels", "deliveries") if f'history_kind="{other}"' in warnings] == (
        [] if kind == "sales" else [kind]
    )


@pytest.mark.parametrize("model", ["classic", "consistent", "continuous", "cyclic", "dynamic", "fuel", "intraday"])
def test_every_model_takes_levels(model):
    grid = {"unit": 10} if model == "dynamic" else {}
    problem = load(both(900, 800, 700, 950, 850), model, history_kind="levels", **grid)
    figures = problem.model.site_figures(problem)
    assert figures["demand"][1:] == pytest.approx([100, 100])
    assert model in ("cyclic", "dynamic") or figures["stock"][1:].tolist() == [850, 850]


def test_an_empty_tank_is_not_a_day_without_demand():
    assert load(both(350, 250, 150, 50, 0, 0, 0, 900, 800), history_kind="levels").sites["mean"][1] == 100


@settings(max_examples=25)
@given(st.lists(st.integers(1, 60), min_size=6, max_size=12), st.randoms())
def test_levels_at_any_intervals_and_in_any_order(hours, random):
    since = np.cumsum([0, 30, 30, *hours]).tolist()
    rows = [(START + timedelta(hours=hour), site, 990 - hour) for hour in since for site in "AB"]
    random.shuffle(rows)
    sites = load(frame(rows), "classic", history_kind="levels").sites
    assert (sites["mean"][1], sites["stock"][1]) == (pytest.approx(24), 990 - since[-1])


@settings(max_examples=25)
@given(st.lists(st.integers(1, 20), min_size=3, max_size=10))
def test_deliveries_at_any_intervals(gaps):
    days = np.cumsum([0, *gaps]).tolist()
    loads = [999, *(30 * gap for gap in gaps)]
    # Each comes in two drops.
    rows = [(START + timedelta(day), site, q / 2) for day, q in zip(days, loads, strict=True) for site in "AABB"]
    sites = load(frame(rows), history_kind="deliveries").sites
    assert (sites["mean"][1], sites["std"][1]) == (pytest.approx(30), pytest.approx(0, abs=1e-9))


def test_a_stock_of_the_sites_table_wins_over_the_last_reading():
    sites = SITES.assign(stock=[None, 5, None])
    assert load(both(900, 800, 700), "classic", sites, history_kind="levels").sites["stock"][1:].tolist() == [5, 700]


def test_levels_in_percent():
    log = both(90, 80, 70).rename(columns={"quantity": "Fill (%)"})
    assert load(log, history_kind="levels").sites["mean"][1] == pytest.approx(100)
    with pytest.raises(irplab.InputError, match='history_kind="levels"'):
        load(log)
    with pytest.raises(irplab.InputError, match="give the capacity"):
        load(log, sites=SITES.drop(columns="capacity"), history_kind="levels")


def test_two_tanks_of_a_site_are_followed_apart():
    log = pd.concat([both(500, 400, 300).assign(Tank=1), both(100, 90, 80).assign(Tank=2)])
    sites = load(log, "classic", history_kind="levels").sites
    assert (sites["mean"][1], sites["stock"][1]) == (110, 380)


def test_levels_through_the_day_give_demand_by_subperiod():
    used = np.cumsum([0, *[10, 50] * 6])
    problem = load(both(*(900 - used), every=12), "intraday", history_kind="levels", subperiods=2)
    assert problem.records["demand"].to_frame().query("site == 'A'")["mean"].tolist() == pytest.approx([10, 50])


def test_days_without_a_row():
    log = frame([("2026-03-01", "A", 6), ("2026-03-04", "A", 6), *((f"2026-03-0{d}", "B", 2) for d in range(1, 5))])
    assert 'missing_days="zero" (3 a day)' in load(log).warnings[0]
    for setting, mean in [("unknown", 6), ("zero", 3)]:
        problem = load(log, missing_days=setting)
        assert problem.sites["mean"][1] == mean and not any("skips" in warning for warning in problem.warnings)


@pytest.mark.parametrize("mark", ["NaN", "n/a", "N/A", "-", "", "NA", "null"])
def test_a_mark_for_a_missing_day_is_not_zero(write, mark):
    long = f"date,site,quantity\n2026-03-01,A,4\n2026-03-02,A,{mark}\n2026-03-03,A,6\n2026-03-01,B,1\n2026-03-02,B,1\n"
    wide = f"date,A,B\n2026-03-01,4,1\n2026-03-02,{mark},1\n2026-03-03,6,1\n"
    assert [load(write(text)).sites["mean"][1] for text in (long, wide)] == [5, 5]


@pytest.mark.parametrize(
    "text",
    [
        "Datum;Filiale;Absatz\n13.03.2026;A;4,0\n13.03.2026;B;1\n14.03.2026;A;6\n14.03.2026;B;3\n",
        "when,where,what\n2026-03-01,A,4\n2026-03-01,B,1\n2026-03-02,A,6\n2026-03-02,B,3\n",
        "date,site,qty\n,,(kg)\n2026-03-01,A,4\n2026-03-01,B,1\n2026-03-02,A,6\n2026-03-02,B,3\nTotal,,14\n",
        "Day,A (kg),B (kg),Total\n2026-03-01,4,1,5\n2026-03-02,6,3,9\nSum,10,4,14\n",
        "When,Sales,Sales\ndate,A,B\n2026-03-01,4,1\n2026-03-02,6,3\n",
        "Shop,2026-03-01,2026-03-02\nA,4,6\nB,1,3\n",
        "日付,店舗,販売数\n２０２６-０３-０１,A,４\n2026-03-01,B,１\n2026-03-02,A,６\n2026-03-02,B,３\n",
        "date,site,Price,Units Sold\n2026-03-01,a,9,4\n2026-03-01,b,9,1\n2026-03-02,a,9,6\n2026-03-02,b,9,3\n",
    ],
)
def test_one_history_in_many_shapes(write, text):
    assert load(write(text)).sites["mean"][1:].tolist() == [5, 2]


def test_of_two_columns_that_fit_none_is_taken(write):
    log = write("date,site,foo,bar\n2026-03-01,A,4,7\n2026-03-02,A,6,7\n2026-03-01,B,1,7\n2026-03-02,B,1,7\n")
    with pytest.raises(irplab.InputError, match=r'{"history.quantity": "foo"} or columns={"history.quantity": "bar"}'):
        load(log)
    assert load(log, columns={"history.quantity": "foo"}).sites["mean"][1] == 5


def test_an_unknown_product_is_an_error():
    log = both(4, 6).assign(product="diesel")
    with pytest.raises(irplab.InputError, match="diesel"):
        load(log, product="deisel")


def test_a_history_in_another_unit_is_refused():
    sites = SITES.rename(columns={"capacity": "capacity (t)"})
    with pytest.raises(irplab.InputError, match="is in kg, but 'capacity \\(t\\)'"):
        load(both(4, 6).rename(columns={"quantity": "quantity (kg)"}), sites=sites)


def test_a_stale_reading_is_told():
    log = frame(readings("A", 900, 800, 700) + readings("B", 900, 800, 700, 600, 500, 400))
    assert any(str(date(2026, 3, 4)) in warning for warning in load(log, "classic", history_kind="levels").warnings)


def test_a_refill_that_takes_many_readings_is_one():
    minutes = np.arange(0, 8 * 1440, 5)
    level = 900 - minutes * 100 / 1440 + 400 * np.clip((minutes - 4 * 1440) / 180, 0, 1)
    assert load(both(*level, every=5 / 60), history_kind="levels").sites["mean"][1] == pytest.approx(100, rel=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_a_gauge_that_jitters_adds_no_use(seed):
    hours = np.arange(60 * 24)
    level = 900 - hours % 720 * 20 / 24 + np.random.default_rng(seed).normal(0, 10, len(hours))
    assert load(both(*level, every=1), history_kind="levels").sites["mean"][1] == pytest.approx(20, rel=0.08)


@pytest.mark.parametrize(
    ("wrong", "kind", "mean"),
    [("Sales ($)", "sales", 800), ("Amount (EUR)", "sales", 800), ("Level (mm)", "levels", 100)],
)
def test_goods_go_before_money_and_heights(wrong, kind, mean):
    log = both(900, 800, 700).rename(columns={"quantity": "Litres"})
    log[wrong] = 1.3 * log["Litres"]
    assert load(log, history_kind=kind).sites["mean"][1] == mean


def test_an_amount_beside_litres_may_be_money():
    with pytest.raises(irplab.InputError, match="'Amount' and 'Litres' could be"):
        load(both(4, 6).rename(columns={"quantity": "Litres"}).assign(Amount=18))


@pytest.mark.parametrize(("title", "levels"), [("level_pct", (90, 80, 70)), ("Level (%)", (0.9, 0.8, 0.7))])
def test_other_ways_to_write_percent(title, levels):
    log = both(*levels).rename(columns={"quantity": title})
    assert load(log, history_kind="levels").sites["mean"][1] == pytest.approx(100)


def test_the_levels_tell_two_tanks_from_two_shifts():
    probes = pd.concat([both(500, 400, 300, 200).assign(Probe=1), both(100, 90, 80, 70).assign(Probe=2)])
    assert load(probes, history_kind="levels").sites["mean"][1] == 110
    shifts = pd.concat([both(900, 800, 700, 600).assign(Shift="AM"), both(850, 750, 650, 550).assign(Shift="PM")])
    sites = load(shifts.sort_values(["date", "Shift"]), "classic", history_kind="levels").sites
    assert (sites["mean"][1], sites["stock"][1]) == (100, 550)


@pytest.mark.parametrize(
    ("log", "words"),
    [
        (pd.concat([both(4, 6, 5), both(4, 6, 5)]), "the same quantity twice"),
        (both(*range(500, 620, 10)).rename(columns={"quantity": "Meter reading"}), "nearly always rises"),
    ],
)
def test_other_histories_that_are_not_sales(log, words):
    assert words in " ".join(load(log).warnings)


def test_rows_in_different_units_are_refused():
    with pytest.raises(irplab.InputError, match="the rows are in kg, t"):
        load(both(4000, 4).assign(Unit=["kg", "t"] * 2))


def test_a_column_for_each_product_and_numbers_without_their_zeros():
    log = both(4, 6).rename(columns={"quantity": "Diesel"}).assign(Petrol=9, site=[7, 7, 8, 8])
    assert load(log, sites=SITES.assign(name=["D", "007", "008"]), product="diesel").sites["mean"][1] == 5
