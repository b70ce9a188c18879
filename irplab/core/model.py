"""The contract between a model and the rest of the kit."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Generic, NamedTuple, TypeVar, cast

import numpy as np

from irplab.core.diagnostics import Finding
from irplab.core.errors import InputError, unknown
from irplab.core.history import Clock, Keeping
from irplab.core.inputs import Column, Document, Parameter, StrPath, declared_parameters
from irplab.core.maps import MapRoute, Service, StockCurve, plain_routes
from irplab.core.method import Method, MethodLike
from irplab.core.morning import Morning
from irplab.core.problem import Problem
from irplab.core.records import Layout, Records
from irplab.core.result import Result
from irplab.core.run import Run
from irplab.core.simulator import Simulator
from irplab.core.text import plan_frame

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from irplab.io.reading import Inputs, Reading
    from irplab.io.tables.table import Table

P = TypeVar("P", bound=Problem)


@dataclass(frozen=True)
class Verdict:
    """What a referee finds.

    Parameters
    ----------
    plan
        As given, with whatever follows from it filled in.
    costs
        The parts of the cost, by name. Empty where the plan cannot be priced.
    violations
        A sentence for each rule that the plan breaks.
    warnings
        A sentence for each doubt that breaks no rule.
    half_width
        Of the cost's 95% interval, where it is simulated.
    details
        Anything else, fit for JSON.
    seconds
        That the plan itself spent on searching while it was played out.
    """

    plan: object
    costs: dict[str, float]
    violations: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    half_width: float | None = None
    details: Document = field(default_factory=dict)
    seconds: float = 0.0


class Services(NamedTuple):
    """The work with files and figures that is the same for every model. `irplab.models.services` supplies it."""

    replace: Callable[[Problem, Mapping[str, object]], Problem]
    doubts: Callable[[Problem], list[Finding]]  # those that any problem may get
    review: Callable[[Problem, bool], str]  # how it was read, as text with or without the warnings
    review_html: Callable[[Problem], str]
    save: Callable[[StrPath, Document], Path]
    export: Callable[[Result, StrPath], list[Path]]
    plot: Callable[[Result, str], Figure]  # with the model's own `draw`, and a word about missing fonts
    draw_map: Callable[[Result], Figure]
    live_map: Callable[[Result, str | bool | None], Any]
    on_roads: Callable[[Result, Document, bool | None], Result]


class Model(Generic[P]):
    """The rules of one kind of problem. Subclass it, and pass an instance to `irplab.register`.

    A model needs a `name`, a `problem_class` and the referee `evaluate`. All else has a default.
    `examples/own_model.py` is a whole one.

    Attributes
    ----------
    name
        What `irplab.load` and the command line call it.
    problem_class
        A subclass of `Problem`, which declares the parameters.
    question
        The one that the model answers.
    columns
        The columns of numbers that it reads from the sites table, beside the position.
    texts
        The columns of text that it reads there, each with a line of help. `problem.sites.text` gives their cells.
    tables
        Further tables, each with a line of help. Those with a row for each record need an entry in `layouts`.
    methods
        Its methods, the default first. `irplab.register` can add any function.
    key_parameters
        The three to five that a planner asks about first. The what-if page folds the others away.
    rule_of_thumb
        The method that stands for today's practice. With one, that page offers a replay of the history against it.
    """

    name: str
    problem_class: type[P]
    question: str = ""
    cost_unit: str = "in total"
    columns: tuple[Column, ...] = (Column("mean", "demand per period", "quantity", customers_only=True),)
    texts: Mapping[str, str] = {}
    tables: Mapping[str, str] = {
        "distances": "from each site to each other, in place of coordinates",
        "history": "date, site and quantity, in place of mean and std",
    }
    layouts: Mapping[str, Layout] = {}
    functions: Mapping[str, str] = {}  # that a user may pass to `load`, each with a line of help
    methods: tuple[Method, ...] = ()
    key_parameters: tuple[str, ...] = ()  # without any, the first few
    rule_of_thumb: str | None = None
    generator_options: tuple[Parameter, ...] = ()
    plots: tuple[str, ...] = ("map",)  # the default first
    example: str | None = None  # the dataset that a template is filled with. Without one, a random problem
    # For `irplab compile`: short solves that call all its kernels. Each has a `method`, and any options and
    # parameters. It solves the example, or with `customers` a generated problem.
    warm_ups: tuple[Document, ...] = ()
    priced_by: Mapping[str, tuple[str, ...]] = {}  # for each part of the cost, the parameters behind it
    part_names: Mapping[str, str] = {"transport": "driving", "shortage": "lost sales"}  # of the cost, in a sentence
    several_depots = False
    per_hour = 60  # its unit of time: 60 for minutes, 1 for hours
    least_samples = 100  # that the referee accepts
    plan_digits = 12  # in a plan table. It must read back as a plan that keeps the rules
    plan_files: tuple[str, ...] = ()  # what `plan_texts` may add to the files of --out
    services: ClassVar[Services]

    # The referee.

    def evaluate(self, problem: P, plan: Document) -> Verdict:
        """Replay a plan, check every rule and compute the cost. It should share no code with a method's objective."""
        raise NotImplementedError

    def referee(self, problem: P, plan: Document, samples: int | None, seed: int, run: Run) -> Verdict:
        """A model that simulates overrides this, in place of `evaluate`. `run` shows its progress."""
        return self.evaluate(problem, plan)

    def as_far_as_played(self, problem: P, plan: Any) -> Any:
        """Return a method's plan without what lies after the end of a replay, which the method could not know."""
        return plan

    def simulator(self, problem: P, periods: int | None) -> Simulator:
        """Return what `irplab.environment` plays, in a model whose plan is a policy."""
        raise InputError(f"The {self.name} model has no environment for learning. Take dynamic or daily.")

    # The methods.

    def method(self, chosen: MethodLike | None = None) -> Method:
        """Return the method of that name, or the first. A function becomes a method."""
        if isinstance(chosen, Method):
            return chosen
        if callable(chosen):
            return Method.of(chosen)
        for method in self.methods:
            if chosen in (None, method.name):
                return method
        if not self.methods:
            raise InputError(f"The model {self.name} has no method. Pass a function, or add one with irplab.register.")
        raise InputError(unknown("method", chosen, (method.name for method in self.methods)))

    def method_for(self, problem: P, chosen: MethodLike | None, options: Collection[str] = ()) -> Method:
        """Return the chosen method. The default is the best for this problem among those that take the `options`."""
        if chosen is None:
            for method in map(self.method, self.best_first(problem)):
                if set(options) <= {option.name for option in method.options}:
                    return method
        return self.method(chosen)

    def methods_to_compare(self, problem: P) -> Sequence[Method]:
        """Return those that `compare` takes unless it is given some. The first is the baseline."""
        return self.methods

    def best_first(self, problem: P) -> Sequence[str]:
        """Return the methods that may be the default for this problem, if that is not always the first."""
        return ()

    # The problem.

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return declared_parameters(self.problem_class)

    @property
    def has_supply(self) -> bool:
        """Whether a depot's `mean` is its supply. In the other models a depot always has enough."""
        return not any(column.customers_only for column in self.columns if column.name == "mean")

    def faults(self, problem: P) -> list[Finding]:
        """Return the inputs that are each in range but do not fit together, as diagnostics or sentences."""
        return []

    def doubts(self, problem: P) -> list[Finding]:
        """Return the inputs that are allowed but more often a mistake than meant, as diagnostics or sentences."""
        return self.services.doubts(problem)

    def obstacles(self, problem: P) -> list[str]:
        """Return why no plan can exist, with the site or limit at fault and the value that would do."""
        return []

    def implied(self, parameters: Document) -> Document:
        """Defaults that follow from the given parameters."""
        return {}

    def clock(self, settings: Document) -> Clock | None:
        """Say how the periods lie on the calendar, in a model that takes demand by time of day from a history."""
        return None

    def keeping(self, settings: Document, records: Mapping[str, Records]) -> Keeping | None:
        """Return how a history is kept day by day. By default only for a replay: else its mean and std are enough."""
        return Keeping(date.fromisoformat(start)) if (start := settings.get("replay_from")) else None

    def cost_unit_of(self, problem: P) -> str:
        """Return what follows the cost in a result's headline."""
        return self.cost_unit

    def cost_unit_of_result(self, result: Result) -> str:
        """Return what follows the cost, in a model whose results may cover less time than was asked for."""
        return self.cost_unit_of(cast(P, result.problem))

    def horizon(self, problem: P) -> str:
        """Return the time that a cost covers. Costs are subtracted from each other only where this is the same."""
        return f"{problem.parameters.get('periods')} periods"

    def before_scaling(self, problem: P, column: str, factors: np.ndarray) -> P:
        """Return the problem with all fixed that must not move when a column is scaled by these factors by site."""
        return problem

    def storage_values(self, problem: P, factor: float, run: Run) -> np.ndarray:
        """Return by site what it would save if its storage were so many times as large."""
        raise InputError(f"The {self.name} model does not rank tanks. Take daily, or sweep over capacity_factor.")

    def site_figures(self, problem: P) -> dict[str, np.ndarray]:
        """Return the figures that `irplab check` shows by site: a mean period's `demand`, and the model's limits."""
        names = [column.name for column in self.columns if column.name in ("std", "capacity", "minimum", "stock")]
        return {"demand": problem.column("mean"), **{name: problem.column(name) for name in names}}

    def morning(self, problem: P) -> Morning | None:
        """Return the day to plan and its stocks, in a model with a rolling horizon and the parameter `today`."""
        return None

    def review_tables(self, problem: P) -> dict[str, pd.DataFrame]:
        """Return further tables for `irplab check`, by title."""
        return {}

    def read_benchmark(self, text: str, source: str, reading: Reading) -> Inputs | None:
        """Read a file in a benchmark format that the model takes. None for any other text."""
        return None

    def generate(self, customers: int, seed: int, options: Document) -> tuple[pd.DataFrame, Document]:
        """Return a random sites table, and the parameters that go with it. `options` are the `generator_options`."""
        import pandas as pd

        rng = np.random.default_rng(seed)
        sites = pd.DataFrame(rng.integers(0, 100, (customers + 1, 2)), columns=["x", "y"])
        sites.insert(0, "name", ["Depot", *(f"C{number}" for number in range(1, customers + 1))])
        for column in self.columns:
            if not (column.for_customers or column.optional):
                sites[column.name] = [np.nan, *rng.integers(5, 21, customers).clip(column.low, column.high)]
        return sites, {}

    # The plan.

    def limits_used(self, result: Result) -> dict[str, float]:
        """Return, by parameter, the largest share of that limit which the plan uses."""
        return {}

    def decide(self, result: Result, stocks: object, period: int, reading: Reading) -> Document:
        """Return one period's decision, ready for JSON, where the plan is a policy."""
        raise InputError(
            f"A plan of the {self.name} model does not depend on the stocks, so there is nothing to decide."
        )

    def decision_tables(self, result: Result, decision: Document) -> dict[str, pd.DataFrame]:
        """Return what `decide` gave, for people to read, by title. Without any, it is printed key by key."""
        return {}

    def to_frame(self, result: Result) -> pd.DataFrame:
        """Return the plan in one long table."""
        return plan_frame(result.plan)

    def overview(self, result: Result) -> dict[str, pd.DataFrame]:
        """Return the plan in a few short tables, by title."""
        return {"Deliveries": self.to_frame(result)}

    def in_words(self, result: Result) -> list[str]:
        """Return the sentences with which a report opens. Without any, one tells the cost and the service."""
        return []

    def urgent(self, result: Result) -> dict[str, pd.DataFrame]:
        """Return what needs attention beside the warnings, by title."""
        return {}

    def more_sheets(self, result: Result) -> dict[str, pd.DataFrame]:
        """Further sheets for the workbook of --out, by title."""
        return {}

    def plan_from_table(self, problem: P, table: Table, reading: Reading) -> Document:
        """Do the reverse of `to_frame`."""
        raise InputError(f"The {self.name} model reads no plan from a table. Give it as JSON, such as a saved result.")

    def plan_from_text(self, problem: P, text: str, source: str, reading: Reading) -> Document | None:
        """Read a plan in a benchmark's solution format. None for any other text."""
        return None

    def plan_texts(self, result: Result) -> dict[str, str]:
        """Return the plan in such formats, by file name."""
        return {}

    def plan_to_json(self, result: Result) -> Document:
        return deepcopy(result.plan)

    def plan_from_json(self, problem: P, document: Document) -> object:
        return document

    def map_routes(self, result: Result) -> list[MapRoute]:
        """Return the routes for the map and the GeoJSON file. By default, the plan's `routes`."""
        return plain_routes(result)

    def stock_curves(self, result: Result, site: int) -> list[StockCurve]:
        """Return what a click on a customer shows: a curve for each of its tanks."""
        return []

    def service(self, result: Result) -> Service | None:
        """Return the one figure that stands beside the cost."""
        return None

    def plots_of(self, result: Result) -> tuple[str, ...]:
        """Return the kinds of plot that this result has the data for."""
        return self.plots

    def draw(self, result: Result, kind: str) -> Figure:
        """Return one of the `plots`. By default a map of the sites, with the plan's routes if it has any."""
        return self.services.draw_map(result)
