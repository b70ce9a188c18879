"""Own hours and rates, `allowed`, several depots and compartments: against a second referee and brute force."""

import json
import math
from collections import Counter
from itertools import groupby, pairwise, permutations, product

import numpy as np
import pandas as pd
import pytest
import tiny
from daily_cases import METHODS, fit, random_case, second_opinion, solve, with_fleet_rules

import irplab
from irplab.models.daily.compartments import _filled
from irplab.models.daily.methods.dispatch import _joined
from irplab.models.daily.methods.partitions import best_partition, partitions_for_one
from irplab.models.daily.methods.search.stowage import least_cut, room_for
from irplab.models.daily.routes import Delivery, Visit


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", tiny.seeds(20))
def test_every_mix_of_rules_is_kept(seed, method):
    case = with_fleet_rules(random_case(seed), seed)
    result = solve(irplab.load("daily", **case), method)
    assert result.status == "feasible", result.warnings
    replay = json.loads(json.dumps(result.details["replay"]))
    assert second_opinion(case, replay["routes"]) == pytest.approx((result.cost, replay["fill_rate"]))


def test_two_visits_become_one_where_the_one_between_gets_nothing():
    visits = [Visit(1, (Delivery(tank, 5),), 480) for tank in (0, 1, 0)]
    assert list(_joined(visits)) == [Visit(1, (Delivery(0, 10), Delivery(1, 5)), 480)]


class OneDay:
    """Five tanks that must each be filled today, and three vehicles with one trip each."""

    STOP_COST, SERVICE = 3, 10

    def __init__(self, seed, rules):
        rng = np.random.default_rng(seed)
        self.at = {name: rng.integers(0, 60, 2) for name in ["North", "South", *"ABCDE"]}
        has_products = "compartments" in rules or "products" in rules
        keys = [("A", 0), ("A", 1), ("B", 0), ("B", 2), ("C", 1)] if has_products else [(name, 0) for name in "ABCDE"]
        self.needs = {key: int(rng.integers(5, 16)) for key in keys}
        self.allowed = {name: rng.choice(["", "V0 V1", "V2"]) if "allowed" in rules else "" for name, _ in keys}
        self.depots = ["North", "South"] if "depots" in rules else ["North"]
        self.supply = {kind: int(rng.integers(0, 25)) for _, kind in keys} if "supply" in rules else {}  # in the north
        self.fleet = [
            {
                "name": f"V{number}",
                "capacity": 45,
                "count": 1,
                "fixed_cost": rng.integers(30),
                "start": 480,
                "end": 1440,
            }
            | {"depot": self.depots[min(number, len(self.depots) - 1)], "distance_cost": 1, "time_cost": 0}
            for number in range(3)
        ]
        for vehicle, sizes in zip(self.fleet, ["45", "25 20", "20 15 10"], strict=True):
            if "rates" in rules:
                vehicle |= {"distance_cost": rng.uniform(0.3, 2), "time_cost": rng.uniform(0, 1)}
                vehicle |= {"start": rng.choice([480, 560]), "end": rng.choice([690, 900])}
            vehicle["compartments"] = sizes if "compartments" in rules else ""

    def problem(self):
        names = [*self.depots, *self.allowed]
        sites = pd.DataFrame([self.at[name] for name in names], columns=["x", "y"]).assign(name=names)
        sites["role"] = ["depot" if name in self.depots else "customer" for name in names]
        sites["allowed"] = sites["name"].map(self.allowed)
        tanks = [(site, f"P{kind}", need, need, 0) for (site, kind), need in self.needs.items()]
        tanks += [("North", f"P{kind}", None, supply, 0) for kind, supply in self.supply.items()]
        tanks = pd.DataFrame(tanks, columns=["site", "product", "capacity", "mean", "stock"])
        costs = {"stop_cost": self.STOP_COST, "service_time": self.SERVICE, "shortage_cost": 1000}
        return irplab.load(
            "daily", sites, tanks=tanks, fleet=pd.DataFrame(self.fleet), max_routes=1, periods=1, **costs
        )

    def least_cost(self):
        """Over every vehicle for each tank, and every order of its stops."""
        return min(
            sum(
                self._route(vehicle, [key for key, own in zip(self.needs, choice, strict=True) if own == number])
                for number, vehicle in enumerate(self.fleet)
            )
            for choice in product(range(3), repeat=len(self.needs))
            if self._is_supplied(choice)
        )

    def _is_supplied(self, choice):
        taken = Counter()
        for ((_, kind), need), number in zip(self.needs.items(), choice, strict=True):
            taken[kind] += need * (self.fleet[number]["depot"] == "North")
        return all(taken[kind] <= supply for kind, supply in self.supply.items())

    def _route(self, vehicle, keys):
        loads = {kind: sum(self.needs[key] for key in keys if key[1] == kind) for _, kind in keys}
        fits = sum(loads.values()) <= 45 and fit(list(map(int, vehicle["compartments"].split())), loads)
        if not (fits and all(vehicle["name"] in (self.allowed[site] or vehicle["name"]) for site, _ in keys)):
            return math.inf
        sites = [site for site, _ in groupby(site for site, _ in keys)]
        length = min(
            sum(math.dist(self.at[a], self.at[b]) for a, b in pairwise([vehicle["depot"], *order, vehicle["depot"]]))
            for order in permutations(sites)
        )
        if (minutes := length + self.SERVICE * len(sites)) > vehicle["end"] - vehicle["start"]:
            return math.inf
        driving = vehicle["distance_cost"] * length + vehicle["time_cost"] * minutes + self.STOP_COST * len(sites)
        return driving + vehicle["fixed_cost"] * bool(sites)


RULES = ["rates", "allowed", "depots", "depots supply", "depots supply products", "compartments"]


@pytest.mark.parametrize("rules", [*RULES, "rates allowed depots supply compartments"])
@pytest.mark.parametrize("seed", tiny.seeds(3))
def test_todays_routes_are_the_cheapest(seed, rules):
    cases = (OneDay([seed, attempt], rules) for attempt in range(100))
    case, least = next((case, cost) for case in cases if (cost := case.least_cost()) < math.inf)
    problem = case.problem().replace(last_period=1)
    assert [solve(problem, method, iterations=3000).cost for method in METHODS] == pytest.approx([least] * len(METHODS))


@pytest.mark.parametrize("seed", tiny.seeds(40))
def test_the_three_uses_of_compartments_against_trying_every_product_in_each(seed):
    rng = np.random.default_rng(seed)
    sizes, count = tuple(rng.integers(1, 9, rng.integers(1, 6)).astype(float)), int(rng.integers(2, 5))
    loads = rng.integers(0, 2 * sum(sizes) / count + 1, count) * (rng.random(count) < 0.8).astype(float)
    spaces = np.array([np.bincount(owners, sizes, count) for owners in product(range(count), repeat=len(sizes))])
    fits = (spaces >= loads).all(axis=1)

    filled = _filled(sizes, {kind: load for kind, load in enumerate(loads) if load})
    assert (filled is not None) == fits.any()
    if filled is not None:
        assert [sum(each.quantity for each in filled if each.product == kind) for kind in range(count)] == list(loads)
        assert all(each.quantity <= size for each, size in zip(filled, sizes, strict=True))

    table, scratch = partitions_for_one(sizes, count), np.zeros(count)
    for kind in range(count):
        room = room_for(table, loads, kind, scratch)
        assert room == (spaces[fits, kind].max() - loads[kind]) if fits.any() else room < 0
    if loads.any():
        cuts = (loads - spaces[(spaces[:, loads > 0] > 0).all(axis=1)]).clip(0).sum(axis=1)
        assert least_cut(table, loads, scratch) == cuts.min(initial=np.inf)

    worth = rng.random(count)
    offers = {kind: [(worth[kind], loads[kind])] for kind in range(count)}
    chosen = best_partition(sizes, np.zeros(count), np.full(count, np.inf), offers)
    assert np.minimum(chosen, loads) @ worth == pytest.approx((np.minimum(spaces, loads) @ worth).max())
