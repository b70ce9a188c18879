"""The checks of the swap notebook's exercises."""

from collections.abc import Callable, Mapping
from itertools import groupby

from irplab.core.inputs import Document
from irplab.models.swap.evaluate import Replay
from irplab.models.swap.methods.greedy import greedy_yard
from irplab.models.swap.methods.yard import Yard
from irplab.models.swap.problem import SwapProblem
from irplab.teach.exercises.feedback import Feedback, check, number


@check
def check_lost(answer: float, problem: SwapProblem, plan: Document) -> Feedback:
    answer, replay = number(answer), Replay(problem, plan)
    hour = problem.swap_hour[replay.moves[0].source, replay.moves[0].station]
    if abs(answer - replay.lost.sum()) <= 0.051:
        return Feedback(True, f"The swap ends at hour {hour}, and the old tank is dry before that.")
    side = "much" if answer > replay.lost.sum() else "little"
    return Feedback(False, f"That is too {side}. Add up leaving, loading, driving and swapping, to a whole hour.")


@check
def check_follow(follow: Callable[..., object], problem: SwapProblem) -> Feedback:
    """The student sees a plan as the MIP does, without names. The referee, which follows names, has the answer."""
    names, first, yard = problem.sites.names, Yard(problem), greedy_yard(problem)

    def slot(place: tuple[int, int]) -> str:
        return f"{names[place[0]]} slot {place[1] + 1}"

    start = {slot(place): problem.tanks[tank].name for place, tank in first.parked.items()}
    start |= {names[station]: problem.tanks[tank].name for station, tank in first.serving.items()}
    days = [
        [(slot(s.origin), names[s.station], slot(s.back)) for s in yard.flows if s.day == day]
        for day in range(yard.day)
    ]
    answer = follow(start, days)
    for tank, nights in zip(problem.tanks, zip(*Replay(problem, yard.plan()).overnight, strict=True), strict=True):
        if not isinstance(answer, Mapping) or not isinstance(answer.get(tank.name), list | tuple):
            return Feedback(False, f"No itinerary for {tank.name}. Return a dict with a list of places for each tank.")
        right = [names[site] for site, _ in groupby(nights)]
        if [str(place).partition(" slot ")[0] for place in answer[tank.name]] != right:
            return Feedback(False, f"{tank.name} has {list(answer[tank.name])}, but its sites should be {right}.")
    return Feedback(True, "Each place holds one tank, so a flow without names still tells every tank's story.")
