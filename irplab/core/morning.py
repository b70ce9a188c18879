"""What a model that is planned anew each day tells of the day at hand."""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

from irplab.core.history import Key


class Morning(NamedTuple):
    """The day that a problem plans for, and the stocks with which it starts."""

    day: date | None  # None if no date is known
    stocks: Mapping[Key, float]  # by site and product
    from_history: frozenset[Key]  # those that are the last reading, or an estimate
