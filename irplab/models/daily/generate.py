"""Random problems with what makes real ones hard: weekdays, skew, closed days, a mixed fleet and shifts."""

from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from irplab.core.errors import InputError
from irplab.core.inputs import Document, Parameter

OPTIONS = (
    Parameter("history_days", 140, "days of sales that are known", "integer", low=7, high=3650),
    Parameter("replay_days", 0, "further days of sales, to be played out", "integer", high=3650),
    Parameter("plain", False, "whether to leave out closed days, windows, shifts and the mixed fleet", "flag"),
    Parameter("depots", 1, "how many. They share the vehicles, and each has enough", "integer", low=1, high=20),
    Parameter("products", 1, "at each shop. With several, the vehicles have compartments", "integer", low=1, high=8),
    Parameter("vans_only", 0.0, "the share of the shops that allow no truck", high=1),
    Parameter("own_rates", False, "whether each type has its own hours, distance_cost and time_cost", "flag"),
    Parameter("labels", False, "whether the shops have a label and an address", "flag"),
)
TODAY = date(2026, 3, 2)  # a Monday
WEEK = np.array([0.85, 0.8, 0.9, 1.0, 1.3, 1.45, 0.7])


def random_problem(
    customers: int,
    seed: int,
    depots: int,
    products: int,
    vans_only: float,
    own_rates: bool,
    labels: bool,
    **basics: Any,
) -> tuple[pd.DataFrame, Document]:
    """Return the sites and the settings. The further rules of the fleet change nothing else of a seed's problem."""
    sites, settings = _shops(customers, seed, **basics)
    rng = np.random.default_rng([seed, 1])
    if basics["plain"] and (products > 1 or vans_only or own_rates):
        raise InputError("plain leaves the fleet out, which products, vans_only and own_rates need. Choose either.")
    if own_rates:
        hours = {"start": [420, 360], "end": [1080, 960]}
        settings["fleet"] = settings["fleet"].assign(**hours, distance_cost=[0.6, 1.2], time_cost=[0.3, 0.45])
    if vans_only:
        sites["allowed"] = ["", *np.where(rng.random(customers) < vans_only, "van", "")]
    if labels:
        sites["label"] = ["", *(f"Shop {number}" for number in range(1, customers + 1))]
        sites["address"] = ["", *(f"{number} Market Street" for number in rng.permutation(customers) + 1)]
    if products > 1:
        sites, settings = _with_products(sites, settings, products, np.random.default_rng([seed, 2]))
    return _with_depots(sites, settings, depots) if depots > 1 else (sites, settings)


def _with_products(
    sites: pd.DataFrame, settings: Document, products: int, rng: np.random.Generator
) -> tuple[pd.DataFrame, Document]:
    """Share each shop's tank and sales out among the products, of which the first sells best."""
    shops, by_date, tanks, sales = sites[1:].set_index("name"), settings["history"].set_index("date"), [], []
    shares = rng.dirichlet(12 / np.arange(1, products + 1), len(shops))
    for product, share in zip((f"P{number + 1}" for number in range(products)), shares.T, strict=True):
        capacity = np.ceil(shops["capacity"] * share)
        stock = np.round(capacity * (shops["stock"] / shops["capacity"] + rng.uniform(-0.1, 0.1, len(shops))))
        tanks.append(pd.DataFrame({"site": shops.index, "product": product, "capacity": capacity, "stock": stock}))
        sold = pd.DataFrame(rng.binomial(by_date.astype(int), share), by_date.index, by_date.columns).reset_index()
        sales.append(sold.melt("date", var_name="site", value_name="quantity").assign(product=product))
    fleet = settings["fleet"].assign(compartments=["400 200", "600 400 300 200"])
    more = {
        "tanks": pd.concat(tanks, ignore_index=True),
        "history": pd.concat(sales, ignore_index=True),
        "fleet": fleet,
    }
    return sites.drop(columns=["capacity", "stock"]), settings | more


def _with_depots(sites: pd.DataFrame, settings: Document, count: int) -> tuple[pd.DataFrame, Document]:
    """Put the depots on a circle, halfway out."""
    names, angles = [f"Depot {number + 1}" for number in range(count)], 2 * np.pi * np.arange(count) / count
    depots = pd.DataFrame({"name": names, "role": "depot", "x": 20 * np.cos(angles), "y": 20 * np.sin(angles)}).round()
    if (fleet := settings.get("fleet")) is not None:
        own = fleet.assign(count=-(-fleet["count"] // count))
        settings = settings | {"fleet": pd.concat([own.assign(depot=name) for name in names], ignore_index=True)}
    return pd.concat([depots, sites[1:].assign(role="customer")], ignore_index=True), settings


def _shops(
    customers: int, seed: int, history_days: int, replay_days: int, plain: bool
) -> tuple[pd.DataFrame, Document]:
    """Shops within 40 km of a depot. Each sells 20 to 100 a day, and holds 3 to 9 days of that."""
    rng = np.random.default_rng(seed)
    names = [f"C{number}" for number in range(1, customers + 1)]
    mean = rng.uniform(20, 100, customers)
    capacity = np.round(mean * rng.uniform(3, 9, customers), -1)
    closed = rng.choice(["", "Sun", "Sat Sun"], customers, p=[0.5, 0.3, 0.2])
    mornings_only = rng.random(customers) < 0.25
    shops = pd.DataFrame(rng.integers(-40, 41, (customers, 2)), columns=["x", "y"])
    shops = shops.assign(name=names, capacity=capacity, stock=np.round(capacity * rng.uniform(0.2, 0.9, customers)))
    settings: Document = {"holding_cost": 0.02, "shortage_cost": 5, "stop_cost": 5, "vehicle_capacity": 1500}
    if not plain:
        shops = shops.assign(closed_days=closed, open=480, close=np.where(mornings_only, 720, 1020))
        count = -(-customers // 30)
        fleet = [("van", 600, count + 1, 60, 480), ("truck", 1500, count, 130, 540)]
        settings |= {"fleet": pd.DataFrame(fleet, columns=["name", "capacity", "count", "fixed_cost", "shift"])}
        settings |= {"speed": 0.8, "service_time": 15, "reload_time": 20, "closed_days": "Sun", "day_start": 420}
        del settings["vehicle_capacity"]

    dates = pd.date_range(pd.Timestamp(TODAY) - pd.Timedelta(days=history_days), periods=history_days + replay_days)
    sales = _sales(rng, mean, dates.day_of_week.to_numpy())
    for weekday, name in [] if plain else [(5, "Sat"), (6, "Sun")]:
        sales[np.outer(dates.day_of_week == weekday, [name in days for days in closed])] = 0
    history = pd.DataFrame(sales, columns=names).assign(date=dates.strftime("%Y-%m-%d"))
    settings |= {"history": history[["date", *names]], "history_kind": "sales", "outliers": "keep"}
    depot = pd.DataFrame({"name": ["Depot"], "x": 0, "y": 0})
    return pd.concat([depot, shops], ignore_index=True), settings | ({"replay_from": TODAY} if replay_days else {})


def _sales(rng: np.random.Generator, mean: np.ndarray, weekdays: np.ndarray) -> np.ndarray:
    """Return sales by day and shop: a level that drifts, the shop's own week, and gamma noise of 20% to 50%."""
    shape = (len(weekdays), len(mean))
    drift = np.zeros(shape)
    for day in range(1, len(weekdays)):
        drift[day] = 0.97 * drift[day - 1] + rng.normal(0, 0.025, len(mean))
    week = WEEK[:, None] * rng.lognormal(0, 0.1, (7, len(mean)))
    spread = rng.uniform(0.2, 0.5, len(mean))
    return np.round(mean * np.exp(drift) * week[weekdays] * rng.gamma(1 / spread**2, spread**2, shape))
