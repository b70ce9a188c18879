"""The table `deliveries`, which is read with a history's patience: it may name former customers and other products."""

import math
from dataclasses import replace

from irplab.core.diagnostics import Remedy
from irplab.core.errors import InputError
from irplab.core.history import History
from irplab.core.names import loose_key
from irplab.core.records import Layout, Records
from irplab.core.sites import Sites
from irplab.core.text import listing
from irplab.io.columns.records import read_records
from irplab.io.columns.titles import squeezed
from irplab.io.reading import Reading
from irplab.io.tables.table import Table


def read_notes(table: Table, layout: Layout, sites: Sites, reading: Reading) -> Records:
    """Return the rows for the sites, and for the one `product` if that is set."""
    strangers: list[str] = []
    notes = read_records(table, "deliveries", layout, sites, reading, skip_others=True, skipped=strangers)
    if strangers and not table.ours:
        names = listing(map(repr, dict.fromkeys(strangers)))
        reading.warn("ignored-sites", f"{table.source}: ignored {names}, not among the sites of {sites.source}.")
    wanted = reading.options.product
    return notes.where_true([not (own and wanted) or loose_key(own) == loose_key(wanted) for own in notes["product"]])


def notes_if_readable(table: Table, layout: Layout, sites: Sites, reading: Reading) -> Records | None:
    """Read a table that nobody named as deliveries, such as a sheet of that name. Its faults stop nothing."""
    own = Reading(reading.options)
    try:
        notes = read_notes(table, layout, sites, own)
    except InputError as error:
        reading.warn("ignored-table", f"{table.source} is not taken as the deliveries. {error.diagnostics[0]}")
        return None
    reading.tell(*own.diagnostics)
    reading.columns_read.extend(own.columns_read)
    return notes


def routes_in_history(
    table: Table, history: History, layout: Layout, sites: Sites, reading: Reading
) -> dict[str, Records]:
    """Return a history of deliveries as that table too, if it tells which vehicle or route brought each."""
    read = [column for column in reading.columns_read if column.table == "history"]
    titles = {squeezed(title) for name in ("vehicle", "route") for title in (name, *layout.aliases[name])}
    told = reading.options.titles_for("deliveries")
    naming = [each.title for each in read if each.name is None and squeezed(each.title) in titles]
    naming = list(filter(None, map(told.get, ("vehicle", "route")))) if {"vehicle", "route"} & told.keys() else naming
    if history.kind != "deliveries" or not naming:
        return {}
    same = {f"deliveries.{c.name}": c.title for c in read if c.name in ("date", "site", "quantity", "product")}
    options = replace(reading.options, columns={**same, **reading.options.columns})
    notes = notes_if_readable(table, layout, sites, Reading(options))
    # Rows that the history has repaired, such as copies, would come back in.
    if notes is None or not math.isclose(math.fsum(notes["quantity"]), history.delivered.sum()):
        text = (
            f"{table.source} has {naming[0]!r}, but not all its rows count as they stand. So its routes are not kept."
        )
        reading.warn("ignored-column", text, Remedy.table("To keep them, give a clean copy", "deliveries"))
        return {}
    text = f"{table.source}: {listing(map(repr, naming))} gives the routes that were driven, for the method actual."
    reading.note("recorded-routes", text)
    return {"deliveries": notes}
