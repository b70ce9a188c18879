"""When two names of sites or products are the same."""

import unicodedata
from typing import Any

Cell = Any  # trimmed text, a number, a date, a time or a BrokenCell; blank is ""


def as_it_looks(name: str) -> str:
    """Return one spelling for all names that look the same: accents and spaces can be stored in several ways."""
    return " ".join(unicodedata.normalize("NFC", name).split())


def label(cell: Cell) -> str:
    """Return a cell as a name. A spreadsheet stores the name 7 as 7.0."""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def name_key(cell: Cell) -> str:
    """Names are the same if they look the same: accents and spaces can be stored in several ways."""
    return as_it_looks(label(cell))


def loose_key(cell: Cell) -> str:
    """Return a key that is also the same in another case or width, as two systems may write one name."""
    return unicodedata.normalize("NFKC", name_key(cell)).casefold()
