"""A plan in the making, which may overload a truck or the depot at a penalty."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from irplab.algorithms.jit import kernel
from irplab.models.classic.methods.alns.local_search import improve_routes
from irplab.models.classic.methods.alns.quantities import set_quantities
from irplab.models.classic.methods.alns.tours import Instance, Tours, insert, transport
from irplab.models.classic.problem import ClassicProblem
from irplab.routing.plans import ANY_VEHICLE
from irplab.routing.route import Route, Stop

FEASIBLE_SHARE = 0.5  # of the time that the search should spend on feasible plans


class Penalty:
    """The cost of a unit of overload. It follows the search, to keep that near the edge of what is feasible."""

    def __init__(self, instance: Instance) -> None:
        periods = len(instance.supply)
        demand = instance.need[1:, -1].mean() / periods or instance.truck
        # Each unit's share of a trip of its own, and the most that holding it elsewhere can save.
        scale = float(instance.distance[0].mean() / demand + np.abs(instance.carry).max()) or 1.0
        # It starts high and adapts fast at first, so that even a short search has feasible plans.
        self.lowest, self.value, self.highest = 1e-3 * scale, 10 * scale, 1e4 * scale
        self.seen, self.feasible, self.window = 0, 0, 5

    def observe(self, feasible: bool) -> None:
        self.seen, self.feasible = self.seen + 1, self.feasible + feasible
        if self.seen == self.window:
            factor = 1.2 if self.feasible < FEASIBLE_SHARE * self.seen else 1 / 1.1
            self.value = min(max(self.value * factor, self.lowest), self.highest)
            self.seen, self.feasible, self.window = 0, 0, min(self.window + 1, 100)


@dataclass(slots=True)
class Draft:
    instance: Instance
    tours: Tours
    penalty: Penalty  # shared by all drafts of a search
    true_cost: float = math.inf  # transport and holding
    overload: float = 0.0

    @property
    def cost(self) -> float:
        return self.true_cost + self.penalty.value * self.overload

    @property
    def feasible(self) -> bool:
        return self.overload == 0 and self.true_cost < math.inf

    def copy(self) -> Self:
        tours = Tours(*[array.copy() for array in self.tours])
        return type(self)(self.instance, tours, self.penalty, self.true_cost, self.overload)

    def routes(self) -> list[Route]:
        return routes_of(self.instance, self.tours)


def finish(draft: Draft, highest: float = math.inf) -> None:
    """Shorten the routes of a repaired draft, set its quantities, and so its cost.

    Parameters
    ----------
    draft
        It is changed in place.
    highest
        Once the cost is sure to exceed this, the work stops and the cost is infinite.
    """
    draft.penalty.observe(draft.overload == 0)  # still that of the plan that the draft was copied from
    draft.true_cost, draft.overload = polish(draft.instance, draft.tours, draft.penalty.value, highest)


@kernel
def polish(instance: Instance, tours: Tours, penalty: float, highest: float) -> tuple[float, float]:
    """Shorten the routes, and then set the quantities. Returns the true cost and the overload."""
    improve_routes(instance, tours, penalty)
    fixed = transport(instance, tours) + instance.idle_holding
    holding, overload = set_quantities(instance, tours, penalty, highest - fixed)
    return fixed + holding, overload


def routes_of(instance: Instance, tours: Tours) -> list[Route]:
    routes, so_far = [], [0.0] * len(instance.need)
    digits = math.ceil(-math.log10(instance.tolerance)) + 2  # so that 0.1 + 0.2 is shown as 0.3
    for r in np.flatnonzero(tours.size).tolist():
        t, stops = r // instance.vehicles, []
        for site in tours.stops[r, 1 : tours.size[r] + 1].tolist():
            stops.append(Stop(site, max(round(float(tours.total[t, site]) - so_far[site], digits), 0.0)))
            so_far[site] = float(tours.total[t, site])
        routes.append(Route(t, ANY_VEHICLE, stops))
    return routes


def with_best_quantities(problem: ClassicProblem, visits: list[tuple[int, list[int]]]) -> list[Route] | None:
    """Choose the best quantities for routes given as period and customers, which leave nobody dry for too long.

    None if they overload.
    """
    instance = Instance.of(problem)
    tours, used = Tours.empty(instance), [0] * problem.periods
    for period, tour in visits:
        t = period - 1
        for place, site in enumerate(tour, 1):
            insert(tours, t, t * instance.vehicles + used[t], place, site, 0.0)
        used[t] += 1
    _, overload = set_quantities(instance, tours, Penalty(instance).highest, math.inf)
    return None if overload else routes_of(instance, tours)
