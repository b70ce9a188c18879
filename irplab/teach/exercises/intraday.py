"""The checks of the intraday notebook's exercises."""

from collections.abc import Callable
from typing import Any

from irplab.algorithms.normal import Normal
from irplab.core.inputs import Document
from irplab.models.api import evaluate, solve
from irplab.models.intraday.problem import IntradayProblem
from irplab.teach.exercises.feedback import Feedback, check, number


@check
def check_stock_cost(answer: float, problem: IntradayProblem, stock: float, subperiod: int) -> Feedback:
    """Check the expected cost of a stock, for the first customer and period."""
    answer, demand = number(answer), Normal(problem.demand[1, subperiod - 1], problem.deviation[1, subperiod - 1])
    lost = float(demand.expected_above(stock))
    holding = problem.holding[1] * (stock - demand.mean + lost)
    shortage, part = problem.penalty[1] * lost, 1 / problem.subperiods
    if abs(answer - part * holding - shortage) < 0.02:
        return Feedback(True, "Even a stock above the mean loses some sales on average.")
    if abs(answer - holding - shortage) < 0.02:
        return Feedback(False, "The holding cost is for a whole day, and this is one subperiod.")
    return Feedback(False, "Price the expected lost sales, and the expected stock that is left. Neither is 0.")


def _stop(problem: IntradayProblem, subperiod: int, quantity: float, period: int = 1) -> Document:
    arrival = max(problem.slot_start(subperiod - 1), problem.reach[0, period - 1, 1])
    stop = {"site": problem.sites.names[1], "arrival": arrival, "subperiod": subperiod, "quantity": quantity}
    return {"routes": [{"period": period, "stops": [stop]}] if quantity else []}


@check
def check_subperiod(answer: int, problem: IntradayProblem, quantity: float) -> Feedback:
    """Check the best subperiod for a delivery, for one customer and one period."""
    parts = range(1, problem.subperiods + 1)
    if number(answer) not in parts:
        return Feedback(False, f"Give a subperiod from 1 to {problem.subperiods}.")
    results = {u: evaluate(problem, _stop(problem, u, quantity), samples=500, progress=False) for u in parts}
    costs = {u: result.cost for u, result in results.items() if result.cost is not None}
    best = min(costs, key=costs.__getitem__)
    if costs.get(int(answer), float("inf")) <= 1.005 * costs[best]:
        return Feedback(True, "Any earlier, the truck is sent back with a part of its load. Any later, sales are lost.")
    if answer < best:
        return Feedback(False, "That is too early. How much fits then, and does it last through the evening?")
    return Feedback(False, "That is too late: the store has run out by then.")


@check
def check_store_policy(policy: Callable[..., Any], problem: IntradayProblem, gap: float) -> Feedback:
    """Check a policy for one customer. `policy(stock, period)` gives a subperiod and a quantity."""

    def decide(stocks: dict[str, float], period: int) -> Document:
        subperiod, quantity = policy(*stocks.values(), period)
        return _stop(problem, int(number(subperiod)), number(quantity), period)

    if not isinstance(trial := policy(0.0, 1), tuple | list) or len(trial) != 2:
        return Feedback(False, "Return two numbers: the subperiod, and the quantity, which may be 0.")
    problem = problem.replace(replications=200)
    yours, filling = evaluate(problem, decide, progress=False), solve(problem, "order-up-to", progress=False)
    if yours.cost is None or filling.cost is None:
        return Feedback(False, yours.warnings[0])
    if yours.cost <= (1 - gap) * filling.cost:
        return Feedback(True, f"It costs {yours.cost:.1f}, where order-up-to costs {filling.cost:.1f}.")
    part = max(yours.costs, key=lambda name: yours.costs[name] - (1 - gap) * filling.costs[name])
    return Feedback(False, f"It costs {yours.cost:.1f}. Get to {(1 - gap) * filling.cost:.1f}: look at {part} first.")
