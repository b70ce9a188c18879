"""The registry. A new model is one folder that defines `MODEL`, and its name in `NAMES`."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from irplab.core.errors import InputError, unknown

if TYPE_CHECKING:
    from irplab.models.base import BaseModel

NAMES = ("classic", "consistent", "continuous", "cyclic", "dynamic", "fuel", "intraday", "swap")


def get_model(name: str) -> BaseModel:
    if name not in NAMES:
        raise InputError(unknown("model", name, NAMES))
    return import_module(f"irplab.models.{name}.model").MODEL
