"""Figures of a swap result. Sources are orange and stations blue."""

from collections import Counter
from collections.abc import Callable
from itertools import pairwise, product

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from irplab.core.result import Result
from irplab.models.swap.evaluate import Replay
from irplab.models.swap.problem import HOURS, SwapProblem
from irplab.report.figures import (
    BLACK,
    BLUE,
    GREY,
    ORANGE,
    RED,
    colour,
    draw_sites,
    literal,
    new_figure,
    new_panels,
    site_names,
)

MOST_TANKS = 40


def itineraries(result: Result) -> Figure:
    """Draw a row for each tank. A gap is time on the road, or being loaded."""
    problem = result.problem_as(SwapProblem)
    replay, tanks = Replay(problem, result.plan), problem.tanks[:MOST_TANKS]
    figure, axes = new_figure(size=(10, 1.3 + 0.3 * len(tanks)))
    for row in range(len(tanks)):
        for site, start, end in _stays(replay, row):
            shade = ORANGE if site in problem.sources else BLUE
            axes.barh(row, end - start, 0.75, start + 0.5, color=shade, alpha=0.4)
            if (letters := int(130 * (end - start) / problem.periods)) >= 2:
                name = literal(site_names(problem)[site], letters)
                axes.text((start + end) / 2 + 0.5, row, name, ha="center", va="center", fontsize=8)
    refills = [(day + 1.5, tank - 0.3) for day, tank, _ in replay.refills if tank < len(tanks)]
    axes.plot(*np.reshape(refills, (-1, 2)).T, "v", color=BLACK, markersize=5, label="refill", clip_on=False)
    for shade, label in [(ORANGE, "at a source"), (BLUE, "at a station")]:
        axes.fill([], [], color=shade, alpha=0.4, label=label)
    axes.set_yticks(range(len(tanks)), [literal(tank.name, 14) for tank in tanks])
    axes.set(xlabel="day", xlim=(0.5, problem.periods + 0.5), ylim=(len(tanks) - 0.4, -0.6))
    axes.xaxis.set_major_locator(MaxNLocator(15, integer=True, min_n_ticks=1))
    axes.legend(ncols=3, frameon=False, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
    axes.set_title("Itineraries" + f" of the first {MOST_TANKS} tanks" * (tanks != problem.tanks), loc="left")
    return figure


def _stays(replay: Replay, tank: int) -> list[tuple[int, float, float]]:
    """Return the site, and from when to when in days."""
    p, stays = replay.problem, []
    site, since = p.tanks[tank].site, 0.0
    for move, (old, *_) in sorted(replay.swapped.items()):
        swap = move.day + p.swap_hour[move.source, move.station] / HOURS
        if tank == move.tank:
            stays.append((site, since, move.day + p.departure_hour / HOURS))
            site, since = move.station, swap
        elif tank == old:
            stays.append((site, since, swap))
            site, since = move.return_to, swap + p.times[move.station, move.return_to] / HOURS
    return [*stays, (site, since, p.periods)]


def moves(result: Result) -> Figure:
    problem = result.problem_as(SwapProblem)
    figure, axes = new_figure(size=(9, 6))
    points, driven = draw_sites(axes, problem), Replay(problem, result.plan).moves
    out, back = Counter((m.source, m.station) for m in driven), Counter((m.station, m.return_to) for m in driven)
    for legs, shade, dashes, label in [(out, BLUE, "-", "to a station"), (back, ORANGE, "--", "back to a source")]:
        for (start, end), count in legs.items():
            arrow = {"arrowstyle": "-|>", "connectionstyle": "arc3,rad=0.1", "color": shade, "linestyle": dashes}
            axes.annotate("", points[end], points[start], arrowprops=arrow | {"lw": count**0.7, "shrinkB": 5})
        axes.plot([], [], dashes, color=shade, label=label)
    figure.legend(loc="outside right upper", frameon=False)
    axes.set_title("Moves: a thicker arrow is driven more often", loc="left")
    return figure


def stocks(result: Result) -> Figure:
    problem = result.problem_as(SwapProblem)
    replay = Replay(problem, result.plan)
    figure, panels = new_panels(len(problem.stations), 3, (3.3, 1.9), "stations", most=15)
    days = 0.5 + (np.arange(problem.periods * HOURS)[:, None] + [0, 1]).ravel() / HOURS
    for station, axes in zip(problem.stations, panels, strict=False):
        level = replay.level[station].reshape(-1, 2)
        axes.plot(days, level.ravel(), color=BLUE)
        dry = level[:, 0] + 1e-6 * problem.tank_capacity < problem.demand[station].ravel()
        axes.plot(days[1::2][dry], np.zeros(dry.sum()), "|", color=RED, markeredgewidth=2)
        axes.set_ylim(-0.06 * problem.tank_capacity, 1.05 * problem.tank_capacity)
        axes.set_title(literal(site_names(problem)[station]), loc="left", fontsize=10)
        axes.xaxis.set_major_locator(MaxNLocator(8, integer=True, min_n_ticks=1))
    figure.supxlabel("day (red: hours with lost sales)", fontsize=10)
    figure.supylabel("stock (quantity)", fontsize=10)
    return figure


def graph(result: Result) -> Figure:
    """Draw the time-expanded graph, for the first week, with each tank's path. Small ones also show the unused arcs."""
    problem = result.problem_as(SwapProblem)
    replay, sites, days = Replay(problem, result.plan), range(len(problem.sites)), min(problem.periods, 7)
    figure, axes = new_figure(size=(10, min(1.4 + 0.55 * len(sites), 12)))
    pairs = list(product(problem.sources, problem.stations))
    for day, (source, station) in product(range(days), pairs if len(pairs) <= 20 else []):
        axes.plot([day, day + 0.5, day + 1], [source, station, source], color=GREY, linewidth=0.4, zorder=1)
    axes.hlines(sites, 0, days, color=GREY, linewidth=0.4, zorder=1)
    for tank, nights in enumerate(zip(*replay.overnight[: days + 1], strict=True)):
        # At midday a tank is at the station that it goes to or comes from, which has the higher site number.
        path = [nights[0], *(site for pair in pairwise(nights) for site in (max(pair), pair[1]))]
        apart = 0.3 * ((tank + 0.5) / len(problem.tanks) - 0.5)  # so that the slots of a source are separate arcs
        style = {"color": colour(tank), "linewidth": 1.8, "label": literal(problem.tanks[tank].name, 14)}
        axes.plot(np.arange(len(path)) / 2, np.add(path, apart), **style)
    nodes = np.array(list(product(np.arange(2 * days + 1) / 2, sites))).T
    axes.plot(*nodes, "o", color="white", markeredgecolor=BLACK, markersize=min(13, 400 / len(sites)), zorder=3)
    axes.set_yticks(sites, [literal(name, 14) for name in site_names(problem)])
    ticks = ["start", *(label for day in range(1, days + 1) for label in (f"day {day}\nswap", "night"))]
    axes.set_xticks(np.arange(len(ticks)) / 2, ticks, fontsize=9)
    axes.invert_yaxis()
    if len(problem.tanks) <= 8:
        figure.legend(title="tank", loc="outside right upper", frameon=False)
    return figure


FIGURES: dict[str, Callable[[Result], Figure]] = {
    "itineraries": itineraries,
    "moves": moves,
    "stocks": stocks,
    "graph": graph,
}
