"""Figures of a fuel result. A type of truck has the same colour in each."""

import math
from collections.abc import Callable

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Rectangle
from matplotlib.ticker import MaxNLocator

from irplab.core.errors import InputError
from irplab.core.result import Result
from irplab.models.fuel.evaluate import delivered
from irplab.models.fuel.plan import read_plan
from irplab.models.fuel.problem import FuelProblem
from irplab.report.figures import (
    BLACK,
    BLUE,
    GREY,
    RED,
    colour,
    draw_route,
    draw_sites,
    literal,
    new_figure,
    site_names,
)

MOST_TRUCKS = 60


def routes(result: Result) -> Figure:
    problem = result.problem_as(FuelProblem)
    figure, axes = new_figure(size=(8, 5.5))
    points, driven = draw_sites(axes, problem), read_plan(problem, result.plan)
    for kind, truck in enumerate(problem.trucks):
        tours = [route.tour for route in driven if route.vehicle == kind]
        for number, tour in enumerate(tours):
            label = None if number else f"{len(tours)} × {literal(truck.name)}"
            draw_route(axes, problem, points, [0, *tour, 0], colour(kind), label=label)
    if (unserved := np.flatnonzero(delivered(problem, driven) == 0)[1:]).size:
        axes.plot(*points[unserved].T, "x", color=BLACK, markersize=9, zorder=4, label="unserved")
    figure.legend(loc="outside right upper", frameon=False)
    axes.set_title("Routes", loc="left")
    return figure


def compartments(result: Result) -> Figure:
    """Draw each truck from the side, with the station that each compartment is for."""
    problem = result.problem_as(FuelProblem)
    driven = read_plan(problem, result.plan)
    slot = max(truck.compartments for truck in problem.trucks) + 1.3
    across = max(1, int(16 // slot))
    rows = max(1, math.ceil(min(len(driven), MOST_TRUCKS) / across))
    figure, axes = new_figure(size=(9.5, 0.5 + rows * 1.15 * 9.5 / (across * slot)))
    for number, route in enumerate(driven[:MOST_TRUCKS]):
        left, bottom = slot * (number % across), -1.15 * (number // across)
        size = problem.trucks[route.vehicle].compartments
        stations = [site for site, q, *_ in route.stops for _ in range(int(min(q, size)))]
        axes.add_patch(Rectangle((left, bottom), 0.55, 0.5, color=GREY))
        axes.text(left + 0.27, bottom + 0.27, number + 1, ha="center", va="center", fontsize=8, color="white")
        for place in range(size):
            fill = {"facecolor": colour(route.vehicle) if place < len(stations) else "white", "alpha": 0.35}
            axes.add_patch(Rectangle((left + 0.6 + place, bottom), 1, 0.65, **fill))  # type: ignore[arg-type]
            axes.add_patch(Rectangle((left + 0.6 + place, bottom), 1, 0.65, fill=False, linewidth=0.8))
            if place < len(stations):
                name = literal(site_names(problem)[stations[place]], 8)
                axes.text(left + 1.1 + place, bottom + 0.32, name, ha="center", va="center", fontsize=7.5)
        for wheel in (0.3, size - 0.1, size + 0.25):
            axes.add_patch(Circle((left + wheel, bottom - 0.07), 0.14, color=BLACK))
    axes.set(xlim=(-0.1, across * slot), ylim=(-1.15 * rows + 0.85, 0.8), aspect="equal")
    axes.set_axis_off()
    shown = f", on the first {MOST_TRUCKS} routes" if driven[MOST_TRUCKS:] else ""
    axes.set_title(f"Who gets each compartment{shown}" if driven else "No truck drives", loc="left")
    return figure


def benders(result: Result) -> Figure:
    """Draw the bounds of the Benders iterations. On the left is the paper's Figure 2."""
    if not result.details.get("trace"):
        raise InputError("Only a result of Benders decomposition has iterations to plot.")
    figure, (left, right) = new_figure(1, 2, size=(10, 3.6), sharex=True)
    lines = [
        (left, "recourse", "true, for the master's plan", RED, "o"),
        (left, "theta", "the master's estimate θ", BLUE, "s"),
        (right, "best", "best plan so far", RED, "o"),
        (right, "bound", "proven bound", BLUE, "s"),
    ]
    for axes, key, label, shade, marker in lines:
        values = np.array([row[key] for row in result.details["trace"]], float)
        axes.plot(np.arange(len(values)) + 1, values, color=shade, marker=marker, markersize=4, label=label)
        axes.set_xlabel("iteration")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        axes.legend(frameon=False)
    left.set_ylabel("expected recourse cost")
    right.set_ylabel("cost of the second phase" if "direct" in result.details else "total cost")
    return figure


FIGURES: dict[str, Callable[[Result], Figure]] = {"routes": routes, "compartments": compartments, "benders": benders}
