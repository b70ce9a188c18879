"""How reading grows with a file, and how soon a limit is met: `python benchmarks/reading.py`. Run it alone."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
from measure import BASELINE, in_fresh_process, release, table, timed, use_one_core

import irplab


def seconds_to_load(source: Path, tables: dict[str, Path]) -> float:
    irplab.load("cyclic", "emmen")  # imports are not reading
    return timed(lambda: irplab.load("cyclic", source, **tables).warnings)[1]


def write_sites(path: Path, count: int) -> Path:
    frame = irplab.generate("cyclic", count - 1).sites.to_frame().round(2)
    (frame.to_csv if path.suffix == ".csv" else frame.to_excel)(path, index=False)
    return path


def write_history(path: Path, rows: int) -> Path:
    days = pd.date_range("2024-01-01", periods=rows // 1000).strftime("%d/%m/%Y")
    index = pd.MultiIndex.from_product([days, ["Depot", *(f"C{n}" for n in range(1, 1000))]], names=["date", "site"])
    pd.Series(np.random.default_rng(0).uniform(50, 400, rows).round(1), index, name="quantity").to_csv(path)
    return path


def reading(folder: Path) -> Iterator[list[Any]]:
    kinds = {
        "sites, CSV": (1000, lambda rows: (write_sites(folder / "s.csv", rows), {})),
        "sites, xlsx": (1000, lambda rows: (write_sites(folder / "s.xlsx", rows), {})),
        "history, CSV": (
            100_000,
            lambda rows: (write_sites(folder / "s.csv", 1000), {"history": write_history(folder / "h.csv", rows)}),
        ),
    }
    for kind, (rows, write) in kinds.items():
        (small, *_), (large, _, megabytes) = (in_fresh_process(seconds_to_load, *write(n)) for n in (rows, 10 * rows))
        yield [
            kind,
            f"{rows:,}: {small:.2f}",
            f"{10 * rows:,}: {large:.2f}",
            f"{large / small:.1f}",
            f"{megabytes:.0f}",
        ]


def beside_baseline(folder: Path) -> Iterator[list[Any]]:
    case = (write_sites(folder / "s.csv", 1000), {"history": write_history(folder / "h.csv", 1_000_000)})
    seconds, _, megabytes = in_fresh_process(seconds_to_load, *case)
    with release(BASELINE):
        old_seconds, _, old_megabytes = in_fresh_process(seconds_to_load, *case)
    yield ["Seconds", f"{seconds:.2f}", f"{old_seconds:.2f}", f"{seconds / old_seconds:.2f}"]
    yield ["Peak MB", f"{megabytes:.0f}", f"{old_megabytes:.0f}", f"{megabytes / old_megabytes:.2f}"]


def refusals() -> Iterator[list[Any]]:
    cases = [
        ("classic", "alns", 20_000, {"periods": 100}),
        ("classic", "mip", 1_000, {}),
        ("consistent", "alns", 1_500, {}),
        ("continuous", "msa", 1_500, {}),
        ("cyclic", "joint", 10_000, {}),
        ("cyclic", "step-by-step", 100, {}),
        ("cyclic", "line-search", 20, {"cycle_length": 14}),
        ("dynamic", "value-iteration", 100, {}),
        ("fuel", "routes", 10_000, {}),
        ("fuel", "mip", 1_000, {}),
        ("intraday", "lookahead", 1_500, {}),
        ("swap", "improve", 3_000, {}),
    ]
    for model, method, customers, settings in cases:
        problem = irplab.generate(model, customers, **settings)
        yield [model, method, f"{customers:,}", f"{timed(refuse, problem, method)[1]:.2f}"]


def refuse(problem: irplab.Problem, method: str) -> None:
    try:
        irplab.solve(problem, method, time_limit=1)
    except irplab.InputError:
        return
    raise SystemExit(f"{method} did not refuse {problem}")


if __name__ == "__main__":
    use_one_core()
    with TemporaryDirectory() as name:
        table("reading", ["Table", "Rows: seconds", "Rows: seconds", "Ratio", "Peak MB"], reading(Path(name)))
        table("a history of a million rows", ["", "Now", BASELINE, "Ratio"], beside_baseline(Path(name)))
    table("refusals", ["Model", "Method", "Customers", "Seconds"], refusals())
