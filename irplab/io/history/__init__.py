"""The third step of reading: from a history of sales, tank levels or deliveries to each site's use by day.

`log` turns the cells into numbers, and `repairs` takes out the records that mislead. `use` and `by_site` turn the rest
into spans of known use, and `kept` makes a `History` of them. `screening` marks which of its days are demand, and
`moments` takes means from those. Only `timed` goes by the log itself, for the time of day.
"""

from collections.abc import Sequence

import numpy as np

from irplab.core.diagnostics import Diagnostic, Remedy
from irplab.core.errors import InputError
from irplab.core.history import Clock, Keeping
from irplab.core.inputs import Column
from irplab.core.records import Records
from irplab.core.sites import Sites
from irplab.io.columns.history import read_cells
from irplab.io.columns.scales import look_like_shares
from irplab.io.columns.site_columns import QUANTITIES
from irplab.io.columns.titles import plain_unit
from irplab.io.history.kept import keep_history
from irplab.io.history.levels import from_percent
from irplab.io.history.log import Log, read_log
from irplab.io.history.moments import with_daily_use
from irplab.io.history.opening_stock import with_last_levels, with_use_since
from irplab.io.history.repairs import repaired
from irplab.io.history.screening_findings import screen
from irplab.io.history.timed import demand_by_subperiod
from irplab.io.reading import Reading
from irplab.io.tables.table import Table


def open_log(
    table: Table, sites: Sites, capacity: np.ndarray, reading: Reading, keeping: Keeping, with_times: bool = False
) -> Log:
    """Return a history's records.

    `capacity` is each site's, or NaN where the user gave none. Times of day are read if the history holds levels, or if
    `with_times` asks for them.
    """
    with_times = with_times or reading.options.history_kind == "levels"
    log = read_log(read_cells(table, sites, reading), sites, reading, with_times, bool(keeping.products))
    return repaired(_checked(log, sites, capacity, reading), sites, capacity, reading, keeping.known_until)


def apply_history(
    log: Log, sites: Sites, columns: Sequence[Column], capacity: np.ndarray, reading: Reading, clock: Clock | None
) -> tuple[Sites, dict[str, Records]]:
    """Return the sites with a model's `columns` filled in from a history, and any tables that it gives.

    A model with a `clock` gets a table of demand by subperiod, if the history has times of day.
    """
    sites, age = with_last_levels(log, sites, columns, capacity, reading)
    if clock is not None:
        if (demand := demand_by_subperiod(log, sites, clock, reading)) is not None:
            if reading.options.history_kind == "levels":
                history = keep_history(log, sites, Keeping(), reading, by_tank=True)
                sites = with_use_since(sites, age, history, columns, capacity, reading)
            return sites, {"demand": demand}
        lacks = "times of day" if reading.options.history_kind in (None, "sales") else "use by time of day"
        reading.warn("no-times", f"{log.source} has no {lacks}, so profile spreads each day's demand.")
    history = keep_history(log, sites, Keeping(), reading, by_tank=True)
    sites = with_daily_use(sites, screen(history, sites, reading), columns, reading)
    return with_use_since(sites, age, history, columns, capacity, reading), {}


def _checked(log: Log, sites: Sites, capacity: np.ndarray, reading: Reading) -> Log:
    """Return the log with the sites that count, and with levels as quantities."""
    if reading.options.history_kind in ("levels", "deliveries"):
        log = log.of_customers(sites)  # a depot's would not show its supply
        if not len(log.records):
            text = f"{log.source} has {reading.options.history_kind} only for the depot. Add those of the customers."
            raise InputError(Diagnostic.error("no-rows", text))
    if reading.options.history_kind in ("levels", "deliveries") and plain_unit(log.unit) == "%":
        log = from_percent(log, sites, capacity)
    elif reading.options.history_kind == "levels" and look_like_shares(
        log.records["quantity"], capacity[log.records["site"]]
    ):
        reading.warn(
            "other-unit",
            f"{log.source}: no level is above 1, and they are read as quantities. If they are shares of the capacity, "
            "add (%) to their title.",
        )
    _check_unit(log, reading)
    return log


def _check_unit(log: Log, reading: Reading) -> None:
    """Nothing is converted, so a history in litres must not pass beside tanks in tonnes."""
    unit = plain_unit(log.unit)
    if unit == "%":
        remedy = Remedy.setting("If it holds levels", history_kind="levels")
        raise InputError(Diagnostic.error("other-unit", f"{log.source}: {log.title!r} is in percent.", remedy))
    if unit in ("mm", "cm"):
        reading.warn("other-unit", f"{log.source}: {log.title!r} is a height, and is not converted to a volume.")
    for column in reading.columns_read:
        other = plain_unit(column.unit) if column.table == "sites" and column.name in QUANTITIES else ""
        if unit and other and unit != other:
            text = (
                f"{log.source} is in {unit}, but {column.title!r} of {column.source} is in {other}. "
                "Give all quantities in one unit, the same as in the parameters."
            )
            raise InputError(Diagnostic.error("mixed-units", text))
