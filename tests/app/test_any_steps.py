"""Random sequences of actions, with what must hold after each, whatever came before."""

import os
from datetime import timedelta
from functools import cache

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule
from page_steps import PAGE, THURSDAY, file, fresh, reopened, shops, solved, tanks, told, written

from irplab.app import actions, scenarios
from irplab.app.reading import command, read
from irplab.app.receiving import assign, receive, remove_file
from irplab.app.saving import work_bytes
from irplab.app.state import UNUSED
from irplab.app.store import Store
from irplab.io.files import FileInMemory

FILES = [file(path.name) for path in sorted(PAGE.iterdir())]
FILES += [
    file("shops_next_morning.csv", "shops.csv"),
    file("sales_yesterday.csv", "sales.csv"),
    written("a", "b,c\n1,2"),
]
SITES = st.sampled_from(["Roden", "Vries", "Farm Aa", "Depot", "Store 3", 1])
PLACES = st.integers(0, 9)


@cache
def some_plan():
    return solved(fresh("fuel")).shown.result


def looks(state):
    """All that the planner would miss."""
    listed = [(each.name, each.entries, each.result.cost, each.result.problem) for each in state.scenarios]
    return (
        state.entries,
        state.aside,
        state.shown_key,
        listed,
        [each.key for each in state.compared],
        state.questions,
        state.old_stocks,
        state.left_behind,
    )


class Planner(RuleBasedStateMachine):
    @initialize(start=st.sampled_from([fresh, shops, tanks]))
    def start(self, start):
        self.store, self.today, self.saved = Store(start()), THURSDAY, None

    def do(self, action, *arguments):
        """No step loses a scenario unasked, and Undo and Redo are exact."""
        before, steps = self.store.state, list(self.store.earlier)
        self.store.do(action, *arguments)
        after = self.store.state
        if action not in (scenarios.remove, actions.start_afresh):
            kept = [each.entries for each in after.scenarios]
            assert all(each.entries in kept or scenarios.is_only_looked_at(each) for each in before.scenarios)
        if self.store.earlier != steps:
            self.store.undo()
            assert looks(self.store.state) == looks(before)
            self.store.redo()
        assert looks(self.store.state) == looks(after)

    @rule(files=st.lists(st.sampled_from(FILES), min_size=1, max_size=2))
    def upload(self, files):
        before = self.store.state.entries
        self.do(receive, files, self.today)
        if before.is_own and all(each.name in ("a", "sales_broken.csv") for each in files):
            assert self.store.state.entries.in_use() == before.in_use()

    @rule(place=PLACES, holds=st.sampled_from(["sites", "history", "stocks", "fleet", UNUSED, None]))
    def say_what_it_holds(self, place, holds):
        if files := self.store.state.entries.data.files:
            chosen = files[place % len(files)]
            self.do(assign, chosen, holds, self.today) if holds else self.do(remove_file, chosen)

    @rule(site=SITES, column=st.sampled_from(["stock", "capacity", "lat"]), text=st.sampled_from(["7", "53", "", "x"]))
    def type_over(self, site, column, text):
        self.do(actions.type_cells, site, {column: text}, self.today)
        found = read(self.store.state.entries)
        if (column, text) == ("stock", "7") and found.problem and found.problem.model.morning(found.problem):
            assert found.problem.model.morning(found.problem).stocks.get((site, None), 7) == 7 or found.idle

    @rule(site=SITES, closed=st.booleans())
    def close(self, site, closed):
        self.do(actions.close_site, site, closed)

    @rule(depot=st.booleans())
    def add(self, depot):
        self.do(actions.add_site, {"lat": "53", "lon": "6.5"}, depot)

    @rule(site=st.sampled_from(["Roden", "Farm Aa"]))
    def order(self, site):
        self.do(actions.add_order, {"site": site, "quantity": "9"}, self.today)

    @rule(pair=st.sampled_from([("vehicles", "1"), ("vehicles", "x"), ("vehicles", ""), ("today", "2026-12-28")]))
    def set_parameter(self, pair):
        self.do(actions.set_parameter, *pair)

    @rule(place=PLACES)
    def take_a_remedy(self, place):
        if remedies := [r for each in told(self.store.state).values() for r in each.remedies if r.settings]:
            self.do(actions.apply_remedy, remedies[place % len(remedies)], "53,6.5")

    @rule(model=st.sampled_from(["daily", "daily", "fuel", "cyclic"]))
    def pick_model(self, model):
        self.do(actions.pick_model, model)

    @precondition(lambda self: self.store.state.entries.model == "daily")
    @rule()
    def pick_example(self):
        self.do(actions.pick_example, "bakery")
        assert self.store.state.entries.data == fresh().entries.data

    @rule(
        action=st.sampled_from([actions.pick_own, actions.undo_site_edits, actions.forget_uploads, scenarios.go_back])
    )
    def press(self, action):
        self.do(action)

    @rule(name=st.sampled_from(["", "Mine"]), meanwhile=st.booleans())
    def solve(self, name, meanwhile):
        """Any result will do: the state never looks into it."""
        entries = self.store.state.entries
        if meanwhile:
            self.do(actions.set_parameter, "speed", str(len(self.store.earlier) + 2))
        self.store.learn(scenarios.keep, scenarios.new_scenario(entries, some_plan(), name))
        for state in (self.store.state, *self.store.earlier):
            assert any(each.entries == entries.in_use() for each in state.scenarios)

    @rule(place=PLACES, action=st.sampled_from([scenarios.open_scenario, scenarios.pin, scenarios.remove]))
    def arrange(self, place, action):
        if listed := self.store.state.scenarios:
            self.do(action, (chosen := listed[place % len(listed)]).key)
            assert action is not scenarios.open_scenario or self.store.state.entries == chosen.entries

    @rule()
    def save(self):
        self.saved = self.store.state
        assert looks(reopened(self.saved)) == looks(self.saved)

    @precondition(lambda self: self.saved)
    @rule()
    def open_next_morning(self):
        self.today += timedelta(1)
        self.do(receive, [FileInMemory("w.json", work_bytes(self.saved))], self.today)
        assert self.store.state.entries == self.saved.entries
        if self.saved.shown and self.saved.is_current(self.saved.shown):
            assert self.store.state.shown_key == self.saved.shown_key

    @rule(back=st.booleans())
    def undo(self, back):
        self.store.undo() if back else self.store.redo()

    @invariant()
    def each_table_has_one_file_but_for_the_history(self):
        data = self.store.state.entries.data
        kinds = [each.holds for each in data.files if each.is_used and each.holds != "history"]
        assert len(kinds) == len(set(kinds)) and ("sites" in kinds) == (data.example is None)

    @invariant()
    def the_plan_on_show_is_for_these_sites_and_current_if_any_is(self):
        state = self.store.state
        assert state.shown in (None, *state.of_network)
        assert any(map(state.is_current, state.scenarios)) == bool(state.shown and state.is_current(state.shown))
        assert len({(each.group, each.name) for each in state.scenarios}) == len(state.scenarios)

    @invariant()
    def there_is_a_problem_or_a_reason(self):
        found = read(self.store.state.entries)
        assert (found.problem is None) == bool(found.errors)
        assert all(each.text for each in told(self.store.state).values()) and command(self.store.state.entries)


TestPlanner = Planner.TestCase
TestPlanner.settings = settings(
    max_examples=40 * int(os.environ.get("IRPLAB_THOROUGH", 1)),
    stateful_step_count=20,
    suppress_health_check=list(HealthCheck),
)
