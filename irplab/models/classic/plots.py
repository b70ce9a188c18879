"""Figures of a classic result."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from irplab.core.inputs import Parameter
from irplab.core.result import Result
from irplab.core.text import amount
from irplab.models.classic.evaluate import replay
from irplab.models.classic.plan import read_plan
from irplab.models.classic.problem import ClassicProblem
from irplab.report.figures import BLACK, BLUE, GREY, ORANGE, RED, literal, new_figure, new_panels, site_names
from irplab.report.search_plots import search
from irplab.routing.drawing import draw_small_map

__all__ = ["period", "routes", "search", "stocks"]


def routes(result: Result) -> Figure:
    """Draw a map for each period."""
    problem = result.problem_as(ClassicProblem)
    figure, panels = new_panels(problem.periods, 3, (3.4, 3.3), "periods")
    for number, axes in enumerate(panels, 1):
        draw_routes(axes, result, number, names=len(problem.sites) <= 16)
    return figure


def stocks(result: Result) -> Figure:
    """Draw each site's stock: up at a delivery, and down through the period."""
    problem = result.problem_as(ClassicProblem)
    levels = replay(problem, read_plan(problem, result.plan))
    first = int(problem.depot_has_enough)
    figure, panels = new_panels(len(problem.sites) - first, 4, (2.5, 1.9), "sites", most=16)
    times = (np.arange(problem.periods)[:, None] + [0.5, 0.5, 1.5]).ravel()
    for site, axes in enumerate(panels, first):
        axes.plot(times, np.column_stack([level[:, site] for level in levels]).ravel(), color=BLUE if site else BLACK)
        if site:
            axes.axhline(problem.highest[site], color=GREY, linestyle="--", linewidth=1)
        axes.axhline(problem.lowest[site], color=RED, linestyle=":", linewidth=1)
        axes.set_title(literal(site_names(problem)[site]), loc="left", fontsize=10)
        axes.xaxis.set_major_locator(MaxNLocator(7, integer=True, min_n_ticks=1))
    figure.supxlabel("period (dashed: capacity; dotted: minimum)", fontsize=10)
    figure.supylabel("stock (quantity)", fontsize=10)
    return figure


def period(result: Result, number: int) -> Figure:
    """Draw one period's routes beside the customers' stocks.

    Parameters
    ----------
    result
        Of the classic model.
    number
        The period, counted from 1.
    """
    problem = result.problem_as(ClassicProblem)
    number = Parameter("period", 1, "", "integer", low=1, high=problem.periods).check(number)
    figure, (left, right) = new_figure(1, 2, size=(10, 4.4), layout=None)  # quick, for a slider
    figure.subplots_adjust(0.02, 0.25, 0.99, 0.91, 0.22)
    draw_routes(left, result, number)
    opening, delivered, closing = (level[number - 1, 1:] for level in replay(problem, read_plan(problem, result.plan)))
    places = np.arange(len(opening))
    right.bar(places, problem.highest[1:], fill=False, edgecolor=GREY, label="capacity")
    right.bar(places, opening, color=BLUE, label="opening")
    right.bar(places, delivered - opening, bottom=opening, color=ORANGE, label="delivery")
    right.plot(places, closing, "_", color=BLACK, markersize=12, markeredgewidth=2, label="closing", clip_on=False)
    if len(places) <= 30:
        right.set_xticks(places, [literal(name, 12) for name in site_names(problem)[1:]], rotation=90)
    right.set_ylabel("stock (quantity)")
    right.legend(ncols=4, frameon=False, fontsize=9, loc="lower left", bbox_to_anchor=(0, 1), columnspacing=1)
    return figure


def draw_routes(axes: Axes, result: Result, number: int, names: bool = True) -> None:
    problem = result.problem_as(ClassicProblem)
    driven = [route for route in read_plan(problem, result.plan) if route.slot == number - 1]
    draw_small_map(axes, problem, driven, names)
    loads = " + ".join(amount(route.load) for route in driven) if len(driven) <= 4 else f"on {len(driven)} routes"
    axes.set_title(f"Period {number}: {f'delivers {loads}' if driven else 'no route'}", loc="left", fontsize=10)


FIGURES: dict[str, Callable[[Result], Figure]] = {"routes": routes, "stocks": stocks, "search": search}
