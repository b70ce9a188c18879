"""Where a problem comes from: a user's files, a dataset or a generator."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Literal, overload

from irplab.core.errors import InputError
from irplab.core.inputs import SEED, Parameter, StrPath, shown, with_defaults
from irplab.core.problem import Problem
from irplab.io.files import write_bytes
from irplab.io.options import HISTORY_OPTIONS
from irplab.io.spreadsheets import xlsx_bytes
from irplab.models import get_model, loading

if TYPE_CHECKING:
    from irplab.models.classic import ClassicProblem
    from irplab.models.consistent import ConsistentProblem
    from irplab.models.continuous import ContinuousProblem
    from irplab.models.cyclic import CyclicProblem
    from irplab.models.daily import DailyProblem
    from irplab.models.dynamic import DynamicProblem
    from irplab.models.fuel import FuelProblem
    from irplab.models.intraday import IntradayProblem
    from irplab.models.swap import SwapProblem

    # A notebook's completer cannot tell the overloads apart. From this, it offers the parameters of all.
    AnyProblem = (
        ClassicProblem
        | ConsistentProblem
        | ContinuousProblem
        | CyclicProblem
        | DailyProblem
        | DynamicProblem
        | FuelProblem
        | IntradayProblem
        | SwapProblem
        | Problem
    )

_CUSTOMERS = Parameter("customers", 15, "", "integer", low=1, high=100_000)


@overload
def load(
    model: Literal["classic"], source: object, params: StrPath | None = None, **settings: object
) -> ClassicProblem: ...
@overload
def load(
    model: Literal["consistent"], source: object, params: StrPath | None = None, **settings: object
) -> ConsistentProblem: ...
@overload
def load(
    model: Literal["continuous"], source: object, params: StrPath | None = None, **settings: object
) -> ContinuousProblem: ...
@overload
def load(
    model: Literal["cyclic"], source: object, params: StrPath | None = None, **settings: object
) -> CyclicProblem: ...
@overload
def load(
    model: Literal["daily"], source: object, params: StrPath | None = None, **settings: object
) -> DailyProblem: ...
@overload
def load(
    model: Literal["dynamic"], source: object, params: StrPath | None = None, **settings: object
) -> DynamicProblem: ...
@overload
def load(model: Literal["fuel"], source: object, params: StrPath | None = None, **settings: object) -> FuelProblem: ...
@overload
def load(
    model: Literal["intraday"], source: object, params: StrPath | None = None, **settings: object
) -> IntradayProblem: ...
@overload
def load(model: Literal["swap"], source: object, params: StrPath | None = None, **settings: object) -> SwapProblem: ...
@overload
def load(model: str, source: object, params: StrPath | None = None, **settings: object) -> Problem: ...
def load(model: str, source: object, params: StrPath | None = None, **settings: object) -> AnyProblem:
    """Read and check a problem.

    Parameters
    ----------
    model
        Its name, such as "classic". `irplab list` shows them all.
    source
        A sites table (a file or a DataFrame), a workbook, a benchmark file, a saved problem or a dataset's name.
    params
        A TOML file of parameters.
    **settings
        Parameters (`vehicle_capacity=800`), further tables (`distances="roads.csv"`), and what the files mean
        (`columns`, `sheet`, `depot`, `history_kind`). They win over `params`. `irplab list MODEL` shows them all.
        `history` may be a list of files, of which the later ones extend the first.

    Raises
    ------
    InputError
        With the place, cause and remedy of every fault.

    Examples
    --------
    >>> problem = irplab.load("classic", "classic-3", vehicle_capacity=150)
    >>> problem.vehicle_capacity, len(problem.sites.customers)
    (150.0, 3)
    """
    return loading.load(get_model(model), source, params, settings)


@overload
def generate(model: Literal["classic"], customers: int = 15, seed: int = 0, **settings: object) -> ClassicProblem: ...
@overload
def generate(
    model: Literal["consistent"], customers: int = 15, seed: int = 0, **settings: object
) -> ConsistentProblem: ...
@overload
def generate(
    model: Literal["continuous"], customers: int = 15, seed: int = 0, **settings: object
) -> ContinuousProblem: ...
@overload
def generate(model: Literal["cyclic"], customers: int = 15, seed: int = 0, **settings: object) -> CyclicProblem: ...
@overload
def generate(model: Literal["daily"], customers: int = 15, seed: int = 0, **settings: object) -> DailyProblem: ...
@overload
def generate(model: Literal["dynamic"], customers: int = 15, seed: int = 0, **settings: object) -> DynamicProblem: ...
@overload
def generate(model: Literal["fuel"], customers: int = 15, seed: int = 0, **settings: object) -> FuelProblem: ...
@overload
def generate(model: Literal["intraday"], customers: int = 15, seed: int = 0, **settings: object) -> IntradayProblem: ...
@overload
def generate(model: Literal["swap"], customers: int = 15, seed: int = 0, **settings: object) -> SwapProblem: ...
@overload
def generate(model: str, customers: int = 15, seed: int = 0, **settings: object) -> Problem: ...
def generate(model: str, customers: int = 15, seed: int = 0, **settings: object) -> AnyProblem:
    """Return a random problem, by the recipe of the model's paper.

    Parameters
    ----------
    model
        Its name.
    customers
        How many.
    seed
        The same seed gives the same problem.
    **settings
        The generator's options and the problem's parameters. `irplab list MODEL` shows both.

    Examples
    --------
    >>> irplab.generate("cyclic", customers=4, seed=1).sites.names
    ('Depot', 'C1', 'C2', 'C3', 'C4')
    """
    chosen = get_model(model)
    own = {option.name for option in chosen.generator_options}
    options = with_defaults(chosen.generator_options, {k: settings[k] for k in own & settings.keys()}, "option")
    sites, parameters = chosen.generate(_CUSTOMERS.check(customers), SEED.check(seed), options)
    given = parameters | {name: value for name, value in settings.items() if name not in own}
    return loading.load(chosen, sites, None, given, own_data=False)


def example(model: str) -> Problem:
    """Return the model's example dataset, or else a small random problem."""
    dataset = get_model(model).example
    return generate(model, customers=6) if dataset is None else load(model, dataset)


def template(model: str, path: StrPath) -> Path:
    """Write a filled-in workbook to start from. An existing file is never replaced.

    Parameters
    ----------
    model
        Its name.
    path
        Where to write it. The name must end in .xlsx.

    Examples
    --------
    >>> irplab.load("fuel", irplab.template("fuel", "mine.xlsx")).sites.source
    'mine.xlsx, sheet sites'
    """
    if Path(path).suffix.lower() != ".xlsx":
        raise InputError(f"{path}: a template is a workbook, so its name must end in .xlsx.")
    if Path(path).exists():
        raise InputError(f"{path} exists already. Choose another name, or delete it first.")
    problem = example(model)
    parameters: list[list[object]] = [["parameter", "value", "unit", "allowed", "meaning"]]
    for p in problem.model.parameters:
        value = getattr(problem, p.name) if p.name in problem.given else None
        default = "" if p.name in problem.given else f" (if blank: {shown(p.default)})"
        parameters.append(
            [p.name, shown(value) if isinstance(value, tuple) else value, p.unit, p.allowed, p.help + default]
        )
    for p in HISTORY_OPTIONS:
        if problem.history is not None and p.name in problem.history.settings:
            parameters.append([p.name, problem.history.settings[p.name], "", p.allowed, p.help])
    tables = {"sites": problem.sites.to_records()} | {name: list(table) for name, table in problem.records.items()}
    if problem.history is not None:
        by_date = problem.history.to_frame().rename(index=lambda day: day.date().isoformat())
        tables["history"] = [
            {"date": day, "site": site, "quantity": used}
            for day, row in by_date.iterrows()
            for site, used in row.items()
        ]
    sheets = {name: [list(rows[0]), *(list(row.values()) for row in rows)] for name, rows in tables.items()}
    return write_bytes(path, xlsx_bytes(sheets | {"parameters": parameters}))
