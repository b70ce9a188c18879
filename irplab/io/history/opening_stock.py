"""A stock that the sites table does not give: the last one that the history shows, less the use since."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from irplab.core.diagnostics import Diagnostic
from irplab.core.history import History
from irplab.core.inputs import Column
from irplab.core.sites import Sites, frozen
from irplab.core.text import amount, listing
from irplab.io.history.doubts import named
from irplab.io.history.log import Log, tanks_of
from irplab.io.history.screening import Cause, find_stretches, screened
from irplab.io.reading import Reading


def last_known_stock(history: History, after_delivery: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each series' last known stock, and its age in days on the morning after the history. Else NaN.

    That is a reading, or the stock `after_delivery`: each delivery makes up for all use, and so fills the tank.
    """
    is_filled = (history.delivered > 0) & (history.kind == "deliveries")
    filled = np.pad(np.where(is_filled, after_delivery[:, None], np.nan), [(0, 0), (0, 1)], constant_values=np.nan)
    latest_first = np.fmax(history.levels, filled)[:, ::-1]
    age = np.argmax(~np.isnan(latest_first), axis=1)
    stock = latest_first[np.arange(len(age)), age]
    return stock, np.where(np.isnan(stock), np.nan, age)


def estimated(history: History, today: date, names: Sequence[str], stocks: np.ndarray, ages: np.ndarray) -> Diagnostic:
    """Return the warning that the `stocks` of these `names` are estimates for `today`, from figures of these `ages`."""
    since = (
        "the last delivery, which is taken to have made up for all use"
        if history.kind == "deliveries"
        else "the last good reading"
    )
    days = [today - timedelta(age) for age in ages.tolist()]
    told = (f"{amount(stock)} at {name!r} ({day})" for name, stock, day in zip(names, stocks, days, strict=True))
    return Diagnostic.warning(
        "estimated-stock" if history.kind == "deliveries" else "old-reading",
        f"The stock is estimated from the expected use since {since}: {listing(told)}. If you know this morning's, "
        "give it in a column stock.",
        column="stock",
    )


def with_last_levels(
    log: Log, sites: Sites, columns: Sequence[Column], capacity: np.ndarray, reading: Reading
) -> tuple[Sites, np.ndarray]:
    """Take each site's last reading as its opening stock, if the model has one and the sites table gives none.

    Also returns the age of those readings in days, which is NaN where none is taken.
    """
    stock, age = sites.or_blank("stock"), np.full(len(sites), np.nan)
    if reading.options.history_kind != "levels" or "stock" not in (column.name for column in columns):
        return sites, age
    last = {site: [tank[-1] for tank in tanks_of(records)] for site, records in log.by_site.items()}
    last = {site: readings for site, readings in last.items() if readings and np.isnan(stock[site])}
    if not last:
        return sites, age
    for site, readings in last.items():
        stock[site] = sum(each["quantity"] for each in readings)
        age[site] = log.days[-1] - min(each["day"] for each in readings)
    reading.note("opening-stock", f"{log.source}: the last reading is the opening stock of {named(sites, last)}.")
    if over := [site for site in last if stock[site] > capacity[site]]:
        stock[over] = capacity[over]
        reading.warn(
            "above-capacity",
            f"{log.source}: the last reading of {named(sites, over)} is above the capacity, so it counts as full. "
            "Check that both are in one unit.",
        )
    return _with_stock(sites, stock), age


def with_use_since(
    sites: Sites, age: np.ndarray, history: History, columns: Sequence[Column], capacity: np.ndarray, reading: Reading
) -> Sites:
    """Take the mean use off the opening stocks whose readings have an `age`, and off tanks since they were filled."""
    if history.kind == "sales" or "stock" not in (column.name for column in columns):
        return sites
    stock, age = sites.or_blank("stock"), age.copy()
    rows = np.array([sites.index[name] for name, _ in history.series])
    if history.kind == "deliveries":
        full, since = last_known_stock(history, np.where(np.isnan(stock), capacity, np.nan)[rows])
        np.fmax.at(stock, rows, full)
        np.fmin.at(age, rows, since)
    for each in (stretches := find_stretches(history)):
        if each.cause is Cause.STOPPED and each.mark(history) == "unknown":
            age[rows[each.row]] = np.maximum(age[rows[each.row]], history.use.shape[1] - each.start)
    use = screened(history, stretches).use
    mean = np.bincount(rows, np.nansum(use, axis=1) / np.maximum((~np.isnan(use)).sum(axis=1), 1), len(sites))
    mean = np.where(mean > 0, mean, sites.or_blank("mean"))
    old = np.flatnonzero((age > (history.kind == "levels")) & ~np.isnan(mean))
    if not len(old):
        return sites
    stock[old] = (stock - age * mean)[old].clip(0)
    reading.tell(estimated(history, history.end, [sites.names[site] for site in old], stock[old], age[old]))
    return _with_stock(sites, stock)


def _with_stock(sites: Sites, stock: np.ndarray) -> Sites:
    return replace(sites, columns={**sites.columns, "stock": frozen(stock)})
