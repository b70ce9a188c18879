"""The plans of the models with routes, as users see them. These types are for editors and type checkers."""

from typing import NotRequired, TypedDict


class StopEntry(TypedDict):
    site: str
    quantity: float
    arrival: NotRequired[float]
    product: NotRequired[str]


class RouteEntry(TypedDict):
    period: NotRequired[int]
    subperiod: NotRequired[int]
    vehicle: NotRequired[int | str]
    type: NotRequired[str]
    stops: list[StopEntry]


class RoutePlan(TypedDict):
    routes: list[RouteEntry]
