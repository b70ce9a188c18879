"""Fixed routes in a simulation, where later stocks are not known and business goes on after the last of them."""

import numpy as np

from irplab.core.run import Run
from irplab.models.daily.policy import Decision, Morning, Timetable
from irplab.models.daily.referee.play import Decide
from irplab.models.daily.saved import default_policy
from irplab.routing.route import Route


def carried_on(timetable: Timetable) -> Decide:
    """Today's routes count as they are. Later ones bring what fits, and after the last the default method plans."""
    last, default = max(timetable.days, default=0) + 1, default_policy(timetable.problem)

    def decide(morning: Morning, run: Run) -> Decision:
        if morning.period > last:
            run.warn(f"The routes end with period {last}. The days after it are planned by the method {default.kind}.")
            return default.decide(morning, run)
        decision = timetable.decide(morning, run)
        if morning.period == 1:
            return decision
        fitting = _what_fits(morning, decision.routes)
        if [route.load for route in fitting] != [route.load for route in decision.routes]:
            run.warn("On some simulated days a fixed delivery did not fit, and was cut.")
        return Decision(fitting)

    return decide


def _what_fits(morning: Morning, routes: list[Route]) -> list[Route]:
    problem, tanks = morning.problem, morning.problem.tanks
    number = {key: tank for tank, key in enumerate(tanks.keys)}
    left = np.where((tanks.site == 0) | problem.collection, morning.stock, tanks.capacity - morning.stock)
    fitting = []
    for route in routes:
        stops = []
        for stop in route.stops:
            if stop.site > 0:
                tank = number[problem.sites.names[stop.site], stop.product]
                limits = [tank] + [tanks.source[tank]] * int(tanks.source[tank] >= 0)
                most = float(left[limits].min())
                if stop.quantity > most:
                    stop = stop._replace(quantity=most if most >= problem.least_drop[stop.site] else 0.0)
                left[limits] -= stop.quantity
            stops.append(stop)
        fitting.append(route._replace(stops=stops))
    return fitting
