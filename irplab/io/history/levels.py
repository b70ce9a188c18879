"""What only a history of levels needs: its unit, a word on what was skipped, and the opening stock."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from irplab.core.diagnostics import Diagnostic
from irplab.core.errors import InputError
from irplab.core.inputs import Column
from irplab.core.sites import Sites, frozen
from irplab.core.text import listing
from irplab.io.columns.scales import look_like_shares
from irplab.io.history.doubts import named
from irplab.io.history.log import Log, split, tanks_of
from irplab.io.history.use import Spans, from_levels
from irplab.io.reading import Reading


def from_percent(log: Log, sites: Sites, capacity: np.ndarray) -> Log:
    """Return levels that a gauge gives in percent, as quantities. `capacity` is NaN where the user gave none."""
    size = capacity[log.records["site"]]
    if unknown := np.unique(log.records["site"][np.isnan(size)]).tolist():
        text = f"{log.source} has levels in percent, so give the capacity of {named(sites, unknown)}."
        raise InputError(Diagnostic.error("other-unit", text))
    if any(len(split(records, "series")) > 1 for records in log.by_site.values()):
        text = f"{log.source} has levels in percent for several tanks of a site. Give them as quantities."
        raise InputError(Diagnostic.error("other-unit", text))
    records = log.records.copy()
    # A workbook stores a cell that shows 45% as 0.45.
    records["quantity"] *= size if look_like_shares(records["quantity"], np.full(len(size), 100)) else size / 100
    return replace(log, records=records, unit="")


def falls_by_site(log: Log, sites: Sites, reading: Reading) -> dict[int, list[Spans]]:
    """Return, for each tank of each site, the intervals that show its use."""
    by_site = {site: list(map(from_levels, tanks_of(records))) for site, records in log.by_site.items()}
    tanks = [falls for of_site in by_site.values() for falls in of_site]
    intervals = sum(falls.spans.size for falls in tanks)
    refills = sum(int(falls.refilled.sum()) for falls in tanks)
    dry = sum(int((falls.ran_dry & ~falls.refilled).sum()) for falls in tanks)
    reading.note(
        "levels",
        f"{log.source}: use is the fall from one reading to the next. Of {intervals:,} intervals, {refills:,} with a "
        f"refill and {dry:,} that end with an empty tank are skipped.",
    )
    if rising := [site for site, of in by_site.items() if any(2 * f.refilled.sum() > f.spans.size + 2 for f in of)]:
        reading.warn(
            "rising-levels",
            f"{log.source}: the level of {named(sites, rising)} mostly rises, so few intervals show its use. Check "
            "that these are levels of one tank. For a bin that fills up, give the room that is left; or in the model "
            "daily, set collection to true.",
        )
    if dry_always := [site for site, of in by_site.items() if any(f.at_least.size > f.clear.size == 0 for f in of)]:
        reading.warn(
            "runs-empty",
            f"{log.source}: {named(sites, dry_always)} runs empty in every interval, so its true use may be higher.",
        )
    return {site: [f.clear if f.clear.size else f.at_least for f in of] for site, of in by_site.items()}


def with_last_levels(
    log: Log, sites: Sites, columns: Sequence[Column], capacity: np.ndarray, reading: Reading
) -> Sites:
    """Return each site's last reading as its opening stock, if the model has one and the sites table gives none."""
    if reading.options.history_kind != "levels" or "stock" not in (column.name for column in columns):
        return sites
    stock = sites.or_blank("stock")
    last = {site: [tank[-1] for tank in tanks_of(records)] for site, records in log.by_site.items()}
    last = {site: readings for site, readings in last.items() if readings and np.isnan(stock[site])}
    if not last:
        return sites
    for site, readings in last.items():
        stock[site] = sum(each["quantity"] for each in readings)
    reading.note("opening-stock", f"{log.source}: the last reading is the opening stock of {named(sites, last)}.")
    if over := [site for site in last if stock[site] > capacity[site]]:
        stock[over] = capacity[over]
        reading.warn(
            "above-capacity",
            f"{log.source}: the last reading of {named(sites, over)} is above the capacity, so it counts as full. "
            "Check that both are in one unit.",
        )
    days = {site: int(min(each["day"] for each in readings)) for site, readings in last.items()}
    if stale := [f"{sites.names[s]!r} ({date.fromordinal(day)})" for s, day in days.items() if day < log.days[-1] - 1]:
        reading.warn(
            "old-reading",
            f"{log.source} runs to {date.fromordinal(log.days[-1])}, but the last reading is older for "
            f"{listing(stale)}. Its opening stock is likely too high: give it in a column stock.",
        )
    return replace(sites, columns={**sites.columns, "stock": frozen(stock)})
