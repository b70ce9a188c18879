"""The spans of time in which each site's use is known."""

from datetime import date

import numpy as np

from irplab.core.sites import Sites
from irplab.io.history.doubts import OddDays, named, warn_of_kind
from irplab.io.history.levels import falls_by_site
from irplab.io.history.log import Log, split
from irplab.io.history.use import Spans, day_after, from_deliveries, from_sales, pooled
from irplab.io.reading import Reading


def use_by_site(log: Log, sites: Sites, reading: Reading, known_until: date | None = None) -> dict[int, list[Spans]]:
    """Return the spans of each site, for each of its tanks or products that must be followed apart.

    Odd days are looked for only before `known_until`. Later ones are played out as they came.
    """
    if reading.options.history_kind == "levels":
        found = {site: list(map(pooled, tanks)) for site, tanks in falls_by_site(log, sites, reading).items()}
    elif reading.options.history_kind == "deliveries":
        found = {s: list(map(from_deliveries, split(of, "series").values())) for s, of in log.by_site.items()}
    else:
        warn_of_kind(log, sites, reading)
        every_day = log.days if reading.options.missing_days == "zero" else None
        found = {site: [from_sales(records, every_day)] for site, records in log.by_site.items()}
    odd_days = OddDays(log, sites, reading)

    def screened(site: int, spans: Spans) -> Spans:
        past = day_after(reading.options.history_kind or "sales", spans.end) <= (known_until or date.max).toordinal()
        parts = odd_days.screened(site, spans.where(past)), spans.where(~past)
        return Spans(*map(np.concatenate, zip(*parts, strict=True)))

    found = {site: [screened(site, spans) for spans in series] for site, series in found.items()}
    odd_days.tell()
    return found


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
