"""What the models share to play a history out."""

from datetime import date, timedelta

import numpy as np

from irplab.core.diagnostics import Diagnostic, Remedy
from irplab.core.history import History
from irplab.core.inputs import Document
from irplab.core.problem import Problem
from irplab.core.text import counted, listing


def replay_faults(history: History | None, start: date | None) -> list[Diagnostic]:
    """Return whether there is anything to play out from `start` on."""
    if start is None:
        return []
    if history is None:
        text = "replay_from is set, but there is no history to play out."
        return [Diagnostic.error("no-history", text, Remedy.table("To give one", "history"))]
    if not history.first <= start < history.end:
        last = history.end - timedelta(1)
        return [
            Diagnostic.error(
                "bad-value",
                f"replay_from is {start}, but {history.source} runs from {history.first} to {last}. Choose a day in "
                "it.",
            )
        ]
    return []


def with_gaps_filled(actual: History, expected: np.ndarray, customers: range) -> tuple[np.ndarray, list[str]]:
    """Return the days to play out, with the `expected` figure where the history has none.

    Also what is doubtful in that.
    """
    missing, warnings = np.isnan(actual.use) | actual.at_least, []
    # A depot without any history simply has the supply that was stated.
    if gaps := [row for row, days in enumerate(missing) if days.any() and (row in customers or not days.all())]:
        names = listing(repr(actual.name(row)) for row in gaps)
        lacking = "up to " * (len(gaps) > 1) + counted(missing[gaps].sum(axis=1).max(), "day")
        warnings.append(
            f"{actual.source} lacks {lacking} of the replay, for {names}. The expected demand is played in their place."
        )
    if actual.joined.any():
        warnings.append(
            f"{actual.source} tells only the sum of some days, which is spread evenly over them. Real demand is "
            "rougher, so the replay may show too little shortage."
        )
    return np.where(missing, np.fmax(expected, actual.use), actual.use), warnings


def recorded_flows(problem: Problem) -> tuple[np.ndarray, list[str]]:
    """Return supply and demand by site and day of the replay, and the doubts, for a model with one `mean` a site."""
    history, sites = problem.history, problem.sites
    assert history is not None and problem.replay_start is not None
    actual = history.between(problem.replay_start, history.end).rows([(name, None) for name in sites.names])
    return with_gaps_filled(actual, np.nan_to_num(sites["mean"])[:, None], sites.customers)


def replay_details(costs: dict[str, float], demand: float, lost: float, routes: list[Document], days: int) -> Document:
    """Return what a replay adds to a result's details. `figures` are what `compare` shows beside the cost."""
    cost, fill_rate = sum(costs.values()), float(1 - lost / demand) if demand else 1.0
    replay = {"cost": cost, "costs": costs, "fill_rate": fill_rate, "routes": routes, "periods": days}
    return {"replay": replay, "figures": {"replay_cost": cost, "fill_rate": fill_rate}}
