"""Why the forecast of the daily model may be wrong."""

from collections.abc import Iterator
from datetime import timedelta

import numpy as np
from scipy.special import betainc

from irplab.core.diagnostics import Diagnostic, Finding, Remedy
from irplab.core.holidays import public_holidays
from irplab.core.names import loose_key
from irplab.core.text import listing
from irplab.forecasting.backtest import quick_test
from irplab.models.daily.checks import named, without_demand
from irplab.models.daily.demand import LEAST_DAYS, learnt, own_forecast
from irplab.models.daily.problem import DailyProblem

PROMISED, TOO_LOW = 0.9, 0.75  # a quantile, and the share of figures under it from which a warning is due
MOST_TESTED = 40  # tanks
SOON = 14  # days


def demand_doubts(problem: DailyProblem) -> Iterator[Finding]:
    """Yield where the forecast has little to go by, or has been wrong."""
    yield from _lacking_data(problem)
    yield from _first_times(problem)
    yield from _forecaster_doubts(problem)
    if problem.own_data and problem.history:
        yield from _calibration_doubts(problem)


def _lacking_data(problem: DailyProblem) -> Iterator[Finding]:
    tanks, history = problem.tanks, problem.history_before(1)
    if unknown := without_demand(problem):
        yield (
            Diagnostic.warning(
                "missing-demand",
                f"No history and no mean tell the demand of {named(problem, unknown)}, which so gets nothing until "
                "some is known. Spell its name alike in all tables, or fill in its mean and std.",
            )
        )
    days = (~np.isnan(history.use)).sum(axis=1)
    if thin := [tank for tank in tanks.customers if 0 < days[tank] < LEAST_DAYS and np.isnan(tanks.mean[tank])]:
        yield Diagnostic.warning(
            "too-few-days",
            f"{history.source} has less than a week for {named(problem, thin)}, so that forecast is rough.",
        )
    given = own_forecast(problem).mean
    if idle := [t for t in tanks.customers if days[t] and not np.nansum([*history.use[t], *given[t], tanks.mean[t]])]:
        yield Diagnostic.warning(
            "no-use", f"{history.source} shows no demand at all for {named(problem, idle)}, which so gets nothing."
        )
    alone = [tank for tank in tanks.customers if not days[tank] and np.isnan(tanks.mean[tank]) and tank not in unknown]
    alone = [tank for tank in alone if not tanks.orders_only[tank]]
    lacking = np.isnan(np.pad(given, [(0, 0), (0, 7)], constant_values=np.nan)[alone, : max(7, given.shape[1])])
    if lacking.any():
        yield (
            Diagnostic.warning(
                "missing-demand",
                f"{problem.records['demand'].source} lacks period {listing(np.flatnonzero(lacking.any(axis=0)) + 1)} "
                f"for {named(problem, np.array(alone)[lacking.any(axis=1)].tolist())}. The mean of its other rows "
                "stands in. Add those days, with 0 where nothing is sold.",
            )
        )
    if certain := [t for t in tanks.customers if days[t] < LEAST_DAYS and tanks.mean[t] > 0 and np.isnan(tanks.std[t])]:
        yield Diagnostic.warning(
            "certain-demand",
            f"There is no std for {named(problem, certain)}, so its demand counts as certain. Add one.",
            column="std",
        )
    if problem.history and (gap := (problem.start - history.end).days) > 7:
        yield Diagnostic.warning(
            "old-history",
            f"{history.source} ends {gap} days before {problem.start}, so the forecast knows nothing of those.",
        )


def _first_times(problem: DailyProblem) -> Iterator[Finding]:
    """Yield the coming holidays and events of which the history has no example."""
    if problem.forecaster is not None:
        return
    history, soon = problem.history_before(1), problem.start + timedelta(SOON)
    has_figures = (history.lengths == 1).any(axis=0)
    past = problem.calendar.special_days(history.series, history.first, history.end)
    seen = {each.kind for each in past if has_figures[(each.day - history.first).days]}
    coming = [each for each in problem.calendar.events if each.factor is None and each.last >= problem.start]
    if new := dict.fromkeys(repr(each.name) for each in coming if loose_key(each.name) not in seen):
        yield Diagnostic.warning(
            "new-event",
            f"The history shows no earlier day of {listing(new)}, so that is forecast as an ordinary day. Give it a "
            f"factor in {problem.records['events'].source}, or add its earlier dates.",
        )
    if problem.country and has_figures.any() and 0 not in seen and problem.own_data:
        for day, name in list(public_holidays(problem.country, problem.start, soon).items())[:1]:
            yield Diagnostic.warning(
                "new-event",
                f"{day} is {name}, but {history.source} has no holiday to learn from. It is forecast as an ordinary "
                "day.",
                Remedy.table("To give it a factor", "events"),
            )


def _forecaster_doubts(problem: DailyProblem) -> Iterator[Finding]:
    if problem.forecaster is None:
        return
    known = learnt(problem, problem.history_before(1))
    if known.predictor is None:
        yield Diagnostic.warning("unused-setting", "There is no history to forecast from, so forecaster is not used.")
    elif len(lacking := known.from_history[np.isnan(known.predictor.answer(problem.start, 7)).any(axis=(1, 2))]):
        yield Diagnostic.warning(
            "missing-demand",
            f"The forecaster lacks days of the coming week for {named(problem, lacking.tolist())}. irplab's own "
            "forecast stands in. Return a row for each site and date.",
        )


def _calibration_doubts(problem: DailyProblem) -> Iterator[Finding]:
    history, told = problem.history_before(1), ~np.isnan(own_forecast(problem).mean).all(axis=1)
    keys = [problem.tanks.keys[tank] for tank in problem.tanks.customers if not told[tank]]
    if not keys:
        return
    try:
        held = quick_test(
            history.rows(keys[:: 1 + len(keys) // MOST_TESTED]), PROMISED, problem.calendar, problem.forecaster
        )
    except Exception as error:
        if problem.forecaster is None:
            raise
        # It may need more days than there were some weeks ago. That must not stop today's plan.
        yield Diagnostic.warning("calibration", f"The forecaster could not be tested on earlier weeks: {error!r}")
        return
    # Days and sites err together, so three figures count as one.
    hits, misses = held.sum() / 3, (~held).sum() / 3
    if misses and held.mean() < TOO_LOW and betainc(misses, hits + 1, 1 - PROMISED) < 0.005:
        yield Diagnostic.warning(
            "calibration",
            f"The forecast has been too low of late. In a backtest on {history.source}, a quantity that should be "
            f"enough with a chance of {PROMISED:.0%} was so for {held.mean():.0%} of {len(held):,} figures. So risks "
            "are higher than shown. Check history_kind and missing_days. If you know what drives demand, give country, "
            "events or demand. Else keep a safety stock with minimum.",
        )
