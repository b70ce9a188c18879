"""The forecast, on demand whose truth is known and on the bakery's."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from daily_cases import START, history, two_shops
from scipy import stats

import irplab
from irplab.core.history import History
from irplab.forecasting.backtest import backtest
from irplab.forecasting.distribution import Forecast
from irplab.forecasting.fit import fit
from irplab.models.daily.demand import forecast

WEEK = np.array([0.8, 0.7, 0.9, 1.0, 1.2, 1.8, 0.6])
MONDAY = date(2025, 1, 6)


def of(use):
    return History.of("made up", MONDAY, [(str(row), None) for row in range(len(use))], np.array(use, float))


def sales(sites, weeks, seed=0, spread=0.4):
    return 50 * np.tile(WEEK, weeks) * np.random.default_rng(seed).gamma(1 / spread**2, spread**2, (sites, 7 * weeks))


@pytest.mark.parametrize("spread", [0, 0.1, 0.5, 1.5])
def test_mean_and_std_give_a_gamma(spread):
    found = Forecast.from_moments(np.array([[40.0]]), np.array([[40 * spread]]))
    assert (found.mean[0, 0], found.std[0, 0]) == pytest.approx((40, 40 * spread), rel=0.03)
    right = stats.gamma.ppf(0.95, 1 / spread**2, scale=40 * spread**2) if spread else 40
    assert found.quantile(0.95)[0, 0] == pytest.approx(right, rel=0.02)


def test_short_histories_borrow_their_week_from_each_other():
    use = sales(40, 3)
    own = use.reshape(40, 3, 7).mean(axis=1) / use.mean(axis=1, keepdims=True)
    assert np.abs(fit(of(use)).factors[:, :7] - WEEK).mean() < np.abs(own - WEEK).mean() / 3


def test_a_site_that_differs_keeps_its_own_week():
    use = sales(30, 20, spread=0.2)
    use[0] = use[0][::-1]
    assert fit(of(use)).factors[0, :7] == pytest.approx(WEEK[::-1], abs=0.15)


def test_noise_is_no_week_and_no_trend():
    found = fit(of(np.random.default_rng(1).normal(50, 10, (20, 56))))
    assert np.abs(found.factors - 1).max() < 0.05 and np.std(found.level.value) < 2 * 10 / np.sqrt(56)


def test_the_level_follows_a_change():
    use = sales(5, 20, spread=0.15)
    use[0, -21:] *= 2
    assert fit(of(use)).level.value[:, 0] == pytest.approx([100, 50, 50, 50, 50], rel=0.12)


def test_zeros_and_closed_days():
    use = sales(2, 30) * (np.random.default_rng(2).random((2, 210)) > [[0.3], [0]])
    use[1, 6::7] = 0
    week = fit(of(use)).forecast(MONDAY, 7)
    assert week.chance[0].mean() == pytest.approx(0.7, abs=0.08) and (week.quantile(0.1)[0] == 0).all()
    assert week.chance[1] == pytest.approx([1] * 6 + [0], abs=1e-3) and week.mean[1, 6] == 0


def test_later_days_come_as_promised():
    table = backtest(of(sales(60, 20, spread=0.7)), days=28)
    covered = table[table["forecast"] == "ours"].groupby("level")["enough"].mean()
    luck = 3 * np.sqrt(covered.index * (1 - covered.index) / (60 * 28))
    assert (abs(covered - covered.index) < luck).all()


def test_on_the_bakerys_weekends_the_normal_misleads():
    table = backtest(irplab.load("daily", "bakery").history, days=56, levels=[0.95])
    weekend = table[table["date"].dt.day_of_week >= 5].groupby("forecast")["enough"].mean()
    assert table[table["forecast"] == "ours"]["enough"].mean() == pytest.approx(0.95, abs=0.025)
    assert weekend["normal"] < 0.85 < 0.9 < weekend["ours"]


def test_deliveries_show_a_days_spread():
    use = np.random.default_rng(3).normal(100, 30, 364)
    loads = history({"A": np.append(1, use.reshape(-1, 4).sum(axis=1)).repeat(4)}, past=368)[::4]
    problem = two_shops(history=loads, history_kind="deliveries", replay_from=None, capacity=900)
    expected = forecast(problem)
    assert (expected.mean[0].mean(), expected.std[0].mean()) == pytest.approx((100, 30), rel=0.2)
    assert expected.mean[0].mean() == pytest.approx(100, rel=0.04)


def test_ones_own_forecast_goes_first():
    own = pd.DataFrame({"site": ["A", "A", "B"], "period": [1, 3, 2], "mean": [30, 0, 5], "std": [6, None, None]})
    expected = forecast(two_shops(demand=own), days=4)
    assert expected.mean == pytest.approx(np.array([[30, 10, 0, 10], [20, 5, 20, 20]]))
    assert expected.std[0, 0] == pytest.approx(6, rel=0.02)


def test_a_mean_stands_until_a_week_is_known():
    problem = two_shops(
        history=history({"A": [10] * 12, "B": [20] * 12}, START, past=3), cells={"mean": [None, 33, None]}
    )
    assert forecast(problem).mean[:, 0] == pytest.approx([33, 20])
    assert forecast(problem, period=5).mean[:, 0] == pytest.approx([10, 20])


@pytest.mark.parametrize("title", ["date", "period"])
def test_ones_own_forecast_may_go_by_date(title):
    problem = two_shops(demand=pd.DataFrame({"site": "A", title: ["2026-03-01", "2026-03-03"], "mean": [99, 30]}))
    assert forecast(problem, days=3).mean[0] == pytest.approx([10, 30, 10])
    assert forecast(problem.replace(replay_from="2026-03-03"), days=2).mean[0] == pytest.approx([30, 10])
