from itertools import combinations, permutations, product

import numpy as np
import pytest

import irplab
from irplab.models.intraday.methods.decomposition import program
from irplab.models.intraday.methods.outlook import Outlook
from irplab.models.intraday.methods.prizes.routes import Routes, anneal
from irplab.models.intraday.methods.prizes.timing import LABEL, Market, route_cost
from irplab.models.intraday.methods.prizes.worth import Worth

PARTS, LENGTH = 4, 10.0


def market(seed, sites=6):
    rng = np.random.default_rng(seed)
    places = rng.uniform(0, 6, (sites, 2))
    ways = np.linalg.norm(places - places[:, None], axis=2)
    opens, closes = np.append(0, rng.uniform(0, 15, sites - 1)), np.append(40, rng.uniform(18, 39, sites - 1))
    starts, gains = np.append(LENGTH * np.arange(PARTS), np.inf), rng.uniform(-2, 9, (1, sites, PARTS))
    return Market(ways, ways + 1, opens, closes, starts, gains, np.zeros((1, sites)), 1.0)


def by_every_choice_of_subperiods(day, route):
    least = np.inf
    for parts in product(range(PARTS), repeat=len(route)):
        here, time, cost = 0, 0.0, 0.0
        for site, part in zip(route, parts, strict=True):
            time = max(time + day.legs[here, site], day.opens[site], part * LENGTH)
            in_time = time <= day.closes[site] and time < day.starts[part + 1]
            cost, here = cost + day.cost[here, site] - day.gains[0, site, part] if in_time else np.inf, site
        if time + day.legs[here, 0] <= day.closes[0]:
            least = min(least, cost + day.cost[here, 0])
    return least


@pytest.mark.parametrize("seed", range(10))
def test_a_route_gets_its_best_times(seed):
    day, labels = market(seed), np.zeros(200, LABEL)
    for route in list(permutations(range(1, 6), 4))[::9]:
        assert route_cost(day, np.array(route), labels)[0] == pytest.approx(by_every_choice_of_subperiods(day, route))


@pytest.mark.parametrize("seed", range(5))
def test_the_search_finds_the_best_stores_and_order_for_one_truck(seed):
    day, labels, stores = market(seed), np.zeros(200, LABEL), np.arange(1, 6)
    routes = [order for size in range(6) for some in combinations(stores, size) for order in permutations(some)]
    least = min(route_cost(day, np.array(route, np.int64), labels)[0] for route in routes)
    drafts = tuple(Routes(np.zeros((1, 6), np.int64), np.zeros(1, np.int64), np.zeros(1)) for _ in range(3))
    anneal(day, stores[np.argsort(day.cost[1:, 1:])], drafts, labels, np.geomspace(2, 0.05, 500), seed)
    assert drafts[2].costs[0] == pytest.approx(least)


def test_the_gain_of_a_visit_is_that_of_the_stores_own_program():
    problem = irplab.generate("intraday", 4, 1, vehicle_capacity=10_000)
    outlook, visits, level = Outlook(problem), np.full(5, 6.0), 30
    solved = program.solve(program.customers(outlook, visits, 101))
    gains = Worth(outlook, visits, 101).offers(problem.storage * level / 100, period=2).gains[0]
    expected = solved.without_visit[:, 2, None, level] - solved.with_visit[:, 2, :, level] + 6
    assert gains[outlook.allowed[2]] == pytest.approx(np.maximum(expected, 0)[outlook.allowed[2]])


@pytest.mark.parametrize("truck", [None, 150])
def test_it_is_the_default_and_cheaper_than_the_thesiss_methods(truck):
    problem = irplab.generate("intraday", 10, 7, replications=4, vehicle_capacity=truck)
    ours = irplab.solve(problem)
    assert (ours.method, ours.status) == ("prizes", "feasible")
    assert ours.cost < 0.97 * min(irplab.solve(problem, name).cost for name in ("lookahead", "decomposition"))
