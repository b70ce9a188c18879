"""What every model's problem has: sites, tables and parameters, validated and immutable."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, Self, TypeVar, cast, dataclass_transform

import numpy as np

from irplab.core.diagnostics import Diagnostic, Severity, Wording, as_diagnostics, merged
from irplab.core.history import History
from irplab.core.inputs import Column, Document, StrPath, declared_parameters, describe_parameters, parameter, shown
from irplab.core.records import ColumnRead, Records
from irplab.core.sites import SiteNumbers, Sites, frozen

if TYPE_CHECKING:
    from irplab.core.model import Model

FORMAT = 1  # of saved problems and results
UNSAVED_FUNCTION = "unsaved-function"  # the code of the warning that a saved problem has in its place


PlanType = TypeVar("PlanType")


@dataclass_transform(kw_only_default=True, frozen_default=True, eq_default=False)
class _Declared:
    """Makes every subclass an immutable dataclass, whose docstring lists its parameters."""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        about = inspect.cleandoc(cls.__doc__ or "The inputs of a model.")
        dataclass(frozen=True, eq=False, repr=False, kw_only=True)(cls)
        cls.__doc__ = f"{about}\n\n{describe_parameters(declared_parameters(cls))}"


class Problem(_Declared, Generic[PlanType]):
    """One case of a model: its sites, tables and parameters, checked and immutable.

    `irplab.load` and `irplab.generate` make one. Each model's subclass adds its parameters, which are then attributes.
    Sites are numbered from 0, the depots first: `sites.names`, `column(name)` and `distances` all go by those numbers.
    """

    model: Model
    sites: Sites
    tables: Mapping[str, np.ndarray]  # site-by-site tables, in the order of `sites`
    records: Mapping[str, Records] = field(default_factory=dict)  # the other tables
    history: History | None = None  # day by day, where a model forecasts from it or plays it out
    functions: Mapping[str, Callable[..., Any]] = field(default_factory=dict)  # the user's own, which are never saved
    road_lines: Mapping[tuple[int, int], str] = field(default_factory=dict)  # of a plan's legs, as encoded polylines
    given: frozenset[str]  # the parameters that did not come from a default
    findings: tuple[Diagnostic, ...] = ()  # of reading the files
    wording: Wording = "python"  # in which remedies are told
    columns_read: tuple[ColumnRead, ...] = ()  # how each column of the user's tables was taken
    own_data: bool = False  # False for a dataset, a benchmark or a random problem, which the defaults are made for

    detour: float = parameter(1.0, "road distance over great-circle distance, for lat and lon", above_low=True)

    @property
    def parameters(self) -> Document:
        return {p.name: getattr(self, p.name) for p in self.model.parameters}

    @property
    def defaults(self) -> Document:
        """The default values that this problem relies on."""
        idle = self.given | self._idle_parameters()
        return {name: value for name, value in self.parameters.items() if name not in idle}

    @property
    def depot_has_enough(self) -> bool:
        """Whether the depot's mean is blank. It then has enough of everything, at no cost."""
        return "mean" not in self.sites.columns or bool(np.isnan(self.sites["mean"][0]))

    def has_enough(self, depot: int) -> bool:
        """Return whether one `depot`, of perhaps several, has enough of everything."""
        return self.depot_has_enough

    @property
    def replay_start(self) -> date | None:
        """The parameter `replay_from` as a date, in the models that have it."""
        written = getattr(self, "replay_from", None)
        return date.fromisoformat(written) if written else None

    @cached_property
    def as_known(self) -> Self:
        """What a method may see: the problem without the days of a replay, and without a hint of when it ends."""
        if self.history is None or self.replay_start is None or self.history.end <= self.replay_start:
            return self
        # The account of the reading names the history's last date, and so may a column's title.
        known = replace(self, history=self.history.before(self.replay_start), columns_read=())
        return replace(known._without_future(), findings=())

    def _without_future(self) -> Self:
        """Return the problem without any parameter or table that tells of a replay's days, or how many they are."""
        return self

    def _idle_parameters(self) -> set[str]:
        """Parameters with nothing to do, because the tables say it all."""
        idle = set() if "lat" in self.sites.columns and "distances" not in self.tables else {"detour"}
        idle |= {"replay_from"}  # without one, there is no replay
        idle |= {"speed"} if "times" in self.tables else set()
        for column in self.model.columns:
            if column.for_depots and self.model.has_supply and self.depot_has_enough:
                idle.add(column.for_depots)
            if column.name in self.sites.columns:
                for name, rows in self._stand_ins(column.name):
                    if not np.isnan(self.sites[column.name][rows]).any():
                        idle.add(name)
        return idle

    def _stand_ins(self, name: str) -> list[tuple[str, slice]]:
        column = next((c for c in self.model.columns if c.name == name), Column(name, ""))
        depots, customers = slice(self.sites.depots), slice(self.sites.depots, None)
        pairs = [(column.for_depots, depots), (column.for_customers, customers)]
        return [(stand_in, rows) for stand_in, rows in pairs if stand_in]

    def column(self, name: str) -> np.ndarray:
        """Return a column by site. Its parameter fills the blanks or, if given and there are none, replaces it."""
        values = self.sites.or_blank(name)
        for stand_in, rows in self._stand_ins(name):
            blank = np.isnan(values[rows])
            values[rows][blank if blank.any() else stand_in in self.given] = getattr(self, stand_in)
        return frozen(values)

    def distance(self, start: SiteNumbers, end: SiteNumbers) -> np.ndarray:
        """Return the distance between site numbers (arrays broadcast), without building the whole matrix."""
        if "distances" in self.tables:
            return self.tables["distances"][start, end]
        return self.sites.direct_distance(start, end) * (self.detour if "lat" in self.sites.columns else 1)

    def tour_length(self, tour: Sequence[int]) -> float:
        """Return the distance from the depot along these site numbers and back."""
        return float(self.distance([0, *tour], [*tour, 0]).sum())

    @cached_property
    def distances(self) -> np.ndarray:
        """The matrix of distances, from row to column."""
        sites = np.arange(len(self.sites))
        return frozen(self.distance(sites[:, None], sites))

    def travel_times(self, speed: float) -> np.ndarray:
        """Return the travel times from row to column: the table `times`, or else distance over speed."""
        return self.tables["times"] if "times" in self.tables else frozen(self.distances / speed)

    @cached_property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """How the files were understood, and what is doubtful about the input, as data."""
        return (*self.findings, *merged(as_diagnostics(self.model.doubts(self), "doubt", "warning")))

    @property
    def warnings(self) -> tuple[str, ...]:
        """What is doubtful about the input, in words."""
        return self._worded(self.diagnostics, "warning")

    @property
    def reading(self) -> tuple[str, ...]:
        """How the files were understood, in words."""
        return self._worded(self.findings, "note")

    @property
    def reading_warnings(self) -> tuple[str, ...]:
        """Those `warnings` that arose in reading the files."""
        return self._worded(self.findings, "warning")

    def _worded(self, findings: Sequence[Diagnostic], severity: Severity) -> tuple[str, ...]:
        return tuple(each.worded(self.wording) for each in findings if each.severity == severity)

    def summary(self, *, warnings: bool = True) -> str:
        """Return how each column was read, each customer's demand and cover, and the defaults that will count.

        This is what `irplab check` prints. `warnings` says whether to end with those.
        """
        return self.model.services.review(self, warnings)

    def _repr_html_(self) -> str:
        return self.model.services.review_html(self)

    def replace(self, **changes: object) -> Self:
        """Return a what-if copy, which is checked afresh.

        Parameters
        ----------
        **changes
            Other values for parameters, other tables, or other `sites`, each as `irplab.load` takes them.

        Examples
        --------
        >>> irplab.load("classic", "classic-3").replace(vehicles=2).vehicles
        2
        """
        return cast(Self, self.model.services.replace(self, changes))

    def save(self, path: StrPath) -> None:
        """Write the problem as JSON, which `irplab.load` reads back."""
        self.model.services.save(path, self.to_dict())

    def to_dict(self) -> Document:
        values = {name: list(v) if isinstance(v, tuple) else v for name, v in self.parameters.items()}
        unsaved = [
            Diagnostic.warning(
                UNSAVED_FUNCTION,
                f"The problem had a {name} of your own, which cannot be saved. irplab's own stands in, unless you pass "
                f"{name}= to irplab.load again.",
            )
            for name in self.functions
        ]
        more: Document = {} if self.history is None else {"history": self.history.to_dict()}
        more |= {"skipped": list(self.sites.skipped)} if self.sites.skipped else {}
        more |= {"ids": {title: dict(names) for title, names in self.sites.ids.items()}} if self.sites.ids else {}
        more |= {"road_lines": [[*leg, line] for leg, line in self.road_lines.items()]} if self.road_lines else {}
        return {
            "format": FORMAT,
            "model": self.model.name,
            "sites": self.sites.to_records(),
            "tables": {name: table.tolist() for name, table in self.tables.items()}
            | {name: list(records) for name, records in self.records.items()},
            "parameters": {name: value for name, value in values.items() if name in self.given},
            # Saved too, so that a later change of a default cannot change this problem.
            "defaults": {name: values[name] for name in self.defaults},
            "reading": list(self.reading),
            "warnings": list(self.reading_warnings),
            "diagnostics": [each.to_dict() for each in (*self.findings, *unsaved)],
            "columns": [column._asdict() for column in self.columns_read],
            "own_data": self.own_data,
        } | more

    def __eq__(self, other: object) -> bool:
        """Equal problems have the same data, whichever files it came from."""
        return (
            isinstance(other, Problem)
            and (self.model.name, self.parameters) == (other.model.name, other.parameters)
            and self.sites.to_records() == other.sites.to_records()
            and (self.records, self.history, self.functions) == (other.records, other.history, other.functions)
            and self.tables.keys() == other.tables.keys()
            and all(np.array_equal(table, other.tables[name]) for name, table in self.tables.items())
            and all(
                np.array_equal(self.column(c.name), other.column(c.name), equal_nan=True) for c in self.model.columns
            )
        )

    def __hash__(self) -> int:
        # Generated problems share their names and parameters, and would all collide in a cache.
        last_place = () if self.sites.points is None else np.nan_to_num(self.sites.points[-1]).tolist()
        return hash((self.model.name, self.sites.names, *last_place, *self.parameters.values()))

    def __repr__(self) -> str:
        given = [f"{name}={shown(value)}" for name, value in self.parameters.items() if name in self.given]
        return f"<{self.model.name} problem: {', '.join([f'{len(self.sites.customers)} customers', *given])}>"
