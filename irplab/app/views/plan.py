"""The plan on show: its cost and downloads on the first screen, its tables and figures, and its cost by site."""

import ipywidgets as widgets

from irplab.app.views.downloads import result_links
from irplab.app.views.figures import answer
from irplab.app.views.forms import fine_print, offer, output, row, set_visible
from irplab.app.views.screen import Drawn, Screen
from irplab.core.result import Result
from irplab.core.text import html_table, html_text, money, percent

_MOST_ROWS = 200


class PlanPanel:
    def __init__(self) -> None:
        self._figures: dict[str, bytes] = {}
        self._tables_drawn, self._answer_drawn, self._files_drawn = Drawn(), Drawn(), Drawn()
        self.answer, self.downloads, self.summary, self._costs = output(), output(), output(), output()
        self.kind = widgets.Dropdown(layout={"width": "13em"})
        self.figure = widgets.Image(layout={"max_width": "100%", "align_self": "flex-start", "display": "none"})
        self.kind.observe(self._draw_figure, "value")
        self._pick = row("Figure", self.kind)
        self.front = widgets.VBox([self.answer, self.downloads]).add_class("irplab-answer")
        self.view, self.by_site = widgets.VBox([self.summary, self._pick, self.figure]), widgets.VBox([self._costs])

    def draw(self, screen: Screen) -> None:
        shown, baseline = screen.state.shown, next(iter(screen.state.compared), None)
        for view in (self.front, self.view, self.by_site):
            screen.mark_stale(view, shown)
        if self._answer_drawn.is_new(shown, baseline):
            self.answer.value = answer(shown, baseline or shown) if shown else ""
        if self._tables_drawn.is_new(shown and shown.outcomes[0], shown and shown.key, shown and id(shown.result)):
            self.summary.value = shown.result._repr_html_() if shown else ""
            self._costs.value = _by_site(shown.result) if shown else fine_print("Solve first.")
        if self._files_drawn.is_new(files := screen.downloads):
            self.downloads.value = result_links(files)
            self._figures = {name.removesuffix(".png"): data for name, data in files.items() if name.endswith(".png")}
            if kinds := list(self._figures):
                offer(self.kind, [(k, k) for k in kinds], self.kind.value if self.kind.value in kinds else kinds[0])
            set_visible(self._pick, kinds)
            self._draw_figure()

    def _draw_figure(self, _change: object = None) -> None:
        picture = self._figures.get(self.kind.value, b"")
        self.figure.value, self.figure.layout.display = picture, "block" if picture else "none"


def _by_site(result: Result) -> str:
    if not result.has_sites:
        return fine_print("This plan has no costs by site.")
    table = result.by_site().sort_values("cost", ascending=False)
    shown = table.assign(fill_rate=table["fill_rate"].fillna(1).map(percent), cost=table["cost"].map(money))
    shown["cost of a unit delivered"] = table["cost"] / table["delivered"].where(table["delivered"] > 0)
    unit = result.problem.model.cost_unit_of_result(result)
    said = f"The cost of each customer, {unit}. The most expensive come first."
    said += f" The workbook has all {len(table):,}." if len(table) > _MOST_ROWS else ""
    shares = "A route's cost is shared among its stops in proportion to the distance of a direct trip to each."
    html = html_table(shown.head(_MOST_ROWS).rename(columns=lambda name: name.replace("_", " ")))
    return f"<p><b>{html_text(said)}</b></p>{fine_print(shares)}{html}"
