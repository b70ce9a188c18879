"""A way to find a plan: one of the kit's, or any function of a user's own."""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

from irplab.core.errors import InputError
from irplab.core.inputs import Document, Parameter, describe_parameters

if TYPE_CHECKING:
    from irplab.core.problem import Problem
    from irplab.core.run import Run

Search = Callable[..., object]  # takes the problem, a Run and the options, and returns a Proposal or a plan
USUAL_TIME_LIMIT = 10.0
ACTUAL = "actual"  # the name of a method that replays what was really done


@dataclass(frozen=True)
class Proposal:
    """What a method hands to the referee, where it has more to say than the plan.

    It carries no cost: that is for the referee to say.

    Parameters
    ----------
    plan
        In any form that `evaluate` takes. None if the method found none.
    bound
        A lower bound on the cost of every plan, if the method has proven one.
    details
        Anything else, fit for JSON. It becomes the result's `details`.
    infeasible
        Whether the method has proven that no plan exists.
    """

    plan: object
    bound: float | None = None
    details: Document = field(default_factory=dict)
    infeasible: bool = False


@dataclass(frozen=True, repr=False)
class Method:
    """A search with its name, its limits and its options. `help()` on a method lists them."""

    name: str
    help: str
    load: Callable[[], Search]  # imports the search, so that JAX and numba are loaded only when they are needed
    time_limit: float  # the default, in seconds
    size_limit: str = "any size"
    options: tuple[Parameter, ...] = ()
    solver: str = "cbc"  # the default
    check_size: Callable[..., None] | None = None  # raises a TooLargeError for the problem, and is quick at any size
    watches_clock: bool = True  # whether it asks `run.over`. If not, Ctrl-C must stop it from outside
    built_in: bool = True
    seeded: bool = True  # whether another seed may give another plan
    prepare: Callable[[Any], Problem] = lambda problem: problem  # returns the problem that it is to be judged on

    def __post_init__(self) -> None:
        options = describe_parameters(self.options)
        object.__setattr__(self, "__doc__", f"{self.name}: {self.description}\n\n{options}")

    @property
    def description(self) -> str:
        stops = f" Stops after {self.time_limit:g} s." if math.isfinite(self.time_limit) else ""
        return f"{self.help}.{stops} Takes {'up to ' * (self.size_limit != 'any size')}{self.size_limit}."

    def __repr__(self) -> str:
        return f"<method {self.name}>"

    @classmethod
    def of(cls, function: Search, name: str | None = None) -> Method:
        """Make a method of a user's `function(problem)` or `function(problem, run)`.

        Further arguments with defaults are its options.
        """
        inner = function.func if isinstance(function, partial) else function
        name = name or getattr(inner, "__name__", type(inner).__name__)
        kinds = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)
        arguments = [each for each in inspect.signature(function).parameters.values() if each.kind not in kinds]
        takes_run = len(arguments) > 1 and (
            arguments[1].name == "run" or arguments[1].default is inspect.Parameter.empty
        )
        others = arguments[2 if takes_run else 1 :]
        if not arguments or any(each.default is each.empty for each in others):
            raise InputError(f"{name} must take (problem) or (problem, run), and give any further argument a default.")
        search = function if takes_run else partial(_without_run, function)
        return cls(
            name,
            help=(inspect.getdoc(inner) or "your own").partition("\n")[0].rstrip("."),
            load=lambda: search,
            time_limit=USUAL_TIME_LIMIT if takes_run else math.inf,
            options=tuple(Parameter.like(each.name, each.default) for each in others),
            watches_clock=takes_run,
            built_in=False,
            seeded=takes_run,
        )


MethodLike = str | Method | Search


def _without_run(function: Search, problem: object, run: Run, **options: object) -> object:
    return function(problem, **options)


def method(
    name: str,
    help: str,
    *options: Parameter,
    time_limit: float,
    size_limit: str,
    check_size: Callable[..., None] | None = None,
    solver: str = "cbc",
    **more: Any,
) -> Callable[[Callable[[], Search]], Method]:
    """Declare one of the kit's methods, on the function that imports its search. The arguments are `Method`'s."""
    return lambda load: Method(name, help, load, time_limit, size_limit, options, solver, check_size, **more)
