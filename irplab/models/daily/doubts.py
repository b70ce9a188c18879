"""Input of the daily model that is allowed, but more often a mistake than meant."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from irplab.core.diagnostics import Diagnostic, Finding, Remedy
from irplab.core.records import How
from irplab.core.text import amount, listing
from irplab.io.history.opening_stock import estimated
from irplab.models.daily.checks import MOST_LOADS, MOST_TANKS, named, tank_fault
from irplab.models.daily.demand import forecast
from irplab.models.daily.demand_doubts import demand_doubts
from irplab.models.daily.fleet_doubts import fleet_doubts, out_of_reach
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.timetable import clock


def doubts(problem: DailyProblem) -> Iterator[Finding]:
    yield from demand_doubts(problem)
    yield from _stock_doubts(problem)
    yield from fleet_doubts(problem)
    yield from _order_doubts(problem)
    # Times that were meant as hours would put every site out of reach, for no fault of its own.
    yield from list(_hours_doubts(problem)) or out_of_reach(problem)
    closes_on_dates = problem.closed_dates or problem.closed_on_holidays.any()
    if (problem.closed.any() or closes_on_dates) and not problem.has_dates:
        dates = ", and no date is closed" if closes_on_dates else ""
        text = f"No date is known, so today is taken to be a Monday{dates}."
        yield Diagnostic.warning("no-date", text, Remedy.setting("", "a date, as in 2026-03-31", today=None))
    for column in problem.columns_read:
        if (column.table, column.name, column.how) == ("sites", None, How.TEXT) and "days" in column.title.lower():
            yield (
                Diagnostic.warning(
                    "ignored-column",
                    f"{column.source}: {column.title!r} is not used. For the weekdays without deliveries, give a "
                    "column closed_days.",
                )
            )


def stock_estimates(problem: DailyProblem) -> Iterator[Diagnostic]:
    """Yield the warning that some stocks are estimated from the history, if any are."""
    tanks = problem.tanks
    if stale := [tank for tank in tanks.customers if tanks.read[tank] > 0]:
        assert problem.history is not None
        yield estimated(
            problem.history, problem.start, list(map(tanks.name, stale)), tanks.stock[stale], tanks.read[stale]
        )


def _stock_doubts(problem: DailyProblem) -> Iterator[Finding]:
    tanks = problem.tanks
    if "stock" in problem.defaults and not tanks.stock[tanks.depots :].any() and not tanks.orders_only.all():
        yield Diagnostic.warning(
            "no-stock",
            "No stock is given, so every site starts empty. Give this morning's in a column stock.",
            column="stock",
        )
    yield from stock_estimates(problem)
    if not np.isnan(tanks.read).all() and (unread := np.flatnonzero(tanks.stock_unknown & ~tanks.at_depot).tolist()):
        text = f"Nothing tells the stock of {named(problem, unread)}, which so starts empty. Give it in a column stock."
        yield Diagnostic.warning("no-stock", text, column="stock")
    yield from _stocks_table_doubts(problem)
    room = np.bincount(tanks.site, np.where(tanks.orders_only, np.inf, tanks.capacity), len(problem.sites))
    largest = max(each.capacity for each in problem.usable_types or problem.vehicle_types)
    for site in np.flatnonzero(problem.least_drop > np.minimum(room, largest))[:10].tolist():
        limit = f"its capacity of {room[site]:g}" if room[site] < largest else f"the largest vehicle's {largest:g}"
        yield (
            problem.sites.doubt(
                site,
                "no-delivery",
                f"its minimum_drop of {problem.least_drop[site]:g} is above {limit}, so it "
                "gets nothing. Lower minimum_drop.",
                column="minimum_drop",
            )
        )
    if len(tanks.keys) > MOST_TANKS:
        return
    expected = forecast(problem).mean
    if small := [
        tank
        for tank in tanks.customers
        if expected[tank].mean() > tanks.capacity[tank] and not problem.has_use_hours[tanks.site[tank]]
    ]:
        yield (
            Diagnostic.warning(
                "small-tank",
                f"A mean day's demand is more than the capacity of {named(problem, small)}. All visits count as coming "
                "before that demand, so some is lost. To plan several visits a day, give the hours of demand in "
                "use_from and use_until. Or raise the capacity, or check that all quantities are in one unit.",
                column="capacity",
            )
        )
    yield from _supply_doubts(problem, expected.mean(axis=1), largest)


def _stocks_table_doubts(problem: DailyProblem) -> Iterator[Finding]:
    if (table := problem.records.get("stocks")) is None:
        return
    tanks = problem.tanks
    if "stock" in problem.given:
        yield Diagnostic.warning(
            "unused-setting", f"{table.source} gives the stocks, so the parameter stock is not used."
        )
    sites = [problem.sites.index[name] for name in map(str, table["site"])]
    listed = [(tanks.find(s, row.get("product")), row) for s, row in zip(sites, table, strict=True) if tanks.of_site(s)]
    if over := [t for t, row in listed if (row.get("stock") or 0) > tanks.capacity[t] and not tanks.orders_only[t]]:
        yield Diagnostic.warning(
            "above-capacity",
            f"{table.source}: the stock of {named(problem, over)} is above the capacity, and counts as full.",
            column="stock",
        )


def _order_doubts(problem: DailyProblem) -> Iterator[Finding]:
    tanks = problem.tanks
    if past := [order.in_words(problem) for order in problem.orders if order.last < 1]:
        yield Diagnostic.warning(
            "past-order",
            f"Past, and so left out: {listing(past)}. If one is still to be delivered, give it a later until.",
        )
    room = tanks.stock if problem.collection else tanks.capacity - tanks.stock
    if large := [
        order.in_words(problem)
        for order in problem.orders
        if order.last >= 1
        and not tanks.orders_only[order.tank]
        and order.quantity > (room if order.last == 1 else tanks.capacity)[order.tank]
    ]:
        yield (
            Diagnostic.warning(
                "large-order",
                f"Too large for its storage: {listing(large)}. It is delivered all the same, and the rest counts as "
                "used at once. Check the quantity, the stock and the capacity.",
            )
        )


def _supply_doubts(problem: DailyProblem, rate: np.ndarray, largest: float) -> Iterator[Finding]:
    tanks = problem.tanks
    by_site = np.bincount(tanks.site, rate * ~tanks.at_depot)
    if hungry := np.flatnonzero(by_site > MOST_LOADS * largest).tolist():
        yield (
            Diagnostic.warning(
                "other-unit",
                f"{listing(repr(problem.sites.names[site]) for site in hungry)} uses more than {MOST_LOADS} vehicle "
                "loads a day, which is the most that a plan brings. Check that all quantities are in one unit.",
            )
        )
    most = sum(
        each.available * each.capacity * each.max_trips * (~problem.closed[each.depot]).mean()
        for each in problem.usable_types
        if not problem.closed[each.depot].all()
    )
    if 0 < most < by_site.sum():
        yield (
            Diagnostic.warning(
                "small-fleet",
                f"The fleet carries at most {amount(most)} a day, but the sites use {amount(by_site.sum())}. Add "
                "vehicles, or raise max_routes.",
            )
        )
    for depot in range(tanks.depots):
        sources = tanks.source[:, depot]  # of its product, at all depots
        wanted = rate[(tanks.product_number == tanks.product_number[depot]) & ~tanks.at_depot].sum()
        supply, days = rate[sources].sum(), problem.days_played
        if depot == sources.min() and tanks.stock[sources].sum() + days * supply < days * wanted / 2:
            whose = "it is the depot, but its" if len(sources) == 1 else "it is a depot, but all depots'"
            text = (
                f"{whose} supply of {amount(supply)} a day is under half the demand of {amount(wanted)}. "
                "If it has enough, leave its mean blank and give it no history."
            )
            other = Remedy.setting("If another row is the depot", "its name", depot=None)
            yield replace(tank_fault(problem, depot, "mean", "weak-depot", text), severity="warning", remedies=(other,))


def _hours_doubts(problem: DailyProblem) -> Iterator[Finding]:
    if short := [each for each in problem.vehicle_types if 0 < each.shift <= 24]:
        yield Diagnostic.warning(
            "other-unit",
            f"A shift of {short[0].shift:g} is read as minutes. For hours, write {clock(60 * short[0].shift)}.",
        )
    if ends := [row["end"] for row in problem.records.get("fleet", ()) if 0 < (row.get("end") or 0) <= 24]:
        text = f"An end of {ends[0]:g} is read as minutes after midnight. Write times as in 17:00."
        yield Diagnostic.warning("other-unit", text, column="end")
    if starts := [row["start"] for row in problem.records.get("fleet", ()) if 0 < (row.get("start") or 0) < 24]:
        text = f"A start of {starts[0]:g} is read as minutes after midnight. Write times as in 06:00."
        yield Diagnostic.warning("other-unit", text, column="start")
    times = [row.get(name) or 0 for row in problem.records.get("fleet", ()) for name in ("start", "end")]
    times += [time for name in ("open", "close") for time in np.nan_to_num(problem.sites.or_blank(name))]
    if problem.own_data and (odd := [time for time in times if time % 100 == 0 and time % 15 and time <= 2400]):
        text = (
            f"A time of {odd[0]:g} is read as minutes, and so as {clock(odd[0])}. For {odd[0] / 100:g}:00, write that."
        )
        yield Diagnostic.warning("other-unit", text)
    closes = problem.sites.or_blank("close")
    if 0 < np.nanmax(closes, initial=0) <= 24:
        yield Diagnostic.warning(
            "other-unit",
            f"A close of {np.nanmax(closes):g} is read as minutes after midnight. Write times as in 17:00.",
            column="close",
        )
    if 0 < (until := np.nanmax(problem.column("use_until"), initial=0)) <= 24:
        yield Diagnostic.warning(
            "other-unit",
            f"A use_until of {until:g} is read as minutes after midnight. Write times as in 17:00.",
            column="use_until",
        )
