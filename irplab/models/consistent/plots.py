"""Figures of a consistent or continuous result. Stocks are those under mean demand."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, MultipleLocator

from irplab.core.result import Result
from irplab.models.consistent.evaluate import replay
from irplab.models.consistent.plan import Visit, read_plan, visits_by_site
from irplab.models.consistent.problem import ConsistentProblem
from irplab.models.consistent.rules import when
from irplab.report import figures
from irplab.report.figures import BLUE, GREEN, GREY, ORANGE, RED, colour, literal, new_figure, new_panels, site_names
from irplab.report.search_plots import search

__all__ = ["arrivals", "routes", "search", "stocks"]
MOST_ROWS = 50


def stocks(result: Result) -> Figure:
    """Each customer's stock through the horizon, with its windows and arrivals."""
    problem = result.problem_as(ConsistentProblem)
    visits, count = visits_by_site(read_plan(problem, result.plan)), len(problem.sites.customers)
    figure, panels = new_panels(count, 3 if count > 4 else 2, (3.4, 1.9) if count > 1 else (8, 2.8), "customers")
    for site, axes in enumerate(panels, 1):
        draw_stock(axes, problem, site, visits[site])
    figure.supxlabel("period (green: window; dot: delivery; red: out of stock; dashed: capacity)", fontsize=10)
    figure.supylabel("stock under mean demand" if problem.random_demand else "stock (quantity)", fontsize=10)
    return figure


def draw_stock(axes: Axes, problem: ConsistentProblem, site: int, visits: list[Visit]) -> None:
    def position(slot: int | np.ndarray, time: Any) -> Any:
        return 0.5 + slot // problem.subperiods + time / problem.period_length

    shelf, full = replay(problem, site, visits), problem.storage[site]
    clock, stock = np.array(shelf.curve).T
    clock = position(0, clock)
    for slot, (opens, closes) in enumerate(problem.windows[:, site].T):
        if opens <= closes:
            axes.axvspan(position(slot, opens), position(slot, closes), color=GREEN, alpha=0.15, linewidth=0)
    axes.plot(clock, stock, color=BLUE)
    empty = (stock[:-1] == 0) & (stock[1:] == 0) & (np.diff(clock) > 1e-6)
    axes.hlines(0 * clock[:-1][empty], clock[:-1][empty], clock[1:][empty], color=RED, linewidth=4, zorder=3)
    axes.plot([position(v.slot, v.arrival) for v in visits], shelf.filled, "o", color=ORANGE, markersize=5)
    axes.axhline(full, color=GREY, linestyle="--", linewidth=1)
    axes.set(xlim=(0.5, problem.periods + 0.5), ylim=(-0.05 * (full or 1), 1.1 * max(stock.max(), full or 1)))
    axes.set_title(literal(site_names(problem)[site]), loc="left", fontsize=10)
    axes.xaxis.set_major_locator(MaxNLocator(8, integer=True, min_n_ticks=1))


def routes(result: Result) -> Figure:
    """A map for each subperiod."""
    problem = result.problem_as(ConsistentProblem)
    figure, panels = new_panels(problem.slots, 4 if problem.slots % 3 else 3, (3, 3), "subperiods")
    driven = read_plan(problem, result.plan)
    for slot, axes in enumerate(panels):
        points = figures.draw_sites(axes, problem, names=len(problem.sites) <= 12)
        for route in (route for route in driven if route.slot == slot):
            figures.draw_tour(axes, points[[0, *route.tour, 0]], colour(route.vehicle))
        axes.set(xlabel="", ylabel="", xticks=[], yticks=[])
        axes.set_title(when(problem, slot), loc="left", fontsize=10)
    return figure


def arrivals(result: Result) -> Figure:
    """A row for each customer, with all periods on one clock."""
    problem = result.problem_as(ConsistentProblem)
    visits, sites = visits_by_site(read_plan(problem, result.plan)), problem.sites.customers[:MOST_ROWS]
    figure, axes = new_figure(size=(9, 1.4 + 0.28 * len(sites)))
    for site in sites:
        for opens, closes in {tuple(window) for window in problem.windows[:, site].T if window[0] <= window[1]}:
            axes.barh(site, closes - opens, 0.8, opens, color=GREEN, alpha=0.15)
        for subperiod in range(problem.subperiods):
            times = [visit.arrival for visit in visits[site] if visit.slot % problem.subperiods == subperiod]
            axes.plot(sorted(times), [site] * len(times), color=RED, linewidth=2)
            axes.plot(times, [site] * len(times), "o", color=BLUE, markersize=5)
    axes.fill([], [], color=GREEN, alpha=0.15, label="window")
    axes.plot([], [], "o", color=BLUE, markersize=5, label="arrival")
    axes.plot([], [], color=RED, linewidth=2, label="spread")
    axes.set_yticks(sites, [literal(site_names(problem)[site], 20) for site in sites])
    axes.set(xlabel="time from the start of the period", ylim=(len(sites) + 0.6, 0.4))
    axes.use_sticky_edges = False
    if problem.in_minutes:
        axes.xaxis.set_major_locator(MultipleLocator(120))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda time, _: problem.clock(time)))
    axes.legend(ncols=3, frameon=False, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
    axes.set_title("Arrivals" + f" at the first {MOST_ROWS} customers" * (sites != problem.sites.customers), loc="left")
    return figure


FIGURES: dict[str, Callable[[Result], Figure]] = {
    "stocks": stocks,
    "routes": routes,
    "arrivals": arrivals,
    "search": search,
}
