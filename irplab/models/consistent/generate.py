"""Instances by the recipe of section 2.4.1, on the sites of a Cordeau file or on random ones of the same kind."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from irplab.core.errors import InputError
from irplab.core.inputs import Document, Parameter
from irplab.core.records import MOST_PERIODS
from irplab.io.benchmarks.cordeau import Periodic, read_periodic
from irplab.io.reading import Reading
from irplab.io.tables.opening import open_file
from irplab.models.consistent.checks import SEARCH_LIMIT
from irplab.models.consistent.problem import MOST_VEHICLES

if TYPE_CHECKING:
    import pandas as pd

CORDEAU = Parameter("cordeau", None, "a Cordeau file to take the sites from, in place of random ones", "text")
SAMPLE = Parameter("sample", None, "whether to draw that file's customers, or take its first; auto: in group c", "flag")
PERIODS = Parameter("periods", 4, "to plan", "integer", low=1, high=MOST_PERIODS)
_GROUPS = "a: daily demand; b: that without windows; c: demand on some days; d: two subperiods, each like a day of a"
_GROUP = Parameter("group", "a", f"of Table 2.2. {_GROUPS}", "text", choices=("a", "b", "c", "d"))
OPTIONS = (_GROUP, CORDEAU, PERIODS, SAMPLE)
_STORAGE = {1.0: 2.0, 0.5: 1.5}  # in days of demand, by the share of days that have any. Otherwise 1.1
_FLEET = {"a": (1, 2, 2, 3, 6), "b": (1, 2, 2, 2, 3)}  # Table 2.2, for these numbers of customers:
_SIZES = (5, 10, 15, 20, 48)


def random_problem(
    customers: int,
    seed: int,
    group: str = "a",
    cordeau: str | None = None,
    periods: int = 4,
    sample: bool | None = None,
) -> tuple[pd.DataFrame, Document]:
    if _fleet(customers, group) > MOST_VEHICLES:
        raise InputError(f"customers is {customers:,}, but the methods take up to {SEARCH_LIMIT}. Lower customers.")
    rng = np.random.default_rng(seed)
    if cordeau is None:
        return adapt(_random_sites(customers, rng), rng, group, periods)
    found = open_file(cordeau, Reading(), lambda text, source, _: read_periodic(text, source))
    if not isinstance(found, Periodic):
        raise InputError(
            f"{Path(cordeau).name} is no Cordeau file. Its first line must have four or five whole numbers."
        )
    if customers >= len(found.sites):
        raise InputError(f"customers is {customers}, but {Path(cordeau).name} has {len(found.sites) - 1}. Lower it.")
    chosen = np.arange(1, customers + 1)
    # Such a file lists the customers with daily demand first, so its first few would make group c the same as group a.
    if group == "c" if sample is None else sample:
        chosen = 1 + np.sort(np.random.default_rng([seed, 2]).choice(len(found.sites) - 1, customers, replace=False))
    return adapt(Periodic([found.sites[site] for site in (0, *chosen)], found.days), rng, group, periods)


def _random_sites(customers: int, rng: np.random.Generator) -> Periodic:
    sites: list[Document] = [{"name": "Depot", "x": 0.0, "y": 0.0, "open": 0.0, "close": 1000.0}]
    for number in range(1, customers + 1):
        (x, y), (service, demand), opens = rng.integers(-70, 71, 2), rng.integers(1, 26, 2), rng.integers(60, 481)
        site = {"name": f"C{number}", "x": x, "y": y, "service_time": service, "demand": demand, "open": opens}
        patterns = ([15], [5, 10], [1, 2, 4, 8], [1, 2, 4, 8])[number % 4 - 1]
        sites.append(site | {"close": opens + rng.integers(90, 181), "patterns": patterns})
    return Periodic(sites, 4)


def adapt(found: Periodic, rng: np.random.Generator, group: str, periods: int) -> tuple[pd.DataFrame, Document]:
    """Add the stocks and the demand that a routing instance lacks."""
    import pandas as pd

    sites, parts, day = pd.DataFrame(found.sites), 1 + (group == "d"), found.sites[0]["close"]
    shares = rng.choice([0.25, 0.5, 0.75, 1.0], len(sites))  # drawn first, so that the groups share them
    sites["mean"], storage, rows = 10 * sites.pop("demand"), [math.nan], []
    for name, mean, patterns in zip(sites["name"][1:], sites["mean"][1:], sites["patterns"][1:], strict=True):
        pattern = int(rng.choice(patterns)) if group == "c" else 2**found.days - 1
        storage.append(mean * _STORAGE.get(pattern.bit_count() / found.days, 1.1))
        rows += [(name, p + 1, mean * (pattern >> (-1 - p) % found.days & 1)) for p in range(periods)]
    sites = sites.drop(columns="patterns").assign(mean=parts * sites["mean"], capacity=storage, stock=shares * storage)
    settings: Document = {"periods": periods, "period_length": parts * day, "vehicles": _fleet(len(sites) - 1, group)}
    if group == "c":
        settings["demand"] = pd.DataFrame(rows, columns=["site", "period", "mean"])
    if group == "d":
        windows = zip(sites["name"], sites["open"], sites["close"], strict=True)
        halves = [(name, r + 1, opens + r * day, closes + r * day) for name, opens, closes in windows for r in range(2)]
        settings |= {"subperiods": 2, "windows": pd.DataFrame(halves, columns=["site", "subperiod", "open", "close"])}
    return sites.drop(columns=["open", "close"] if group in "bd" else []).round(9), settings


def _fleet(customers: int, group: str) -> int:
    counts = _FLEET["a" if group in "ac" else "b"]
    return math.ceil(np.interp(customers, _SIZES, counts) * max(1, customers / _SIZES[-1]))
