"""The daily model against its targets: `python benchmarks/daily.py FOLDER [PART]...`. Run it alone.

FOLDER holds Coelho's instances, in `standard`, and the costs of hgs_dsirp in `results.csv`.
"""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
from measure import in_fresh_process, median_and_range, table, use_one_core

import irplab
from irplab.cli import main
from irplab.forecasting.backtest import backtest

sys.path.append(str(Path(__file__).parent.parent / "tests"))
from daily_exact import SmallCase

SEEDS = (101, 102, 103)  # none was used for tuning


def solve(problem: irplab.Problem, method: str | None = None, **options: object) -> irplab.Result:
    result = irplab.solve(problem, method, progress=False, **options)
    assert result.status == "feasible", result.warnings
    return result


def coelho() -> Iterator[list[Any]]:
    folder, rows = Path(sys.argv[1]), []
    published = pd.read_csv(folder / "results.csv").set_index("instance")["hgs_dsirp"]
    for file in sorted((folder / "standard").glob("*.dat")):
        customers, periods, series = map(int, file.stem.split("-")[1:])
        result = solve(irplab.load("daily", file))
        rows.append((customers, series, result.cost / published[file.stem], result.seconds / periods))
    runs = pd.DataFrame(rows, columns=["customers", "series", "ratio", "seconds"])
    for size, own in [*runs.groupby("customers"), ("all", runs)]:
        ratios = own["ratio"][own["series"] < 3].mean(), own["ratio"][own["series"] == 3].mean(), own["ratio"].mean()
        yield [size, *(f"{each:.3f}" for each in (*ratios, own["ratio"].max())), f"{own['seconds'].max():.2f}"]
    print(f"\nOur cost above hgs_dsirp's, in percent: {median_and_range(runs['ratio'] - 1)}")


def savings() -> Iterator[list[Any]]:
    """Where lost demand has a price. `daily_real.py` has the cases with a service level."""
    cases = {f"{n} generated": [irplab.generate("daily", n, s, replay_days=56) for s in SEEDS] for n in (15, 30, 60)}
    cases["bakery"] = [irplab.load("daily", "bakery", replay_from="2019-03-04")]
    for name, problems in cases.items():
        ours, *rules = (
            np.array([solve(problem, method).details["replay"]["cost_with_stock"] for problem in problems])
            for method in ("patterns", "top-up", "reorder-point")
        )
        yield [name, *(median_and_range(1 - ours / rule) for rule in rules)]


def optimum() -> Iterator[list[Any]]:
    for customers, count in [(1, 8), (2, 8), (3, 3)]:
        cases = [SmallCase(100 + number, customers) for number in range(count)]
        gaps = [case.cost_of(solve(case.problem(), iterations=500).plan) / case.optimum() - 1 for case in cases]
        yield [customers, count, max(len(case.states) for case in cases), f"{np.mean(gaps):.2%}", f"{max(gaps):.2%}"]


def calibration() -> Iterator[list[Any]]:
    days = backtest(irplab.load("daily", "bakery").history, days=58, levels=(0.5, 0.8, 0.95, 0.99))
    for level, own in days.groupby("level"):
        parts = own, own[own["date"].dt.day_of_week >= 5]
        shares = [part["enough"][part["forecast"] == name].mean() for part in parts for name in ("ours", "normal")]
        yield [f"{level:.0%}", *(f"{share:.1%}" for share in shares)]


def from_files(folder: str) -> int:
    sys.stdout = Path(folder, "printed.txt").open("w")  # noqa: SIM115
    tables = [f"--table={name}={folder}/{name}.csv" for name in ("history", "fleet")]
    return main(["solve", "daily", f"{folder}/sites.csv", *tables, "--params", f"{folder}/params.toml"])


def write_files(folder: str, customers: int, aim: dict[str, None]) -> None:
    problem = irplab.generate("daily", customers, SEEDS[0], history_days=730, **aim)
    problem.sites.to_frame().to_csv(Path(folder, "sites.csv"), index=False)
    problem.records["fleet"].to_frame().to_csv(Path(folder, "fleet.csv"), index=False)
    problem.history.to_frame().stack().rename_axis(["date", "site"]).rename("sold").to_csv(Path(folder, "history.csv"))
    given = {name: value for name in problem.given if (value := getattr(problem, name)) is not None}
    Path(folder, "params.toml").write_text("".join(f"{name} = {value!r}\n" for name, value in given.items()))


def size() -> Iterator[list[Any]]:
    """The whole command in a fresh process, from two years of sales in a CSV file to the simulated cost."""
    subprocess.run(
        [sys.executable, "-m", "irplab", "solve", "daily", "bakery"], capture_output=True, check=True
    )  # compile
    for customers, aim in [(100, {}), (1000, {}), (1000, {"shortage_cost": None})]:
        with TemporaryDirectory() as folder:
            in_fresh_process(write_files, folder, customers, aim)
            status, seconds, megabytes = in_fresh_process(from_files, folder)
        assert status == 0
        yield [customers, "service level" if aim else "shortage cost", f"{seconds:.1f}", f"{megabytes:.0f}"]


PARTS = {
    "coelho": (coelho, ["Customers", "Series 1 and 2", "Series 3", "All", "Worst", "Most seconds a day"]),
    "savings": (savings, ["Sites", "Against top-up, %", "Against reorder-point, %"]),
    "optimum": (optimum, ["Customers", "Cases", "Most states", "Mean gap", "Worst"]),
    "calibration": (calibration, ["Promised", "Ours", "Normal", "Ours, weekends", "Normal, weekends"]),
    "size": (size, ["Sites", "Given", "Seconds", "Peak MB"]),
}

if __name__ == "__main__":
    use_one_core()
    for name in sys.argv[2:] or PARTS:
        rows, header = PARTS[name]
        table(name, header, rows())
