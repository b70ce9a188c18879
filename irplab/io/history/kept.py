"""From a log to a `History`, which keeps each day's use."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from irplab.core.diagnostics import Diagnostic, Remedy
from irplab.core.errors import InputError
from irplab.core.history import History, Keeping, Key
from irplab.core.names import loose_key
from irplab.core.sites import Sites
from irplab.core.text import listing
from irplab.core.weekdays import CLOSED_DAYS
from irplab.io.history.by_site import idle_sites, use_by_site
from irplab.io.history.doubts import named
from irplab.io.history.log import RECORD, Log, split, tanks_of
from irplab.io.history.use import Spans, day_after, times_of
from irplab.io.reading import Reading

MOST_FIGURES = 20_000_000  # series times days


def keep_history(log: Log, sites: Sites, keeping: Keeping, reading: Reading, by_tank: bool = False) -> History:
    """Return a series for each site, or each of its products, of which the log tells anything.

    With `by_tank`, a site's tanks are not added up, but are numbered series of their own. No day of one is then lost
    because another is unknown.
    """
    kind = reading.options.history_kind or "sales"
    if kind == "sales":
        log = _with_closed_days(log, sites)
    first = log.days[0]
    end = int(day_after(kind, np.nan_to_num(log.records["minute"]) / 1440 + log.records["day"]).max())
    days = max(end, log.days[-1] + (kind == "deliveries")) - first
    if days * len(log.by_site) > MOST_FIGURES:
        text = (
            f"{log.source} runs from {date.fromordinal(first)} to {date.fromordinal(log.days[-1])}, which is too long "
            "to keep day by day. Check those dates, or leave out the oldest rows."
        )
        raise InputError(Diagnostic.error("too-large", text))
    if keeping.rising and kind == "levels":
        reading.note("levels", f"{log.source} has the levels of bins, so it is the room left in them that is followed.")
    found: dict[Key, tuple[np.ndarray, np.ndarray, np.ndarray]] = {}
    for product, part in _by_product(log, sites, keeping, reading):
        falling = _as_room(part) if keeping.rising and kind == "levels" else part
        for site, tanks in use_by_site(falling, sites, reading, keeping.known_until).items():
            if by_tank:
                for number, spans in enumerate(tanks, 1):
                    found[sites.names[site], str(number)] = (
                        *_by_day(spans, kind, first, days),
                        np.full(days + 1, np.nan),
                    )
            elif tanks:
                use, joined = zip(*(_by_day(spans, kind, first, days) for spans in tanks), strict=True)
                levels = _mornings(part.by_site[site], first, days) if kind == "levels" else np.full(days + 1, np.nan)
                found[sites.names[site], product] = *_added_up(use, joined), levels
    for site in [] if keeping.products else idle_sites(log, sites, reading):
        found[sites.names[site], None] = np.zeros(days), np.zeros(days, bool), np.full(days + 1, np.nan)
    if not found:
        text = f"{log.source} has no rows for the sites' products. Spell the products alike in both tables."
        raise InputError(Diagnostic.error("no-rows", text))
    reading.note(
        "history-dates", f"{log.source} has {kind} from {date.fromordinal(first)} to {date.fromordinal(log.days[-1])}."
    )
    series = sorted(found, key=lambda key: (sites.index[key[0]], key[1] or ""))
    arrays = map(np.array, zip(*map(found.__getitem__, series), strict=True))
    return History(log.source, date.fromordinal(first), tuple(series), *arrays)


def _with_closed_days(log: Log, sites: Sites) -> Log:
    """A site that is closed, and has no row for that day, sold nothing."""
    closed, added = np.nan_to_num(sites.or_blank(CLOSED_DAYS)).astype(int), [log.records]
    for site in sites.customers:
        dates = [day.toordinal() for day in sites.closed_dates.get(sites.names[site], ())]
        if not (closed[site] or dates):
            continue
        for records in split(log.by_site.get(site, log.records[:0]), "series").values():
            absent = np.setdiff1d(np.arange(records["day"].min(), log.days[-1] + 1), records["day"])
            by_weekday = closed[site] >> (absent - 1) % 7 & 1 == 1  # day 1 was a Monday
            absent = absent[by_weekday | np.isin(absent, dates)]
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


def _as_room(log: Log) -> Log:
    """The room in a bin falls as the stock in a tank does. It is never used up: its true size is not known here."""
    records = log.records.copy()
    highest = np.zeros(records["site"].max() + 1)
    np.fmax.at(highest, records["site"], records["quantity"])
    records["quantity"] = 1.2 * highest[records["site"]] - records["quantity"]
    return replace(log, records=records)


def _by_day(spans: Spans, kind: str, first: int, days: int) -> tuple[np.ndarray, np.ndarray]:
    """Return each day's use, and whether it is joined to the next day's."""
    use, joined = np.full(days, np.nan), np.zeros(days, bool)
    # The last day's readings may have no times of day, and are then spread over a day that is not over.
    ends, rates = np.minimum(day_after(kind, spans.end) - first, days), np.maximum(spans.used / spans.length, 0)
    lengths = np.minimum(np.maximum(np.rint(spans.length), 1), ends).astype(int)
    use[ends[lengths == 1] - 1] = rates[lengths == 1]
    for span in np.flatnonzero(lengths > 1):
        use[ends[span] - lengths[span] : ends[span]] = rates[span]
        joined[ends[span] - lengths[span] : ends[span] - 1] = True
    return use, joined


def _added_up(use: Sequence[np.ndarray], joined: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """Return a site's tanks as one. A day is known if it is known of each."""
    total = np.sum(use, axis=0)
    known = ~np.isnan(total)
    return total, np.any(joined, axis=0) & known & np.append(known[1:], False)


def _mornings(records: np.ndarray, first: int, days: int) -> np.ndarray:
    """Return, by day, the last reading before noon. One after noon stands for the next morning."""
    total = np.zeros(days + 1)
    for tank in tanks_of(records):
        levels = np.full(days + 1, np.nan)
        levels[np.minimum(day_after("levels", times_of(tank)) - first, days)] = tank["quantity"]
        total += levels
    return total
