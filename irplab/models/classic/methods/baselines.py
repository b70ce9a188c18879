"""Two ways to do without inventory routing: settle the quantities first, and then route them period by period.

Neither looks at the map when it chooses the day of a delivery. So what they cost more than `alns` is the gain from
deciding both together.

References
----------
Archetti and Speranza, "The inventory routing problem: the value of integration".
"""

from collections.abc import Callable

import numpy as np

from irplab.algorithms.alns import Iterations
from irplab.core.method import Proposal
from irplab.core.run import Run
from irplab.models.classic.methods.alns import search as alns
from irplab.models.classic.methods.alns.tours import Instance, nearest_first
from irplab.models.classic.plan import as_plan
from irplab.models.classic.problem import ClassicProblem
from irplab.routing.route import Route, Stop

# From a period, what each site needs in it and what would fill it, to the orders.
Rule = Callable[[int, np.ndarray, np.ndarray], np.ndarray]


def customer_managed(problem: ClassicProblem, run: Run) -> Proposal:
    return _follow(problem, run, lambda t, needed, free: np.where(needed > 0, free, 0))


def every_period(problem: ClassicProblem, run: Run) -> Proposal:
    if problem.order_up_to:
        return _follow(problem, run, lambda t, needed, free: free)
    return _follow(problem, run, lambda t, needed, free: np.clip(problem.demand[:, t], needed, free))


def _follow(problem: ClassicProblem, run: Run, rule: Rule) -> Proposal:
    """Play a rule period by period.

    Where a period's orders cannot be served, even cut to the need, the largest are brought a period forward.
    """
    alns.compile_kernels(run)
    instance = Instance.of(problem)
    days: list[list[Route]] = []
    sent, early = np.zeros(instance.room.shape), np.zeros(instance.room.shape, bool)
    while (t := len(days)) < problem.periods:
        so_far = sent[:, :t].sum(axis=1)
        needed, free = (_positive(limit - so_far, instance) for limit in (instance.need[:, t + 1], instance.room[:, t]))
        orders = np.where(early[:, t], free, rule(t, needed, free))
        least = orders if problem.order_up_to else needed
        supply = max(instance.supply[t:].min() - so_far.sum(), 0.0)
        routes = _dispatch(instance, run, t, orders, orders, supply)
        if routes is None and not problem.order_up_to:
            routes = _dispatch(instance, run, t, least, orders, supply)
        if routes is not None:
            days.append(routes)
            sent[:, t] = 0
            for site, quantity, *_ in (stop for route in routes for stop in route.stops):
                sent[site, t] = quantity
        elif t and (movable := np.flatnonzero((least > 0) & ~early[:, t - 1])).size and not run.over:
            largest = movable[np.argsort(-least[movable], kind="stable")]
            excess = least.sum() - instance.vehicles * instance.truck
            early[largest[: 1 + np.searchsorted(least[largest].cumsum(), excess)], t - 1] = True
            days.pop()
        else:
            run.warn(f"Under this rule the orders of period {t + 1} do not fit the vehicles or the supply. Try alns.")
            return Proposal(None)
    if early.any():
        run.warn(f"Orders did not fit the vehicles, so {early.sum()} of them came a period early.")
    return Proposal(as_plan(problem, [route for routes in days for route in routes]))


def _positive(quantities: np.ndarray, instance: Instance) -> np.ndarray:
    return np.where(quantities > instance.tolerance, quantities, 0.0)


def _dispatch(
    instance: Instance, run: Run, t: int, least: np.ndarray, most: np.ndarray, supply: float
) -> list[Route] | None:
    """Routing one period is a small problem of the same kind, so the same search solves it."""
    sites = np.append(0, np.flatnonzero(most))
    if len(sites) == 1:
        return []
    if least.sum() > min(instance.vehicles * instance.truck, supply) + instance.tolerance:
        return None
    distance = instance.distance[np.ix_(sites, sites)]
    # Where orders are cut, delivering goes before saving distance.
    reward = 10 * (distance.max() or 1.0) / most[sites[1:]].mean() * bool((least < most).any())
    one_period = instance._replace(
        distance=distance,
        near=nearest_first(distance),
        need=np.column_stack([np.zeros(len(sites)), least[sites]]),
        room=most[sites, None],
        supply=np.array([supply]),
        carry=np.full(len(sites), -reward),
        order_up_to=False,
    )
    best = alns.anneal(one_period, run, Iterations(min(40 * len(sites), 2000))).best
    routes = [Route(t, route.vehicle, [Stop(int(sites[i]), q) for i, q, *_ in route.stops]) for route in best.routes()]
    return routes if best.feasible else None
