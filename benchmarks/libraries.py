"""Against other libraries: `python benchmarks/libraries.py [value-iteration] [routing]`. Run it alone."""

import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyvrp
from measure import table, timed, use_one_core

import irplab
from irplab.algorithms.value_iteration import relative_value_iteration
from irplab.models.dynamic.grid import build_grid
from irplab.models.dynamic.methods.value_iteration.bellman import Mdp, along, build_mdp, sweep
from irplab.models.intraday.methods.dispatch.router import Router
from irplab.models.intraday.methods.outlook import Outlook

SWEEPS, SCALE = 20, 1000  # PyVRP takes whole numbers
TOYS = ((2, 1), (3, 1), (3, 2), (4, 1), (4, 2), (5, 1))  # customers and seed


def numpy_sweep(values: np.ndarray, mdp: Mdp) -> np.ndarray:
    """It tries every quantity in turn."""
    best = _before_deliveries(values, mdp)
    for site in range(1, values.ndim):
        later, here = np.moveaxis(best.copy(), 1 + site, 2), np.moveaxis(best, 1 + site, 2)
        for a in range(1, min(later.shape[1:3])):
            if (trucks := mdp.trucks[a]) < len(mdp.fleet):
                target = here[trucks:, a:, :-a]
                np.minimum(target, mdp.trip[site] * trucks + later[:-trucks, :-a, a:], out=target)
    return best[-1] - best[-1].flat[0]


def numpy_sweep_doubling(values: np.ndarray, mdp: Mdp) -> np.ndarray:
    """It doubles the quantities that it has tried at each step, as `sweep` does."""
    best = _before_deliveries(values, mdp)
    for site in range(1, values.ndim):
        here = np.moveaxis(best, 1 + site, 2)
        within, reach, room = here[:-1].copy(order="K"), 0, min(here.shape[1:3]) - 1
        for vehicles, load in enumerate(mdp.loads.most[1:], 1):
            while reach < min(load, room):
                step = min(reach + 1, min(load, room) - reach)
                np.minimum(within[:, step:, :-step], within[:, :-step, step:], out=within[:, step:, :-step])
                reach += step
            np.minimum(here[vehicles:], mdp.trip[site] * vehicles + within, out=here[vehicles:])
            within = within[:-1]
            if reach == room:
                break
    return best[-1] - best[-1].flat[0]


def _before_deliveries(values: np.ndarray, mdp: Mdp) -> np.ndarray:
    for site, (moves, cost) in enumerate(zip(mdp.moves, mdp.expected, strict=True)):
        values = np.moveaxis(np.tensordot(moves, values, (1, site)), 0, site) + along(cost, site, values.ndim)
    income = along(mdp.price * np.arange(len(values)), 0, values.ndim)
    return np.stack([np.minimum.accumulate(values + income) - income] * len(mdp.fleet))


def with_numpy(one_sweep: Any, values: np.ndarray, mdp: Mdp) -> np.ndarray:
    for _ in range(SWEEPS):
        values = one_sweep(values, mdp)
    return values


def value_iteration() -> Iterator[list[Any]]:
    for customers, seed in TOYS:
        problem = irplab.generate("dynamic", customers, seed=seed, size="toy")
        mdp = build_mdp(problem, build_grid(problem))
        start = np.zeros([len(moves) for moves in mdp.moves])
        runs = [timed(relative_value_iteration, sweep, mdp, start, atol=-1, max_sweeps=SWEEPS) for _ in range(4)]
        seconds = [min(each for _, each in runs)]
        for one_sweep in (numpy_sweep, numpy_sweep_doubling):
            others = [timed(with_numpy, one_sweep, start, mdp) for _ in range(3)]
            assert np.allclose(others[0][0], runs[0][0].values)
            seconds.append(min(each for _, each in others))
        times, faster = [f"{1000 * each / SWEEPS:.2f}" for each in seconds], min(seconds[1:]) / seconds[0]
        yield [customers, f"{start.size:,}", *times, f"{faster:.1f}", f"{runs[0][1] - seconds[0]:.1f}"]


def by_pyvrp(
    distances: np.ndarray, loads: dict[int, float], vehicles: int, capacity: float, times: Any = None
) -> float:
    """Its shortest routes in a second. `times` are the legs' durations, and each site's opening and closing."""
    model, sites = pyvrp.Model(), [0, *loads]
    legs, opens, closes = times or (0 * distances, *np.outer([0, 1], np.ones(len(distances))))
    windows = {site: {"tw_early": round(SCALE * opens[site]), "tw_late": round(SCALE * closes[site])} for site in sites}
    places = {site: model.add_location(0, 0) for site in sites}
    model.add_depot(places[0], **windows[0])
    model.add_vehicle_type(vehicles, capacity=round(capacity), **windows[0])
    for site, load in loads.items():
        model.add_client(places[site], round(load), **windows[site])
    for i, j in ((i, j) for i in sites for j in sites if i != j):
        model.add_edge(places[i], places[j], round(SCALE * distances[i, j]), int(np.ceil(SCALE * legs[i, j])))
    return model.solve(pyvrp.stop.MaxRuntime(1), display=False).cost() / SCALE


def intraday_routes(customers: int, seed: int) -> tuple[float, float]:
    problem = irplab.generate("intraday", customers, seed, vehicles=6, vehicle_capacity=12 * customers)
    loads = np.append(0, np.random.default_rng(seed).integers(10, 60, customers))
    iterations = problem.model.method(None).options[-2].default
    router = Router(Outlook(problem), 0, local_search=True)
    found, seconds = timed(router.dispatch, 0, loads[:, None] * np.ones(problem.subperiods), iterations)
    times = problem.legs, *problem.hours[:, 0]
    theirs = by_pyvrp(problem.distances, dict(enumerate(loads[1:], 1)), problem.fleet, problem.truck, times)
    return found.transport / (problem.distance_cost * theirs) - 1, seconds


def classic_routes(customers: int, seed: int) -> tuple[float, float]:
    problem = irplab.generate("classic", customers, seed)
    result, periods = irplab.solve(problem, time_limit=3, progress=False), {}
    for route in result.plan["routes"]:
        stops = {problem.sites.names.index(stop["site"]): stop["quantity"] for stop in route["stops"]}
        periods.setdefault(route["period"], {}).update(stops)
    fleet = problem.vehicles, problem.truck
    theirs = sum(by_pyvrp(problem.distances, loads, *fleet) for loads in periods.values())
    return result.costs["transport"] / theirs - 1, result.seconds


def routing() -> Iterator[list[Any]]:
    intraday_routes(5, 0)  # compile
    for name, routes, sizes in [("intraday", intraday_routes, (10, 20, 40)), ("classic", classic_routes, (50, 200))]:
        for customers in sizes:
            gaps, seconds = zip(*(routes(customers, seed) for seed in (11, 12, 13)), strict=True)
            yield [name, customers, f"{np.mean(gaps):+.2%}", f"{max(gaps):+.2%}", f"{np.mean(seconds):.3f}"]


PARTS = {
    "value-iteration": (
        value_iteration,
        [
            "Customers",
            "States",
            "JAX, ms a sweep",
            "NumPy, each quantity",
            "NumPy, doubling",
            "Times faster",
            "Compiling s",
        ],
    ),
    "routing": (routing, ["Model", "Customers", "Mean gap", "Worst", "Our seconds"]),
}

if __name__ == "__main__":
    use_one_core()
    for name in sys.argv[1:] or PARTS:
        rows, header = PARTS[name]
        table(name, header, rows())
