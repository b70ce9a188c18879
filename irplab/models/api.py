"""Solving a problem, and judging a plan. Both work alike for every model."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, get_args

from irplab.core.diagnostics import Diagnostic, as_diagnostics
from irplab.core.errors import InputError, raise_faults, unknown
from irplab.core.inputs import SEED, Document, Parameter, StrPath, with_defaults
from irplab.core.method import MethodLike, Proposal
from irplab.core.model import Verdict
from irplab.core.problem import PlanType, Problem
from irplab.core.result import Result, Status
from irplab.core.run import Run
from irplab.io.options import FILE_OPTIONS
from irplab.io.reading import Reading
from irplab.io.sources import saved_diagnostics
from irplab.io.tables.documents import entry, read_json
from irplab.io.tables.opening import open_file, open_table
from irplab.io.tables.sheets import Sheets, pick_table
from irplab.io.unset import blocking_defaults, deciding_defaults
from irplab.models import get_model, loading

# The same for every method, and apart from the seeds that searches get.
EVALUATION_SEED = 2**31 - 1

TIME_LIMIT = Parameter("time_limit", None, "", above_low=True, high=math.inf)
SOLVER = Parameter("solver", None, "", "text", choices=("cbc", "highs"))


def solve(
    problem: Problem[PlanType],
    method: MethodLike | None = None,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    solver: str | None = None,
    progress: bool | None = None,
    **options: object,
) -> Result[PlanType]:
    """Find a plan, and have the referee check and price it.

    At the time limit or on Ctrl-C, the best plan so far is returned. A problem that has no plan gives a result with
    the status "infeasible", whose warnings say why.

    Parameters
    ----------
    problem
        From `load` or `generate`.
    method
        A method's name; by default, the model's best. Or your own `function(problem)`, which returns a plan in any
        form that `evaluate` takes. As `function(problem, run)` it also gets the clock and the seed, in a `Run`.
    time_limit
        In seconds, for building and searching but not for compiling. By default, the method's own.
    seed
        Of the search.
    solver
        "cbc" or "highs", for a method that solves MIPs.
    progress
        Whether to show a bar. By default, only in a terminal or a notebook.
    **options
        The method's options, which `help(problem.model.method(name))` lists.

    Examples
    --------
    >>> result = irplab.solve(irplab.load("classic", "classic-3"), "mip", warm_start=False)
    >>> result.status, result.cost
    ('optimal', 279.0)
    """
    model = checked(problem).model
    chosen = model.method_for(problem, method, options)
    if misplaced := sorted(options.keys() & problem.parameters.keys() - {option.name for option in chosen.options}):
        raise InputError(
            f"{misplaced[0]} is no option of {chosen.name}, but a parameter of the problem. "
            f"Use problem.replace({misplaced[0]}=...)."
        )
    problem = chosen.prepare(problem)
    options = with_defaults(chosen.options, options, f"{chosen.name} option")
    limit = TIME_LIMIT.check(time_limit) or chosen.time_limit
    run = Run(limit, SEED.check(seed), SOLVER.check(solver) or chosen.solver)
    header: Document = {"problem": problem, "method": chosen.name, "seed": run.seed}
    if chosen.check_size is not None:
        chosen.check_size(problem)
    if obstacles := model.obstacles(problem):
        unset = blocking_defaults(problem, obstacles) if problem.own_data else []
        reasons = as_diagnostics(obstacles, "no-plan-exists", "error") + as_diagnostics(unset, "default", "warning")
        return Result(**header, status="infeasible", **_told(problem, *reasons, *_doubts(problem)))

    with run.watched(chosen.name, progress, catch_ctrl_c=chosen.watches_clock):
        with run.compiling():
            search = chosen.load()
        found = search(problem.as_known, run, **options)
        proposal = found if isinstance(found, Proposal) else Proposal(found)
        header["seconds"] = run.elapsed
        if (run.over or run.cut_short) and chosen.watches_clock and not run.interrupted:
            run.warn(f"The time limit of {run.time_limit:g} s ended the search. More time may give a cheaper plan.")
        if found is None:
            run.warn(f"{chosen.name} returned None, and no plan.")
        verdict = None
        if proposal.plan is not None:
            plan = model.as_far_as_played(problem, _opened(problem, proposal.plan, run))
            verdict = model.referee(problem, plan, None, EVALUATION_SEED, run)
    if run.interrupted:
        run.warn("Interrupted: this is the best plan found so far.")
        proposal.details["interrupted"] = True
    if verdict is None:
        told = _told(problem, *as_diagnostics(run.warnings, "run", "warning"), *_doubts(problem))
        status: Status = "infeasible" if proposal.infeasible else "no_plan"
        return Result(**header, status=status, bound=proposal.bound, details=proposal.details, **told)
    header["seconds"] += verdict.seconds
    result = _result(header, verdict, proposal, run.warnings)
    if problem.own_data and not verdict.violations:
        unset = deciding_defaults(problem, result.costs, model.priced_by, model.limits_used(result))
        return replace(result, **_told(problem, *result.diagnostics, *as_diagnostics(unset, "default", "warning")))
    return result


def evaluate(
    problem: Problem[PlanType],
    plan: object,
    *,
    samples: int | None = None,
    seed: int = EVALUATION_SEED,
    progress: bool | None = None,
    **settings: object,
) -> Result[PlanType]:
    """Check a plan against every rule, and compute its cost. One that breaks a rule gets the status "infeasible".

    Parameters
    ----------
    problem
        From `load` or `generate`.
    plan
        A dict like `result.plan`, a result, a table like `result.to_frame()`, or a file with one of those. Where
        plans are policies, also a function of the stocks.
    samples
        How much to simulate, in a model with random demand. By default, the model decides.
    seed
        Of that simulation. The default is the one that `solve` uses for every method.
    progress
        Whether to show a bar. By default, only in a terminal or a notebook.
    **settings
        How to read a plan table: `columns`, as in {"plan.quantity": "Dropped"}, and `cells`, `decimal`, `encoding`
        and `day_first`, as for `load`.

    Examples
    --------
    >>> result = irplab.evaluate(irplab.load("classic", "classic-3"), {"routes": []})
    >>> result.status, "runs out" in result.warnings[0]
    ('infeasible', True)
    """
    model, run = checked(problem).model, Run(seed=SEED.check(seed))
    samples = Parameter("samples", None, "", "integer", low=model.least_samples, high=10**7).check(samples)
    known = ["columns", *(option.name for option in FILE_OPTIONS)]
    raise_faults([unknown("setting", name, known) for name in settings if name.partition(".")[0] not in known])
    with run.watched("evaluate", progress):
        verdict = model.referee(problem, _opened(problem, plan, run, **settings), samples, run.seed, run)
    header = {"problem": problem, "method": None, "seed": run.seed, "seconds": run.elapsed}
    return _result(header, verdict, Proposal(verdict.plan), run.warnings)


def _opened(problem: Problem, plan: object, run: Run, **settings: object) -> Any:
    reading = Reading().with_settings(settings)
    opened = _open_plan(problem, plan, reading)
    run.warnings += [each.worded(problem.wording) for each in reading.diagnostics if each.severity == "warning"]
    return opened


def _doubts(problem: Problem) -> list[Diagnostic]:
    return [each for each in problem.diagnostics if each.severity == "warning"]


def _told(problem: Problem, *findings: Diagnostic) -> Document:
    """Return a result's fields for its findings."""
    return {"diagnostics": findings, "warnings": [each.worded(problem.wording) for each in findings]}


def load_result(path: StrPath) -> Result:
    """Read what `Result.save` wrote. Nothing is computed again.

    Parameters
    ----------
    path
        The JSON file, from this release or any earlier one.

    Examples
    --------
    >>> irplab.evaluate(irplab.load("fuel", "fuel-10"), {"routes": []}).save("idle.json")
    >>> irplab.load_result("idle.json").plan
    {'routes': []}
    """
    return restore_result(read_json(path), Path(path).name)


def restore_result(document: Document, source: str) -> Result:
    """Do the reverse of `Result.to_dict`. `source` names the file, for messages."""
    status = entry(document, "status", str, source)
    costs = entry(document, "costs", dict, source)
    if status not in get_args(Status) or not all(isinstance(cost, int | float) for cost in costs.values()):
        raise InputError(f"{source}: its status or costs are damaged. Use a file as irplab saves it.")
    number = int | float
    kinds = {"method": str | None, "plan": dict | None, "bound": number | None, "half_width": number | None}
    fields = kinds | {"seconds": number, "seed": int, "warnings": list}
    model = get_model(entry(document, "model", str, source))
    problem = loading.restore(model, document, source)
    saved = {key: entry(document, key, kind, source) for key, kind in fields.items()}
    if saved["plan"] is not None:
        saved["plan"] = model.plan_from_json(problem, saved["plan"])
    details = entry(document, "details", dict, source, {})
    diagnostics = tuple(saved_diagnostics(document, source))
    return Result(problem=problem, status=status, costs=costs, details=details, diagnostics=diagnostics, **saved)


def checked(problem: object) -> Problem:
    if not isinstance(problem, Problem):
        raise InputError(f"Expected a problem from irplab.load or irplab.generate, not {type(problem).__name__}.")
    return problem


def _open_plan(problem: Problem, plan: object, reading: Reading) -> Any:
    """Return the plan in the form that the model's referee takes, which checks it."""
    model = problem.model
    if isinstance(plan, str | PathLike):
        content = open_file(plan, reading, partial(model.plan_from_text, problem))
        if not isinstance(content, dict):
            table = pick_table(content, "plan", str(plan)) if isinstance(content, Sheets) else content
            return model.plan_from_table(problem, table, reading)
        plan = content
    if isinstance(plan, Result):
        return plan.plan
    if isinstance(plan, Mapping):
        return plan.get("plan", plan)
    if hasattr(plan, "columns"):
        return model.plan_from_table(problem, open_table(plan, "plan", reading), reading)
    return plan


def _result(header: Document, verdict: Verdict, proposal: Proposal, warnings: list[str]) -> Result:
    cost, bound = math.fsum(verdict.costs.values()), proposal.bound
    status: Status = "feasible"
    if verdict.violations:
        status = "infeasible"
    elif bound is not None and verdict.half_width is None and math.isclose(cost, bound, rel_tol=1e-6, abs_tol=1e-9):
        status, bound = "optimal", min(bound, cost)
    return Result(
        **header,
        status=status,
        plan=verdict.plan,
        costs={part: float(cost) for part, cost in verdict.costs.items()},
        bound=bound,
        half_width=verdict.half_width,
        details=proposal.details | verdict.details,
        **_told(
            header["problem"],
            *as_diagnostics(verdict.violations, "broken-rule", "error"),
            *as_diagnostics(verdict.warnings, "plan", "warning"),
            *as_diagnostics(warnings, "run", "warning"),
            *_doubts(header["problem"]),
        ),
    )
