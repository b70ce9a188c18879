"""Changes to the sites. They are kept apart from the data, so that they outlast reading it anew."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from irplab.core.diagnostics import Diagnostic
from irplab.core.inputs import Document
from irplab.core.problem import Problem
from irplab.io.tables.table import Table

Key = str | int  # a site's name in the data, or the number of one that was added
Marks = dict[tuple[Key, str], str]  # a message for each of some cells
POSITION = ("x", "y", "lat", "lon")


@dataclass(frozen=True)
class Edits:
    """Each method that changes something returns a copy. `data` is always the problem as it was read."""

    cells: dict[tuple[Key, str], str] = field(default_factory=dict)  # as typed, by site and column
    closed: frozenset[Key] = frozenset()
    added: tuple[int, ...] = ()
    depots: frozenset[int] = frozenset()  # among those

    def __bool__(self) -> bool:
        return bool(self.cells or self.closed or self.added)

    def typing(self, key: Key, **texts: str) -> "Edits":
        return replace(self, cells=self.cells | {(key, column): text for column, text in texts.items()})

    def closing(self, key: Key, closed: bool) -> "Edits":
        return replace(self, closed=self.closed | {key} if closed else self.closed - {key})

    def adding(self, depot: bool = False) -> "Edits":
        number = len(self.added) + 1
        more = replace(self, added=(*self.added, number), depots=self.depots | {number} if depot else self.depots)
        return more.typing(number, name=f"New {'depot' if depot else 'site'} {number}")

    def rows(self, data: Problem) -> dict[Key, Document]:
        """Return all sites, the closed ones too."""
        columns = editable_columns(data)
        own: dict[Key, Document] = {record["name"]: record for record in data.sites.to_records()}
        own |= {number: {"role": "depot" if number in self.depots else "customer"} for number in self.added}
        return {
            key: {"role": record["role"]} | {name: self.cells.get((key, name), record.get(name)) for name in columns}
            for key, record in own.items()
        }

    def applied_to(self, data: Problem, tables: Document) -> Problem:
        """Checked like any file, with the `tables` read anew. A message counts the `rows` from 1."""
        if not self:
            return data
        kept = [(n, row) for n, (key, row) in enumerate(self.rows(data).items(), 1) if key not in self.closed]
        own = ("name", *data.sites.columns, *data.sites.texts)
        titles = ["role", *(column for column in editable_columns(data) if column in own or self._used(column))]
        cells = [titles, *([row[title] for title in titles] for _, row in kept)]
        table = Table.numbered(_source(data), cells, [0, *(number for number, _ in kept)], ours=True)
        edited = data.replace(sites=table, **tables)
        doubts = [each for each in edited.findings if each.severity == "warning" and each not in data.findings]
        return replace(edited, findings=(*data.findings, *doubts), columns_read=data.columns_read)

    def _used(self, column: str) -> bool:
        return any(name == column and text.strip() for (_, name), text in self.cells.items())

    def renamings_refused(self, data: Problem) -> Marks:
        """Mark the names that cannot be changed. Under a new name, a site would lose its rows in the other tables."""
        if not (
            data.tables
            or data.history
            or any(any(records["site"] + records["depot"]) for records in data.records.values())
        ):
            return {}
        said = "The other tables know this site as {!r}. Put that back, or rename it in all files."
        return {
            (key, column): said.format(key)
            for (key, column), text in self.cells.items()
            if column == "name" and key in data.sites.index and text.strip() != key and key not in self.closed
        }

    def cells_at_fault(self, errors: Sequence[Diagnostic], data: Problem) -> Marks:
        """Return the cells that the `errors` are about. One about a whole site marks its name."""
        keys, columns, found = list(self.rows(data)), editable_columns(data), Marks()
        for error in (each for each in errors if each.source == _source(data)):
            for row in filter(None, error.rows):
                found.setdefault((keys[row - 1], error.column if error.column in columns else "name"), error.text)
        return found

    def without_effect(self, data: Problem, edited: Problem) -> Marks:
        """Return the cells whose new figure the model does not use."""
        if not self.cells:
            return {}
        rows, found = self.rows(data), Marks()
        kept = sorted((key for key in rows if key not in self.closed), key=lambda key: rows[key]["role"] != "depot")
        places = {key: site for site, key in enumerate(kept)}
        before, after = _in_force(data), _in_force(edited)
        for (key, column), text in self.cells.items():
            if not isinstance(key, str) or key not in places or key not in data.sites.index:
                continue
            old, new = data.sites.index[key], places[key]
            if column in POSITION and "distances" in data.tables:
                found[key, column] = "This moves it on the map only: the table of distances decides."
            elif column in before and np.isclose(before[column][old], after[column][new], rtol=1e-12, atol=0):
                with suppress(ValueError):
                    if not np.isclose(float(text), before[column][old]):
                        found[key, column] = f"This has no effect: a parameter or another table gives its {column}."
        return found


def editable_columns(data: Problem) -> list[str]:
    """Return those that it has, `mean` for a site that is added without a history, and `allowed` beside a fleet."""
    texts = [*data.sites.texts, *(["allowed"] if "allowed" in data.model.texts and "fleet" in data.records else [])]
    has_mean = any(column.name == "mean" for column in data.model.columns)
    return list(
        dict.fromkeys(["name", *data.sites.described(0), *data.sites.columns, *(["mean"] if has_mean else []), *texts])
    )


def _source(data: Problem) -> str:
    return f"{data.sites.source.removesuffix(' as edited')} as edited"


def _in_force(problem: Problem) -> dict[str, np.ndarray]:
    figures = problem.model.site_figures(problem)
    return (
        {column.name: problem.column(column.name) for column in problem.model.columns}
        | figures
        | {"mean": figures["demand"]}
    )
