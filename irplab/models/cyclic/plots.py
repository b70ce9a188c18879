"""Figures of a cyclic result. A cluster has the same colour in each."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from irplab.core.errors import InputError
from irplab.core.inputs import Document
from irplab.core.result import Result
from irplab.models.cyclic.evaluate import trips
from irplab.models.cyclic.plan import read_plan
from irplab.models.cyclic.problem import CyclicProblem, cyclic_problem
from irplab.report.figures import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    RED,
    colour,
    draw_route,
    draw_sites,
    literal,
    new_figure,
    site_names,
)

_LEGEND: Document = {"loc": "outside right upper", "frameon": False, "fontsize": 9}


def routes(result: Result) -> Figure:
    problem = cyclic_problem(result)
    figure, axes = new_figure(size=(9, 6))
    points = draw_sites(axes, problem)
    clusters = read_plan(problem, result.plan)
    for number, (tour, days) in enumerate(clusters):
        if not days:
            continue
        when = "daily" if len(days) == problem.cycle_length else " ".join(map(problem.day_name, days))
        dashes = ("-", "--", ":")[number // 8 % 3]
        draw_route(axes, problem, points, [0, *tour, 0], colour(number), dashes, f"{number + 1}: {literal(when)}")
    if 0 < len(axes.get_legend_handles_labels()[0]) <= 24:
        figure.legend(title="cluster and days", **_LEGEND)
    axes.set_title("Routes", loc="left")
    return figure


def calendar(result: Result) -> Figure:
    figure, axes = new_figure(size=(9, 4))
    draw_calendar(axes, result)
    return figure


def draw_calendar(axes: Axes, result: Result) -> None:
    """Draw each day's expected loads, stacked, against the mean supply.

    Parameters
    ----------
    axes
        Where to draw.
    result
        Of the cyclic model.
    """
    problem = cyclic_problem(result)
    clusters = read_plan(problem, result.plan)
    stacked = np.zeros(problem.cycle_length + 1)
    for number, cluster in enumerate(clusters):
        its_trips = trips(problem, cluster)
        days, loads = [trip.day for trip in its_trips], np.array([trip.load.mean for trip in its_trips])
        bars = axes.bar(days, loads, bottom=stacked[days], color=colour(number), edgecolor="white", linewidth=0.5)
        if len(clusters) <= 12:
            readable = loads > 0.07 * problem.demand.mean.sum()
            axes.bar_label(
                bars, [str(number + 1) * int(ok) for ok in readable], label_type="center", color="white", weight="bold"
            )
        stacked[days] += loads
    if not problem.depot_has_enough:
        axes.axhline(problem.supply.mean, color=BLACK, linestyle="--", linewidth=1, label="mean supply")
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), frameon=False, borderaxespad=0)
    axes.set(ylabel="expected load (quantity)", ylim=(None, 1.06 * max(stacked.max(), problem.supply.mean) or 1))
    axes.set_title("Loads by day and cluster", loc="left")
    _day_axis(axes, problem)


def policy(result: Result) -> Figure:
    figure, axes = new_figure(size=(9, 4))
    draw_policy(axes, result)
    return figure


def draw_policy(axes: Axes, result: Result) -> None:
    """Draw the producer's (s, S) on each day, under its capacity C.

    Parameters
    ----------
    axes
        Where to draw.
    result
        Of the cyclic model, with a depot that has a supply.
    """
    problem = cyclic_problem(result)
    if problem.depot_has_enough:
        raise InputError("This depot has enough, so it has no purchasing policy to show.")
    day, s, up_to = np.array([[rule[key] for key in ("day", "s", "S")] for rule in result.plan["purchasing"]]).T
    axes.bar(day, s, color=RED, alpha=0.75, label="buy below s")
    axes.plot(day, up_to, "D", color=BLUE, label="up to S", clip_on=False)
    axes.axhline(problem.tank[0], color=BLACK, linestyle="--", linewidth=1, label="sell above")
    axes.legend(
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=3,
        frameon=False,
        borderaxespad=0,
        columnspacing=0.8,
        handlelength=1.2,
        handletextpad=0.4,
    )
    axes.set(ylabel="producer's stock after loading (quantity)", ylim=(0, 1.06 * problem.tank[0] or 1))
    axes.set_title("Purchasing", loc="left")
    _day_axis(axes, problem)


def stocks(result: Result, cycles: int = 4, seed: int = 0) -> Figure:
    """Draw one simulated run: the producer, and the three customers with the most demand."""
    from irplab.models.cyclic.simulate import stock_paths

    problem = cyclic_problem(result)
    paths = stock_paths(result, cycles, seed)
    shown = sorted(sorted(problem.served, key=lambda site: -problem.demand.mean[site])[:3])
    sites = shown if problem.depot_has_enough and shown else [0, *shown]
    figure, _ = new_figure(len(sites), size=(9, 0.8 + 1.4 * len(sites)), sharex=True)
    days = np.arange(len(paths["producer"]))
    cluster_of = {site: n for n, cluster in enumerate(read_plan(problem, result.plan)) for site in cluster.tour}
    for axes, site in zip(figure.axes, sites, strict=True):
        if site:
            levels = np.column_stack([paths["morning"][:, site], paths["evening"][:, site]])
            axes.plot(np.column_stack([days, days + 1]).ravel(), levels.ravel(), color=colour(cluster_of[site]))
        else:
            _draw_producer(axes, days, *paths["producer"].T)
        axes.axhline(problem.tank[site], color=GREY, linestyle="--", linewidth=1, label="capacity" * (site == sites[0]))
        axes.axhline(0, color=GREY, linewidth=0.5)
        axes.set_title(literal(site_names(problem)[site], 60), loc="left", fontsize=10)
    figure.axes[-1].set(xlabel="day of a simulated run", xticks=problem.cycle_length * np.arange(cycles + 1))
    figure.supylabel("stock (quantity)", fontsize=10)
    figure.legend(**_LEGEND)
    return figure


def _draw_producer(axes: Axes, days: np.ndarray, position: np.ndarray, kept: np.ndarray) -> None:
    axes.step(days, kept, where="post", color=BLACK, label="producer")
    for traded, hue, name in [(kept > position, RED, "bought"), (kept < position, GREEN, "sold")]:
        axes.vlines(days[traded], position[traded], kept[traded], color=hue, linewidth=4, label=name)


def eta(result: Result) -> Figure:
    """Draw the total cost at each (η1, η2) that a search tried."""
    trace = result.details.get("trace")
    if not trace:
        raise InputError("The eta plot needs a result of line-search or grid-search.")
    eta1, eta2 = (sorted({trial[key] for trial in trace}) for key in ("eta1", "eta2"))
    costs = np.full((len(eta2), len(eta1)), np.nan)
    for trial in trace:
        costs[eta2.index(trial["eta2"]), eta1.index(trial["eta1"])] = trial["cost"]
    figure, axes = new_figure(size=(9, 2 + 0.35 * len(eta2)))
    # One very poor point, usually η = (0, 0), would wash out all the other colours.
    top = max(np.nanquantile(costs, 0.9, method="lower"), np.nanmin(costs) + 1e-3 * abs(np.nanmin(costs)))
    image = axes.imshow(costs, origin="lower", aspect="auto", cmap="cividis", vmax=top)
    for row, column in np.argwhere(~np.isnan(costs)):
        cost = costs[row, column]
        ink = "white" if image.norm(cost) < 0.55 else "black"
        weight = "bold" if np.isclose(cost, np.nanmin(costs), rtol=1e-6) else "normal"
        axes.text(column, row, f"{cost:.5g}", ha="center", va="center", color=ink, weight=weight, fontsize=8)
    axes.set_xticks(range(len(eta1)), [f"{value:.3g}" for value in eta1])
    axes.set_yticks(range(len(eta2)), [f"{value:.3g}" for value in eta2])
    axes.set(xlabel="η1: weight on uneven means", ylabel="η2: on uneven variances")
    axes.set_title("Total cost, the lowest in bold", loc="left")
    figure.colorbar(image, label="cost per cycle", extend="max", ticks=MaxNLocator(5))
    return figure


def _day_axis(axes: Axes, problem: CyclicProblem) -> None:
    days = range(1, problem.cycle_length + 1)
    axes.set_xticks(days, map(problem.day_name, days))
    axes.set(xlim=(0.4, problem.cycle_length + 0.6), xlabel="" if problem.cycle_length == 7 else "day")


FIGURES: dict[str, Callable[[Result], Figure]] = {
    "routes": routes,
    "calendar": calendar,
    "stocks": stocks,
    "policy": policy,
    "eta": eta,
}
