"""Findings, each with a button for every remedy that the page can apply."""

from collections.abc import Sequence
from datetime import date
from functools import partial

import ipywidgets as widgets

from irplab.app import actions, scenarios
from irplab.app.days import confirm_stocks
from irplab.app.findings import asks_for_depot
from irplab.app.state import File
from irplab.app.views.files import file_controls
from irplab.app.views.forms import button, output, set_children, set_visible, small
from irplab.app.views.screen import Act, Drawn, Screen
from irplab.core.diagnostics import Diagnostic, Remedy
from irplab.core.text import html_text

_MOST = 30


class Findings:
    """Without `with_text` it has only the remedies, for findings whose text stands above it."""

    def __init__(self, act: Act, with_text: bool = True) -> None:
        self._act, self._with_text, self._drawn = act, with_text, Drawn()
        self.view = widgets.VBox(layout={"flex": "none"}).add_class("irplab-findings")

    def draw(self, screen: Screen, findings: Sequence[Diagnostic]) -> None:
        files = {file.name: file for file in screen.state.entries.data.files if not file.is_used}
        if self._drawn.is_new(list(findings), files, screen.model.name):
            blocks = [self._block(each, files, screen.model.name) for each in findings[:_MOST]]
            more = [small(f"There are {len(findings) - _MOST} more, under Your data.")] if findings[_MOST:] else []
            set_children(self.view, [*filter(None, blocks), *more])
            set_visible(self.view, self.view.children)

    def _block(self, finding: Diagnostic, files: dict[str, File], model: str) -> widgets.Widget | None:
        parts = [output(html_text(finding.without_remedies().worded("page")))] if self._with_text else []
        if asks_for_depot(finding):
            parts.insert(0, output("<b>Where is the depot? Click its place on the map.</b>"))
        if finding.code == "unknown-file":
            parts.append(widgets.HBox(file_controls(files[str(finding.source)], model, self._act)))
        if finding.code == "old-stock":
            parts.append(button("They are this morning's", lambda: self._act(confirm_stocks, date.today())))
        if finding.code == "left-behind":
            back, stay = (partial(self._act, action) for action in (scenarios.go_back, scenarios.stay))
            parts.append(widgets.HBox([button("Go back to that", back), button("Work on from here", stay)]))
        parts += [self._remedy(each) for each in finding.remedies]
        return (
            widgets.VBox(parts).add_class("irplab-finding").add_class(f"irplab-{finding.severity}") if parts else None
        )

    def _remedy(self, remedy: Remedy) -> widgets.Widget:
        action, open_ones = remedy.worded("page"), [name for name, value in remedy.settings.items() if value is None]
        title = action[0].upper() + action[1:]
        if remedy.tables or open_ones[1:] or any(name.startswith("columns.") for name in open_ones):
            return small(f"{remedy.when}, {action}." if remedy.when else f"{title}.")
        if open_ones:
            control = widgets.Text(
                placeholder=remedy.effect, continuous_update=False, layout={"width": "22em" if remedy.effect else "9em"}
            )
            control.observe(lambda change: self._act(actions.apply_remedy, remedy, change["new"].strip()), "value")
            said = f"{remedy.when}, {action}:" if remedy.when else f"{title}:"
        else:
            control = button(title, lambda: self._act(actions.apply_remedy, remedy))
            said = " ".join(filter(None, [remedy.when, remedy.effect and f"({remedy.effect})"]))
            said += ":" if said else ""
        line = widgets.HBox([*([small(said)] if said else []), control.add_class("irplab-remedy")])
        return line.add_class("irplab-remedy-line")
