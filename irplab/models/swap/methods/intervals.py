"""A valid inequality for one station: between two swaps, it sells at most one tankful.

Without it, the linear relaxation lets a third of a tank arrive each day, and never loses a sale. With it, the
station's swaps are a path through time, and each step of the path is charged the demand that one tank cannot cover.
"""

from collections import defaultdict

import numpy as np
from pulp import lpSum

from irplab.algorithms.mip import Expression, Mip, Variable

Node = tuple[int, int]  # the day and hour of a swap, or one of these in place of the hour
OPENING, DRY = -2, -1  # at the start of that day: with the opening stock, or sure to be empty


class Intervals:
    """The intervals between a station's swaps, as the steps of a path.

    Once a tank is surely empty, the path goes on day by day. That keeps the steps few.
    """

    def __init__(self, mip: Mip, before: np.ndarray, opening: float, arrivals: dict[Node, list[Expression]]) -> None:
        """`before` is the demand by day before each hour, in tanks. `arrivals` has the variables that bring a tank."""
        self.days, midnights = len(before), np.append(0, before[:, -1].cumsum())
        self.steps: dict[tuple[Node, Node], Expression] = {}
        self.dry_by: dict[Node, Node] = {}
        losses, into = [], defaultdict(list)

        def demand_until(node: Node) -> float:
            return midnights[node[0]] + (before[node] if node[1] >= 0 else 0)

        for node in sorted([(0, OPENING), *arrivals, *((day, DRY) for day in range(1, self.days))]):
            day, hour = node
            lasts_until = demand_until(node) + {OPENING: opening, DRY: 0}.get(hour, 1)
            dry = self.dry_by[node] = min(max(int(np.searchsorted(midnights, lasts_until)), day + 1), self.days), DRY
            following = [*(other for other in arrivals if day + (hour >= 0) <= other[0] < dry[0]), dry]
            for other in following:
                step = self.steps[node, other] = mip.continuous()
                into[other].append(step)
                losses.append((step, max(demand_until(other) - lasts_until, 0)))
            leaving = lpSum(self.steps[node, other] for other in following)
            mip.add(leaving == (1 if hour == OPENING else lpSum(into[node])))
            if hour >= 0:
                mip.add(leaving == lpSum(arrivals[node]))
        self.lost = lpSum(loss * step for step, loss in losses if loss)

    def values(self, swaps: list[Node]) -> dict[Variable, float]:
        """Return the path of a plan."""
        node, path = (0, OPENING), {}
        for goal in [*sorted(swaps), (self.days, DRY)]:
            while node != goal:
                following = goal if (node, goal) in self.steps else self.dry_by[node]
                path[self.steps[node, following]], node = 1.0, following
        return path
