"""The panel that plays the history out twice: with the chosen method, and as it was or by a rule of thumb."""

from collections.abc import Callable
from datetime import timedelta

import ipywidgets as widgets

from irplab.core.method import ACTUAL
from irplab.core.problem import Problem
from irplab.core.text import amount, html_text
from irplab.teach.forms import button, fine_print, output
from irplab.teach.page.figures import side_by_side
from irplab.teach.page.scenarios import Scenario
from irplab.teach.page.seeds import further_outcomes
from irplab.teach.page.solving import Request
from irplab.teach.page.worker import Job

DAYS = 28  # that are replayed unless a day is given, but at most a third of the history


class Replay:
    """`start` runs a piece of work on what is entered in the page. It is also given the widget for the outcome."""

    def __init__(self, start: Callable[..., None], status: widgets.Widget) -> None:
        self.first_day = widgets.Text(continuous_update=False, layout={"width": "9em"})
        self.button = button(
            "Replay", lambda: start(self._work(self.first_day.value or self.first_day.placeholder), self.found), True
        )
        self._note, self.found = widgets.HTML(), output()
        line = widgets.HBox([widgets.Label("What would it have saved since"), self.first_day, self.button])
        self.view = widgets.VBox([line, self._note, status, self.found])

    def offer(self, problem: Problem) -> None:
        history, rule = problem.history, problem.model.rule_of_thumb
        said = (
            "Each morning is planned from the days before it. That is compared with the recorded deliveries, or "
            f"without any with {rule}. This needs a history."
        )
        if history is not None:
            days = max(1, min(DAYS, (history.end - history.first).days // 3))
            self.first_day.placeholder = str(problem.replay_start or history.end - timedelta(days))
            said = f"{said} Yours runs from {history.first} to {history.end - timedelta(1)}."
        self._note.value = fine_print(said)

    def _work(self, first_day: str) -> Callable[[Job, Request, Problem], None]:
        def replay(job: Job, request: Request, problem: Problem) -> None:
            job.post(setattr, self.found, "value", "")
            ours = request.with_setting("replay_from", first_day)
            if (past := ours.case.read().problem) is not None:
                problem = past
            first = problem.model.methods_to_compare(problem)[0].name
            rule = ours._replace(method=first if first == ACTUAL else problem.model.rule_of_thumb, options={})
            by_rule = rule.solve("1 of 2")
            # The recorded deliveries may have moved the opening stocks, and both must start from the same.
            result = None if job.stop.pressed else ours.solve("2 of 2", by_rule.problem)
            if result is None or job.stop.pressed:
                return
            pair = [Scenario(str(by_rule.method), by_rule, {}), Scenario(str(result.method), result, ours.options)]
            job.post(setattr, self.found, "value", _saving(*pair))
            ours.status.move("Again with other seeds", 0)
            for scenario, outcome in further_outcomes(pair, job):
                scenario.outcomes.append(outcome)
                job.post(setattr, self.found, "value", _saving(*pair))

        return replay


def _saving(by_rule: Scenario, ours: Scenario) -> str:
    gap, days = ours.gap_to(by_rule), ours.result.details["replay"]["periods"]
    lines = [f"<b>{html_text(f'In these {days} days, {gap.in_words(ours.name, by_rule.name)}')}</b>"]
    if gap.is_stock_valued:
        left = [amount(each.result.details["figures"]["closing_stock"]) for each in (ours, by_rule)]
        lines.append(html_text(f"It ends with {left[0]} in stock, against {left[1]}. That is counted in."))
    caveats = fine_print(" ".join(by_rule.result.details.get("caveats", ())))
    return f"<p>{' '.join(lines)}</p>{side_by_side([by_rule, ours])}{caveats}"
