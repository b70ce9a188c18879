"""Write the dataset `merchant`: a made-up year of a diesel merchant's delivery notes.

python tools/make_delivery_notes.py

The customers' daily use is sampled, and is not written: a real merchant would not know it either. Half of them are on a
fixed round. The others call when their tank runs low, and are served on the next working day. Each visit fills up.
"""

from pathlib import Path

import numpy as np
import pandas as pd

DATASETS = Path(__file__).parent.parent / "datasets"
PLACES = "Alder Aspen Beech Birch Cedar Elder Elm Hazel Holly Larch Lime Maple Oak Pine Poplar Rowan Spruce Willow"
TRADES = ("Farm", "Haulage", "Quarry", "Coaches", "Dairy", "Sawmill")
DATES = pd.date_range("2026-01-05", "2026-12-31")
WEEK = np.array([1.2, 1.2, 1.2, 1.2, 1.2, 0.7, 0.3])


def customers(rng: np.random.Generator) -> pd.DataFrame:
    """Each uses 100 to 900 litres a day, and has a tank of a usual size that lasts one to four weeks."""
    names = [f"{place} {TRADES[number % len(TRADES)]}" for number, place in enumerate(PLACES.split())]
    rate = np.exp(rng.uniform(np.log(100), np.log(900), len(names)))
    sizes = np.array([1500, 2500, 5000, 7500, 10000, 15000])
    capacity = sizes[np.searchsorted(sizes, rate * rng.uniform(7, 20, len(names))).clip(0, len(sizes) - 1)]
    position = {"lat": 52.85 + rng.uniform(-0.3, 0.3, len(names)), "lon": 6.6 + rng.uniform(-0.45, 0.45, len(names))}
    return pd.DataFrame({"name": names, **position, "capacity": capacity, "rate": rate}).round(4)


def daily_use(rng: np.random.Generator, rate: np.ndarray) -> np.ndarray:
    """Return litres by day and customer: the week, a mild season, and gamma noise of 40%."""
    season = 1 + 0.15 * np.sin(2 * np.pi * (DATES.day_of_year.to_numpy()[:, None] / 365 + rng.random(len(rate))))
    return np.round(rate * season * WEEK[DATES.day_of_week, None] * rng.gamma(6.25, 0.16, season.shape))


def year(seed: int = 0) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """Return the sites, the delivery notes, and the use that was really met."""
    rng = np.random.default_rng(seed)
    sites = customers(rng)
    use, capacity, count = daily_use(rng, sites["rate"].to_numpy()), sites["capacity"].to_numpy(), len(sites)
    on_round, calls_at = np.arange(count) % 2 == 0, rng.uniform(0.3, 0.45, count) * capacity
    # A round comes each week or each second one, and goes by the direction from the depot.
    weeks = np.where(capacity > 20 * sites["rate"], 2, 1)
    weekday = (np.arctan2(sites["lat"] - 52.85, sites["lon"] - 6.6) / (2 * np.pi) % 1 * 5).astype(int).to_numpy()
    stock, notes = capacity * rng.uniform(0.5, 1, count) // 1, []
    for day, date in enumerate(DATES):
        is_due = on_round & (weekday == date.day_of_week) & (day // 7 % weeks == 0)
        for site in np.flatnonzero((is_due | (stock < calls_at * np.where(on_round, 0.5, 1))) & (date.day_of_week < 5)):
            notes.append((date.date().isoformat(), sites["name"][site], int(capacity[site] - stock[site])))
            stock[site] = capacity[site]
        use[day] = np.minimum(use[day], stock)
        stock -= use[day]
    depot = pd.DataFrame({"name": ["Depot"], "lat": 52.85, "lon": 6.6})
    sites = pd.concat([depot, sites.drop(columns="rate")], ignore_index=True).astype({"capacity": "Int64"})
    met = pd.DataFrame(use, DATES.rename("date"), sites["name"][1:].tolist())
    return sites, pd.DataFrame(notes, columns=["date", "site", "quantity"]), met


if __name__ == "__main__":
    for name, table in zip(("merchant.csv", "merchant.history.csv"), year(), strict=False):
        table.to_csv(DATASETS / name, index=False, lineterminator="\n")
