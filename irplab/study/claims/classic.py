"""The published values of the classic model's benchmark instances."""

import csv
from collections.abc import Iterator
from pathlib import Path

from irplab.core.inputs import Document
from irplab.models.api import solve
from irplab.models.problems import load
from irplab.study.claims.experiment import Experiment, Runs, Scale, cost_of
from irplab.study.claims.verdicts import Claim, Evidence

SOURCE = (
    'Archetti, Bertazzi, Laporte and Speranza, "A Branch-and-Cut Algorithm for a Vendor-Managed Inventory-Routing '
    'Problem", and Table 2.4 of the thesis by Alarcón Ortega'
)
SLIPS = ("The thesis's Table 2.4 swaps the columns of high and low holding cost for six periods.",)
ASSUMED = ()
_OPTIMA = "archetti2007/optima.csv"
_SETS = ("lowcost_H3", "highcost_H3", "lowcost_H6", "highcost_H6")
_FEW = ("abs3n5", "abs3n10", "abs3n15")  # of the series on which nothing was tuned


def archetti_cases(scale: Scale) -> list[Document]:
    lines = Path(str(scale.file(_OPTIMA))).read_text(encoding="utf-8").splitlines()
    return [
        {"file": file, "seconds": scale.pick(2, 2, 30), "published": float(row["order_up_to_value"])}
        | {"kind": row["set"], "name": row["instance"]}
        for row in csv.DictReader(lines)
        if (file := scale.file(f"archetti2007/{row['set']}/{row['instance']}.dat"))
        and (scale.size == "full" or row["instance"] in _FEW)
    ]


def measure(file: str, seconds: float, **labels: object) -> Document:
    return {"cost": cost_of(solve(load("classic", file), time_limit=seconds))}


def archetti_rows(runs: Runs) -> Iterator[Claim]:
    for kind in _SETS:
        own = runs.where(kind=kind)
        rows = Evidence(f"alns, {runs.said('seconds', 'some')} s", f"Archetti's own: {own.said('name', 'all')}")
        claim = f"Table 2.4, {kind}: the optima under order-up-to"
        yield rows.exact(claim, own["published"].tolist(), own["cost"], within=0.005, runs=len(own))
    why = "They are of the thesis's search, adapted to this model. We have not rebuilt that."
    claim = "Table 2.4: gaps on the instances of Archetti and others"
    yield Evidence("none", "none").not_comparable(claim, "up to 12%, or no plan", why)


EXPERIMENTS = (Experiment(archetti_cases, measure, archetti_rows, _OPTIMA),)
