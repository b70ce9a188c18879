"""Several solves, one after the other, as one table."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import TYPE_CHECKING, Any

from irplab.core.errors import InputError, TooLargeError
from irplab.core.problem import Problem
from irplab.core.result import Result
from irplab.core.run import progress_bar
from irplab.models import get_model
from irplab.models.api import solve

if TYPE_CHECKING:
    import pandas as pd


_Case = tuple[dict[str, Any], Problem, str | None]  # what was changed, the problem, the method


def compare(
    problem: Problem,
    methods: Sequence[str] | None = None,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    solver: str | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Solve one problem with several methods, by default all. A row a method; the time limit is for each."""
    model = get_model(problem.model.name)
    names = [methods] if isinstance(methods, str) else methods
    chosen = model.methods if names is None else [model.method(name) for name in names]
    cases: list[_Case] = [({}, problem, method.name) for method in chosen]
    return _table("compare", cases, progress, time_limit=time_limit, seed=seed, solver=solver)


def sweep(
    problem: Problem,
    method: str | None = None,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    solver: str | None = None,
    progress: bool | None = None,
    options: Mapping[str, Any] | None = None,
    **values: Iterable[Any],
) -> pd.DataFrame:
    """Solve for every combination of parameter values, as in `sweep(problem, vehicle_capacity=[800, 1000])`.

    `options` are those of the method.
    """
    if not values:
        raise InputError("Name a parameter to sweep, as in sweep(problem, trip_cost=[50, 100]).")
    for name, given in values.items():
        if isinstance(given, str) or not isinstance(given, Iterable):
            raise InputError(f"{name} needs a list of values to sweep over, as in {name}=[{given!r}].")
    changes = [dict(zip(values, combination, strict=True)) for combination in product(*values.values())]
    # Every case is checked before the first is solved.
    cases = [(change, problem.replace(**change), method) for change in changes]
    return _table("sweep", cases, progress, time_limit=time_limit, seed=seed, solver=solver, **options or {})


def _table(label: str, cases: Sequence[_Case], progress: bool | None, **settings: Any) -> pd.DataFrame:
    """Ctrl-C ends the study, and the rows so far are returned."""
    import pandas as pd

    rows = []
    parts: dict[str, float] = {}
    with progress_bar(label, len(cases), progress) as bar:
        for change, problem, method in cases:
            try:
                result = solve(problem, method, progress=progress, **settings)
            except KeyboardInterrupt:
                break
            except TooLargeError as error:  # the other rows are still worth having
                result = Result(problem=problem, method=method, status="no_plan", warnings=[str(error)])
            parts |= result.costs
            rows.append(
                change
                | {"method": result.method, "status": result.status, "cost": result.cost, **result.costs}
                | {"bound": result.bound, "half_width": result.half_width, "seconds": result.seconds}
                | {"warnings": " ".join(result.warnings)}
            )
            bar.update()
            if result.details.get("interrupted"):
                break
    numbers = ["cost", *parts, "bound", "half_width", "seconds"]
    columns = [*(cases[0][0] if cases else []), "method", "status", *numbers, "warnings"]
    return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(numbers, float))
