"""The figures of the daily model."""

from collections.abc import Sequence
from datetime import timedelta

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import MO, DateFormatter, WeekdayLocator
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from irplab.core.errors import InputError, unknown
from irplab.core.result import Result
from irplab.core.weekdays import WEEKDAYS
from irplab.forecasting.backtest import backtest
from irplab.models.daily.demand import forecast
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.tables import driven
from irplab.report.figures import (
    BLACK,
    BLUE,
    GREY,
    ORANGE,
    RED,
    SKY,
    colour,
    draw_route,
    draw_sites,
    literal,
    new_figure,
    new_panels,
    site_names,
)
from irplab.report.history_figure import history_figure
from irplab.report.site_maps import cost_map

LEAST_DAYS_TO_TEST = 42
_DASHES = ("-", "--", ":", "-.")


def routes(result: Result) -> Figure:
    """Today's, or those of the first week of a replay."""
    problem, by_day = result.problem_as(DailyProblem), driven(result)
    if "replay" in result.details:
        days = min(result.details["periods"], 8)
        figure, panels = new_panels(days, 4, (2.6, 2.7), "days")
        for day, axes in enumerate(panels):
            points = draw_sites(axes, problem, False)
            for route in by_day.get(day + 1, []):
                for trip in route.trips:
                    draw_route(axes, problem, points, trip.path(route.vehicle_type.depot), colour(route.vehicle))
            axes.set(xlabel="", ylabel="", xticks=[], yticks=[])
            axes.set_title(problem.day_name(day + 1), fontsize=10)
        figure.supxlabel(
            f"The first {days} of {result.details['periods']} days; a colour for each vehicle", fontsize=10
        )
        return figure
    figure, axes = new_figure(size=(8, 6.5))
    points, vehicles = draw_sites(axes, problem), by_day.get(1, [])
    for number, route in enumerate(vehicles):
        for place, trip in enumerate(route.trips):
            label = f"vehicle {route.vehicle + 1}" + (f", route {place + 1}" if len(route.trips) > 1 else "")
            path = trip.path(route.vehicle_type.depot)
            draw_route(axes, problem, points, path, colour(number), _DASHES[place % len(_DASHES)], label)
    crowded = len(problem.sites) > 100  # then no mark may lie over the routes
    if soon := [problem.sites.index[row["site"]] for row in result.details["today"]["others"] if row["due"] in (1, 2)]:
        axes.plot(
            *points[soon].T,
            "o",
            color=ORANGE,
            markeredgecolor=BLACK,
            zorder=1.5 if crowded else 4,
            ms=4 if crowded else 6,
            label="waits, but due by tomorrow",
        )
    if 0 < sum(len(route.trips) for route in vehicles) + bool(soon) <= 16:
        figure.legend(loc="outside lower center", ncols=3, frameon=False)
    axes.set_title(f"Routes of {problem.day_name(1)}" if vehicles else f"No vehicle drives on {problem.day_name(1)}")
    return figure


def forecast_figure(problem: DailyProblem, sites: Sequence[str] | None = None, days: int = 14) -> Figure:
    """Draw the last four weeks of demand, and the forecast. In a replay, also the demand that came.

    Parameters
    ----------
    problem
        Of the daily model.
    sites
        Their names. By default, the first six.
    days
        How many to forecast.
    """
    tanks, expected = problem.tanks, forecast(problem, 1, days)
    for name in (name for name in sites or () if name not in problem.sites.index):
        raise InputError(unknown("site", name, problem.sites.names))
    chosen = [tank for tank in tanks.customers if sites is None or tanks.keys[tank][0] in sites]
    figure, panels = new_panels(len(chosen), 2, (5, 2.1) if len(chosen) > 1 else (8, 3), "tanks", most=6)
    dated = problem.has_dates
    ahead = pd.date_range(problem.start, periods=days) if dated else np.arange(1, days + 1)
    bands = [(expected.quantile(low), expected.quantile(1 - low)) for low in (0.025, 0.25)]
    names, shown = site_names(problem), problem.start - timedelta(28)
    for tank, axes in zip(chosen, panels, strict=False):
        for (low, high), label, alpha in zip(bands, ("95% of days", "50% of days"), (0.3, 0.8), strict=True):
            axes.fill_between(ahead, low[tank], high[tank], color=SKY, alpha=alpha, linewidth=0, label=label)
        axes.plot(ahead, expected.mean[tank], color=BLUE, label="forecast mean")
        if problem.history:
            seen = problem.history.between(shown, problem.date_of(days + 1)).rows([tanks.keys[tank]]).to_frame()
            axes.plot(seen[:28], ".-", color=GREY, linewidth=0.8, label="known")
            if problem.replay_from:
                axes.plot(seen[28:], ".", color=BLACK, label="came later")
        product = tanks.keys[tank][1]
        axes.set_title(literal(names[tanks.site[tank]] + (f", {product}" if product else "")), loc="left", fontsize=10)
        axes.set_ylim(bottom=0)
        if dated:
            _mondays(axes, 28 + days)
    figure.supylabel("demand per day", fontsize=10)
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=5, frameon=False)
    return figure


def calibration_figure(problem: DailyProblem, days: int = 56) -> Figure:
    """Draw how often a stock that should be enough for a day was so, by our forecast and by the papers' normal demand.

    Parameters
    ----------
    problem
        Of the daily model, with a history of six weeks or more.
    days
        How many of the last known days are each forecast from those before. At most half of all are.
    """
    if (known := days_to_test(problem)) < LEAST_DAYS_TO_TEST:
        raise InputError(
            f"Testing the forecast takes {LEAST_DAYS_TO_TEST} days with figures of their own, not {known}."
        )
    history = problem.history_before(1).rows(problem.tanks.keys[problem.tanks.depots :][:200])
    table = backtest(history, min(days, known // 2), calendar=problem.calendar, forecaster=problem.forecaster)
    figure, (by_level, by_weekday) = new_figure(1, 2, size=(10, 3.8))
    by_level.plot([0.5, 1], [0.5, 1], "--", color=GREY, linewidth=1, label="as promised")
    by_weekday.axhline(0.05, linestyle="--", color=GREY, linewidth=1)
    for name, label, shade, shift in [
        ("ours", "your forecaster" if problem.forecaster else "our forecast", BLUE, -0.2),
        ("normal", "one normal for all days", RED, 0.2),
    ]:
        own = table[table["forecast"] == name]
        by_level.plot(own.groupby("level")["enough"].mean(), "o-", color=shade, label=label)
        own = own[own["level"] == 0.95]
        short = 1 - own.groupby(own["date"].dt.day_of_week)["enough"].mean()
        by_weekday.bar(short.index + shift, short, 0.4, color=shade)
    by_level.set(xlabel="promised chance that the stock is enough", ylabel="share of days on which it was")
    by_weekday.set(ylabel="share of days with too little", xlabel="with the stock that should be enough on 95% of days")
    by_weekday.set_xticks(range(7), WEEKDAYS)
    for axis in (by_level.xaxis, by_level.yaxis, by_weekday.yaxis):
        axis.set_major_formatter(PercentFormatter(1, decimals=0))
    by_level.legend(frameon=False)
    figure.suptitle(f"The last {table['date'].nunique()} known days, each forecast from those before it", fontsize=10)
    return figure


def days_to_test(problem: DailyProblem) -> int:
    return int((problem.history_before(1).lengths[problem.tanks.depots :] == 1).any(axis=0).sum())


def replay(result: Result) -> Figure:
    if "replay" not in result.details:
        raise InputError("This result is no replay. Set replay_from to a day of the history.")
    days = pd.DataFrame(result.details["replay"]["days"])
    dates = pd.to_datetime(days["date"])
    figure, (goods, stock, cost) = new_figure(3, 1, size=(9, 6), sharex=True)
    moved = "collected" if result.problem_as(DailyProblem).collection else "delivered"
    goods.bar(dates, days["delivered"], color=SKY, label=moved)
    goods.plot(dates, days["demand"], ".-", color=BLACK, linewidth=1, label="demand")
    goods.bar(dates, days["lost"], color=RED, label="lost")
    goods.legend(frameon=False, ncols=3, loc="lower left", bbox_to_anchor=(0, 1))
    stock.plot(dates, days["closing_stock"], ".-", color=BLUE)
    cost.bar(dates, days["cost"], color=GREY)
    for axes, label in [(goods, "quantity per day"), (stock, "closing stock of all sites"), (cost, "cost per day")]:
        axes.set_ylabel(label)
        axes.set_ylim(bottom=0)
    _mondays(cost, len(days))
    return figure


def _mondays(axes: Axes, days: int) -> None:
    axes.xaxis.set_major_locator(WeekdayLocator(MO, interval=1 + days // 64) if days > 7 else WeekdayLocator(range(7)))
    axes.xaxis.set_major_formatter(DateFormatter("%d %b"))


FIGURES = {
    "routes": routes,
    "forecast": lambda result: forecast_figure(result.problem_as(DailyProblem)),
    "calibration": lambda result: calibration_figure(result.problem_as(DailyProblem)),
    "replay": replay,
    "costs": cost_map,
    "history": lambda result: history_figure(result.problem),
}
