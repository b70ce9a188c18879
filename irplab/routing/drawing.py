"""The figures that the models with routes share: a small map of some routes, and a panel for each customer's stock."""

from collections.abc import Callable, Iterable

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from irplab.core.problem import Problem
from irplab.report.figures import GREY, colour, draw_route, draw_sites, literal, new_panels, site_names
from irplab.routing.route import Route
from irplab.routing.timed import TimedProblem


def draw_small_map(axes: Axes, problem: Problem, routes: Iterable[Route], names: bool) -> None:
    """Draw routes without axes, and with a colour for each vehicle.

    `names` says whether there is room to name the customers.
    """
    points = draw_sites(axes, problem, names)
    for route in routes:
        draw_route(axes, problem, points, [0, *route.tour, 0], colour(route.vehicle))
    axes.set(xlabel="", ylabel="", xticks=[], yticks=[])


def stock_panels(problem: TimedProblem, draw_stock: Callable[[Axes, int], None], red: str) -> Figure:
    """`draw_stock` draws one site's stock through the periods, and `red` says what its red marks mean."""
    count = len(problem.sites.customers)
    figure, panels = new_panels(count, 3 if count > 4 else 2, (3.4, 1.9) if count > 1 else (8, 2.8), "customers")
    for site, axes in enumerate(panels, 1):
        draw_stock(axes, site)
    figure.supxlabel(f"period (green: window; dot: delivery; red: {red}; dashed: capacity)", fontsize=10)
    figure.supylabel("stock under mean demand" if problem.random_demand else "stock (quantity)", fontsize=10)
    return figure


def frame_stock(axes: Axes, problem: TimedProblem, site: int, highest: float) -> None:
    """Draw the capacity, the axes and the name around a stock that rises to `highest`."""
    full = problem.storage[site]
    axes.axhline(full, color=GREY, linestyle="--", linewidth=1)
    top = (highest if full > 100 * highest > 0 else max(highest, full)) or 1  # a tank without a limit would flatten it
    axes.set(xlim=(0.5, problem.periods + 0.5), ylim=(-0.05 * top, 1.1 * top))
    axes.set_title(literal(site_names(problem)[site]), loc="left", fontsize=10)
    axes.xaxis.set_major_locator(MaxNLocator(8, integer=True, min_n_ticks=1))
