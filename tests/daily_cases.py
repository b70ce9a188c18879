"""Cases of the daily model, and a second referee that knows nothing of the package."""

import math
from collections import Counter, defaultdict
from itertools import product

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
            "product": kind,
            "capacity": scale * rng.integers(10, 120),
            "holding_cost": rng.random() / 5 / scale,
        }
        | {"shortage_cost": rng.choice([3, 30]) / scale, "mean": None}
        for name in names[1:]
        for kind in products[: 1 + some(0.7)]
    ]
    sales = {(t["site"], t["product"]): scale * rng.poisson(rng.gamma(2, 8, 21 + days)) for t in tanks}
    for tank in tanks:
        tank["stock"] = np.floor(tank["capacity"] / scale * rng.random()) * scale
    for kind in sorted({tank["product"] for tank in tanks}) if limited and not collection else []:
        supply = {
            "mean": scale * 12 * count,
            "stock": scale * 20,
            "capacity": scale * 40 * count,
            "holding_cost": 0.01 / scale,
        }
        tanks.append({"site": "Depot", "product": kind} | supply)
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


def with_fleet_rules(case, seed):
    """A `random_case` with a random mix of further depots, own hours and rates, compartments and `allowed`."""
    rng = np.random.default_rng([seed, 1])
    sites, fleet, tanks = case["source"].assign(role=None), case["fleet"].assign(depot="Depot"), case["tanks"]
    sites.iloc[0, sites.columns.get_loc("role")] = "depot"
    if rng.random() < 0.7:
        yard = {"name": "Yard", "role": "depot", "open": 500, "close": 1200, "closed_days": rng.choice(["", "Tue Wed"])}
        sites = pd.concat([sites, pd.DataFrame([yard])])
        fleet = pd.concat([fleet, fleet[rng.integers(2) :].assign(depot="Yard")], ignore_index=True)
        supplies = tanks[(tanks["site"] == "Depot") & (rng.random(len(tanks)) < 0.7)]
        tanks = pd.concat([tanks, supplies.assign(site="Yard", mean=supplies["mean"] * rng.choice([0, 0.3]))])
        case, like = dict(case), rng.choice(sites["name"][1:-1])
        for name in ("distances", "times"):  # it lies near one of the sites
            table = case[name] = case[name].copy()
            table["Yard"] = table[like] + 3
            table.loc["Yard"] = table.loc[like] + 3
    rows = len(fleet)
    fleet["start"], fleet["end"] = rng.choice([0, 450, 560], rows), rng.choice([790, 1000, 1440], rows)
    fleet["distance_cost"], fleet["time_cost"] = rng.choice([0.2, 0.7, 2], rows), rng.choice([0, 0, 0.3], rows)
    shares = [[], [1], [0.5, 0.5], [0.2, 0.3, 0.5], [0.6, 0.6, 0.2]]
    sizes = [np.multiply(shares[rng.integers(5)], capacity) for capacity in fleet["capacity"]]
    fleet["compartments"] = [" ".join(f"{size:.12g}" for size in own) for own in sizes]
    sites["allowed"] = rng.choice(["", "", "small", "large", "large, small"], len(sites))
    return case | {"source": sites, "fleet": fleet, "tanks": tanks}


def fit(sizes, loads, dust=1e-9):
    """Whether the loads by product fit some compartments, by trying every product in each."""
    return not sizes or any(
        all(
            sum(size for size, own in zip(sizes, owners, strict=True) if own == kind) >= loads[kind] - dust
            for kind in loads
        )
        for owners in product(list(loads) or [None], repeat=len(sizes))
    )


def second_opinion(case, routes):
    """The cost and fill rate of a replay of a `random_case`. It fails where a rule is broken."""
    tanks = case["tanks"].set_index(["site", "product"]).to_dict("index")
    stock = {key: tank["stock"] for key, tank in tanks.items()}
    dust = 1e-8 * max(tank["capacity"] for tank in tanks.values())
    cost = wanted = lost = 0
    later = case["history"][case["history"]["date"] >= str(START.date())]
    for period, (day, sales) in enumerate(later.groupby("date"), 1):
        for key, tank in tanks.items():
            if key[0] in ("Depot", "Yard"):
                stock[key] = min(stock[key] + tank["mean"], tank["capacity"])
        today = [each for each in routes if each["period"] == period]
        cost += _driving(case, today, pd.Timestamp(day).day_name()[:3], dust)
        for depot, stop in ((each.get("depot", "Depot"), stop) for each in today for stop in each["stops"]):
            stock[stop["site"], stop["product"]] += -stop["quantity"] if case["collection"] else stop["quantity"]
            if (depot, stop["product"]) in stock:
                stock[depot, stop["product"]] -= stop["quantity"]
        assert all(-dust <= stock[key] <= tank["capacity"] + dust for key, tank in tanks.items())
        for site, kind, quantity in sales[["site", "product", "quantity"]].to_numpy():
            key = site, kind
            met = min(quantity, tanks[key]["capacity"] - stock[key] if case["collection"] else stock[key])
            stock[key] += met if case["collection"] else -met
            wanted, lost = wanted + quantity, lost + quantity - met
            cost += tanks[key]["shortage_cost"] * (quantity - met)
        cost += sum(tank["holding_cost"] * stock[key] for key, tank in tanks.items())
    return cost, 1 - lost / wanted


def _driving(case, routes, weekday, dust):
    by_vehicle = defaultdict(list)
    for each in routes:
        by_vehicle[each["type"], each.get("depot", "Depot"), each["vehicle"]].append(each)
    assert len({number for *_, number in by_vehicle}) == len(by_vehicle)
    usual = {"depot": "Depot", "start": 0, "end": 1440, "distance_cost": case["distance_cost"], "time_cost": 0}
    fleet = {(row["name"], row["depot"]): row for row in (usual | row for row in case["fleet"].to_dict("records"))}
    assert all(used <= fleet[key]["count"] for key, used in Counter(key[:2] for key in by_vehicle).items())
    return sum(_one_vehicle(case, fleet[key[:2]], own, weekday, dust) for key, own in by_vehicle.items())


def _one_vehicle(case, vehicle, routes, weekday, dust):
    sites, depot, cost = case["source"].set_index("name").fillna({"closed_days": ""}), vehicle["depot"], 0
    assert len(routes) <= case["max_routes"] and weekday not in sites["closed_days"][depot]
    time, first = max(sites["open"][depot], vehicle["start"]), math.inf
    for each in routes:
        visits, loads = [], Counter()
        for stop in each["stops"]:
            if not visits or visits[-1][0] != stop["site"]:
                visits.append([stop["site"], stop["arrival"], 0])
            visits[-1][2] += stop["quantity"]
            loads[stop["product"]] += stop["quantity"]
        assert loads.total() <= vehicle["capacity"] + dust
        assert fit(list(map(float, vehicle.get("compartments", "").split())), loads, dust)
        here = depot
        for name, arrival, quantity in visits:
            site = sites.loc[name]
            assert weekday not in site["closed_days"].replace("Mon-Wed", "Mon Tue Wed")
            assert vehicle["name"] in (site.get("allowed") or vehicle["name"])
            assert quantity == 0 or quantity >= site["minimum_drop"] - dust
            assert max(time + case["times"][name][here], site["open"]) - 1e-6 <= arrival <= site["close"] + 1e-6
            first = min(first, arrival - case["times"][name][here])
            cost += vehicle["distance_cost"] * case["distances"][name][here] + case["stop_cost"]
            here, time = name, arrival + site["service_time"]
        cost += vehicle["distance_cost"] * case["distances"][depot][here]
        back = time + case["times"][depot][here]
        assert back <= min(sites["close"][depot], vehicle["end"], first + vehicle["shift"]) + 1e-6
        time = back + case["reload_time"]
    return cost + vehicle["fixed_cost"] + vehicle["time_cost"] * (back - first)
