"""What only a history of levels needs: its unit, and the intervals that show the use."""

from dataclasses import replace

import numpy as np

from irplab.core.diagnostics import Diagnostic
from irplab.core.errors import InputError
from irplab.core.history import Keeping
from irplab.core.sites import Sites
from irplab.io.columns.scales import look_like_shares
from irplab.io.history.doubts import named
from irplab.io.history.log import Log, split, tanks_of
from irplab.io.history.use import Falls, from_levels, known_count
from irplab.io.reading import Reading


def from_percent(log: Log, sites: Sites, capacity: np.ndarray) -> Log:
    """Return figures in percent of the capacity as quantities. `capacity` is NaN where the user gave none."""
    size = capacity[log.records["site"]]
    if unknown := np.unique(log.records["site"][np.isnan(size)]).tolist():
        text = f"{log.source} is in percent, so give the capacity of {named(sites, unknown)}."
        raise InputError(Diagnostic.error("other-unit", text))
    if any(len(split(records, "series")) > 1 for records in log.by_site.values()):
        text = f"{log.source} has levels in percent for several tanks of a site. Give them as quantities."
        raise InputError(Diagnostic.error("other-unit", text))
    records = log.records.copy()
    # A workbook stores a cell that shows 45% as 0.45.
    records["quantity"] *= size if look_like_shares(records["quantity"], np.full(len(size), 100)) else size / 100
    return replace(log, records=records, unit="")


def falls_by_site(log: Log, sites: Sites, reading: Reading, keeping: Keeping) -> dict[int, list[Falls]]:
    """Return the intervals between the readings, for each tank of each site."""

    def falls_of(readings: np.ndarray) -> Falls:
        # What counts as a refill or as empty before a replay must not depend on the readings in it.
        known, whole = known_count(readings, keeping.known_until), from_levels(readings, keeping.rising)
        return from_levels(readings[:known], keeping.rising).then(whole) if 0 < known < len(readings) else whole

    by_site = {site: list(map(falls_of, tanks_of(records))) for site, records in log.by_site.items()}
    tanks = [falls for of_site in by_site.values() for falls in of_site]
    intervals = sum(falls.spans.size for falls in tanks)
    refills = sum(int(falls.refilled.sum()) for falls in tanks)
    dry = sum(int((falls.ran_dry & ~falls.refilled).sum()) for falls in tanks)
    reading.note(
        "levels",
        f"{log.source}: use is the fall from one reading to the next. Of {intervals:,} intervals, {refills:,} with a "
        f"refill are skipped, and {dry:,} end with an empty tank.",
    )
    if rising := [site for site, of in by_site.items() if any(2 * f.refilled.sum() > f.spans.size + 2 for f in of)]:
        reading.warn(
            "rising-levels",
            f"{log.source}: the level of {named(sites, rising)} mostly rises, so few intervals show its use. Check "
            "that these are levels of one tank. For a bin that fills up, give the room that is left; or in the model "
            "daily, set collection to true.",
        )
    if dry_always := [
        site for site, of in by_site.items() if any(f.at_least.used.sum() > f.clear.size == 0 for f in of)
    ]:
        reading.warn(
            "runs-empty",
            f"{log.source}: {named(sites, dry_always)} runs empty in every interval, so its true use may be higher.",
        )
    return by_site
