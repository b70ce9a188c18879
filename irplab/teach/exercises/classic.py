"""The checks of the classic notebook's exercises."""

from collections.abc import Callable, Iterable
from itertools import product

import numpy as np

from irplab.core.inputs import Document
from irplab.core.result import Result
from irplab.models.api import evaluate
from irplab.models.classic.plan import read_plan
from irplab.models.classic.problem import ClassicProblem
from irplab.routing.shortest import tour_length
from irplab.teach.exercises.feedback import Feedback, check, number


@check
def check_cost(answer: float, problem: ClassicProblem, plan: Document) -> Feedback:
    answer, costs = number(answer), evaluate(problem, plan).costs
    right = sum(costs.values())
    if abs(answer - right) <= 0.051:
        return Feedback(True, ", ".join(f"{part} {cost:g}" for part, cost in costs.items()) + ".")
    slips = {
        "That is the transport alone. Add the holding.": costs["transport"],
        "The depot's stock costs holding too.": right - costs["depot_holding"],
        "Only closing stocks cost holding.": right + float(problem.holding @ problem.opening),
    }
    general = "Add each route's length, back to the depot, and each site's closing stock in every period at its rate."
    return Feedback(False, next((slip for slip, value in slips.items() if abs(answer - value) <= 0.051), general))


@check
def check_fewest_visits(fewest: Callable[..., float]) -> Feedback:
    for case in product((0, 15, 40), (10, 25), (40, 60), (30, 100), (1, 3, 6)):
        answer, right = number(fewest(*case)), _visits_by_trying(*case)
        if answer != right:
            cause = "would cut off a plan that keeps the rules" if answer > right else "is valid, but too few"
            return Feedback(False, f"fewest_visits{case} gives {answer:g}, which {cause}: it takes {right}.")
    return Feedback(True, "No plan has fewer, and in each case that was tried, some plan has exactly so many.")


def _visits_by_trying(opening: float, demand: float, capacity: float, truck: float, periods: int) -> int:
    def lasts(visits: tuple[int, ...]) -> bool:
        stock = opening
        for visit in visits:
            stock = min(stock + visit * truck, capacity) - demand
            if stock < 0:
                return False
        return True

    return min(sum(visits) for visits in product((0, 1), repeat=periods) if lasts(visits))


@check
def check_worst(worst: Callable[..., object], results: Iterable[Result]) -> Feedback:
    for result in results:
        problem = result.problem_as(ClassicProblem)
        tours, d = [route.tour for route in read_plan(problem, result.plan)], problem.distances
        chosen, saved = worst([list(tour) for tour in tours], d), np.zeros(len(d))
        chosen = list(chosen) if isinstance(chosen, Iterable) else [number(chosen)]
        if len(chosen) != 3 or len({site for site in problem.sites.customers if site in chosen}) != 3:
            return Feedback(False, f"Return the site numbers of three different customers, not {chosen}.")
        for tour in tours:
            for site in tour:
                saved[site] += tour_length(d, tour) - tour_length(d, [other for other in tour if other != site])
        if saved[np.array(chosen, int)].sum() < np.sort(saved)[-3:].sum() - 1e-6:
            return Feedback(False, f"In the {result.method} plan, others have longer detours than {chosen}.")
    return Feedback(True, "Run the next cell to see what it adds to the search.")
