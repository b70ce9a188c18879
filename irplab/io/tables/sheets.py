"""A workbook's sheets, and which of them a table's name means."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from irplab.core.diagnostics import Diagnostic, Remedy
from irplab.core.errors import InputError, unknown
from irplab.core.names import loose_key
from irplab.core.text import listing
from irplab.io.tables.table import Table

_SHEET_NAMES = dict.fromkeys(["params", "parameter", "settings"], "parameters")
_SHEET_NAMES |= dict.fromkeys(["distance", "distance matrix"], "distances")
_SHEET_NAMES |= {"stations": "sites", "locations": "sites", "delivery notes": "deliveries"}
# Excel does not let a sheet be called History.
_SHEET_NAMES |= {f"{kind} history": "history" for kind in ("sales", "demand", "delivery", "level")}
_SHEET_NAMES |= {"history data": "history"}


class Sheets(NamedTuple):
    by_title: Mapping[str, Table]

    def called(self, name: str) -> list[str]:
        """Return the titles that mean one of our names for a table."""
        words = {title: _words(title) for title in self.by_title}
        return [title for title in self.by_title if _SHEET_NAMES.get(words[title], words[title]) == name]


def _words(title: str) -> str:
    """Return "sales history" for a title such as SalesHistory, sales_history or Sales history (2026)."""
    spaced = re.sub(r"[(\[].*?[)\]]|(?<=[a-z])(?=[A-Z])", " ", title)
    return " ".join(re.findall(r"[^\W_]+", loose_key(spaced)))


def pick_table(sheets: Sheets, name: str, source: str, title: str | None = None) -> Table:
    """Return the sheet with the `title` that the user gave.

    Without one: the only sheet, or the one that `name` fits.
    """
    titles = list(sheets.by_title)
    if not titles:
        raise InputError(f"{source} has only empty sheets. Exactly one must be named {name}.")
    if title is not None:
        chosen = [own for own in titles if loose_key(own) == loose_key(title)]
        if not chosen:
            raise InputError(f"{source}: {unknown('sheet', title, titles)}")
    else:
        chosen = titles if len(titles) == 1 else sheets.called(name)
    if len(chosen) != 1:
        first = (chosen or titles)[0]
        text, when = (
            f"{source} has the sheets {listing(titles)}. Exactly one must be named {name}",
            f"If it is {first!r}",
        )
        if name in ("plan", "parameters", "columns"):  # no setting gives these
            raise InputError(Diagnostic.error("unclear-sheet", f'{text}, or say which, as in "{source}#{first}".'))
        remedy = Remedy.setting(when, sheet=first) if name == "sites" else Remedy.table(when, name, f"{source}#{first}")
        raise InputError(Diagnostic.error("unclear-sheet", f"{text}, or say which.", remedy))
    return sheets.by_title[chosen[0]]
