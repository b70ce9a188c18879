"""Labelled controls, made from parameters' own declarations."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cached_property

import ipywidgets as widgets

from irplab.core.errors import InputError
from irplab.core.inputs import Document, Parameter, shown
from irplab.core.text import html_text


def row(label: str, *controls: widgets.Widget, note: str = "") -> widgets.Widget:
    name = widgets.Label(label, layout={"min_width": "13em", "flex": "none"})
    layout = {"align_items": "center", "flex": "none"}
    return widgets.HBox([name, *controls, *([small(note)] if note else [])], layout=layout)


def small(text: str) -> widgets.Widget:
    return widgets.HTML(fine_print(text))


def fine_print(text: str) -> str:
    return f'<div style="line-height:1.25; font-size:90%; opacity:.8">{html_text(text)}</div>'


def output(html: str = "") -> widgets.Widget:
    return widgets.HTML(html).add_class("irplab-output")


def button(text: str, action: Callable[[], object], main: bool = False) -> widgets.Widget:
    made = widgets.Button(description=text, button_style="primary" if main else "")
    made.layout.width, made.layout.flex = "auto", "none"
    made.on_click(lambda _: action())
    return made


def set_visible(widget: widgets.Widget, visible: object) -> None:
    widget.layout.display = None if visible else "none"


def set_class(widget: widgets.Widget, name: str, present: object) -> None:
    widget.add_class(name) if present else widget.remove_class(name)


def set_children(box: widgets.Widget, children: Sequence[widgets.Widget]) -> None:
    """Fill a box with new widgets. The old ones are closed, or kernel and browser would keep them for ever."""
    old, box.children = box.children, children
    for each in old:
        set_children(each, []) if isinstance(each, widgets.Box) else None
        for part in filter(None, [each, each.layout, getattr(each, "style", None)]):
            part.close()


def offer(dropdown: widgets.Widget, options: Sequence[tuple[str, object]], value: object) -> None:
    if tuple(options) != tuple(dropdown.options):
        dropdown.options = tuple(options)
    dropdown.value = value


def in_words(name: str) -> str:
    """Return a name in words, as in "Vehicle capacity" for vehicle_capacity."""
    return name[:1].upper() + name[1:].replace("_", " ")


class Form:
    """A control that is left alone shows the value in force, and changes nothing.

    The parameters named `in_front` stand in `front`, and the others in `view`, unless their control stands `elsewhere`.
    `typed` is called with the name and the text of each entry.
    """

    def __init__(
        self,
        declared: Sequence[Parameter],
        in_front: Sequence[str] = (),
        typed: Callable[[str, str], None] = lambda name, text: None,
        elsewhere: Collection[str] = (),
    ) -> None:
        self.declared, self._typed = {p.name: p for p in declared}, typed
        self._assumed: Collection[str] = ()
        self.controls = {p.name: self._control(p) for p in declared}
        self._marks = {name: _new_mark() for name in in_front}
        self._labels = {name: widgets.HTML() for name in in_front}
        self.front = widgets.VBox([self._brief_row(self.declared[name]) for name in in_front], layout={"flex": "none"})
        self._others = [p for p in declared if p.name not in (*in_front, *elsewhere)]
        self.show({p.name: p.default for p in declared})

    @cached_property
    def view(self) -> widgets.Widget:
        """It is made when it is first wanted, since each widget makes the page slower to load."""
        self._marks |= {p.name: _new_mark() for p in self._others}
        self._mark()
        rows = [row(in_words(p.name), self.controls[p.name], self._marks[p.name], note=_note(p)) for p in self._others]
        return widgets.VBox(rows)

    def _control(self, p: Parameter) -> widgets.Widget:
        layout, choices = {"width": "13em", "flex": "none"}, ("true", "false") if p.kind == "flag" else p.choices
        if choices:
            control = widgets.Dropdown(
                options=[(f"({_plain(p.default)})", ""), *((text, text) for text in choices)], layout=layout
            )
        else:
            control = widgets.Text(layout=layout, continuous_update=False)
        control.observe(lambda change: self._typed(p.name, (change["new"] or "").strip()), "value")
        return control.add_class(f"irplab-{p.name}")

    def _brief_row(self, p: Parameter) -> widgets.Widget:
        self.controls[p.name].layout.width = "7.5em"
        entry = widgets.VBox([self.controls[p.name], self._marks[p.name]], layout={"flex": "none"})
        return widgets.HBox([self._labels[p.name], entry]).add_class("irplab-key-row")

    def show(self, values: Document, assumed: Collection[str] = ()) -> None:
        """Show the values in force. The `assumed` ones are defaults that nobody set."""
        self._assumed = assumed
        for name in self.controls.keys() & values.keys():
            control = self.controls[name]
            if name in self._labels:
                self._labels[name].value = _label(self.declared[name], values[name])
            if isinstance(control, widgets.Text):
                control.placeholder = _plain(values[name])
            else:
                offer(control, [(f"({_plain(values[name])})", ""), *control.options[1:]], control.value)
        self._mark()

    def draw(self, typed: Mapping[str, str]) -> None:
        """Show what the state has as typed."""
        for name, control in self.controls.items():
            text = typed.get(name, "")
            control.value = text if isinstance(control, widgets.Text) or text in dict(control.options).values() else ""
        self._mark()

    def fill(self, typed: Document) -> None:
        """Type these, and clear all others."""
        self.draw({name: str(value) for name, value in typed.items()})

    @property
    def changes(self) -> dict[str, str]:
        return {name: control.value.strip() for name, control in self.controls.items() if control.value.strip()}

    def _mark(self) -> None:
        typed = self.changes
        for name, control in self.controls.items():
            set_class(control, "irplab-wrong", name in typed and not _fits(self.declared[name], typed[name]))
        for name, mark in self._marks.items():
            is_assumed = name in self._assumed and name not in typed
            mark.value = '<span class="irplab-assumed">assumed</span>' if is_assumed else ""


def _new_mark() -> widgets.Widget:
    return widgets.HTML(layout={"width": "5em", "flex": "none"})


def _plain(value: object) -> str:
    """Return a value as one would type it, and a list without its brackets."""
    return (" ".join(map(shown, value)) or "none") if isinstance(value, tuple | list) else shown(value)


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
