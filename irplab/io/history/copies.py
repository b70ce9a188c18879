"""Days whose rows all stand twice, as from exports that overlap. Receipts may agree too, but not all of them."""

from dataclasses import replace
from datetime import date

import numpy as np

from irplab.core.sites import Sites
from irplab.io.history.doubts import is_left_out, named
from irplab.io.history.log import Log
from irplab.io.reading import Reading

SURE_OF_COPIES = 25  # different rows, one after the other, that each stand twice. Luck does that once in 2**25


def without_copies(log: Log, sites: Sites, reading: Reading) -> Log:
    """Return the `log` without the second of each such pair, unless both count."""
    records, second = log.records, np.zeros(len(log.records), bool)
    site_days, rows = np.unique(records["day"].astype(np.int64) * len(sites) + records["site"], return_counts=True)
    if (rows % 2 == 1).all():
        return log
    order = np.argsort(records["site"], kind="stable")
    for own in np.split(order, np.flatnonzero(np.diff(records["site"][order])) + 1):
        second[own] = _second_copies(records[own])
    days = site_days // len(sites)
    if len(np.setdiff1d(days, days[rows % 2 == 1])):  # all sites may show what none does alone
        second |= _second_copies(records)
    if not second.any():
        return log
    whose = np.unique(records["site"][second]).tolist()
    first, last = (date.fromordinal(each(records["day"][second])) for each in (np.min, np.max))
    found = f"{log.source} has the same quantity twice on some days for {named(sites, whose)}, from {first} to {last}."
    # Rows may be halves by design if all are pairs, and a load may come in two equal drops.
    likely = 2 * second.sum() < np.isin(records["site"], whose).sum() and reading.options.history_kind != "deliveries"
    whens, names = ("If they are copies", "If both rows count"), tuple(sites.names[site] for site in whose)
    skips = is_left_out(reading, "repeated-row", f"{found} The second rows are", "copies", likely, whens, sites=names)
    return replace(log, records=records[~second]) if skips else log


def _second_copies(records: np.ndarray) -> np.ndarray:
    """Return which records repeat another, on days that have nothing but pairs."""
    day = records["day"] - records["day"].min()
    rows = np.bincount(day)
    if not (rows[rows > 0] % 2 == 0).any():
        return np.zeros(len(records), bool)
    keys = [np.nan_to_num(records["quantity"]), records["site"], records["series"], records["stamp"], day]
    order = np.lexsort(keys)
    is_new = np.append(True, np.any([np.diff(key[order]) != 0 for key in keys], axis=0))
    starts = np.flatnonzero(is_new)
    odd = np.diff(starts, append=len(order)) % 2
    day_of, sold = day[order][starts], keys[0][order][starts] != 0
    doubled = (np.bincount(day_of, odd) == 0)[rows > 0]
    # Days without a pair end a run of doubled days.
    run = np.cumsum(~doubled)
    evidence = np.bincount(run, doubled * np.bincount(day_of, sold)[rows > 0])[run]
    # Where a day has one row otherwise, fewer pairs are enough. But ones and twos agree by luck.
    always = (
        doubled[rows[rows > 0] > 1].all()
        and len(np.unique(keys[0][(rows > 1)[day] & ~np.isin(keys[0], (0, 1, 2))])) >= 2
    )
    is_copied = np.zeros(len(rows), bool)
    is_copied[rows > 0] = doubled & (always | (evidence >= SURE_OF_COPIES))
    second = np.zeros(len(records), bool)
    second[order] = (np.arange(len(order)) - starts[np.cumsum(is_new) - 1]) % 2 == 1
    return second & is_copied[day]
