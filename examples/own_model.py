"""A model of your own, in one file: `python examples/own_model.py`.

Tonight one truck leaves the depot. Each shop either gets its whole order, or is skipped at a penalty. Which shops
does the truck serve, and in which order? This is the capacitated profitable tour problem.

A plan is {"routes": [{"stops": [{"site": "C2"}, {"site": "C5"}]}]}.
"""

from itertools import pairwise, permutations

import irplab


class TourProblem(irplab.Problem):
    """The parameters. Checks, `irplab list`, templates, forms and `help()` all read these lines."""

    vehicle_capacity: float = irplab.parameter(50.0, "what the truck takes", unit="quantity", above_low=True)
    distance_cost: float = irplab.parameter(1.0, "cost of driving", unit="money per distance")
    shortage_cost: float = irplab.parameter(6.0, "penalty on an order that is skipped", unit="money per quantity")


class Tour(irplab.Model[TourProblem]):
    name = "tour"
    question = "Which shops does tonight's one truck serve, and in which order?"
    problem_class = TourProblem
    columns = (irplab.Column("mean", "the shop's order", "quantity", customers_only=True),)

    def evaluate(self, problem: TourProblem, plan: dict) -> irplab.Verdict:
        """The referee. Whatever a method hands in is checked and priced here, and nowhere else."""
        sites, orders = problem.sites, problem.column("mean")
        try:
            routes = [[sites.index[stop["site"]] for stop in route["stops"]] for route in plan["routes"]]
        except (KeyError, TypeError) as error:
            raise irplab.InputError(f"The plan has an unknown site, or lacks a part: {error}.") from None
        served = [site for route in routes for site in route]

        violations = []
        if len(routes) > 1:
            violations.append(f"There are {len(routes)} routes, but only one truck.")
        if 0 in served or len(set(served)) < len(served):
            violations.append("A stop must be a shop, and each shop gets one visit at most.")
        if (load := sum(orders[site] for site in served if site != 0)) > problem.vehicle_capacity:
            violations.append(f"The truck carries {load:g}, but takes {problem.vehicle_capacity:g}.")

        distance = sum(problem.distances[leg] for route in routes for leg in pairwise([0, *route, 0]))
        skipped = sum(orders[site] for site in sites.customers if site not in served)
        costs = {"transport": problem.distance_cost * distance, "shortage": problem.shortage_cost * skipped}
        return irplab.Verdict(plan, costs, violations)


def as_plan(problem: TourProblem, tour: list[int]) -> dict:
    return {"routes": [{"stops": [{"site": problem.sites.names[site]} for site in tour]}]}


def profit(problem: TourProblem, tour: list[int]) -> float:
    """What a tour saves against staying at home. The methods have their own sums, so the referee can catch a slip."""
    load = problem.column("mean")[tour].sum()
    if load > problem.vehicle_capacity:
        return float("-inf")
    return problem.shortage_cost * load - problem.distance_cost * problem.distances[[0, *tour], [*tour, 0]].sum()


def greedy(problem: TourProblem) -> dict:
    """Make the insertion that gains most, for as long as one gains anything."""
    tour: list[int] = []
    while True:
        waiting = [site for site in problem.sites.customers if site not in tour]
        longer = [[*tour[:place], site, *tour[place:]] for site in waiting for place in range(len(tour) + 1)]
        best = max([tour, *longer], key=lambda option: profit(problem, option))
        if best is tour:
            return as_plan(problem, tour)
        tour = best


def brute_force(problem: TourProblem, run: irplab.Run) -> irplab.Proposal:
    """Try every tour, the short ones first. If there is time for all, the best is proven."""
    shops, best, most = problem.sites.customers, [], 0.0
    for length in range(1, len(shops) + 1):
        for tour in map(list, permutations(shops, length)):
            if run.over:
                return irplab.Proposal(as_plan(problem, best))
            if (gain := profit(problem, tour)) > most:
                best, most = tour, gain
    at_home = problem.shortage_cost * problem.column("mean")[shops].sum()
    return irplab.Proposal(as_plan(problem, best), bound=at_home - most)


irplab.register(Tour)
irplab.register(greedy, "tour")
irplab.register(brute_force, "tour", name="brute-force")

if __name__ == "__main__":
    tonight = irplab.generate("tour", customers=7, seed=1)
    print(irplab.solve(tonight, "brute-force"), end="\n\n")
    print(irplab.compare(tonight, jobs=2)[["method", "status", "cost", "bound"]], end="\n\n")
    print(irplab.sweep(tonight, "greedy", vehicle_capacity=[25, 50, 100], jobs=1)[["vehicle_capacity", "cost"]])
