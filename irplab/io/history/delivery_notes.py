"""The table `deliveries`, which is read with a history's patience: it may have credit notes and former customers."""

from collections import Counter, defaultdict
from dataclasses import replace
from datetime import date

from irplab.core.errors import InputError
from irplab.core.history import History, plain_key
from irplab.core.names import loose_key
from irplab.core.records import Layout, Records
from irplab.core.sites import Sites
from irplab.core.text import listing
from irplab.io.columns.records import read_records
from irplab.io.columns.titles import squeezed
from irplab.io.reading import Reading
from irplab.io.tables.table import Table


def read_notes(table: Table, layout: Layout, sites: Sites, reading: Reading) -> Records:
    """Return the deliveries to the sites, of the one `product` if that is set. Credit notes are netted."""
    strangers: list[str] = []
    notes = read_records(table, "deliveries", layout, sites, reading, skip_others=True, skipped=strangers)
    if table.ours:
        return notes
    if strangers:
        names = listing(map(repr, dict.fromkeys(strangers)))
        reading.warn("ignored-sites", f"{table.source}: ignored {names}, not among the sites of {sites.source}.")
    wanted = reading.options.product
    notes = notes.where_true([not (own and wanted) or loose_key(own) == loose_key(wanted) for own in notes["product"]])
    cells = list(zip(*notes.columns.values(), strict=True))
    counts = Counter(cells)
    if twice := tuple(row for row, own in zip(notes.rows, cells, strict=True) if counts[own] > 1):
        reading.warn(
            "repeated-row", "each has a twin, and all count. Remove any copy.", source=notes.source, rows=twice
        )
    return _with_credit_notes(notes, reading)


def _with_credit_notes(notes: Records, reading: Reading) -> Records:
    """Take each negative row off the last deliveries to its tank, up to its day."""
    quantities, earlier, rows = list(notes["quantity"]), defaultdict[object, list[int]](list), list(notes)
    credits = tuple(row for row, quantity in zip(notes.rows, quantities, strict=True) if quantity < 0)
    for record in sorted(range(len(rows)), key=lambda record: (rows[record]["date"], quantities[record] < 0)):
        own = earlier[plain_key(rows[record]["site"], rows[record].get("product"))]
        while quantities[record] < 0 and own:
            taken = min(-quantities[record], quantities[own[-1]])
            quantities[record], quantities[own[-1]] = quantities[record] + taken, quantities[own[-1]] - taken
            own[:] = own if quantities[own[-1]] else own[:-1]
        own += [record] if quantities[record] > 0 else []
    if credits:
        text = "a negative quantity is taken as a return, and is netted with the delivery before it."
        reading.note("returns", text, source=notes.source, rows=credits, column="quantity")
    return _with_quantities(notes, quantities)


def _with_quantities(notes: Records, quantities: list[float]) -> Records:
    """Return the notes with these quantities, and without the rows that then bring nothing."""
    changed = replace(notes, columns={**notes.columns, "quantity": tuple(quantities)})
    return changed.where_true([quantity > 0 for quantity in quantities])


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
    told, naming = reading.options.titles_for("deliveries"), []
    for name in ("vehicle", "route"):
        titles = set(map(squeezed, layout.aliases[name]))
        found = [column.title for column in read if column.name is None and squeezed(column.title) in titles]
        naming += list(filter(None, [told[name]])) if name in told else found
    if history.kind != "deliveries" or not naming:
        return {}
    same = {f"deliveries.{c.name}": c.title for c in read if c.name in ("date", "site", "quantity", "product")}
    own = Reading(replace(reading.options, columns={**same, **reading.options.columns}))
    titles_read = listing(map(repr, naming))
    try:
        notes = read_notes(table, layout, sites, own)  # the history has told of all that is odd in its rows
    except InputError as error:
        reading.warn(
            "ignored-column", f"{table.source}: the routes in {titles_read} are not kept. {error.diagnostics[0]}"
        )
        return {}
    text = f"{table.source}: the demand does not need {titles_read}, but the method actual takes its routes from there."
    reading.note("recorded-routes", text)
    return {"deliveries": _as_in_history(notes, history)}


def _as_in_history(notes: Records, history: History) -> Records:
    """Return the notes with each day's quantities as the history has them, which has left out copies and the like."""
    series = {plain_key(*key): row for row, key in enumerate(history.series)}
    places = []
    for note in notes:
        row = series.get(plain_key(note["site"], note.get("product")), series.get(plain_key(note["site"], None)))
        day = (date.fromisoformat(note["date"]) - history.first).days
        places.append((row, day) if row is not None and 0 <= day < history.use.shape[1] else None)
    noted = defaultdict[object, float](float)
    for place, quantity in zip(places, notes["quantity"], strict=True):
        noted[place] += quantity
    shares = [float(history.delivered[place] / noted[place]) if place else 0 for place in places]
    return _with_quantities(
        notes, [share * quantity for share, quantity in zip(shares, notes["quantity"], strict=True)]
    )
