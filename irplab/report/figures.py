"""One look for every figure, without touching matplotlib's global settings."""

import io
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from irplab.core.maps import ROADS_CREDIT
from irplab.core.problem import Problem
from irplab.core.result import Result
from irplab.report.fonts import drawable, families_for
from irplab.report.lettering import KM_PER_DEGREE
from irplab.report.map_marks import MapMarks
from irplab.report.positions import arrow_on, line_along, positions

# Okabe and Ito's colours, which colour-blind readers can tell apart.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
BLUE, RED, GREEN, PINK, ORANGE, SKY, BLACK, GREY = PALETTE


class ShownFigure(Figure):
    """A notebook shows it as a cell's value. pyplot does not know it, so it needs no closing."""

    def draw(self, renderer: RendererBase) -> None:
        for text in self.findobj(Text):
            if not text.get_text().isascii() and (more := families_for(text.get_text())):
                text.set_fontfamily(list(dict.fromkeys([*text.get_fontfamily(), *more])))
        super().draw(renderer)

    def _repr_png_(self) -> bytes:
        return png(self)


def new_figure(
    rows: int = 1, columns: int = 1, size: tuple[float, float] = (8, 4), layout: Any = "constrained", **sharing: Any
) -> tuple[Figure, Any]:
    """Return a figure in the look of the kit, and its axes, as from `pyplot.subplots`.

    Parameters
    ----------
    rows, columns
        Of panels.
    size
        Width and height, in inches.
    layout
        Matplotlib's. With None a figure draws twice as fast, but its margins are for you to set.
    **sharing
        Passed to `Figure.subplots`, as `sharex=True` is.
    """
    figure = ShownFigure(figsize=size, layout=layout)
    axes = figure.subplots(rows, columns, **sharing)
    for each in figure.axes:
        each.spines[["top", "right"]].set_visible(False)
        each.set_prop_cycle(color=PALETTE)
    return figure, axes


def new_panels(
    count: int, across: int, size: tuple[float, float], noun: str, most: int = 12
) -> tuple[Figure, list[Axes]]:
    """Return a figure with a panel of the given size for each of the first `most` things."""
    shown = min(count, most)
    rows, columns = math.ceil(shown / across), min(shown, across)
    figure, _ = new_figure(rows, columns, size=(max(size[0] * columns, 4), size[1] * rows + 0.3))
    for axes in figure.axes[shown:]:
        axes.remove()
    if shown < count:
        figure.suptitle(f"The first {shown} of {count} {noun}", fontsize=10)
    return figure, figure.axes


def png(figure: Figure) -> bytes:
    data = io.BytesIO()
    figure.set_dpi(100)
    FigureCanvasAgg(figure).print_png(data)  # savefig would lay the figure out twice, which a slider feels
    return data.getvalue()


def colour(number: int) -> str:
    return PALETTE[number % len(PALETTE)]


def literal(name: str, longest: int = 28) -> str:
    """Return a user's text as a label: on one line, not too long, and never read as maths."""
    text = " ".join(name.split())
    if not text.isascii():
        text = "".join("?" if families_for(letter) is None else letter for letter in text)
    return (text if len(text) <= longest else text[: longest - 1] + "…").replace("$", r"\$")


def site_names(problem: Problem) -> list[str]:
    """Return the names for a figure. One that no font can draw becomes the site's number."""
    return drawable(problem.sites.labels)


def draw_sites(axes: Axes, problem: Problem, names: bool = True, labels: Mapping[int, str] | None = None) -> np.ndarray:
    """Draw the sites on a map with a scale bar, and return their positions.

    Parameters
    ----------
    axes
        Where to draw.
    problem
        Whose sites. Without coordinates, they are placed by their distances.
    names
        Whether to name the customers too, if there are at most 40. A name that finds no free room is left out.
    labels
        Texts by site number, to write in place of the customers' names.
    """
    sites, points, on_globe = problem.sites, positions(problem), "lat" in problem.sites.columns
    if on_globe:
        axes.set(xlabel="longitude (°)", ylabel="latitude (°)")
        if points[:, 0].max() > 180:
            axes.xaxis.set_major_formatter(lambda lon, _: f"{lon - 360 if lon > 180 else lon:.6g}".replace("-", "−"))
        axes.set_aspect(1 / max(np.cos(np.radians(sites["lat"].mean())), 0.1), adjustable="datalim")
    else:
        has_points = sites.points is not None
        axes.set(xlabel="x" if has_points else "positions estimated from the distances", ylabel="y" * has_points)
        axes.set_aspect("equal", adjustable="datalim")
    square_inches = axes.bbox.width * axes.bbox.height / axes.figure.dpi**2
    if len(sites) <= max(40, 4 * square_inches):
        axes.plot(*points[sites.depots :].T, "o", color="white", markeredgecolor=BLACK, markersize=5, zorder=3)
    else:  # so many rings would hide the routes
        axes.plot(*points[sites.depots :].T, ".", color="#555", markersize=4 if square_inches > 9 else 2, zorder=1)
    axes.plot(*points[: sites.depots].T, "s", color=BLACK, markersize=9, zorder=3)
    axes.margins(0.14)
    named = drawable(sites.labels if names and len(sites) <= 40 and not labels else sites.labels[: sites.depots])
    texts = {**dict(enumerate(map(literal, named))), **(labels or {})}
    texts_first = [*texts, *(site for site in range(len(sites)) if site not in texts)]
    scale = (KM_PER_DEGREE, "km") if on_globe else (1.0, "")
    axes.add_artist(MapMarks(axes, points[texts_first], list(texts.values()), *scale))
    return points


def draw_tour(axes: Axes, path: np.ndarray, shade: str, dashes: str = "-", label: str | None = None) -> None:
    """Draw a line through the points, with an arrow on its first leg."""
    axes.plot(*path.T, dashes, color=shade, linewidth=1.6, label=label)
    _draw_arrow(axes, path[0] + 0.6 * (path[1] - path[0]), path[0], shade)


def draw_route(
    axes: Axes,
    problem: Problem,
    points: np.ndarray,
    path: Sequence[int],
    shade: str,
    dashes: str = "-",
    label: str | None = None,
) -> None:
    """Draw a tour through the `points` of some sites, along the roads where the problem knows them."""
    if not problem.road_lines:
        draw_tour(axes, points[list(path)], shade, dashes, label)
        return
    axes.plot(*line_along(problem, points, path).T, dashes, color=shade, linewidth=1.6, label=label)
    _draw_arrow(axes, *arrow_on(line_along(problem, points, path[:2])), shade)
    if all(text.get_text() != ROADS_CREDIT for text in axes.texts):
        axes.text(0.995, 1, ROADS_CREDIT, transform=axes.transAxes, ha="right", va="top", size=7, color="#555")


def _draw_arrow(axes: Axes, tip: np.ndarray, behind: np.ndarray, shade: str) -> None:
    arrow = {"arrowstyle": "-|>", "color": shade, "linewidth": 0, "mutation_scale": 16}
    axes.annotate("", tuple(tip), tuple(behind), arrowprops=arrow)


def plain_map(result: Result) -> Figure:
    """Draw the sites, and a line for each route in its vehicle's colour, for a model without a map of its own."""
    figure, axes = new_figure(size=(6, 5))
    points, routes = draw_sites(axes, result.problem), result.problem.model.map_routes(result)
    vehicles = list(dict.fromkeys(route.vehicle for route in routes))
    for route in routes:
        draw_route(axes, result.problem, points, route.path, colour(vehicles.index(route.vehicle)))
    return figure
