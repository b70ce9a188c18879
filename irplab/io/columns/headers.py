"""A table's header, and which column is which.

A column is placed by the first of these that settles it: the user's `columns`; its title, if that is our name for
it or a usual other one; the words of its title; and what it holds. A guess is made only where one column fits.
"""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from difflib import get_close_matches

import numpy as np

from irplab.core.diagnostics import Diagnostic, Remedy, in_row
from irplab.core.errors import InputError, raise_faults, unknown
from irplab.core.names import Cell, label, loose_key, name_key
from irplab.core.records import GUESSES, ColumnRead, How
from irplab.core.text import listing
from irplab.io.columns.header_row import Aliases, find_header, shifted_rows
from irplab.io.columns.margins import is_totals_row, is_units_row, says_total
from irplab.io.columns.titles import concepts, fit, rate_of, says_long_period, shared_words, split_title, squeezed
from irplab.io.reading import Placing, Reading
from irplab.io.tables.numbers import is_blank, is_number, is_text
from irplab.io.tables.table import BrokenCell, Table, cell_at

Test = Callable[[int], bool]  # whether the column at this position holds the right kind of cells
_AMOUNT = re.compile(r"[$€£] ?\d[\d.,' ]*|\d[\d.,' ]*([%$€£]|[lLt]|kg|m3|gal)")  # with its unit in the cell
_TIMES = re.compile(r"(\d\d?[:h]\d\d(:\d\d)?( ?[AaPp][Mm])?\W{0,3}){1,2}")  # or a span, as in 08:00-11:00
_SAMPLE = 200  # rows, spread over the table
_WIDE = 200  # columns, above which fewer rows must do


class Header:
    """The titles of one table, and our name for each column that is placed so far."""

    def __init__(self, table: Table, kind: str, aliases: Aliases, reading: Reading, row: int | None = None) -> None:
        """`kind` is the table's name in `columns`, and `row` that of the header if it is known already."""
        self.table, self.kind, self.aliases, self.reading = table, kind, aliases, reading
        self.told = {} if table.ours else reading.options.titles_for(kind)
        row = find_header(table, aliases, self.told.values()) if row is None else row
        if row is None:
            found = f"starts with {listing(label(c)[:30] for c in table.rows[0])}" if len(table.rows) else "is empty"
            text = f"{table.source} {found}. It needs a header: a row with a title above each column."
            raise InputError(Diagnostic.error("no-header", text))
        self.row, self.where = row, f"{table.source}, row {table.numbers[row]}"
        self.titles = [" ".join(label(cell).split()) for cell in table.rows[row]]
        self.units = [split_title(title)[1] for title in self.titles]
        self.body = table.below(row)  # the rows that hold records
        self.columns: dict[str, int] = {}  # by our name
        self.foreign: Aliases = {}  # the columns that other models read
        self.how: dict[str, How] = {}
        self.explained: set[int] = set()  # unused columns whose meaning is known, and so are no look-alikes
        self.rivals: dict[str, list[int]] = {}  # where several columns fit
        self.placing = Placing(kind, table.source, self.titles, list(aliases), self.columns)
        if not table.ours:
            reading.placings[kind] = self.placing
        raise_faults(shifted_rows(table, row, self.body))
        self._take_units()

    # What the columns hold.

    def title(self, name: str) -> str:
        return self.titles[self.columns[name]]

    def unit(self, name: str) -> str:
        return self.units[self.columns[name]]

    def cells(self, name: str) -> np.ndarray:
        return self.cells_at(self.columns[name])

    def cells_at(self, column: int) -> np.ndarray:
        return self.table.rows.column(column, self.body)

    def numbers(self) -> list[int]:
        """Return the numbers of the rows, as a spreadsheet would show them."""
        return self.table.numbers[self.body].tolist()

    def sample(self, column: int) -> list[Cell]:
        """Return some of a column's filled cells."""
        count = _SAMPLE if len(self.titles) <= _WIDE else _SAMPLE // 8
        spread = np.linspace(0, len(self.body) - 1, min(count, len(self.body))).astype(int)
        return [cell for cell in self.table.rows.column(column, self.body[spread]) if not is_blank(cell)]

    def mostly(self, test: Callable[[Cell], bool]) -> Test:
        """Return the test that most of a column's cells pass `test`. A few wrong cells are for the reader to report."""
        return lambda column: 2 * sum(map(test, cells := self.sample(column))) > len(cells)

    def has_numbers(self, column: int) -> bool:
        """A column without a title is most often a count of the rows, so it is never taken for figures."""
        numeric = self.mostly(lambda cell: is_number(cell) or isinstance(cell, BrokenCell))
        return self.is_titled(column) and numeric(column)

    def is_titled(self, column: int) -> bool:
        return self.titles[column] != "" and not self.titles[column].startswith("Unnamed: ")

    @property
    def unused(self) -> list[int]:
        return sorted(set(range(len(self.titles))) - set(self.columns.values()))

    # Placing the columns.

    def is_open(self, name: str) -> bool:
        """Return whether a column is still to be looked for."""
        return name not in self.columns and name not in self.told and name not in self.rivals

    def place(self, name: str, candidates: Sequence[int], how: How) -> None:
        """Take the one candidate. Several are kept as rivals, for the user to choose from."""
        if len(candidates) == 1:
            self.columns[name], self.how[name] = candidates[0], how
        elif candidates:
            self.rivals[name] = list(candidates)

    def place_known(self, first_wins: Collection[str] = (), foreign: Aliases | None = None) -> None:
        """Place those that the user named, and those with a known title.

        Two titles for one column are rivals, but for `first_wins`, where the order of the aliases decides.
        `foreign` are names that other models read, so that one set of `columns` can serve them all.
        """
        self.foreign, faults = foreign or {}, []
        for name, title in self.told.items():
            if name not in self.aliases and name not in self.foreign:
                text = f"columns, for the {self.kind} table: {unknown('column', name, self.aliases)}"
                faults.append(Diagnostic.error("unknown-column", text))
            elif name in self.aliases and title is not None:
                found = self._titled(title)
                self.place(name, found, How.TOLD)
                if not found and title.lower() != "none":
                    known = [self.titles[column] for column in range(len(self.titles)) if self.is_titled(column)]
                    text = f"{self.where}, for {name}: {unknown('title', title, known)}"
                    faults.append(Diagnostic.error("unknown-title", text, column=name))
        raise_faults(faults)
        # Without its unit, "cost per km" could not be told from "cost per day".
        rates = list(map(rate_of, self.titles))
        for name in filter(self.is_open, self.aliases):
            self.place(name, [column for column in self.unused if rates[column] == name], How.TITLE)
        words = [rate or squeezed(title) for rate, title in zip(rates, self.titles, strict=True)]
        for name in filter(self.is_open, self.aliases):
            ranked = [squeezed(other) for other in (name, *self.aliases[name])]
            ranks = {column: ranked.index(words[column]) for column in self.unused if words[column] in ranked}
            best = min(ranks.values(), default=0)
            decisive = best == 0 or name in first_wins
            self.place(name, [column for column, rank in ranks.items() if rank == best or not decisive], How.TITLE)
        self.require(list(self.rivals))

    def _titled(self, title: str) -> list[int]:
        """Return the columns with a title, read ever more leniently. #3 is the third column."""
        for key in (lambda text: " ".join(text.split()), loose_key, squeezed):
            if key(title) and (found := [c for c, own in enumerate(self.titles) if key(own) == key(title)]):
                return found
        return [column for column in range(len(self.titles)) if title == f"#{column + 1}"]

    def guess_by_words(self, name: str, holds: Test, meaning: str | None = None, partly: bool = False) -> None:
        """Place a column by a title that says `meaning`, which is by default the name.

        With `partly`, also among unknown words.
        """
        if self.table.ours:
            return
        shared = shared_words(self.titles[:500])
        for level, how in [("whole", How.WORDS), ("partly", How.PART_OF_TITLE)]:
            if self.is_open(name) and (partly or level == "whole"):
                fitting = [c for c in self.unused if fit(meaning or name, self.titles[c], shared) == level]
                per_day = [c for c in fitting if not says_long_period(self.titles[c])]
                self.place(name, list(filter(holds, per_day)), how)

    def guess_by_content(self, name: str, holds: Test) -> None:
        if self.is_open(name) and not self.table.ours:
            self.place(name, list(filter(holds, self.unused)), How.CONTENT)

    def release(self, name: str) -> None:
        """Leave a column unused after all."""
        del self.columns[name], self.how[name]

    def warn_of_guess(self, name: str) -> None:
        """Warn if a column of figures was guessed, since its cells cannot confirm that."""
        if self.how.get(name) in GUESSES:
            text = f"{self.table.source}: {self.title(name)!r} was taken as {name}, which is a guess."
            confirm = self.remedy("To confirm it", **{name: self.columns[name]})
            self.reading.warn("guessed-column", text, confirm, column=name)

    # Asking the user.

    def called(self, column: int) -> str:
        """Return how a user names a column: by its title, or by its number if that does not tell it from others."""
        title = self.titles[column]
        return title if title and self.titles.count(title) == 1 else f"#{column + 1}"

    def remedy(self, when: str, **columns: int | None) -> Remedy:
        """Return the remedy that places these `columns`. Of one that is None, only the user knows the title."""
        titles = {name: None if column is None else self.called(column) for name, column in columns.items()}
        return Remedy.columns(when, self.kind, **titles)

    def look_alike(self, name: str) -> int | None:
        """Return an unused column whose title may have been meant for `name`."""
        titles = {split_title(self.titles[column])[0]: column for column in self.unused if column not in self.explained}
        close = get_close_matches(name, titles, 1, 0.75) or [words for words in titles if name in words.split()]
        return titles[close[0]] if close and name not in self.told else None

    def warn_of_look_alikes(self, names: Iterable[str], holds: Mapping[str, Test]) -> None:
        """Warn of a misspelt optional column, for which a default would stand in. `holds` is as for `require`."""
        for name in names:
            if name not in self.columns and (column := self.look_alike(name)) is not None:
                text = f"{self.table.source}: {self.titles[column]!r} is ignored."
                if name not in holds or holds[name](column):
                    remedies = [self.remedy(f"If it means {name}", **{name: column})]
                else:
                    text, remedies = f"{text} Its title looks like {name}, but its cells do not.", []
                self.reading.warn("ignored-column", text, *remedies, column=name)

    def require(
        self, names: Sequence[str], holds: Mapping[str, Test] | None = None, *others: Remedy, why: str = ""
    ) -> None:
        """Raise an error unless all `names` are placed.

        `holds` tells which columns could fit. `others` are further remedies for a missing one, and `why` explains it.
        """
        self.placing.lacking = [name for name in names if name not in self.columns]
        faults = [self._unclear(name) for name in names if name in self.rivals]
        if missing := [name for name in names if name not in self.columns and name not in self.rivals]:
            text, remedies = self._not_found(missing, holds or {})
            fault = Diagnostic.error("missing-column", f"{text} {why}".strip(), *remedies, *others, column=missing[0])
            faults.append(fault)
        raise_faults(faults)

    def _unclear(self, name: str) -> Diagnostic:
        rivals = self.rivals[name][:10]
        text = f"{self.where}: {' and '.join(repr(self.titles[c]) for c in rivals)} could be the column {name}."
        either = [self.remedy("To say which", **{name: column}) for column in rivals]
        return Diagnostic.error("unclear-column", text, *either, column=name)

    def _not_found(self, missing: list[str], holds: Mapping[str, Test]) -> tuple[str, list[Remedy]]:
        free = [column for column in self.unused if self.is_titled(column)]
        text = f"{self.where}: no column {listing(missing)}."
        if not free:
            return f"{text} Add {'it' if len(missing) == 1 else 'them'}.", []
        offers = {}
        for name in missing:
            fitting = list(filter(holds.get(name, lambda column: True), free))
            if (column := self.look_alike(name)) is not None and column in fitting:
                fitting = [column]
            offers[name] = [c for c in fitting if len(fitting) == 1 and not _needs_converting(self.titles[c])]
        # A column is offered only if it is the one that fits, and fits nothing else.
        sure = {name: offer[0] for name, offer in offers.items() if offer and list(offers.values()).count(offer) == 1}
        text += f" Not placed so far: {listing((repr(self.titles[column]) for column in free), 30)}."
        return text, [self.remedy("To say which is which", **{name: sure.get(name) for name in missing})]

    # The rows around the records, and the account of it all.

    def _take_units(self) -> None:
        if not self.table.ours and is_units_row(self.table, self.row, self.body):
            cells, number = self.table.rows[self.body[0]], self.table.numbers[self.body[0]]
            self.units = [unit or loose_key(cell_at(cells, c)).strip("()[] ") for c, unit in enumerate(self.units)]
            self.body = self.body[1:]
            self.reading.note("units-row", f"{self.table.source}, row {number} was taken as the columns' units.")

    def drop_totals(self, keys: Iterable[str], sites: Collection[str] = ()) -> None:
        """Leave out a row of totals at the foot, which names none of the `sites`. Every record fills the `keys`."""
        named = set(filter(is_text, map(name_key, sites)))  # a sum may well equal a site's number
        if len(self.body) and named & set(map(name_key, self.table.rows[self.body[-1]])):
            return
        columns = [self.columns[key] for key in keys if key in self.columns]
        if not self.table.ours and is_totals_row(self.table, self.body, columns):
            last, self.body = self.body[-1], self.body[:-1]
            tell = self.reading.note if any(map(says_total, self.table.rows[last])) else self.reading.warn
            tell(
                "totals-row",
                f"{self.table.source}, row {self.table.numbers[last]} is a sum of the others, and is left out.",
            )

    def finish(self, briefly: str = "") -> None:
        """Refuse broken cells in the columns that are read, and tell how each column was taken, or else `briefly`."""
        if self.table.ours:
            return
        source, names = self.table.source, {column: name for name, column in self.columns.items()}
        if self.table.separator is None:  # only a workbook has them
            raise_faults(self._broken_cells())
        self.reading.tell(*self.table.findings)
        listed = [column for column in range(len(self.titles)) if column in names or self.is_titled(column)]
        for column in listed:
            name = names.get(column)
            how = self.how[name] if name else self._why_unused(column)
            self.reading.columns_read.append(
                ColumnRead(self.kind, source, self.titles[column], self.units[column], name, str(how))
            )
        for name in [name for name in self.told if name in self.aliases and name not in self.columns]:
            self.reading.columns_read.append(ColumnRead(self.kind, source, "", "", name, str(How.ABSENT)))
        renamed = [f"{self.titles[c]!r} as {names[c]}" for c in listed if c in names and self.titles[c] != names[c]]
        unused = [self.titles[column] for column in listed if column not in names]
        # The stocks may be a column on the history's sheet, whose dates are read too.
        ignored = [repr(title) for title in unused if not (self.kind == "stocks" and re.match(r"\d{4}-\d\d-", title))]
        parts = [f"read {listing(renamed, 20)}"] * bool(renamed) + [f"ignored {listing(ignored)}"] * bool(ignored)
        if briefly or parts:
            self.reading.note("columns", f"{source} {briefly}." if briefly else f"{source}: {'; '.join(parts)}.")

    def _why_unused(self, column: int) -> str:
        """Say what an unused column holds. Only what it calls numbers can be a figure that the user meant to give."""
        if self.mostly(lambda cell: bool(_TIMES.fullmatch(label(cell))))(column):
            return How.TIMES
        if not (self.has_numbers(column) or self.mostly(lambda cell: bool(_AMOUNT.fullmatch(label(cell))))(column)):
            return How.TEXT
        title = self.titles[column]
        for name in self.told.keys() & self.aliases.keys() - self.columns.keys():
            if squeezed(title) in map(squeezed, (name, *self.aliases[name])) or fit(name, title) == "whole":
                return f"you said that it is not {name}"
        for name, others in self.foreign.items():
            known = squeezed(title) in map(squeezed, (name, *others)) or fit(name, title) == "whole"
            if known and (name not in self.aliases or name in ("x", "y", "lat", "lon")):
                return f"{name} is not needed here"
        return How.LABELS if fit("name", title) or concepts(title) == {"id"} else How.NUMBERS

    def _broken_cells(self) -> list[Diagnostic]:
        source, titles = self.table.source, self.table.rows[self.row]
        faults = [
            in_row("broken-cell", f"a title is {cell.fault}", source, self.table.numbers[self.row])
            for cell in titles
            if isinstance(cell, BrokenCell)
        ]
        key = next((name for name in ("name", "site") if name in self.columns), None)
        whose = list(map(label, self.cells(key))) if key else [""] * len(self.body)
        for name in self.columns:
            called = name if name in self.aliases else repr(self.title(name))
            for row, site, cell in zip(self.numbers(), whose, self.cells(name), strict=True):
                if isinstance(cell, BrokenCell):
                    faults.append(in_row("broken-cell", f"{called} is {cell.fault}", source, row, site, name))
        return faults


def _needs_converting(title: str) -> bool:
    return says_long_period(title) or "varian" in title.lower()


def read_header(
    table: Table, kind: str, aliases: Aliases, reading: Reading, needed: Sequence[str], first_wins: Collection[str] = ()
) -> Header:
    """Return the header of a table whose columns are found by their titles alone."""
    header = Header(table, kind, aliases, reading)
    header.place_known(first_wins)
    header.require(needed)
    header.drop_totals(needed)
    header.finish()
    return header
