"""Multi-start: one search on several cores, each with its own seed. The cheapest plan wins."""

import math
from concurrent.futures.process import BrokenProcessPool
from functools import partial
from typing import Any

from irplab.algorithms.workers import in_background
from irplab.core.method import Proposal, Search
from irplab.core.problem import Problem
from irplab.core.run import Run, reporting_to


def on_several_cores(search: Search) -> Search:
    """Return the same search with the option `jobs`. It must return a `Proposal`."""

    def with_jobs(problem: Problem, run: Run, jobs: int, **options: object) -> object:
        if jobs == 1:
            return search(problem, run, **options)
        seeds = [(run.seed + 1000 * job) % 2**32 for job in range(1, jobs)]
        tasks = [partial(_elsewhere, search, problem, run.time_limit, seed, run.solver, options) for seed in seeds]
        with in_background(tasks) as others:
            found: list[Any] = [search(problem, run, **options)]  # here, where Ctrl-C and the progress bar are
            with run.compiling():  # the others began later, by as long as a process takes to start
                try:
                    while not run.interrupted and len(found) < jobs:
                        found.append(next(others))
                except BrokenProcessPool:
                    run.warn("A process of the search ended early, perhaps for lack of memory. Its plan is lost.")
                except KeyboardInterrupt:  # Ctrl-C reached the others too
                    run.interrupted = True
                return min(found, key=partial(_rank, problem, run.seed)) if len(found) > 1 else found[0]

    return with_jobs


def _elsewhere(search: Search, problem: Problem, time_limit: float, seed: int, solver: str, options: Any) -> object:
    with reporting_to(lambda label, share: None):
        return search(problem, Run(time_limit, seed, solver), **options)


def _rank(problem: Problem, seed: int, proposal: Proposal) -> tuple[bool, float]:
    """Return what puts the best plan first. A simulation takes the search's `seed`, and never the final one."""
    if proposal.plan is None:
        return True, math.inf
    verdict = problem.model.referee(problem, proposal.plan, None, seed, Run())  # type: ignore[arg-type]
    return bool(verdict.violations), math.fsum(verdict.costs.values())
