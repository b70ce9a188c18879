"""The date that is planned for, on the first screen. One that is not today's is pointed out."""

from datetime import date

import ipywidgets as widgets

from irplab.app import actions
from irplab.app.views.forms import Form, button, output, set_class, set_visible
from irplab.app.views.screen import Act, Screen
from irplab.core.text import counted, day_in_words


class DayPanel:
    def __init__(self, act: Act) -> None:
        self._title, self._note, self._line = output(), output(), widgets.HBox().add_class("irplab-key-row")
        self._to_today = button("Plan for today", lambda: act(actions.set_parameter, "today", str(date.today())))
        self._unset = button("Follow the history", lambda: act(actions.set_parameter, "today", ""))
        self._unset.tooltip = "Plan for the day after the history"
        self.view = widgets.VBox([self._line, self._note, widgets.HBox([self._to_today, self._unset])])
        self.view.add_class("irplab-day")

    def draw(self, screen: Screen, parameters: Form) -> None:
        box, problem, entries = parameters.controls.get("today"), screen.problem, screen.state.entries
        set_visible(self.view, box)
        if box is None:
            return
        self._line.children, box.layout.width = [self._title, box], "7.5em"
        morning = problem.model.morning(problem) if problem else None
        day, is_replay = morning.day if morning else None, bool(problem and problem.replay_start)
        when = day_in_words(day) if day else "an unknown date"
        self._title.value = f"<b>{'Replay from' if is_replay else 'Plan for'} {when}</b>"
        is_other = day not in (None, screen.today) and not is_replay
        self._note.value = _how_far(day, screen.today, entries.is_own) if day and not is_replay else ""
        set_class(self.view, "irplab-other-day", is_other and entries.is_own)
        self._to_today.tooltip = day_in_words(screen.today)
        set_visible(self._to_today, morning and day != screen.today and entries.is_own and not is_replay)
        set_visible(self._unset, "today" in entries.settings.parameters and problem and problem.history)


def _how_far(day: date, today: date, is_own: bool) -> str:
    days = (day - today).days
    if not days:
        return "That is today."
    if not is_own:
        return "That is the example's date, not today."
    far = {-1: "yesterday", 1: "tomorrow"}.get(days, f"{counted(abs(days), 'day')} {'ahead' if days > 0 else 'ago'}")
    return f"That is {far}, not today."
