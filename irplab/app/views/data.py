"""The panel Your data: the files, what they mean, and how they were read."""

import ipywidgets as widgets

from irplab.app import actions
from irplab.app.reading import command
from irplab.app.views.columns import Columns
from irplab.app.views.downloads import template_link
from irplab.app.views.files import Files
from irplab.app.views.findings import Findings
from irplab.app.views.forms import Form, button, output, row, set_visible, small
from irplab.app.views.screen import Act, Drawn, Screen
from irplab.core.text import html_text
from irplab.io.options import READING_OPTIONS
from irplab.teach.uploads import upload_limit


class DataPanel:
    def __init__(self, act: Act) -> None:
        def said(name: str, text: str) -> None:
            act(actions.set_meanings, {name: text or None})

        self._files, self.columns, self._history, self._drawn = Files(act), Columns(act), Findings(act), Drawn()
        self.reading = Form([p for p in READING_OPTIONS if p.name != "columns"], (), said, elsewhere=["history_kind"])
        self.review, self.command, self.template = output(), output(), output()
        kind = self.reading.declared["history_kind"]
        self._kind = row("History kind", self.reading.controls[kind.name], note=kind.help)
        self._on_history = widgets.VBox([output("<p><b>Findings on the history</b></p>"), self._history.view])
        self._forget = button("Forget uploads", lambda: act(actions.forget_uploads))
        self._folded = widgets.Accordion([self.columns.others, widgets.VBox()])
        self._folded.set_title(0, "The other columns")
        self._folded.set_title(1, "What else the files mean")
        self._folded.selected_index = None
        note = small(f"Upload takes CSV files, workbooks and GeoJSON, several at a time. {upload_limit()}")
        offers = widgets.HBox([self.template, note, self._forget], layout={"align_items": "center", "flex": "none"})
        parts = [self._files.view, self._kind, self.columns.view, offers, self._folded, self._on_history]
        self.view = widgets.VBox([*parts, self.command, self.review])

    def draw(self, screen: Screen) -> None:
        entries, problem = screen.state.entries, screen.found.problem
        self._files.draw(screen)
        self.columns.draw(screen)
        self._folded.children[1].children = [self.reading.view]
        self.reading.draw(entries.data.meanings)
        set_visible(self._kind, entries.data.holding("history"))
        set_visible(self._forget, entries.data.files)
        on_history = [each for each in problem.diagnostics if each.table == "history"] if problem else []
        self._history.draw(screen, on_history := [each for each in on_history if each.code != "columns"])
        set_visible(self._on_history, on_history)
        if self._drawn.is_new(screen.found):
            self.review.value = problem._repr_html_() if problem else ""
        lacks = " It lacks your edits. For those, download the result and name that file in place of all others."
        said = f"The same in a terminal:{lacks if entries.data.edits else ''}"
        names = [file.name for file in entries.data.holding("history")]
        said += " Some of the history's files have the same name, so give each its own." * (
            len(set(names)) < len(names)
        )
        self.command.value = f"<p>{said}</p><pre>{html_text(command(entries))}</pre>"
        self.template.value = template_link(entries.model)
