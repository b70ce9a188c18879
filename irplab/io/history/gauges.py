"""Readings that are the gauge's error: they leave the tank's course, and come back to it."""

from dataclasses import replace
from datetime import date

import numpy as np

from irplab.core.sites import Sites
from irplab.core.text import listing
from irplab.io.history.doubts import is_left_out
from irplab.io.history.log import Log, tanks_of
from irplab.io.history.use import NOISE, known_count, times_of
from irplab.io.reading import Reading

LONGEST_JUMP = 6  # readings
OVERFULL = 1.2  # times the capacity


def without_jumps(log: Log, sites: Sites, capacity: np.ndarray, reading: Reading, known_until: date | None) -> Log:
    """Return a `log` of levels without such readings. None from `known_until` on decides on an earlier one.

    `capacity` is each site's, or NaN.
    """
    tanks = [readings for records in log.by_site.values() for readings in tanks_of(records)]
    wrong, doubtful = [], []
    for readings in tanks:
        known, size = known_count(readings, known_until), capacity[readings["site"][0]]
        jumps, ends_in_one = _jumps(readings[:known], size)
        later = _jumps(readings, size)[0][known:] if known < len(readings) else np.zeros(0, bool)
        wrong.append(np.append(jumps, later))
        doubtful.append((np.arange(len(readings)) == known - 1) & ends_in_one)
    records, is_wrong, is_doubtful = map(np.concatenate, (tanks, wrong, doubtful))

    def is_error(chosen: np.ndarray, code: str, found: str, likely: bool) -> bool:
        if not chosen.any():
            return False
        told = listing(
            (f"{sites.names[each['site']]!r} on {date.fromordinal(each['day'])}" for each in records[chosen]), 5
        )
        text = f"{log.source}: {found}, for {told}. Those readings are"
        whens = "If the gauge erred", "If they are right"
        names = tuple(sites.names[site] for site in np.unique(records["site"][chosen]))
        return is_left_out(reading, code, text, "jumps", likely, whens, sites=names)

    gone = is_wrong & is_error(is_wrong, "gauge-jump", "the gauge jumps off the tank's course", True)
    # Nothing has shown yet that the level did not do that, as in a leak.
    gone |= is_doubtful & is_error(is_doubtful, "last-reading", "the last step is ten times a brisk use", False)
    return replace(log, records=records[~gone]) if gone.any() else log


def _jumps(readings: np.ndarray, capacity: float) -> tuple[np.ndarray, bool]:
    """Return which readings are far above the `capacity`, or lie between a large step and one that undoes it.

    Also whether the last step is far too large.
    """
    level = readings["quantity"]
    found = level > OVERFULL * capacity
    found &= 5 * found.sum() <= len(found)  # if there are many, the two are in different units
    if len(readings) < 8:
        return found, False
    change, time = np.diff(level), np.diff(times_of(readings)).clip(1e-3)
    along = change * (np.sign(np.sign(change).sum()) or -1)  # a tank mostly falls, and a bin rises
    if not (along > 0).any():
        return found, False
    usual, brisk = np.quantile((along / time)[along > 0], [0.5, 0.75])
    excess, top = along - usual * time, level[~found].max()
    jitter = 1.5 * np.median(abs(excess - np.median(excess)))  # a standard deviation that jumps and refills do not move
    for step in np.flatnonzero((along > 3 * brisk * time) & (excess > max(NOISE * top, 6 * jitter))).tolist():
        nearest_first = [step + side * apart for apart in range(1, LONGEST_JUMP + 1) for side in (1, -1)]
        for other in (other for other in nearest_first if 0 <= other < len(along)):
            between = slice(min(step, other) + 1, max(step, other) + 1)
            is_brief = abs(step - other) == 1 or time[between].sum() < 1 or np.ptp(level[between]) == 0
            if along[other] < 0 and is_brief and abs(excess[step] + excess[other]) < excess[step] / 5:
                found[between] = True
                break
    return found, bool(along[-1] > max(10 * brisk * time[-1], top / 5) and not found[-2:].any())
