"""Opening stocks that fit the recorded deliveries.

A table's stocks are mostly those of today, and not those of the day on which a replay starts. From them, the recorded
deliveries would overfill some tanks and let others run dry, which never happened.
"""

from dataclasses import replace

import numpy as np

from irplab.core.diagnostics import Diagnostic, Remedy
from irplab.core.history import History, plain_key
from irplab.core.text import amount, listing
from irplab.models.daily.demand import recorded_flows, replayed_history
from irplab.models.daily.past.deliveries import check_past, recorded_quantities
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.stocks import with_stocks


def with_fitting_stocks(problem: DailyProblem) -> DailyProblem:
    """Return the problem with such stocks, and with no more use than they allow. Findings tell of both."""
    check_past(problem)
    return _with_fitting_ends(_with_fitting_start(problem))


def _with_fitting_ends(problem: DailyProblem) -> DailyProblem:
    """After a tank's last record, it cannot have used more than it held. So a customer that has left needs nothing."""
    assert problem.history is not None
    history, flows = replayed_history(problem), recorded_flows(problem)[0]
    after, tanks = ~_is_on_record(history), problem.tanks
    forecast = (flows * after).sum(axis=1)
    held = _above_empty(problem, tanks.stock) + (recorded_quantities(problem) - flows * ~after).sum(axis=1)
    whole = problem.history
    row_of = {plain_key(*key): row for row, key in enumerate(whole.series)}
    rows = np.array([row_of.get(plain_key(*key), -1) for key in tanks.keys])
    is_cut = ~tanks.at_depot & (rows >= 0) & (forecast > held.clip(0) + 1e-9 * forecast)
    if not is_cut.any():
        return problem
    use, joined, first = whole.use.copy(), whole.joined.copy(), (problem.start - whole.first).days
    for tank in np.flatnonzero(is_cut):
        days = first + np.flatnonzero(after[tank])
        use[rows[tank], days], joined[rows[tank], days[:-1]] = max(held[tank], 0) / len(days), True
    names = listing(repr(tanks.name(tank)) for tank in np.flatnonzero(is_cut).tolist())
    text = (
        f"The records of {names} end too early for the forecast, which would leave each dry. So in the replay it uses "
        "only what its tank held."
    )
    finding = Diagnostic.warning("records-end", text, Remedy.setting("If one is a customer no more", skip=None))
    stated = with_stocks(problem, tanks.stock)
    return replace(stated, history=replace(whole, use=use, joined=joined), findings=(*problem.findings, finding))


def _is_on_record(history: History) -> np.ndarray:
    """Return by tank and day whether its use is known then, or on a later day."""
    return np.logical_or.accumulate(~np.isnan(history.use)[:, ::-1], axis=1)[:, ::-1]


def _with_fitting_start(problem: DailyProblem) -> DailyProblem:
    tanks, stock = problem.tanks, fitting_stocks(problem)
    changed = np.flatnonzero(~np.isclose(stock, tanks.stock, rtol=1e-9, atol=1e-9)).tolist()
    if not changed:
        return problem
    is_stated = _is_stated(problem)
    told = [
        f"{amount(stock[tank])} at {tanks.name(tank)!r}" + f" (not {amount(tanks.stock[tank])})" * bool(is_stated[tank])
        for tank in changed
    ]
    text = f"The stocks of {problem.start} are inferred, so that they fit the recorded deliveries: {listing(told, 5)}."
    finding = Diagnostic("inferred-stock", "warning" if is_stated[changed].any() else "note", text, column="stock")
    fitted = with_stocks(problem, stock)
    return replace(fitted, findings=(*fitted.findings, finding))


def fitting_stocks(problem: DailyProblem) -> np.ndarray:
    """Return them by tank. A stated stock moves no further than it must.

    This works on the stock above empty, which in a bin is the room that is left.
    """
    tanks, history = problem.tanks, replayed_history(problem)
    flows, brought = recorded_flows(problem)[0], recorded_quantities(problem)
    change = (brought - flows).cumsum(axis=1)  # by each evening
    # The least with which it never runs dry, and the most with which every delivery fits.
    least = -change.min(axis=1, initial=0)
    most = tanks.capacity - (change + flows).max(axis=1, initial=0)
    # Demand that is only forecast, as after the last delivery, proves no stock.
    surely = -change.min(axis=1, initial=0, where=_is_on_record(history))

    # In a history of deliveries, each is taken to have filled the tank. Else nothing speaks for either end.
    guess = most if history.kind == "deliveries" else np.floor((least + most) / 2 / problem.lot) * problem.lot
    stock = np.where(_is_stated(problem), _above_empty(problem, tanks.stock), guess)
    stock = np.maximum(np.minimum(np.maximum(stock, least), most), surely)

    # A reading settles it.
    implied = _above_empty(problem, history.levels.T).T - np.pad(change, [(0, 0), (1, 0)])
    by_reading = implied[np.arange(len(implied)), np.argmax(~np.isnan(implied), axis=1)]
    stock = np.where(np.isnan(by_reading), stock, by_reading).clip(0, tanks.capacity)
    return np.where(tanks.at_depot | tanks.orders_only, tanks.stock, _above_empty(problem, stock))


def _is_stated(problem: DailyProblem) -> np.ndarray:
    return (np.isnan(problem.tanks.read) & ~problem.tanks.stock_unknown) | ("stock" in problem.given)


def _above_empty(problem: DailyProblem, stock: np.ndarray) -> np.ndarray:
    """Return the stock, or the room in a bin. It is its own reverse."""
    return problem.tanks.capacity - stock if problem.collection else stock
