"""Figures of an intraday result. They show what its policy does if demand is at its mean."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from irplab.core.result import Result
from irplab.models.intraday.evaluate import Week, simulate
from irplab.models.intraday.policy import Timetable
from irplab.models.intraday.problem import IntradayProblem
from irplab.report.figures import BLUE, GREEN, ORANGE, RED, literal, new_figure, new_panels, site_names
from irplab.routing.drawing import draw_small_map, frame_stock, stock_panels


def _expected(result: Result) -> tuple[IntradayProblem, Week]:
    problem = result.problem_as(IntradayProblem)
    return problem, simulate(Timetable(problem, result.details), problem.demand)


def routes(result: Result) -> Figure:
    problem, week = _expected(result)
    figure, panels = new_panels(problem.periods, 4 if problem.periods % 3 else 3, (3, 3), "periods")
    for period, axes in enumerate(panels):
        draw_small_map(axes, problem, week.decisions[period], names=len(problem.sites) <= 13)
        axes.set_title(f"Period {period + 1}" + ", under mean demand" * (period > 0), loc="left", fontsize=10)
    return figure


def stocks(result: Result) -> Figure:
    problem, week = _expected(result)
    return stock_panels(problem, lambda axes, site: draw_stock(axes, problem, week, site), "lost sales")


def draw_stock(axes: Axes, problem: IntradayProblem, week: Week, site: int) -> None:
    edges = 0.5 + np.arange(problem.slots + 1) / problem.subperiods
    filled = np.append(problem.opening[site], week.stocks[site, :-1]) + week.delivered[site]
    for period, (opens, closes) in enumerate((problem.hours[:, :, site].T - problem.origin) / problem.period_length):
        if opens <= closes:
            axes.axvspan(period + 0.5 + opens, period + 0.5 + closes, color=GREEN, alpha=0.15, linewidth=0)
    axes.plot(edges.repeat(2)[:-1], [problem.opening[site], *np.column_stack([filled, week.stocks[site]]).flat])
    served, short = week.delivered[site] > 0, week.lost[site] > 1e-9 * problem.demand[site].max()
    axes.plot(edges[:-1][served], filled[served], "o", color=ORANGE, markersize=5)
    axes.hlines(np.zeros(short.sum()), edges[:-1][short], edges[1:][short], color=RED, linewidth=4, zorder=3)
    frame_stock(axes, problem, site, filled.max())


def demand(result: Result) -> Figure:
    return demand_figure(result.problem_as(IntradayProblem))


def demand_figure(problem: IntradayProblem) -> Figure:
    """Draw each customer's demand through an average day, with its window.

    Parameters
    ----------
    problem
        Of the intraday model.
    """
    figure, panels = new_panels(len(problem.sites.customers), 4, (2.5, 1.6), "customers")
    edges, per_unit = (
        problem.origin + np.arange(problem.subperiods + 1) * problem.slot_length,
        1 + 59 * problem.in_minutes,
    )
    for site, axes in enumerate(panels, 1):
        mean, std = (problem.by_day(values[site]).mean(axis=0) for values in (problem.demand, problem.deviation))
        axes.bar((edges[1:] + edges[:-1]) / 2 / per_unit, mean, 0.9 * problem.slot_length / per_unit, yerr=std)
        if (window := problem.hours[:, 0, site] / per_unit)[0] <= window[1]:
            axes.axvspan(*window, color=GREEN, alpha=0.15, linewidth=0, zorder=0)
        axes.set_xticks(edges[:: 1 + problem.subperiods // 7] / per_unit)
        axes.set_title(literal(site_names(problem)[site]), loc="left", fontsize=10)
    figure.supxlabel(f"{'hour' if problem.in_minutes else 'time'} (green: window in period 1)", fontsize=10)
    figure.supylabel("demand: mean ± std", fontsize=10)
    return figure


def day_figure(problem: IntradayProblem, week: Week, period: int) -> Figure:
    """Draw one day of a simulated week: its routes, and what they do to the stocks.

    Parameters
    ----------
    problem
        Of the intraday model.
    week
        From `simulate`.
    period
        The day, counted from 1.
    """
    figure, (left, right) = new_figure(1, 2, size=(9.5, 3.8), layout=None, width_ratios=[2, 3])
    figure.subplots_adjust(0.02, 0.25, 0.99, 0.9, 0.2)
    draw_small_map(left, problem, week.decisions[period - 1], names=len(problem.sites) <= 13)
    morning = np.column_stack([problem.opening, week.stocks])[1:, (period - 1) * problem.subperiods]
    delivered, lost = (problem.by_day(values)[1:, period - 1].sum(axis=1) for values in (week.delivered, week.lost))
    names = [literal(name, 12) for name in site_names(problem)[1:]]
    right.bar(names, morning, color=BLUE, label="morning stock")
    right.bar(names, delivered, bottom=morning, color=ORANGE, label="delivered")
    right.bar(names, -lost, color=RED, label="lost")
    right.set(ylabel="quantity", ylim=np.array([-0.15, 1.2]) * problem.storage.max())
    right.tick_params("x", rotation=60, labelsize=8)
    right.legend(ncols=3, frameon=False, loc="lower left", bbox_to_anchor=(0, 0.97))
    left.set_title(f"Period {period}", loc="left")
    return figure


FIGURES: dict[str, Callable[[Result], Figure]] = {"routes": routes, "stocks": stocks, "demand": demand}
