"""The sites that get nothing today: how long their stock will last."""

import numpy as np

from irplab.core.inputs import Document
from irplab.models.daily.demand import chance_of_running_out, forecast
from irplab.models.daily.policy import Decision
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.routes import deliveries

DAYS = 28
DUE_AT = 0.05  # the risk of running out


def outlook(problem: DailyProblem, decision: Decision) -> list[Document]:
    """Return a row for each tank that gets nothing today, the most urgent first.

    `risk` is its chance of running out before its next open day. `due` is the last open period in which a delivery
    comes before that chance has passed 5%. `planned` is the period in which the policy expects to come. Both may be
    None: later than four weeks, and not known. A tank that is down to its `minimum` counts as empty.
    """
    tanks = problem.tanks
    visited = {delivery.tank for delivery in deliveries(decision.routes) if delivery.quantity > 0}
    others = [tank for tank in tanks.customers if tank not in visited and not tanks.orders_only[tank]]
    lasting = problem.usable(tanks.stock)[others]
    expected = forecast(problem, 1, DAYS).of(others)
    is_open, rows = problem.is_open(1, DAYS), []
    for tank, short in zip(others, chance_of_running_out(expected, lasting.clip(0)), strict=True):
        site, (name, product) = int(tanks.site[tank]), tanks.keys[tank]
        open_days = np.flatnonzero(is_open[site])
        next_chance = open_days[open_days > 0].min(initial=DAYS)
        in_time = open_days[open_days <= np.argmax(short > DUE_AT)]
        due = (
            int(in_time.max(initial=open_days.min(initial=DAYS))) + 1 if short[-1] > DUE_AT and len(open_days) else None
        )
        row: Document = {"site": name} | ({} if product is None else {"product": product})
        row |= {"stock": float(tanks.stock[tank]), "risk": round(float(short[next_chance - 1]), 4), "due": due}
        rows.append(row | {"planned": decision.next_visits.get(site)})
    return sorted(rows, key=lambda row: (row["due"] or DAYS + 1, -row["risk"]))
