"""The shared ALNS loop, on a toy that knows nothing of routes, and the flow."""

import random
from dataclasses import dataclass, replace

import numpy as np
import pytest
from scipy.optimize import linprog

from irplab.algorithms.alns import Annealing, InTime, Iterations, Search, hill_climbing, search
from irplab.algorithms.flow import ARC, min_cost_flow, min_cost_flow_backwards
from irplab.core.run import Run


@dataclass
class Point:
    cost: float

    @property
    def feasible(self):
        return self.cost >= 0

    def copy(self):
        return replace(self)


def step(size):
    return lambda point: setattr(point, "cost", point.cost + size)


def walk(start, count, **parts):
    operators = {"down": step(-1), "up": step(1)}, {"nothing": lambda *_: None}, lambda *_: None
    return search(Point(start), *operators, **{"accept": hill_climbing, "stop": Iterations(count)} | parts)


def test_the_wheel_learns_which_operator_pays_but_drops_none():
    down, up, _ = walk(10**6, 5000).statistics()
    assert down["best"] > 7 * up["rejected"] > 0
    assert down["best"] + up["rejected"] == 5000


def test_the_best_is_feasible_while_the_current_is_not():
    state = walk(3, 200)
    assert state.best.cost == 0 > state.current.cost


def test_parts_can_be_replaced():
    class AlwaysLast:
        def pick(self, pairs, rng):
            return pairs[-1]

        def learn(self, pair, outcome):
            assert outcome == "accepted"

    state = walk(0, 0, choice=AlwaysLast(), accept=lambda _: np.inf, stop=lambda state: state.current.cost / 7)
    assert (state.iteration, state.current.cost, state.best.cost) == (7, 7, 0)


def test_annealing_accepts_a_rise_with_boltzmanns_chance():
    state = Search(Point(0), Point(0), random.Random(0), spent=0.5)
    share = np.mean([Annealing(hot=8, cold=0.5)(state) >= 3 for _ in range(20_000)])
    assert share == pytest.approx(np.exp(-3 / 2), abs=0.01)


def test_an_interrupted_run_ends_the_search():
    run = Run(interrupted=True)
    assert walk(5, 0, stop=InTime(100, run), run=run).iteration == 0


@pytest.mark.parametrize("seed", range(30))
def test_the_flow_equals_a_linear_program_from_any_start(seed):
    rng, arcs = np.random.default_rng(seed), np.zeros(30, ARC)
    arcs["tail"], arcs["head"] = rng.integers(0, 8, (2, 30))
    arcs["low"] = rng.uniform(0, 2, 30) * (rng.random(30) < 0.3)
    arcs["high"], arcs["cost"], arcs["flow"] = arcs["low"] + rng.uniform(0, 4, 30), *rng.normal(size=(2, 30))
    balance = np.eye(8)[:, arcs["head"]] - np.eye(8)[:, arcs["tail"]]
    program = linprog(arcs["cost"], A_eq=balance, b_eq=np.zeros(8), bounds=np.column_stack([arcs["low"], arcs["high"]]))
    least = program.fun if program.success else np.inf
    assert min_cost_flow(arcs.copy(), rng.normal(size=8), 1e-9, least + 1e-6) == pytest.approx(least)
    if program.success:
        assert min_cost_flow(arcs.copy(), rng.normal(size=8), 1e-9, least - 1) >= least - 1e-6
        min_cost_flow(arcs, np.zeros(8), 1e-9, np.inf)
        assert balance @ arcs["flow"] == pytest.approx(np.zeros(8), abs=1e-8)
        potential = rng.normal(size=8)
        assert min_cost_flow_backwards(arcs, potential, 1e-9) == pytest.approx(least)
        reduced = arcs["cost"] + potential[arcs["tail"]] - potential[arcs["head"]]
        assert np.minimum(reduced * arcs["low"], reduced * arcs["high"]).sum() == pytest.approx(least)  # the dual
