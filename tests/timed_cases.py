"""Small random problems with every feature of the consistent model, for it and the continuous one."""

import numpy as np
import pandas as pd

import irplab


def tight_problem(seed, customers=3, periods=2, **settings):
    """Trucks, stocks and windows all bind. Demand varies by subperiod, and the times are asymmetric."""
    rng = np.random.default_rng(seed)
    parts, count = settings.get("subperiods", 1), customers + 1
    names, capacity = [f"S{site}" for site in range(count)], rng.integers(30, 90, count)
    sites = pd.DataFrame({"name": names, "x": rng.integers(0, 15, count), "y": rng.integers(0, 15, count)})
    sites = sites.assign(capacity=capacity, stock=(capacity * rng.random(count)).round())
    sites["service_time"] = [0, *rng.integers(0, 8, customers)]
    slots = [(name, p + 1, r + 1) for name in names[1:] for p in range(periods) for r in range(parts)]
    demand = pd.DataFrame(slots, columns=["site", "period", "subperiod"])
    opens = 100 * (demand["subperiod"] - 1) + rng.integers(0, 50, len(slots))
    windows = demand.assign(open=opens, close=opens + rng.integers(10, 50, len(slots))).astype(
        {"open": float, "close": float}
    )
    windows.loc[rng.random(len(slots)) < 0.1, ["open", "close"]] = np.nan
    demand["mean"] = rng.choice([0, 20, 40, 70], len(slots))
    direct = np.hypot(*(sites[axis].to_numpy()[:, None] - sites[axis].to_numpy() for axis in "xy"))
    usual = {"vehicles": 2, "vehicle_capacity": 60, "consistency_cost": 0.4, "period_length": 100 * parts}
    tables = {"demand": demand, "windows": windows, "times": direct * rng.uniform(1, 1.5, direct.shape)}
    if settings.pop("random", False):
        return irplab.load("continuous", sites.assign(std=10), **tables | usual | settings)
    return irplab.load("consistent", sites, **tables | usual | settings)


def route(period, *stops, **labels):
    """A stop is a site, an arrival and a quantity."""
    keys = ("site", "arrival", "quantity")
    return {"period": period, "stops": [dict(zip(keys, stop, strict=False)) for stop in stops], **labels}


def one_bar(model="consistent", **settings):
    """The customer of Figure 2.4."""
    sites = pd.DataFrame({"name": ["Depot", "Bar"], "x": [0, 1], "y": 0, "mean": [None, 15], "std": [None, 0]})
    return irplab.load(model, sites, **{"capacity": 30, "stock": 20, "periods": 6, "period_length": 6} | settings)
