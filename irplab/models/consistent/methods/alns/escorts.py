"""Ours: a repair for customers who are best reached, or only reached, by way of others.

The other repairs add one visit at a time, each for its own customer's sake. They would never call at a site only
because the road leads through it.
"""

import random

import numpy as np

from irplab.models.consistent.methods.alns import tours
from irplab.models.consistent.methods.alns.construction import cheapest_place
from irplab.models.consistent.methods.alns.draft import Draft
from irplab.models.consistent.problem import ConsistentProblem
from irplab.routing.ways import cheaper_tours


class Escorts:
    """It is false for a problem without such customers."""

    def __init__(self, problem: ConsistentProblem) -> None:
        cheaper = cheaper_tours(problem.distances) if "distances" in problem.tables else {}
        self.tours = [cheaper | reach.tours for reach in problem.reach]  # by slot and site

    def __bool__(self) -> bool:
        return any(self.tours)

    def lead(self, draft: Draft, sites: np.ndarray, rng: random.Random) -> np.ndarray:
        """Drive the way to one of the `sites`, or else to another, in some slots. Returns those left to plan."""
        slots = [slot for slot, ways in enumerate(self.tours) if ways]
        ways = self.tours[first := rng.choice(slots)]
        site = rng.choice([site for site in sites.tolist() if site in ways] or list(ways))
        share = rng.random()
        for slot in slots:
            if slot == first or (site in self.tours[slot] and rng.random() < share):
                _drive(draft, slot, self.tours[slot][site], rng)
        return sites[~np.isin(sites, ways[site])]


def _drive(draft: Draft, slot: int, tour: list[int], rng: random.Random) -> None:
    """Put the tour's stops in a row, on a vehicle that is free if there is one. It may turn out late."""
    data, stops = draft.data, draft.stops
    for site in tour:
        for place in tours.visits_in(data, stops, site, slot):
            if place != tours.ABSENT:
                tours.remove(data, stops, place)
    starts = [tours.departure(data, slot, vehicle) for vehicle in range(data.vehicles)]
    start = rng.choice([start for start in starts if stops["after"][start] == start + 1] or starts)
    place = start if (near := cheapest_place(data, stops, tour[0], start)[1]) < 0 else near
    for site in tour:
        place = tours.insert(data, stops, site, place, tours.room_after(data, stops, site, place)[0], 0.0)
