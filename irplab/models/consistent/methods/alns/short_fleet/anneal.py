"""The loop: make a move, mend the flow, and keep the result if it is cheaper, or by chance if it is not."""

import numpy as np

from irplab.algorithms.jit import kernel, lean_kernel
from irplab.models.consistent.methods.alns.short_fleet.loads import NO_VISIT, STEP, Loads, cancel, fill
from irplab.models.consistent.methods.alns.short_fleet.moves import Plan, random_move
from irplab.models.consistent.methods.alns.short_fleet.order import drive
from irplab.models.consistent.methods.alns.stocks import rate, used_by
from irplab.models.consistent.methods.alns.tours import SearchData

MOVES = 500  # between two updates of the demand that falls between the visits


@kernel
def anneal(
    data: SearchData, used: np.ndarray, plans: tuple[Plan, Plan, Plan], temperatures: np.ndarray, lowest: float
) -> float:
    """MOVES for each temperature. The plans are the current one, room for a trial, and the best, which costs `lowest`.

    Returns what the best costs then.
    """
    (plan, trial, best), (sites, slots) = plans, data.opens.shape
    # The flow's figures lie in one array, so that a rejected move is quickly undone.
    figures, kept = np.zeros((4, sites, slots)), np.zeros((4, sites, slots))
    spare, spare_kept = np.zeros((slots, data.vehicles)), np.zeros((slots, data.vehicles))
    loads = Loads(plan.vehicle.copy(), figures[0], figures[1], figures[2], figures[3], spare)
    steps, seen, ahead = np.zeros(spare.size, STEP), np.zeros(spare.size, np.bool_), np.zeros(spare.shape, np.int64)
    worth, tiny = np.zeros((data.subperiods, sites)), 1e-9 * data.truck
    for temperature in temperatures:
        # The moves leave the flow's times as they were. So first the true cost, with a flow for the present times.
        worth[:] = 0
        cost = _drive_all(data, plan, worth, ahead)
        _empty(data, used, plan.order.times, loads)
        left = fill(loads, steps, seen, tiny)
        if cost + data.shortage_cost * left < lowest:
            lowest = cost + data.shortage_cost * left
            _copy_plan(plan, best)
        _price_room(data, used, loads, seen, worth)
        cost = _drive_all(data, plan, worth, ahead)
        _copy(figures, kept)
        _copy(spare, spare_kept)
        for _ in range(MOVES):
            _copy_plan(plan, trial)
            first, last = random_move(data, trial)
            for slot in range(first, min(last + 1, first + data.subperiods)):
                part = slot % data.subperiods
                trial.order.costs[part] = drive(data, trial.order, trial.vehicle, part, worth, ahead)
            new_cost, new_left = sum(trial.order.costs), left
            highest = cost + data.shortage_cost * left - temperature * np.log(np.random.random())
            if new_cost > highest:
                continue
            changed = _take_over(data, trial.vehicle, loads)
            if changed:
                new_left = fill(loads, steps, seen, tiny)
            if new_cost + data.shortage_cost * new_left <= highest:
                cost, left = new_cost, new_left
                _copy_plan(trial, plan)
                if changed:
                    _copy(figures, kept)
                    _copy(spare, spare_kept)
            elif changed:
                _copy(kept, figures)
                _copy(spare_kept, spare)
                _copy(plan.vehicle, loads.vehicle)
    return lowest


@lean_kernel
def _drive_all(data: SearchData, plan: Plan, worth: np.ndarray, ahead: np.ndarray) -> float:
    for subperiod in range(data.subperiods):
        plan.order.costs[subperiod] = drive(data, plan.order, plan.vehicle, subperiod, worth, ahead)
    return sum(plan.order.costs)


@lean_kernel
def _take_over(data: SearchData, vehicle: np.ndarray, loads: Loads) -> bool:
    """Bring the flow's visits in line with a trial's. True if any differed."""
    changed = False
    for site in range(1, len(vehicle)):
        for slot in range(vehicle.shape[1]):
            if vehicle[site, slot] != loads.vehicle[site, slot]:
                cancel(loads, site, slot, data.storage[site])
                loads.vehicle[site, slot], changed = vehicle[site, slot], True
    return changed


@lean_kernel
def _empty(data: SearchData, used: np.ndarray, times: np.ndarray, loads: Loads) -> None:
    """Set up the flow without any delivery, in which only the opening stocks are sold.

    They are due again at the end.
    """
    slots = len(data.ready)
    for site in range(1, len(used)):
        before = used_by(data, used, site, 0, times[0, site])
        stock = max(0.0, data.opening[site] - before)
        for slot in range(slots):
            until = used[site, -1] + data.opening[site]
            if slot + 1 < slots:
                until = used_by(data, used, site, slot + 1, times[(slot + 1) % data.subperiods, site])
            sold = min(stock, until - before)
            loads.brought[site, slot], loads.room[site, slot] = 0.0, data.storage[site] - stock
            loads.unsold[site, slot], loads.kept[site, slot] = until - before - sold, stock - sold
            stock, before = stock - sold, until
    for slot in range(slots):
        for vehicle in range(data.vehicles):
            loads.spare[slot, vehicle] = data.truck


@lean_kernel
def _price_room(data: SearchData, used: np.ndarray, loads: Loads, idle: np.ndarray, prices: np.ndarray) -> None:
    """Find the flow's duals: a later visit sells more if it fills the customer from a truck that could bring more."""
    for site in range(1, len(used)):
        for slot in range(len(data.ready)):
            vehicle = loads.vehicle[site, slot]
            if vehicle != NO_VISIT and idle[slot * data.vehicles + vehicle]:
                prices[slot % data.subperiods, site] = data.shortage_cost * rate(data, used, site, slot)


@lean_kernel
def _copy_plan(source: Plan, target: Plan) -> None:
    _copy(source.vehicle, target.vehicle)
    _copy(source.order.sites, target.order.sites)
    _copy(source.order.times, target.order.times)
    _copy(source.order.costs, target.order.costs)


@lean_kernel
def _copy(source: np.ndarray, target: np.ndarray) -> None:
    for place in range(source.size):
        target.flat[place] = source.flat[place]
