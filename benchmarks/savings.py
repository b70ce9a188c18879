"""How far a manager's answers can be trusted: `python benchmarks/savings.py [PART]...`. It uses all cores.

The merchants are the made-up ones of `tools/make_delivery_notes.py`, whose real daily use is known.
"""

import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
from measure import median_and_range, on_all_cores, table

import irplab
from irplab.models.scaling import scaled

sys.path.insert(0, str(Path(__file__).parents[1] / "tools"))
from make_delivery_notes import year

YEARS, SEEDS = range(1, 7), range(3)  # the dataset is the year 0
MONTHS = ("2018-11-05", "2019-01-14", "2019-03-04")
QUICK = {"options": {"iterations": 1000}, "jobs": 1, "time_limit": 600}
REAL = ("cheaper", "more expensive")


def merchant(number: int, **changes: object) -> irplab.Problem:
    sites, notes, _ = year(number)
    return irplab.load("daily", "merchant").replace(sites=sites, history=notes, history_kind="deliveries", **changes)


def bakery(first: str, rough: bool) -> irplab.Problem:
    """Real sales and made-up notes. Each store is filled on Mondays and Thursdays, and its tank is large enough."""
    problem = irplab.load("daily", "bakery")
    sales = problem.history.to_frame().fillna(0)
    visits = sales.index.to_series().where(sales.index.day_of_week.isin([0, 3])).shift(-1).bfill()
    notes = sales.groupby(visits.rename("date")).sum().melt(var_name="site", value_name="quantity", ignore_index=False)
    sites = problem.sites.to_frame().drop(columns="stock")
    sites["capacity"] = np.maximum(sites["capacity"], sites["name"].map(notes.groupby("site")["quantity"].max()))
    source = {"history": sales, "deliveries": notes.reset_index()} if rough else {"history": notes.reset_index()}
    kind = "sales" if rough else "deliveries"
    return problem.replace(sites=sites, **source, history_kind=kind, replay_from=first, periods=28)


def _saving(case: int | str, rough: bool) -> pd.Series:
    problem = bakery(case, rough) if isinstance(case, str) else merchant(case)
    if rough and isinstance(case, int):
        _, notes, use = year(case)
        problem = problem.replace(history=use, history_kind="sales", deliveries=notes, outliers="keep")
    runs = irplab.compare(problem, ["actual", "patterns", "top-up"], seeds=SEEDS, jobs=1)
    return runs.groupby("method")["cost_with_stock"].mean()


def smoothing() -> None:
    rows = []
    for name, cases in {"6 made-up merchants": YEARS, "The bakery, in 3 months": MONTHS}.items():
        notes, use = (pd.DataFrame(on_all_cores(_saving, [(case, rough) for case in cases])) for rough in (False, True))
        for method in ("patterns", "top-up"):
            savings = [median_and_range(1 - costs[method] / costs["actual"]) for costs in (notes, use)]
            extra = median_and_range(use[method].to_numpy() / notes[method].to_numpy() - 1)
            rows.append([name, f"`{method}`", *savings, extra])
    header = ["Cases", "Method", "Saving, from the notes (%)", "Saving, on the daily use (%)", "Extra cost on that (%)"]
    table("What smooth use flatters", header, rows)


def _routing(number: int) -> float:
    problem = merchant(number, fixed_cost=0, vehicle_capacity=9000)
    return irplab.solve(problem, "actual").cost / irplab.solve(problem, "actual", iterations=50_000).cost - 1


def routing() -> None:
    gaps = median_and_range(on_all_cores(_routing, [(number,) for number in YEARS]))
    table("The routes of `actual`", ["Cost above that with 50,000 iterations a day (%)"], [[gaps]])


def _tanks(number: int) -> tuple[float, ...]:
    problem = irplab.solve(merchant(number), "actual").problem
    ranked = irplab.rank_tanks(problem, 2, check=0)
    groups = {"none": ranked[:0], "first": ranked[:6], "last": ranked[-6:], "all": ranked}
    problems = {name: scaled(problem, "capacity", 2 if len(g) else 1, list(g["site"])) for name, g in groups.items()}
    cost = irplab.compare(problems, "patterns", seeds=range(6), **QUICK).groupby("problem")["cost_with_stock"].mean()
    return tuple(
        each / cost["none"] for name, g in groups.items() for each in (g["saving"].sum(), cost["none"] - cost[name])
    )


def tanks() -> None:
    found = np.array(list(on_all_cores(_tanks, [(number,) for number in YEARS])))
    names = ["The first 6 of 18", "The last 6", "All"]
    rows = [[name, *map(median_and_range, found[:, 2 * k : 2 * k + 2].T)] for k, name in enumerate(names, 1)]
    table("Tanks of twice the size", ["Sites", "Estimated saving (%)", "Replayed saving (%)"], rows)


def _alns(problem: irplab.Problem, run: irplab.Run, shift: int = 0) -> object:
    return irplab.solve(problem, "alns", iterations=30, seed=run.seed + shift).plan


def _luck(change: str, case: int) -> tuple[str, bool, bool]:
    """Return the verdict, whether the cost moved, and whether the first seed alone shows a change above 1%."""
    if change == "classic, other random numbers":
        problem, values = irplab.generate("classic", 40, case), {"method": [_alns], "shift": [0, 100]}
    elif change == "classic, driving costs 10% more":
        problem, values = irplab.generate("classic", 20, case), {"iterations": [3000], "distance_cost": [1, 1.1]}
    else:
        days = {"replay_days": 14 if "short" in change else 28} if "replay" in change else {"periods": 7}
        problem = irplab.generate("daily", 12, case, plain=True, speed=1, fixed_cost=50, vehicles=2, **days)
        values = {"iterations": [300]} | ({"vehicles": [2, 3]} if "truck" in change else {"distance_cost": [1, 1.3]})
    runs = irplab.sweep(problem, seeds=SEEDS, jobs=1, time_limit=600, **values)
    gaps = runs["difference"][len(SEEDS) :].abs()
    return runs["verdict"].iloc[-1], bool((gaps > 1e-6).any()), bool(gaps.iloc[0] > 0.01 * runs["cost"][0])


def luck() -> None:
    changes = [f"daily, {kind}, a third truck" for kind in ("replay", "short replay", "simulation")]
    changes += ["classic, other random numbers"]
    changes += ["daily, replay, driving costs 30% more", "classic, driving costs 10% more"]

    def row(change: str) -> list[object]:
        verdicts, moved, shows = zip(*on_all_cores(_luck, [(change, case) for case in range(100, 130)]), strict=True)
        return [change, sum(moved), sum(shows), sum(Counter(verdicts)[each] for each in REAL)]

    header = ["Model and change", "The cost moves", "By over 1% with the first seed", "Called real"]
    table("Of 30 generated cases, with three seeds", header, map(row, changes))


if __name__ == "__main__":
    parts = {each.__name__: each for each in (smoothing, routing, tanks, luck)}
    for name in sys.argv[1:] or parts:
        parts[name]()
