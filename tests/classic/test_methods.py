import math
from functools import cache
from itertools import pairwise, permutations, product

import numpy as np
import pandas as pd
import pytest

import irplab
from irplab.algorithms.alns import Iterations, hill_climbing, search
from irplab.models.classic.limits import simple_bound
from irplab.models.classic.methods.alns import search as alns
from irplab.models.classic.methods.alns.draft import finish
from irplab.models.classic.methods.alns.tours import Instance
from irplab.models.classic.plan import as_plan


@cache
def tiny(seed):
    """Three customers with small whole numbers, and every rule drawn at random. About a third have no plan."""
    rng = np.random.default_rng(seed)
    periods, capacity = rng.integers(2, 5), rng.integers(3, 6, 3)
    sites = pd.DataFrame({"name": list("DABC"), "capacity": [None, *capacity], "holding_cost": rng.uniform(0, 4, 4)})
    sites = sites.assign(stock=[rng.integers(2, 10), *rng.integers(0, capacity + 1)], minimum=rng.random(4) // 0.8)
    demand = [
        (site, t + 1, rng.integers(*((2, 6) if site == "D" else (0, 3)))) for site in "DABC" for t in range(periods)
    ]
    return irplab.load(
        "classic",
        sites,
        distances=rng.integers(1, 15, (4, 4)),  # asymmetric, and a detour can be a short cut
        demand=pd.DataFrame(demand, columns=["site", "period", "mean"]),
        vehicles=rng.integers(1, 3),
        vehicle_capacity=rng.integers(2, 7),
        policy=["maximum-level", "order-up-to"][seed % 2],
        charge_opening_stock=rng.random() < 0.5,
        ship_same_period=rng.random() < 0.5,
    )


@cache
def brute_force(seed):
    """Every whole delivery from every stock. With whole data, fractions gain nothing."""
    p = tiny(seed)

    @cache
    def driving(deliveries):
        """None is no visit, and 0 a visit without a delivery."""
        visited, best = [i for i, q in enumerate(deliveries, 1) if q is not None], math.inf
        for order in permutations(visited):
            for cut in range(len(order) + 1 if p.vehicles == 2 else 1):
                tours = order[:cut], order[cut:]
                if all(sum(deliveries[i - 1] for i in tour) <= p.vehicle_capacity for tour in tours):
                    best = min(best, sum(p.distances[leg] for tour in tours for leg in pairwise([0, *tour, 0])))
        return best

    @cache
    def cheapest(t, *stock):
        if t == p.periods:
            return 0
        free = [int(p.highest[i] - stock[i]) for i in (1, 2, 3)]
        best = math.inf
        for deliveries in product(*([None, most] if p.order_up_to else [None, *range(most + 1)] for most in free)):
            sent = [q or 0 for q in deliveries]
            closing = np.add(stock, [p.production[t] - sum(sent), *(sent - p.demand[1:, t])])
            if (closing >= p.lowest).all() and (p.ship_same_period or sum(sent) <= stock[0]):
                best = min(best, driving(deliveries) + p.holding @ closing + cheapest(t + 1, *closing))
        return best

    return cheapest(0, *p.opening) + p.charge_opening_stock * p.holding @ p.opening


@pytest.mark.parametrize("seed", range(40))
def test_alns_equals_brute_force(seed):
    result = irplab.solve(tiny(seed), iterations=3000)
    if brute_force(seed) == math.inf:
        assert result.plan is None
    else:
        assert (result.status, result.cost) == ("feasible", pytest.approx(brute_force(seed)))


@pytest.mark.parametrize("seed", range(24))
def test_mip_equals_brute_force(seed):
    options = {"warm_start": seed % 3 == 0, "valid_inequalities": seed % 5 > 0}
    result = irplab.solve(tiny(seed), "mip", solver=["cbc", "highs"][seed // 2 % 2], **options)
    if brute_force(seed) == math.inf:
        assert result.status == "infeasible"
    else:
        assert (result.status, result.cost) == ("optimal", pytest.approx(brute_force(seed)))
        assert (result.details["root_bound"] or 0) <= result.cost + 1e-6
        assert simple_bound(tiny(seed)) <= result.cost + 1e-6


@pytest.mark.parametrize("method", ["customer-managed", "every-period"])
def test_a_baseline_keeps_the_rules_or_says_that_it_cannot(method):
    results = [irplab.solve(tiny(seed), method) for seed in range(40)]
    assert sum(result.status == "feasible" for result in results) >= 10
    for seed, result in enumerate(results):
        assert result.plan is None or (result.status == "feasible" and result.cost >= brute_force(seed) - 1e-9)


def deliveries(result):
    return result.to_frame().set_index(["period", "site"])["quantity"].to_dict()


def test_the_baselines_follow_their_rules():
    problem = irplab.load("classic", "classic-3")
    ordered = {(1, "C"): 60, (2, "A"): 30, (2, "B"): 60, (3, "C"): 60}
    assert deliveries(irplab.solve(problem, "customer-managed")) == ordered
    daily = {(t, site): q for t in (1, 2, 3) for site, q in zip("ABC", (10, 20, 30), strict=True)}
    assert deliveries(irplab.solve(problem, "every-period")) == daily


def test_orders_that_do_not_fit_are_cut_or_brought_forward():
    problem = irplab.load("classic", "classic-3", vehicle_capacity=80, depot_stock=200)
    cut = deliveries(irplab.solve(problem, "customer-managed"))
    assert cut[2, "A"] + cut[2, "B"] == 80
    early = irplab.solve(problem.replace(policy="order-up-to", stock=30, vehicle_capacity=65), "customer-managed")
    assert early.status == "feasible" and "a period early" in early.warnings[0]


@pytest.mark.parametrize("seed", range(6))
def test_the_search_and_the_referee_agree_on_rough_data(seed):
    """Fractions in any unit, asymmetric distances, and a depot that is short of stock."""
    rng, unit = np.random.default_rng(seed), 1000.0 ** (seed % 3 - 1)
    sites = irplab.generate("classic", 25, seed).sites.to_frame()
    sites[["mean", "capacity", "stock"]] *= unit * math.pi
    sites["holding_cost"] /= unit
    settings = {"depot_stock": 0, "vehicle_capacity": sites["mean"][0] / 2.2, "vehicles": 3, "periods": 5}
    policy = ["maximum-level", "order-up-to"][seed % 2]
    problem = irplab.load("classic", sites, distances=rng.uniform(1, 300, (26, 26)), policy=policy, **settings)
    start = alns.first_draft(Instance.of(problem), seed)
    parts = alns.destroy_operators(), alns.repair_operators(), finish
    best = search(start, *parts, accept=hill_climbing, stop=Iterations(1500)).best
    result = irplab.evaluate(problem, as_plan(problem, best.routes()))
    assert (result.status, result.cost) == ("feasible", pytest.approx(best.cost))


def test_a_seed_and_an_iteration_count_repeat_exactly():
    problem = irplab.generate("classic", 30, periods=6, vehicles=3, vehicle_capacity=800)
    first, other, again = (irplab.solve(problem, iterations=300, seed=seed) for seed in (1, 2, 1))
    assert (first.plan, first.details) == (again.plan, again.details)
    assert first.details["iterations"] == 300 and first.details != other.details


@pytest.mark.parametrize("method", ["alns", "mip", "customer-managed"])
def test_a_short_time_limit_still_gives_a_plan(method):
    result = irplab.solve(irplab.generate("classic", 40), method, time_limit=0.05)
    assert result.status == "feasible"


@pytest.mark.parametrize(
    ("changes", "words", "remedy"),
    [
        ({"capacity": 25}, "Raise capacity to 30", {"capacity": 30}),
        ({"vehicle_capacity": 25, "vehicles": 3}, "Raise vehicle_capacity to 30", {"vehicle_capacity": 30}),
        ({"vehicle_capacity": 55, "vehicles": 3, "policy": "order-up-to"}, "to 60", {"vehicle_capacity": 60}),
        ({"depot_stock": 5, "ship_same_period": False}, "Raise its stock by 25", {"depot_stock": 30}),
        ({"vehicle_capacity": 45}, "Raise vehicles to at least 2, or vehicle_capacity to 50", {"vehicle_capacity": 50}),
    ],
)
def test_an_obstacle_names_a_remedy_that_works(changes, words, remedy):
    problem = irplab.load("classic", "classic-3", **changes)
    result = irplab.solve(problem)
    assert result.status == "infeasible" and words in result.warnings[0]
    assert irplab.solve(problem.replace(**remedy), "mip").status == "optimal"


@pytest.mark.parametrize("method", ["alns", "mip", "customer-managed", "every-period"])
@pytest.mark.parametrize("changes", [{"mean": 0}, {"x": 0, "y": 0}, {"holding_cost": 0}], ids=str)
def test_degenerate_problems_are_solved(method, changes):
    sites = irplab.load("classic", "classic-3").sites.to_frame().assign(**changes)
    for problem in (irplab.load("classic", sites), irplab.load("classic", sites.head(2), periods=1)):
        assert irplab.solve(problem, method, time_limit=1).status in ("optimal", "feasible")


def test_an_operator_that_names_no_customer_is_refused():
    draft = alns.first_draft(Instance.of(irplab.load("classic", "classic-3")))
    assert alns.removing(lambda _: [3, 1, 3])(draft).tolist() == [1, 3]
    assert {site for route in draft.routes() for site in route.tour} == {2}
    with pytest.raises(irplab.InputError, match="site numbers from 1 to 3"):
        alns.removing(lambda _: [4])(draft)


def test_a_problem_past_a_size_limit_is_refused():
    with pytest.raises(irplab.InputError, match="Use the method alns"):
        irplab.solve(irplab.generate("classic", 200), "mip")
    with pytest.raises(irplab.InputError, match="fewer periods"):
        irplab.solve(irplab.generate("classic", 200, periods=300))
