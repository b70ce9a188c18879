"""The published values of the classic model's benchmark instances."""

import csv
from collections.abc import Iterator
from pathlib import Path

from irplab.models.api import solve
from irplab.models.problems import load
from irplab.study.claims.verdicts import Claim, Scale, exact, finding, listed, needs_file

SOURCE = (
    'Archetti, Bertazzi, Laporte and Speranza, "A Branch-and-Cut Algorithm for a Vendor-Managed Inventory-Routing '
    'Problem"; the 12th DIMACS challenge; and Table 2.4 of the thesis by Alarcón Ortega'
)
SLIPS = ("The thesis's Table 2.4 swaps the columns of high and low holding cost for six periods.",)
ASSUMED = ()
_FEW = ("abs3n5", "abs3n10", "abs3n15")  # of the series on which nothing was tuned
_SHORT = "The search is a heuristic, and had only seconds."


def _rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def archetti(scale: Scale) -> Iterator[Claim]:
    claim, name = "Optima under order-up-to", "archetti2007/optima.csv"
    if (path := scale.file(name)) is None:
        yield needs_file(claim, "160 values", name)
        return
    for kind in ("lowcost_H3", "highcost_H3", "lowcost_H6", "highcost_H6"):
        files = [(row, path.parent / kind / f"{row['instance']}.dat") for row in _rows(path) if row["set"] == kind]
        files = [(row, file) for row, file in files if file.exists() and (scale.full or row["instance"] in _FEW)]
        if not files:
            yield needs_file(f"{claim}, {kind}", "an optimum for each instance", f"archetti2007/{kind}")
            continue
        rows, problems = [row for row, _ in files], [load("classic", file) for _, file in files]
        ours = [solve(problem, time_limit=scale.pick(2, 30)).cost for problem in problems]
        published, which = [float(row["order_up_to_value"]) for row in rows], listed((r["instance"] for r in rows), "")
        yield exact(
            f"{claim}, {kind}: {scale.pick(which, f'{len(rows)} instances')}", published, ours, _SHORT, decimals=2
        )


def dimacs(scale: Scale) -> Iterator[Claim]:
    claim, name = "Best known DIMACS values: alns is on average within 1%", "dimacs/best_known.csv"
    if (path := scale.file(name)) is None:
        yield needs_file(claim, "a value for each instance", name)
        return
    files = {row["instance"]: float(row["best_known"]) for row in _rows(path)}
    names = [name for name in files if (path.parent / "instances" / f"{name}.dat").exists()]
    names = scale.pick([name for name in names if name.startswith("S_abs3n10_2")], names)
    if not names:
        yield needs_file(claim, "a value for each instance", "dimacs/instances")
        return
    problems = {name: load("classic", path.parent / "instances" / f"{name}.dat") for name in names}
    gaps = [(solve(p, time_limit=scale.pick(2, 30)).cost or 0) / files[name] - 1 for name, p in problems.items()]
    gap = sum(gaps) / len(gaps)
    yield finding(claim, "0%", f"{gap:+.2%} on {len(gaps)} instances", abs(gap) < 0.01, _SHORT)


EXPERIMENTS = (archetti, dimacs)
