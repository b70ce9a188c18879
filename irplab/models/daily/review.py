"""The fleet and the depots as they were read, for `irplab check`."""

import math

import numpy as np
import pandas as pd

from irplab.models.daily.demand import forecast
from irplab.models.daily.fleet import VehicleType
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.timetable import clock


def review_tables(problem: DailyProblem) -> dict[str, pd.DataFrame]:
    """Return them by title. One without rows is not shown."""
    tanks, types = problem.tanks, problem.vehicle_types if "fleet" in problem.records else ()
    supply = forecast(problem).mean.mean(axis=1) if tanks.depots else np.zeros(0)
    depots = [(tanks.name(tank), supply[tank], tanks.stock[tank]) for tank in range(tanks.depots)]
    fleet = pd.DataFrame([_row(problem, each) for each in types]).replace(math.inf, math.nan)
    return {
        "Fleet: a blank is no limit": fleet,
        "What can run short at a depot": pd.DataFrame(depots, columns=["depot", "supply a day", "stock"]),
    }


def _row(problem: DailyProblem, vehicle: VehicleType) -> dict[str, object]:
    return {
        "type": vehicle.name,
        "depot": problem.sites.names[vehicle.depot],
        "count": float(vehicle.available),
        "capacity": vehicle.capacity,
        "compartments": " ".join(f"{size:g}" for size in vehicle.compartments),
        "hours": f"{clock(vehicle.start)} to {clock(vehicle.end)}" if math.isfinite(vehicle.end) else "",
        "shift": vehicle.shift,
        "cost a day": vehicle.fixed_cost,
        "by distance": vehicle.distance_cost,
        "by hour": 60 * vehicle.time_cost,
    }
