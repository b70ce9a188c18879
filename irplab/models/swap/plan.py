"""A plan in numbers of days, tanks and sites, and as the dict that users see."""

from typing import NamedTuple

from irplab.core.inputs import Document, Parameter
from irplab.models.swap.problem import SwapProblem
from irplab.routing.plans import QUANTITY, number_of, read_each, value_of

_SHAPE = (
    '{"moves": [{"period": 1, "tank": "T4", "source": "S1", "station": "D2", "return_to": "S2"}], '
    '"refills": [{"period": 1, "tank": "T2", "quantity": 180}]}'
)
_SITES = ("source", "station", "return_to")


class Move(NamedTuple):
    day: int  # counted from 0
    tank: int  # the one that leaves the source
    source: int
    station: int
    return_to: int  # where the station's old tank goes


class Refill(NamedTuple):
    day: int
    tank: int
    quantity: float


def read_plan(problem: SwapProblem, plan: Document) -> tuple[list[Move], list[Refill]]:
    """Return the moves and the refills, both by day. A plan without refills may leave their list out."""
    period = Parameter("period", 1, "", "integer", low=1, high=problem.periods)
    tanks = {tank.name: number for number, tank in enumerate(problem.tanks)}

    def move(entry: Document) -> Move:
        sites = (number_of(entry, key, problem.sites.index) for key in _SITES)
        return Move(value_of(entry, period) - 1, number_of(entry, "tank", tanks), *sites)

    def refill(entry: Document) -> Refill:
        return Refill(value_of(entry, period) - 1, number_of(entry, "tank", tanks), value_of(entry, QUANTITY))

    moves = read_each(plan, "moves", "Move", move, _SHAPE)
    refills = read_each(plan, "refills", "Refill", refill, _SHAPE) if len(plan) > 1 else []
    return sorted(moves), sorted(refills)


def as_plan(problem: SwapProblem, moves: list[Move], refills: list[Refill]) -> Document:
    def entry(day: int, tank: int) -> Document:
        return {"period": day + 1, "tank": problem.tanks[tank].name}

    def named(sites: list[int]) -> dict[str, str]:
        return {key: problem.sites.names[site] for key, site in zip(_SITES, sites, strict=True)}

    return {
        "moves": [entry(day, tank) | named(sites) for day, tank, *sites in moves],
        "refills": [entry(day, tank) | {"quantity": float(quantity)} for day, tank, quantity in refills],
    }
