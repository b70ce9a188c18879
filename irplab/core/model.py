"""The contract between a model and the rest of the kit."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from irplab.core.inputs import Column, Parameter

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from irplab.core.result import Result


@dataclass(frozen=True)
class Proposal:
    """What a method hands to the referee. It carries no cost: that is for `evaluate` to say."""

    plan: Any  # None if it found none
    bound: float | None = None  # proven, for the whole problem
    details: dict[str, Any] = field(default_factory=dict)
    infeasible: bool = False  # it proved that no plan exists


@dataclass(frozen=True)
class Verdict:
    """What the referee finds."""

    plan: Any  # as given, with whatever follows from it filled in
    costs: dict[str, float]  # empty where the plan cannot be priced
    violations: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    half_width: float | None = None
    details: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Method:
    """A way to find a plan: `search(problem, run, **options)`."""

    name: str
    help: str
    search: Callable[..., Proposal]
    time_limit: float  # the default, in seconds
    size_limit: str
    options: tuple[Parameter, ...] = ()
    solver: str = "cbc"  # the default
    check_size: Callable[[Any], None] | None = None  # raises a TooLargeError, and is quick at any size


class Model(Protocol):
    """What problems and results ask of their model. `irplab.models.base.BaseModel` supplies the shared part."""

    name: str
    columns: tuple[Column, ...]
    cost_unit: str

    @property
    def parameters(self) -> tuple[Parameter, ...]: ...

    @property
    def has_supply(self) -> bool: ...

    def site_figures(self, problem: Any) -> dict[str, Any]: ...

    def obstacles(self, problem: Any) -> list[str]: ...

    def doubts(self, problem: Any) -> list[str]: ...

    def replace(self, problem: Any, changes: Mapping[str, Any]) -> Any: ...

    def save(self, document: dict[str, Any], path: str | PathLike[str]) -> None: ...

    def plan_to_json(self, plan: Any) -> Any: ...

    def export(self, result: Result, folder: str | PathLike[str]) -> list[Path]: ...

    def overview(self, result: Result) -> dict[str, pd.DataFrame]: ...

    def to_frame(self, result: Result) -> pd.DataFrame: ...

    def plot(self, result: Result, kind: str | None) -> Figure: ...
