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
from irplab.study.claims.experiment import Experiment, Runs, Scale, cost_of, once, under
from irplab.study.claims.verdicts import Claim, Evidence

SOURCE = (
    'Hasturk, Schrotenboer, Roodbergen and Ursavas, "Constrained Reinforcement Learning for the Dynamic Inventory '
    'Routing Problem under Stochastic Supply and Demand"'
)
SLIPS = (
    "Algorithm 3 stops on the largest change in values, which tends to the cost. It must subtract the smallest.",
    "The lookahead (14) to (34) leaves the supplier's later stock unbounded, and lets lost sales exceed the shortfall.",
    "Constraint 41 counts one vehicle a visit, whatever its quantity.",
)
ASSUMED = (
    "How features are scaled and a random action is drawn; t*; how the two rules share short supply; PPO's penalties.",
    "The instance of section 6.2, which is not printed. All settings of REINFORCE, TD(λ) and A3C.",
)
_RECIPE = "the recipe of Appendix 9"
_RECOMBINED = {"recombined": "recombining the features, whose scaling the paper does not state"}
_SWITCHES = _RECOMBINED | {"lumped": "putting the cut-off tails of supply and demand on the end values"}
_PARTS = {"transport": "transport", "holding": "holding", "shortage": "lost sales", "sales": "sales"}
_RIVALS = ("crl", "s-S", "power-of-two")
_AVERAGE = (0, 0)  # the tables' last line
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
    _AVERAGE: (13, 22, 109),
}
_TABLE_2 = {  # the same, by rival and part of the cost
    (9, 4): ((32, -1, 4, 2), (-6, -34, 141, 131), (-27, -25, 422, 390)),
    (9, 5): ((42, 5, -4, -6), (8, -36, 154, 143), (-30, -41, 797, 733)),
    (9, 6): ((40, 14, -10, -6), (8, -27, 141, 138), (-38, -49, 1110, 1057)),
    (12, 4): ((14, -8, 18, 11), (-29, -27, 126, 102), (-27, -17, 229, 189)),
    (12, 5): ((28, -5, 14, -4), (-15, -36, 156, 114), (-30, -27, 420, 324)),
    (12, 6): ((40, 0, 1, -8), (-1, -40, 155, 125), (-31, -37, 655, 547)),
    (15, 4): ((6, -6, 39, 29), (-35, -13, 82, 71), (-16, -9, 115, 100)),
    (15, 5): ((12, -6, 13, 15), (-30, -26, 120, 112), (-27, -15, 208, 192)),
    (15, 6): ((23, -4, 12, 7), (-21, -33, 138, 121), (-30, -22, 323, 285)),
    _AVERAGE: ((26, -1, 10, 5), (-13, -30, 135, 117), (-28, -27, 475, 424)),
}
_TABLE_3 = {"1, 0.5, 3": 1.6, "2, 0.5, 3": 2.5, "1, 2, 0.5": 15.3, "1, 2, 3": 20.5, "1": 38.8, "1, 2": 41.8, "2": 89.3}
_OTHER_NETWORKS = ("reinforce", "td-lambda", "a2c")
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


def figure_2() -> Document:
    sites = pd.DataFrame({"name": list("0123"), "x": range(4), "y": 0, "mean": 4, "std": 1, "capacity": 18})
    rules = Rules.of(load("dynamic", sites, vehicle_capacity=4, vehicles=3))
    after = after_action(rules, np.array([13, 3, 4, 1]), np.array([0, 6, 0, 4]))
    return {"after": after, "missed": after_chance(rules, after, np.array([16, 4, 5, 3]))[1]}


def figure_2_rows(runs: Runs) -> Iterator[Claim]:
    rows = Evidence("the referee", "the paper's own example")
    yield rows.exact("Figure 2: the post-decision state", [3, 9, 4, 5], runs["after"])
    yield rows.exact("Figure 2: the forced sale, and the lost sales", [1, 0, 1, 0], runs["missed"])


def plain_lookahead(seed: int) -> Document:
    problem = generate("dynamic", 5, seed, vehicles=3)
    values = _learnt(problem, as_printed=True)
    policy = with_lookahead(problem, 0 * values, horizon=5, scenarios=20, seed=0)
    return {"crl": cost_of(_crl(problem, values)), "lookahead": cost_of(evaluate(problem, policy, samples=3000))}


def plain_lookahead_rows(runs: Runs) -> Iterator[Claim]:
    method = "crl as printed, and lcrl with a horizon of 5 and no value function. It prices the limits of later periods"
    rows, claim = (
        Evidence(method, f"{_RECIPE}, with 5 customers and 3 vehicles"),
        "Section 4.1: a lookahead alone, above crl",
    )
    yield rows.percent(claim, 15, runs.above("lookahead", "crl"))


def toy(seed: int) -> Document:
    def learners(problem: DynamicProblem, as_printed: bool) -> Document:
        values = _learnt(problem, as_printed=as_printed)
        return {"crl": cost_of(_crl(problem, values)), "lcrl": cost_of(_lcrl(problem, values))}

    def all_five(problem: DynamicProblem) -> Document:
        found = {method: cost_of(solve(problem, method)) for method in ("value-iteration", "s-S")}
        found["power-of-two"] = cost_of(solve(problem, "power-of-two", as_printed=True))
        return found | learners(problem, as_printed=True)

    problem = generate("dynamic", 3, seed)
    found = all_five(problem) | under("recombined", learners(problem, as_printed=False))
    return found | under("lumped", all_five(problem.replace(lump_tails=True)))


def toy_rows(runs: Runs) -> Iterator[Claim]:
    rows = Evidence("each as printed, and priced exactly", "the recipe of section 6.1")
    for what, published in {
        "learning": {"crl": 1.8, "lcrl": 2.3},
        "the rules": {"s-S": 3.9, "power-of-two": 6.9},
    }.items():
        gaps = _gaps(runs, [(name, "value-iteration") for name in published])
        yield rows.percent(f"Section 6.1: {what} above the optimum", published, gaps)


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

    def falls(as_printed: bool) -> Document:
        usual, trained = error(as_printed=as_printed), partial(error, as_printed=as_printed)
        return {
            "rate": -np.diff([trained(learning_rate=16), usual, trained(learning_rate=100)]),
            "periods": -np.diff([trained(periods=50_000), trained(periods=75_000), usual]),
        }

    return found | falls(as_printed=True) | under("recombined", falls(as_printed=False))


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
    yield rows.not_run("Figure 6: the deliveries of its own instance")
    rows = Evidence("crl as printed, against value-iteration", instances)
    for name, what, labels in [
        ("rate", "a higher learning rate", ("from 16 to 40", "from 40 to 100")),
        ("periods", "longer training", ("from 50,000 to 75,000", "from 75,000 to 100,000")),
    ]:
        claim = f"Figure 7: the learned values' error falls with {what}"
        yield rows.finding(claim, "so it does", steps(name, *labels))


def large_cases(scale: Scale) -> list[Document]:
    settings = [(9, 5)] if scale.size == "quick" else [each for each in _TABLE_1 if each != _AVERAGE]
    pairs = product(scale.seeds(3, 5, 10), settings)
    return [{"customers": customers, "vehicles": count, "seed": seed} for seed, (customers, count) in pairs]


def large(customers: int, seed: int, vehicles: int) -> Document:
    def figures(results: dict[str, Result]) -> Document:
        found = {name: cost_of(result) for name, result in results.items()}
        return found | {f"{name} {part}": result.costs[part] for name, result in results.items() for part in _PARTS}

    def learners(problem: DynamicProblem, as_printed: bool) -> Document:
        values = _learnt(problem, as_printed=as_printed)
        return figures({"lcrl": _lcrl(problem, values), "crl": _crl(problem, values)})

    def all_four(problem: DynamicProblem) -> Document:
        rules = {"s-S": solve(problem, "s-S"), "power-of-two": solve(problem, "power-of-two", as_printed=True)}
        return figures(rules) | learners(problem, as_printed=True)

    problem = generate("dynamic", customers, seed, vehicles=vehicles)
    found = all_four(problem) | under("recombined", learners(problem, as_printed=False))
    return found | under("lumped", all_four(problem.replace(lump_tails=True)))


def large_rows(runs: Runs) -> Iterator[Claim]:
    rows, steps = Evidence("all four as printed", _RECIPE), list(zip(_RIVALS, ("lcrl", *_RIVALS), strict=False))
    # Only a run of all nine settings can be set beside their average.
    everywhere = runs if len({(each["customers"], each["vehicles"]) for each in runs.records}) == 9 else Runs([])
    gaps = 100 * _gaps(everywhere, steps)
    order = {f"{expensive} above {cheap} (%)": gap for (expensive, cheap), gap in zip(steps, gaps.T, strict=True)}
    yield rows.finding("Table 1: lcrl, crl, (s, S), power-of-two, from cheap to expensive", "in that order", order)

    def setting(customers: int, vehicles: int) -> tuple[str, Runs]:
        if (customers, vehicles) == _AVERAGE:
            return "on average", everywhere
        return f"{customers} customers, {vehicles} vehicles", runs.where(customers=customers, vehicles=vehicles)

    for (number, rival), (key, figures) in product(enumerate(_RIVALS), _TABLE_1.items()):
        name, own = setting(*key)
        yield rows.percent(f"Table 1, {name}: {rival} above lcrl", figures[number], _gaps(own, [(rival, "lcrl")]))
    yield rows.not_comparable("Table 1: training time of crl", "6,797 to 23,876 s", "We solve no MIP for an action.")
    yield rows.not_run("Table 1: the other times")
    for (number, rival), (key, parts) in product(enumerate(_RIVALS), _TABLE_2.items()):
        name, own = setting(*key)
        found = _gaps(own, [(f"{rival} {part}", f"lcrl {part}") for part in _PARTS])
        published = dict(zip(_PARTS.values(), parts[number], strict=True))
        yield rows.percent(f"Table 2, {name}: each cost of {rival} above lcrl's", published, found)


def component_cases(scale: Scale) -> list[Document]:
    return [{"seed": seed, "all_of_them": scale.size != "quick"} for seed in scale.seeds(3, 6, 10)]


def components(seed: int, all_of_them: bool) -> Document:
    problem = generate("dynamic", 9, seed, vehicles=5)

    def costs(as_printed: bool) -> Document:
        values, learnt = _learnt(problem, as_printed=as_printed), partial(_learnt, problem, as_printed=as_printed)
        results = {"crl": _crl(problem, values)}
        results |= {f"horizon {horizon}": _lcrl(problem, values, horizon) for horizon in (1, 2, 3)}
        for powers in _TABLE_3 if all_of_them else ("1", "1, 2"):
            results[powers] = _crl(problem, learnt(powers=[float(power) for power in powers.split(",")]))
        if all_of_them:
            results |= {name: _crl(problem, learnt(exploration_decay=decay)) for name, decay in _DECAYS.items()}
        return {name: cost_of(result) for name, result in results.items()}

    return costs(as_printed=True) | under("recombined", costs(as_printed=False))


def component_rows(runs: Runs) -> Iterator[Claim]:
    rows = Evidence("crl and lcrl as printed", f"{_RECIPE}, with 9 customers and 5 vehicles")
    for powers, published in _TABLE_3.items():
        claim = f"Table 3, the powers {powers}: crl above that with all four"
        yield rows.percent(claim, published, _gaps(runs, [(powers, "crl")]))
    yield rows.not_run("Table 3: training times")
    claim, decays = "Section 6.5: crl with another decay of ε", {"faster": 5.3, "slower": 0.3}
    yield rows.percent(claim, decays, _gaps(runs, [(name, "crl") for name in decays]))
    claim, longer = "Section 6.5: lcrl above a horizon of 1", {"horizon 2": 5.3, "horizon 3": 8.6}
    yield rows.percent(claim, longer, _gaps(runs, [(name, "horizon 1") for name in longer]))
    yield rows.not_run("Section 6.5: times")


def deep_cases(scale: Scale) -> list[Document]:
    return [{"seed": seed, "plenty": each} for seed, each in product(scale.seeds(0, 3, 10), (False, True))]


def deep_learning(seed: int, plenty: bool) -> Document:
    problem = generate("dynamic", 8 if plenty else 9, seed, vehicles=4)
    if plenty:
        sites = problem.sites.to_frame()
        sites.loc[0, ["mean", "std", "capacity"]] *= 3
        problem = problem.replace(sites=sites, vehicles=24)
    results = {"crl": solve(problem, "crl", as_printed=True), "ppo": solve(problem, "ppo", periods=1_000_000)}
    if not plenty:
        results["projected"] = solve(problem, "ppo", periods=1_000_000, constraints="projection")
        results |= {method: solve(problem, method, periods=200_000) for method in _OTHER_NETWORKS}
    return {name: cost_of(result) for name, result in results.items()}


def deep_rows(runs: Runs) -> Iterator[Claim]:
    method, instances = (
        "crl as printed, and PPO for the paper's million periods",
        f"{_RECIPE}, with 9 customers and 4 vehicles",
    )
    scarce, plenty = runs.where(plenty=False), runs.where(plenty=True)
    costlier = {
        "with penalties (%)": 100 * scarce.above("ppo", "crl"),
        "with projection (%)": 100 * scarce.above("projected", "crl"),
    }
    yield Evidence(method, instances).finding("Appendix 8: PPO is more expensive than crl", "so it is", costlier)
    rows = Evidence("crl as printed, and the others for 200,000 periods. A2C stands in for A3C", instances)
    costlier = {f"{name} (%)": 100 * scarce.above(name, "crl") for name in _OTHER_NETWORKS}
    yield rows.finding("Appendix 8: so are REINFORCE, TD(λ) and A3C", "no figures", costlier)
    rows = Evidence(method, f"{_RECIPE}, with 8 customers, 24 vehicles and three times the supply")
    saved = (plenty["crl"] - plenty["ppo"]) / abs(plenty["crl"])
    yield rows.percent("Appendix 8: with abundant supply and vehicles, PPO under crl", 15, saved)


def _seeds(scale: Scale, *counts: int) -> list[Document]:
    return [{"seed": seed} for seed in scale.seeds(*counts)]


EXPERIMENTS = (
    Experiment(once, figure_2, figure_2_rows),
    Experiment(lambda scale: _seeds(scale, 0, 10, 10), plain_lookahead, plain_lookahead_rows),
    Experiment(lambda scale: _seeds(scale, 6, 20, 20), toy, toy_rows, switches=_SWITCHES, version=2),
    Experiment(lambda scale: _seeds(scale, 3, 20, 20), roomy_toy, roomy_toy_rows, switches=_RECOMBINED, version=2),
    Experiment(large_cases, large, large_rows, switches=_SWITCHES, version=2),
    Experiment(component_cases, components, component_rows, switches=_RECOMBINED, version=2),
    Experiment(deep_cases, deep_learning, deep_rows, version=2),
)
