"""Real roads: `python benchmarks/roads.py MAP [PART]...`, with the map of Liechtenstein. Run it alone."""

import os
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
from measure import in_fresh_process, median_and_range, table, use_one_core

import irplab
from irplab.models.daily.tables import driven
from irplab.models.daily.timetable import working_time

SEEDS = range(101, 106)
DAYS = 28


def ask(sites: Path, out: Path, osm: str) -> None:
    irplab.roads(sites, out, osm=osm, progress=False)


def read(sites: Path, out: Path) -> None:
    irplab.load("daily", sites, distances=out, capacity=100, mean=10)


def size() -> Iterator[list[Any]]:
    """Each step in a fresh process. The sites lie around the villages of the dataset."""
    villages, rng = irplab.load("daily", "liechtenstein").sites.to_frame(), np.random.default_rng(0)
    points = villages[["lat", "lon"]].sample(501, replace=True, random_state=0) + rng.normal(0, 0.001, (501, 2))
    frame = points.assign(name=[f"S{number}" for number in range(501)])
    with TemporaryDirectory() as folder:
        os.environ["XDG_CACHE_HOME"], sites, out = folder, Path(folder, "sites.csv"), Path(folder, "roads.csv")
        for step, count, work, *more in [
            ("Preparing the map, and 2 sites", 2, ask, sys.argv[1]),
            ("500 sites", 500, ask, sys.argv[1]),
            ("One more site", 501, ask, sys.argv[1]),
            ("Loading a problem with that table", 501, read),
        ]:
            frame.head(count).to_csv(sites, index=False)
            _, seconds, megabytes = in_fresh_process(work, sites, out, *more)
            yield [step, f"{seconds:.0f}", f"{megabytes:.0f}"]


def replayed(seed: int) -> dict[str, Any]:
    """The settings for four weeks of made-up sales, after eight that are known."""
    tanks, rng = irplab.load("daily", "liechtenstein").records["tanks"].to_frame(), np.random.default_rng(seed)
    dates = pd.DataFrame({"date": pd.date_range(end="2026-03-29", periods=56 + DAYS).astype(str)})
    sales = tanks.merge(dates, how="cross")
    sales["quantity"] = rng.gamma((sales["mean"] / sales["std"]) ** 2, sales["std"] ** 2 / sales["mean"]).round()
    return {"history": sales[["date", "site", "product", "quantity"]], "replay_from": "2026-03-02"}


def straight() -> Iterator[list[Any]]:
    """Plans on straight lines, as they would turn out on the roads."""
    roads = irplab.load("daily", "liechtenstein")
    everyone = np.arange(len(roads.sites))
    crow, apart = roads.sites.direct_distance(everyone[:, None], everyone), everyone[:, None] != everyone
    print(f"\nBy road over straight, in percent: {median_and_range(roads.distances[apart] / crow[apart] - 1)}")
    detour, speed = roads.distances.sum() / crow.sum(), roads.distances.sum() / roads.times.sum()
    fleet = roads.records["fleet"].to_frame()
    for name, factor, pace in [("As they are", 1, 1), (f"detour={detour:.2f}, speed={speed:.2f}", detour, speed)]:
        rows = []
        for seed in SEEDS:
            real = roads.replace(**replayed(seed))
            lines = {"distances": factor * crow, "times": factor * crow / pace}
            planned = irplab.solve(real.replace(**lines), progress=False)
            routes = planned.details["replay"]["routes"]
            untimed = [each | {"stops": [stop | {"arrival": None} for stop in each["stops"]]} for each in routes]
            # With overtime allowed, at the usual rate.
            late = irplab.evaluate(real.replace(fleet=fleet.drop(columns="end"), shift=None), {"routes": untimed})
            minutes = [working_time(late.problem, route) for day in driven(late).values() for route in day]
            cost, best = (
                each.details["replay"]["cost_with_stock"] for each in (late, irplab.solve(real, progress=False))
            )
            km = late.details["figures"]["distance"] / planned.details["figures"]["distance"]
            rows.append(
                [
                    km - 1,
                    late.costs["time"] / planned.costs["time"] - 1,
                    np.mean(np.array(minutes) > roads.shift),
                    cost / best - 1,
                ]
            )
        yield [name, *map(median_and_range, np.transpose(rows))]


PARTS = {
    "size": (size, ["Step", "Seconds", "Peak MB"]),
    "straight": (straight, ["Straight lines", "More km, %", "More time, %", "Shifts overrun, %", "More cost, %"]),
}

if __name__ == "__main__":
    use_one_core()
    for name in sys.argv[2:] or PARTS:
        rows, header = PARTS[name]
        table(name, header, rows())
