"""The what-if page, for any model. This is its layout, and what each of the reader's steps sets going."""

from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import ipywidgets as widgets

from irplab.core.errors import InputError
from irplab.core.problem import Problem
from irplab.core.result import Result
from irplab.core.text import html_text
from irplab.models import get_model, model_names
from irplab.report.live_map.route_map import RouteMap
from irplab.report.live_map.tiles import Tiles
from irplab.report.stills import WithStill
from irplab.teach.forms import button, output, row, set_class
from irplab.teach.page import downloads
from irplab.teach.page.case import Entered, Found
from irplab.teach.page.comparison import Comparison
from irplab.teach.page.curve import Curve
from irplab.teach.page.entries import Entries, in_front
from irplab.teach.page.figures import answer
from irplab.teach.page.file_kinds import SCENARIOS, guess_kind
from irplab.teach.page.messages import Message, why_unread
from irplab.teach.page.plan import PlanPanel
from irplab.teach.page.replay import Replay
from irplab.teach.page.scenarios import Scenario, Scenarios, read_scenarios
from irplab.teach.page.seeds import further_outcomes
from irplab.teach.page.solving import Request, Status
from irplab.teach.page.worker import Job, Worker, running_loop

_STYLE = f"<style>{(Path(__file__).parent / 'page' / 'style.css').read_text('utf-8')}</style>"
Work = Callable[[Job, Request, Problem], None]


class WhatIf(WithStill):
    """The page that `irplab app` serves. Make it the last value of a notebook's cell to show it there.

    It opens with the model's example, solved. `result` is the plan on show, and `baseline` the one it is compared with.

    Parameters
    ----------
    model
        The model that it opens with. Its dropdown offers all, the registered ones too.
    """

    def __init__(self, model: str = "cyclic") -> None:
        self._folder, self._scenarios = TemporaryDirectory(prefix="irplab-"), Scenarios()
        self._current: Scenario | None = None
        self._made_for: dict[widgets.Widget, object] = {}  # for the answer, the curve and the replay: what was entered
        self._data_key: object = None
        self._baselines: dict[object, Scenario | None] = {}  # those of other data
        self._mapped: object = None  # the data that the map is zoomed to
        self._message = Message(Path(self._folder.name))
        self._replaces_plan = False  # whether the work at hand is to give the plan on show
        self._solver = Worker(self._solve_failed)
        self._repeater = Worker(self._message.failed, beside=self._solver)  # solves again with other seeds
        self._reader, self._exporter, self._saver = (Worker(self._message.failed) for _ in range(3))
        self._make_parts(get_model(model).name)
        self._lay_out()
        self._take_model()
        self.solve()

    @property
    def result(self) -> Result | None:
        return self._current.result if self._current else None

    @property
    def baseline(self) -> Result | None:
        return baseline.result if (baseline := self._scenarios.baselines.get(self.model.value)) else None

    def solve(self, _button: object = None) -> None:
        """Solve what is entered, as the button does, and wait for it."""
        self._start(self._solve, self.answer, wait=True)

    def pin(self, _button: object = None) -> None:
        """Make the plan on show the baseline."""
        if self._current is None:
            self._message.say("Solve first: there is no plan to pin.", wrong=True)
            return
        self._scenarios.baselines[self.model.value] = self._current
        self._scenarios_changed()

    def __getattr__(self, name: str) -> object:
        """The controls of the entries and the plan are at hand under their own names, such as `data` or `summary`."""
        for part in ("_entries", "_plan", "_comparison"):
            if not name.startswith("_") and hasattr(self.__dict__.get(part), name):
                return getattr(self.__dict__[part], name)
        raise AttributeError(name)

    def _still(self) -> bytes:
        return self._plan.figure.value

    # The layout.

    def _make_parts(self, model: str) -> None:
        self._tiles, self._status = Tiles(), Status(self._stop)
        self.map = RouteMap(self._tiles, size=(880, 400))
        self._entries = Entries(Path(self._folder.name), self._read, self._other_data, self.map.middle)
        self._plan, self.files = PlanPanel(), self._entries.files.in_use
        self._comparison = Comparison(self._scenarios, self._tiles, self._scenarios_changed, self._open)
        self._curve, self._replay = Curve(self._start, self._status.view), Replay(self._start, self._status.view)
        options = [(f"{name}: {get_model(name).question}", name) for name in model_names()]
        self.model = widgets.Dropdown(options=options, value=model, layout={"width": "15em"}).add_class("irplab-model")
        self.upload = widgets.FileUpload(description="Upload your data", multiple=True, layout={"width": "auto"})
        self.holds = widgets.Text()  # for a program, to say what its next upload holds. It is not shown
        self.name = widgets.Text(placeholder="Name this scenario (optional)", continuous_update=False)
        self.question, self.answer, self.message, self._save = widgets.HTML(), output(), self._message.view, output()
        solve = button("Solve", lambda: self._start(self._solve, self.answer), main=True)
        solve.layout.width, self.name.layout.width = "8em", "100%"
        self.buttons, self.tabs = [solve, self._curve.button, self._replay.button], widgets.Tab()
        self.model.observe(self._pick_model, "value")
        self.upload.observe(self._receive, "value")
        self.tabs.observe(self._draw_comparison, "selected_index")
        self.map.on_pick = lambda place: setattr(self._entries.sites.grid, "picked", place)

    def _lay_out(self) -> None:
        entries = self._entries
        choices = widgets.HBox([widgets.Label("Model"), self.model, widgets.Label("Data"), entries.data, self.upload])
        parts = [self.answer, entries.front, widgets.HBox([self.buttons[0], self.name]), self._status.view]
        side = widgets.VBox([*parts, self.message, self._plan.downloads, self._save]).add_class("irplab-side")
        top = widgets.HBox([side, self.map.view]).add_class("irplab-top")
        background = row("map background", self._tiles.address, note="where the map's tiles come from")
        self._panels = {
            "Plan": self._plan.view,
            "Sites": entries.sites.view,
            "Your data": entries.data_view,
            "Compare": self._comparison.view,
            "Curve": self._curve.view,
            "More settings": widgets.VBox([entries.settings_view, background]),
            "Replay": self._replay.view,
        }
        style = widgets.HTML(_STYLE, layout={"display": "none"})
        self.view = widgets.VBox([style, self.question, choices, top, self.tabs]).add_class("irplab-page")

    def _go_to(self, panel: str) -> None:
        self.tabs.selected_index = list(self._panels).index(panel)

    # Another model, or other data.

    def _take_model(self) -> None:
        model = get_model(self.model.value)
        self._clear()
        self.question.value = f'<h2 class="irplab-question">{html_text(model.question or model.name)}</h2>'
        titles = [title for title in self._panels if title != "Replay" or model.rule_of_thumb]
        self.tabs.children = [self._panels[title] for title in titles]
        for number, title in enumerate(titles):
            self.tabs.set_title(number, title)
        self._entries.take_model(model.name)
        self._data_key = self._entries.data_key
        self._entries.template.value = downloads.template_link(model.name)
        self._scenarios_changed()

    def _pick_model(self, _change: object) -> None:
        self._take_model()
        self._look_at_data()

    def _other_data(self) -> None:
        """Other data have another baseline. An example that was only looked at is not worth a column."""
        self._clear()
        own = self._scenarios.of(self.model.value)
        if len(own) == 1 and not own[0].result.problem.own_data and own[0].name == own[0].result.problem.sites.source:
            self._scenarios.remove(own[0])
        self._baselines[self._data_key] = self._scenarios.baselines.pop(self.model.value, None)
        self._data_key = self._entries.data_key
        if (earlier := self._baselines.get(self._data_key)) is not None and earlier in self._scenarios.all:
            self._scenarios.baselines[self.model.value] = earlier
        self._scenarios_changed()
        self._look_at_data()

    def _look_at_data(self) -> None:
        """An example is solved at once. With their own files, readers first see how these were read."""
        if running_loop() and not self.files:
            self._start(self._solve, self.answer)
        else:
            self._read()

    def _clear(self) -> None:
        self._solver.drop()
        self._repeater.drop()
        self._set_busy(False)
        self._replay.found.value = ""
        self._curve.clear()
        self._show(None)

    def _receive(self, _change: object) -> None:
        if not self.upload.value:
            return
        paths, tables = self._entries.files.store(self.upload.value), get_model(self.model.value).tables
        if isinstance(self.upload.value, tuple):  # so that a corrected file of the same name counts as new
            self.upload.value = ()
        holds = self.holds.value
        self._message.say("Reading.")

        def sort_out(job: Job) -> None:
            kinds = {path: holds or guess_kind(path, tables) for path in paths}
            if data := {path: kind for path, kind in kinds.items() if kind != SCENARIOS}:
                job.post(self._go_to, "Your data")
                job.post(self._entries.files.add, data)
            for path in (path for path in kinds if path not in data):
                job.post(self._take_in, read_scenarios(path))

        Worker(self._message.failed).start(sort_out)  # one of its own, so that no upload drops another

    # Reading what is entered.

    def _read(self) -> None:
        case = self._entries.case()
        self._reader.start(lambda job: job.post(self._show_read, case, case.read()))

    def _show_read(self, case: Entered, found: Found) -> None:
        self._show_data(case, found)
        is_stale = self._current is not None and self._entered() != self._made_for.get(self.answer)
        self._message.after_reading(found, self._current is not None, is_stale, bool(self.files))

    def _show_data(self, case: Entered, found: Found) -> None:
        sites = self._entries.sites
        self._entries.show(case, found)
        self._fade_stale()
        self.map.view.layout.visibility = "hidden" if sites.data is None else "visible"
        if sites.data is None:
            return
        self.map.on_drag = sites.move if sites.can_move else None
        data = (case.source.model, case.source.sites, tuple(sites.data.sites.columns))
        self.map.show_sites(sites.data, sites.places(), anew=data != self._mapped)
        if data == self._mapped and sites.grid.picked >= len(sites.data.sites):
            self.map.pick(sites.grid.picked)  # a new site, ready to be dragged
        self._mapped = data
        if found.problem is not None:
            self._curve.offer(found.problem, in_front(found.problem.model))
            self._replay.offer(found.problem)

    def _fade_stale(self) -> None:
        """What was found for other entries must not look like the answer to these."""
        now = self._entered()
        for outcome, entered in self._made_for.items():
            set_class(outcome, "irplab-stale", entered != now)

    def _entered(self) -> object:
        return self._entries.case(), self._entries.method_for_solving(), self._entries.options.changes

    # Solving.

    def _start(self, work: Work, outcome: widgets.Widget, wait: bool = False) -> None:
        entries = self._entries
        request = Request(entries.case(), entries.method_for_solving(), entries.options.changes, self._status)

        def read_and_work(job: Job) -> None:
            found = request.case.read()
            job.post(self._show_data, request.case, found)
            if found.problem is None:
                raise InputError(why_unread(found))
            work(job, request, found.problem)
            job.post(self._set_busy, False)
            if outcome is not self.answer:
                job.post(self._repeat)
            if job.stop.pressed and outcome is not self.answer:
                job.post(self._message.say, "Stopped.")

        self._reader.drop()
        self._repeater.drop()
        self._replaces_plan = outcome is self.answer
        if not self._replaces_plan:  # the answer stays that of the last plan until there is a new one
            self._made_for[outcome] = self._entered()
        self._message.say("")
        self._set_busy(True)
        self._solver.start(read_and_work, wait)

    def _solve(self, job: Job, request: Request, problem: Problem) -> None:
        result = request.solve(problem=problem)
        job.post(self._keep, request, result)
        job.post(self._export, result, job.awaited)

    def _keep(self, request: Request, result: Result) -> None:
        self._replaces_plan = False
        self._set_busy(False)
        scenario, self.name.value = self._scenarios.add(result, request.options, self.name.value), ""
        self._show(scenario)
        self._made_for[self.answer] = (request.case, request.method, request.options)
        self._fade_stale()
        self._scenarios_changed()
        if self._entered() != self._made_for[self.answer]:
            self._read()
        elif result.details.get("interrupted"):
            self._message.say("Stopped. This is the best plan found so far.")
        elif result.warnings and result.problem.own_data:
            self._message.say("The plan comes with warnings: see Plan.")

    def _solve_failed(self, error: Exception) -> None:
        """No old plan may pass for the answer. It is still among the scenarios."""
        self._set_busy(False)
        if self._replaces_plan:
            self._show(None)
            self._scenarios_changed()
        self._message.failed(error)

    def _export(self, result: Result, wait: bool = False) -> None:
        self._exporter.start(lambda job: job.post(self._plan.show_files, downloads.exported(result)), wait)

    def _stop(self) -> None:
        self._solver.job.stop.press()
        self._status.stop.disabled = True

    def _set_busy(self, busy: bool) -> None:
        self._status.show(busy)
        for each in self.buttons:
            each.disabled = busy

    # The scenarios.

    def _show(self, scenario: Scenario | None) -> None:
        self._current = scenario
        self._exporter.drop()
        self._plan.show(self.result)
        self.map.show_routes(self.result)

    def _scenarios_changed(self) -> None:
        if self._current not in (None, *self._scenarios.all):
            self._show(None)
        self._comparison.show(self.model.value, self._current)
        self._draw_comparison()
        self._show_answer()
        self._repeat()

    def _show_answer(self) -> None:
        current, scenarios = self._current, self._scenarios.copy()
        self.answer.value = answer(current, scenarios.baselines.get(self.model.value, current)) if current else ""
        self._saver.start(lambda job: job.post(setattr, self._save, "value", downloads.scenarios_link(scenarios)))

    def _repeat(self) -> None:
        """Where scenarios are compared, solve them with further seeds while the reader does nothing else."""
        own = self._scenarios.of(self.model.value)

        def work(job: Job) -> None:
            for other in sorted(own[1:], key=lambda each: each is not self._current):
                for scenario, outcome in further_outcomes([own[0], other], job):
                    scenario.outcomes = [*scenario.outcomes, outcome]
                    job.post(self._comparison.show_figures, self.model.value, self._current)
                    job.post(self._show_answer)

        self._repeater.start(work)

    def _draw_comparison(self, _change: object = None) -> None:
        if self.tabs.selected_index == list(self._panels).index("Compare"):
            self._comparison.draw_maps()

    def _take_in(self, saved: list[tuple[Scenario, bool]]) -> None:
        self._open(self._scenarios.take_in(saved)[-1])
        self._go_to("Compare")

    def _open(self, scenario: Scenario) -> None:
        """Show it again, to work on from there."""
        self.model.unobserve(self._pick_model, "value")
        self.model.value = scenario.result.model
        self.model.observe(self._pick_model, "value")
        self._take_model()
        self._entries.take_scenario(scenario)
        self._show(scenario)
        self._made_for[self.answer], self._data_key = self._entered(), self._entries.data_key
        self._scenarios_changed()
        self._read()
        self._export(scenario.result)
