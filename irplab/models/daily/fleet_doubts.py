"""Fleets that are allowed, but more often a mistake than meant. And the sites that no vehicle can serve."""

from collections.abc import Iterator
from dataclasses import replace

from irplab.core.diagnostics import Diagnostic, Finding, Remedy
from irplab.core.text import amount, listing
from irplab.models.daily.checks import MOST_TANKS, unknown_types
from irplab.models.daily.fleet import VehicleType, compartment_sizes, counts_compartments
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.reach import DirectTrips, direct_trips
from irplab.models.daily.timetable import clock

COSTLY_TIME = 10  # times what driving costs in a minute. A time_cost above this was more likely meant by the hour


def fleet_doubts(problem: DailyProblem) -> Iterator[Finding]:
    if not problem.usable_types:
        yield Diagnostic.warning(
            "no-delivery", "There is no vehicle, so nothing is delivered. Raise vehicles, or a count in the fleet."
        )
    if problem.closed[problem.is_depot].all():
        yield Diagnostic.warning(
            "no-delivery", "The depot is closed on every day, so nothing is delivered. Correct closed_days."
        )
    if "fleet" in problem.records and (idle := sorted(problem.given & {"vehicles", "vehicle_capacity"})):
        unused = f"{' and '.join(idle)} {'are' if idle[1:] else 'is'}"
        yield Diagnostic.warning(
            "unused-setting", f"{problem.records['fleet'].source} gives the fleet, so {unused} not used."
        )
    for name in (
        sorted(problem.given & {"fixed_cost", "shift", "distance_cost", "time_cost"}) if problem.own_data else ()
    ):
        if "fleet" in problem.records and None not in problem.records["fleet"][name]:
            text = f"{problem.records['fleet'].source} gives each type its {name}, so the parameter is not used."
            yield Diagnostic.warning("unused-setting", text)
    if "fleet" in problem.records and "count" not in problem.records["fleet"].columns and problem.own_data:
        yield Diagnostic.warning(
            "unlimited-fleet",
            f"{problem.records['fleet'].source} has no column count, so there is no limit on the vehicles of each row. "
            "If a row is one vehicle, give it a count of 1. A blank count means no limit.",
            column="count",
        )
    if "vehicle_capacity" in problem.defaults and problem.own_data:
        either = Remedy.setting("", vehicle_capacity=None), Remedy.table("", "fleet")
        yield Diagnostic.warning("default", "You never set vehicle_capacity, so a vehicle takes any load.", *either)
    yield from _depot_doubts(problem)
    yield from _compartment_doubts(problem)
    yield from _allowed_doubts(problem)
    for each in problem.vehicle_types:
        if each.time_cost > COSTLY_TIME * each.distance_cost * problem.speed > 0 and "lat" in problem.sites.columns:
            rate = each.time_cost
            text = f"A time_cost of {rate:g} is read as that of a minute. If it is for an hour, write {rate / 60:.4g}."
            yield Diagnostic.warning("other-unit", text, column="time_cost")
            break


def _depot_doubts(problem: DailyProblem) -> Iterator[Finding]:
    """The rows without a depot are placed by a guess."""
    sites, fleet = problem.sites, problem.records.get("fleet")
    rows = list(fleet or [{"name": "truck", "count": problem.vehicles}])
    remedy = Remedy.table("To say where vehicles start, give a column depot in the fleet", "fleet")
    if sites.depots > 1 and (counted := [row["name"] for row in rows if row.get("count") and not row.get("depot")]):
        text = f"No depot is given for {listing(map(repr, counted))}, so all of them start at {sites.names[0]!r}."
        yield Diagnostic.warning("no-depot-given", text, remedy, column="depot")
    staffed = {each.depot for each in problem.usable_types}
    for depot in (depot for depot in range(sites.depots) if staffed and depot not in staffed):
        yield sites.doubt(
            depot, "idle-depot", "no vehicle starts at this depot, so it delivers nothing. Give it a row in the fleet."
        )


def _compartment_doubts(problem: DailyProblem) -> Iterator[Finding]:
    fleet = problem.records.get("fleet")
    for record, row in enumerate(fleet or ()):
        assert fleet is not None
        sizes, capacity = compartment_sizes(row), row.get("capacity")
        if counts_compartments(row) and len(sizes) > 1:
            text = f"it is taken to have {len(sizes)} compartments of {sizes[0]:g} each. Else write their sizes."
        elif sizes and capacity and sum(sizes) < capacity * (1 - 1e-9):
            text = f"its compartments hold {sum(sizes):g}, so that counts in place of its capacity of {capacity:g}."
        elif sizes and capacity and max(sizes) > capacity:
            text = f"a compartment of {max(sizes):g} is more than its capacity of {capacity:g}. Check both."
        else:
            continue
        yield replace(fleet.fault(record, "unclear-compartments", text, "compartments"), severity="warning")


def _allowed_doubts(problem: DailyProblem) -> Iterator[Finding]:
    if problem.sites.texts.get("allowed") and "fleet" not in problem.records:
        text = "The column allowed is not used, since all vehicles are of one type."
        yield Diagnostic.warning("ignored-column", text, Remedy.table("To name the types", "fleet"), column="allowed")
    for site, text in unknown_types(problem):
        yield problem.sites.doubt(site, "unknown-type", text, column="allowed")


def out_of_reach(problem: DailyProblem) -> Iterator[Finding]:
    """Yield the sites that no vehicle can serve."""
    if len(problem.sites) > MOST_TANKS + problem.sites.depots:
        return
    trips = {each: direct_trips(problem, each) for each in problem.usable_types or problem.vehicle_types}
    for site in problem.sites.customers:
        allowed = [each for each in trips if problem.allowed[each][site]]
        reaching, least = [each for each in allowed if trips[each].in_time[site]], problem.least_drop[site]
        if problem.closed[site].all() and not problem.closed[problem.is_depot].all():
            text = "it is closed whenever vehicles drive, so it gets nothing. Correct closed_days."
            yield problem.sites.doubt(site, "no-delivery", text, column="closed_days")
        elif not allowed:
            text = "the fleet has no vehicle of a type that it allows, so it gets nothing. Raise a count."
            yield problem.sites.doubt(site, "no-delivery", text, column="allowed")
        elif not reaching:
            nearest_miss = min(allowed, key=lambda each: (-each.shift, trips[each].duration[site]))
            why = _why_not_in_time(problem, site, nearest_miss, trips[nearest_miss])
            which = "" if len(allowed) == len(trips) else " that it allows"
            yield problem.sites.doubt(site, "out-of-reach", f"no vehicle{which} can reach it {why}")
        elif max(each.capacity for each in reaching) < least <= max(each.capacity for each in trips):
            text = f"the vehicles that can reach it in time hold less than its minimum_drop of {least:g}."
            yield problem.sites.doubt(site, "no-delivery", text, column="minimum_drop")


def _why_not_in_time(problem: DailyProblem, site: int, vehicle: VehicleType, trips: DirectTrips) -> str:
    needed = f"There and back takes {amount(trips.duration[site])} minutes"
    sooner = (
        "Set an earlier day_start" if vehicle.start == problem.opens[vehicle.depot] else "Give one an earlier start"
    )
    if trips.duration[site] > vehicle.shift + 1e-9:
        shift = f"the longest shift is {vehicle.shift:g}"
        return f"in a shift. {needed}, and {shift}. Lengthen shift, or check speed and its position."
    if trips.earliest[site] > problem.closes[site]:
        times = f"{clock(problem.closes[site])}, as the earliest arrival is {clock(trips.earliest[site])}"
        return f"before it closes at {times}. {sooner}, or check speed and its window."
    return f"and be back by {clock(vehicle.end)}. {needed}. {sooner}, or check speed and its position."
