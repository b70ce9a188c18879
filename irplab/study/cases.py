"""The runs of a study: every combination of problem, parameter values, method and seed, checked before any starts."""

import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any

from irplab.core.errors import InputError, IrplabError, TooLargeError, raise_faults, unknown
from irplab.core.inputs import SEED, check_values, with_defaults
from irplab.core.problem import Problem
from irplab.models import get_model
from irplab.models.api import SOLVER, TIME_LIMIT, checked, solve
from irplab.study.origin import ORIGIN

Record = dict[str, Any]  # a result as it is saved, or only a status and warnings


@dataclass(frozen=True)
class Case:
    labels: dict[str, Any]  # the columns that tell it from the others, but for its seed
    problem: Problem
    method: str
    settings: dict[str, Any]  # the keywords of `solve`

    @cached_property
    def key(self) -> str:
        """Equal for runs that do the same work, whichever file or study they come from."""
        data = self.problem.to_dict() | {"reading": None, "warnings": None}
        del data["columns"], data["own_data"]
        work = json.dumps([data, self.method, self.settings], sort_keys=True)
        return hashlib.sha256(work.encode()).hexdigest()[:24]

    def solve(self, progress: bool | None = False) -> Record:
        """Whatever goes wrong, the other runs are still worth having."""
        try:
            return solve(self.problem, self.method, progress=progress, **self.settings).to_dict() | {"irplab": ORIGIN}
        except TooLargeError as error:
            return {"status": "no_plan", "warnings": [str(error)]}
        except Exception as error:
            return failure(str(error) if isinstance(error, IrplabError) else f"{type(error).__name__}: {error}")


def failure(reason: str) -> Record:
    return {"status": "failed", "warnings": [reason]}


def list_cases(
    problems: Problem | Mapping[str, Problem],
    methods: Sequence[str | None] | None,
    values: Mapping[str, Iterable[Any]],
    seeds: Iterable[int],
    options: Mapping[str, Any],
    time_limit: float | None,
    solver: str | None,
) -> list[Case]:
    """Without `methods`, all of the model's. A name in `values` is the problem's if it can be, and else an option."""
    lists = {name: _listed(name, given) for name, given in values.items()}
    seeds = list(dict.fromkeys(map(SEED.check, _listed("seeds", seeds))))
    shared = {"time_limit": TIME_LIMIT.check(time_limit), "solver": SOLVER.check(solver)}
    cases = []
    for name, problem in problems.items() if isinstance(problems, Mapping) else [(None, problems)]:
        model = get_model(checked(problem).model.name)
        of_methods = {*options, *lists} - {p.name for p in model.parameters} - set(model.tables)
        chosen = [
            _read_method(model, problem, text, of_methods)
            for text in ([m.name for m in model.methods] if methods is None else methods)
        ]
        offered = {option.name for _, method, _ in chosen for option in method.options}
        raise_faults([unknown("option", option, sorted(offered)) for option in options if option not in offered])
        varied = offered & lists.keys() - {p.name for p in model.parameters}
        for combination in product(*lists.values()):
            change = dict(zip(lists, combination, strict=True))
            for_problem = {key: value for key, value in change.items() if key not in varied}
            changed = problem.replace(**for_problem) if for_problem else problem
            if methods is not None and None in methods:  # the default may depend on the problem's size
                chosen = [_read_method(model, changed, text, of_methods) for text in methods]
            for (label, method, own), seed in product(chosen, seeds):
                given = {**options, **{key: change[key] for key in varied}, **own}
                its = {option.name: given[option.name] for option in method.options if option.name in given}
                settings = with_defaults(method.options, its, f"{method.name} option") | shared | {"seed": seed}
                labels = ({} if name is None else {"problem": name}) | change | {"method": label}
                cases.append(Case(labels, changed, method.name, settings))
    return cases


def _listed(name: str, given: Any) -> list[Any]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"{name} needs a list of values to sweep over, as in {name}=[{given!r}].")
    return list(given)


def _read_method(model: Any, problem: Problem, text: str | None, options: set[str]) -> tuple[str, Any, dict[str, Any]]:
    """A name, perhaps with options of its own, as in `lookahead:horizon=2:patience=5`."""
    name, *pairs = [None] if text is None else str(text).split(":")
    method = model.method_for(problem, name, options)
    own = dict(str(pair).partition("=")[::2] for pair in pairs)
    return text or method.name, method, check_values(method.options, own, f"{method.name} option")
