"""A button for each remedy that a finding offers, and that the page can apply by itself."""

from collections.abc import Callable, Sequence
from functools import partial

import ipywidgets as widgets

from irplab.core.diagnostics import Diagnostic, Remedy
from irplab.teach.forms import button, set_visible, small

_MOST = 12


class Remedies:
    """`apply` is called with the remedy whose button is pressed."""

    def __init__(self, apply: Callable[[Remedy], None]) -> None:
        self._apply, self._shown = apply, list[Remedy]()
        self.view = widgets.VBox(layout={"flex": "none", "display": "none"})

    def show(self, findings: Sequence[Diagnostic]) -> None:
        offered = [remedy for each in findings for remedy in each.remedies if remedy.is_complete and not remedy.tables]
        if (offered := list(dict.fromkeys(offered))[:_MOST]) != self._shown:
            self._shown, self.view.children = offered, list(map(self._row, offered))
            set_visible(self.view, offered)

    def _row(self, remedy: Remedy) -> widgets.Widget:
        action = remedy.worded("page")
        made = button(action[0].upper() + action[1:], partial(self._apply, remedy)).add_class("irplab-remedy")
        about = small(": ".join(filter(None, [remedy.when, remedy.effect])))
        return widgets.HBox([made, about], layout={"align_items": "center", "flex": "none"})
