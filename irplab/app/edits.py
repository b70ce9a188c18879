"""What is typed over the data. It is kept apart from the files, so that it outlasts reading them anew."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

Key = str | int  # a site's name in the data, or the number of one that was added
Cell = tuple[Key, str]  # a site and a column
VehiclesOn = tuple[str, str, str]  # a date, a type of vehicle and its depot. Each may be blank


def stock_column(product: str | None) -> str:
    """Return the title of the column with the stocks of a product."""
    return "stock" if product is None else f"stock of {product}"


def is_stock(column: str) -> bool:
    return column == "stock" or column.startswith("stock of ")


@dataclass(frozen=True)
class Edits:
    """Each method that changes something returns a copy."""

    cells: Mapping[Cell, str] = field(default_factory=dict)  # as typed
    closed: frozenset[Key] = frozenset()
    added: tuple[int, ...] = ()
    depots: frozenset[int] = frozenset()  # among those
    orders: tuple[Mapping[str, str], ...] = ()  # rows for the table orders
    vehicles: Mapping[VehiclesOn, str] = field(default_factory=dict)  # how many can drive, where that is not as usual

    def __bool__(self) -> bool:
        return self != Edits()

    def typing(self, key: Key, texts: Mapping[str, str]) -> "Edits":
        """Return them with `texts`, by column, in one site's row."""
        return replace(self, cells={**self.cells, **{(key, column): text for column, text in texts.items()}})

    def over(self, cells: Mapping[Cell, str]) -> "Edits":
        """Return them with further `cells`, where nothing else is typed."""
        return replace(self, cells={**cells, **self.cells})

    def without_cells(self, is_dropped: Callable[[Key, str], bool]) -> "Edits":
        return replace(self, cells={cell: text for cell, text in self.cells.items() if not is_dropped(*cell)})

    def without_stocks(self) -> "Edits":
        """Return them without the typed stocks. A site that was added keeps its own, since no file has one for it."""
        return self.without_cells(lambda key, column: is_stock(column) and key not in self.added)

    def closing(self, key: Key, closed: bool) -> "Edits":
        return replace(self, closed=self.closed | {key} if closed else self.closed - {key})

    def adding(self, position: Mapping[str, str], depot: bool = False) -> "Edits":
        number = len(self.added) + 1
        more = replace(self, added=(*self.added, number), depots=self.depots | {number} if depot else self.depots)
        return more.typing(number, {"name": f"New {'depot' if depot else 'site'} {number}", **position})
