"""The parameters, the method and its options. The few that matter most stand on the first screen."""

import math
from collections.abc import Sequence

import ipywidgets as widgets

from irplab.app import actions
from irplab.app.views.forms import Form, fine_print, offer, row, small
from irplab.app.views.screen import Act, Drawn, Screen
from irplab.core.inputs import Document, Parameter
from irplab.core.model import Model
from irplab.core.problem import Problem

IN_FRONT = 4  # parameters, of a model that names none


def in_front(model: Model) -> Sequence[str]:
    """Return the parameters on the first screen."""
    return model.key_parameters or [p.name for p in model.parameters if p.name != "detour"][:IN_FRONT]


class SettingsPanel:
    def __init__(self, act: Act, background: widgets.Widget) -> None:
        self._act, self._drawn = act, Drawn()
        self._forms: dict[object, Form] = {}  # by model or method, since widgets are slow to make
        self.parameters = self.options = Form([])
        self.method = widgets.Dropdown(layout={"width": "13em", "flex": "none"}).add_class("irplab-method")
        self.method.observe(lambda change: act(actions.pick_method, change["new"]), "value")
        self._help = widgets.HTML()
        self.front, self._more, self._options = (widgets.VBox(layout={"flex": "none"}) for _ in range(3))
        note = small(
            "A grey value is the one in force. One that is marked as assumed was never set: it is our default."
        )
        tiles = row("Map background", background, note="where the map's tiles come from")
        self.view = widgets.VBox([note, self._more, row("Method", self.method, self._help), self._options, tiles])

    def draw(self, screen: Screen, is_wanted: bool) -> None:
        """Draw the first screen's part, and the panel itself if that `is_wanted`."""
        model, settings, problem = screen.model, screen.state.entries.settings, screen.problem
        if not self._drawn.is_new(model.name, settings, screen.found, is_wanted):
            return
        self.parameters = self._parameter_form(model)
        self.front.children = [self.parameters.front]
        self.parameters.draw(settings.parameters)
        defaults = {p.name: p.default for p in model.parameters}
        # The box of a typed parameter keeps the value that would count without it.
        values = {
            k: v for k, v in (_in_force(problem) if problem else defaults).items() if k not in settings.parameters
        }
        self.parameters.show(values, problem.defaults if problem else ())
        if not model.methods:  # a registered model may have none
            offer(self.method, [], None)
            self.options, self._help.value = Form([]), ""
        else:
            names = [each.name for each in model.methods]
            chosen = settings.method if settings.method in names else None
            method = model.method_for(problem, chosen) if problem else model.method(chosen)
            offer(self.method, [(name, name) for name in names], method.name)
            self.options, self._help.value = self._option_form(model, method.name), fine_print(method.help)
            self.options.draw(settings.options.get(method.name, {}) if chosen else {})
        if is_wanted:
            self._more.children, self._options.children = [self.parameters.view], [self.options.view]

    def _parameter_form(self, model: Model) -> Form:
        def typed(name: str, text: str) -> None:
            self._act(actions.set_parameter, name, text)

        if model.name not in self._forms:
            self._forms[model.name] = Form(model.parameters, in_front(model), typed, elsewhere=["today"])
        return self._forms[model.name]

    def _option_form(self, model: Model, method: str) -> Form:
        def typed(name: str, text: str) -> None:
            self._act(actions.set_option, method, name, text)

        if (model.name, method) not in self._forms:
            own = model.method(method)
            limit = Parameter("time_limit", own.time_limit, "seconds", above_low=True, high=math.inf)
            self._forms[model.name, method] = Form([limit, *own.options], (), typed)
        return self._forms[model.name, method]


def _in_force(problem: Problem) -> Document:
    idle = problem.parameters.keys() - problem.given - problem.defaults.keys()
    stand_ins = {name for column in problem.model.columns for name in (column.for_customers, column.for_depots)}
    values = problem.parameters | {name: "not used" for name in idle if type(getattr(problem, name)) is float}
    values |= {name: "as in the data" for name in idle if values[name] is None and name in in_front(problem.model)}
    morning = problem.model.morning(problem)
    values |= {"today": str(morning.day)} if morning and morning.day else {}
    return values | dict.fromkeys(idle & stand_ins, "as in the data")
