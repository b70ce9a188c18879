"""All that the reader enters: the model, the data and what it means, edits, parameters and the method."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path

import ipywidgets as widgets

from irplab.core.diagnostics import Remedy
from irplab.core.inputs import Parameter, shown
from irplab.core.model import Model
from irplab.core.problem import Problem
from irplab.core.text import html_text
from irplab.io.datasets import datasets
from irplab.io.options import READING_OPTIONS
from irplab.models import get_model, problems
from irplab.teach.forms import Form, button, fine_print, output, row, set_visible, small
from irplab.teach.page.case import Entered, Found, Source
from irplab.teach.page.columns import Columns
from irplab.teach.page.edits import Edits
from irplab.teach.page.files import Files
from irplab.teach.page.remedies import Remedies
from irplab.teach.page.scenarios import Scenario
from irplab.teach.page.sites_table import SitesTable
from irplab.teach.uploads import upload_limit

IN_FRONT = 4  # parameters, of a model that names none


def in_front(model: Model) -> Sequence[str]:
    """Return the parameters on the first screen."""
    return model.key_parameters or [p.name for p in model.parameters if p.name != "detour"][:IN_FRONT]


class Entries:
    """What is typed is kept by model, by method and by data, so that it is still there on coming back.

    `changed` is called after each entry, and `other_data` in its place when the sites are others.
    """

    def __init__(
        self,
        folder: Path,
        changed: Callable[[], None],
        other_data: Callable[[], None],
        middle: Callable[[], tuple[float, float]],
    ) -> None:
        self._folder, self._changed, self._other_data, self._quiet = folder, changed, other_data, False
        self._forms: dict[object, Form] = {}
        self._edits: dict[object, Edits] = {}
        self._edited: object = None  # the model and the data whose edits the table has
        self._saved: dict[str, list[tuple[str, Path]]] = {}  # by model: problems of scenarios that were opened
        self._chosen_methods: dict[str, str] = {}  # by model, unless it is left to the model
        self._chosen_data: dict[str, object] = {}
        self._sites_file: Path | None = None
        self.data = widgets.Dropdown(layout={"width": "15em"}).add_class("irplab-data")
        self.method = widgets.Dropdown(layout={"width": "13em", "flex": "none"}).add_class("irplab-method")
        self.files, self.columns = Files(folder, self._files_changed), Columns(changed)
        self.remedies = Remedies(self._apply)
        self.sites = SitesTable(changed, middle)
        self.reading = Form([p for p in READING_OPTIONS if p.name != "columns"], ["history_kind"], changed)
        self.review, self.command, self.template, self._method_help = output(), output(), output(), widgets.HTML()
        self.front, self._more, self._options = (widgets.VBox(layout={"flex": "none"}) for _ in range(3))
        self.data.observe(self._pick_data, "value")
        self.method.observe(self._pick_method, "value")
        self._lay_out()

    def _lay_out(self) -> None:
        self._forget = button("Forget uploads", self.forget)
        kind = self.reading.controls["history_kind"]
        self.reading.front.children = [row("Kind of history", kind, note=self.reading.declared["history_kind"].help)]
        kind.layout.width = "13em"
        folded = widgets.Accordion([self.columns.others, self.reading.view])
        folded.set_title(0, "The other columns")
        folded.set_title(1, "What else the files mean")
        folded.selected_index = None
        note = small(f"Upload takes CSV files, workbooks and GeoJSON, several at a time. {upload_limit()}")
        offers = widgets.HBox([self.template, note, self._forget], layout={"align_items": "center", "flex": "none"})
        parts = [self.files.view, self.reading.front, self.columns.view, self.remedies.view]
        parts += [offers, folded, self.command, self.review]
        self.data_view = widgets.VBox(parts)
        note = small(
            "A grey value is the one in force. One that is marked as assumed was never set: it is only our default."
        )
        self.settings_view = widgets.VBox(
            [note, self._more, row("method", self.method, self._method_help), self._options]
        )

    # What is entered.

    def case(self) -> Entered:
        takes = (*self.model.tables, "parameters")
        files = {holds: path for holds, path in self.files.in_use.items() if holds in takes}
        reading = self.reading.changes | self.columns.settings(self._origins())
        if not files and self.data.value != self.files.in_use.get("sites"):
            reading = {}
        settings = tuple((reading | self.parameters.changes).items())
        return Entered(Source(self.model.name, self.data.value, tuple(files.items()), settings), self.sites.edits)

    def _origins(self) -> dict[str, str]:
        """Return, by table, the name of the upload that may hold it.

        A workbook of sites may have all others as sheets.
        """
        in_use = self.files.in_use
        in_book = dict.fromkeys(("sites", *self.model.tables), self.data.value)
        origins = in_book if self.data.value == in_use.get("sites") else {}
        origins |= {table: in_use[table] for table in self.model.tables if table in in_use}
        return {table: path.name for table, path in origins.items()}

    @property
    def data_key(self) -> object:
        """The same for a file that is corrected and uploaded again."""
        chosen = self.data.value
        return self.model.name, chosen.name if isinstance(chosen, Path) and not self._opened() else chosen

    def _opened(self) -> bool:
        return any(self.data.value == path for _, path in self._saved.get(self.model.name, ()))

    def take_model(self, name: str) -> None:
        self.model, self._quiet = get_model(name), True
        if name not in self._forms:
            self._forms[name] = Form(self.model.parameters, in_front(self.model), self._changed)
        self.parameters = self._forms[name]
        self.front.children, self._more.children = [self.parameters.front], [self.parameters.view]
        self.files.offer(["sites", *self.model.tables, "parameters"])
        self.method.options = [method.name for method in self.model.methods]
        self.method.value = self._chosen_methods.get(name, next(iter(self.method.options), None))
        self._show_method()
        self._offer_data(self.files.in_use.get("sites") or self._chosen_data.get(name))

    def take_scenario(self, scenario: Scenario) -> None:
        """Its problem becomes the data, with nothing typed over it. It has its tables within it."""
        saved = self._saved.setdefault(self.model.name, [])
        path = self._folder / f"opened-{self.model.name}-{len(saved)}" / "result.json"
        scenario.result.problem.save(path)
        saved.append((f"scenario: {scenario.name}", path))
        self.parameters.fill({})
        self.files.set_aside()
        self._sites_file = None
        if scenario.result.method in self.method.options:
            self._quiet = True
            self.method.value = self._chosen_methods[self.model.name] = str(scenario.result.method)
            self._show_method()
            self.options.fill(scenario.options)
        self._offer_data(path)

    def forget(self) -> None:
        self.columns.forget()
        self.reading.fill({})
        self.files.forget()

    def _apply(self, remedy: Remedy) -> None:
        """Enter its settings, as if they had been typed."""
        for key, value in remedy.settings.items():
            if key.startswith("columns."):
                _, table, name = key.split(".")
                self.columns.enter(table, name, value)
            else:
                form = self.reading if key in self.reading.declared else self.parameters
                form.fill(form.changes | {key: shown(value)})
        self._changed()

    def _offer_data(self, chosen: object) -> None:
        model, self._quiet = self.model, True
        names = dict.fromkeys([model.example, *(name for name, d in datasets().items() if d.model == model.name)])
        options: list[tuple[str, object]] = [(name, name) for name in names if name]
        if model.example is None:
            if not (random := self._folder / f"{model.name}.json").exists():
                problems.example(model.name).save(random)
            options.insert(0, ("a random example", random))
        options += [(path.name, path) for holds, path in self.files.in_use.items() if holds == "sites"]
        self.data.options = [*options, *self._saved.get(model.name, [])[-1:]]
        self.data.value = chosen if chosen in [value for _, value in self.data.options] else options[0][1]
        self._quiet = False
        self._switch_edits()

    def _switch_edits(self) -> None:
        self._edits[self._edited] = self.sites.edits
        self._edited, self._chosen_data[self.model.name] = self.data_key, self.data.value
        self.sites.edits = self._edits.get(self._edited, Edits())
        self.sites.grid.picked = -1
        self.sites.show(None)
        self.parameters.show({p.name: p.default for p in self.model.parameters})  # until the data is read

    def _pick_data(self, _change: object) -> None:
        if not self._quiet:
            self._switch_edits()
            self._other_data()

    def _files_changed(self) -> None:
        before, sites = self.data.value, self.files.in_use.get("sites")
        is_new, self._sites_file = sites not in (None, self._sites_file), sites
        self._offer_data(sites if is_new else before)
        self._changed() if self.data.value == before else self._other_data()

    def _pick_method(self, _change: object) -> None:
        if not self._quiet:
            self._chosen_methods[self.model.name] = self.method.value
            self._show_method()
            self._changed()

    def _show_method(self) -> None:
        key = (self.model.name, self.method.value)
        if self.method.value is None:  # a registered model may have none
            self.options, self._method_help.value = Form([]), ""
        else:
            method = self.model.method(self.method.value)
            limit = Parameter("time_limit", method.time_limit, "seconds", above_low=True, high=math.inf)
            self.options = self._forms.get(key) or self._forms.setdefault(
                key, Form([limit, *method.options], (), self._changed)
            )
            self._method_help.value = fine_print(method.help)
        self._options.children = [self.options.view]

    def method_for_solving(self) -> str | None:
        """Return the chosen method. None leaves it to the model, whose best may depend on the problem."""
        return self.method.value if self.model.name in self._chosen_methods or self.options.changes else None

    # What reading it gave.

    def show(self, case: Entered, found: Found) -> None:
        own = self._origins()
        self.columns.show(self.model, {table: found.placings[table] for table in found.placings if table in own}, own)
        set_visible(self.reading.front, "history" in own and "history" in found.placings)
        self.remedies.show([] if not own else found.problem.diagnostics if found.problem else found.errors)
        set_visible(self._forget, self.files.view.children)
        self.sites.show(found.data or self.sites.data, found.wrong, found.idle)
        if found.data is not None:
            self._show_values(found.problem or found.data, case)
        self.review.value = found.problem._repr_html_() if found.problem else ""
        command = html_text(case.command(self.method_for_solving(), self.options.changes))
        lacks = (
            " It lacks your edits of sites. For those, download the result and name that file in place of all others."
        )
        self.command.value = f"<p>The same in a terminal:{lacks if case.edits else ''}</p><pre>{command}</pre>"

    def _show_values(self, problem: Problem, case: Entered) -> None:
        idle = problem.parameters.keys() - problem.given - problem.defaults.keys()
        stand_ins = {name for column in self.model.columns for name in (column.for_customers, column.for_depots)}
        values = problem.parameters | {name: "not used" for name in idle if type(getattr(problem, name)) is float}
        values |= dict.fromkeys(idle & stand_ins, "as in the data")
        typed = dict(case.source.settings)  # their boxes keep the value that would count without them
        self.parameters.show({name: value for name, value in values.items() if name not in typed}, problem.defaults)
        if self.model.methods and self.method_for_solving() is None:
            self._quiet, self.method.value = True, self.model.method_for(problem, None).name
            self._quiet = False
            self._show_method()
