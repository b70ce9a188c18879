"""The panel with a result's tables and figures, and its downloads."""

import ipywidgets as widgets

from irplab.core.result import Result
from irplab.teach.forms import output, row
from irplab.teach.page.downloads import result_links


class PlanPanel:
    def __init__(self) -> None:
        self._figures: dict[str, bytes] = {}
        self.summary, self.downloads = output(), output()
        self.kind = widgets.Dropdown(layout={"width": "13em"})
        self.figure = widgets.Image(layout={"max_width": "100%", "align_self": "flex-start", "display": "none"})
        self.kind.observe(self._draw, "value")
        self.view = widgets.VBox([self.summary, row("Figure", self.kind), self.figure])

    def show(self, result: Result | None) -> None:
        self.summary.value = "" if result is None else result._repr_html_()
        self.show_files({})

    def show_files(self, files: dict[str, bytes]) -> None:
        """Offer what `--out` writes. It comes a moment after the result."""
        self.downloads.value = result_links(files) if files else ""
        self._figures = {name.removesuffix(".png"): data for name, data in files.items() if name.endswith(".png")}
        if self._figures and tuple(self._figures) != self.kind.options:
            self.kind.options = tuple(self._figures)
            self.kind.index = 0
        self._draw()

    def _draw(self, _change: object = None) -> None:
        picture = self._figures.get(self.kind.value, b"")
        self.figure.value, self.figure.layout.display = picture, "block" if picture else "none"
