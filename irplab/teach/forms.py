"""Labelled controls, made from parameters' own declarations."""

from collections.abc import Sequence

import ipywidgets as widgets

from irplab.core.inputs import Document, Parameter, shown
from irplab.core.text import html_text


def row(label: str, *controls: widgets.Widget, note: str = "") -> widgets.Widget:
    name = widgets.Label(label, layout={"width": "13em", "flex": "none"})
    return widgets.HBox([name, *controls, *([small(note)] if note else [])], layout={"align_items": "center"})


def small(text: str) -> widgets.Widget:
    return widgets.HTML(f'<div style="line-height:1.25; font-size:90%; opacity:.8">{html_text(text)}</div>')


class Form:
    """A control that is left alone shows the value in force, and changes nothing."""

    def __init__(self, declared: Sequence[Parameter]) -> None:
        self.controls = {p.name: self._control(p) for p in declared}
        self.view = widgets.VBox([row(p.name, self.controls[p.name], note=self._note(p)) for p in declared])
        self.show({p.name: p.default for p in declared})

    @staticmethod
    def _control(p: Parameter) -> widgets.Widget:
        layout, choices = {"width": "13em", "flex": "none"}, ("true", "false") if p.kind == "flag" else p.choices
        if choices:
            control = widgets.Dropdown(options=[(text, text) for text in ("", *choices)], layout=layout)
        else:
            control = widgets.Text(layout=layout)
        return control.add_class(f"irplab-{p.name}")

    @staticmethod
    def _note(p: Parameter) -> str:
        facts = "; ".join(filter(None, [p.symbol, p.unit, "" if p.choices else p.allowed]))
        return p.help + f" ({facts})" * bool(facts)

    def show(self, values: Document) -> None:
        for name in self.controls.keys() & values.keys():
            control, typed = self.controls[name], self.controls[name].value
            if isinstance(control, widgets.Text):
                control.placeholder = shown(values[name])
            else:
                control.options = [(f"({shown(values[name])})", ""), *control.options[1:]]
                control.value = typed

    @property
    def changes(self) -> dict[str, str]:
        return {name: control.value.strip() for name, control in self.controls.items() if control.value.strip()}
