"""A plan in the making, and its price."""

import math
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from irplab.models.consistent.methods.alns import stocks, timing, tours
from irplab.models.consistent.methods.alns.construction import plan_slot
from irplab.models.consistent.methods.alns.tours import SearchData
from irplab.routing.route import Route, Stop

CHAIN = 4  # the thesis's longest chain for 2-opt


@dataclass
class Draft:
    data: SearchData
    stops: np.ndarray
    cost: float = math.inf
    overload: float = 0.0  # only under order-up-to

    @classmethod
    def empty(cls, data: SearchData) -> "Draft":
        return cls(data, tours.no_routes(data))

    @property
    def feasible(self) -> bool:
        return self.overload == 0

    @property
    def penalty(self) -> float:
        return 2 * self.data.shortage_cost * self.overload

    def signature(self) -> bytes:
        """Equal for drafts with the same routes."""
        return np.where(self.stops["depot"] == tours.ABSENT, 0, self.stops["after"]).tobytes()

    def become(self, other: "Draft") -> None:
        self.stops, self.cost, self.overload = other.stops, other.cost, other.overload

    def copy(self) -> "Draft":
        # As bytes, since NumPy copies records field by field.
        return Draft(self.data, self.stops.view(np.uint8).copy().view(tours.STOP), self.cost, self.overload)

    def construct(self, used: np.ndarray, slots: range, balance: bool, chain: int = CHAIN) -> "Draft":
        nobody = np.zeros(len(used), np.int64)
        for slot in slots:
            plan_slot(self.data, self.stops, used, slot, nobody, balance, chain)
        return self

    def price(self, pool: np.ndarray, retime: bool = True, give_up_above: float = math.inf) -> float:
        """Set the times and quantities, and the mean cost over a pool of scenarios. It is infinite on giving up."""
        data, stops = self.data, self.stops
        self.cost = tours.transport(data, stops)
        if self.cost == math.inf:
            return self.cost
        if retime:
            timing.retime(data, stops, pool)
        spread = timing.consistency(data, stops)
        if give_up_above < math.inf:  # trucks of any size give a bound, and need no flow
            shortfall = sum(stocks.follow_all(data, stops, used, math.inf) for used in pool) / len(pool)
            if self.cost + spread + data.shortage_cost * shortfall > give_up_above:
                self.cost = math.inf
                return self.cost
        self.cost += spread + data.shortage_cost * stocks.mean_shortfall(data, stops, pool)
        if data.order_up_to:
            self.overload = stocks.overload(data, stops)
            self.cost += self.penalty
        return self.cost

    def hopeless(self, pool: np.ndarray, highest: float) -> bool:
        """Return whether no times and quantities can bring it down to `highest`.

        Until it is priced, its cost is infinite.
        """
        self.cost = math.inf
        return tours.transport(self.data, self.stops) + timing.lower_bound(self.data, self.stops, pool) > highest

    def places(self) -> list[tuple[int, list[int]]]:
        """Return the place of each route's departure, and the places of its stops."""
        after, found = self.stops["after"].tolist(), []
        for start in range(len(after) - 2 * len(self.data.ready) * self.data.vehicles, len(after), 2):
            place, places = after[start], []
            while place != start + 1:
                places.append(place)
                place = after[place]
            found.append((start, places))
        return found

    def routes(self) -> list[Route]:
        """The vehicles that drive in a period get the lowest numbers."""
        stops, parts = self.stops[["site", "quantity", "time"]], self.data.subperiods
        driven = [(*divmod(n, self.data.vehicles), places) for n, (_, places) in enumerate(self.places()) if places]
        busy = sorted({(slot // parts, vehicle) for slot, vehicle, _ in driven})
        number = {each: n for _, same in groupby(busy, lambda each: each[0]) for n, each in enumerate(same)}
        return [
            Route(slot, number[slot // parts, vehicle], [Stop(*each) for each in stops[places].tolist()])
            for slot, vehicle, places in driven
        ]

    def adopt(self, routes: list[Route]) -> None:
        """Take over the times and quantities of the same routes."""
        places = [place for _, each in self.places() for place in each]
        self.stops["time"][places] = [stop.arrival for route in routes for stop in route.stops]
        self.stops["quantity"][places] = [stop.quantity for route in routes for stop in route.stops]
        tours.refresh_all(self.data, self.stops)

    def make_feasible(self, pool: np.ndarray) -> None:
        """Drop the last stop of a route that is overloaded or late, until there is none."""
        while self.price(pool, retime=False) == math.inf or self.overload:
            late = self.stops["earliest"] > self.stops["latest"]
            for start, places in self.places():
                if places and (self.stops["quantity"][start] > self.data.truck or late[[start, *places]].any()):
                    tours.remove(self.data, self.stops, places[-1])
