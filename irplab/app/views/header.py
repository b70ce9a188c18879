"""The top of the page: the model, the data, uploads, Undo, and saving."""

from collections.abc import Callable
from datetime import date
from typing import Any

import ipywidgets as widgets

from irplab.app import actions
from irplab.app.receiving import receive
from irplab.app.saving import work_bytes
from irplab.app.state import RANDOM, State
from irplab.app.store import Store
from irplab.app.views.downloads import started_download
from irplab.app.views.forms import button, offer, output
from irplab.app.views.screen import Act, Screen
from irplab.core.text import html_text
from irplab.io.datasets import datasets
from irplab.io.files import FileInMemory
from irplab.models import get_model, model_names

OWN, CHANGED = "your files", "the example with your changes"  # in the list of data, beside the datasets' names


class Header:
    """`say` shows a text at once, and `received` is called after an upload, with the state before it."""

    def __init__(self, store: Store, act: Act, say: Callable[[str], None], received: Callable[[State], None]) -> None:
        self._store, self._act, self._say, self._received = store, act, say, received
        self._saved: object = None
        self._datasets = datasets()
        options = [(": ".join(filter(None, [name, get_model(name).question])), name) for name in model_names()]
        self.model = widgets.Dropdown(options=options, layout={"width": "auto", "flex": "1"}).add_class("irplab-model")
        self.data = widgets.Dropdown(layout={"width": "22em"}).add_class("irplab-data")
        self.upload = widgets.FileUpload(description="Upload your data", multiple=True, layout={"width": "auto"})
        # These two are not shown. A program can say what its next upload holds, and read the model's question.
        self.holds, self.question = widgets.Text(), widgets.HTML()
        self.undo, self.redo = button("Undo", store.undo), button("Redo", store.redo)
        self.save, self.saved = button("Save all work", self._save), output()
        self.model.observe(lambda change: act(actions.pick_model, change["new"]), "value")
        self.data.observe(lambda change: self._pick(change["new"]), "value")
        self.upload.observe(self._receive, "value")
        labels = [widgets.Label(text, layout={"width": "3.2em", "flex": "none"}) for text in ("Model", "Data")]
        line = widgets.HBox([labels[0], self.model], layout={"align_items": "center"})
        tools = [labels[1], self.data, self.upload, self.undo, self.redo, self.save, self.saved]
        self.view = widgets.VBox([line, widgets.HBox(tools, layout={"flex_flow": "row wrap"})])

    def draw(self, screen: Screen) -> None:
        state, model = screen.state, screen.model
        self.model.value, self.question.value = model.name, html_text(model.question)
        names = [model.example or RANDOM, *(name for name, each in self._datasets.items() if each.model == model.name)]
        options = [(name, name) for name in dict.fromkeys(names)]
        if own := state.own_entries():
            options.append((own.data.holding("sites")[0].name, OWN))
        chosen = OWN if state.entries.is_own else state.entries.data.example
        if not (state.entries.is_own or state.entries.is_plain_example):
            options.append((f"{chosen}, with your changes", chosen := CHANGED))
        offer(self.data, options, chosen)
        self.undo.disabled, self.redo.disabled = not self._store.earlier, not self._store.undone
        if state is not self._saved:  # the link would give older work
            self.saved.value = ""

    def _pick(self, value: str) -> None:
        if value == OWN:
            self._act(actions.pick_own)
        elif value != CHANGED:
            self._act(actions.pick_example, value)

    def _receive(self, _change: object) -> None:
        if uploads := _uploads(self.upload.value):
            if isinstance(self.upload.value, tuple):  # so that a corrected file of the same name counts as new
                self.upload.value = ()
            before = self._store.state
            self._say("Reading.")
            self._act(receive, uploads, date.today(), self.holds.value)
            self._received(before)

    def _save(self) -> None:
        self._saved, self.saved.value = self._store.state, ""
        self.saved.value = started_download("work.json", work_bytes(self._store.state))


def _uploads(value: Any) -> list[FileInMemory]:
    """Return the files in the value of a `FileUpload`, which differs between ipywidgets 7 and 8."""
    files = [{"name": name} | file for name, file in value.items()] if isinstance(value, dict) else value
    names = [file["name"].replace("\\", "/").rpartition("/")[2].strip(". ") or "upload" for file in files]
    return [FileInMemory(name, bytes(file["content"])) for name, file in zip(names, files, strict=True)]
