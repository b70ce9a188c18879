"""What every model does alike. A model subclasses `BaseModel`, declares its inputs and fills in the rest."""

from __future__ import annotations

import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from copy import deepcopy
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from irplab.core.doubts import far_sites, ignored_depot_cells
from irplab.core.errors import InputError, unknown
from irplab.core.inputs import Column, Parameter, declared_parameters
from irplab.core.model import Method, Proposal, Verdict
from irplab.core.problem import Problem
from irplab.core.records import Layout
from irplab.core.result import Result
from irplab.core.run import Run
from irplab.core.unset import unused_numbers
from irplab.io.files import StrPath, write_json
from irplab.io.history.timed import Clock
from irplab.io.reading import Reading
from irplab.io.sources import Inputs
from irplab.io.table import Table
from irplab.models import loading

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


def late(module: str, name: str) -> Callable[..., Proposal]:
    """A method that is imported, with JAX or numba, only when it is run."""

    def search(problem: Problem, run: Run, **options: Any) -> Proposal:
        with run.compiling():
            found = getattr(import_module(f"irplab.models.{module}"), name)
        return found(problem, run, **options)

    return search


class BaseModel(ABC):
    name: str
    question: str  # that the model answers
    cost_unit: str
    problem_class: type[Problem]
    columns: tuple[Column, ...]
    tables: Mapping[str, str] = {  # name and help
        "distances": "from each site to each other, in place of coordinates",
        "history": "date, site and quantity, in place of mean and std",
    }
    layouts: Mapping[str, Layout] = {}  # of those tables that hold records
    methods: tuple[Method, ...]  # the default first
    generator_options: tuple[Parameter, ...]
    plots: tuple[str, ...]  # the default first
    example: str  # the dataset that a template is filled with
    priced_by: Mapping[str, tuple[str, ...]] = {}  # for each part of the cost, the parameters behind it
    several_depots = False
    per_hour = 60  # its unit of time: 60 for minutes, 1 for hours
    least_samples = 100  # that `evaluate` accepts
    plan_digits = 12  # in a plan table. It must read back as a plan that keeps the rules
    plan_files: tuple[str, ...] = ()  # what `plan_texts` may add to the files of --out

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return declared_parameters(self.problem_class)

    @property
    def has_supply(self) -> bool:
        """Whether a depot's `mean` is its supply. In the other models a depot always has enough."""
        return not any(column.customers_only for column in self.columns if column.name == "mean")

    def method(self, name: str | None) -> Method:
        for method in self.methods:
            if name in (None, method.name):
                return method
        raise InputError(unknown("method", name, (method.name for method in self.methods)))

    def method_for(self, problem: Any, name: str | None, options: Collection[str] = ()) -> Method:
        """The method of that name. Without one, the best for this problem among those that take the `options`."""
        if name is not None:
            return self.method(name)
        ranked = [self.method(name) for name in self.best_first(problem)]
        return next((m for m in ranked if set(options) <= {option.name for option in m.options}), self.methods[0])

    def best_first(self, problem: Any) -> Sequence[str]:
        """The methods that may be the default for this problem."""
        return [self.methods[0].name]

    def replace(self, problem: Problem, changes: Mapping[str, Any]) -> Problem:
        return loading.replace(self, problem, changes)

    def save(self, document: dict[str, Any], path: StrPath) -> None:
        write_json(path, document)

    def export(self, result: Result, folder: StrPath) -> list[Path]:
        from irplab.io.report import write_all

        return write_all(result, folder, self.plots_of(result), self.plan_digits, self.plan_texts)

    def plot(self, result: Result, kind: str | None) -> Figure:
        if kind not in (None, *self.plots):
            raise InputError(unknown("plot", kind, self.plots))
        from irplab.core.fonts import key_to_numbers

        if key := key_to_numbers(result.problem.sites.names):
            warnings.warn(key, stacklevel=1)  # from one place, so that it is shown once
        return getattr(self._module("plots"), kind or self.plots[0])(result)

    def _module(self, name: str) -> Any:
        """The model's plots.py or tables.py, which are imported late because they need matplotlib or pandas."""
        return import_module(f"irplab.models.{self.name}.{name}")

    def plots_of(self, result: Result) -> tuple[str, ...]:
        """The kinds of plot that this result has the data for."""
        return self.plots

    def read_benchmark(self, text: str, source: str, reading: Reading) -> Inputs | None:
        """A file in a benchmark format that the model takes. None for any other text."""
        return None

    def implied(self, parameters: Mapping[str, Any]) -> dict[str, Any]:
        """Defaults that follow from the given parameters."""
        return {}

    def clock(self, settings: Mapping[str, Any]) -> Clock | None:
        """For a model that takes demand by time of day from a history: how its periods lie on the calendar."""
        return None

    def plan_from_text(self, problem: Any, text: str, source: str, reading: Reading) -> dict[str, Any] | None:
        """A plan in a benchmark's solution format. None for any other text."""
        return None

    def plan_texts(self, result: Result) -> dict[str, str]:
        """The plan in such formats, by file name."""
        return {}

    def plan_to_json(self, plan: Any) -> Any:
        return deepcopy(plan)

    def plan_from_json(self, problem: Any, document: Any) -> Any:
        return document

    def decide(self, result: Result, stocks: Any, period: int, reading: Reading) -> dict[str, Any]:
        """Where the plan is a policy: one period's decision, ready for JSON."""
        raise InputError(
            f"A plan of the {self.name} model does not depend on the stocks, so there is nothing to decide."
        )

    def faults(self, problem: Any) -> list[str]:
        """Inputs that are each in range but do not fit together."""
        return []

    def doubts(self, problem: Any) -> list[str]:
        return far_sites(problem) + ignored_depot_cells(problem) + unused_numbers(problem)

    def site_figures(self, problem: Any) -> dict[str, np.ndarray]:
        """For `irplab check`, by site: the `demand` of a mean period, and what else the model has of these."""
        names = [c.name for c in self.columns if c.name in ("std", "capacity", "minimum", "stock")]
        return {"demand": problem.column("mean"), **{name: problem.column(name) for name in names}}

    def limits_used(self, result: Result) -> dict[str, float]:
        """By parameter, the largest share of that limit which the plan uses."""
        return {}

    @abstractmethod
    def obstacles(self, problem: Any) -> list[str]:
        """Why no plan can exist, with the site or limit at fault and the value that would do."""

    @abstractmethod
    def generate(self, customers: int, seed: int, **options: Any) -> tuple[pd.DataFrame, dict[str, Any]]:
        """A random sites table, and the parameters that go with it."""

    @abstractmethod
    def evaluate(self, problem: Any, plan: Any, samples: int | None, seed: int, run: Run) -> Verdict:
        """The referee: replay a plan, check every rule and compute the cost. `run` shows its progress."""

    def overview(self, result: Result) -> dict[str, pd.DataFrame]:
        """The plan in a few short tables, by title."""
        return self._module("tables").overview(result)

    def to_frame(self, result: Result) -> pd.DataFrame:
        """The plan in one long table."""
        return self._module("tables").to_frame(result)

    def plan_from_table(self, problem: Any, table: Table, reading: Reading) -> Any:
        """The reverse of `to_frame`."""
        return self._module("tables").plan_from_table(problem, table, reading)
