"""Input of the daily model that does not fit together."""

from collections.abc import Iterator, Sequence

import numpy as np

from irplab.core.errors import InputError, TooLargeError, in_file, listing, shortened
from irplab.core.history import plain_key
from irplab.core.unset import no_column
from irplab.models.daily.demand import own_forecast
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.reach import direct_trips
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
    yield from list(_stocks_table_faults(problem)) or _tank_faults(problem)
    yield from _hours_faults(problem)
    yield from _order_faults(problem)
    for depot in range(sites.depots):
        if problem.depot_has_enough and not problem.collection and not np.isnan(sites.or_blank("mean")[depot]):
            yield (
                f"{sites.where(depot)}: the depot's mean does not say of which product. Give the depot a tank for each "
                "product that can run short, with its mean and stock. Or leave its mean blank if it has enough."
            )
    if wrong_rows := list(_forecast_faults(problem)):
        yield from shortened(wrong_rows, 5)
    elif len(without_demand(problem)) == len(problem.tanks.customers):
        yield _no_demand_at_all(problem)


def _hours_faults(problem: DailyProblem) -> Iterator[str]:
    sites = problem.sites
    for site in np.flatnonzero((sites.or_blank("open") > problem.closes) & ~np.isnan(sites.or_blank("close"))).tolist():
        opens, closes = clock(sites["open"][site]), clock(sites["close"][site])
        yield f"{sites.where(site)}: open is {opens}, after close at {closes}. A window cannot run past midnight."
    begins, ends = problem.use_hours
    wrong = [
        f"{sites.where(site)}: use_from is {clock(begins[site])}, not before use_until at {clock(ends[site])}. For "
        "demand that runs past midnight, write that end as in 26:00."
        for site in np.flatnonzero(begins >= ends).tolist()
    ]
    yield from shortened(wrong, 3)


def _order_faults(problem: DailyProblem) -> Iterator[str]:
    try:
        problem.orders  # noqa: B018  reading them checks them
    except InputError as error:
        yield str(error)


def _stocks_table_faults(problem: DailyProblem) -> Iterator[str]:
    tanks, table = problem.tanks, problem.records.get("stocks")
    if table is None:
        return
    for record, row in enumerate(table):
        if not tanks.of_site(site := problem.sites.index[row["site"]]):  # a depot that has enough
            continue
        try:
            with in_file(table.where(record)):
                tank = tanks.find(site, row.get("product"))
        except InputError as error:
            yield str(error)
            continue
        if tanks.stock[tank] > (capacity := tanks.capacity[tank]):
            stock = f"stock is {tanks.stock[tank]:g}"
            row_name = f"{table.where(record)} ({tanks.name(tank)})"
            yield f"{row_name}: {stock}, above the capacity of {capacity:g}. Correct either."
    missing = [tank for tank in tanks.customers if not (tanks.in_stocks_table[tank] or tanks.orders_only[tank])]
    if not np.isnan(tanks.capacity[missing]).all():  # without a capacity, a stock in percent has no meaning yet
        yield f"{table.source}: no stock for {named(problem, missing)}. Give one for every customer."


def _forecast_faults(problem: DailyProblem) -> Iterator[str]:
    known, table = {plain_key(*key) for key in problem.tanks.keys}, problem.records.get("demand")
    for record, row in enumerate(table or ()):
        assert table is not None
        site, product = row["site"], row.get("product")
        if plain_key(site, product) not in known and not problem.is_depot[problem.sites.index[site]]:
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
            yield f"{where(problem, tank)}: capacity is blank. Fill it in, or set capacity."
        for name in (name for name in ("stock", "holding_cost") if tanks.blanks[name][tank]):
            stand_in = f"depot_{name}" if tank < tanks.depots else name
            yield f"{where(problem, tank)}: {name} is blank. Fill it in, or set {stand_in}."
        if tanks.stock[tank] > tanks.capacity[tank]:
            stock, capacity = tanks.stock[tank], tanks.capacity[tank]
            yield f"{where(problem, tank)}: stock is {stock:g}, above the capacity of {capacity:g}. Correct either."
        if tanks.minimum[tank] >= tanks.capacity[tank] > 0:
            minimum, capacity = tanks.minimum[tank], tanks.capacity[tank]
            yield f"{where(problem, tank)}: minimum is {minimum:g}, not below the capacity of {capacity:g}. Lower it."


def where(problem: DailyProblem, tank: int) -> str:
    """Return the start of a message about a tank."""
    site, product = problem.tanks.keys[tank]
    if table := problem.records.get("tanks"):
        record = [plain_key(row["site"], row["product"]) for row in table].index(plain_key(site, product))
        return f"{table.where(record)} ({site}, {product})"
    return problem.sites.where(problem.sites.index[site])


def without_demand(problem: DailyProblem) -> list[int]:
    """Return the customers' tanks whose demand no table tells."""
    tanks = problem.tanks
    sources = [tanks.mean[:, None], problem.history_before(1).use, own_forecast(problem).mean]
    blank = np.logical_and.reduce([np.isnan(values).all(axis=1) for values in sources])
    return [tank for tank in tanks.customers if blank[tank] and not tanks.orders_only[tank]]


def named(problem: DailyProblem, tanks: Sequence[int]) -> str:
    """Return the tanks' names, as a list in a message."""
    return listing(repr(problem.tanks.name(tank)) for tank in tanks)


def impossible_orders(problem: DailyProblem) -> Iterator[str]:
    """Yield the orders within the days played that no plan can deliver."""
    if not problem.orders:
        return
    reached = np.any([direct_trips(problem, each).in_time & (each.available > 0) for each in problem.vehicle_types], 0)
    for order in (order for order in problem.orders if 1 <= order.last <= problem.days_played):
        site, first = problem.tanks.site[order.tank], max(order.first, 1)
        if not problem.is_open(first, order.last - first + 1)[site].any():
            yield f"No plan delivers {order.in_words(problem)}: closed_days rule that out. Give it a later until."
        elif not reached[site]:
            yield f"No plan delivers {order.in_words(problem)}: no vehicle can get there and back in time."
