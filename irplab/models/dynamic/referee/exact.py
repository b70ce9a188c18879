"""A policy's exact cost where the states are few: follow the chance of every state until it settles."""

import numpy as np

from irplab.models.dynamic.policy import Choice
from irplab.models.dynamic.problem import DynamicProblem
from irplab.models.dynamic.referee.outcome import Outcome, checked
from irplab.models.dynamic.referee.rules import (
    Flows,
    Rules,
    after_action,
    costs,
    expectations,
    expected_flows,
    site_chain,
)

_SETTLED = 1e-11  # the chance that still moves in a cycle
_MOST_WORK = 10**9  # states times periods


def exact_outcome(problem: DynamicProblem, phases: list[list[Choice]]) -> Outcome | None:
    """Return the exact long-run outcome, from half-full storages. None if the chances do not settle in time."""
    rules, shape = Rules.of(problem), tuple(problem.levels + 1)
    states = np.indices(shape).reshape(len(shape), -1).T
    actions = [[checked(rules, states, choose(states)) for choose in phase] for phase in phases]
    targets = [[np.ravel_multi_index(tuple(after_action(rules, states, a).T), shape) for a in each] for each in actions]
    moves = [site_chain(problem, rules, site)[0] for site in range(len(shape))]

    def one_period(chance: np.ndarray, ways: list[np.ndarray]) -> np.ndarray:
        chance = np.mean([np.bincount(target, chance, len(states)) for target in ways], axis=0)
        for site_moves in moves:  # each product also turns the next site's axis to the front
            chance = chance.reshape(len(site_moves), -1).T @ site_moves
        return chance.ravel()

    chance = np.zeros(len(states))
    chance[np.ravel_multi_index(problem.levels // 2, shape)] = 1
    for _ in range(_MOST_WORK // (max(len(states), 20_000) * sum(map(len, targets)))):
        by_phase = [chance]
        for ways in targets:
            by_phase.append(one_period(by_phase[-1], ways))
        if abs(by_phase[-1] - chance).sum() < _SETTLED:
            break
        chance = 0.2 * chance + 0.8 * by_phase[-1]  # lingering has the same limit, and cannot go round in circles
    else:
        return None

    expected = expectations(problem, rules)
    by_period = [
        np.mean([chance @ np.array(expected_flows(rules, expected, states, a)) for a in each], axis=0)
        for chance, each in zip(by_phase, actions, strict=False)
    ]
    flows = Flows(*np.mean(by_period, axis=0))
    return Outcome({part: float(cost) for part, cost in costs(rules, flows).items()}, flows)
