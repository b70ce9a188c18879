"""The spans of time in which each site's use is known."""

from typing import NamedTuple

import numpy as np

from irplab.core.history import Keeping
from irplab.core.sites import Sites
from irplab.io.history.doubts import has_sums, named, warn_of_kind
from irplab.io.history.levels import falls_by_site
from irplab.io.history.log import Log, split
from irplab.io.history.use import Falls, Spans, day_after, from_deliveries, from_sales, from_sums, pooled
from irplab.io.reading import Reading

NO_SPANS = Spans(*np.zeros((4, 0)))


class Use(NamedTuple):
    """The spans in which a series' use is `known`, and those in which its demand was `at_least` that use."""

    known: Spans
    at_least: Spans = NO_SPANS


def use_by_site(log: Log, sites: Sites, reading: Reading, keeping: Keeping) -> dict[int, list[Use]]:
    """Return the use of each site, for each of its tanks or products that must be followed apart."""
    if reading.options.history_kind == "levels":
        by_site = falls_by_site(log, sites, reading, keeping)
        return {site: [_of_tank(falls, keeping) for falls in tanks] for site, tanks in by_site.items()}
    if reading.options.history_kind == "deliveries":
        return {site: _of_deliveries(records) for site, records in log.by_site.items()}
    if has_sums(log, sites, reading):
        return {site: [Use(from_sums(records))] for site, records in log.by_site.items()}
    warn_of_kind(log, sites, reading)
    every_day = log.days if reading.options.missing_days == "zero" else None
    return {site: [Use(from_sales(records, every_day))] for site, records in log.by_site.items()}


def _of_tank(falls: Falls, keeping: Keeping) -> Use:
    clear, dry = falls.clear, falls.at_least
    if not clear.size:
        return Use(pooled(dry.where(dry.used > 0)))
    past = day_after("levels", clear.end) <= (keeping.known_until.toordinal() if keeping.known_until else np.inf)
    known = Spans(*map(np.concatenate, zip(pooled(clear.where(past)), pooled(clear.where(~past)), strict=True)))
    # Where a gauge is read more often than daily, the hours before it ran dry show the use well enough.
    return Use(known, dry.where(dry.length > 0.75))


def _of_deliveries(records: np.ndarray) -> list[Use]:
    """Return each product's spans. One that came only once, or a blank invoice, has none and tells nothing."""
    found = [Use(from_deliveries(own)) for own in split(records, "series").values()]
    return [each for each in found if each.known.size] or found[:1]


def idle_sites(log: Log, sites: Sites, reading: Reading) -> list[int]:
    """Return customers whose lack of records means that they use nothing, and that have no mean of their own."""
    own = sites.or_blank("mean")
    listed = set(np.unique(log.records["site"]).tolist())
    absent = [site for site in sites.customers if site not in listed and np.isnan(own[site])]
    means_zero = reading.options.missing_days == "zero" and reading.options.history_kind in (None, "sales")
    if idle := [site for site in absent if means_zero or site in log.without_product]:
        what = "rows" if reading.options.product is None else reading.options.product
        reading.warn("no-use", f"{log.source} has no {what} for {named(sites, idle)}, which so uses nothing.")
    return idle
