"""The days on which a site takes no delivery: its own, and those on which no depot can send it a vehicle."""

from __future__ import annotations

from collections import defaultdict
from datetime import date, timedelta
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from irplab.core.holidays import public_holidays
from irplab.core.weekdays import CLOSED_DAYS, ON_HOLIDAYS, read_closed_days

if TYPE_CHECKING:
    from irplab.models.daily.problem import DailyProblem

LONGEST = timedelta(11 * 365)  # that `periods` may last


class Closures(NamedTuple):
    """Whether each site is closed."""

    weekdays: np.ndarray  # by site and weekday
    holidays: np.ndarray
    dates: dict[date, np.ndarray]  # for each holiday too, and with the sites that are closed on its weekday

    def is_open(self, first: date, days: int) -> np.ndarray:
        """Return whether deliveries are taken, by site and for so many days."""
        is_open = ~self.weekdays[:, (first.weekday() + np.arange(days)) % 7]
        for day, closed in self.dates.items():
            if 0 <= (day - first).days < days:
                is_open[closed, (day - first).days] = False
        return is_open


def read_closures(problem: DailyProblem) -> Closures:
    """Return those of the column and of the parameter `closed_days` together."""
    sites, served_from = problem.sites, _served_from(problem)
    bits_for_all, dates_for_all = read_closed_days(problem.closed_days)
    bits = np.nan_to_num(sites.or_blank(CLOSED_DAYS)).astype(int) | bits_for_all
    weekdays, holidays = bits[:, None] >> np.arange(7) & 1 == 1, bits & ON_HOLIDAYS > 0

    dates = defaultdict[date, np.ndarray](lambda: np.zeros(len(sites), bool))
    for site, name in enumerate(sites.names):
        for day in sites.closed_dates.get(name, ()):
            dates[day][site] = True
    for day in dates_for_all:
        dates[day][:] = True
    if problem.country and problem.has_dates and holidays.any():
        for day in public_holidays(problem.country, problem.start, problem.start + LONGEST):
            dates[day] |= holidays

    def with_depots(closed: np.ndarray) -> np.ndarray:
        return closed | ~(served_from @ ~closed[: sites.depots])

    by_date = {day: with_depots(closed | weekdays[:, day.weekday()]) for day, closed in dates.items()}
    return Closures(with_depots(weekdays), with_depots(holidays), by_date)


def _served_from(problem: DailyProblem) -> np.ndarray:
    """Return by site and depot whether the depot has a vehicle that may call there. Without any, all depots count."""
    served = np.zeros((len(problem.sites), problem.sites.depots), bool)
    for vehicle in problem.usable_types:
        served[:, vehicle.depot] |= problem.allowed[vehicle]
    return served | ~served.any(axis=1, keepdims=True)
