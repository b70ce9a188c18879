"""From a log to a `History`, which keeps each day's use."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np

from irplab.core.diagnostics import Diagnostic, Remedy
from irplab.core.errors import InputError
from irplab.core.history import History, Keeping, Key
from irplab.core.holidays import public_holidays
from irplab.core.names import loose_key
from irplab.core.sites import Sites
from irplab.core.text import listing
from irplab.core.weekdays import CLOSED_DAYS, ON_HOLIDAYS
from irplab.io.history.by_site import Use, idle_sites, use_by_site
from irplab.io.history.doubts import named
from irplab.io.history.log import RECORD, Log, split, tanks_of
from irplab.io.history.use import Spans, day_after, from_levels, from_sales, times_of
from irplab.io.reading import Reading

MOST_FIGURES = 20_000_000  # series times days


class _Series(NamedTuple):
    """One row of each array of a `History`."""

    use: np.ndarray
    joined: np.ndarray
    levels: np.ndarray
    at_least: np.ndarray
    delivered: np.ndarray

    @classmethod
    def blank(cls, days: int) -> "_Series":
        joined, at_least = np.zeros((2, days), bool)
        return cls(np.full(days, np.nan), joined, np.full(days + 1, np.nan), at_least, np.zeros(days))


def keep_history(log: Log, sites: Sites, keeping: Keeping, reading: Reading, by_tank: bool = False) -> History:
    """Return a series for each site, or each of its products, of which the log tells anything.

    With `by_tank`, a site's tanks are not added up, but are numbered series of their own. No day of one is then lost
    because another is unknown.
    """
    kind = reading.options.history_kind or "sales"
    if len(log.days) * len(log.by_site) > MOST_FIGURES:
        text = (
            f"{log.source} runs from {date.fromordinal(log.days[0])} to {date.fromordinal(log.days[-1])}, which is too "
            "long to keep day by day. Check those dates, or leave out the oldest rows."
        )
        raise InputError(Diagnostic.error("too-large", text))
    if kind == "sales" and reading.options.missing_days != "summed":
        log = _with_closed_days(log, sites, keeping.country)
    if keeping.rising and kind == "levels":
        reading.note("levels", f"{log.source} has the levels of bins, so it is the room left in them that is followed.")
    parts = [
        (product, part, use_by_site(part, sites, reading, keeping))
        for product, part in _by_product(log, sites, keeping, reading)
    ]
    first, days = _extent(log, kind, [each.known for *_, by_site in parts for own in by_site.values() for each in own])
    found: dict[Key, _Series] = {}
    for product, part, by_site in parts:
        for site, tanks in by_site.items():
            series = [_by_day(each, kind, first, days) for each in tanks]
            if by_tank and kind == "levels":
                found |= {
                    (sites.names[site], str(n) if len(series) > 1 else None): own for n, own in enumerate(series, 1)
                }
            elif series:
                found[sites.names[site], product] = _with_records(
                    _added_up(series, kind, by_tank), part.by_site[site], kind, first, keeping.rising
                )
    for site in [] if keeping.products else idle_sites(log, sites, reading):
        found[sites.names[site], None] = _Series.blank(days)._replace(use=np.zeros(days))
    if not found:
        text = f"{log.source} has no rows for the sites' products. Spell the products alike in both tables."
        raise InputError(Diagnostic.error("no-rows", text))
    reading.note(
        "history-dates",
        f"{log.source} has {kind} from {date.fromordinal(log.days[0])} to {date.fromordinal(log.days[-1])}.",
    )
    keys = sorted(found, key=lambda key: (sites.index[key[0]], key[1] or ""))
    use, joined, levels, at_least, delivered = map(np.array, zip(*map(found.__getitem__, keys), strict=True))
    start, settings = date.fromordinal(first), reading.options.of_history
    return History(log.source, start, tuple(keys), use, joined, levels, at_least, delivered, settings)


def _extent(log: Log, kind: str, spans: Sequence[Spans]) -> tuple[int, int]:
    """Return the first day, and how many there are. A sum of days may reach beyond the dates of the log."""
    first = log.days[0]
    end = int(day_after(kind, np.nan_to_num(log.records["minute"]) / 1440 + log.records["day"]).max())
    end = max(end, log.days[-1] + (kind != "levels"))
    for own in (own for own in spans if own.size and kind == "sales"):
        first, end = min(first, int((own.end - own.length).min()) + 1), max(end, int(own.end.max()) + 1)
    return first, end - first


def _with_closed_days(log: Log, sites: Sites, country: str | None) -> Log:
    """A site that is closed, and has no row for that day, sold nothing."""
    closed, added = np.nan_to_num(sites.or_blank(CLOSED_DAYS)).astype(int), [log.records]
    span = date.fromordinal(log.days[0]), date.fromordinal(log.days[-1] + 1)
    holidays = list(public_holidays(country, *span)) if country and (closed & ON_HOLIDAYS).any() else []
    for site in sites.customers:
        dates = [*sites.closed_dates.get(sites.names[site], ()), *(holidays if closed[site] & ON_HOLIDAYS else ())]
        if not (closed[site] or dates):
            continue
        for records in split(log.by_site.get(site, log.records[:0]), "series").values():
            if np.diff(np.unique(records["day"])).min(initial=7) >= 7 < len(log.days):  # it has no row for each day
                continue
            absent = np.setdiff1d(np.arange(records["day"].min(), log.days[-1] + 1), records["day"])
            by_weekday = closed[site] >> (absent - 1) % 7 & 1 == 1  # day 1 was a Monday
            absent = absent[by_weekday | np.isin(absent, [day.toordinal() for day in dates])]
            zeros = np.repeat(records[:1], len(absent))
            zeros["row"], zeros["day"], zeros["quantity"] = 0, absent, 0
            added.append(zeros)
    return replace(log, records=np.concatenate(added, dtype=RECORD)) if len(added) > 1 else log


def _by_product(log: Log, sites: Sites, keeping: Keeping, reading: Reading) -> Iterator[tuple[str | None, Log]]:
    wanted = {loose_key(product): product for products in keeping.products.values() for product in products}
    if not wanted or (len(wanted) == 1 and not log.products):
        yield next(iter(wanted.values()), None), log
        return
    if not log.products:
        text = (
            f"The sites have the products {listing(wanted.values())}, but {log.source} does not say which was used. "
            "Add a column product."
        )
        remedy = Remedy.columns("If it has another title", "history", product=None)
        raise InputError(Diagnostic.error("missing-column", text, remedy, column="product"))
    tanks = {(sites.index[site], loose_key(each)) for site, products in keeping.products.items() for each in products}
    keys, strays = np.array(list(map(loose_key, log.products))), []
    for key in dict.fromkeys(keys.tolist()):
        records = log.records[keys[log.records["product"]] == key]
        without_tank = [site for site in np.unique(records["site"]).tolist() if (site, key) not in tanks]
        if without_tank:
            strays.append(f"{key!r} at {named(sites, without_tank)}")
        if len(records := records[~np.isin(records["site"], without_tank)]):
            yield wanted[key], replace(log, records=records)
    if strays:
        reading.warn("ignored-product", f"{log.source}: ignored {'; '.join(strays[:5])}, for which there is no tank.")


def _by_day(use: Use, kind: str, first: int, days: int) -> _Series:
    found = _Series.blank(days)
    for spans in filter(lambda spans: spans.size, use):
        # The last day's readings may have no times of day, and are then spread over a day that is not over.
        ends, rates = np.minimum(day_after(kind, spans.end) - first, days), np.maximum(spans.used / spans.length, 0)
        lengths = np.minimum(np.maximum(np.rint(spans.length), 1), ends).astype(int)
        is_bound = spans is use.at_least
        simple = (lengths == 1) & (not is_bound)
        found.use[ends[simple] - 1] = rates[simple]
        for span in np.flatnonzero(~simple & (lengths > 0)):
            start, end = ends[span] - lengths[span], ends[span]
            if not is_bound or np.isnan(found.use[start:end]).all():
                found.use[start:end], found.joined[start : end - 1] = rates[span], True
                found.at_least[start:end] = is_bound
    return found


def _added_up(series: Sequence[_Series], kind: str, for_means: bool) -> _Series:
    """Return a site's tanks or products as one. A day is known if it is known of each tank.

    Days are joined where they are in any, so that a replay cannot see into a sum. But products that come on different
    days then leave one long sum, so `for_means` the largest alone decides.
    """
    use = np.array([each.use for each in series])
    if kind == "deliveries" and len(series) > 1:
        use = np.where(np.isnan(use).all(axis=0), np.nan, [_carried_on(each) for each in series])
    total = use.sum(axis=0)
    known = ~np.isnan(total)
    deciding = [series[int(np.nansum(use, axis=1).argmax())]] if for_means else series
    joined = np.any([each.joined for each in deciding], axis=0) & known & np.append(known[1:], False)
    return series[0]._replace(use=total, joined=joined, at_least=np.any([s.at_least for s in series], axis=0) & known)


def _carried_on(product: _Series) -> np.ndarray:
    """Return a product's use, which goes on as usual for two of its longest waits, and is 0 further off."""
    known, days = np.flatnonzero(~np.isnan(product.use)), np.arange(len(product.use))
    reach = 2 * np.diff(known[~product.joined[known]], prepend=known[0] - 1).max()
    is_near = (days >= known[0] - reach) & (days <= known[-1] + reach)
    return np.where(np.isnan(product.use), is_near * product.use[known].mean(), product.use)


def _with_records(series: _Series, records: np.ndarray, kind: str, first: int, rising: bool) -> _Series:
    """Return the series with its deliveries, or with the levels that were read and the refills that they show."""
    days = len(series.use)
    if kind == "deliveries":
        loads = from_sales(records)  # after any credit notes
        return series._replace(delivered=np.bincount(loads.end - first, loads.used, days))
    if kind == "levels":
        return series._replace(levels=_mornings(records, first, days), delivered=_refills(records, first, days, rising))
    return series


def _refills(records: np.ndarray, first: int, days: int, rising: bool) -> np.ndarray:
    """Return by day how far refills moved the level. Each is taken to have come halfway between two readings."""
    moved = np.zeros(days)
    for tank in tanks_of(records) if days else ():
        falls = from_levels(tank, rising)
        spans = falls.spans.where(falls.refilled)
        np.add.at(moved, (spans.end - spans.length / 2 - first).astype(int).clip(0, days - 1), -spans.used)
    return moved.clip(0)


def _mornings(records: np.ndarray, first: int, days: int) -> np.ndarray:
    """Return, by day, the last reading before noon. One after noon stands for the next morning."""
    total = np.zeros(days + 1)
    for tank in tanks_of(records):
        levels = np.full(days + 1, np.nan)
        levels[np.minimum(day_after("levels", times_of(tank)) - first, days)] = tank["quantity"]
        total += levels
    return total
