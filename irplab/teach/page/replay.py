"""The panel that plays the history out twice: with the chosen method, and with the model's rule of thumb."""

from collections.abc import Callable
from datetime import timedelta

import ipywidgets as widgets

from irplab.core.problem import Problem
from irplab.core.result import Result
from irplab.core.text import amount, html_text, money
from irplab.study.differences import gap_between
from irplab.teach.forms import button, fine_print, output
from irplab.teach.page.figures import side_by_side
from irplab.teach.page.scenarios import Scenario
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
        said = f"Each morning is planned from the days before it, and compared with {rule}. This needs a history."
        if history is not None:
            days = max(1, min(DAYS, (history.end - history.first).days // 3))
            self.first_day.placeholder = str(problem.replay_start or history.end - timedelta(days))
            said = f"{said} Yours runs from {history.first} to {history.end - timedelta(1)}."
        self._note.value = fine_print(said)

    def _work(self, first_day: str) -> Callable[[Job, Request, Problem], None]:
        def replay(job: Job, request: Request, problem: Problem) -> None:
            job.post(setattr, self.found, "value", "")
            ours = request.with_setting("replay_from", first_day)
            by_rule = ours._replace(method=problem.model.rule_of_thumb, options={}).solve("1 of 2")
            result = None if job.stop.pressed else ours.solve("2 of 2")
            if result is not None and not job.stop.pressed:
                job.post(setattr, self.found, "value", _saving(result, by_rule))

        return replay


def _saving(ours: Result, by_rule: Result) -> str:
    gap, days = gap_between(ours, by_rule), ours.details["replay"]["periods"]
    share = f" ({abs(gap.size / gap.base):.1%})" if gap.base else ""
    verb = "loses" if gap.size > 0 else "saves"
    headline = f"In these {days} days, {ours.method} {verb} {money(abs(gap.size))}{share} against {by_rule.method}."
    lines = [f"<b>{html_text(headline)}</b>"]
    if gap.is_stock_valued:
        left = [amount(result.details["figures"]["closing_stock"]) for result in (ours, by_rule)]
        lines.append(html_text(f"It ends with {left[0]} in stock, against {left[1]}. That is counted in."))
    table = side_by_side([Scenario(str(result.method), result, {}) for result in (by_rule, ours)])
    return f"<p>{' '.join(lines)}</p>{table}"
