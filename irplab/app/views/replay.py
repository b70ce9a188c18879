"""The panel that plays the history out twice: with the chosen method, and as it was or by a rule of thumb."""

from collections.abc import Callable, Sequence
from datetime import timedelta

import ipywidgets as widgets

from irplab.app import actions
from irplab.app.solving import usual_first_day
from irplab.app.state import Scenario
from irplab.app.views.figures import side_by_side
from irplab.app.views.forms import button, fine_print, output
from irplab.app.views.screen import Act, Drawn, Screen
from irplab.core.text import amount, html_text


class ReplayPanel:
    """`start` starts the replay. The `news` of the work stand above what it finds."""

    def __init__(self, act: Act, start: Callable[[], None], news: Sequence[widgets.Widget]) -> None:
        self.first_day = widgets.Text(continuous_update=False, layout={"width": "9em"}).add_class("irplab-since")
        self.first_day.observe(lambda change: act(actions.ask, {"replay_from": change["new"].strip()}), "value")
        self.button, self._note, self.text, self._drawn = (
            button("Replay", start, main=True),
            output(),
            output(),
            Drawn(),
        )
        line = widgets.HBox([widgets.Label("What would it have saved since"), self.first_day, self.button])
        self.found = widgets.VBox([self.text])
        self.view = widgets.VBox([line, self._note, *news, self.found])

    def draw(self, screen: Screen) -> None:
        problem, replay, asked = screen.problem, screen.state.replay, screen.state.questions.replay_from
        said = (
            "Each morning is planned from the days before it. That is compared with the recorded deliveries, or "
            f"without any with {screen.model.rule_of_thumb}. This needs a history."
        )
        if problem is not None and problem.history is not None:
            said += f" Yours runs from {problem.history.first} to {problem.history.end - timedelta(1)}."
        self._note.value, self.button.disabled = fine_print(said), screen.is_busy
        self.first_day.value, self.first_day.placeholder = asked, usual_first_day(problem) if problem else ""
        screen.mark_stale(self.found, replay, also=replay is not None and replay.first_day != asked)
        if self._drawn.is_new(replay):
            self.text.value = _saving(*replay.pair) + _warnings(*replay.pair) if replay else ""


def _saving(by_rule: Scenario, ours: Scenario) -> str:
    gap, days = ours.gap_to(by_rule), ours.result.details["replay"]["periods"]
    said = f"In the {days} days from {ours.result.problem.replay_start}, {gap.in_words(ours.name, by_rule.name)}"
    lines = [f"<b>{html_text(said)}</b>"]
    if gap.is_stock_valued:
        left = [amount(each.result.details["figures"]["closing_stock"]) for each in (ours, by_rule)]
        lines.append(html_text(f"It ends with {left[0]} in stock, against {left[1]}. That is counted in."))
    return f"<p>{' '.join(lines)}</p>{side_by_side([by_rule, ours])}"


def _warnings(*pair: Scenario) -> str:
    """Return those of both, as a terminal shows them. One that only one of the two has says whose it is."""
    html = ""
    for text in dict.fromkeys(text for each in pair for text in each.result.warnings):
        whose = [each.name for each in pair if text in each.result.warnings]
        html += f"<p><b>Warning{'' if whose[1:] else f', {html_text(whose[0])}'}:</b> {html_text(text)}</p>"
    return html
