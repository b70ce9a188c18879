"""What the referee's two ways of judging a policy both return."""

from typing import NamedTuple

import numpy as np

from irplab.models.dynamic.referee.rules import Flows, Rules, broken


class Outcome(NamedTuple):
    """Long-run averages per period."""

    costs: dict[str, float]
    flows: Flows
    half_width: float | None = None  # if simulated
    periods: int | None = None
    replications: list[float] | None = None


class RuleBroken(Exception):
    """Some of these actions break a constraint in these states."""

    def __init__(self, stocks: np.ndarray, actions: np.ndarray) -> None:
        self.stocks, self.actions = (rows.reshape(-1, rows.shape[-1]) for rows in (stocks, actions))


def checked(rules: Rules, stocks: np.ndarray, actions: np.ndarray) -> np.ndarray:
    """Return the actions, if all keep to constraints 1 to 6."""
    if any(rows.any() for rows in broken(rules, stocks, actions).values()):
        raise RuleBroken(stocks, actions)
    return actions
