"""A swap plan as tables, and back."""

from itertools import groupby

import pandas as pd

from irplab.core.errors import raise_faults
from irplab.core.inputs import LARGEST, Column, Document
from irplab.core.records import PERIOD_COLUMN, Layout
from irplab.core.result import Result
from irplab.io.columns.records import read_records
from irplab.io.reading import Reading
from irplab.io.tables.table import Table
from irplab.models.swap.evaluate import Replay
from irplab.models.swap.problem import SwapProblem

_NUMBERS = (PERIOD_COLUMN, Column("quantity", "", low=-LARGEST, optional=True))
_PLAN = Layout(("action", "tank"), _NUMBERS, key=(), optional_labels=("source", "station", "return_to"))


def overview(result: Result) -> dict[str, pd.DataFrame]:
    problem = result.problem_as(SwapProblem)
    replay, names = Replay(problem, result.plan), problem.sites.names
    rows = []
    for tank, nights in enumerate(zip(*replay.overnight, strict=True)):
        stays = [(site, next(days)[0]) for site, days in groupby(enumerate(nights), lambda night: night[1])]
        itinerary = " > ".join(names[site] + f" ({day})" * bool(day) for site, day in stays)
        bought = sum((refill.quantity for refill in replay.refills if refill.tank == tank), 0.0)
        rows.append((problem.tanks[tank].name, itinerary, bought, round(replay.stock[tank], 6)))
    tables = {"Itineraries: with the day of each move": pd.DataFrame(rows, columns=["tank", "sites", "bought", "left"])}
    noise = 1e-6 * problem.with_useful_tanks().tank_capacity
    if lost := [(names[i], replay.lost[i].sum()) for i in problem.stations if replay.lost[i].sum() > noise]:
        tables["Shortages: demand that finds an empty tank"] = pd.DataFrame(lost, columns=["station", "lost"])
    return tables


def to_frame(result: Result) -> pd.DataFrame:
    """Return each day's moves, and then its refills.

    `hour`, `old_tank` and a refill's `source` follow from the rest.
    """
    problem = result.problem_as(SwapProblem)
    replay, names, tanks = Replay(problem, result.plan), problem.sites.names, [tank.name for tank in problem.tanks]
    rows = []
    for move in replay.moves:
        day, tank, source, station, return_to = move
        swap = ("", "")
        if move in replay.swapped:
            swap = f"{problem.swap_hour[source, station]:02}:00", tanks[replay.swapped[move][0]]
        rows.append((day + 1, "move", tanks[tank], names[source], names[station], *swap, names[return_to], ""))
    for day, tank, quantity in replay.refills:
        rows.append((day + 1, "refill", tanks[tank], names[replay.overnight[day + 1][tank]], "", "", "", "", quantity))  # type: ignore[arg-type]
    columns = ["period", "action", "tank", "source", "station", "hour", "old_tank", "return_to", "quantity"]
    return pd.DataFrame(sorted(rows, key=lambda row: row[:2]), columns=columns)


def plan_from_table(problem: SwapProblem, table: Table, reading: Reading) -> Document:
    records = read_records(table, "plan", _PLAN, problem.sites, reading)
    actions = [action.lower() for action in records["action"]]
    wrong = [record for record, action in enumerate(actions) if action not in ("move", "refill")]
    raise_faults(
        [
            records.fault(record, "bad-value", f"action is {actions[record]!r}. Write move or refill.", column="action")
            for record in wrong
        ]
    )
    rows = list(zip(actions, records, strict=True))
    return {f"{kind}s": [row for action, row in rows if action == kind] for kind in ("move", "refill")}
