"""The functions that work alike for every model."""

import math
from collections.abc import Mapping
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, get_args

from irplab.core.errors import InputError
from irplab.core.inputs import SEED, Parameter, shown, with_defaults
from irplab.core.model import Proposal, Verdict
from irplab.core.problem import Problem
from irplab.core.result import Result, Status
from irplab.core.run import Run
from irplab.core.unset import blocking_defaults, deciding_defaults
from irplab.io.documents import entry, read_json
from irplab.io.files import StrPath, write_bytes
from irplab.io.reading import Reading
from irplab.io.sheets import Sheets, pick_table
from irplab.io.sources import open_file, open_table
from irplab.io.spreadsheets import xlsx_bytes
from irplab.models import get_model, loading

# The same for every method, and apart from the seeds that searches get.
EVALUATION_SEED = 2**31 - 1

_CUSTOMERS = Parameter("customers", 15, "", "integer", low=1, high=100_000)
TIME_LIMIT = Parameter("time_limit", None, "", above_low=True, high=math.inf)
SOLVER = Parameter("solver", None, "", "text", choices=("cbc", "highs"))


def load(model: str, source: Any, params: StrPath | None = None, **settings: Any) -> Any:
    """Read and check a problem.

    `source` is a sites table (a file or a DataFrame), a workbook, a saved problem or a dataset's name.
    `params` is a TOML file of parameters. Keywords give parameters (`vehicle_capacity=800`) and further
    tables (`distances="roads.csv"`). `irplab list MODEL` shows them all.
    """
    return loading.load(get_model(model), source, params, settings)


def generate(model: str, customers: int = 15, seed: int = 0, **settings: Any) -> Any:
    """A random problem from the paper's generator. Keywords give its options and the problem's parameters."""
    chosen = get_model(model)
    own = {option.name for option in chosen.generator_options}
    options = with_defaults(chosen.generator_options, {k: settings[k] for k in own & settings.keys()}, "option")
    sites, parameters = chosen.generate(_CUSTOMERS.check(customers), SEED.check(seed), **options)
    given = parameters | {name: value for name, value in settings.items() if name not in own}
    return loading.load(chosen, sites, None, given, own_data=False)


def solve(
    problem: Problem,
    method: str | None = None,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    solver: str | None = None,
    progress: bool | None = None,
    **options: Any,
) -> Result:
    """Find a plan, and have `evaluate` check and price it. Other keywords are the method's options.

    At the time limit or on Ctrl-C, the best plan so far is returned. A problem that has no plan gives a
    result with the status "infeasible", whose warnings say why.
    """
    model = get_model(checked(problem).model.name)
    chosen = model.method_for(problem, method, options)
    options = with_defaults(chosen.options, options, f"{chosen.name} option")
    limit = TIME_LIMIT.check(time_limit) or chosen.time_limit
    run = Run(limit, SEED.check(seed), SOLVER.check(solver) or chosen.solver)
    header: dict[str, Any] = {"problem": problem, "method": chosen.name, "seed": run.seed}
    if chosen.check_size is not None:
        chosen.check_size(problem)
    if obstacles := model.obstacles(problem):
        unset = blocking_defaults(problem, obstacles) if problem.own_data else []
        return Result(**header, status="infeasible", warnings=[*obstacles, *unset, *problem.warnings])

    with run.watched(chosen.name, progress):
        proposal = chosen.search(problem, run, **options)
        header["seconds"] = run.elapsed
        if (run.over or run.cut_short) and not run.interrupted:
            run.warn(f"The time limit of {run.time_limit:g} s ended the search. More time may give a cheaper plan.")
        verdict = None if proposal.plan is None else model.evaluate(problem, proposal.plan, None, EVALUATION_SEED, run)
    if run.interrupted:
        run.warn("Interrupted: this is the best plan found so far.")
        proposal.details["interrupted"] = True
    if verdict is None:
        warnings = [*run.warnings, *problem.warnings]
        status: Status = "infeasible" if proposal.infeasible else "no_plan"
        return Result(**header, status=status, bound=proposal.bound, warnings=warnings, details=proposal.details)
    result = _result(header, verdict, proposal, run.warnings)
    if problem.own_data and not verdict.violations:
        result.warnings.extend(deciding_defaults(problem, result.costs, model.priced_by, model.limits_used(result)))
    return result


def evaluate(
    problem: Problem,
    plan: Any,
    *,
    samples: int | None = None,
    seed: int = EVALUATION_SEED,
    progress: bool | None = None,
) -> Result:
    """Check a plan against every rule, and compute its cost.

    `plan` is a dict like `result.plan`, a result, a plan table like `result.to_frame()`, or a file with
    either; where plans are policies, also a function. `samples` and `seed` are for simulation.
    A plan that breaks a rule gets the status "infeasible".
    """
    model, run = get_model(checked(problem).model.name), Run(seed=SEED.check(seed))
    samples = Parameter("samples", None, "", "integer", low=model.least_samples, high=10**7).check(samples)
    reading = Reading()
    with run.watched("evaluate", progress):
        verdict = model.evaluate(problem, _open_plan(problem, plan, reading), samples, run.seed, run)
    header = {"problem": problem, "method": None, "seed": run.seed, "seconds": run.elapsed}
    return _result(header, verdict, Proposal(verdict.plan), reading.warnings)


def load_result(path: StrPath) -> Result:
    """Read what `Result.save` wrote. Nothing is computed again."""
    document, source = read_json(path), Path(path).name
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
    return Result(problem=problem, status=status, costs=costs, details=details, **saved)


def template(model: str, path: StrPath) -> Path:
    """Write a filled-in workbook to start from. An existing file is never replaced."""
    if Path(path).suffix.lower() != ".xlsx":
        raise InputError(f"{path}: a template is a workbook, so its name must end in .xlsx.")
    if Path(path).exists():
        raise InputError(f"{path} exists already. Choose another name, or delete it first.")
    problem = load(model, get_model(model).example)
    parameters: list[list[Any]] = [["parameter", "value", "unit", "allowed", "meaning"]]
    for p in problem.model.parameters:
        value = getattr(problem, p.name) if p.name in problem.given else None
        default = "" if p.name in problem.given else f" (if blank: {shown(p.default)})"
        parameters.append(
            [p.name, shown(value) if isinstance(value, tuple) else value, p.unit, p.allowed, p.help + default]
        )
    tables = {"sites": problem.sites.to_records()} | {name: list(table) for name, table in problem.records.items()}
    sheets = {name: [list(rows[0]), *(list(row.values()) for row in rows)] for name, rows in tables.items()}
    return write_bytes(path, xlsx_bytes(sheets | {"parameters": parameters}))


def checked(problem: Any) -> Problem:
    if not isinstance(problem, Problem):
        raise InputError(f"Expected a problem from irplab.load or irplab.generate, not {type(problem).__name__}.")
    return problem


def _open_plan(problem: Problem, plan: Any, reading: Reading) -> Any:
    model = get_model(problem.model.name)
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


def _result(header: dict[str, Any], verdict: Verdict, proposal: Proposal, warnings: list[str]) -> Result:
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
        costs=verdict.costs,
        bound=bound,
        half_width=verdict.half_width,
        warnings=[*verdict.violations, *verdict.warnings, *warnings, *header["problem"].warnings],
        details=proposal.details | verdict.details,
    )
