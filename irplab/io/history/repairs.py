"""Screening that needs a log's single records. What is found in whole days is in `screening`."""

from dataclasses import replace
from datetime import date

import numpy as np

from irplab.core.diagnostics import Remedy
from irplab.core.sites import Sites
from irplab.io.history.copies import without_copies
from irplab.io.history.ending import without_stray_date, without_unfinished_end
from irplab.io.history.gauges import without_jumps
from irplab.io.history.log import Log, split
from irplab.io.reading import Reading


def repaired(log: Log, sites: Sites, capacity: np.ndarray, reading: Reading, known_until: date | None) -> Log:
    """Return the `log` without the records that mislead, and with returns netted.

    `capacity` is each site's, or NaN. `known_until` is the first day of a replay.
    """
    log = without_stray_date(log, reading)
    if reading.options.history_kind == "levels":
        return without_jumps(log, sites, capacity, reading, known_until)
    log = without_copies(log, sites, reading)
    if (returns := log.records[log.records["quantity"] < 0]).size:
        _tell_of_returns(log, returns, reading)
    if reading.options.history_kind == "deliveries":
        _warn_of_twins(log, reading)
        return _with_credit_notes(log, known_until) if returns.size else log
    return without_unfinished_end(log, reading)


def _warn_of_twins(log: Log, reading: Reading) -> None:
    """A single delivery note may stand twice. So may a load that came in two equal drops, so both count."""
    loads = log.records[log.records["quantity"] > 0]
    _, twin, counts = np.unique(
        loads[["site", "series", "stamp", "day", "quantity"]], return_inverse=True, return_counts=True
    )
    is_told = any(getattr(each, "code", "") == "repeated-row" for each in (*reading.warnings, *reading.notes))
    if (rows := np.unique(loads["row"][counts[twin] > 1])).size and not is_told and reading.options.copies != "keep":
        text = "each has a twin, and all count. Remove any copy."
        reading.warn(
            "repeated-row",
            text,
            Remedy.setting("If none is", copies="keep"),
            source=log.source,
            rows=tuple(rows.tolist()),
        )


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
