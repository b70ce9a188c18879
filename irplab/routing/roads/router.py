"""What a routing program offers, and the vehicle that it routes."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np

from irplab.core.inputs import Document

Ask = Callable[[str, Document | None], Any]  # from a path and a request to the answer. It may raise `Refusal`


class Vehicle(NamedTuple):
    """A limit that is None is left to the routing program."""

    kind: str = "truck"
    weight: float | None = None  # in tonnes
    height: float | None = None  # in metres
    hazmat: bool = False

    def __str__(self) -> str:
        limits = [f"{self.weight or 0:g} t", f"{self.height or 0:g} m", "dangerous goods"]
        return ", ".join([self.kind, *(text for text, given in zip(limits, self[1:], strict=True) if given)])


class Piece(NamedTuple):
    """The ways from some points to some others. NaN where there is none."""

    km: np.ndarray
    minutes: np.ndarray
    origins_off: np.ndarray  # the metres from each point to its road. Infinite outside the map
    destinations_off: np.ndarray


class Refusal(Exception):
    """A routing program will not answer a question. `code` is its own."""

    def __init__(self, code: object, message: str) -> None:
        super().__init__(message)
        self.code = code


class Router(Protocol):
    """A routing program with its map. Points are rows of latitude and longitude."""

    name: str  # tells the roads and the vehicle from any others, without giving away an address or a path
    most_points: int  # on either side of a piece
    no_way: tuple[object, ...]  # the codes of refusals that a smaller piece may be spared
    too_large: tuple[object, ...]  # and of those that any piece of this size will get

    def piece(self, origins: np.ndarray, destinations: np.ndarray) -> Piece:
        """Return the ways between them."""

    def line(self, origin: np.ndarray, destination: np.ndarray) -> str:
        """Return one way as an encoded polyline, with six decimals. It may raise `Refusal`."""
