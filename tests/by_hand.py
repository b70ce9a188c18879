"""The dynamic model written out once more in plain Python, straight from the paper's section 3."""

import math
from itertools import product

import numpy as np
import pandas as pd

import irplab


def tiny(seed, customers=2, **settings):
    """Few enough states to list them all, with a vehicle that takes a fraction and costs that differ by site."""
    rng, count = np.random.default_rng(seed), customers + 1
    mean = rng.uniform(1, 2, count)
    mean[0] = mean[1:].sum()
    sites = {"name": list("DABC")[:count], "x": rng.uniform(0, 3, count), "y": 0, "mean": mean, "std": 0.5 * mean}
    sites |= {"capacity": [6, *rng.integers(3, 5, customers)], "holding_cost": rng.uniform(0.1, 1, count)}
    sites["shortage_cost"] = rng.uniform(8, 20, count)
    defaults = {"vehicles": 2, "vehicle_capacity": 2.5, "trip_cost": 3, "sell_price": 1}
    return irplab.load("dynamic", pd.DataFrame(sites), **defaults | settings)


def states(problem):
    return list(product(*(range(top + 1) for top in problem.levels)))


def action_cost(problem, action):
    trips = [math.ceil(a / problem.truckload) for a in action[1:]]
    driving = [problem.trip_cost + 2 * problem.distance_cost * d for d in problem.distances[0, 1:]]
    return float(np.dot(trips, driving)) - problem.sell_price * action[0]


def feasible_actions(problem, x):
    rooms = [range(x[0] + 1), *(range(top - stock + 1) for top, stock in zip(problem.levels[1:], x[1:], strict=True))]
    return [
        a
        for a in product(*rooms)
        if sum(a) <= x[0] and sum(math.ceil(q / problem.truckload) for q in a[1:]) <= problem.vehicles
    ]


def post_state(x, a):
    return (x[0] - sum(a), *(stock + q for stock, q in zip(x[1:], a[1:], strict=True)))


def chance_step(problem, s, phi):
    """The next state and equation 8."""
    x = (min(s[0] + phi[0], problem.levels[0]), *(max(stock - d, 0) for stock, d in zip(s[1:], phi[1:], strict=True)))
    lost = [max(d - stock, 0) for stock, d in zip(s[1:], phi[1:], strict=True)]
    cost = np.dot(problem.column("holding_cost"), x) + np.dot(problem.column("shortage_cost")[1:], lost)
    return x, cost - problem.sell_price * (s[0] + phi[0] - x[0])


def outcomes(problem):
    for pairs in product(*map(enumerate, problem.chances)):
        yield tuple(k for k, _ in pairs), math.prod(p for _, p in pairs)
