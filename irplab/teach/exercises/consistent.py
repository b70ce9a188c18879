"""The checks of the consistent notebook's exercises."""

from collections.abc import Callable

from irplab.core.inputs import Document
from irplab.core.result import Result
from irplab.models.consistent.evaluate import shelves, spread
from irplab.models.consistent.plan import read_plan, visits_by_site
from irplab.models.consistent.problem import ConsistentProblem
from irplab.teach.exercises.feedback import Feedback, check, number


@check
def check_lost_sales(answer: float, problem: ConsistentProblem, plan: Document) -> Feedback:
    answer, routes = number(answer), read_plan(problem, plan)
    at_dawn = [route._replace(stops=[stop._replace(arrival=0) for stop in route.stops]) for route in routes]
    lost, if_early = (sum(sum(shelf.lost) for shelf in shelves(problem, r).values()) for r in (routes, at_dawn))
    if abs(answer - lost) <= 0.051:
        return Feedback(True, "A delivery helps only from the moment at which it arrives.")
    if abs(answer - if_early) <= 0.051:
        return Feedback(False, "That would hold if the truck came at the start of the period. It comes later.")
    side = "much" if answer > lost else "little"
    return Feedback(False, f"That is too {side}. Find each moment at which the stock runs out, and the wait after it.")


@check
def check_least_regular(operator: Callable[..., object], result: Result) -> Feedback:
    problem = result.problem_as(ConsistentProblem)
    visits, names = visits_by_site(read_plan(problem, result.plan)), problem.sites.names
    arrivals = {names[site]: [visit.arrival for visit in visits[site]] for site in problem.sites.customers}
    spreads = {names[site]: spread(problem, visits[site]) for site in problem.sites.customers}
    arrivals["Newcomer"], spreads["Newcomer"] = [], 0.0
    for p in (1, 3):
        try:
            chosen = operator({name: list(times) for name, times in arrivals.items()}, p)
        except (ValueError, IndexError) as error:
            return Feedback(False, f"It failed: {error}. Does it cope with a customer who has no visit?")
        if chosen is ... or chosen is None:
            return Feedback(False, "Your function gives no value yet. Return a list of p names.")
        if not isinstance(chosen, list | tuple) or len(chosen) != p or len(spreads.keys() & map(str, chosen)) != p:
            return Feedback(False, f"For p = {p} it gave {chosen!r}. Return a list of p different names.")
        kept = max(spreads.keys() - chosen, key=spreads.__getitem__)
        if spreads[kept] > min(spreads[name] for name in chosen) + 1e-6:
            return Feedback(False, f"For p = {p} it leaves {kept}, whose arrivals are further apart.")
    return Feedback(True, "None of the thesis's destroy operators looks at the spread. Yours does.")
