"""Further solves of a scenario with other seeds, which tell a real difference from the luck of the search."""

from collections.abc import Iterator, Sequence

from irplab.core.errors import InputError
from irplab.core.inputs import Document
from irplab.models import api
from irplab.study.differences import Outcome
from irplab.teach.page.scenarios import Scenario
from irplab.teach.page.worker import Job

SEEDS = 3


def further_outcomes(scenarios: Sequence[Scenario], job: Job) -> Iterator[tuple[Scenario, Outcome]]:
    """Yield those that the `scenarios` lack, seed by seed, for the caller to add. A stop ends it."""
    counts = {scenario: len(scenario.outcomes) for scenario in scenarios if scenario.outcomes[0].seeded}
    for step in range(1, SEEDS):
        for scenario in [scenario for scenario, count in counts.items() if count == step]:
            outcome = _solved_again(scenario, step)
            if job.stop.pressed:  # a search that was cut short would tell nothing
                return
            if outcome is not None:
                counts[scenario] += 1
                yield scenario, outcome


def _solved_again(scenario: Scenario, step: int) -> Outcome | None:
    first = scenario.result
    if first.details.get("interrupted"):
        return None
    settings: Document = scenario.options | {"seed": first.seed + step, "progress": False}
    try:
        result = api.solve(first.problem, first.method, **settings)
    except InputError:  # as for a saved scenario whose method was somebody's own
        return None
    return Outcome.of(result) if result.status in ("optimal", "feasible") else None
