"""Two maps that any model's result has: its busiest day, and what each site costs."""

from collections import defaultdict
from itertools import pairwise

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from irplab.core.result import Result
from irplab.core.text import money
from irplab.report.figures import BLACK, ORANGE, colour, draw_route, draw_sites, literal, new_figure, site_names
from irplab.report.positions import line_along

MOST_IN_KEY = 12  # vehicles
MOST_FAINT = 200  # legs of other days. More would only turn the map grey
NAMED = 5  # sites on the map of costs


def busiest_day_map(result: Result) -> Figure:
    """Draw the routes of the day with the most stops, over a faint drawing of all other days."""
    problem, by_day = result.problem, defaultdict(list)
    for route in problem.model.map_routes(result):
        by_day[route.day].append(route)
    figure, axes = new_figure(size=(8, 6))
    points = draw_sites(axes, problem)
    if not by_day:
        axes.set_title("No vehicle drives")
        return figure
    day = max(by_day, key=lambda day: sum(len(route.quantities) for route in by_day[day]))
    legs = {leg for other in by_day.keys() - {day} for route in by_day[other] for leg in pairwise(route.path)}
    faint = [line_along(problem, points, leg) for leg in legs] if len(legs) <= MOST_FAINT else []
    if faint:
        axes.add_collection(LineCollection(faint, colors="#ddd", linewidths=0.6, zorder=0))
    vehicles = list(dict.fromkeys(route.vehicle for route in by_day[day]))
    for number, vehicle in enumerate(vehicles):
        for place, route in enumerate(route for route in by_day[day] if route.vehicle == vehicle):
            draw_route(axes, problem, points, route.path, colour(number), label=None if place else literal(vehicle))
    if 1 < len(vehicles) <= MOST_IN_KEY:
        figure.legend(loc="outside lower center", ncols=4, frameon=False)
    busiest = f"The busiest day: {day}" + (". The other days are grey" if faint else "")
    axes.set_title(literal(busiest if len(by_day) > 1 else day, 80), fontsize=11)
    return figure


def cost_map(result: Result) -> Figure:
    """Draw a circle for each customer, whose area is its cost. The most expensive are named."""
    problem, by_name = result.problem, result.by_site().groupby("site")["cost"].sum()
    cost = by_name.reindex(problem.sites.names, fill_value=0).to_numpy().clip(0)
    figure, axes = new_figure(size=(8, 5.5))
    top, names = [site for site in np.argsort(-cost)[:NAMED].tolist() if cost[site] > 0], site_names(problem)
    labels = {site: f"{literal(names[site], 20)}: {money(cost[site])}" for site in top}
    points = draw_sites(axes, problem, labels=labels)
    largest = np.clip(12_000 / len(problem.sites), 160, 700)
    area = largest * cost / max(cost.max(), 1e-200)
    axes.scatter(*points.T, s=area, color=ORANGE, alpha=0.55, edgecolors=BLACK, linewidths=0.4, zorder=2)
    axes.set_title("What each customer costs, as the area of its circle", fontsize=11)
    return figure
