"""Tiny random problems of every model, for the property tests."""

import os

import numpy as np
import pandas as pd

import irplab

# IRPLAB_THOROUGH=100 runs a hundred times as many cases.
THOROUGH = int(os.environ.get("IRPLAB_THOROUGH", 1))
QUANTITIES = ("mean", "std", "capacity", "stock")


def seeds(count):
    return range(count * THOROUGH)


def case(model, seed, huge=False):
    """The keywords of `irplab.load`. Roads may be one-way detours, and a customer may need nothing."""
    rng = np.random.default_rng([seed, len(model)])
    count = int(rng.integers(2, 4))
    mean = rng.integers(1, 4 if model in ("dynamic", "fuel") else 20, count) * (rng.random(count) > 0.15)
    capacity = np.ceil(np.maximum(mean, 1) * rng.uniform(1.8, 3.5, count))
    stock = np.floor(capacity * rng.random(count) * rng.integers(2))
    figures = {"mean": mean, "std": 0.2 * mean, "capacity": capacity, "stock": stock}
    sites = pd.DataFrame({"name": ["Depot", *"ABC"[:count]]} | {key: [np.nan, *v] for key, v in figures.items()})
    points = rng.integers(0, 30, (count + 1, 2))
    roads = np.linalg.norm(points[:, None] - points, axis=2).round() + 1
    if seed % 2:
        roads *= rng.choice([1, 1, 1.5, 6], roads.shape)
    np.fill_diagonal(roads, 0)
    if model in ("classic", "cyclic", "dynamic") and rng.random() < 0.5:
        sites.loc[0, ["mean", "std", "stock"]] = mean.sum() + 1, 0.1 * mean.sum(), 2 * mean.sum()
        sites.loc[0, "capacity"] = 3 * mean.sum() + 3
    elif model in ("classic", "cyclic", "dynamic"):
        sites.loc[0, "mean"] = np.nan
    truck = float(np.ceil(max(capacity) * rng.uniform(1, 2)))
    fleet = {"vehicles": int(rng.integers(1, 3)), "vehicle_capacity": truck}
    timed = fleet | {"periods": 2, "distance_cost": 1.0, "shortage_cost": 8.0}
    policy = {"policy": str(rng.choice(["maximum-level", "maximum-level", "order-up-to"]))}
    settings = {
        "classic": fleet
        | policy
        | {"periods": 3, "distance_cost": 1.0, "holding_cost": 0.3, "depot_holding_cost": 0.1},
        "consistent": timed | policy | {"consistency_cost": 0.1},
        "continuous": timed | {"consistency_cost": 0.1},
        "intraday": timed | {"holding_cost": 0.2, "replications": 3},
        "cyclic": {"vehicle_capacity": 1.5 * truck, "cycle_length": 3, "trip_cost": 5.0, "distance_cost": 1.0}
        | {"holding_cost": 0.2, "emergency_cost": 2.0, "order_cost": 9.0, "stockout_cost": 20.0}
        | {"buy_price": 3.0, "sell_price": 1.0},
        "daily": timed | {"holding_cost": 0.2},
        "dynamic": fleet
        | {"unit": 1.0, "trip_cost": 2.0, "distance_cost": 0.2, "holding_cost": 0.2, "depot_holding_cost": 0.1}
        | {"shortage_cost": 15.0, "sell_price": 0.5},
        "fuel": {"compartment_size": 1.0, "distance_cost": 1.0, "loading_cost": 10.0, "holding_cost": 40.0}
        | {"shortage_cost": 500.0, "max_duration": 150},
        "swap": {"periods": 3, "tank_capacity": float(max(capacity)), "distance_cost": 1.0, "price": 1.0}
        | {"shortage_cost": 9.0},
    }[model]
    if model == "fuel":
        settings["fleet"] = pd.DataFrame({"name": ["s", "l"], "compartments": [2, 4], "fixed_cost": [50.0, 90.0]})
    if huge:
        if seed % 4 < 2 and model != "swap" and settings.get("policy") != "order-up-to":
            sites.loc[1:, "capacity"] = 1e12
        if seed % 4 > 0 and (name := {"swap": "tank_capacity", "fuel": "max_duration"}.get(model, "vehicle_capacity")):
            settings[name] = 1e12
    return {
        "source": sites,
        "distances": pd.DataFrame(roads, sites["name"].tolist(), sites["name"].tolist()),
    } | settings


def load(model, keywords):
    return irplab.load(model, **keywords)


_QUICK = {
    "classic": {"iterations": 300},
    "consistent": {"iterations": 1500},
    "continuous": {"iterations": 60},
    "cyclic": {"rounds": 2},
    "daily": {"iterations": 300},
}


def solve(problem):
    """With the default method, which iterations end and never the clock."""
    return irplab.solve(problem, time_limit=120, **_QUICK.get(problem.model.name, {}))
