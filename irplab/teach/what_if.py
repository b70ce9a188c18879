"""A form for any model: pick or upload data, change parameters, solve, compare with a baseline, and download."""

import base64
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import ipywidgets as widgets

from irplab.core.errors import InputError, IrplabError
from irplab.core.inputs import Document, Parameter
from irplab.core.problem import Problem
from irplab.core.reading import READING_OPTIONS
from irplab.core.result import Result
from irplab.core.text import html_text
from irplab.io.datasets import datasets
from irplab.models import api, get_model, model_names, problems
from irplab.report.figures import png
from irplab.teach.changes import describe_changes
from irplab.teach.forms import Form, row, small
from irplab.teach.uploads import upload_limit
from irplab.teach.widgets import Progress, with_still

_DOWNLOADS = {"plan.xlsx": "the plan as a workbook", "report.html": "the report", "result.json": "the result"}
_STYLE = """<style>
.irplab-output table { border-collapse: collapse } .irplab-output .widget-html-content { line-height: 1.5 }
.irplab-output td, .irplab-output th { padding: .1em .7em; border-bottom: 1px solid #8884; vertical-align: top }
.irplab-output p { margin: .7em 0 .2em } .irplab-output a { color: #0072B2; text-decoration: underline }
</style>"""


class WhatIf:
    """The form. Make it the last value of a notebook's cell to show it.

    Parameters
    ----------
    model
        The model that it opens with. Its dropdown offers all, the registered ones too.
    """

    def __init__(self, model: str = "cyclic") -> None:
        self._folder = TemporaryDirectory(prefix="irplab-")
        self.files: dict[str, Path] = {}  # uploads, by what they hold
        self.result: Result | None = None
        self.baseline: Result | None = None
        self._build(get_model(model).name)
        self._pick_model()
        self.solve()

    def _build(self, model: str) -> None:
        narrow = {"width": "13em", "flex": "none"}
        self.model = widgets.Dropdown(options=model_names(), value=model, layout=narrow).add_class("irplab-model")
        self.data, self.holds, self.method, self.kind = (widgets.Dropdown(layout=narrow) for _ in range(4))
        self.upload = widgets.FileUpload(description="Upload", layout=narrow)
        self.question, self.about, self.method_help, self.message, self.template = (_output() for _ in range(5))
        self.downloads, self.changes, self.summary, self.review = (_output() for _ in range(4))
        self.figure, self.old_figure = (
            widgets.Image(layout={"max_width": "100%", "align_self": "flex-start", "display": "none"}) for _ in range(2)
        )
        self.progress, self.settings = Progress(), widgets.Accordion()
        self.buttons = [
            widgets.Button(description="Solve", button_style="primary"),
            widgets.Button(description="Pin as baseline"),
            widgets.Button(description="Forget uploads", layout={"flex": "none"}),
        ]
        for button, action in zip(self.buttons, (self.solve, self.pin, self._forget), strict=True):
            button.on_click(action)
        reactions = {self.model: self._pick_model, self.data: self._pick_data, self.upload: self._receive}
        for control, reaction in (reactions | {self.method: self._pick_method, self.kind: self._draw}).items():
            control.observe(reaction, "value")
        self.view = widgets.VBox(
            [
                widgets.HTML(_STYLE, layout={"display": "none"}),
                row("Model", self.model, self.question),
                row("Data", self.data, self.about),
                row("Or your own file, with", self.holds, self.upload, self.buttons[2], self.template),
                row("", small(upload_limit())),
                row("Method", self.method, self.method_help),
                self.settings,
                widgets.HBox([*self.buttons[:2], self.progress.view]),
                *(self.message, self.downloads, self.changes, self.summary),
                *(row("Figure", self.kind), self.figure, self.old_figure),
            ]
        )

    def _pick_model(self, _change: object = None) -> None:
        model = get_model(self.model.value)
        self.parameters, self.reading = Form(model.parameters), Form(READING_OPTIONS)
        self.result = self.baseline = None
        self.question.value = small(model.question).value
        _offer(self.holds, ["sites", *model.tables, "parameters"])
        self.options = Form([])
        _offer(self.method, [method.name for method in model.methods])
        self._pick_method()
        with TemporaryDirectory() as folder:
            self.template.value = _link(problems.template(model.name, Path(folder, f"{model.name}.xlsx")), "a template")
        self._offer_data()
        self._show()

    def _pick_method(self, _change: object = None) -> None:
        model = get_model(self.model.value)
        if self.method.value is None:
            return
        method = model.method(self.method.value)
        self.options = Form(
            [Parameter("time_limit", method.time_limit, "seconds", above_low=True, high=math.inf), *method.options]
        )
        self.method_help.value = small(method.help).value
        self.settings.children = [self.parameters.view, self.options.view, self.reading.view, self.review]
        self.settings.titles = ["Parameters", "Options of the method", "What a file means", "How the data was read"]
        self.settings.selected_index = 0

    def _offer_data(self) -> None:
        model = get_model(self.model.value)
        names = dict.fromkeys([model.example, *(name for name, d in datasets().items() if d.model == model.name)])
        own = [(self.files["sites"].name, self.files["sites"])] if "sites" in self.files else []
        if model.example is None:
            problems.example(model.name).save(random := Path(self._folder.name, f"{model.name}.json"))
            own.append(("a random example", random))
        _offer(self.data, [*own, *((name, name) for name in names if name)])
        self._pick_data()

    def _receive(self, _change: object = None) -> None:
        if not self.upload.value:
            return
        (file,), self.upload.value = self.upload.value, ()  # so that a corrected file of the same name counts as new
        path = Path(self._folder.name, self.holds.value, Path(file["name"]).name.strip(".") or "upload")
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(file["content"])
        self.files[self.holds.value] = path
        self._offer_data() if self.holds.value == "sites" else self._pick_data()

    def _forget(self, _button: object = None) -> None:
        self.files.clear()
        self._offer_data()

    def _load(self, changes: dict[str, str]) -> Problem:
        tables = {name: path for name, path in self.files.items() if name in get_model(self.model.value).tables}
        settings: Document = {**tables, **self.reading.changes, **changes}
        return problems.load(self.model.value, self.data.value, self.files.get("parameters"), **settings)

    def _pick_data(self, _change: object = None) -> None:
        if self.data.value is None:
            return
        self.about.value = self.review.value = ""
        with self._explained():
            try:
                problem = self._load({})
            except InputError:  # a typed parameter may stand in for a missing column
                problem = self._load(self.parameters.changes)
            idle = problem.parameters.keys() - problem.given - problem.defaults.keys()
            self.parameters.show(problem.parameters | dict.fromkeys(idle, "as in the data"))
            further = [f"{name}: {path.name}." for name, path in self.files.items() if name in self.holds.options[1:]]
            self.about.value = small(" ".join([f"{len(problem.sites.customers)} customers.", *further])).value
            self.review.value = problem._repr_html_()
            self._say("Ready. Press Solve.")

    def solve(self, _button: object = None) -> None:
        self.result = None
        self._say("Solving. The first time, a model may compile for up to a minute.")
        with self._explained(), self.progress.running(self.buttons):
            problem, options = self._load(self.parameters.changes), Document(self.options.changes)
            self.review.value = problem._repr_html_()
            result = api.solve(problem, self.method.value, **options)
            if result.cost is None:
                raise IrplabError("\n".join(["There is no plan.", *result.warnings]))
            self.result = result
            self._show()
            self._say("")
        if self.result is None:
            self._show()

    def pin(self, _button: object = None) -> None:
        if self.result is None:
            self._say("Solve first: there is no plan to pin.", wrong=True)
            return
        self.baseline = self.result
        self._say("Pinned. Now change something, and solve again.")
        self.changes.value, self.old_figure.layout.display = "", "none"

    def _show(self) -> None:
        result = self.result
        self.downloads.value = self.changes.value = self.summary.value = ""
        kinds = get_model(result.model).plots_of(result) if result else ()
        if kinds != self.kind.options:
            _offer(self.kind, kinds)
        self._draw()
        if result is None:
            return
        self.summary.value = result._repr_html_()
        if self.baseline is not None:
            self.changes.value = f"{describe_changes(self.baseline, result)}<hr>"
        with TemporaryDirectory() as folder:
            result.export(folder)
            links = ", ".join(_link(Path(folder, name), text) for name, text in _DOWNLOADS.items())
        self.downloads.value = f"<p>Download {links}.</p>"

    def _draw(self, _change: object = None) -> None:
        for image, result in [(self.figure, self.result), (self.old_figure, self.result and self.baseline)]:
            image.layout.display = "none"
            if result is not None and self.kind.value in get_model(result.model).plots_of(result):
                figure = result.plot(self.kind.value)
                if image is self.old_figure:
                    figure.suptitle("The baseline", fontweight="bold")
                image.value, image.layout.display = png(figure), "block"

    @contextmanager
    def _explained(self) -> Iterator[None]:
        """An error in a widget's handler would go to a log that nobody sees."""
        try:
            yield
        except IrplabError as error:
            self._say(str(error).replace(f"{self._folder.name}/", ""), wrong=True)
        except Exception as error:
            self._say(f"Something went wrong in irplab itself. {type(error).__name__}: {error}", wrong=True)

    def _say(self, text: str, wrong: bool = False) -> None:
        style = f"border-left:4px solid {'#D55E00' if wrong else '#0072B2'}; padding-left:.7em; white-space:pre-wrap"
        self.message.value = f'<div style="{style}">{html_text(text)}</div>' if text else ""

    def _repr_mimebundle_(self, **_: object) -> Document:
        return with_still(self.view, self.figure.value)


def _output() -> widgets.Widget:
    return widgets.HTML().add_class("irplab-output")


def _offer(dropdown: widgets.Widget, options: Sequence[object]) -> None:
    dropdown.options = options
    dropdown.index = 0 if options else None


def _link(path: Path, text: str) -> str:
    """The file is in the link itself, which works wherever the notebook is hosted."""
    data = base64.b64encode(path.read_bytes()).decode()
    return f'<a download="{path.name}" href="data:application/octet-stream;base64,{data}">{text}</a>'
