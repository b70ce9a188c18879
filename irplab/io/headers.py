"""Finding a table's header, and which column is which."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from irplab.core.errors import InputError, listing, raise_faults
from irplab.io.table import Cell, Reading, Table, cell_at, label

Aliases = Mapping[str, Sequence[str]]  # our name for a column, and its usual other names

_UNIT = r"(?:kg|g|t|tonnes?|tons?|l|litres?|liters?|m3|units?|km|m|mi|miles|min|minutes|h|hours|deg|degrees)"
_PER = r"(?:/|per )\s*[a-z]+"
_TRAILING_UNIT = re.compile(rf" (?:in )?({_UNIT}(?:\s*{_PER})?|{_PER})$")


def split_title(cell: Cell) -> tuple[str, str]:
    """A column's title as plain lower-case words, and its unit."""
    text = unicodedata.normalize("NFKC", re.sub("(?<=[a-z])(?=[A-Z])", " ", label(cell)[:200])).casefold()
    bracketed = re.search(r"[(\[](.*?)[)\]]", text)
    words = " ".join(re.sub(r"[^\w/]|_", " ", re.sub(r"[(\[].*?[)\]]", " ", text)).replace("/", " /").split())
    if trailing := _TRAILING_UNIT.search(words):
        return words[: trailing.start()], trailing[1]
    return words, bracketed[1].strip() if bracketed else ""


def _squeezed(words: str) -> str:
    return re.sub("[ _]", "", words)


def _meanings(aliases: Aliases) -> dict[str, str]:
    return {_squeezed(other): name for name, others in aliases.items() for other in (*others, name)}


def find_header(table: Table, aliases: Aliases) -> int | None:
    """The row near the top with the most known titles. A title or notes may stand above it."""
    meanings = _meanings(aliases)
    known = [{meanings.get(_squeezed(split_title(cell)[0])) for cell in row[:500]} - {None} for row in table.rows[:30]]
    best = max(range(len(known)), key=lambda row: len(known[row]), default=None)
    return best if best is not None and len(known[best]) >= 2 else None


@dataclass(frozen=True)
class Header:
    table: Table
    row: int
    columns: dict[str, int]  # our names, and where they stand
    ignored: list[str]

    def title(self, name: str) -> str:
        return " ".join(label(self.table.rows[self.row][self.columns[name]]).split())

    def unit(self, name: str) -> str:
        return split_title(self.title(name))[1]

    def cells(self, name: str) -> Iterator[Cell]:
        column = self.columns[name]
        return (cell_at(row, column) for _, row in self.table.below(self.row))

    def numbers(self) -> Iterator[int]:
        return (number for number, _ in self.table.below(self.row))

    def look_alike(self, name: str) -> str | None:
        """An ignored title that may have been meant for a column."""
        titles = {split_title(title)[0]: title for title in self.ignored}
        close = get_close_matches(name, titles, 1, 0.75) or [words for words in titles if name in words.split()]
        return titles[close[0]] if close else None

    def require(self, names: Sequence[str]) -> None:
        faults = []
        for name in names:
            if name not in self.columns:
                other = self.look_alike(name)
                remedy = f"If {other!r} is that column, rename it." if other else "Add it, or rename the one meant."
                faults.append(f"{self.table.source}, row {self.table.numbers[self.row]}: no column {name}. {remedy}")
        raise_faults(faults)


def read_header(table: Table, aliases: Aliases, reading: Reading, first_wins: Sequence[str] = ()) -> Header:
    """Two titles for one column are a fault, but for `first_wins`, where the order of the aliases decides."""
    row = find_header(table, aliases)
    if row is None:
        found = f"starts with {listing(label(c)[:30] for c in table.rows[0])}" if table.rows else "is empty"
        raise InputError(f"{table.source} {found}. It needs a header row with the columns {listing(aliases, 20)}.")
    titles = [" ".join(label(cell).split()) for cell in table.rows[row]]
    words = [_squeezed(split_title(title)[0]) for title in titles]
    columns, faults = {}, []
    for name, others in aliases.items():
        ranked = [_squeezed(other) for other in (name, *others)]
        found_at = sorted((ranked.index(word), column) for column, word in enumerate(words) if word in ranked)
        if not found_at:
            continue
        (rank, columns[name]), *rivals = found_at
        if rivals and (rivals[0][0] == rank or (rank > 0 and name not in first_wins)):
            faults.append(
                f"{table.source}, row {table.numbers[row]}: both {titles[columns[name]]!r} and "
                f"{titles[rivals[0][1]]!r} could be the column {name}. Rename or remove one."
            )
    raise_faults(faults + _shifted_rows(table, row))
    used = set(columns.values())
    ignored = [t for column, t in enumerate(titles) if t and column not in used and not t.startswith("Unnamed: ")]
    header = Header(table, row, columns, ignored)
    _note(header, reading)
    return header


def _shifted_rows(table: Table, header: int) -> list[str]:
    """An unquoted separator in a cell moves the cells after it into the wrong columns."""
    width = len(table.rows[header])
    return [
        f"{table.source}, row {number} ({label(row[0])[:40]}): {len(row)} cells under a header of {width}. "
        "Put quotes around a cell that holds the separator, and give every column a title."
        for number, row in table.below(header)
        if any(cell != "" for cell in row[width:]) or (table.separator == " " and len(row) != width)
    ]


def _note(header: Header, reading: Reading) -> None:
    in_order = sorted(header.columns, key=header.columns.__getitem__)
    renamed = [f"{header.title(name)!r} as {name}" for name in in_order if header.title(name) != name]
    parts = [f"read {', '.join(renamed)}"] * bool(renamed)
    parts += [f"ignored {listing(map(repr, header.ignored))}"] * bool(header.ignored)
    if parts:
        reading.notes.append(f"{header.table.source}: {'; '.join(parts)}.")
