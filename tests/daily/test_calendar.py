"""Holidays, events, seasons and the sums of days, on demand whose truth is known."""

from datetime import date

import holidays
import numpy as np
import pandas as pd
import pytest
from daily_cases import solve, two_shops
from scipy import stats

import irplab
from irplab.forecasting.distribution import PERSISTENCE, Forecast
from irplab.models.daily.demand import draw, forecast

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
BAVARIA = holidays.country_holidays("DE", subdiv="BY", years=range(2022, 2027))


def sales(last, days=1095, sites=8, spread=0.15, seed=0):
    dates = pd.date_range(end=last, periods=days, name="date")
    noise = np.random.default_rng(seed).gamma(1 / spread**2, spread**2, (days, sites))
    return pd.DataFrame(100 * noise, dates, [f"S{number}" for number in range(sites)])


def means(history, **settings):
    return irplab.forecast(history, history_kind="sales", **settings).pivot(index="date", columns="site", values="mean")


def with_holidays(table):
    """All shops sell half on a holiday and more on its eve, most of all on Christmas Eve. S0 is closed on holidays."""
    is_holiday = np.array([day in BAVARIA for day in table.index])
    factor = np.where(is_holiday, 0.5, np.where([day + pd.Timedelta(days=1) in BAVARIA for day in table.index], 1.5, 1))
    table = table.mul(np.where(table.index.strftime("%m-%d") == "12-24", 2.5, factor), axis=0)
    table.loc[is_holiday, "S0"] = 0
    return table


def test_a_holiday_and_its_eve_are_learnt_by_name_and_by_site():
    found = means(with_holidays(sales("2025-12-21")), country="DE-BY")
    assert found.iloc[:, 1:].mean(axis=1).tolist() == pytest.approx([100, 100, 250, 50, 50, 100, 100], rel=0.12)
    assert found["S0"]["2025-12-25"] < 5 < 200 < found["S0"]["2025-12-24"]


def test_a_holiday_that_was_never_seen_is_like_the_others():
    found = means(with_holidays(sales("2025-09-30", days=180)), country="de-by").iloc[:, 1:].mean(axis=1)
    assert found["2025-10-01":"2025-10-04"].tolist() == pytest.approx([100, 150, 50, 100], rel=0.15)


def test_holidays_that_do_nothing_change_next_to_nothing():
    history = sales("2025-12-21")
    assert means(history, country="DE-BY").to_numpy() == pytest.approx(means(history).to_numpy(), rel=0.06)


def test_the_first_holiday_of_all_gets_a_warning():
    with pytest.warns(UserWarning, match="2025-10-03 is German Unity Day"):
        means(sales("2025-09-30", days=40), country="DE")


def test_events_are_learnt_or_given():
    history, fairs = sales("2025-06-30", days=200), ["2025-02-05", "2025-03-20", "2025-05-02"]
    history.loc[fairs, ["S0", "S1"]] *= 3
    rows = [{"date": day, "name": "fair", "site": site} for day in [*fairs, "2025-07-02"] for site in ("S0", "S1")]
    rows += [{"date": "2025-07-04", "until": "2025-07-05", "name": "road works", "factor": 0.2}]
    found = means(history, events=pd.DataFrame(rows))
    assert found["S1"].tolist() == pytest.approx([100, 300, 100, 20, 20, 100, 100], rel=0.15)
    assert found["S2"].tolist() == pytest.approx([100, 100, 100, 20, 20, 100, 100], rel=0.1)


def test_a_past_event_with_a_factor_does_not_lift_the_level():
    history = sales("2025-06-30", days=100)
    history["2025-06-17":] *= 2
    event = pd.DataFrame([{"date": "2025-06-17", "until": "2025-06-30", "name": "offer", "factor": 2}])
    assert means(history, events=event).mean(axis=None) == pytest.approx(100, rel=0.04)


def test_an_event_counts_without_a_history_and_outlasts_saving(tmp_path):
    event = pd.DataFrame([{"date": "2026-03-03", "name": "match", "site": "B", "factor": 3}])
    two_shops(history=None, replay_from=None, today="2026-03-02", mean=10, events=event).save(tmp_path / "saved.json")
    assert forecast(irplab.load("daily", tmp_path / "saved.json"), days=3).mean.ravel() == pytest.approx(
        [10] * 4 + [30, 10]
    )


def test_an_event_without_an_example_gets_a_warning():
    assert "no earlier day of 'fair'" in str(
        two_shops(events=pd.DataFrame([{"date": "2026-03-03", "name": "fair"}])).warnings
    )


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"country": "Germany"}, "ISO 3166"),
        ({"country": "DE-XX"}, "Unknown region"),
        ({"closed_days": "holidays"}, "country=VALUE"),
        ({"events": pd.DataFrame([{"date": "soon", "name": "fair"}])}, "not a date"),
        ({"events": pd.DataFrame([{"date": "2026-03-03", "name": "fair", "site": "Z"}])}, "Unknown site"),
        ({"events": pd.DataFrame([{"date": "2026-03-03", "until": "2026-03-01", "name": "fair"}])}, "until is before"),
    ],
)
def test_a_calendar_that_cannot_be_meant(settings, words):
    with pytest.raises(irplab.InputError, match=words):
        two_shops(**settings)


def test_holidays_among_the_closed_days():
    closed = {"closed_days": ["", "Sun holidays", ""], "stock": [None, 15, 60]}
    problem = two_shops(
        history=None, replay_from=None, today="2025-12-24", mean=10, std=0, country="NL", cells=closed, periods=3
    )
    assert problem.is_open(1, 6)[1:].tolist() == [[True, False, False, True, False, True], [True] * 6]
    assert problem.replace(closed_days="holidays").closed_dates[date(2026, 4, 27)].all()
    assert solve(problem).details["figures"]["fill_rate"] == 1


@pytest.mark.parametrize("last", ["2025-03-15", "2025-10-15"])
@pytest.mark.parametrize("every", [1, 21])
def test_heating_oil_follows_its_season(last, every):
    def cold(dates):
        return 1.1 + np.cos(2 * np.pi * (dates.day_of_year.to_numpy() - 15) / 365)

    use = (table := sales(last)).mul(cold(table.index), axis=0)
    if every > 1:  # each site on days of its own
        loads = [use[site].rolling(every).sum().shift()[-1 - 2 * place :: -every] for place, site in enumerate(use)]
        use = pd.concat(loads, axis=1, sort=True)
    found = irplab.forecast(use, days=28, history_kind="sales" if every == 1 else "deliveries")
    assert found["mean"].mean() == pytest.approx(100 * cold(pd.DatetimeIndex(found["date"])).mean(), rel=0.07)


def test_a_trend_is_followed_and_noise_is_not():
    history = sales("2025-06-30", days=200)
    assert means(history, days=14).to_numpy() == pytest.approx(100, rel=0.08)
    growing = means(history.mul(np.exp(0.006 * np.arange(-200, 0)), axis=0), days=14)
    # The trend is damped, and shares its weight with flat levels, so the forecast falls a little short.
    assert growing.mean(axis=None) == pytest.approx(100 * np.exp(0.006 * 6.5), rel=0.05)
    assert (growing[7:].sum() > 1.005 * growing[:7].sum()).all()


def spells(days, sites, seed=0):
    """Demand with good and bad spells that no forecast can foresee."""
    rng, mood = np.random.default_rng(seed), np.zeros((days, sites))
    for day in range(1, days):
        mood[day] = 0.7 * mood[day - 1] + rng.normal(0, 0.15, sites)
    return sales("2025-06-30", days, sites, spread=0.05, seed=seed) * np.exp(mood)


def test_sums_are_as_uncertain_as_their_past_errors():
    history = spells(300, 300)
    week = irplab.forecast(history[:-7], total=True, history_kind="sales").groupby("site", sort=False).last()
    came = history[-7:].sum()
    assert (came > week["q95"]).mean() == pytest.approx(0.05, abs=0.035)
    assert week["std"].mean() == pytest.approx((came - week["mean"]).std(), rel=0.15)


def test_independent_days_stay_so():
    totals = irplab.forecast(sales("2025-06-30", 300), total=True, history_kind="sales").groupby("date")["std"].mean()
    assert totals.iloc[-1] == pytest.approx(15 * np.sqrt(7), rel=0.15)


def test_the_risk_the_simulation_and_the_dynamic_program_agree_with_a_normal_sum():
    days = np.arange(6)
    covariance = 100 * np.where(days == days[:, None], 1, 0.6 * PERSISTENCE ** abs(days - days[:, None]))
    expected = Forecast.from_moments(np.full((1, 6), 1000.0), np.full((1, 6), 10.0))._replace(
        correlation=np.array([0.6])
    )
    *_, totals = expected.totals(4000)
    rng, problem = np.random.default_rng(0), two_shops(history=None, replay_from=None, mean=1.5)
    drawn = [draw(problem, expected, rng).sum() for _ in range(2000)]
    spreads = totals.std(), np.std(drawn), np.sqrt((expected.as_independent().std ** 2).sum())
    assert spreads == pytest.approx([np.sqrt(covariance.sum())] * 3, rel=0.05)
    assert np.quantile(totals, 0.95) == pytest.approx(stats.norm.ppf(0.95, 6000, np.sqrt(covariance.sum())), abs=5)
