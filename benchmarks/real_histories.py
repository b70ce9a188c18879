"""Problems of the daily model on three real histories: a bakery, cash machines, and Moscow's payment terminals.

The sales are real. Moscow's positions and most of its costs come with its data; all else is made up. These networks,
costs and periods were fixed before any method was tuned on them.
"""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import irplab

# The first day of each replay of eight weeks. Moscow has 13 weeks in all, so it is tuned on four.
TUNED_ON = {
    "bakery": ("2017-03-06", "2017-07-03", "2017-11-06"),
    "cash": ("1996-07-01", "1996-11-04", "1997-03-03"),
    "moscow": ("2022-09-08",),
}
REPORTED_ON = {
    "bakery": ("2018-03-05", "2018-07-02", "2018-11-05"),
    "cash": ("1997-07-07", "1997-11-03", "1998-03-02"),
    "moscow": ("2022-10-06",),
}
COUNTRIES = {"bakery": "DE-BY", "cash": "GB-ENG"}  # Moscow's history is too short to learn holidays from
EXPENSIVE = {"bakery": 400, "cash": 500, "moscow": 20_000}  # the cost of a vehicle's day, where it is not free
OPENING_BALANCE = "остаток на 31.08.2022 (входящий)"


def real_problem(
    folder: Path, name: str, start: str, expensive: bool, service_level: float, holidays: bool = True
) -> irplab.Problem:
    """A replay from `start`, with as many vehicles as are needed. `folder` holds the histories."""
    problem = _moscow(folder, start) if name == "moscow" else _made_up(folder, name, start)
    problem = problem.replace(country=COUNTRIES[name]) if holidays and name in COUNTRIES else problem
    periods = 28 if start in TUNED_ON["moscow"] else 56
    return problem.replace(fixed_cost=EXPENSIVE[name] * expensive, service_level=service_level, periods=periods)


@cache
def _made_up(folder: Path, name: str, start: str) -> irplab.Problem:
    """The sites lie at random around the depot. A tank holds some days of the mean demand before the replay."""
    sales = pd.read_csv(folder / {"bakery": "bakery.csv", "cash": "nn5.csv"}[name], index_col="date", parse_dates=True)
    recent, rng = sales[sales.index < start].tail(91), np.random.default_rng(0)
    reach, days_held = {"bakery": (25, (4, 7)), "cash": (30, (7, 14))}[name]
    count = len(sales.columns)
    sites = pd.DataFrame(rng.uniform(-reach, reach, (count, 2)).round(1), columns=["x", "y"]).assign(name=sales.columns)
    sites["capacity"] = np.ceil(recent.mean().to_numpy() * rng.uniform(*days_held, count))
    sites["stock"] = np.floor(sites["capacity"] * rng.uniform(0.1, 0.9, count))
    sites["closed_days"] = np.where(recent[recent.index.day_of_week == 6].sum() == 0, "Sun", "")
    settings = {"depot": "0,0", "shift": "08:00", "reload_time": 20, "speed": 0.7, "history_kind": "sales"}
    if name == "bakery":
        settings |= {"vehicle_capacity": 6000, "service_time": 10, "distance_cost": 0.9, "holding_cost": 0.003}
    else:
        settings |= {"vehicle_capacity": 2000, "service_time": 15, "stop_cost": 10, "holding_cost": 0.05}
        settings |= {"closed_days": "Sun"}
    return irplab.load("daily", sites, history=sales.reset_index(), replay_from=start, outliers="keep", **settings)


@cache
def _moscow(folder: Path, start: str) -> irplab.Problem:
    """Only the cost of a kilometre is made up. The balances of 31 August stand in for those of the first morning."""
    sheets = pd.read_excel(folder / "moscow-terminals.xlsx", sheet_name=None, engine="calamine")
    takings = sheets["Incomes"].rename(columns={"TID": "name"})
    stocks = takings.set_index("name")[OPENING_BALANCE].clip(upper=1e6).rename("stock")
    sites = sheets["TIDS"].rename(columns={"TID": "name"}).join(stocks, on="name")
    settings = {"depot": "55.75,37.62", "collection": True, "capacity": 1e6, "holding_cost": 0.02 / 365}
    settings |= {"service_time": 10, "stop_cost": 100, "shift": "12:00", "speed": 0.7, "distance_cost": 20}
    history = takings.drop(columns=OPENING_BALANCE)
    return irplab.load("daily", sites, history=history, replay_from=start, outliers="keep", **settings)
