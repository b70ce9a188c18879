"""The checks of the cyclic notebooks' exercises."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from irplab.algorithms.normal import Normal
from irplab.core.inputs import Figures
from irplab.core.result import Result
from irplab.models.api import evaluate
from irplab.models.cyclic.checks import obstacles
from irplab.models.cyclic.methods.costs import daily_loads
from irplab.models.cyclic.plan import read_plan
from irplab.models.cyclic.problem import CyclicProblem, base_stock, cyclic_problem
from irplab.models.cyclic.producer.mdp import net_outflow
from irplab.models.cyclic.producer.purchasing import solve_purchasing
from irplab.models.cyclic.schedules import all_schedules
from irplab.teach.exercises.feedback import Feedback, check, number

BuyingRule = Callable[[int, float], float]  # (day, stock after loading) -> the stock to buy up to


@check
def check_base_stock(answer: float, problem: CyclicProblem, site: str, days: int, service_level: float) -> Feedback:
    answer, customer = number(answer), problem.sites.names.index(site)
    demand = Normal(problem.demand.mean[customer], problem.demand.std[customer])
    right = base_stock(demand, days, service_level)
    if abs(answer - right) <= 1:
        return Feedback(True, f"{days * demand.mean:.0f} is mean demand, and the rest is safety stock.")
    slips = {
        "That covers the mean demand alone. Add safety stock.": days * demand.mean,
        "Variances add up over days, standard deviations do not.": days * demand.quantile(service_level),
        "That is for the problem's own service level.": base_stock(demand, days, problem.service_level),
    }
    reached = 1 - demand.total_over(days).chance_above(answer)
    general = f"That stock lasts {days} days with a chance of {reached:.1%}, not {service_level:.1%}."
    return Feedback(False, next((slip for slip, value in slips.items() if abs(answer - value) <= 1), general))


@check
def check_best_days(days: Sequence[int], result: Result, cluster: int) -> Feedback:
    """Are these the cheapest days for a cluster, counted from 1, while the rest of the plan stays?"""
    problem = cyclic_problem(result)

    def with_days(chosen: Sequence[int]) -> Result:
        clusters = [c | {"days": chosen} if n == cluster else c for n, c in enumerate(result.plan["clusters"], 1)]
        return evaluate(problem, {"clusters": clusters})

    yours = with_days(days)
    if yours.cost is None or yours.status == "infeasible":
        return Feedback(False, yours.warnings[0])
    others = [with_days(chosen) for chosen in all_schedules(problem.open_days)]
    best = min((other for other in others if other.status == "feasible"), key=lambda other: other.cost or 0)
    savings = {part: yours.costs[part] - best.costs[part] for part in yours.costs}
    if (saving := sum(savings.values())) <= 0.001 * abs(yours.cost):
        return Feedback(True, f"No other days beat its total of {yours.cost:.0f}.")
    part = max(savings, key=savings.__getitem__)
    return Feedback(False, f"Your total is {yours.cost:.0f}. Other days save {saving:.0f}, above all on {part}.")


@check
def check_buying_rule(rule: BuyingRule, result: Result) -> Feedback:
    """A rule passes if it saves nine tenths of what the optimal policy saves against buying only when short."""
    problem = cyclic_problem(result)
    outflow = net_outflow(problem, daily_loads(problem, read_plan(problem, result.plan)))
    yours, passive = (cost_of_rule(problem, outflow, each) for each in (rule, lambda day, stock: 0))
    best = result.costs["purchasing"]
    costs = f"Your rule costs {yours:.0f} a cycle, buying only when short {passive:.0f}, and the optimum {best:.0f}."
    target = best + 0.1 * (passive - best)
    return Feedback(yours <= target, costs if yours <= target else f"{costs} Get below {target:.0f}.")


def cost_of_rule(problem: CyclicProblem, outflow: Normal, rule: BuyingRule) -> float:
    """Return the long-run purchasing cost per cycle, from the Markov chain of the producer's stock."""
    step = problem.tank[0] / 300
    reach = math.ceil(float(np.max(abs(outflow.mean) + 6 * outflow.std)) / step)
    stocks, positions = step * np.arange(301), step * np.arange(-reach, 301 + reach)
    moves, cost = np.eye(len(stocks)), np.zeros(len(stocks))  # since the start of the cycle, by its opening stock
    for day, today in enumerate(map(Normal, *outflow), 1):
        used = stocks[:, None] - positions
        chances = moves @ (today.chance_above(used - step / 2) - today.chance_above(used + step / 2))
        wanted = np.maximum([number(rule(day, float(position))) for position in positions], positions)
        level = np.round(wanted / step).clip(0, 300).astype(int)
        bought = stocks[level] - positions
        trade = np.where(bought > 0, problem.order_cost + problem.buy_price * bought, problem.sell_price * bought)
        cost += chances @ (trade + problem.stockout_cost * (positions < 0))
        moves = chances @ np.eye(len(stocks))[level]
    return float((np.linalg.matrix_power(moves, 1024) @ cost).mean())


@check
def check_smallest_truck(answer: float, problem: CyclicProblem) -> Feedback:
    answer = number(answer)
    if obstacles(problem.replace(vehicle_capacity=answer)):
        return Feedback(False, "With that truck no plan exists. Allow for the days on which demand is above its mean.")
    if answer > 1 and not obstacles(problem.replace(vehicle_capacity=answer - 1)):
        return Feedback(False, "A smaller truck would do. It need not serve more than one station on a trip.")
    return Feedback(True, "Below that, one station's daily order overflows the truck too often.")


@check
def check_storage_value(answer: float, result: Result, extra: float) -> Feedback:
    answer, problem = number(answer), cyclic_problem(result)
    larger = evaluate(problem.replace(depot_capacity=problem.tank[0] + extra), result.plan)
    saving = result.costs["purchasing"] - larger.costs["purchasing"]
    if math.isclose(answer, saving, rel_tol=0.01):
        return Feedback(True, f"That is {saving / result.costs['purchasing']:.0%} of the purchasing cost.")
    side = "high" if answer > saving else "low"
    return Feedback(False, f"That is too {side}. Price the same plan under both storages, and take the difference.")


@check
def check_stagger(stagger: Callable[[np.ndarray], Figures], result: Result) -> Feedback:
    """The shifts pass if no single cluster can be shifted further to make the daily totals more level."""
    problem, days = cyclic_problem(result), cyclic_problem(result).cycle_length
    by_cluster = [daily_loads(problem, [cluster]) for cluster in read_plan(problem, result.plan) if cluster.days]
    mean, std = np.array(by_cluster).transpose(1, 0, 2)
    shifts = stagger(mean.copy())
    if np.shape(shifts) != (len(mean),):
        return Feedback(False, f"Return a list of {len(mean)} whole numbers: the days by which to delay each cluster.")
    shifts = np.array([round(number(shift)) for shift in shifts])

    def delayed(rows: np.ndarray, by: np.ndarray) -> np.ndarray:
        return np.array([np.roll(row, shift) for row, shift in zip(rows, by, strict=True)])

    def purchasing(by: np.ndarray) -> float:
        loads = Normal(delayed(mean, by).sum(axis=0), np.linalg.norm(delayed(std, by), axis=0))
        return solve_purchasing(problem, loads).cost

    yours = delayed(mean, shifts).sum(axis=0).std()
    for cluster, further in np.ndindex(len(mean), days):
        other = delayed(mean, shifts + further * (np.arange(len(mean)) == cluster)).sum(axis=0).std()
        if other < yours - 1e-6 * mean.sum():
            return Feedback(
                False,
                f"The daily totals have a standard deviation of {yours:.1f}. Delaying row {cluster} by {further} "
                f"more lowers it to {other:.1f}.",
            )
    return Feedback(True, f"Purchasing goes from {purchasing(0 * shifts):.0f} to {purchasing(shifts):.0f} a cycle.")
