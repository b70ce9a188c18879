"""The uploaded files, each with a dropdown for what it holds."""

from datetime import date

import ipywidgets as widgets

from irplab.app.histories import dates_of
from irplab.app.receiving import assign, kinds_for, remove_file
from irplab.app.state import UNKNOWN, UNUSED, File
from irplab.app.views.forms import button, set_children, set_class, small
from irplab.app.views.screen import Act, Drawn, Screen


class Files:
    def __init__(self, act: Act) -> None:
        self._act, self._drawn = act, Drawn()
        self.view = widgets.VBox(layout={"flex": "none", "max_height": "16em", "overflow": "auto"})

    def draw(self, screen: Screen) -> None:
        files, model = screen.state.entries.data.files, screen.model.name
        if self._drawn.is_new(files, model):
            latest_first = files[::-1]
            in_order = sorted(latest_first, key=lambda file: (not file.is_used, file.holds == "history"))
            set_children(self.view, [self._line(screen, file) for file in in_order])

    def _line(self, screen: Screen, file: File) -> widgets.Widget:
        days = dates_of(screen.state.entries, file) if file.holds == "history" else ()
        span = " to ".join(dict.fromkeys(map(str, (min(days), max(days))))) if days else ""
        name = widgets.Label(file.name, layout={"min_width": "13em", "flex": "none"})
        parts = [name, *file_controls(file, screen.model.name, self._act), small(file.why_unused or span)]
        return widgets.HBox(parts, layout={"align_items": "center", "flex": "none"}).add_class("irplab-file")


def file_controls(file: File, model: str, act: Act) -> list[widgets.Widget]:
    """Return a dropdown for what a file holds, and a button that removes it."""
    options = [*((f"holds the {kind}", kind) for kind in kinds_for(model)), ("is not used", UNUSED)]
    if file.holds not in dict(options).values():
        said = "(say what it holds)" if file.holds == UNKNOWN else f"{file.holds}: not in this model"
        options.insert(0, (said, file.holds))
    dropdown = widgets.Dropdown(options=options, value=file.holds, layout={"width": "15em", "flex": "none"})
    dropdown.observe(lambda change: act(assign, file, change["new"], date.today()), "value")
    set_class(dropdown, "irplab-wrong", file.holds == UNKNOWN)
    remove = button("Remove", lambda: act(remove_file, file))
    remove.disabled = file.holds == "sites"
    return [dropdown.add_class("irplab-holds"), remove]
