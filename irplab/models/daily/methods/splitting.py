"""How many visits a site may need on one day.

There are two reasons for more than one. The site may use more than a vehicle holds. Or, with hours of use, it may use
more than its own tank holds, and then the visits are spread over those hours.

A site's products come together, unless it matters which vehicle brings which. Then each has visits of its own.
"""

import math
from typing import NamedTuple

import numpy as np

from irplab.forecasting.distribution import Forecast
from irplab.models.daily.checks import MOST_LOADS
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.reach import DirectTrips, direct_trips

BUSY = 0.9  # the quantile of a busy day
USUAL_DELAY = 0.25  # the share of its window that has usually passed when a vehicle comes to a site


class Loads(NamedTuple):
    """What each site needs on a busy day, and what the vehicles that serve it hold. The arrays go by site."""

    busy_day: np.ndarray  # as far as its tanks hold it
    busy_day_of_tank: np.ndarray  # the same by tank
    fillings: np.ndarray  # of its tanks, that a busy day takes
    usual: np.ndarray  # the capacity that a site must be able to get by with
    largest: np.ndarray
    smallest: np.ndarray
    counts_on: np.ndarray  # by usable type and site, whether the site may count on that type
    trips: list[DirectTrips]  # by usable type


class Split(NamedTuple):
    """Arrays with an entry for each visit that a day may have."""

    site: np.ndarray
    first_tank: np.ndarray  # of those that it is for
    last_tank: np.ndarray
    share_of_tank: np.ndarray
    share_of_day: np.ndarray  # of the day's demand, from this visit to the next
    used_before: np.ndarray  # the share of the day's demand that comes before it
    filled_at: np.ndarray  # the same for the day's visit before it; -1 for the first
    opens: np.ndarray


def routes_by_product(problem: DailyProblem) -> bool:
    """Return whether it matters which vehicle brings which product: for its compartments, or its depot's supply."""
    has_compartments = any(each.compartments for each in problem.usable_types)
    return problem.tanks.products > 1 and (
        has_compartments or (problem.sites.depots > 1 and not problem.depot_has_enough)
    )


def vehicle_loads(problem: DailyProblem, expected: Forecast, is_served: np.ndarray) -> Loads:
    """Return them for the tanks that are served. One more type in the fleet must not mislead the plan for the others.

    So a site counts only on a type that can serve it, and of which there are enough to carry much of all demand.
    """
    tanks, types = problem.tanks, problem.usable_types
    trips = [direct_trips(problem, each) for each in types]

    def by_site(values: np.ndarray) -> np.ndarray:
        return np.bincount(tanks.site[is_served], values[is_served], len(problem.sites))

    def by_type(name: str) -> np.ndarray:
        return np.array([[getattr(each, name)] for each in types], float)

    busy, top = expected.quantile(BUSY).max(axis=1), tanks.capacity - tanks.minimum
    closed_run = 7 / np.maximum((~problem.closed).sum(axis=1), 1)  # the days that a delivery must last, on average
    busy_day, fillings = np.minimum(by_site(busy) * closed_run, by_site(top)), np.zeros(len(problem.sites))
    np.maximum.at(fillings, tanks.site[is_served], busy[is_served] / top[is_served])

    capacity, able = by_type("capacity"), np.array([own.possible for own in trips])
    able &= capacity >= problem.least_drop
    # On real roads, a site may yet be reached by way of another. And one that cannot be still needs its prices.
    able |= ~able.any(axis=0) & np.array([problem.allowed[each] for each in types])
    able |= ~able.any(axis=0)
    round_trip = np.array([own.duration for own in trips]) + by_type("reload_time")
    in_a_day = np.minimum(by_type("hours") / round_trip.clip(1e-9), by_type("max_trips")).clip(1, 1e9)
    carried = able * np.minimum(by_type("available") * capacity * in_a_day, by_site(expected.mean.mean(axis=1)).sum())
    counts_on = able & (carried >= carried.max(axis=0) / 2)

    needed = np.ceil(busy_day / capacity).clip(1)
    cost = needed * [own.cost for own in trips] + by_type("fixed_cost") * np.ceil(needed / in_a_day)
    cost = np.where(counts_on, cost * np.where(needed > MOST_LOADS, 1e6 * needed, 1), np.inf)
    usual = np.where(counts_on & (cost <= 2 * cost.min(axis=0)), capacity, 0).max(axis=0)
    largest, smallest = np.where(able, capacity, 0).max(axis=0), np.where(able, capacity, np.inf).min(axis=0)
    of_tank = np.minimum(busy * closed_run[tanks.site], top)
    return Loads(busy_day, of_tank, fillings, usual, largest, smallest, counts_on, trips)


def split_sites(problem: DailyProblem, loads: Loads, is_served: np.ndarray) -> Split:
    """Return the visits to all tanks that are served."""
    first_tanks = last_tanks = served = np.flatnonzero(is_served)
    sites, busy_day = problem.tanks.site[served], loads.busy_day_of_tank[served]
    if not routes_by_product(problem):
        sites, starts, counts = np.unique(sites, return_index=True, return_counts=True)
        first_tanks, last_tanks, busy_day = served[starts], served[starts + counts - 1], loads.busy_day[sites]
    most_drops = np.floor(busy_day / problem.least_drop[sites].clip(1e-200))
    counts = np.minimum(np.ceil(busy_day / loads.usual[sites]), most_drops).clip(1, MOST_LOADS).astype(int)
    rows = []
    for site, first, last, count in np.column_stack([sites, first_tanks, last_tanks, counts]).tolist():
        for part in _parts_of_day(problem, loads, site):
            rows += [(site, first, last, 1 / count, *part)] * count
    columns = np.array(rows, float).reshape(-1, len(Split._fields)).T
    return Split(*columns[:3].astype(int), *columns[3:])


def _parts_of_day(problem: DailyProblem, loads: Loads, site: int) -> list[tuple[float, float, float, float]]:
    """Return the last four fields of `Split` for each time of day at which the site is to be filled."""
    opens = float(problem.opens[site])
    if not problem.has_use_hours[site]:
        return [(1.0, 0.0, -1.0, opens)]
    trips = [own for own in loads.trips if own.possible[site]] or loads.trips
    earliest = min(own.earliest[site] for own in trips)
    latest = max(earliest, *(own.latest[site] for own in trips))
    first, last = problem.share_used(site, np.array([earliest, latest])).tolist()
    count = min(math.ceil(loads.fillings[site]), MOST_LOADS)
    if count == 1 or last - first < 0.1:
        working_day = max(each.hours for each in problem.usable_types)
        usual = earliest + USUAL_DELAY * min(latest - earliest, working_day)
        return [(1.0, float(problem.share_used(site, usual)), -1.0, opens)]
    # At equal steps of the demand, as far as the window allows.
    shares = first + np.arange(count) * min(1 / count, (last - first) / count)
    begins, ends = (times[site] for times in problem.use_hours)
    times = [opens, *(begins + shares[1:] * (ends - begins))]
    return list(zip(np.diff(shares, append=first + 1), shares, [-1.0, *shares[:-1]], times, strict=True))
