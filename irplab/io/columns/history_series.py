"""Which column of a history tells the products or the tanks of one site apart."""

from collections.abc import Sequence

import numpy as np

from irplab.core.names import label, loose_key
from irplab.core.records import GUESSES, How
from irplab.io.columns.headers import Header
from irplab.io.columns.titles import concepts
from irplab.io.tables.numbers import is_text
from irplab.io.tables.table import Distinct

_MOST_PRODUCTS = 12  # in a column whose title does not say that it holds products


def place_product(header: Header, keys: Sequence[str]) -> None:
    """`keys` are the columns in which the rows of several products would agree."""
    wanted = None if header.how.get("quantity") == How.TITLE_IS_PRODUCT else header.reading.options.product

    def has_wanted(column: int) -> bool:
        return loose_key(wanted) in map(loose_key, set(header.cells_at(column)))

    def could_be(column: int) -> bool:
        few = 2 <= len(set(header.sample(column))) <= _MOST_PRODUCTS
        return few and header.mostly(is_text)(column) and _splits(header, keys, column)

    if wanted is not None:
        header.guess_by_words("product", has_wanted, partly=True)
        header.guess_by_content("product", has_wanted)
    header.guess_by_words("product", lambda column: not header.has_numbers(column) or _splits(header, keys, column))
    header.guess_by_content("product", could_be)
    if wanted is not None:
        header.require(["product"], {"product": has_wanted}, why=f"It is needed, because product is set to {wanted!r}.")
    elif "product" in header.rivals:  # any of them shows that something is added up
        header.place("product", header.rivals.pop("product")[:1], How.CONTENT)


def place_tank(header: Header, kind: str) -> None:
    """The readings of two tanks at one site must not be taken as the rises and falls of one."""

    def numbers_tanks(column: int) -> bool:
        said = concepts(header.titles[column])
        is_label = "tank" in said and not said & {"capacity", "size", "level", "amount"}
        return is_label and _splits(header, ["site"], column)

    def could_number_tanks(column: int) -> bool:
        cells = set(map(label, header.sample(column)))
        few = len(cells) >= 2 and cells <= set(map(str, range(_MOST_PRODUCTS + 1)))
        return few and "product" not in header.columns and _splits(header, ["site", "date"], column)

    if kind == "levels":
        header.guess_by_content("tank", numbers_tanks)
        if header.is_open("tank"):
            header.place("tank", list(filter(could_number_tanks, header.unused))[:1], How.CONTENT)
        elif header.how.get("tank") in GUESSES:
            header.how["tank"] = How.WORDS
        header.require(list(header.rivals.keys() & {"tank"}))
    elif "tank" in header.columns:
        header.release("tank")


def _splits(header: Header, keys: Sequence[str], column: int) -> bool:
    """Return whether some rows that agree in `keys` differ in a column."""
    groups = np.zeros(len(header.body), np.int64)
    for key in keys:
        distinct = Distinct.of(header.cells(key))
        groups = groups * len(distinct.cells) + distinct.codes
    own = Distinct.of(header.cells_at(column))
    return len(np.unique(groups * len(own.cells) + own.codes)) > len(np.unique(groups))
