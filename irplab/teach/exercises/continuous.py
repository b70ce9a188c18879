"""The checks of the continuous notebook's exercises."""

from collections.abc import Callable
from typing import Any

import numpy as np

from irplab.algorithms.normal import Normal
from irplab.models.api import evaluate
from irplab.models.continuous.problem import ContinuousProblem
from irplab.teach.exercises.feedback import Feedback, check, number


@check
def check_dry_chance(answer: float, problem: ContinuousProblem, arrival: float) -> Feedback:
    """Check the chance of running dry, for the first customer and period."""
    answer, share, stock = number(answer), arrival / problem.period_length, problem.opening[1]
    day = Normal(problem.demand[1, 0], problem.deviation[1, 0])
    chance = float(day.chance_above(stock / share))
    if abs(answer - chance) < 0.002:
        return Feedback(True, "On mean demand it never runs dry, and yet here is a real risk.")
    if abs(answer - day.total_over(share).chance_above(stock)) < 0.002:
        return Feedback(False, "The rate is drawn once for the whole period. So the std shrinks as the mean does.")
    side = "high" if answer > chance else "low"
    return Feedback(False, f"That is too {side}. How large must the period's demand be to empty the stock by then?")


@check
def check_arrival(answer: float, problem: ContinuousProblem) -> Feedback:
    """Check the best arrival time for one customer, who is filled at that time in every period."""

    def cost(arrival: float) -> float:
        stops = [{"site": problem.sites.names[1], "arrival": arrival}]
        plan = {"routes": [{"period": period + 1, "stops": stops} for period in range(problem.periods)]}
        result = evaluate(problem, plan, samples=1000, progress=False)
        return np.inf if result.cost is None else result.cost

    yours = cost(number(answer))
    if yours == np.inf:
        return Feedback(False, "The truck cannot be there at that time, or not be back before the period ends.")
    least, best = min((cost(time), time) for time in np.linspace(0, problem.period_length, 25).tolist())
    if yours <= 1.02 * least:
        return Feedback(True, f"It costs {yours:.1f}. Early is safe at first, and late leaves more at the end.")
    return Feedback(False, f"It costs {yours:.1f}. {'An earlier' if best < answer else 'A later'} time is cheaper.")


@check
def check_handover(policy: Callable[..., Any], problem: ContinuousProblem) -> Feedback:
    rng = np.random.default_rng(0)
    for _ in range(200):
        room, on_board = (round(rng.random() * top) for top in (problem.storage.max(), problem.vehicle_capacity))
        reserved = rng.integers(0, 1 + on_board // 3, rng.integers(4)).tolist()
        given, case = number(policy(room, on_board, list(reserved))), f"For ({room}, {on_board}, {reserved})"
        if given > room:
            return Feedback(False, f"{case} it gives {given:g}, which does not fit.")
        if on_board - given < sum(reserved):
            return Feedback(False, f"{case} it gives {given:g}, and leaves too little for the later stops.")
        if given < room and on_board - given > sum(reserved):
            return Feedback(False, f"{case} it gives {given:g}. More would fit, and nobody else needs it.")
    return Feedback(True, "That is the referee's driver. It needs nothing that lies in the future.")
