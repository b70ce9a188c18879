"""Input of the daily model that does not fit together."""

from collections.abc import Iterator, Sequence

import numpy as np

from irplab.core.diagnostics import Diagnostic, Finding, Remedy, in_row
from irplab.core.errors import InputError, TooLargeError, in_file, unknown
from irplab.core.history import plain_key
from irplab.core.names import loose_key
from irplab.core.text import listing
from irplab.io.unset import no_column, other_titles
from irplab.models.daily.demand import own_forecast
from irplab.models.daily.events import country_faults, event_faults
from irplab.models.daily.fleet import MOST_COMPARTMENTS, allowed_names, compartment_sizes
from irplab.models.daily.past.deliveries import delivery_faults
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


def faults(problem: DailyProblem) -> Iterator[Finding]:
    sites = problem.sites
    if wrong_country := list(country_faults(problem)):  # a stock may be estimated by the calendar
        yield from wrong_country
        return
    yield from event_faults(problem)
    if problem.today and problem.replay_from and problem.today != problem.replay_from:
        yield Diagnostic.error(
            "conflicting-settings",
            f"today is {problem.today}, but a replay starts with replay_from, {problem.replay_from}. Leave today out.",
        )
    if table := problem.records.get("tanks"):
        for site in (site for site in sites.customers if site not in problem.tanks.site):
            yield sites.fault(site, "missing-site", f"{table.source} has no tank for it. Add one, or remove the site.")
    yield from list(_stocks_table_faults(problem)) or _tank_faults(problem)
    yield from _hours_faults(problem)
    yield from _fleet_faults(problem)
    yield from _order_faults(problem)
    yield from delivery_faults(problem)
    for depot in range(sites.depots):
        if problem.has_enough(depot) and not problem.collection and not np.isnan(sites.or_blank("mean")[depot]):
            yield (
                sites.fault(
                    depot,
                    "unclear-product",
                    "the depot's mean does not say of which product. Give the depot a tank for each "
                    "product that can run short, with its mean and stock. Or leave its mean blank if it has enough.",
                    column="mean",
                )
            )
    if wrong_rows := list(_forecast_faults(problem)):
        yield from wrong_rows
    elif len(without_demand(problem)) == len(problem.tanks.customers):
        yield _no_demand_at_all(problem)


def _hours_faults(problem: DailyProblem) -> Iterator[Finding]:
    sites = problem.sites
    for site in np.flatnonzero((sites.or_blank("open") > problem.closes) & ~np.isnan(sites.or_blank("close"))).tolist():
        opens, closes = clock(sites["open"][site]), clock(sites["close"][site])
        yield sites.fault(
            site,
            "bad-window",
            f"open is {opens}, after close at {closes}. A window cannot run past midnight.",
            column="open",
        )
    begins, ends = problem.use_hours
    wrong = [
        sites.fault(
            site,
            "bad-window",
            f"use_from is {clock(begins[site])}, not before use_until at {clock(ends[site])}. For "
            "demand that runs past midnight, write that end as in 26:00.",
            column="use_from",
        )
        for site in np.flatnonzero(begins >= ends).tolist()
    ]
    yield from wrong


def _fleet_faults(problem: DailyProblem) -> Iterator[Finding]:
    if (fleet := problem.records.get("fleet")) is None:
        return
    for record, row in enumerate(fleet):
        if row.get("capacity") is None and not row.get("compartments"):
            text = "it has no capacity. Give it in a column capacity, or give the sizes of its compartments."
            yield fleet.fault(record, "blank-cell", text, "capacity")
        if (count := len(compartment_sizes(row))) > MOST_COMPARTMENTS:
            text = f"it has {count} compartments, but at most {MOST_COMPARTMENTS} are planned. Join some small ones."
            yield fleet.fault(record, "out-of-range", text, "compartments")
        own = [each for each in problem.vehicle_types if each.name == row["name"] and each.start >= each.end]
        own = [each for each in own if row.get("depot") in (None, problem.sites.names[each.depot])]
        if own and (row.get("start"), row.get("end")) != (None, None):
            text = (
                f"with its depot's hours, it starts at {clock(own[0].start)} and ends at {clock(own[0].end)}. Write "
                "both as in 06:00, and an end after midnight as in 26:00."
            )
            yield fleet.fault(record, "bad-window", text, "start")
    for site, text in unknown_types(problem):
        if not any(by_site[site] for by_site in problem.allowed.values()):  # else it is only a doubt
            other = Remedy.columns("If the column means something else", "sites", allowed="")
            yield problem.sites.fault(site, "unknown-type", text, other, column="allowed")


def unknown_types(problem: DailyProblem) -> Iterator[tuple[int, str]]:
    """Yield each site that allows a type which the fleet lacks, with a message."""
    known = {loose_key(each.name): each.name for each in problem.vehicle_types}
    for site in problem.sites.customers if "fleet" in problem.records else ():
        for name in (name for name in allowed_names(problem.sites.text("allowed", site), known) if name not in known):
            yield site, f"in allowed: {unknown('type', name, known.values())}"


def _order_faults(problem: DailyProblem) -> Iterator[Finding]:
    try:
        problem.orders  # noqa: B018  reading them checks them
    except InputError as error:
        yield from error.diagnostics


def _stocks_table_faults(problem: DailyProblem) -> Iterator[Finding]:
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
            yield from error.diagnostics
            continue
        if tanks.stock[tank] > (capacity := tanks.capacity[tank]):
            text = f"stock is {tanks.stock[tank]:g}, above the capacity of {capacity:g}. Correct either."
            yield in_row("above-capacity", text, table.source, table.rows[record], tanks.name(tank), "stock")
    missing = [tank for tank in tanks.customers if not (tanks.in_stocks_table[tank] or tanks.orders_only[tank])]
    if not np.isnan(tanks.capacity[missing]).all():  # without a capacity, a stock in percent has no meaning yet
        yield Diagnostic.error(
            "missing-site", f"{table.source}: no stock for {named(problem, missing)}. Give one for every customer."
        )


def _forecast_faults(problem: DailyProblem) -> Iterator[Finding]:
    known, table = {plain_key(*key) for key in problem.tanks.keys}, problem.records.get("demand")
    for record, row in enumerate(table or ()):
        assert table is not None
        site, product = row["site"], row.get("product")
        if plain_key(site, product) not in known and not problem.is_depot[problem.sites.index[site]]:
            what = f"no tank for {product!r}" if product else "several products. Say which in a column product"
            yield table.fault(record, "unclear-product", f"{site!r} has {what}.", column="product")
        elif plain_key(site, product) not in known and not problem.collection:
            yield table.fault(
                record,
                "unclear-product",
                "the depot has no tank for this supply. Give it one for that product.",
                column="product",
            )
        try:
            if problem.period_of(row.get("period"), row.get("date")) is None:
                yield table.fault(
                    record,
                    "blank-cell",
                    "it has neither a period nor a date. Give one; today is period 1.",
                    column="date",
                )
        except InputError as error:
            yield table.fault(record, "not-a-date", str(error), "date")


def _no_demand_at_all(problem: DailyProblem) -> Diagnostic:
    if problem.history:
        advice = "Choose a later day." if problem.start < problem.history.end else "Add earlier rows."
        needed = " It takes two deliveries or readings at a site." if problem.history.kind != "sales" else ""
        text = f"{problem.history.source} tells nothing of the days before {problem.start}.{needed} {advice}"
        return Diagnostic.error("too-few-days", text)
    text = f"{problem.sites.source} gives no demand. Add the columns mean and std."
    from_history = Remedy.table("To take it from a history", "history")
    return Diagnostic.error("missing-column", text, from_history, *other_titles(problem, "mean"), column="mean")


def _tank_faults(problem: DailyProblem) -> Iterator[Finding]:
    tanks = problem.tanks
    if np.isnan(tanks.capacity[tanks.depots :]).all() and "tanks" not in problem.records:
        yield no_column(problem, "capacity")
        return
    for tank in range(len(tanks.keys)):
        if np.isnan(tanks.capacity[tank]):
            yield tank_fault(problem, tank, "capacity", "blank-cell", "capacity is blank. Fill it in, or set capacity.")
        for name in (name for name in ("stock", "holding_cost") if tanks.blanks[name][tank]):
            stand_in = f"depot_{name}" if tank < tanks.depots else name
            yield tank_fault(problem, tank, name, "blank-cell", f"{name} is blank. Fill it in, or set {stand_in}.")
        if tanks.stock[tank] > tanks.capacity[tank]:
            stock, capacity = tanks.stock[tank], tanks.capacity[tank]
            text = f"stock is {stock:g}, above the capacity of {capacity:g}. Correct either."
            yield tank_fault(problem, tank, "stock", "above-capacity", text)
        if tanks.minimum[tank] >= tanks.capacity[tank] > 0:
            minimum, capacity = tanks.minimum[tank], tanks.capacity[tank]
            text = f"minimum is {minimum:g}, not below the capacity of {capacity:g}. Lower it."
            yield tank_fault(problem, tank, "minimum", "above-capacity", text)


def tank_fault(problem: DailyProblem, tank: int, column: str, code: str, text: str) -> Diagnostic:
    """Return an error in a tank's row, in the table of tanks if there is one."""
    site, product = problem.tanks.keys[tank]
    if table := problem.records.get("tanks"):
        record = [plain_key(row["site"], row["product"]) for row in table].index(plain_key(site, product))
        return in_row(code, text, table.source, table.rows[record], f"{site}, {product}", column)
    return problem.sites.fault(problem.sites.index[site], code, text, column=column)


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
    reached = np.any([direct_trips(problem, each).possible & (each.available > 0) for each in problem.vehicle_types], 0)
    for order in (order for order in problem.orders if 1 <= order.last <= problem.days_played):
        site, first = problem.tanks.site[order.tank], max(order.first, 1)
        if not problem.is_open(first, order.last - first + 1)[site].any():
            yield f"No plan delivers {order.in_words(problem)}: closed_days rule that out. Give it a later until."
        elif not reached[site]:
            yield f"No plan delivers {order.in_words(problem)}: no vehicle can get there and back in time, or none may."
