"""The note that says where the work is kept, and how to remove it."""

from collections.abc import Callable
from pathlib import Path

import ipywidgets as widgets

from irplab.app.jobs import Jobs
from irplab.app.views.forms import button, fine_print, output, set_visible
from irplab.core.text import html_text


class KeepingNote:
    def __init__(self, remove: Callable[[], None]) -> None:
        self._text, self._remove = output(), button("Remove all work", remove)
        self.view = widgets.VBox([self._text, self._remove]).add_class("irplab-kept")

    def draw(self, jobs: Jobs) -> None:
        if jobs.keeping_fault:
            self._text.value = f'<div class="irplab-message irplab-error">{html_text(jobs.keeping_fault)}</div>'
        elif jobs.kept:
            self._text.value = fine_print(f"Your work and your uploads are kept in {_short(jobs.kept.path)}")
        else:
            self._text.value = fine_print("In a notebook, nothing is kept by itself. Press Save all work.")
        set_visible(self._remove, jobs.kept and not jobs.keeping_fault)


def _short(path: Path) -> Path:
    return Path("~", path.relative_to(Path.home())) if path.is_relative_to(Path.home()) else path
