"""A policy from any form that `evaluate` takes."""

from collections.abc import Mapping
from copy import copy

from irplab.core.errors import InputError, in_file, unknown
from irplab.core.inputs import JOBS, SEED, Document, Parameter, with_defaults
from irplab.models.daily.methods import EARLY, HORIZON, ITERATIONS, PRIZE, RISK, TIME_LIMIT
from irplab.models.daily.policy import Function, Policy, Timetable
from irplab.models.daily.problem import DailyProblem

_EFFORT = (ITERATIONS, Parameter("time_limit", TIME_LIMIT, "", above_low=True), SEED, JOBS)
_SETTINGS = {"patterns": (HORIZON,), "top-up": (PRIZE, EARLY), "reorder-point": (RISK, EARLY), "actual": ()}


def read_policy(problem: DailyProblem, plan: object) -> Policy:
    """A policy that was made for another problem is applied to this one."""
    if isinstance(plan, Function):
        return type(plan)(problem, plan.function)
    if isinstance(plan, Policy) and plan.problem in (problem, problem.as_known):
        same = copy(plan)  # it keeps today's routes, which it has found already
        same.problem = problem
        return same
    if isinstance(plan, Policy):
        plan = plan.to_dict()
    if callable(plan):
        return Function(problem, plan)
    if isinstance(plan, Mapping) and "policy" in plan:
        with in_file("The policy"):
            return _planner(problem, dict(plan))
    return Timetable(problem, plan)


def _planner(problem: DailyProblem, document: Document) -> Policy:
    """A policy that was saved without `prices` takes those of the formulas."""
    from irplab.models.daily.methods.actual import Actual
    from irplab.models.daily.methods.estimates import read_corrections
    from irplab.models.daily.methods.patterns import Patterns
    from irplab.models.daily.methods.planner import Effort
    from irplab.models.daily.methods.reorder_point import RISKS, ReorderPoint
    from irplab.models.daily.methods.top_up import PRIZES, TopUp

    if not isinstance(kind := document.pop("policy"), str) or kind not in _SETTINGS:
        raise InputError(unknown("policy", kind, _SETTINGS))
    corrections = read_corrections(problem, document.pop("prices")) if "prices" in document else None
    values = with_defaults([*_EFFORT, *_SETTINGS[kind]], document, "setting")
    effort = Effort(*(values[each.name] for each in _EFFORT))
    if kind == "actual":
        return Actual(problem, effort)
    if kind == "patterns":
        return Patterns(problem, effort, values["horizon"], corrections)
    if kind == "top-up":
        prize = PRIZES[0] if values["prize"] is None else values["prize"]
        return TopUp(problem, effort, prize, values["early"] or 0, corrections)
    return ReorderPoint(problem, effort, RISKS[0] if values["risk"] is None else values["risk"], values["early"] or 0)
