"""How a solve is going, and the line that says what to do next."""

import time
from collections.abc import Callable

import ipywidgets as widgets

from irplab.app.views.forms import button, output, set_visible
from irplab.app.views.screen import Screen
from irplab.core.errors import InputError
from irplab.core.text import html_text


class Status:
    """Progress with the best cost so far, and a button to stop. Its `view` may stand in several places."""

    def __init__(self, stop: Callable[[], None]) -> None:
        self.bar = widgets.FloatProgress(0, min=0, max=1, layout={"width": "4em", "flex": "none"})
        self.label, self.stop, self._shown_at = widgets.Label("Starting"), button("Stop", stop), 0.0
        self.view = widgets.HBox([self.stop, self.bar, self.label], layout={"display": "none", "flex": "none"})
        self.view.add_class("irplab-status")
        self.is_heard = False  # whether the browser has the widgets yet

    def draw(self, screen: Screen) -> None:
        shown, is_new = screen.state.shown, screen.is_busy and self.stop.layout.display == "none"
        is_working = screen.is_busy or (shown is not None and shown.is_draft)
        if is_new or not is_working:
            self.bar.value, self.label.value = 0, "Starting"
        set_visible(self.view, is_working)
        set_visible(self.stop, screen.is_busy)
        self.is_heard = True

    def move(self, text: str, done: float) -> None:
        """Jupyter drops messages that come too fast, so only news of another kind is shown at once."""
        if self.is_heard and (time.monotonic() > self._shown_at + 0.2 or text[:5] != self.label.value[:5]):
            self.bar.value, self.label.value, self._shown_at = done, text, time.monotonic()


class Message:
    def __init__(self) -> None:
        self.view = output()

    def draw(self, screen: Screen) -> None:
        notice, errors = screen.state.notice, _errors(screen)
        is_told = errors and notice.text == InputError(*screen.found.errors).worded("page")
        lines = [] if is_told else [(notice.text, notice.is_error)]
        if not notice.is_error or is_told:
            lines.append((errors, True) if errors else (_next_step(screen), False))
        self.view.value = "".join(_html(text, is_error) for text, is_error in lines if text)

    def say(self, text: str) -> None:
        """Show a text until the page is next drawn."""
        self.view.value = _html(text, False)


def _html(text: str, is_error: bool) -> str:
    kind = "irplab-message irplab-error" if is_error else "irplab-message"
    return f'<div class="{kind}" role="status">{html_text(text)}</div>'


def _errors(screen: Screen) -> str:
    """Return why nothing can be solved. The remedies stand under it, as buttons."""
    found, data = screen.found, screen.state.entries.in_use().data
    if not screen.is_read:
        return ""
    if found.problem is not None:
        return "\n".join(found.problem.model.obstacles(found.problem))
    lines = [InputError(*(each.without_remedies() for each in found.errors)).worded("page")]
    for placing in (each for each in found.placings.values() if each.lacking):
        further = " If another file gives it, upload that too." if placing.table == "sites" else ""
        lines = [f"{placing.source}: say under Your data which column is {' and '.join(placing.lacking)}.{further}"]
    if data.example and data.files:
        lines.append(f"Your files are read beside the sites of the example {data.example}. Upload your own sites too.")
    return "\n".join(lines)


def _next_step(screen: Screen) -> str:
    state, shown = screen.state, screen.state.shown
    if screen.is_busy:
        return ""
    if shown is None:
        if screen.is_helping:
            return "Solving the example. The first time, that can take a minute."
        if not screen.is_read:
            return "Reading."
        is_doubtful = state.entries.is_own and screen.problem is not None and screen.problem.warnings
        return "Ready. Press Solve." + (" But first see the warnings." if is_doubtful else "")
    if not state.is_current(shown):
        return "Changed. Press Solve to see what it does."
    if shown.is_draft:
        return "This is a first plan. The search goes on, and the downloads follow when it ends."
    return "Stopped. This is the best plan found so far." if "interrupted" in shown.result.details else ""
