"""Results with names, and the one file that holds them all."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

from irplab.core.errors import InputError
from irplab.core.inputs import Document, shown
from irplab.core.problem import FORMAT, Problem
from irplab.core.result import Result
from irplab.io.tables.documents import entry, read_json
from irplab.models.api import restore_result
from irplab.study.differences import Gap, Outcome, gap_of


@dataclass(eq=False)
class Scenario:
    name: str
    result: Result
    options: Document  # of the method, as typed
    outcomes: list[Outcome] = field(default_factory=list)  # the result's, and then those of further seeds

    def __post_init__(self) -> None:
        self.outcomes = [Outcome.of(self.result), *self.outcomes[1:]]

    def gap_to(self, baseline: "Scenario") -> Gap:
        return gap_of(self.outcomes, baseline.outcomes)


class Scenarios:
    """Those of all models. Each model has one baseline, against which its others are compared."""

    def __init__(self) -> None:
        self.all: list[Scenario] = []
        self.baselines: dict[str, Scenario] = {}  # by model

    def of(self, model: str) -> list[Scenario]:
        """The baseline first."""
        own = [scenario for scenario in self.all if scenario.result.model == model]
        return sorted(own, key=lambda scenario: scenario is not self.baselines.get(model))

    def add(self, result: Result, options: Document, name: str = "") -> Scenario:
        """Keep a result as a scenario.

        Without a name it is called after what it changes. A mere repeat of an earlier one is not kept twice.
        """
        for other in self.of(result.model) if not name else ():
            same_solve = (other.result.method, other.options, other.result.cost) == (
                result.method,
                options,
                result.cost,
            )
            if same_solve and other.result.problem == result.problem:
                self.baselines.setdefault(result.model, other)
                return other
        baseline = self.baselines.get(result.model)
        if not name:
            name = result.problem.sites.source if baseline is None else _named_after_changes(baseline.result, result)
        self.all.append(scenario := Scenario("", result, options))
        self.rename(scenario, name)
        self.baselines.setdefault(result.model, scenario)
        return scenario

    def rename(self, scenario: Scenario, name: str) -> None:
        """A name that another of its model has gets a number."""
        name = name.strip() or "Scenario"
        taken = {other.name for other in self.of(scenario.result.model) if other is not scenario}
        scenario.name = next(new for n in count(1) if (new := name if n == 1 else f"{name} ({n})") not in taken)

    def remove(self, scenario: Scenario) -> None:
        self.all.remove(scenario)
        if self.baselines.get(model := scenario.result.model) is scenario:
            del self.baselines[model]
            if left := self.of(model):
                self.baselines[model] = left[0]

    def copy(self) -> "Scenarios":
        other = Scenarios()
        other.all, other.baselines = list(self.all), dict(self.baselines)
        return other

    def to_dict(self) -> Document:
        entries = [
            {"name": each.name, "baseline": each is self.baselines.get(each.result.model), "options": each.options}
            | {"result": each.result.to_dict()}
            | ({"seeds": [outcome._asdict() for outcome in each.outcomes[1:]]} if each.outcomes[1:] else {})
            for each in self.all
        ]
        return {"format": FORMAT, "scenarios": entries}

    def take_in(self, saved: Sequence[tuple[Scenario, bool]]) -> list[Scenario]:
        """What `read_scenarios` gave joins those that are here, unless it is here already."""
        joined = []
        for scenario, is_baseline in saved:
            result = scenario.result
            alike = (o for o in self.of(result.model) if (o.name, o.result.cost) == (scenario.name, result.cost))
            known = next((other for other in alike if other.result.problem == result.problem), None)
            joined.append(known or self.add(result, scenario.options, scenario.name))
            joined[-1].outcomes = max(joined[-1].outcomes, scenario.outcomes, key=len)
            if is_baseline:
                self.baselines[result.model] = joined[-1]
        return joined


def read_scenarios(path: Path) -> list[tuple[Scenario, bool]]:
    """Return each scenario, with whether it is its model's baseline. Nothing is solved again."""
    found = []
    for number, saved in enumerate(entry(read_json(path), "scenarios", list, path.name), 1):
        where = f"{path.name}, scenario {number}"
        saved = entry({"scenario": saved}, "scenario", dict, where)
        result = restore_result(entry(saved, "result", dict, where), path.name)
        if result.cost is None:
            raise InputError(f"{where} has no plan. Use a file as the page saves it.")
        scenario = Scenario(entry(saved, "name", str, where), result, entry(saved, "options", dict, where))
        try:
            scenario.outcomes += [Outcome(**each) for each in entry(saved, "seeds", list, where, [])]
            scenario.gap_to(scenario)
        except (TypeError, ValueError):
            raise InputError(f"{where}: its seeds are damaged. Use a file as the page saves it.") from None
        found.append((scenario, entry(saved, "baseline", bool, where)))
    if not found:
        raise InputError(f"{path.name} holds no scenario. Use a file as the page saves it.")
    return found


def site_changes(old: Problem, new: Problem) -> str:
    """Say in a few words how the sites differ. Empty if the sites are the same."""
    before, after = ({record["name"]: record for record in p.sites.to_records()} for p in (old, new))
    changed = [
        name
        for name in after.keys() & before.keys()
        if any(before[name].get(column) != after[name].get(column) for column in {*before[name], *after[name]})
    ]
    kinds = {"closed": before.keys() - after.keys(), "added": after.keys() - before.keys(), "edited": changed}
    return ", ".join(
        f"{min(names) if len(names) == 1 else f'{len(names)} sites'} {kind}" for kind, names in kinds.items() if names
    )


def _named_after_changes(baseline: Result, result: Result) -> str:
    old, new = baseline.problem.parameters, result.problem.parameters
    changes = [f"{name.replace('_', ' ')} {shown(new[name])}" for name in new if new[name] != old[name]]
    changes += filter(None, [site_changes(baseline.problem, result.problem)])
    changes += [str(result.method)] if result.method != baseline.method else []
    return ", ".join(changes[:2]) + (" and more" if changes[2:] else "") or "Solved again"
