"""The panel for the day's orders, and for vehicles that cannot drive."""

from collections.abc import Mapping
from datetime import date

import ipywidgets as widgets

from irplab.app import actions
from irplab.app.edits import VehiclesOn
from irplab.app.morning import usual_vehicles
from irplab.app.state import State
from irplab.app.views.forms import button, offer, output, row, set_children, small
from irplab.app.views.screen import Act, Drawn, Screen
from irplab.core.inputs import shown
from irplab.core.problem import Problem

_MOST_LISTED = 50


class OrdersPanel:
    def __init__(self, act: Act) -> None:
        self._act, self._fleet_drawn, self._orders_drawn = act, Drawn(), Drawn()
        self._fleet, self._list = widgets.VBox(), widgets.VBox()
        self.tank = widgets.Dropdown(layout={"width": "18em"}).add_class("irplab-order-site")
        self.quantity, self.first, self.last = (
            widgets.Text(placeholder=text, layout={"width": "9em"}) for text in ("quantity", "", "until (optional)")
        )
        self.add = button("Add the order", self._add)
        form = widgets.HBox([self.tank, self.quantity, widgets.Label("on"), self.first, self.last, self.add])
        parts = [output("<p><b>Vehicles that can drive</b></p>")]
        parts += [small("If a driver is ill, type how many are left. That holds for this date only."), self._fleet]
        parts += [output("<p><b>Orders</b></p>")]
        parts += [small("An order must be delivered: on its date, or by the later one. You can also upload them.")]
        self.view = widgets.VBox([*parts, form, self._list])

    def draw(self, screen: Screen) -> None:
        data, edits = screen.found.data, screen.state.entries.data.edits
        usual = usual_vehicles(data) if data else {}
        if self._fleet_drawn.is_new(usual):
            set_children(self._fleet, [self._vehicle_line(which, count) for which, count in usual.items()])
        for which, line in zip(usual, self._fleet.children, strict=True):
            line.children[1].value = edits.vehicles.get(which, "")
        if self._orders_drawn.is_new(screen.found, edits.orders):
            self._offer_tanks(data)
            from_files = list(data.records.get("orders", ())) if data else []
            lines = [self._order_line(order, place) for place, order in enumerate(edits.orders)]
            set_children(self._list, lines + [self._order_line(order) for order in from_files[-_MOST_LISTED:]])

    def _vehicle_line(self, which: VehiclesOn, count: int | None) -> widgets.Widget:
        _, name, depot = which
        usual = "as many as needed" if count is None else str(count)
        box = widgets.Text(placeholder=usual, continuous_update=False, layout={"width": "11em"})
        box.observe(lambda change: self._act(actions.set_vehicles, which, change["new"].strip(), date.today()), "value")
        return row(" at ".join(filter(None, [name or "Vehicles", depot])), box.add_class("irplab-available"))

    def _offer_tanks(self, data: Problem | None) -> None:
        morning = data.model.morning(data) if data else None
        customers = data.sites.names[data.sites.depots :] if data and morning else ()
        stocked = {site for site, _ in morning.stocks} if morning else set()
        tanks = [tank for tank in (morning.stocks if morning else ()) if tank[0] in customers]
        tanks += [(site, None) for site in customers if site not in stocked]
        options = [(", ".join(filter(None, tank)), tank) for tank in tanks]
        offer(self.tank, options, self.tank.value if self.tank.value in tanks else next(iter(tanks), None))
        self.first.placeholder = str(morning.day) if morning and morning.day else "today"

    def _order_line(self, order: Mapping[str, object], place: int | None = None) -> widgets.Widget:
        days = " to ".join(str(order[name]) for name in ("date", "until") if order.get(name))
        what = ", ".join(str(order[name]) for name in ("site", "product") if order.get(name))
        text = f"{shown(order['quantity'])} for {what}, on {days or 'day ' + shown(order.get('period'))}"
        end = (
            small("from a file") if place is None else button("Remove", lambda: self._act(actions.remove_order, place))
        )
        return widgets.HBox([widgets.Label(text), end], layout={"align_items": "center"}).add_class("irplab-order")

    def _add(self) -> None:
        if self.tank.value is None or not self.quantity.value.strip():
            self._act(State.saying, "An order needs a site and a quantity.", True)
            return
        site, product = self.tank.value
        order = {"site": site, "product": product, "quantity": self.quantity.value, "until": self.last.value}
        filled = {
            name: text.strip() for name, text in (order | {"date": self.first.value}).items() if text and text.strip()
        }
        self._act(actions.add_order, filled, date.today())
        self.quantity.value = self.first.value = self.last.value = ""
