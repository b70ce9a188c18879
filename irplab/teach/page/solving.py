"""A request to solve, and the bar that shows how it is going."""

import json
import os
import time
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import ipywidgets as widgets

from irplab.core.diagnostics import Diagnostic
from irplab.core.errors import InputError
from irplab.core.inputs import Document
from irplab.core.problem import Problem
from irplab.core.result import Result
from irplab.core.run import reporting_to
from irplab.models import api
from irplab.routing.roads.choice import PAGE_ROADS
from irplab.teach.forms import button, set_visible
from irplab.teach.page.case import Entered


class Status:
    """Progress with the best cost so far, and a button to stop. Its `view` may stand in several places."""

    def __init__(self, stop: Callable[[], None]) -> None:
        self.bar = widgets.FloatProgress(0, min=0, max=1, layout={"width": "6em", "flex": "none"})
        self.label, self.stop, self._shown_at = widgets.Label(), button("Stop", stop), 0.0
        self.view = widgets.HBox([self.stop, self.bar, self.label], layout={"display": "none", "flex": "none"})
        self.view.add_class("irplab-status")

    def show(self, busy: bool) -> None:
        self.bar.value, self.label.value, self.stop.disabled = 0, "Starting", False
        set_visible(self.view, busy)

    def move(self, text: str, done: float) -> None:
        """Jupyter drops messages that come too fast, so only news of another kind is shown at once."""
        if time.monotonic() > self._shown_at + 0.2 or text[:5] != self.label.value[:5]:
            self.bar.value, self.label.value, self._shown_at = done, text, time.monotonic()


class Request(NamedTuple):
    case: Entered
    method: str | None
    options: Document  # as typed, with the time limit
    status: Status

    def with_setting(self, name: str, text: str) -> "Request":
        source = self.case.source
        source = source._replace(settings=tuple((dict(source.settings) | {name: text}).items()))
        return self._replace(case=self.case._replace(source=source))

    def solve(self, step: str = "", problem: Problem | None = None) -> Result:
        """Return a result that has a plan, or else an error that says why. `step` is as in "2 of 5"."""
        if problem is None:
            found = self.case.read()
            if (problem := found.problem) is None:
                raise InputError(*found.errors)

        def tell(text: str, done: float) -> None:
            said = (text.partition(": ")[2] or text.replace(str(self.method), "searching")).replace(
                "best", "best so far", 1
            )
            self.status.move(f"{step}: {said}" if step else said[:1].upper() + said[1:], done)

        with reporting_to(tell):
            result = api.solve(problem, self.method, **self.options)
        if result.cost is None or result.status == "infeasible":
            reasons = result.warnings or ["None was found in the time."]
            raise InputError("\n".join([f"There is no plan. {reasons[0]}", *reasons[1:]]))
        return _on_roads(result)


def _on_roads(result: Result) -> Result:
    """Draw along the roads that `irplab app` was given, where a plan was made on road distances."""
    options, problem = os.environ.get(PAGE_ROADS), result.problem
    if not (options and "lat" in problem.sites.columns and "distances" in problem.tables):
        return result
    try:
        return result.on_roads(progress=False, **json.loads(options))
    except InputError as error:
        doubt = Diagnostic.warning("no-roads", f"The routes are drawn as straight lines. {error}")
        return replace(result, warnings=[*result.warnings, doubt.text], diagnostics=(*result.diagnostics, doubt))
