"""`irplab.forecast`, its command, and a forecaster of one's own."""

import json

import numpy as np
import pandas as pd
import pytest
from daily_cases import START, history, solve, two_shops

import irplab

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
LONG = history({"A": [10] * 21, "7": [20] * 21}, past=21)
WIDE = LONG.pivot(index="date", columns="site", values="quantity")[["A", "7"]]


@pytest.mark.parametrize(
    "table",
    [
        LONG,
        WIDE,
        WIDE.T,
        WIDE.assign(Total=30, Weekday=pd.to_datetime(WIDE.index).day_name()),
        LONG.set_axis(["Datum", "Filiale", "Absatz"], axis=1),
        LONG.set_axis(["when", "where", "what"], axis=1),
        LONG.assign(product="bread"),
    ],
)
def test_a_history_alone_is_enough(table):
    found = irplab.forecast(table, days=2)
    assert list(found) == ["site", "date", "mean", "std", "q50", "q80", "q95", "q99"]
    assert (found["site"].tolist(), found["date"][0]) == (["A", "A", "7", "7"], START)
    assert found[["mean", "q50", "q99"]].to_numpy() == pytest.approx(np.repeat([[10], [10], [20], [20]], 3, axis=1))


def test_one_series_needs_no_site():
    assert irplab.forecast(LONG[:21].drop(columns="site"), days=3, total=True)["mean"].tolist() == pytest.approx(
        [10, 20, 30]
    )


def test_sites_may_be_numbers():
    by_date = WIDE.T.set_axis([801, 802]).rename_axis("TID")
    assert [irplab.forecast(each, 1)["site"].tolist() for each in (by_date, by_date.T.rename_axis(columns=None))] == [
        ["801", "802"]
    ] * 2


def test_products_and_settings():
    table = history({("A", "oil"): [1] * 14, ("A", "gas"): [2] * 14, ("B", "oil"): [3] * 14}).rename(
        columns={"site": "X"}
    )
    found = irplab.forecast(table, 1, columns={"site": "X"}, skip="B")
    assert found[["site", "product"]].to_numpy().tolist() == [["A", "oil"], ["A", "gas"]]
    assert irplab.forecast(table, 1, product="oil", columns={"history.site": "X"})["mean"].tolist() == pytest.approx(
        [1, 3]
    )


def test_a_problem_gives_what_its_history_gives():
    problem = irplab.load("daily", "bakery", country="DE-BY")
    alone = irplab.forecast(problem.history.to_frame(), country="DE-BY", outliers="keep")
    pd.testing.assert_frame_equal(irplab.forecast(problem), alone)


def test_doubts_come_as_warnings():
    with pytest.warns(UserWarning, match="'A' has used next to nothing"):
        found = irplab.forecast(history({"A": [10] * 40 + [0] * 9}))
    assert len(found.attrs["warnings"]) == 1 and found["mean"][0] == pytest.approx(10)


def test_the_command_gives_due_dates(cli, tmp_path):
    LONG.to_csv(sales := tmp_path / "sales.csv", index=False)
    (stocks := tmp_path / "stocks.csv").write_text("site,stock\nA,35\n7,9000\n")
    rows = json.loads(cli("forecast", sales, "--days", 1, "--table", f"stocks={stocks}", "--json").out)
    assert [(row["site"], row["date"], row["due"]) for row in rows] == [
        ("A", "2026-03-02", "2026-03-05"),
        ("7", "2026-03-02", None),
    ]
    assert "due" not in cli("forecast", sales).out
    assert cli("forecast", sales, "--total", "--out", tmp_path / "out.csv", "--plot", tmp_path / "a.png").status == 0
    assert pd.read_csv(tmp_path / "out.csv")["mean"].iloc[-1] == pytest.approx(140) and (tmp_path / "a.png").exists()
    assert [cli("forecast", sales, *flags).status for flags in (["--days", 0], ["--out", sales])] == [2, 2]


def answering(**figures):
    def forecaster(history, dates):
        return pd.DataFrame([{"site": site, "date": day} | figures for site in history for day in dates])

    return forecaster


@pytest.mark.parametrize(
    "figures",
    [
        {"mean": 100, "std": 10},
        {"q50": 100, "q95": 116.4},
        {"q10": 87.2, "q97.5": 119.6},
        {"mean": 100, "std": 10, "q50": 100, "q80": 108.4, "q95": 116.4, "q99": 123.3},
        {"mean": 100, "std": 10, "q95": 117},
    ],
)
def test_a_forecaster_may_give_any_of_these(figures):
    found = irplab.forecast(LONG, days=1, forecaster=answering(**figures))
    assert found.loc[0, ["mean", "std", "q80", "q99"]].tolist() == pytest.approx([100, 10, 108.4, 123.3], abs=1.6)


def test_in_a_replay_it_sees_only_the_past_and_decides_the_plan():
    calls = []

    def spy(history, dates):
        calls.append((history.index[-1], dates[0]))
        return answering(mean=0, std=0)(history, dates)

    result = solve(two_shops(forecaster=spy))
    assert all(last == first - pd.Timedelta(days=1) for last, first in calls) and len(calls) < 12
    assert {first for _, first in calls} >= set(pd.date_range(START, periods=3))
    assert result.details["replay"]["routes"] == [] != solve(two_shops()).details["replay"]["routes"]


def test_a_forecaster_follows_a_what_if_but_cannot_be_saved(tmp_path):
    problem = two_shops(forecaster=(mine := answering(mean=25, std=1))).replace(stop_cost=1, skip="B")
    assert irplab.forecast(problem)["mean"].tolist() == pytest.approx([25] * 7)
    problem.save(path := tmp_path / "saved.json")
    assert "cannot be saved" in str(irplab.load("daily", path).warnings)
    assert irplab.load("daily", path, forecaster=mine) == problem != problem.replace(forecaster=None)
    assert not irplab.load("daily", path, forecaster=mine).warnings


@pytest.mark.parametrize(
    ("forecaster", "words"),
    [
        ("ets", "must be a Python function"),
        (lambda history, dates: [1, 2], "returned list"),
        (answering(value=3), "returned the columns"),
        (answering(q950=3), "q95 or q97.5"),
        (answering(mean="many"), "no number"),
        (answering(mean=3, site="Z"), "two rows|none of the history's"),
        (answering(mean=3, site="A"), "two rows"),
    ],
)
def test_a_wrong_answer_is_named(forecaster, words):
    with pytest.raises(irplab.InputError, match=words):
        irplab.forecast(LONG, forecaster=forecaster)


def test_where_it_says_nothing_ours_stands_in():
    with pytest.warns(UserWarning, match="lacks days of the coming week for '7'"):
        found = irplab.forecast(LONG, 1, forecaster=lambda past, dates: answering(mean=11)(["A"], dates))
    assert found["mean"].tolist() == pytest.approx([11, 20])


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("every", [1, 5])
def test_a_forecast_that_has_been_too_low_gets_a_warning(seed, every):
    use = np.random.default_rng(seed).gamma(10, 10, (12, 150))
    table = history({f"S{site}": own.reshape(-1, every).sum(axis=1).repeat(every) for site, own in enumerate(use)})[
        ::every
    ]
    kind = "sales" if every == 1 else "deliveries"
    assert not irplab.forecast(table, history_kind=kind).attrs["warnings"]
    with pytest.warns(UserWarning, match=r"chance of 90% was so for [0-6]?\d%"):
        irplab.forecast(table, history_kind=kind, forecaster=answering(mean=80, std=10))


def test_a_mean_and_one_quantile_both_count():
    found = irplab.forecast(LONG, days=1, forecaster=answering(mean=100, q95=160))
    assert found.loc[0, ["mean", "q95"]].tolist() == pytest.approx([100, 160], rel=0.01)


def test_closed_days_without_a_row_sold_nothing():
    open_days = LONG[pd.to_datetime(LONG["date"]).dt.day_of_week != 3]
    assert irplab.forecast(open_days, closed_days="Thu")["mean"][:7].tolist() == pytest.approx(
        [10, 10, 10, 0, 10, 10, 10]
    )


def test_a_decision_names_a_site_that_it_leaves_dry(cli, tmp_path):
    solve(two_shops(closed_days="Tue")).save(saved := tmp_path / "result.json")
    (stocks := tmp_path / "stocks.csv").write_text("site,stock\nA,2\nB,60\n")
    assert "likely to run out: 'A' (risk 100%)." in cli("decide", saved, stocks, "--period", 2).err


def test_the_command_does_not_write_over_the_workbook_of_a_sheet(cli, tmp_path):
    LONG.to_excel(book := tmp_path / "book.xlsx", sheet_name="Sales", index=False)
    before = book.read_bytes()
    assert cli("forecast", f"{book}#Sales", "--out", book).status == 2 and book.read_bytes() == before
