"""Demand by subperiod, from sales or levels with their time of day."""

from dataclasses import replace
from itertools import cycle
from typing import NamedTuple

import numpy as np

from irplab.core.diagnostics import Diagnostic
from irplab.core.errors import InputError
from irplab.core.history import Clock, Keeping
from irplab.core.records import Records
from irplab.core.sites import Sites
from irplab.core.text import listing
from irplab.io.history.by_site import idle_sites
from irplab.io.history.doubts import named
from irplab.io.history.kept import keep_history
from irplab.io.history.levels import falls_by_site
from irplab.io.history.log import Log
from irplab.io.history.screening_findings import screen
from irplab.io.history.use import Spans
from irplab.io.reading import Reading


class Days(NamedTuple):
    """One site's use."""

    days: np.ndarray
    used: np.ndarray  # by day and subperiod; NaN where it is not known


def demand_by_subperiod(log: Log, sites: Sites, clock: Clock, reading: Reading) -> Records | None:
    """Return a demand table. None if the history cannot tell how a day's demand is spread."""
    if reading.options.history_kind == "deliveries" or not np.nan_to_num(log.records["minute"]).any():
        return None
    log = log.of_customers(sites)
    if reading.options.history_kind != "levels":
        by_site = _sales(log, sites, clock, reading)
    elif (by_site := _levels(log, sites, clock, reading)) == {}:
        return None
    for site in idle_sites(log, sites, reading):
        by_site[site] = Days(np.arange(14), np.zeros((14, clock.subperiods)))  # each weekday twice
    return _records(log, by_site, sites, clock, reading)


def _sales(log: Log, sites: Sites, clock: Clock, reading: Reading) -> dict[int, Days]:
    """A subperiod without records sold nothing. A day with a blank is missing."""
    records = log.records.copy()
    untimed = records["row"][np.isnan(records["minute"])].tolist()
    if untimed:
        text = "there is no time of day. Add it, as 14:30."
        raise InputError(Diagnostic.error("blank-cell", text, source=log.source, rows=tuple(untimed), column="time"))
    days_back, since = np.divmod(records["minute"].astype(float) - clock.start, 1440)  # a day may run past midnight
    if (outside := since > clock.length).any():
        reading.warn(
            "outside-the-day",
            f"{log.source}: {listing(f'row {row}' for row in records['row'][outside])} lie outside the day, and count "
            "for the nearest subperiod. Check day_start and period_length.",
        )
    early = outside & (1440 - since < since - clock.length)
    records["day"] += (days_back + early).astype(int)
    records["minute"] = np.where(early, 0, since)
    log = replace(
        log, records=records, days=range(records["day"].min(initial=10**7), records["day"].max(initial=0) + 1)
    )

    by_site, counted = {}, screen(keep_history(log, sites, Keeping(), reading), sites, reading)
    for site, of_site in log.by_site.items():
        days = counted.first.toordinal() + np.flatnonzero(counted.rows([(sites.names[site], None)]).lengths[0] == 1)
        sales = of_site[np.isin(of_site["day"], days)]
        part = np.minimum(clock.subperiods - 1, sales["minute"].astype(float) * clock.subperiods // clock.length)
        sold = np.zeros((len(days), clock.subperiods))
        np.add.at(sold, (np.searchsorted(days, sales["day"]), part.astype(int)), sales["quantity"])
        complete = ~np.isnan(sold).any(axis=1)
        by_site[site] = Days(days[complete], sold[complete])
    return by_site


def _levels(log: Log, sites: Sites, clock: Clock, reading: Reading) -> dict[int, Days]:
    """Return the use by subperiod from levels. It is empty unless the tanks are read about once a subperiod."""
    by_site = {
        site: [each.clear if each.clear.size else each.at_least.where(each.at_least.used > 0) for each in tanks]
        for site, tanks in falls_by_site(log, sites, reading, Keeping()).items()
    }
    gaps = [np.median(spans.length) if spans.size else np.inf for tanks in by_site.values() for spans in tanks]
    if max(gaps, default=np.inf) > 1.5 * clock.length / clock.subperiods / 1440:
        return {}
    # What is used between two days counts for the nearer one, as sales do.
    edges = clock.start + np.linspace(0, clock.length, clock.subperiods + 1)
    night = (1440 - clock.length) / 2
    edges[0], edges[-1] = edges[0] - night, edges[-1] + night
    days = np.arange(log.days[0] - 1, log.days[-1] + 1)
    times = days[:, None] + edges / 1440
    found = {site: np.sum([_between(t, times) for t in tanks], axis=0) for site, tanks in by_site.items() if tanks}
    recorded = keep_history(log, sites, Keeping(), reading, by_tank=True)
    left_out = np.isnan(screen(recorded, sites, reading).use) & ~np.isnan(recorded.use)
    for row, day in np.argwhere(left_out).tolist():
        found[sites.index[recorded.series[row][0]]][days == recorded.first.toordinal() + day] = np.nan
    return {site: Days(days, used) for site, used in found.items()}


def _between(spans: Spans, times: np.ndarray) -> np.ndarray:
    """Return the use from each time to the next in its row. NaN where the spans cover under half of that."""
    corners = np.column_stack([spans.end - spans.length, spans.end]).ravel()

    def within(amounts: np.ndarray) -> np.ndarray:
        so_far = np.column_stack([np.cumsum(amounts) - amounts, np.cumsum(amounts)]).ravel()
        return np.diff(np.interp(times, corners, so_far))

    covered = within(spans.length) / np.diff(times)
    return within(spans.used) / np.where(covered >= 0.5, covered, np.nan)


def _weekday(days: np.ndarray) -> np.ndarray:
    return (days - 1) % 7 + 1


def _records(log: Log, by_site: dict[int, Days], sites: Sites, clock: Clock, reading: Reading) -> Records:
    weekdays: dict[int | None, int | None] = {None: None}  # by period; None for any
    if clock.first_weekday is not None:
        listed = [of.days[~np.isnan(of.used).all(axis=1)] for site, of in by_site.items() if of.used.any()]
        selling = {weekday for days in listed for weekday in _weekday(days).tolist()} | {clock.first_weekday}
        in_turn = cycle(sorted(selling, key=lambda weekday: (weekday - (clock.first_weekday or 0)) % 7))
        weekdays |= dict(zip(range(1, clock.periods + 1), in_turn, strict=False))
    rows: list[tuple[object, ...]] = []
    thin = set()
    for site in sorted(by_site):
        for period, weekday in weekdays.items():
            days, used = by_site[site]
            used = used if weekday is None else used[_weekday(days) == weekday]
            if (~np.isnan(used)).sum(axis=0).min() < 2:
                thin.add(site)
                continue
            mean, std = np.maximum(0, np.nanmean(used, axis=0)), np.nanstd(used, axis=0, ddof=1)
            figures = zip(mean.tolist(), std.tolist(), strict=True)
            rows += [(sites.names[site], period, part, *pair) for part, pair in enumerate(figures, 1)]
    if not rows:
        raise InputError(
            f"{log.source} has two days of sales for no customer of {sites.source}. Check its names and rows."
        )
    if thin:
        remedy = "all days count alike" if clock.first_weekday else f"{sites.source} is used"
        reading.warn(
            "too-few-days",
            f"{log.source} has too few days for {named(sites, sorted(thin))}. Where there are not two, {remedy}.",
        )
    names = listing(map(repr, dict.fromkeys(row[0] for row in rows)))
    reading.note(
        "means-from-history",
        f"{log.source} gave the mean and std in each of {clock.subperiods} subperiods for {names}.",
    )
    columns = dict(zip(("site", "period", "subperiod", "mean", "std"), zip(*rows, strict=True), strict=True))
    return Records(columns, log.source, tuple(range(2, len(rows) + 2)))
