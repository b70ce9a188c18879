"""Labelled controls, made from parameters' own declarations."""

import re
from collections.abc import Callable, Collection, Sequence

import ipywidgets as widgets

from irplab.core.errors import InputError
from irplab.core.inputs import Document, Parameter, shown
from irplab.core.text import html_text


def row(label: str, *controls: widgets.Widget, note: str = "") -> widgets.Widget:
    name = widgets.Label(label, layout={"width": "13em", "flex": "none"})
    layout = {"align_items": "center", "flex": "none"}
    return widgets.HBox([name, *controls, *([small(note)] if note else [])], layout=layout)


def small(text: str) -> widgets.Widget:
    return widgets.HTML(fine_print(text))


def fine_print(text: str) -> str:
    return f'<div style="line-height:1.25; font-size:90%; opacity:.8">{html_text(text)}</div>'


def output() -> widgets.Widget:
    return widgets.HTML().add_class("irplab-output")


def button(text: str, action: Callable[[], object], main: bool = False) -> widgets.Widget:
    made = widgets.Button(description=text, button_style="primary" if main else "")
    made.layout.width, made.layout.flex = "auto", "none"
    made.on_click(lambda _: action())
    return made


def set_visible(widget: widgets.Widget, visible: object) -> None:
    widget.layout.display = None if visible else "none"


def set_class(widget: widgets.Widget, name: str, present: object) -> None:
    widget.add_class(name) if present else widget.remove_class(name)


def in_words(name: str) -> str:
    """Return a name in words, as in "Vehicle capacity" for vehicle_capacity."""
    return name.replace("_", " ").capitalize()


class Form:
    """A control that is left alone shows the value in force, and changes nothing.

    The parameters named `in_front` stand in `front`, and the others in `view`. `changed` is called after each entry.
    """

    def __init__(
        self, declared: Sequence[Parameter], in_front: Sequence[str] = (), changed: Callable[[], None] = lambda: None
    ) -> None:
        self.declared, self._changed, self._quiet = {p.name: p for p in declared}, changed, False
        self._assumed: Collection[str] = ()
        self.controls = {p.name: self._control(p) for p in declared}
        self._marks = {p.name: widgets.HTML(layout={"width": "5em", "flex": "none"}) for p in declared}
        self._labels = {name: widgets.HTML() for name in in_front}
        self.front = widgets.VBox([self._brief_row(self.declared[name]) for name in in_front], layout={"flex": "none"})
        others = [p for p in declared if p.name not in in_front]
        self.view = widgets.VBox(
            [row(p.name, self.controls[p.name], self._marks[p.name], note=_note(p)) for p in others]
        )
        self.show({p.name: p.default for p in declared})

    def _control(self, p: Parameter) -> widgets.Widget:
        layout, choices = {"width": "13em", "flex": "none"}, ("true", "false") if p.kind == "flag" else p.choices
        if choices:
            control = widgets.Dropdown(options=[(text, text) for text in ("", *choices)], layout=layout)
        else:
            control = widgets.Text(layout=layout, continuous_update=False)
        control.observe(self._entered, "value")
        return control.add_class(f"irplab-{p.name}")

    def _brief_row(self, p: Parameter) -> widgets.Widget:
        self.controls[p.name].layout.width = "7.5em"
        entry = widgets.VBox([self.controls[p.name], self._marks[p.name]], layout={"flex": "none"})
        return widgets.HBox([self._labels[p.name], entry]).add_class("irplab-key-row")

    def show(self, values: Document, assumed: Collection[str] = ()) -> None:
        """Show the values in force. The `assumed` ones are defaults that nobody set."""
        self._quiet, self._assumed = True, assumed
        for name in self.controls.keys() & values.keys():
            control, typed = self.controls[name], self.controls[name].value
            if name in self._labels:
                self._labels[name].value = _label(self.declared[name], values[name])
            if isinstance(control, widgets.Text):
                control.placeholder = shown(values[name])
            else:
                control.options = [(f"({shown(values[name])})", ""), *control.options[1:]]
                control.value = typed
        self._quiet = False
        self._mark()

    def fill(self, typed: Document) -> None:
        """Fill the form as if only these had been typed, but without a call of `changed`."""
        self._quiet = True
        for name, control in self.controls.items():
            text = str(typed.get(name, ""))
            control.value = text if isinstance(control, widgets.Text) or text in dict(control.options).values() else ""
        self._quiet = False
        self._mark()

    @property
    def changes(self) -> dict[str, str]:
        return {name: control.value.strip() for name, control in self.controls.items() if control.value.strip()}

    def _entered(self, _change: object) -> None:
        if not self._quiet:
            self._mark()
            self._changed()

    def _mark(self) -> None:
        typed = self.changes
        for name, control in self.controls.items():
            set_class(control, "irplab-wrong", name in typed and not _fits(self.declared[name], typed[name]))
            is_assumed = name in self._assumed and name not in typed
            self._marks[name].value = '<span class="irplab-assumed">assumed</span>' if is_assumed else ""


def _label(p: Parameter, value: object) -> str:
    """What happens without a value is told only if there is none."""
    unit, meaning = (
        f" <span>({html_text(p.unit)})</span>" if p.unit else "",
        p.help.replace(", in place of the column", ""),
    )
    meaning = meaning if value is None else re.split("; (?:auto|if not set|with a demand table)", meaning)[0]
    return f"<b>{in_words(p.name)}</b>{unit}<br><small>{html_text(meaning)}</small>"


def _fits(p: Parameter, text: str) -> bool:
    try:
        p.check(text)
    except InputError:
        return False
    return True


def _note(p: Parameter) -> str:
    facts = "; ".join(filter(None, [p.symbol, p.unit, "" if p.choices else p.allowed]))
    return f"{p.help} ({facts})" if facts else p.help
