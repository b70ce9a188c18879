"""What the dynamic model's paper claims, recomputed."""

from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any, cast

import numpy as np
import pandas as pd

from irplab.core.inputs import Document
from irplab.core.result import Result
from irplab.models.api import evaluate, solve
from irplab.models.dynamic.methods.crl import training
from irplab.models.dynamic.methods.lcrl.search import with_lookahead
from irplab.models.dynamic.methods.value_iteration.search import optimal_values
from irplab.models.dynamic.policy import Greedy, Table
from irplab.models.dynamic.problem import DynamicProblem
from irplab.models.dynamic.referee.rules import Rules, after_action, after_chance
from irplab.models.problems import generate, load
from irplab.study.claims.experiment import Experiment, Runs, Scale, cost_of, once
from irplab.study.claims.verdicts import Claim, Evidence

SOURCE = (
    'Hasturk, Schrotenboer, Roodbergen and Ursavas, "Constrained Reinforcement Learning for the Dynamic Inventory '
    'Routing Problem under Stochastic Supply and Demand"'
)
SLIPS = (
    "Algorithm 3 stops on the largest change in values, which tends to the cost. It must be the span.",
    "The lookahead (14) to (34) leaves the supplier's later stock unbounded, and lets lost sales exceed the shortfall.",
    "Constraint 41 counts one vehicle a visit, whatever its quantity.",
)
ASSUMED = (
    "How features are scaled and a random action is drawn; t*; how the two rules share short supply; PPO's penalties.",
    "The instance of section 6.2, which is not printed. All settings of REINFORCE, TD(λ) and A3C.",
)
SUMMARY = (
    "As published, looking ahead improves on learning alone, and deep learning does worse.",
    "The baseline power-of-two is far behind, as published. But that is mostly because it may send only one vehicle "
    "to a customer. [Performance](performance.md#dynamic) shows it with spare vehicles.",
    "With the features as printed, learning works for 9 customers, but often fails for 12 or 15. The simple (s, S) "
    "rule then beats it on average. With our recombined features, the methods rank as in the paper. The paper does "
    "not say how it scales its features.",
    "A longer lookahead helps here, where the paper finds that it harms. And leaving out the feature √s or s³ loses "
    "less than in Table 3. We do not know why.",
)
_RECIPE = "the recipe of Appendix 9"
_OURS = "recombining the features, whose scaling the paper does not state,"
_LUMPED = "putting the cut-off tails of supply and demand on the end values, as the text can be read,"
_PARTS = {"transport": "transport", "holding": "holding", "shortage": "lost sales", "sales": "sales"}
_RIVALS = ("crl", "s-S", "power-of-two")
_TABLE_1 = {  # by customers and vehicles, how far each rival is above lcrl
    (9, 4): (13, 28, 104),
    (9, 5): (18, 34, 192),
    (9, 6): (15, 30, 258),
    (12, 4): (7, 16, 50),
    (12, 5): (13, 22, 88),
    (12, 6): (16, 26, 146),
    (15, 4): (13, 12, 31),
    (15, 5): (6, 14, 44),
    (15, 6): (11, 18, 69),
}
_TABLE_2 = {  # by rival and part of the cost
    "9 customers, 5 vehicles": ((42, 5, -4, -6), (8, -36, 154, 143), (-30, -41, 797, 733)),
    "on average": ((26, -1, 10, 5), (-13, -30, 135, 117), (-28, -27, 475, 424)),
}
_TABLE_3 = {"1, 0.5, 3": 1.6, "2, 0.5, 3": 2.5, "1, 2, 0.5": 15.3, "1, 2, 3": 20.5, "1": 38.8, "1, 2": 41.8, "2": 89.3}
_DECAYS = {"faster": 0.999966, "slower": 0.999991}


def _learnt(problem: DynamicProblem, **options: Any) -> np.ndarray:
    """crl's values, which lcrl shares."""
    *_, (_, values) = training(problem, **options)
    return values


def _crl(problem: DynamicProblem, values: np.ndarray) -> Result:
    return evaluate(problem, Greedy(problem, values))


def _lcrl(problem: DynamicProblem, values: np.ndarray, horizon: int = 1) -> Result:
    """Solve with the lookahead.

    With the paper's 3,000 periods, the simulation's luck would be as large as the gaps that we measure.
    """
    policy = with_lookahead(problem, values, horizon, scenarios=20, seed=0)
    return evaluate(problem, policy, samples=None if policy.exact else 12_000)


def _gaps(runs: Runs, pairs: list[tuple[str, str]]) -> np.ndarray:
    """Return, by instance, how far each cost is above its base.

    Runs that differ only in the fleet share their instance.
    """
    gaps = [
        record | {name: record[name] / record[base] - 1 for name, base in pairs if name in record}
        for record in runs.records
    ]
    return Runs(gaps).averaged("customers", "seed").table(*(name for name, _ in pairs))


def _with_switches(runs: Runs, pairs: list[tuple[str, str]]) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """Return those gaps with all as printed, and with each switch."""
    switched = {_OURS: runs.where(as_printed=False), _LUMPED: runs.where(lump_tails=True)}
    printed = runs.where(as_printed=True, lump_tails=None)
    return _gaps(printed, pairs), {switch: _gaps(own, pairs) for switch, own in switched.items()}


def _and_lumped(cases: list[Document]) -> list[Document]:
    return cases + [case | {"lump_tails": True} for case in cases if case.get("as_printed", True)]


def _each_way(cases: list[Document]) -> list[Document]:
    return [case | {"as_printed": flag} for case, flag in product(cases, (True, False))]


def figure_2() -> Document:
    sites = pd.DataFrame({"name": list("0123"), "x": range(4), "y": 0, "mean": 4, "std": 1, "capacity": 18})
    rules = Rules.of(load("dynamic", sites, vehicle_capacity=4, vehicles=3))
    after = after_action(rules, np.array([13, 3, 4, 1]), np.array([0, 6, 0, 4]))
    return {"after": after, "missed": after_chance(rules, after, np.array([16, 4, 5, 3]))[1]}


def figure_2_rows(runs: Runs) -> Iterator[Claim]:
    rows = Evidence("the referee", "the paper's own example")
    yield rows.exact("Figure 2: the post-decision state", [3, 9, 4, 5], runs["after"])
    yield rows.exact("Figure 2: the forced sale, and the lost sales", [1, 0, 1, 0], runs["missed"])


def toy(seed: int, **settings: Any) -> Document:
    problem = generate("dynamic", 3, seed, **settings)
    found = {method: cost_of(solve(problem, method)) for method in ("value-iteration", "s-S")}
    for way, as_printed in {"": True, ", ours": False}.items():
        values = _learnt(problem, as_printed=as_printed)
        timetable = solve(problem, "power-of-two", as_printed=as_printed)
        results = {"crl": _crl(problem, values), "lcrl": _lcrl(problem, values), "power-of-two": timetable}
        found |= {name + way: cost_of(result) for name, result in results.items()}
    return found


def toy_rows(runs: Runs) -> Iterator[Claim]:
    def gaps(*names: str, lump_tails: bool | None = None) -> np.ndarray:
        return _gaps(runs.where(lump_tails=lump_tails), [(name, "value-iteration") for name in names])

    rows = Evidence("each as printed, and priced exactly", "the recipe of section 6.1")
    for what, published, ours in [
        ("learning", {"crl": 1.8, "lcrl": 2.3}, {_OURS: gaps("crl, ours", "lcrl, ours")}),
        ("the rules", {"s-S": 3.9, "power-of-two": 6.9}, {"sending spare vehicles": gaps("s-S", "power-of-two, ours")}),
    ]:
        switched = ours | {_LUMPED: gaps(*published, lump_tails=True)}
        yield rows.percent(f"Section 6.1: {what} above the optimum", published, gaps(*published), switched)


def roomy_toy(seed: int) -> Document:
    """Section 6.2 has a toy instance with larger storages, which it does not print."""
    small = generate("dynamic", 3, seed)
    sites = small.sites.to_frame().assign(capacity=1.5 * small.sites["capacity"])
    problem = small.replace(sites=sites)

    def optimal_actions(spread: float) -> np.ndarray:
        result = solve(problem.replace(sites=sites.assign(std=spread * sites["std"])), "value-iteration")
        return cast(Table, result.plan).table.reshape(*problem.levels + 1, -1)

    table, values = optimal_actions(1), optimal_values(problem)
    visits = (table[..., 1:] > 0).sum(axis=-1).mean(axis=(1, 2, 3))  # by the supplier's stock
    found = {
        "more visits": np.diff([third.mean() for third in np.array_split(visits, 3)]),
        "range": np.ptp(table[len(table) // 2, 0, ..., 1]),
        "changed": (optimal_actions(0.5) != optimal_actions(1.5)).any(axis=-1).mean(),
    }
    closest = [values.mean(axis=tuple(set(range(4)) - {site})) for site in range(4)]  # of all sums over the sites

    def error(**options: Any) -> float:
        pairs = zip(_learnt(problem, **options), closest, strict=True)
        return float(np.mean([np.std(row[: len(best)] - best) for row, best in pairs]))

    for way, as_printed in {"": True, ", ours": False}.items():
        usual, trained = error(as_printed=as_printed), partial(error, as_printed=as_printed)
        found["rate" + way] = -np.diff([trained(learning_rate=16), usual, trained(learning_rate=100)])
        found["periods" + way] = -np.diff([trained(periods=50_000), trained(periods=75_000), usual])
    return found


def roomy_toy_rows(runs: Runs) -> Iterator[Claim]:
    def steps(name: str, *labels: str) -> dict[str, np.ndarray]:
        return dict(zip(labels, runs[name].reshape(-1, 2).T, strict=True))

    instances = "the recipe of section 6.1, with storages half as large again"
    rows = Evidence("value-iteration", instances)
    more = steps("more visits", "from low to middle", "from middle to high")
    yield rows.finding("Figure 3: more stock at the supplier brings more deliveries", "so it does", more)
    claim = "Figures 4 and 5: a delivery depends on the others' stocks"
    yield rows.finding(claim, "so it does", {"its range, in units": runs["range"]})
    claim = "Figure 6: uncertainty alone changes the policy"
    yield rows.finding(claim, "so it does", {"in so many of the states (%)": 100 * runs["changed"]})
    rows = Evidence("crl as printed, against value-iteration", instances)
    for name, what, labels in [
        ("rate", "a higher learning rate", ("from 16 to 40", "from 40 to 100")),
        ("periods", "longer training", ("from 50,000 to 75,000", "from 75,000 to 100,000")),
    ]:
        claim = f"Figure 7: the learned values' error falls with {what}"
        yield rows.finding(claim, "so it does", steps(name, *labels), {_OURS: runs[f"{name}, ours"]})


def large_cases(scale: Scale) -> list[Document]:
    settings = scale.pick([(9, 5)], list(_TABLE_1), list(_TABLE_1))
    pairs = product(scale.seeds(4, 4, 10), settings)
    cases = [{"customers": customers, "vehicles": count, "seed": seed} for seed, (customers, count) in pairs]
    return _and_lumped(_each_way(cases))


def large(customers: int, seed: int, as_printed: bool, **settings: Any) -> Document:
    problem = generate("dynamic", customers, seed, **settings)
    values = _learnt(problem, as_printed=as_printed)
    results = {"lcrl": _lcrl(problem, values), "crl": _crl(problem, values), "s-S": solve(problem, "s-S")}
    results["power-of-two"] = solve(problem, "power-of-two", as_printed=True)
    found = {name: cost_of(result) for name, result in results.items()}
    return found | {f"{name} {part}": result.costs[part] for name, result in results.items() for part in _PARTS}


def large_rows(runs: Runs) -> Iterator[Claim]:
    rows, steps = Evidence("all four as printed", _RECIPE), list(zip(_RIVALS, ("lcrl", *_RIVALS), strict=False))
    gaps, switched = _with_switches(runs, steps)
    order = {f"{expensive} above {cheap} (%)": 100 * gap for (expensive, cheap), gap in zip(steps, gaps.T, strict=True)}
    claim, switched = (
        "Table 1: lcrl, crl, (s, S), power-of-two, from cheap to expensive",
        {_OURS: 100 * switched[_OURS]},
    )
    yield rows.finding(claim, "in that order", order, switched)
    # Only a run of all nine settings can be set beside their average.
    everywhere = runs if len({(each["customers"], each["vehicles"]) for each in runs.records}) == 9 else Runs([])
    for number, rival in enumerate(_RIVALS):
        for (customers, vehicles), figures in _TABLE_1.items():
            claim = f"Table 1, {customers} customers, {vehicles} vehicles: {rival} above lcrl"
            own = runs.where(customers=customers, vehicles=vehicles)
            yield rows.percent(claim, figures[number], *_with_switches(own, [(rival, "lcrl")]))
        claim = f"Table 1, on average: {rival} above lcrl"
        yield rows.percent(claim, (13, 22, 109)[number], *_with_switches(everywhere, [(rival, "lcrl")]))
    for (setting, parts), (number, rival) in product(_TABLE_2.items(), enumerate(_RIVALS)):
        own = everywhere if setting == "on average" else runs.where(customers=9, vehicles=5)
        found = _with_switches(own, [(f"{rival} {part}", f"lcrl {part}") for part in _PARTS])
        published = dict(zip(_PARTS.values(), parts[number], strict=True))
        yield rows.percent(f"Table 2, {setting}, {rival}: each cost above lcrl's", published, *found)
    yield rows.not_comparable("Table 1: training time of crl", "6,797 to 23,876 s", "We solve no MIP for an action.")


def component_cases(scale: Scale) -> list[Document]:
    return _each_way([{"seed": seed, "all_of_them": scale.size != "quick"} for seed in scale.seeds(3, 5, 10)])


def components(seed: int, as_printed: bool, all_of_them: bool) -> Document:
    problem = generate("dynamic", 9, seed, vehicles=5)
    values, learnt = _learnt(problem, as_printed=as_printed), partial(_learnt, problem, as_printed=as_printed)
    results = {"crl": _crl(problem, values), "no values": _lcrl(problem, 0 * values)}
    results |= {f"horizon {horizon}": _lcrl(problem, values, horizon) for horizon in (1, 2, 3)}
    for powers in _TABLE_3 if all_of_them else ("1", "1, 2"):
        results[powers] = _crl(problem, learnt(powers=[float(power) for power in powers.split(",")]))
    if all_of_them:
        results |= {name: _crl(problem, learnt(exploration_decay=decay)) for name, decay in _DECAYS.items()}
    return {name: cost_of(result) for name, result in results.items()}


def component_rows(runs: Runs) -> Iterator[Claim]:
    rows = Evidence("crl and lcrl as printed", f"{_RECIPE}, with 9 customers and 5 vehicles")
    for powers, published in _TABLE_3.items():
        claim = f"Table 3, the powers {powers}: crl above that with all four"
        yield rows.percent(claim, published, *_with_switches(runs, [(powers, "crl")]))
    claim, decays = "Section 6.5: crl with another decay of ε", {"faster": 5.3, "slower": 0.3}
    yield rows.percent(claim, decays, *_with_switches(runs, [(name, "crl") for name in decays]))
    claim, longer = "Section 6.5: lcrl above a horizon of 1", {"horizon 2": 5.3, "horizon 3": 8.6}
    note = "The paper's time limit is not the cause: its decisions took 18 to 21 s of 120."
    yield rows.percent(claim, longer, *_with_switches(runs, [(name, "horizon 1") for name in longer]), note=note)
    worse = {"by (%)": 100 * runs.where(as_printed=True).above("no values", "horizon 1")}
    yield rows.finding("Section 6.5: lcrl is worse without the value function", "much worse", worse)


def deep_cases(scale: Scale) -> list[Document]:
    periods, supplies = scale.pick(0, 200_000, 1_000_000), (False, True) if scale.size == "full" else (False,)
    return [
        {"seed": seed, "periods": periods, "plenty": each} for seed, each in product(scale.seeds(0, 3, 10), supplies)
    ]


def deep_learning(seed: int, periods: int, plenty: bool) -> Document:
    problem = generate("dynamic", 8 if plenty else 9, seed, vehicles=4)
    if plenty:
        sites = problem.sites.to_frame()
        sites.loc[0, ["mean", "std", "capacity"]] *= 3
        problem = problem.replace(sites=sites, vehicles=24)
    found = {"crl": cost_of(solve(problem, "crl", as_printed=True))}
    found["projected"] = cost_of(solve(problem, "ppo", periods=periods, constraints="projection"))
    return found | {m: cost_of(solve(problem, m, periods=periods)) for m in ("ppo", "reinforce", "td-lambda", "a2c")}


def deep_rows(runs: Runs) -> Iterator[Claim]:
    method = f"crl as printed. The networks train for {runs.said('periods', 'some')} periods; the paper's, 1,000,000"
    rows, scarce = Evidence(method, f"{_RECIPE}, with 9 customers and 4 vehicles"), runs.where(plenty=False)
    costlier = {
        "with penalties (%)": 100 * scarce.above("ppo", "crl"),
        "with projection (%)": 100 * scarce.above("projected", "crl"),
    }
    yield rows.finding("Appendix 8: PPO is more expensive than crl", "so it is", costlier)
    costlier = {f"{name} (%)": 100 * scarce.above(name, "crl") for name in ("reinforce", "td-lambda", "a2c")}
    yield rows.finding(
        "Appendix 8: so are REINFORCE, TD(λ) and A3C", "no figures", costlier, note="A2C stands in for A3C."
    )
    rows = Evidence(method, f"{_RECIPE}, with 8 customers, 24 vehicles and three times the supply")
    plenty = runs.where(plenty=True)
    saved = (plenty["crl"] - plenty["ppo"]) / abs(plenty["crl"])
    yield rows.percent("Appendix 8: with abundant supply and vehicles, PPO under crl", 15, saved)


def _seeds(scale: Scale, *counts: int) -> list[Document]:
    return [{"seed": seed} for seed in scale.seeds(*counts)]


EXPERIMENTS = (
    Experiment(once, figure_2, figure_2_rows),
    Experiment(lambda scale: _and_lumped(_seeds(scale, 6, 20, 20)), toy, toy_rows),
    Experiment(lambda scale: _seeds(scale, 3, 8, 20), roomy_toy, roomy_toy_rows),
    Experiment(large_cases, large, large_rows),
    Experiment(component_cases, components, component_rows),
    Experiment(deep_cases, deep_learning, deep_rows),
)
