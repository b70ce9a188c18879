"""Routes and stocks in the form that a map takes, for the models that share `Route`."""

from collections.abc import Callable

import numpy as np

from irplab.core.maps import MapRoute, StockCurve
from irplab.routing.route import Route


def as_map_route(route: Route, day: str, clock: Callable[[float], str] | None = None, vehicle: str = "") -> MapRoute:
    """`clock` words an arrival. Stops in a row at one site, as for several products, become one."""
    path, quantities, arrivals = [0], list[float](), []
    for stop in route.stops:
        if stop.site == path[-1] and quantities:
            quantities[-1] += stop.quantity
            continue
        path.append(stop.site)
        quantities.append(stop.quantity)
        if clock is not None:
            arrivals.append(clock(stop.arrival))
    return MapRoute(day, vehicle or f"Vehicle {route.vehicle + 1}", [*path, 0], quantities, arrivals)


def sawtooth(
    opening: float, filled: np.ndarray, closing: np.ndarray, capacity: float, caption: str, steps: int = 1
) -> StockCurve:
    """Deliveries come at the start of a step, of which a period has `steps`. The arrays go by step."""
    times = np.arange(len(filled) + 1).repeat(2)[:-1] / steps
    return StockCurve(times, np.append(opening, np.column_stack([filled, closing])), float(capacity), caption)
