"""What the steps of reading share: the user's options, and the record of what they found."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from irplab.core.diagnostics import Diagnostic, Finding, Remedy, as_diagnostics, merged
from irplab.core.errors import InputError
from irplab.core.history import History
from irplab.core.inputs import Document
from irplab.core.records import ColumnRead
from irplab.io.options import ReadOptions
from irplab.io.tables.table import Table


@dataclass
class Placing:
    """How far the columns of one table have been placed. Unlike `columns_read`, it is there when reading fails."""

    table: str  # such as sites or history
    source: str
    titles: list[str]
    names: list[str]  # ours, of the columns that such a table may have
    placed: dict[str, int]  # by name, the position among the titles
    lacking: list[str] = field(default_factory=list)  # the names that are needed, and for which none or several fit


@dataclass(frozen=True)
class Reading:
    """One load. Its `options` never change, and the other fields are a record that readers only add to."""

    options: ReadOptions = field(default_factory=ReadOptions)
    notes: list[Finding] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)
    columns_read: list[ColumnRead] = field(default_factory=list)
    placings: dict[str, Placing] = field(default_factory=dict)  # by table
    code_pages: list[str] = field(default_factory=list)  # that were guessed for files

    def with_settings(self, settings: Document) -> Reading:
        """Return a reading that adds to the same record, with further options. Those set earlier win."""
        return replace(self, options=self.options.filled_from(settings))

    def note(self, code: str, text: str, **place: Any) -> None:
        """Tell how something was understood."""
        self.notes.append(Diagnostic(code, "note", text, **place))

    def warn(self, code: str, text: str, *remedies: Remedy, **place: Any) -> None:
        """Tell of a guess, or of something that may be a mistake."""
        self.warnings.append(Diagnostic.warning(code, text, *remedies, **place))

    def tell(self, *findings: Diagnostic) -> None:
        """Record findings that were made earlier, such as those of a table."""
        for each in findings:
            (self.notes if each.severity == "note" else self.warnings).append(each)

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """The notes and then the warnings, each once."""
        found = as_diagnostics(self.notes, "note", "note") + as_diagnostics(self.warnings, "doubt", "warning")
        return tuple(merged(found))

    @contextmanager
    def about(self, table: str, source: str) -> Iterator[None]:
        """Give this table and file to the findings of a `with` block, unless they name their own."""

        def placed(each: Finding) -> Finding:
            if isinstance(each, str):
                return each
            return replace(each, table=each.table or table, source=each.source or source)

        notes, warnings = len(self.notes), len(self.warnings)
        try:
            yield
        except InputError as error:
            error.diagnostics = tuple(as_diagnostics(map(placed, error.diagnostics), "bad-input", "error"))
            raise
        self.notes[notes:] = map(placed, self.notes[notes:])
        self.warnings[warnings:] = map(placed, self.warnings[warnings:])


@dataclass(frozen=True)
class Inputs:
    """A problem before validation."""

    sites: Table
    tables: dict[str, Table] = field(default_factory=dict)
    parameters: Document = field(default_factory=dict)
    defaults: Document = field(default_factory=dict)  # as they were when a problem was saved
    inherited: frozenset[str] = frozenset()  # tables of an earlier problem, which may have had more sites
    unasked: frozenset[str] = frozenset()  # tables that were only found, and whose faults must stop nothing
    offered: Document = field(default_factory=dict)  # parameters for those models that have them
    own_data: bool = True  # not a dataset, a benchmark or a random problem
    saved: bool = False  # it was read and checked before
    history: History | None = None  # one that needs no reading
    skipped: Mapping[str, int] = field(default_factory=dict)  # sites that an earlier reading left out
    parameter_titles: Mapping[str, str] = field(default_factory=dict)  # as a workbook has them, perhaps with a unit
