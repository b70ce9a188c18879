"""The runs of a study: every combination of problem, parameter values, method and seed, checked before any starts."""

import hashlib
import json
import traceback
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

from irplab.core.errors import InputError, IrplabError, TooLargeError, raise_faults, unknown
from irplab.core.inputs import SEED, Document, as_in_format_1, check_values, with_defaults
from irplab.core.method import ACTUAL, Method, MethodLike
from irplab.core.problem import Problem
from irplab.core.result import Result
from irplab.models import NAMES
from irplab.models.api import SOLVER, TIME_LIMIT, checked, solve
from irplab.models.scaling import factors, scaled
from irplab.study.differences import service_of
from irplab.study.origin import ORIGIN

Record = Document  # a result as it is saved, or only a status and warnings


def _history_as_in_format_1(history: Document, method: str) -> Document:
    """Leave out what a history has kept only since then, where it changes nothing or follows from the rest."""
    unread = () if method == ACTUAL else ("deliveries",)
    idle = [("history_kind", "levels"), ("history_kind", "deliveries"), ("outliers", "keep")]
    settings = dict(pair for pair in history.pop("settings", {}).items() if pair not in idle)
    series = [{name: days for name, days in each.items() if name not in unread} for each in history["series"]]
    return history | {"series": series} | ({"settings": settings} if settings else {})


@dataclass(frozen=True)
class StudyRun:
    labels: Document  # the columns that tell it from the others, but for its seed
    problem: Problem
    method: Method
    settings: Document  # the keywords of `solve`

    @cached_property
    def key(self) -> str:
        """Equal for runs that do the same work, whichever file or study they come from."""
        data: Document = self.problem.to_dict() | {"reading": None, "warnings": None}
        del data["columns"], data["own_data"], data["diagnostics"]
        data |= {name: id(function) for name, function in self.problem.functions.items()}
        name = self.method.name if self.method.built_in else f"own: {self.labels['method']}"
        # So that a run which was stored before a setting existed is still found.
        data["defaults"] = as_in_format_1(self.problem.model.parameters, data["defaults"])
        if "history" in data:
            data["history"] = _history_as_in_format_1(data["history"], name)
        work = json.dumps(
            [data, name, as_in_format_1(self.method.options, self.settings)], sort_keys=True, default=repr
        )
        return hashlib.sha256(work.encode()).hexdigest()[:24]

    @property
    def resumable(self) -> bool:
        """A user's code may have changed since a run was stored, and nothing would show it."""
        return self.method.built_in and self.problem.model.name in NAMES and not self.problem.functions

    def solve(self, progress: bool | None = False) -> Record:
        """Whatever goes wrong, the other runs are still worth having."""
        try:
            return _record(solve(self.problem, self.method, progress=progress, **self.settings))
        except TooLargeError as error:
            return {"status": "no_plan", "warnings": [str(error)]}
        except Exception as error:
            if not self.resumable:  # its author needs the line
                return failure(traceback.format_exc())
            if isinstance(error, InputError):
                return failure(error.worded(self.problem.wording))
            return failure(str(error) if isinstance(error, IrplabError) else f"{type(error).__name__}: {error}")


def _record(result: Result) -> Record:
    try:
        saved = result.to_dict()
    except InputError:  # a policy that is a Python function cannot be saved, but its costs can
        saved = replace(result, plan=None).to_dict()
    return saved | {"service": service_of(result), "irplab": ORIGIN}


def failure(reason: str) -> Record:
    return {"status": "failed", "warnings": [reason]}


def list_cases(
    problems: Problem | Mapping[str, Problem],
    methods: Sequence[MethodLike | None] | None,
    values: Mapping[str, Iterable[object]],
    seeds: Iterable[int],
    options: Document,
    time_limit: float | None,
    solver: str | None,
) -> list[StudyRun]:
    """List the runs of a study.

    Without `methods`, all of the model's. A name in `values` is the problem's if it can be, and else an option.
    One such as `capacity_factor` scales a column.
    """
    lists = {name: _listed(name, given) for name, given in values.items()}
    seeds = list(dict.fromkeys(map(SEED.check, _listed("seeds", seeds))))
    shared = {"time_limit": TIME_LIMIT.check(time_limit), "solver": SOLVER.check(solver)}
    cases = []
    for name, problem in problems.items() if isinstance(problems, Mapping) else [(None, problems)]:
        model = checked(problem).model
        scales = {name: factor for name, factor in factors(model).items() if name in lists}
        of_methods = {*options, *lists} - {p.name for p in model.parameters} - {*model.tables, *scales}
        chosen = _read_methods(problem, model.methods_to_compare(problem) if methods is None else methods, of_methods)
        offered = {option.name for _, method, _ in chosen for option in method.options}
        raise_faults([unknown("option", option, sorted(offered)) for option in options if option not in offered])
        varied = offered & lists.keys() - {p.name for p in model.parameters}
        for combination in product(*lists.values()):
            change = dict(zip(lists, combination, strict=True))
            for_problem = {key: value for key, value in change.items() if key not in {*varied, *scales}}
            changed = problem.replace(**for_problem) if for_problem else problem
            if methods is not None and None in methods:  # the default may depend on the problem's size
                chosen = _read_methods(changed, methods, of_methods)
            changed = _prepared(changed, chosen)
            for key, factor in scales.items():
                changed = _prepared(scaled(changed, key.removesuffix("_factor"), factor.check(change[key])), chosen)
            for (label, method, own), seed in product(chosen, seeds):
                given = {**options, **{key: change[key] for key in varied}, **own}
                its = {option.name: given[option.name] for option in method.options if option.name in given}
                settings = with_defaults(method.options, its, f"{method.name} option") | shared | {"seed": seed}
                labels = ({} if name is None else {"problem": name}) | change | {"method": label}
                cases.append(StudyRun(labels, changed, method, settings))
    return cases


def _prepared(problem: Problem, chosen: Sequence[tuple[str, Method, Document]]) -> Problem:
    """What one method needs, all get: so they start from the same stocks as `actual`."""
    for _, method, _ in chosen:
        problem = method.prepare(problem)
    return problem


def _listed(name: str, given: object) -> list[object]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"{name} needs a list of values to sweep over, as in {name}=[{given!r}].")
    return list(given)


def _read_methods(
    problem: Problem, methods: Sequence[MethodLike | None], options: set[str]
) -> list[tuple[str, Method, Document]]:
    """Return each with its label, and the options of its own that a name may have, as in
    `lookahead:horizon=2:patience=5`.
    """
    found, seen = [], Counter[str]()
    for given in methods:
        name, *pairs = given.split(":") if isinstance(given, str) else [given]
        method = problem.model.method_for(problem, name, options)
        own = dict(str(pair).partition("=")[::2] for pair in pairs)
        label = given if isinstance(given, str) else method.name
        seen[label] += 1
        if seen[label] > 1 and not method.built_in:  # two functions may have one name
            label = f"{label} ({seen[label]})"
        found.append((label, method, check_values(method.options, own, f"{method.name} option")))
    return found
