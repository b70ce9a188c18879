import numpy as np
import pytest

import irplab
from irplab.core.run import Run
from irplab.models.consistent.methods.alns import stocks, timing, tours
from irplab.models.consistent.methods.alns.search import first_draft
from irplab.models.consistent.methods.alns.short_fleet import search
from irplab.models.consistent.methods.alns.short_fleet.anneal import anneal
from irplab.models.consistent.methods.alns.tours import SearchData
from irplab.models.consistent.plan import as_plan


@pytest.mark.parametrize(("group", "seed"), [(group, seed) for group in "abcd" for seed in (1, 2)])
def test_its_own_price_of_a_plan_is_the_referees(group, seed):
    problem = irplab.generate("consistent", 12, seed, group=group, vehicles=2, vehicle_capacity=250)
    case, pool = SearchData.of(problem), stocks.cumulative(problem.demand[None])
    plans = tuple(search._no_visits(case) for _ in range(3))
    lowest = anneal(case, pool[0], plans, np.geomspace(100, 5, 20), np.inf)
    draft = search._as_draft(case, plans[2])
    draft.price(pool, retime=False)
    beyond_trucks = problem.demand.sum() - case.truck * case.vehicles * problem.slots  # which its price leaves out
    result = irplab.evaluate(problem, as_plan(problem, draft.routes()))
    assert result.status == "feasible"
    assert result.cost == pytest.approx(lowest + problem.shortage_cost * beyond_trucks)
    assert timing.consistency(case, draft.stops) == pytest.approx(0, abs=1e-6)
    assert tours.transport(case, draft.stops) > 0


def test_with_a_count_it_repeats_and_beats_the_construction():
    problem = irplab.generate("consistent", 24, 1, group="d", vehicles=1)
    case, pool = SearchData.of(problem), stocks.cumulative(problem.demand[None])
    one, two = (search.regular_draft(case, pool, Run(), 500).cost for _ in range(2))
    assert one == two < first_draft(problem).cost
    assert irplab.solve(problem, iterations=500, time_limit=100).cost <= one * (1 + 1e-9)


@pytest.mark.parametrize(("iterations", "fields"), [(100, [1]), (700, [2, 1]), (3000, [8, 4, 2, 1])])
def test_the_cheaper_half_goes_on_and_the_rounds_share_the_budget(monkeypatch, iterations, fields):
    problem = irplab.generate("consistent", 6, 1, group="d", vehicles=1, vehicle_capacity=200)
    case, pool = SearchData.of(problem), stocks.cumulative(problem.demand[None])
    cool, entered, left, moves = search._Annealer.cool, [], [], []

    def watched(annealer, entrant, *schedule):
        entered.append(entrant.cost)
        left.append((cooled := cool(annealer, entrant, *schedule)).cost)
        moves.append(annealer.moves)
        return cooled

    monkeypatch.setattr(search._Annealer, "cool", watched)
    search.regular_draft(case, pool, Run(), iterations)
    assert len(left) == sum(fields)
    assert moves[-1] == pytest.approx(100 * iterations, abs=2000)
    for field in fields[:-1]:
        assert entered[field : field + field // 2] == sorted(left[:field])[: field // 2]
        del entered[:field], left[:field]
