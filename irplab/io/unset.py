"""Warnings about defaults that stand in for figures of the user's own. The defaults are in the papers' units."""

from collections.abc import Mapping, Sequence

import numpy as np

from irplab.core.diagnostics import Diagnostic, Finding, Remedy
from irplab.core.inputs import Document, shown
from irplab.core.problem import Problem
from irplab.core.records import How
from irplab.core.text import listing

DECIDING_SHARE = 0.2  # of the cost
NEARLY_FULL = 0.8  # a limit that is used this far has most likely ruled out other plans
_MOST_NAMED = 3


def unused_numbers(problem: Problem) -> list[Finding]:
    """Warn of columns that nothing reads. One may be the very column that a default stands in for."""
    defaults, read = problem.defaults, {(column.table, column.name) for column in problem.columns_read}
    absent = [column for column in problem.model.columns if column.name not in problem.sites.columns]
    lacking = {
        "sites": {
            c.name: c.for_customers for c in absent if c.for_customers in defaults and ("sites", c.name) not in read
        },
        "distances": {"times.value": "speed"} if "speed" in defaults else {},
    }
    found: list[Finding] = []
    for table, stand_ins in lacking.items():
        unused = [c for c in problem.columns_read if (c.table, c.name, c.how) == (table, None, How.NUMBERS)]
        if unused and stand_ins:
            values = listing(f"{name}={shown(defaults[str(name)])}" for name in stand_ins.values())
            titles = listing((repr(c.title) for c in unused), 30)
            text = f"{unused[0].source}: the numbers in {titles} are not used, while defaults stand in for {values}."
            if len(unused) == 1:
                remedies = [Remedy("If it is such a column", {_key(name): unused[0].title}) for name in stand_ins]
            else:  # only the user knows which is which
                remedies = [Remedy("If one is such a column, for example", {_key(next(iter(stand_ins))): None})]
            remedies.append(Remedy("If not", dict.fromkeys(map(str, stand_ins.values()))))
            found.append(Diagnostic.warning("unused-numbers", text, *remedies, source=unused[0].source, table=table))
    times = [c for c in problem.columns_read if (c.table, c.name, c.how) == ("sites", None, How.TIMES)]
    if times and "windows" not in problem.records and {"open", "close"} & {column.name for column in absent}:
        text = (
            f"{times[0].source}: the times in {listing(repr(c.title) for c in times)} are not used, so they limit no "
            "delivery. A window takes two columns."
        )
        remedy = Remedy.columns("To name them", "sites", open=None, close=None)
        found.append(Diagnostic.warning("unused-times", text, remedy, source=times[0].source, table="sites"))
    return found


def _key(name: str) -> str:
    return f"columns.{name}" if "." in name else f"columns.sites.{name}"


def no_column(problem: Problem, name: str) -> Diagnostic:
    """Return the error for a column that has no default."""
    text = f"{problem.sites.source} has no column {name}. Add it."
    for_all = Remedy("For one value at all customers", {name: None})
    place = {"source": problem.sites.source, "table": "sites", "column": name}
    return Diagnostic.error("missing-column", text, for_all, *other_titles(problem, name), **place)


def other_titles(problem: Problem, name: str) -> list[Remedy]:
    """Return a remedy for each unused column of numbers, any of which could be the column `name`."""
    unused = [c.title for c in problem.columns_read if (c.table, c.name, c.how) == ("sites", None, How.NUMBERS)]
    return [Remedy.columns(f"If {name} has another title", "sites", **{name: title}) for title in unused[:10]]


def deciding_defaults(
    problem: Problem, costs: Mapping[str, float], priced_by: Mapping[str, Sequence[str]], used: Mapping[str, float]
) -> list[str]:
    """Return a warning if costs or limits that were never set decide a plan.

    `priced_by` has the parameters behind each part of `costs`, and `used` the share of each limit that the plan uses.
    """
    unset, total = problem.defaults, sum(map(abs, costs.values()))
    reasons = {name: "is a limit that the plan reaches" for name in used if name in unset and used[name] >= NEARLY_FULL}
    by_cost: dict[str, str] = {}
    for part in sorted(priced_by, key=lambda part: -abs(costs.get(part, 0))):
        # A cost of 1 for distance only says that costs are counted in distance.
        names = [name for name in priced_by[part] if name in unset and (name, unset[name]) != ("distance_cost", 1)]
        if names and abs(costs.get(part, 0)) > DECIDING_SHARE * total:
            share = abs(costs[part]) / total
            by_cost.setdefault(names[0], f"prices {part.replace('_', ' ')}, which is {share:.0%} of the cost")
    if "holding_cost" in unset and _holding_one_period(problem) > DECIDING_SHARE * total > 0:
        by_cost.setdefault("holding_cost", "makes stock so expensive that the plan keeps little")
    first = list(by_cost)[:1]
    reasons = {name: by_cost[name] for name in first} | reasons | by_cost
    if not reasons:
        return []
    # A cost means something only beside the others.
    beside = [name for names in priced_by.values() for name in names if name in unset and by_cost]
    named = list(dict.fromkeys([*reasons, *beside]))[:_MOST_NAMED]
    told = "; ".join(f"{name}={shown(unset[name])} {reasons[name]}" for name in named if name in reasons)
    return [f"Defaults that you never set decide this plan: {told}. Set {listing(named)} in your own units."]


def _holding_one_period(problem: Problem) -> float:
    """Return what it would cost to have all demand in stock one period early.

    A plan that avoids it shows no such cost.
    """
    values = problem.parameters
    demand = np.nansum(problem.sites.columns.get("mean", np.zeros(1))[problem.sites.depots :])
    demand /= values.get("compartment_size", 1)  # where there are compartments, holding is priced by them
    return float(values["holding_cost"] * demand * (values.get("periods") or values.get("cycle_length", 1)))


def blocking_defaults(problem: Problem, obstacles: Sequence[str]) -> list[str]:
    """Name the limits that were never set, among the `obstacles` of a problem without a plan."""
    words = {word.strip(".,:") for obstacle in obstacles for word in obstacle.split()}
    limits = ("vehicle_capacity", "vehicles", "capacity", "max_duration", "speed", "period_length")
    unset = [f"{name}={shown(value)}" for name, value in problem.defaults.items() if name in words and name in limits]
    return [f"You never set {listing(unset[:_MOST_NAMED])}: that is a default. Set your own."] if unset else []


def fleet_used(routes: Sequence[Document], truck: float) -> dict[str, float]:
    """Return how full the fullest of a plan's routes is, for a model's `limits_used`."""
    loads = [sum(stop.get("quantity") or 0 for stop in route["stops"]) for route in routes]
    return {"vehicle_capacity": max(loads, default=0) / (truck or 1)}
