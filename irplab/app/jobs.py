"""Decides from the state what slow work is due, and brings its answers back as actions."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from tempfile import TemporaryDirectory

from irplab.app import solving
from irplab.app.keeping import KeptWork
from irplab.app.reading import Found, read
from irplab.app.scenarios import add_outcome, keep, new_scenario, refuse
from irplab.app.state import Curve, Entries, Replay, Scenario, State
from irplab.app.store import Store
from irplab.app.worker import Job, Work, Worker, has_background, running_loop
from irplab.core.errors import InputError, IrplabError
from irplab.core.result import Result
from irplab.core.run import Listener


class Jobs:
    """`redraw` is called when there is news that is not part of the state. `progress` hears how a solve is going."""

    def __init__(self, store: Store, redraw: Callable[[], None], progress: Listener) -> None:
        self._store, self._redraw, self._progress = store, redraw, progress
        self._solver, self._reader, self._exporter, self._keeper = (Worker(self.failed) for _ in range(4))
        self._helper = Worker(self.failed, beside=self._solver)  # for what nobody asked for
        self._read: tuple[Entries, Found] | None = None
        self._exported: tuple[Result | None, dict[str, bytes]] = None, {}
        self._given_up: list[object] = []
        self._waits = False  # whether the caller is a program, which needs all answers in its next line
        self.is_busy = False  # with something that the planner asked for
        self.kept: KeptWork | None = None
        self.keeping_fault = ""

    def found(self) -> tuple[Found, bool]:
        """Return the last reading of the sites at hand, and whether it is of all that is entered now."""
        now = self._store.state.entries.in_use()
        if self._read is None or (self._read[0].model, self._read[0].data.network) != (now.model, now.data.network):
            return Found(), False
        return self._read[1], self._read[0] == now

    def downloads(self) -> dict[str, bytes]:
        """Return what `--out` writes for the plan on show, by name. It comes a moment after the plan."""
        shown = self._store.state.shown
        return self._exported[1] if shown and shown.result is self._exported[0] else {}

    @property
    def is_helping(self) -> bool:
        return self._helper.task is not None

    def read_now(self) -> None:
        entries = self._store.state.entries.in_use()
        self._reader.want(entries, partial(self._read_entries, entries), wait=True)

    def failed(self, error: Exception) -> None:
        self._store.tell(State.saying, _worded(error), True)

    # What follows from each new state.

    def follow(self) -> None:
        state = self._store.state
        self._reader.want(entries := state.entries.in_use(), partial(self._read_entries, entries), self._waits)
        if (shown := state.shown) and not shown.is_draft and shown.result is not self._exported[0]:
            self._exporter.want(_Same(shown.result), partial(self._export, shown.result), self._waits)
        if self.kept:
            self._keeper.want(state, partial(self._keep, state))
        due = (each for each in self._due(self._store.state) if each[0] not in self._given_up)
        if not self.is_busy and (task := next(due, None)):
            self._helper.want(*task)
        else:
            self._helper.drop()

    def flush(self) -> None:
        """Keep the latest state now, since the kernel is ending."""
        self._keeper.start(partial(self._keep, self._store.state), wait=True)

    def _read_entries(self, entries: Entries, job: Job) -> None:
        found = read(entries)
        if found.problem is not None:
            found.problem.diagnostics  # noqa: B018  they take time, and are remembered
        job.post(self._note, "_read", (entries, found))

    def _export(self, result: Result, job: Job) -> None:
        with TemporaryDirectory() as folder:
            files = {path.name: path.read_bytes() for path in result.export(folder)}
        job.post(self._note, "_exported", (result, files))

    def _keep(self, state: State, job: Job) -> None:
        fault = ""
        try:
            if self.kept:
                self.kept.keep(state)
        except (InputError, OSError) as error:
            fault = str(error)
        if fault != self.keeping_fault:
            job.post(self._note, "keeping_fault", fault)

    def _note(self, name: str, value: object) -> None:
        setattr(self, name, value)
        self._redraw()

    def _due(self, state: State) -> Iterator[tuple[object, Work]]:
        """Yield what is worth doing while the planner does nothing else, the most urgent first."""
        entries, compared = state.entries.in_use(), state.compared
        has_plan = any(map(state.is_current, state.of_network)) if entries.is_untouched else bool(compared)
        if entries.is_plain_example and not has_plan and running_loop():  # a script says itself when to solve
            if has_background():
                yield ("draft", entries), partial(self._draft, entries)
            yield ("whole", entries), partial(self._whole, entries)
        for each in (each for each in compared if each.is_draft):
            yield ("whole", each.entries), partial(self._whole, each.entries)
        if compared[1:] and (has_background() or not running_loop()):  # on Colab, they would hold the page up
            in_order = sorted(compared, key=lambda each: (each not in (compared[0], state.shown), len(each.outcomes)))
            for each in (each for each in in_order if solving.lacks_seeds(each.outcomes, each.result)):
                yield (task := (_Same(each.result), len(each.outcomes))), partial(self._seed, task, each)

    def _draft(self, entries: Entries, job: Job) -> None:
        try:
            job.post(self._store.learn, keep, solving.draft(entries, job.stop, self._progress))
        except IrplabError:  # the whole search may still find a plan
            job.post(self._give_up, ("draft", entries))

    def _whole(self, entries: Entries, job: Job) -> None:
        try:
            result = solving.solve(solving.problem_of(entries), entries.settings, self._progress)
        except Exception as error:
            job.post(self._give_up, ("whole", entries))
            job.post(self._store.tell, refuse, entries, _worded(error))
        else:
            job.post(self._store.learn, keep, new_scenario(entries, result))

    def _seed(self, task: object, scenario: Scenario, job: Job) -> None:
        if (outcome := solving.further_outcome(scenario)) is None:
            job.post(self._give_up, task)
        else:
            job.post(self._store.learn, add_outcome, scenario.result, outcome)

    def _give_up(self, task: object) -> None:
        self._given_up.append(task)
        if has_background():
            self._store.tell(lambda state: state)

    # What the planner asks for.

    def solve(self, name: str = "", wait: bool = False) -> None:
        """Solve what is entered now. Whatever the planner does meanwhile, the result is kept."""
        entries = self._store.state.entries.in_use()

        def work(job: Job) -> None:
            try:
                result = solving.solve(solving.problem_of(entries), entries.settings, self._progress)
            except IrplabError as error:
                job.post(self._store.tell, refuse, entries, _worded(error))
            else:
                job.post(self._store.learn, _keep_and_tell, new_scenario(entries, result, name))

        self._start(work, wait)

    def draw_curve(self, parameter: str) -> None:
        state = self._store.state
        self._study("curve", partial(solving.curves, state.entries.in_use(), parameter, state.questions.values))

    def replay(self) -> None:
        state = self._store.state
        self._study("replay", partial(solving.replays, state.entries.in_use(), state.questions.replay_from))

    def _study(self, kind: str, answers: Callable[..., Iterator[Curve | Replay]]) -> None:
        def work(job: Job) -> None:
            for answer in answers(job.stop, self._progress):
                job.post(self._store.learn, partial(replace, **{kind: answer}))
            if job.stop.pressed:
                job.post(self._store.tell, State.saying, "Stopped.")

        self._start(work)

    def _start(self, work: Work, wait: bool = False) -> None:
        def to_the_end(job: Job) -> None:
            try:
                work(job)
            finally:
                job.post(self._set_busy, False)

        self._waits, self.is_busy = wait, True
        try:
            self._store.tell(State.saying, "")
            self._solver.start(to_the_end, wait)
        finally:
            self._waits = False

    def _set_busy(self, is_busy: bool) -> None:
        self.is_busy = is_busy
        self._store.tell(lambda state: state)

    def stop(self) -> None:
        """End the search, and keep its best plan."""
        self._solver.job.stop.press()

    def abandon(self) -> None:
        """End the search, and keep nothing of it."""
        self._solver.drop()
        self.is_busy = False


class _Same:
    """Equal only for the very same object. Comparing two results figure by figure would be slow."""

    def __init__(self, thing: object) -> None:
        self._thing = thing

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and self._thing is other._thing

    def __hash__(self) -> int:
        return id(self._thing)


def _keep_and_tell(state: State, new: Scenario) -> State:
    state = keep(state, new)
    if state.shown is None or state.shown.entries != new.entries:
        return state.saying("The solve that you had started has ended. Its plan is under Compare.")
    is_older = "interrupted" in new.result.details and state.shown.result is not new.result
    return state.saying("Stopped. This is the plan that you had before.") if is_older else state


def _worded(error: Exception) -> str:
    if isinstance(error, IrplabError):
        return error.worded("page") if isinstance(error, InputError) else str(error)
    return f"Something went wrong in irplab itself. {type(error).__name__}: {error}"
