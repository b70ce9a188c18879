"""Steps on the page's state without any widget, as a planner takes them."""

from datetime import date
from functools import reduce

from helpers import INPUTS

from irplab.app import actions, solving
from irplab.app.findings import findings
from irplab.app.reading import read
from irplab.app.receiving import receive
from irplab.app.saving import read_work, work_bytes
from irplab.app.scenarios import keep, new_scenario
from irplab.app.state import Entries, State
from irplab.io.files import FileInMemory

PAGE = INPUTS / "page"
THURSDAY, FRIDAY = date(2026, 12, 24), date(2026, 12, 25)  # the first is the day after sales.csv


def file(name, called=None):
    return FileInMemory(called or name, (PAGE / name).read_bytes())


def written(name, text):
    return FileInMemory(name, text.encode())


def upload(state, *files, today=THURSDAY):
    return receive(state, [file(each) if isinstance(each, str) else each for each in files], today)


def fresh(model="daily"):
    return State(Entries.of_example(model))


def quick(state):
    state = actions.set_meanings(state, {"depot": "52.99,6.56"})
    settings = {"periods": "2", "vehicle_capacity": "9000", "shortage_cost": "5"}
    return reduce(lambda state, pair: actions.set_parameter(state, *pair), settings.items(), state)


def shops():
    state = upload(fresh(), "shops.csv", "sales.csv")
    return quick(actions.set_meanings(state, {"columns.sites.capacity": "Shelf Space"}))


def tanks():
    state = upload(fresh(), "tanks.csv", "levels.csv", today=date(2026, 12, 23))
    return quick(actions.set_meanings(state, {"history_kind": "levels"}))


def problem(state):
    return solving.problem_of(state.entries)


def stocks(state):
    return {site: stock for (site, _), stock in problem(state).model.morning(problem(state)).stocks.items()}


def type_stock(state, site, text, today=THURSDAY):
    return actions.type_cells(state, site, {"stock": text}, today)


def solved(state, name=""):
    result = solving.solve(problem(state), state.entries.settings, lambda *_: None)
    return keep(state, new_scenario(state.entries, result, name))


def reopened(state):
    return read_work(FileInMemory("work.json", work_bytes(state)))


def told(state):
    return {each.code: each for each in findings(state, read(state.entries))}


def holds(state):
    return {each.name: each.holds for each in state.entries.data.files}
