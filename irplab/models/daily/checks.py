"""Input of the daily model that does not fit together, or is doubtful."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from irplab.core.errors import InputError, TooLargeError, listing, shortened
from irplab.core.history import plain_key
from irplab.core.text import amount
from irplab.core.unset import no_column
from irplab.models.daily.demand import LEAST_DAYS, forecast, own_forecast
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.timetable import clock

MOST_TANKS = 3000
MOST_LOADS = 8  # that the methods bring to one site on one day


def check_size(problem: DailyProblem) -> None:
    if (count := len(problem.tanks.keys)) > MOST_TANKS:
        raise TooLargeError(
            f"The methods of the daily model take up to {MOST_TANKS:,} tanks, and this problem has {count:,}. "
            "Plan each region as a problem of its own."
        )


def faults(problem: DailyProblem) -> Iterator[str]:
    sites = problem.sites
    if problem.today and problem.replay_from and problem.today != problem.replay_from:
        yield f"today is {problem.today}, but a replay starts with replay_from, {problem.replay_from}. Leave today out."
    if table := problem.records.get("tanks"):
        for site in (site for site in sites.customers if site not in problem.tanks.site):
            yield f"{sites.where(site)}: {table.source} has no tank for it. Add one, or remove the site."
    yield from _tank_faults(problem)
    for site in np.flatnonzero(sites.or_blank("open") > sites.or_blank("close")).tolist():
        opens, closes = clock(sites["open"][site]), clock(sites["close"][site])
        yield f"{sites.where(site)}: open is {opens}, after close at {closes}. A window cannot run past midnight."
    if problem.depot_has_enough and not problem.collection and not np.isnan(sites.or_blank("mean")[0]):
        yield (
            f"{sites.where(0)}: the depot's mean does not say of which product. Give the depot a tank for each product "
            "that can run short, with its mean and stock. Or leave its mean blank if it has enough."
        )
    if wrong_rows := list(_forecast_faults(problem)):
        yield from shortened(wrong_rows, 5)
    elif len(_without_demand(problem)) == len(problem.tanks.customers):
        yield _no_demand_at_all(problem)


def _forecast_faults(problem: DailyProblem) -> Iterator[str]:
    known, table = {plain_key(*key) for key in problem.tanks.keys}, problem.records.get("demand")
    for record, row in enumerate(table or ()):
        assert table is not None
        site, product = row["site"], row.get("product")
        if plain_key(site, product) not in known and site != problem.sites.names[0]:
            what = f"no tank for {product!r}" if product else "several products. Say which in a column product"
            yield f"{table.where(record)}: {site!r} has {what}."
        elif plain_key(site, product) not in known and not problem.collection:
            yield f"{table.where(record)}: the depot has no tank for this supply. Give it one for that product."
        try:
            if problem.period_of(row.get("period"), row.get("date")) is None:
                yield f"{table.where(record)}: it has neither a period nor a date. Give one; today is period 1."
        except InputError as error:
            yield f"{table.where(record)}: {error}"


def _no_demand_at_all(problem: DailyProblem) -> str:
    if problem.history:
        return f"{problem.history.source} tells nothing of the days before {problem.start}. Choose a later day."
    unused = [c.title for c in problem.columns_read if (c.table, c.name, c.how) == ("sites", None, "numbers")]
    flags = " or ".join(f'--column mean="{title}"' for title in unused[:10])
    other_title = f" If the mean has another title, say which: {flags}" if unused else ""
    return (
        f"{problem.sites.source} gives no demand. Add the columns mean and std, or --table history=FILE.{other_title}"
    )


def _tank_faults(problem: DailyProblem) -> Iterator[str]:
    tanks = problem.tanks
    if np.isnan(tanks.capacity[tanks.depots :]).all() and "tanks" not in problem.records:
        yield no_column(problem, "capacity")
        return
    for tank in range(len(tanks.keys)):
        if np.isnan(tanks.capacity[tank]):
            yield f"{_where(problem, tank)}: capacity is blank. Fill it in, or set capacity."
        for name in (name for name in ("stock", "holding_cost") if tanks.blanks[name][tank]):
            stand_in = f"depot_{name}" if tank < tanks.depots else name
            yield f"{_where(problem, tank)}: {name} is blank. Fill it in, or set {stand_in}."
        if tanks.stock[tank] > tanks.capacity[tank]:
            stock, capacity = tanks.stock[tank], tanks.capacity[tank]
            yield f"{_where(problem, tank)}: stock is {stock:g}, above the capacity of {capacity:g}. Correct either."


def _where(problem: DailyProblem, tank: int) -> str:
    site, product = problem.tanks.keys[tank]
    if table := problem.records.get("tanks"):
        record = [plain_key(row["site"], row["product"]) for row in table].index(plain_key(site, product))
        return f"{table.where(record)} ({site}, {product})"
    return problem.sites.where(problem.sites.index[site])


def _without_demand(problem: DailyProblem) -> list[int]:
    """The customers' tanks of which no table tells any."""
    tanks = problem.tanks
    sources = [tanks.mean[:, None], problem.history_before(1).use, own_forecast(problem).mean]
    blank = np.logical_and.reduce([np.isnan(values).all(axis=1) for values in sources])
    return [tank for tank in tanks.customers if blank[tank]]


def _named(problem: DailyProblem, tanks: Sequence[int]) -> str:
    return listing(repr(problem.tanks.name(tank)) for tank in tanks)


def doubts(problem: DailyProblem) -> Iterator[str]:
    yield from _demand_doubts(problem)
    yield from _stock_doubts(problem)
    yield from _fleet_doubts(problem)
    # Times that were meant as hours would put every site out of reach, for no fault of its own.
    yield from list(_hours_doubts(problem)) or shortened(list(_out_of_reach(problem)), 10)
    if problem.closed.any() and not problem.has_dates:
        yield "No date is known, so today is taken to be a Monday. Set today, as in today=2026-03-31."
    for column in problem.columns_read:
        if (column.table, column.name, column.how) == ("sites", None, "text") and "days" in column.title.lower():
            yield (
                f"{column.source}: {column.title!r} is not used. For the weekdays without deliveries, give a column "
                "closed_days."
            )


def _demand_doubts(problem: DailyProblem) -> Iterator[str]:
    tanks, history = problem.tanks, problem.history_before(1)
    if unknown := _without_demand(problem):
        yield (
            f"No history and no mean tell the demand of {_named(problem, unknown)}, which so gets nothing until some "
            "is known. Spell its name alike in all tables, or fill in its mean and std."
        )
    days = (~np.isnan(history.use)).sum(axis=1)
    if thin := [tank for tank in tanks.customers if 0 < days[tank] < LEAST_DAYS and np.isnan(tanks.mean[tank])]:
        yield f"{history.source} has less than a week for {_named(problem, thin)}, so that forecast is rough."
    given = own_forecast(problem).mean
    if idle := [t for t in tanks.customers if days[t] and not np.nansum([*history.use[t], *given[t], tanks.mean[t]])]:
        yield f"{history.source} shows no demand at all for {_named(problem, idle)}, which so gets nothing."
    alone = [tank for tank in tanks.customers if not days[tank] and np.isnan(tanks.mean[tank]) and tank not in unknown]
    lacking = np.isnan(np.pad(given, [(0, 0), (0, 7)], constant_values=np.nan)[alone, : max(7, given.shape[1])])
    if lacking.any():
        yield (
            f"{problem.records['demand'].source} lacks period {listing(np.flatnonzero(lacking.any(axis=0)) + 1)} for "
            f"{_named(problem, np.array(alone)[lacking.any(axis=1)].tolist())}. The mean of its other rows stands in. "
            "Add those days, with 0 where nothing is sold."
        )
    if certain := [t for t in tanks.customers if days[t] < LEAST_DAYS and tanks.mean[t] > 0 and np.isnan(tanks.std[t])]:
        yield f"There is no std for {_named(problem, certain)}, so its demand counts as certain. Add one."
    if problem.history and (gap := (problem.start - history.end).days) > 7:
        yield f"{history.source} ends {gap} days before {problem.start}, so the forecast knows nothing of those."


def _stock_doubts(problem: DailyProblem) -> Iterator[str]:
    tanks = problem.tanks
    if "stock" in problem.defaults and not tanks.stock[tanks.depots :].any():
        yield "No stock is given, so every site starts empty. Give this morning's in a column stock."
    if stale := [tank for tank in tanks.customers if tanks.read[tank] > 1]:
        yield (
            f"The stock of {_named(problem, stale)} is its last reading, up to {np.nanmax(tanks.read):g} days before "
            f"{problem.start}. Give this morning's in a column stock."
        )
    room = np.bincount(tanks.site, np.where(tanks.site > 0, tanks.capacity, 0), len(problem.sites))
    largest = max(truck.capacity for truck in problem.trucks)
    for site in np.flatnonzero(problem.least_drop > np.minimum(room, largest))[:10].tolist():
        limit = f"its capacity of {room[site]:g}" if room[site] < largest else f"the largest vehicle's {largest:g}"
        yield (
            f"{problem.sites.where(site)}: its minimum_drop of {problem.least_drop[site]:g} is above {limit}, so it "
            "gets nothing. Lower minimum_drop."
        )
    if len(tanks.keys) > MOST_TANKS:
        return
    expected = forecast(problem).mean
    if small := [tank for tank in tanks.customers if expected[tank].mean() > tanks.capacity[tank]]:
        yield (
            f"A mean day's demand is more than the capacity of {_named(problem, small)}, so some is lost whatever the "
            "plan. Raise the capacity, or check that all quantities are in one unit."
        )
    yield from _supply_doubts(problem, expected.mean(axis=1), largest)


def _supply_doubts(problem: DailyProblem, rate: np.ndarray, largest: float) -> Iterator[str]:
    tanks = problem.tanks
    by_site = np.bincount(tanks.site, rate * (tanks.site > 0))
    if hungry := np.flatnonzero(by_site > MOST_LOADS * largest).tolist():
        yield (
            f"{listing(repr(problem.sites.names[site]) for site in hungry)} uses more than {MOST_LOADS} vehicle loads "
            "a day, which is the most that a plan brings. Check that all quantities are in one unit."
        )
    fleet = sum(truck.available * truck.capacity for truck in problem.trucks if truck.available)
    if 0 < (most := fleet * (problem.max_routes or math.inf) * (~problem.closed[0]).mean()) < by_site.sum():
        yield (
            f"The fleet carries at most {amount(most)} a day, but the sites use {amount(by_site.sum())}. Add vehicles, "
            "or raise max_routes."
        )
    for depot in range(tanks.depots):
        wanted = rate[(tanks.source == depot) & (tanks.site > 0)].sum()
        if tanks.stock[depot] + problem.days_played * rate[depot] < problem.days_played * wanted / 2:
            yield (
                f"{_where(problem, depot)} is the depot, but its supply of {amount(rate[depot])} a day is under "
                f"half the demand of {amount(wanted)}. If it has enough, leave its mean blank and give it no "
                "history. If another row is the depot, say so with depot=NAME."
            )


def _fleet_doubts(problem: DailyProblem) -> Iterator[str]:
    if not any(truck.available for truck in problem.trucks):
        yield "There is no vehicle, so nothing is delivered. Raise vehicles, or a count in the fleet."
    if problem.closed[0].all():
        yield "The depot is closed on every day, so nothing is delivered. Correct closed_days."
    if "fleet" in problem.records and (idle := sorted(problem.given & {"vehicles", "vehicle_capacity"})):
        yield f"{problem.records['fleet'].source} gives the fleet, so {' and '.join(idle)} is not used."
    if "vehicle_capacity" in problem.defaults and problem.own_data:
        yield "You never set vehicle_capacity, so a vehicle takes any load. Set it, or give --table fleet=FILE."


def _hours_doubts(problem: DailyProblem) -> Iterator[str]:
    if short := [truck for truck in problem.trucks if 0 < truck.shift <= 24]:
        yield f"A shift of {short[0].shift:g} is read as minutes. For hours, write {clock(60 * short[0].shift)}."
    closes = problem.sites.or_blank("close")
    if 0 < np.nanmax(closes, initial=0) <= 24:
        yield f"A close of {np.nanmax(closes):g} is read as minutes after midnight. Write times as in 17:00."


def _out_of_reach(problem: DailyProblem) -> Iterator[str]:
    """Of a route for each site alone."""
    if len(problem.sites) > MOST_TANKS + 1:
        return
    there, back, start = problem.times[0], problem.times[:, 0], problem.opens[0]
    arrival, needed = np.maximum(start + there, problem.opens), there + problem.service + back
    shift = max((truck.shift for truck in problem.trucks if truck.available), default=math.inf)
    for site in problem.sites.customers:
        where, home = problem.sites.where(site), arrival[site] + problem.service[site] + back[site]
        if problem.closed[site].all() and not problem.closed[0].all():
            yield f"{where}: it is closed whenever vehicles drive, so it gets nothing. Correct closed_days."
        elif needed[site] > shift * (1 + 1e-12):
            yield (
                f"{where}: no vehicle can reach it in a shift. There and back takes {amount(needed[site])} minutes, "
                f"and the longest shift is {shift:g}. Lengthen shift, or check speed and its position."
            )
        elif arrival[site] > problem.closes[site]:
            yield (
                f"{where}: no vehicle can reach it before it closes at {clock(problem.closes[site])}, as the earliest "
                f"arrival is {clock(arrival[site])}. Set an earlier day_start, or check speed and its window."
            )
        elif home > problem.closes[0]:
            yield (
                f"{where}: no vehicle can reach it and be back by {clock(problem.closes[0])}. There and back takes "
                f"{amount(needed[site])} minutes. Set an earlier day_start, or check speed and its position."
            )
