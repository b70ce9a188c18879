"""The what-if page, for any model: its layout, and the loop from an action to a new state to the screen."""

import atexit
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp

import ipywidgets as widgets

from irplab.app import actions, scenarios
from irplab.app.findings import asks_for_depot, findings
from irplab.app.jobs import Jobs
from irplab.app.keeping import KeptWork
from irplab.app.state import UNKNOWN, Entries, State
from irplab.app.store import Action, Store
from irplab.app.views.comparison import Comparison
from irplab.app.views.curve import CurvePanel
from irplab.app.views.data import DataPanel
from irplab.app.views.day import DayPanel
from irplab.app.views.findings import Findings
from irplab.app.views.forms import button, output
from irplab.app.views.header import Header
from irplab.app.views.keeping import KeepingNote
from irplab.app.views.map import MapPanel
from irplab.app.views.orders import OrdersPanel
from irplab.app.views.plan import PlanPanel
from irplab.app.views.replay import ReplayPanel
from irplab.app.views.screen import Screen
from irplab.app.views.settings import SettingsPanel
from irplab.app.views.sites import SitesPanel
from irplab.app.views.status import Message, Status
from irplab.app.worker import running_loop
from irplab.core.result import Result
from irplab.models import get_model
from irplab.report.live_map.tiles import Tiles
from irplab.report.stills import WithStill

_STYLE = f"<style>{(Path(__file__).parent / 'views' / 'style.css').read_text('utf-8')}</style>"
_LONGEST_LOAD = 20  # seconds, after which a browser is taken to have the page


class WhatIf(WithStill):
    """The page that `irplab app` serves. Make it the last value of a notebook's cell to show it there.

    It opens with the model's example, solved. `result` is the plan on show, and `baseline` the one it is compared with.

    Parameters
    ----------
    model
        The model that it opens with. Its dropdown offers all, the registered ones too.
    """

    def __init__(self, model: str = "cyclic") -> None:
        self._store = Store(State(Entries.of_example(get_model(model).name)), self._changed)
        self._status = Status(lambda: self._jobs.stop())
        self._jobs = Jobs(self._store, self._draw, self._status.move)
        self._is_drawing = False  # then a control that changes is no entry
        self._folder: TemporaryDirectory[str] | None = None
        self._make_panels()
        self._lay_out()
        self._begin()

    def _begin(self) -> None:
        self.solve()

    @property
    def result(self) -> Result | None:
        return shown.result if (shown := self._store.state.shown) else None

    @property
    def baseline(self) -> Result | None:
        return next((each.result for each in self._store.state.compared), None)

    @property
    def files(self) -> dict[str, Path]:
        """Copies of the uploads that are in use, by what they hold. Of a history in several files, the last."""
        self._folder, paths = self._folder or TemporaryDirectory(prefix="irplab-"), {}
        for file in self._store.state.entries.in_use().data.files:
            paths[file.holds] = Path(mkdtemp(dir=self._folder.name), Path(file.upload.name).name)
            paths[file.holds].write_bytes(file.upload.content)
        return paths

    def solve(self, _button: object = None) -> None:
        """Solve what is entered, as the button does, and wait for it."""
        self._solve(wait=True)

    def pin(self, _button: object = None) -> None:
        """Make the plan on show the baseline."""
        self._act(scenarios.pin, self._store.state.shown_key)

    def __getattr__(self, name: str) -> object:
        """The controls of the panels are at hand under their own names, such as `data` or `summary`."""
        for part in ("_header", "_settings", "_data", "_plan", "_comparison"):
            if not name.startswith("_") and hasattr(self.__dict__.get(part), name):
                return getattr(self.__dict__[part], name)
        raise AttributeError(name)

    def _still(self) -> bytes:
        return self._plan.figure.value

    # The layout.

    def _make_panels(self) -> None:
        act, jobs, tiles = self._act, self._jobs, Tiles()
        self._message, self._trouble = Message(), output()
        self._header = Header(self._store, act, self._message.say, self._received)
        self._settings, self._day, self._data = SettingsPanel(act, tiles.address), DayPanel(act), DataPanel(act)
        self._map = MapPanel(act, tiles, lambda row: self.sites.pick(row))
        self.sites, self._orders = SitesPanel(act, self._map), OrdersPanel(act)
        self._plan, self._comparison = PlanPanel(), Comparison(act, tiles)
        self._remedies, self._warnings = Findings(act, with_text=False), Findings(act)
        news = [self._status.view, self._trouble]
        self._curve, self._replay = CurvePanel(act, jobs.draw_curve, news), ReplayPanel(act, jobs.replay, news)
        self._keeping = KeepingNote(self._start_afresh)
        self.name = widgets.Text(placeholder="Name this scenario", continuous_update=False, layout={"width": "100%"})
        self.buttons = [button("Solve", self._solve, main=True), self._curve.button, self._replay.button]
        self.map, self.message, self.tabs = self._map.map, self._message.view, widgets.Tab()
        self.data_view, self.settings_view = self._data.view, self._settings.view
        self.tabs.observe(lambda _: self._draw(), "selected_index")

    def _lay_out(self) -> None:
        self.buttons[0].layout.width = "7em"
        # Solve stands first, so that nothing can move it away between an entry and the click.
        solving = widgets.HBox([self.buttons[0], self.name])
        left = widgets.VBox([solving, self._day.view, self._settings.front, self._keeping.view])
        right = widgets.VBox(
            [self._status.view, self.message, self._remedies.view, self._plan.front, self._warnings.view]
        )
        top = widgets.HBox([left.add_class("irplab-side"), self._map.view, right.add_class("irplab-news")])
        self._panels = {
            "Plan": self._plan.view,
            "Sites": self.sites.view,
            "Orders and fleet": self._orders.view,
            "Your data": self._data.view,
            "Cost by site": self._plan.by_site,
            "Compare": self._comparison.view,
            "Curve": self._curve.view,
            "Replay": self._replay.view,
            "More settings": self._settings.view,
        }
        style = widgets.HTML(_STYLE, layout={"display": "none"})
        parts = [style, self._header.view, top.add_class("irplab-top"), self.tabs]
        self.view = widgets.VBox(parts).add_class("irplab-page")

    def _is_open(self, panel: str) -> bool:
        return (
            self.tabs.selected_index is not None and self.tabs.children[self.tabs.selected_index] is self._panels[panel]
        )

    def _is_wanted(self, panel: str) -> bool:
        """A program may read any control, also in a panel that is not open."""
        return True

    def _go_to(self, panel: str) -> None:
        self.tabs.selected_index = self.tabs.children.index(self._panels[panel])

    # From an action to the screen.

    def _act(self, action: Action, *arguments: object) -> None:
        if not self._is_drawing:
            try:
                self._store.do(action, *arguments)
            except Exception as error:  # it would go to a log that nobody sees
                self._jobs.failed(error)

    def _changed(self) -> None:
        self._jobs.follow()
        self._draw()

    def _solve(self, wait: bool = False) -> None:
        name, self.name.value = self.name.value, ""
        self._jobs.solve(name, wait)

    def _received(self, before: State) -> None:
        """New files are worth a look. Another morning's are not, since the first screen tells what they did."""
        now = self._store.state
        if [each.key for each in now.scenarios] != [each.key for each in before.scenarios]:
            self._go_to("Compare")
        elif now.entries.data.network != before.entries.data.network or now.entries.data.holding(UNKNOWN):
            self._go_to("Your data")

    def _start_afresh(self) -> None:
        self._jobs.abandon()
        self._act(actions.start_afresh)

    def _draw(self) -> None:
        if self._is_drawing:
            return
        jobs, self._is_drawing = self._jobs, True
        try:
            found, is_read = jobs.found()
            self._draw_panels(
                Screen(self._store.state, found, is_read, jobs.downloads(), jobs.is_busy, jobs.is_helping, date.today())
            )
        finally:
            self._is_drawing = False

    def _draw_panels(self, screen: Screen) -> None:
        self._draw_tabs(screen)
        for panel in (self._header, self._status, self._message, self._plan):
            panel.draw(screen)
        self._settings.draw(screen, self._is_wanted("More settings"))
        self._day.draw(screen, self._settings.parameters)
        told = findings(screen.state, screen.found)
        self._remedies.draw(screen, [each for each in told if each.severity == "error"])
        self._warnings.draw(screen, [each for each in told if each.severity != "error"])
        self._map.draw(screen, any(map(asks_for_depot, told)))
        self._keeping.draw(self._jobs)
        self.buttons[0].disabled = screen.is_busy
        is_far_down = self._is_open("Curve") or self._is_open("Replay")  # where the message may be out of view
        self._trouble.value = self.message.value if screen.state.notice.is_error and is_far_down else ""
        self.sites.draw(screen, self._is_open("Sites"))
        self._comparison.draw(screen, self._is_open("Compare"))
        others = {
            "Orders and fleet": self._orders,
            "Your data": self._data,
            "Curve": self._curve,
            "Replay": self._replay,
        }
        for title in filter(self._is_wanted, others):
            others[title].draw(screen)  # type: ignore[attr-defined]

    def _draw_tabs(self, screen: Screen) -> None:
        is_offered = {"Replay": screen.model.rule_of_thumb, "Orders and fleet": "orders" in screen.model.layouts}
        titles = [title for title in self._panels if is_offered.get(title, True)]
        if (children := tuple(self._panels[title] for title in titles)) != self.tabs.children:
            selected = next((title for title in titles if self.tabs.children and self._is_open(title)), titles[0])
            self.tabs.children = children
            for number, title in enumerate(titles):
                self.tabs.set_title(number, title)
            self._go_to(selected)


class ServedPage(WhatIf):
    """The page under `irplab app`. It opens the work that is kept in a `file`, and keeps each step there."""

    def __init__(self, file: Path) -> None:
        self._file = file
        super().__init__("daily")

    def _begin(self) -> None:
        """Voilà loses what is sent while a browser loads the page. So the work starts at once, but drawing waits."""
        self._jobs.kept = KeptWork(self._file)
        atexit.register(self._jobs.flush)
        self._store.state = self._jobs.kept.opened(self._store.state)
        self._jobs.read_now()
        self._changed()
        if loop := running_loop():
            self._is_drawing, self._status.is_heard = True, False
            # watch.js clicks this once the browser has made the page.
            loaded = widgets.Button(layout={"display": "none"}).add_class("irplab-loaded")
            loaded.on_click(self._loaded)
            self.view.children = [*self.view.children, loaded]
            self._timer = loop.call_later(_LONGEST_LOAD, self._loaded)

    def _is_wanted(self, panel: str) -> bool:
        return self._is_open(panel)

    def _loaded(self, _button: object = None) -> None:
        self._timer.cancel()
        self._is_drawing = False
        self._draw()
