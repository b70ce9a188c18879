"""From a history of sales, tank levels or deliveries to each site's demand.

`columns` finds what is where, `log` turns the cells into numbers, and `use` turns those into use per day.
`daily` sums that up in a mean and a deviation, and `kept` keeps it day by day.
"""

from collections.abc import Sequence

import numpy as np

from irplab.core.errors import InputError
from irplab.core.history import History, Keeping
from irplab.core.inputs import Column
from irplab.core.reading import Clock, Reading
from irplab.core.records import Records
from irplab.core.sites import Sites
from irplab.core.table import Table
from irplab.io.history.daily import with_daily_use
from irplab.io.history.kept import keep_history
from irplab.io.history.levels import from_percent, with_last_levels
from irplab.io.history.log import Log, read_log
from irplab.io.history.timed import demand_by_subperiod
from irplab.io.scales import look_like_shares
from irplab.io.site_columns import QUANTITIES
from irplab.io.titles import plain_unit


def apply_history(
    table: Table,
    sites: Sites,
    columns: Sequence[Column],
    capacity: np.ndarray,
    reading: Reading,
    clock: Clock | None = None,
) -> tuple[Sites, dict[str, Records]]:
    """The sites with a model's `columns` filled in from a history, and any tables that it gives.

    `capacity` is each site's, or NaN where the user gave none. A model with a `clock` gets a table of demand by
    subperiod, if the history has times of day.
    """
    log = _checked(read_log(table, sites, reading, with_times=clock is not None), sites, capacity, reading)
    sites = with_last_levels(log, sites, columns, capacity, reading)
    if clock is not None:
        if (demand := demand_by_subperiod(log, sites, clock, reading)) is not None:
            return sites, {"demand": demand}
        lacks = "times of day" if reading.history_kind in (None, "sales") else "use by time of day"
        reading.warnings.append(f"{table.source} has no {lacks}, so profile spreads each day's demand.")
    return with_daily_use(log, sites, columns, reading), {}


def read_history(table: Table, sites: Sites, capacity: np.ndarray, keeping: Keeping, reading: Reading) -> History:
    """A history day by day. `capacity` is as for `apply_history`."""
    log = read_log(table, sites, reading, apart=bool(keeping.products))
    return keep_history(_checked(log, sites, capacity, reading), sites, keeping, reading)


def _checked(log: Log, sites: Sites, capacity: np.ndarray, reading: Reading) -> Log:
    """With the sites that count, and with levels as quantities."""
    if reading.history_kind in ("levels", "deliveries"):
        log = log.of_customers(sites)  # a depot's would not show its supply
        if not len(log.records):
            raise InputError(f"{log.source} has {reading.history_kind} only for the depot. Add those of the customers.")
    if reading.history_kind == "levels" and plain_unit(log.unit) == "%":
        log = from_percent(log, sites, capacity)
    elif reading.history_kind == "levels" and look_like_shares(log.records["quantity"], capacity[log.records["site"]]):
        reading.warnings.append(
            f"{log.source}: no level is above 1, and they are read as quantities. If they are shares of the capacity, "
            "add (%) to their title."
        )
    _check_unit(log, reading)
    return log


def _check_unit(log: Log, reading: Reading) -> None:
    """Nothing is converted, so a history in litres must not pass beside tanks in tonnes."""
    unit = plain_unit(log.unit)
    if unit == "%":
        raise InputError(f"{log.source}: {log.title!r} is in percent. If it holds levels, set history_kind=levels.")
    if unit in ("mm", "cm"):
        reading.warnings.append(f"{log.source}: {log.title!r} is a height, and is not converted to a volume.")
    for column in reading.columns_read:
        other = plain_unit(column.unit) if column.table == "sites" and column.name in QUANTITIES else ""
        if unit and other and unit != other:
            raise InputError(
                f"{log.source} is in {unit}, but {column.title!r} of {column.source} is in {other}. "
                "Give all quantities in one unit, the same as in the parameters."
            )
