"""The table of pairs, as a file that every model reads and that can be brought up to date.

A site's first row has a note with its position, the vehicle and the roads. While that note holds, its rows are kept.
"""

import math
from pathlib import Path

from irplab.core.errors import InputError
from irplab.core.inputs import StrPath
from irplab.core.maps import ROADS_CREDIT
from irplab.core.names import name_key
from irplab.io.files import write_bytes
from irplab.io.reading import Reading
from irplab.io.spreadsheets import csv_bytes, unguarded
from irplab.io.tables.numbers import CellError, NumberReader
from irplab.io.tables.opening import open_table
from irplab.io.tables.table import cell_at
from irplab.routing.roads.pairs import Pairs

TITLES = ["from", "to", "km", "minutes", "note"]


def rows_of(pairs: Pairs) -> list[list[object]]:
    """Return a row for each pair of different sites. A figure that is not known is None."""
    names, km, minutes, rows = pairs.sites.names, pairs.km.round(3).tolist(), pairs.minutes.round(2).tolist(), []
    for start, name in enumerate(names):
        for place, end in enumerate(end for end in range(len(names)) if end != start):
            figures = [None if math.isnan(each) else each for each in (km[start][end], minutes[start][end])]
            rows.append([name, names[end], *figures, "" if place else f"{_note(pairs, start)} {ROADS_CREDIT}"])
    return rows


def write_pairs(path: StrPath, pairs: Pairs) -> None:
    write_bytes(path, csv_bytes([TITLES, *rows_of(pairs)]))


def take_known(path: StrPath, pairs: Pairs) -> None:
    """Give `pairs` what still holds of an earlier table, with any figure that the user has typed into it."""
    if not Path(path).is_file() or not Path(path).stat().st_size:
        return
    table = open_table(path, "distances", reading := Reading())
    titles, *rows = ([cell_at(row, column) for column in range(len(TITLES))] for row in table.rows)
    if titles != TITLES:
        raise InputError(f"{path} exists, and is no table of irplab roads. Choose another name, or delete it first.")
    sites = {name_key(name): site for site, name in enumerate(pairs.sites.names)}
    noted = [(name, sites.get(name_key(unguarded(name))), note) for name, *_, note in rows if note]
    # The credit does not count, since saving in another encoding may garble its sign.
    same = {name: site for name, site, note in noted if site is not None and note.startswith(_note(pairs, site))}
    reader = NumberReader(table, (cell for row in rows for cell in row[2:4]), reading)
    for number, (start, end, km, minutes, _) in zip(table.numbers[1:].tolist(), rows, strict=True):
        if start in same and end in same:
            try:
                pair = same[start], same[end]
                pairs.km[pair], pairs.minutes[pair] = reader.read(km), reader.read(minutes)
            except CellError as cause:
                raise InputError(cause.at(table.source, number, "", "value", "a figure")) from None


def _note(pairs: Pairs, site: int) -> str:
    lat, lon = pairs.points[site]
    return f"from {lat:.6f} {lon:.6f} by {pairs.router.name},"
