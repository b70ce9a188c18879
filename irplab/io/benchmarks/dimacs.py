"""Solution files of the 12th DIMACS Implementation Challenge. They number the sites from 0, in the table's order."""

import platform
import re
from collections.abc import Sequence

from irplab.core.errors import raise_faults
from irplab.core.inputs import Document
from irplab.io.reading import Reading

_DAY = re.compile(r"Day\s+(\d{1,9})", re.IGNORECASE)
_ROUTE = re.compile(r"Route\s+\d+\s*:\s*0\s*-(.*)0", re.IGNORECASE)
_NUMBER = r"\d{1,15}(?:\.\d*)?"
_STOP = re.compile(rf"\s*(\d{{1,9}})\s*\(\s*({_NUMBER})\s*\)\s*")


def read_solution(text: str, source: str, names: Sequence[str], reading: Reading | None = None) -> Document | None:
    """Return the plan, with the total that the file states.

    None unless it starts, comments apart, with a line like Day 1.
    """
    lines = [(number, line.partition("#")[0].strip()) for number, line in enumerate(text.splitlines(), 1)]
    lines = [(number, line) for number, line in lines if line and not line.startswith(("//", "%"))]
    if not lines or not _DAY.fullmatch(lines[0][1]):
        return None
    # A solver may append each better solution that it finds.
    starts = [place for place, (_, line) in enumerate(lines) if (day := _DAY.fullmatch(line)) and int(day[1]) == 1]
    if len(starts) > 1:
        lines = lines[starts[-1] :]
        if reading is not None:
            reading.warn(
                "several-solutions", f"{source} has {len(starts)} solutions. The last counts, from line {lines[0][0]}."
            )
    footer: list[str] = []
    routes, faults, period = [], [], 0
    for number, line in lines:
        try:
            if day := _DAY.fullmatch(line):
                period = int(day[1])
            elif line.lower().startswith("route") or not (footer or re.fullmatch(_NUMBER, line)):
                routes.append({"period": period, "stops": _stops(line, names)})
            else:
                footer.append(line)
        except ValueError as cause:
            faults.append(f"{source}, line {number}: {cause}")
    raise_faults(faults)
    stated = {"stated_cost": float(footer[3])} if footer[3:] and re.fullmatch(_NUMBER, footer[3]) else {}
    return {"routes": [route for route in routes if route["stops"]], **stated}


def _stops(line: str, names: Sequence[str]) -> list[Document]:
    route = _ROUTE.fullmatch(line)
    *parts, rest = route[1].split("-") if route else [line]
    stops = [stop for stop in map(_STOP.fullmatch, parts) if stop]
    if rest.strip() or len(stops) < len(parts):
        raise ValueError(f"{line[:40]!r} is no route. Write it as in: Route 1: 0 - 3 ( 81 ) - 0")
    if others := [stop[1] for stop in stops if int(stop[1]) >= len(names)]:
        raise ValueError(f"there is no customer {others[0]}: the problem has {len(names) - 1}. Is it the right one?")
    return [{"site": names[int(stop[1])], "quantity": float(stop[2])} for stop in stops]


def solution_text(days: Sequence[Sequence[Sequence[tuple[int, int]]]], costs: Sequence[float], seconds: float) -> str:
    """`days` has each vehicle's stops as site and quantity. `costs` are transport, customers' and depot's holding."""
    lines = []
    for day, routes in enumerate(days, 1):
        lines.append(f"Day {day}")
        for number, stops in enumerate(routes, 1):
            visits = "".join(f"{site} ( {quantity} ) - " for site, quantity in stops)
            lines.append(f"Route {number}: 0 - {visits}0")
    transport, *holding = costs
    lines += [f"{transport:.2f}".removesuffix(".00"), *(f"{cost:.2f}" for cost in (*holding, sum(costs)))]
    return "\n".join([*lines, platform.processor() or platform.machine(), f"{seconds:.2f}", ""])
