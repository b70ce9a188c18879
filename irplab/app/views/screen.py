"""What every panel is drawn from, and how it acts."""

from collections.abc import Callable
from datetime import date
from typing import NamedTuple

import ipywidgets as widgets

from irplab.app.reading import Found
from irplab.app.state import Curve, Replay, Scenario, State
from irplab.app.views.forms import set_class
from irplab.core.model import Model
from irplab.core.problem import Problem
from irplab.models import get_model

Act = Callable[..., None]  # takes an action, and its arguments after the state


class Screen(NamedTuple):
    """The state, and what has been worked out from it so far."""

    state: State
    found: Found
    is_read: bool  # whether `found` is of the present entries, and not of those a moment ago
    downloads: dict[str, bytes]
    is_busy: bool  # with what the planner asked for
    is_helping: bool  # with what nobody asked for, such as an example's plan
    today: date

    @property
    def model(self) -> Model:
        return get_model(self.state.entries.model)

    @property
    def problem(self) -> Problem | None:
        """The problem with its edits, or without them if one is wrong."""
        return self.found.problem or self.found.data

    def mark_stale(self, widget: widgets.Widget, answer: Scenario | Curve | Replay | None, also: bool = False) -> None:
        """Make a `widget` look out of date if its `answer` is for other entries, or if there is `also` a reason."""
        set_class(widget, "irplab-stale", answer is not None and (also or not self.state.is_current(answer)))


class Drawn:
    """Remembers what a part was last drawn from. Drawing it again would be slow, and take away the cursor."""

    def __init__(self) -> None:
        self._last: tuple[object, ...] | None = None

    def is_new(self, *inputs: object) -> bool:
        last, self._last = self._last, inputs
        return inputs != last
