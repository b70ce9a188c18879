"""Cases of the daily model, and a second referee that knows nothing of the package."""

import math
from collections import defaultdict

import numpy as np
import pandas as pd

import irplab

START = pd.Timestamp("2026-03-02")  # a Monday
METHODS = {
    "patterns": {"iterations": 300},
    "top-up": {"iterations": 300, "prize": 1, "early": 0},
    "reorder-point": {"iterations": 300, "risk": 0.1, "early": 0},
}


def solve(problem, method="patterns", **options):
    """With a short search, which no clock steers."""
    return irplab.solve(problem, method, time_limit=600, **METHODS[method] | options)


def history(columns, start=START, past=0):
    """A long table from each site's figures, the first `past` of them before `start`."""
    rows = [
        {"date": (start + pd.Timedelta(days=day - past)).date().isoformat()}
        | ({"site": key} if isinstance(key, str) else {"site": key[0], "product": key[1]})
        | {"quantity": quantity}
        for key, figures in columns.items()
        for day, quantity in enumerate(figures)
    ]
    return pd.DataFrame(rows)


def two_shops(**changes):
    """A is 30 from the depot, B 50, and they are 40 apart. They sell 10 and 20 a day, and 3 days are played."""
    sites = pd.DataFrame({"name": ["Depot", "A", "B"], "x": [0, 30, 30], "y": [0, 0, 40]})
    sites = sites.assign(**{"capacity": [None, 50, 60], "stock": [None, 15, 20]} | changes.pop("cells", {}))
    sales = history({"A": [10] * 17, "B": [20] * 17}, past=14)
    settings = {
        "history": sales,
        "replay_from": START,
        "vehicle_capacity": 100,
        "shortage_cost": 9,
        "holding_cost": 0.1,
    }
    return irplab.load("daily", sites, **settings | changes)


def route(*stops, period=1, **labels):
    keys = ("site", "quantity", "arrival")
    return {"period": period, **labels, "stops": [dict(zip(keys, stop, strict=False)) for stop in stops]}


def random_case(seed):
    """The keywords of `irplab.load`, with a random mix of all the rules."""
    rng = np.random.default_rng(seed)

    def some(chance=0.5):
        return rng.random() < chance

    count, days = int(rng.integers(1, 9)), 6
    names = ["Depot", *(f"S{number}" for number in range(count))]
    scale = rng.choice([1, 1, 0.013, 1000])
    opens = rng.choice([0, 480, 600], count)
    sites = pd.DataFrame(
        {"name": names[1:], "open": opens, "close": np.maximum(opens, 480) + rng.choice([45, 200, 600], count)}
    )
    sites["service_time"] = rng.integers(0, 20, count)
    sites["closed_days"] = rng.choice(["", "", "Sat Sun", "Tue", "Mon-Wed"], count)
    sites["minimum_drop"] = scale * rng.choice([0, 0, 12.5, 30], count)
    sites = pd.concat([pd.DataFrame({"name": ["Depot"], "open": 420, "close": rng.choice([800, 1300])}), sites])
    products = ["oil", "gas"] if some(0.4) else ["oil"]
    collection, limited = some(0.2), some(0.3)
    tanks = [
        {
            "site": name,
            "product": product,
            "capacity": scale * rng.integers(10, 120),
            "holding_cost": rng.random() / 5 / scale,
        }
        | {"shortage_cost": rng.choice([3, 30]) / scale, "mean": None}
        for name in names[1:]
        for product in products[: 1 + some(0.7)]
    ]
    sales = {(t["site"], t["product"]): scale * rng.poisson(rng.gamma(2, 8, 21 + days)) for t in tanks}
    for tank in tanks:
        tank["stock"] = np.floor(tank["capacity"] / scale * rng.random()) * scale
    for product in sorted({tank["product"] for tank in tanks}) if limited and not collection else []:
        supply = {
            "mean": scale * 12 * count,
            "stock": scale * 20,
            "capacity": scale * 40 * count,
            "holding_cost": 0.01 / scale,
        }
        tanks.append({"site": "Depot", "product": product} | supply)
    points = rng.integers(0, 50, (count + 1, 2))
    roads = (np.linalg.norm(points[:, None] - points, axis=2) + 1) * (1 - np.eye(count + 1))
    times = roads * (rng.choice([1, 1.5, 6], roads.shape) if some() else 1.3)
    fleet = {"name": ["small", "large"], "capacity": scale * rng.integers(20, 200, 2), "count": rng.integers(1, 3, 2)}
    fleet |= {"fixed_cost": rng.choice([0, 40], 2), "shift": rng.choice([130, 300, 600], 2)}
    return {
        "source": sites,
        "tanks": pd.DataFrame(tanks),
        "history": history(sales, past=21),
        "fleet": pd.DataFrame(fleet),
        "distances": pd.DataFrame(roads, names, names),
        "times": pd.DataFrame(times, names, names),
        "replay_from": START,
        "history_kind": "sales",
        "collection": collection,
        "reload_time": int(rng.choice([0, 25])),
        "stop_cost": int(rng.choice([0, 4])),
        "distance_cost": 0.7,
        "max_routes": int(rng.choice([1, 2, 99])),
    }


def second_opinion(case, routes):
    """The cost and fill rate of a replay of a `random_case`. It fails where a rule is broken."""
    tanks = case["tanks"].set_index(["site", "product"]).to_dict("index")
    stock = {key: tank["stock"] for key, tank in tanks.items()}
    dust = 1e-8 * max(tank["capacity"] for tank in tanks.values())
    cost = wanted = lost = 0
    later = case["history"][case["history"]["date"] >= str(START.date())]
    for period, (day, sales) in enumerate(later.groupby("date"), 1):
        for key, tank in tanks.items():
            if key[0] == "Depot":
                stock[key] = min(stock[key] + tank["mean"], tank["capacity"])
        today = [each for each in routes if each["period"] == period]
        cost += _driving(case, today, pd.Timestamp(day).day_name()[:3], dust)
        for stop in (stop for each in today for stop in each["stops"]):
            stock[stop["site"], stop["product"]] += -stop["quantity"] if case["collection"] else stop["quantity"]
            if ("Depot", stop["product"]) in stock:
                stock["Depot", stop["product"]] -= stop["quantity"]
        assert all(-dust <= stock[key] <= tank["capacity"] + dust for key, tank in tanks.items())
        for site, product, quantity in sales[["site", "product", "quantity"]].to_numpy():
            key = site, product
            met = min(quantity, tanks[key]["capacity"] - stock[key] if case["collection"] else stock[key])
            stock[key] += met if case["collection"] else -met
            wanted, lost = wanted + quantity, lost + quantity - met
            cost += tanks[key]["shortage_cost"] * (quantity - met)
        cost += sum(tank["holding_cost"] * stock[key] for key, tank in tanks.items())
    return cost, 1 - lost / wanted


def _driving(case, routes, weekday, dust):
    sites, fleet = case["source"].set_index("name"), case["fleet"].set_index("name")
    by_vehicle, cost = defaultdict(list), 0
    for each in routes:
        by_vehicle[each["type"], each["vehicle"]].append(each)
    assert len({number for _, number in by_vehicle}) == len(by_vehicle)
    for (kind, _), own in by_vehicle.items():
        assert sum(other == kind for other, _ in by_vehicle) <= fleet["count"][kind] and len(own) <= case["max_routes"]
        cost += fleet["fixed_cost"][kind]
        time, first = sites["open"]["Depot"], math.inf
        for each in own:
            assert sum(stop["quantity"] for stop in each["stops"]) <= fleet["capacity"][kind] + dust
            visits = []
            for stop in each["stops"]:
                if not visits or visits[-1][0] != stop["site"]:
                    visits.append([stop["site"], stop["arrival"], 0])
                visits[-1][2] += stop["quantity"]
            here = "Depot"
            for name, arrival, quantity in visits:
                site = sites.loc[name]
                assert weekday not in site["closed_days"].replace("Mon-Wed", "Mon Tue Wed")
                assert quantity == 0 or quantity >= site["minimum_drop"] - dust
                assert max(time + case["times"][name][here], site["open"]) - 1e-6 <= arrival <= site["close"] + 1e-6
                first = min(first, arrival - case["times"][name][here])
                cost += case["distance_cost"] * case["distances"][name][here] + case["stop_cost"]
                here, time = name, arrival + site["service_time"]
            cost += case["distance_cost"] * case["distances"]["Depot"][here]
            time += case["times"]["Depot"][here]
            assert time <= min(sites["close"]["Depot"], first + fleet["shift"][kind]) + 1e-6
            time += case["reload_time"]
    return cost
