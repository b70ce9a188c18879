"""What the swap model's paper claims, recomputed."""

from collections.abc import Iterator

import numpy as np

from irplab.core.inputs import Document
from irplab.models.api import solve
from irplab.models.problems import generate
from irplab.study.claims.experiment import Experiment, Runs, Scale, cost_of
from irplab.study.claims.verdicts import Claim, Evidence

SOURCE = 'Lefgoum, Afsar, Carpentier, Chancelier and De Lara, "A Production Routing Problem with Mobile Inventories"'
SLIPS = ()
ASSUMED = (
    "Our copy ends in section 4.1.2. The formulation is rebuilt from its description, and all data are made up.",
)


def cases(scale: Scale) -> list[Document]:
    size = {"stations": scale.pick(14, 35, 35), "seconds": scale.pick(4, 12, 1200)}
    return [size | {"seed": seed} for seed in scale.seeds(1, 5, 10)]


def measure(stations: int, seed: int, seconds: float) -> Document:
    problem = generate("swap", stations, seed, periods=7)
    found = {"greedy": cost_of(solve(problem, "greedy"))}
    for method in ("two-step", "mip"):
        result = solve(problem, method, time_limit=seconds, solver="highs")
        found |= {method: cost_of(result), f"{method} bound": result.bound or 0}
    return found


def rows_of(runs: Runs) -> Iterator[Claim]:
    rows = Evidence(
        f"two-step and mip as we rebuilt them, with HiGHS for {runs.said('seconds', 'some')} s",
        f"made up, with {runs.said('stations', 'many')} stations over 7 days",
    )
    saved, stuck = -runs.above("two-step", "mip"), int(np.isclose(runs["mip"], runs["greedy"]).sum())
    why = f"On {stuck} of {len(runs)} instances the MIP only returns its greedy start, so this is not its figure."
    claim = "Abstract: two-step is cheaper than the MIP, in equal time"
    yield rows.finding(claim, "so it is", {"by (%)": 100 * saved}).unless(stuck, why)
    yield rows.percent("Abstract: by how much, in the mean", 9, saved).unless(stuck, why)
    why = "A ratio of two medians depends on the spread of the paper's instances, which our copy lacks."
    median = f"{100 * (1 - np.median(runs['two-step']) / np.median(runs['mip'])):.1f}" if len(runs) else ""
    yield rows.not_comparable("Abstract: by how much, in the median (%)", 12.7, why, median, len(runs))
    none = int((runs["mip bound"] <= 0).sum())
    why = f"On {none} of {len(runs)} instances the MIP has no bound yet when its time is up."
    tighter = {"by (% of its cost)": 100 * (runs["two-step bound"] - runs["mip bound"]) / runs["two-step"]}
    yield rows.finding("Abstract: its lower bound is tighter than the MIP's", "so it is", tighter).unless(none, why)
    yield rows.not_comparable(
        "The third method, and the tables of results", "not in our copy", "The text ends before them."
    )


EXPERIMENTS = (Experiment(cases, measure, rows_of),)
