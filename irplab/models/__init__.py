"""The models by name: the kit's own, those of installed packages, and those that a user registers."""

import re
import warnings
from functools import cache
from importlib import import_module
from importlib.metadata import EntryPoint, entry_points
from types import ModuleType

from irplab.core.errors import InputError, unknown
from irplab.core.method import Method, Search
from irplab.core.model import Model
from irplab.models.services import SERVICES

Model.services = SERVICES
NAMES = ("classic", "consistent", "continuous", "cyclic", "daily", "dynamic", "fuel", "intraday", "swap")  # our own
_registered: dict[str, Model] = {}
_plugins_seen: set[str] = set()


def model_names() -> list[str]:
    _load_plugins()
    return [*NAMES, *_registered]


def get_model(name: str) -> Model:
    if name not in model_names():
        raise InputError(unknown("model", name, model_names()))
    return _registered[name] if name in _registered else import_module(f"irplab.models.{name}.model").MODEL


def register(addition: Model | type[Model] | Search, model: str | None = None, *, name: str | None = None) -> None:
    """Add a model, or a method for a model. From then on it is known by its name, like the kit's own.

    Registering a name again replaces what you registered before, so a notebook's cell can be run twice.

    Parameters
    ----------
    addition
        A `Model`, or a function as `solve` takes it.
    model
        For a function: the name of the model that it solves.
    name
        For a function: what to call it, if not by its own name.

    Examples
    --------
    >>> def stay_at_home(problem):
    ...     return {"routes": []}
    >>> irplab.register(stay_at_home, "fuel")
    >>> irplab.solve(irplab.load("fuel", "fuel-10"), "stay_at_home").costs["transport"]
    0.0
    """
    if isinstance(addition, type) and issubclass(addition, Model):
        addition = addition()
    if isinstance(addition, Model):
        _add_model(addition)
    elif callable(addition) and model is not None:
        _add_method(get_model(model), Method.of(addition, name))
    else:
        raise InputError('Give a model, or a function with its model, as in register(my_method, "classic").')


def _add_model(model: Model) -> None:
    kind = type(model)
    lacking = [attribute for attribute in ("name", "problem_class") if not hasattr(model, attribute)]
    if kind.evaluate is Model.evaluate and kind.referee is Model.referee:
        lacking.append("evaluate")
    if lacking:
        raise InputError(f"The model {kind.__name__} needs {' and '.join(lacking)}.")
    _check_name(model.name, taken=model.name in NAMES)
    model.methods = tuple(map(model.method, model.methods))  # it may list plain functions
    _registered[model.name] = model


def _add_method(model: Model, method: Method) -> None:
    _check_name(method.name, taken=any(other.built_in and other.name == method.name for other in model.methods))
    model.methods = tuple(({other.name: other for other in model.methods} | {method.name: method}).values())


def _check_name(name: str, taken: bool) -> None:
    if taken:
        raise InputError(f"{name!r} is one of irplab's own names. Choose another.")
    if not re.fullmatch(r"\w[\w-]*", name):
        raise InputError(f"{name!r} cannot be a name. Give one of letters, digits, - and _.")


@cache
def _plugins() -> list[EntryPoint]:
    return sorted(entry_points(group="irplab"), key=lambda entry: entry.name)


def _load_plugins() -> None:
    """An entry point of the group irplab names a model, or a module that calls `register` when it is imported."""
    for entry in _plugins():
        if entry.value in _plugins_seen:
            continue
        _plugins_seen.add(entry.value)  # first, because registering comes back here
        try:
            if not isinstance(found := entry.load(), ModuleType):
                register(found)
        except Exception as error:  # one broken package must not take the kit with it
            warnings.warn(f"The plug-in {entry.name} was left out. {type(error).__name__}: {error}", stacklevel=1)
