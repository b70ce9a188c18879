"""Each site's mean and deviation per day, from its history."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from irplab.core.errors import raise_faults
from irplab.core.inputs import Column
from irplab.core.reading import Reading
from irplab.core.sites import Sites, frozen
from irplab.io.depots import if_depot
from irplab.io.history.doubts import OddDays, named, warn_of_kind
from irplab.io.history.levels import falls_by_site
from irplab.io.history.log import Log, split
from irplab.io.history.use import Spans, day_after, from_deliveries, from_sales, pooled

_TOO_FEW = {
    "sales": "fewer than two days",
    "levels": "too few falls between readings",
    "deliveries": "too few deliveries",
}


def use_by_site(log: Log, sites: Sites, reading: Reading, known_until: date | None = None) -> dict[int, list[Spans]]:
    """The spans of each site, for each of its tanks or products that must be followed apart.

    Odd days are looked for only before `known_until`. Later ones are played out as they came.
    """
    if reading.history_kind == "levels":
        found = {site: list(map(pooled, tanks)) for site, tanks in falls_by_site(log, sites, reading).items()}
    elif reading.history_kind == "deliveries":
        found = {s: list(map(from_deliveries, split(of, "series").values())) for s, of in log.by_site.items()}
    else:
        warn_of_kind(log, sites, reading)
        every_day = log.days if reading.missing_days == "zero" else None
        found = {site: [from_sales(records, every_day)] for site, records in log.by_site.items()}
    odd_days = OddDays(log, sites, reading)

    def screened(site: int, spans: Spans) -> Spans:
        past = day_after(reading.history_kind or "sales", spans.end) <= (known_until or date.max).toordinal()
        parts = odd_days.screened(site, spans.where(past)), spans.where(~past)
        return Spans(*map(np.concatenate, zip(*parts, strict=True)))

    found = {site: [screened(site, spans) for spans in series] for site, series in found.items()}
    odd_days.tell()
    return found


def with_daily_use(log: Log, sites: Sites, columns: Sequence[Column], reading: Reading) -> Sites:
    """Take `mean`, and `std` if that is among `columns`, from the history, for each site of which it shows enough."""
    kind = reading.history_kind or "sales"
    mean, std = sites.or_blank("mean"), sites.or_blank("std")
    by_site = use_by_site(log, sites, reading)
    least = 2 if kind == "sales" else 1
    used = [site for site, series in by_site.items() if series and all(spans.size >= least for spans in series)]
    for site in used:
        mean[site] = sum(spans.mean for spans in by_site[site])
        if not math.isnan(variance := sum(spans.variance for spans in by_site[site])):
            std[site] = math.sqrt(variance)
    idle = idle_sites(log, sites, reading)
    mean[idle] = std[idle] = 0

    found = {name: cells for name, cells in [("mean", mean), ("std", std)] if name in (c.name for c in columns)}
    supplies = not any(column.customers_only for column in columns if column.name == "mean")
    needing = [site for site in range(len(sites)) if site >= sites.depots or (supplies and not np.isnan(mean[site]))]
    lacking = {site: [name for name, cells in found.items() if np.isnan(cells[site])] for site in needing}
    raise_faults([_too_little(log, sites, site, kind, names) for site, names in lacking.items() if names])
    if used:
        reading.notes.append(f"{log.source} gave the {' and '.join(found)} of {named(sites, used)}, from {kind}.")
    if thin := [site for site in by_site if site not in used]:
        little = "only one day" if kind == "sales" else _TOO_FEW[kind]
        reading.warnings.append(f"{log.source} has {little} for {named(sites, thin)}, so {sites.source} is used.")
    return replace(sites, columns={**sites.columns, **{name: frozen(cells) for name, cells in found.items()}})


def _too_little(log: Log, sites: Sites, site: int, kind: str, lacking: list[str]) -> str:
    start, fill_in = f"{sites.where(site)}: {log.source} has", f"or fill in its {' and '.join(lacking)}."
    if site in log.by_site:
        return f"{start} {_TOO_FEW[kind]} for this site. Add records, {fill_in}"
    return f"{start} no rows for this site. Spell its name alike in both, {fill_in}{if_depot(sites.names[site])}"


def idle_sites(log: Log, sites: Sites, reading: Reading) -> list[int]:
    """Customers whose lack of records means that they use nothing, and that have no mean of their own."""
    own = sites.or_blank("mean")
    listed = set(np.unique(log.records["site"]).tolist())
    absent = [site for site in sites.customers if site not in listed and np.isnan(own[site])]
    means_zero = reading.missing_days == "zero" and reading.history_kind in (None, "sales")
    if idle := [site for site in absent if means_zero or site in log.without_product]:
        what = "rows" if reading.product is None else reading.product
        reading.warnings.append(f"{log.source} has no {what} for {named(sites, idle)}, which so uses nothing.")
    return idle
