"""Figures of a policy."""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from irplab.core.errors import InputError
from irplab.core.result import Result
from irplab.models.dynamic.policy import Policy
from irplab.models.dynamic.problem import DynamicProblem
from irplab.models.dynamic.referee.rules import Rules, after_action
from irplab.report.figures import BLACK, BLUE, GREEN, GREY, RED, colour, draw_sites, literal, new_figure, site_names


def _largest(problem: DynamicProblem, count: int = 3) -> list[int]:
    return sorted(sorted(problem.sites.customers, key=lambda site: -problem.sites["mean"][site])[:count])


def _averages(result: Result, key: str) -> np.ndarray:
    return np.array([site[key] for site in result.details["sites"]])


def policy(result: Result) -> Figure:
    """Draw what the largest customers get, by their own stock and the supplier's. The others hold their usual stock."""
    plan = result.plan
    problem, shown = plan.problem, _largest(plan.problem)
    usual = problem.units(_averages(result, "stock") + problem.unit / 2).clip(0, problem.levels)
    figure, _ = new_figure(1, len(shown), size=(1 + 3 * len(shown), 3.8))
    for axes, site in zip(figure.axes[:], shown, strict=True):
        others = [other for other in shown if other != site and problem.depot_has_enough]
        draw_deliveries(axes, plan, usual, site, across=site, up=others[0] if others else 0)
    figure.suptitle("Deliveries in period 1, with the other customers at their mean stock", x=0.01, ha="left")
    return figure


def draw_deliveries(axes: Axes, plan: Policy, stocks: Sequence[int], site: int, across: int, up: int) -> None:
    """Draw what a policy sends to one site, as the stocks of two sites vary.

    Parameters
    ----------
    axes
        Where to draw.
    plan
        The policy.
    stocks
        By site and in units: where the other stocks stay.
    site
        Whose delivery is shown. For the depot, 0, it is the sale.
    across, up
        The sites whose stocks are on the two axes.
    """
    problem, unit = plan.problem, plan.problem.unit
    x, y = (np.unique(np.linspace(0, problem.levels[axis], 40).round().astype(int)) for axis in (across, up))
    states = np.tile(np.array(stocks, dtype=np.int64), (len(y), len(x), 1))
    states[..., across], states[..., up] = x, y[:, None]
    # One by one, as a user would ask: a random policy then samples the same for all.
    sent = unit * np.array([[plan.actions(state[None], 1)[0, site] for state in row] for row in states])
    small = max(len(x), len(y)) <= 16
    top = unit * max(problem.levels[site], 1) if small else max(sent.max(), unit)
    mesh = axes.pcolormesh(unit * x, unit * y, sent, cmap="Blues", vmin=0, vmax=top, shading="nearest")
    if small:
        for quantity in np.unique(sent[sent > 0]):  # as markers, which draw far faster than texts
            (rows, columns), text = np.nonzero(sent == quantity), f"{quantity:g}"
            size, ink = min(12, 3 + 3 * len(text)), "white" if quantity > 0.6 * top else BLACK
            at = unit * x[columns], unit * y[rows]
            axes.plot(*at, linestyle="", color=ink, marker=f"${text}$", markersize=size, markeredgewidth=0)
    else:
        axes.figure.colorbar(mesh, ax=axes, ticks=MaxNLocator(5, integer=True))
    names = [literal(name, 20) for name in site_names(problem)]
    axes.set(xlabel=f"stock at {names[across]}", ylabel=f"stock at {names[up]}")
    axes.locator_params(integer=unit >= 1, nbins=5)
    axes.set_title(f"quantity to {names[site]}" if site else "quantity sold", loc="left", fontsize=10)


def trips(result: Result) -> Figure:
    figure, axes = new_figure(size=(8, 6))
    points, per_period = draw_sites(axes, result.problem), _averages(result, "trips")
    for site in np.flatnonzero(per_period).tolist():
        axes.plot(*points[[0, site]].T, color=BLUE, alpha=0.6, linewidth=5 * per_period[site] / per_period.max())
    axes.set_title(f"Trips: the widest line is driven {per_period.max():.2f} times a period", loc="left")
    return figure


def stocks(result: Result, periods: int = 50, seed: int = 0) -> Figure:
    """Draw one simulated run: the supplier, and the three customers with the most demand."""
    from irplab.models.dynamic.referee.simulate import batches

    problem, stream = result.plan.problem, batches(result.plan, seed, replications=1)
    _, run = next(stream), next(stream)
    opening, action, outcome = run.stocks[:periods, 0], run.actions[:periods, 0], run.outcomes[:periods, 0]
    post = after_action(Rules.of(problem), opening, action)
    customers, days, unit = _largest(problem), np.arange(len(post)), problem.unit
    shown = customers if problem.depot_has_enough else [0, *customers]
    figure, _ = new_figure(len(shown), size=(9, 1 + 1.4 * len(shown)), sharex=True)
    for axes, site in zip(figure.axes, shown, strict=True):
        path = unit * np.column_stack([opening[:, site], post[:, site]]).ravel()
        axes.plot(days.repeat(2), path, color=BLUE if site else BLACK, linewidth=1.2)
        axes.axhline(
            problem.storage[site], color=GREY, linestyle="--", linewidth=1, label="capacity" * (site == shown[0])
        )
        if site:
            short = days[outcome[:, site] > post[:, site]]
            axes.plot(short + 1, 0 * short, "x", color=RED, label="lost sales" if site == customers[0] else None)
        else:
            sold = days[(action[:, 0] > 0) | (post[:, 0] + outcome[:, 0] > problem.levels[0])]
            axes.plot(sold, 0 * sold + problem.storage[0], "v", color=GREEN, label="sold")
        axes.set_title(literal(site_names(problem)[site], 60), loc="left", fontsize=10)
    figure.axes[-1].set_xlabel("period of a simulated run")
    figure.supylabel("stock (quantity)", fontsize=10)
    figure.legend(loc="outside right upper", frameon=False, fontsize=9)
    return figure


def learning(result: Result) -> Figure:
    if "trace" not in result.details:
        raise InputError("The learning plot needs a result of crl, lcrl or ppo.")
    figure, axes = new_figure()
    draw_learning(axes, {str(result.method): result})
    return figure


def draw_learning(axes: Axes, results: dict[str, Result]) -> None:
    """Draw the cost in the course of training.

    For crl it is the cost if training stopped there. For ppo it is the cost while exploring, with any penalties.

    Parameters
    ----------
    axes
        Where to draw.
    results
        By the label of their line.
    """
    for number, (name, result) in enumerate(results.items()):
        period, cost = np.array([(point["period"], point["cost"]) for point in result.details["trace"]]).T
        axes.plot(period / 1000, cost, color=colour(number), label=literal(name))
    axes.set(xlabel="periods of training (thousands)", ylabel="cost per period")
    axes.legend(frameon=False)


FIGURES: dict[str, Callable[[Result], Figure]] = {
    "policy": policy,
    "trips": trips,
    "stocks": stocks,
    "learning": learning,
}
