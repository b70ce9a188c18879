"""Screening that needs a log's single records: copies, returns, an unfinished last day, and a gauge that jumps.

What is found in whole days is in `screening`.
"""

from dataclasses import replace
from datetime import date

import numpy as np

from irplab.core.diagnostics import Remedy
from irplab.core.sites import Sites
from irplab.core.text import amount, listing
from irplab.io.history.doubts import named
from irplab.io.history.log import Log, split, tanks_of
from irplab.io.history.use import NOISE, known_count, times_of
from irplab.io.reading import Reading

SURE_OF_COPIES = 25  # different rows, one after the other, that each stand twice. Luck does that once in 2**25
LONGEST_JUMP = 6  # readings


def repaired(log: Log, sites: Sites, reading: Reading, known_until: date | None) -> Log:
    """Return the log without the records that mislead. None from `known_until` on decides on an earlier one."""
    if reading.options.history_kind == "levels":
        return _without_jumps(log, sites, reading, known_until)
    log = _without_copies(log, sites, reading)
    if (returns := log.records[log.records["quantity"] < 0]).size:
        _tell_of_returns(log, returns, reading)
    if reading.options.history_kind == "deliveries":
        return _with_credit_notes(log, known_until) if returns.size else log
    return _without_unfinished_day(log, reading)


def _decide(
    reading: Reading, code: str, found: str, setting: str, skips: bool, whens: tuple[str, str], **place: object
) -> bool:
    """Return whether something is left out: as the `setting` says, or else if it `skips`.

    The finding is `found`, with "left out" or "kept" at its end. `whens` are the conditions for the two.
    """
    choice = getattr(reading.options, setting)
    skips = skips if choice is None else choice == "skip"
    text = f"{found} {'left out' if skips else 'kept'}."
    if choice is None:
        reading.warn(code, text, Remedy(whens[0], {setting: "skip"}), Remedy(whens[1], {setting: "keep"}), **place)
    else:
        reading.note(code, text, **place)
    return skips


def _without_copies(log: Log, sites: Sites, reading: Reading) -> Log:
    """Find days whose rows all stand twice, as from exports that overlap. Receipts may agree too, but not all."""
    copies, days, everywhere = {}, set(), True
    for site, records in log.by_site.items():
        if (second := _second_copies(records)).any():
            copies[site], everywhere = records[second], everywhere and 2 * second.sum() == len(records)
            days |= set(records["day"][second].tolist())
    if not copies:
        return log
    first, last = date.fromordinal(min(days)), date.fromordinal(max(days))
    found = f"{log.source} has the same quantity twice on some days for {named(sites, copies)}, from {first} to {last}."
    found += " The second rows are"
    # Rows may be halves by design if all are pairs, and a load may come in two equal drops.
    likely = not everywhere and reading.options.history_kind != "deliveries"
    whens, whose = ("If they are copies", "If both rows count"), tuple(sites.names[site] for site in copies)
    if not _decide(reading, "repeated-row", found, "copies", likely, whens, sites=whose):
        return log
    kept = [own[~_second_copies(own)] if site in copies else own for site, own in log.by_site.items()]
    return replace(log, records=np.concatenate(kept))


def _second_copies(records: np.ndarray) -> np.ndarray:
    """Return which of one site's records repeat another, on days that have nothing but pairs."""
    day = records["day"] - records["day"].min()
    rows = np.bincount(day)
    if not (rows[rows > 0] % 2 == 0).any():
        return np.zeros(len(records), bool)
    keys = [np.nan_to_num(records["quantity"]), records["series"], records["stamp"], day]
    order = np.lexsort(keys)
    is_new = np.append(True, np.any([np.diff(key[order]) != 0 for key in keys], axis=0))
    starts = np.flatnonzero(is_new)
    odd = np.diff(starts, append=len(order)) % 2
    day_of, sold = day[order][starts], keys[0][order][starts] != 0
    doubled = (np.bincount(day_of, odd) == 0)[rows > 0]
    # Days without a pair end a run of doubled days.
    run = np.cumsum(~doubled)
    evidence = np.bincount(run, doubled * np.bincount(day_of, sold)[rows > 0])[run]
    always = doubled[rows[rows > 0] > 1].all() and len(np.unique(keys[0][(rows > 1)[day] & (keys[0] != 0)])) >= 2
    is_copied = np.zeros(len(rows), bool)
    is_copied[rows > 0] = doubled & (always | (evidence >= SURE_OF_COPIES))
    second = np.zeros(len(records), bool)
    second[order] = (np.arange(len(order)) - starts[np.cumsum(is_new) - 1]) % 2 == 1
    return second & is_copied[day]


def _tell_of_returns(log: Log, returns: np.ndarray, reading: Reading) -> None:
    if reading.options.history_kind == "deliveries":
        netted = "the delivery before it"
    else:
        netted = "that day's sales. A day that ends below 0 counts as unknown"
    text = f"a negative quantity is taken as a return, and is netted with {netted}."
    reading.note("returns", text, source=log.source, rows=tuple(np.unique(returns["row"]).tolist()), column="quantity")


def _with_credit_notes(log: Log, known_until: date | None) -> Log:
    """Return the log with each negative row on the day of the delivery that it corrects."""
    parts, morning = [], (known_until or date.max).toordinal()
    for records in (own.copy() for of_site in log.by_site.values() for own in split(of_site, "series").values()):
        for place in np.flatnonzero(records["quantity"] < 0):
            day = records["day"][place]
            earlier = (
                (records["quantity"] > 0) & (records["day"] <= day) & ((records["day"] < morning) == (day < morning))
            )
            records["day"][place] = records["day"][earlier].max() if earlier.any() else day
        parts.append(records)
    return replace(log, records=np.concatenate(parts))


def _without_unfinished_day(log: Log, reading: Reading) -> Log:
    """Compare the last day with the same weekday of the weeks before. An export is often made in the morning."""
    last, records = log.days[-1], log.records
    days = [records[records["day"] == day] for day in range(last, max(last - 43, log.days[0] - 1), -7)]
    if len(days) < 3 or not all(map(len, days)):
        return log
    rows, sold, latest = np.array([(len(own), np.nansum(own["quantity"]), log.latest(own)) for own in days]).T
    ends_early = rows[0] < rows[1:].min() >= 10 and latest[0] < latest[1:].min() - 60
    is_low = 0 < sold[0] < min(sold[1:].min() / 2, sold[1:].mean() - 5 * sold[1:].std(ddof=1)) and len(days) > 4
    if not (ends_early or is_low or reading.options.last_day == "skip"):
        return log
    found = (
        f"{log.source}: the last day, {date.fromordinal(last)}, looks unfinished. It has {amount(sold[0])} in all, "
        f"where {amount(np.median(sold[1:]))} is usual. That day is"
    )
    whens = "If so, and to plan for that day", "If it is complete, and to plan for the day after"
    if not _decide(reading, "unfinished-day", found, "last_day", bool(ends_early), whens):
        return log
    return replace(log, records=records[records["day"] < last], days=range(log.days[0], last))


def _without_jumps(log: Log, sites: Sites, reading: Reading, known_until: date | None) -> Log:
    """Find readings that leave the tank's course, and come back to it."""
    wrong, sound = [], []
    for readings in (each for records in log.by_site.values() for each in tanks_of(records)):
        known = known_count(readings, known_until)
        jumps = _jumps(readings)
        jumps[:known] = jumps[:known] if known == len(readings) else _jumps(readings[:known])
        wrong.append(readings[jumps])
        sound.append(readings[~jumps])
    if not (found := np.concatenate(wrong)).size:
        return log
    told = listing((f"{sites.names[each['site']]!r} on {date.fromordinal(each['day'])}" for each in found), 5)
    text = f"{log.source}: the gauge jumps, and soon comes back to its course, for {told}. Those readings are"
    whens, whose = (
        ("If the gauge erred", "If the level did that"),
        tuple(sites.names[s] for s in np.unique(found["site"])),
    )
    if not _decide(reading, "gauge-jump", text, "jumps", True, whens, sites=whose):
        return log
    return replace(log, records=np.concatenate(sound))


def _jumps(readings: np.ndarray) -> np.ndarray:
    """Return which readings lie between a step that is far too large and one that undoes it."""
    found, level = np.zeros(len(readings), bool), readings["quantity"]
    if len(readings) < 8:
        return found
    change, time = np.diff(level), np.diff(times_of(readings)).clip(1e-3)
    along = change * (np.sign(np.sign(change).sum()) or -1)  # a tank mostly falls, and a bin rises
    if not (along > 0).any():
        return found
    usual, brisk = np.quantile((along / time)[along > 0], [0.5, 0.75])
    excess = along - usual * time
    for step in np.flatnonzero((along > 3 * brisk * time) & (excess > NOISE * level.max())).tolist():
        nearest_first = [step + side * apart for apart in range(1, LONGEST_JUMP + 1) for side in (1, -1)]
        for other in (other for other in nearest_first if 0 <= other < len(along)):
            between = slice(min(step, other) + 1, max(step, other) + 1)
            is_brief = abs(step - other) == 1 or time[between].sum() < 1 or np.ptp(level[between]) == 0
            if along[other] < 0 and is_brief and abs(excess[step] + excess[other]) < excess[step] / 5:
                found[between] = True
                break
    return found
