"""All that the page knows. Nothing here is ever changed: an action returns a new state."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import NamedTuple

from irplab.app.edits import Edits
from irplab.core.history import Key
from irplab.core.result import Result
from irplab.io.files import FileInMemory
from irplab.models import get_model
from irplab.study.differences import Gap, Outcome, gap_of

Typed = Mapping[str, str]  # by name, as it was typed
UNUSED, UNKNOWN = "not used", "not known"  # what a file holds that does not count
RANDOM = "a random example"  # of a model that has no dataset


@dataclass(frozen=True)
class File:
    """An upload, or one sheet of a workbook that has several."""

    upload: FileInMemory
    holds: str  # sites, parameters, one of the model's tables, UNUSED or UNKNOWN
    why_unused: str = field(default="", compare=False)  # if it was not the planner who said so

    @property
    def name(self) -> str:
        return ", sheet ".join([self.upload.name, *self.upload.sheets])

    @property
    def is_used(self) -> bool:
        return self.holds not in (UNUSED, UNKNOWN)


@dataclass(frozen=True)
class Data:
    """The sites and all that belongs to them, whichever model plans for them."""

    example: str | None  # a dataset's name. Without one, a file has the sites
    network: str  # the example or the first file with these sites. Only scenarios of one network are compared
    files: tuple[File, ...] = ()  # in the order in which they came. Only a history may be in several
    meanings: Typed = field(default_factory=dict)  # what the files mean, such as history_kind or columns.sites.lat
    edits: Edits = field(default_factory=Edits)
    only_for: str | None = None  # the model, where the sites are a saved problem of it

    def holding(self, kind: str) -> list[File]:
        return [file for file in self.files if file.holds == kind]


@dataclass(frozen=True)
class Settings:
    parameters: Typed = field(default_factory=dict)
    method: str | None = None  # None leaves it to the model, whose best may depend on the problem
    options: Mapping[str, Typed] = field(default_factory=dict)  # by method, with its time limit

    @property
    def own_options(self) -> Typed:
        """Those of the chosen method."""
        return self.options.get(self.method or "", {})


@dataclass(frozen=True)
class Entries:
    """All that an answer depends on."""

    model: str
    data: Data
    settings: Settings = Settings()

    @classmethod
    def of_example(cls, model: str, name: str | None = None) -> "Entries":
        name = name or get_model(model).example or RANDOM
        return cls(model, Data(name, name))

    def __hash__(self) -> int:
        return hash((self.model, self.data.network, self.data.files))

    @property
    def is_own(self) -> bool:
        return self.data.example is None

    @property
    def is_plain_example(self) -> bool:
        """Whether these are an example's own data. Its settings may have been changed."""
        return not (self.is_own or self.data.edits or self.in_use().data.files)

    @property
    def is_untouched(self) -> bool:
        """Whether these are an example just as it comes, settings and all."""
        return self.in_use() == Entries.of_example(self.model, self.data.example)

    def in_use(self) -> "Entries":
        """Return them without what has no say: files that are not used, and the options of other methods."""
        method, options = self.settings.method, self.settings.own_options
        settings = replace(self.settings, options={method: options} if method and options else {})
        files = tuple(file for file in self.data.files if file.is_used)
        return Entries(self.model, replace(self.data, files=files), settings)

    def with_data(self, **changes: object) -> "Entries":
        return replace(self, data=replace(self.data, **changes))  # type: ignore[arg-type]

    def with_parameters(self, texts: Mapping[str, str | None]) -> "Entries":
        """Return them with these parameters typed. None unsets one."""
        return replace(self, settings=replace(self.settings, parameters=updated(self.settings.parameters, texts)))


def updated(typed: Typed, changes: Mapping[str, str | None]) -> dict[str, str]:
    """Return what is typed after some `changes`, in which None removes an entry."""
    return {name: text for name, text in {**typed, **changes}.items() if text is not None}


class Group(NamedTuple):
    """What scenarios must share to stand side by side."""

    model: str
    network: str
    day: date | None


@dataclass(frozen=True, eq=False)
class Scenario:
    """A result, with the entries that it is for."""

    key: str  # stays the same when it is renamed or solved again
    name: str
    entries: Entries
    result: Result
    outcomes: tuple[Outcome, ...]  # the result's, and then those of further seeds
    is_pinned: bool = False  # as its group's baseline
    is_draft: bool = False  # an example's first plan, from a short search

    @cached_property
    def group(self) -> Group:
        morning = self.result.problem.model.morning(self.result.problem)
        return Group(self.entries.model, self.entries.data.network, morning.day if morning else None)

    def gap_to(self, baseline: "Scenario") -> Gap:
        return gap_of(self.outcomes, baseline.outcomes)


class Point(NamedTuple):
    """One value on a curve, with the outcome of each seed or else the reason why there is no plan."""

    value: float
    outcomes: tuple[Outcome, ...]
    refusal: str = ""


class Questions(NamedTuple):
    """What is typed for the curve and the replay. A blank takes the page's suggestion."""

    parameter: str = ""
    values: str = ""
    replay_from: str = ""


@dataclass(frozen=True, eq=False)
class Curve:
    entries: Entries
    parameter: str
    values: str  # as typed
    points: tuple[Point, ...]


@dataclass(frozen=True, eq=False)
class Replay:
    entries: Entries
    first_day: str  # as typed
    pair: tuple[Scenario, Scenario]  # as it was or by a rule of thumb, and with the chosen method


class OldStocks(NamedTuple):
    """The stocks of a day that the plan has moved on from, as far as nobody has entered newer ones."""

    network: str
    day: date
    stocks: Mapping[Key, float]


class Notice(NamedTuple):
    """What the last action has to say."""

    text: str = ""
    is_error: bool = False


@dataclass(frozen=True, eq=False)
class State:
    entries: Entries
    aside: tuple[Entries, ...] = ()  # of other models and other data as they were left, the latest last
    scenarios: tuple[Scenario, ...] = ()
    shown_key: str | None = None
    questions: Questions = field(default_factory=Questions)
    curve: Curve | None = None
    replay: Replay | None = None
    stocks_entered: date | None = None  # the day on which the planner last brought stocks, by the computer's clock
    old_stocks: OldStocks | None = None
    left_behind: Entries | None = None  # by opening a scenario, if they are of a later day or were never solved
    notice: Notice = field(default_factory=Notice)

    def scenario(self, key: str | None) -> Scenario | None:
        return next((each for each in self.scenarios if each.key == key), None)

    @property
    def shown(self) -> Scenario | None:
        return self.scenario(self.shown_key)

    def is_current(self, answer: Scenario | Curve | Replay) -> bool:
        """Return whether an answer is for what is entered now. All else must look out of date."""
        return answer.entries == self.entries.in_use()

    @property
    def of_network(self) -> list[Scenario]:
        """The scenarios of the model and the sites at hand, on any day."""
        wanted = (self.entries.model, self.entries.data.network)
        return [each for each in self.scenarios if (each.entries.model, each.entries.data.network) == wanted]

    def in_group(self, group: Group) -> list[Scenario]:
        """Return its scenarios, the baseline first."""
        return sorted((each for each in self.scenarios if each.group == group), key=lambda each: not each.is_pinned)

    @property
    def compared(self) -> list[Scenario]:
        """Those that stand side by side, the baseline first."""
        latest = self.shown or next(reversed(self.of_network), None)
        return self.in_group(latest.group) if latest else []

    def own_entries(self) -> Entries | None:
        """Return the planner's own data with this model's settings for them, also while an example is on show."""
        model = self.entries.model
        own = [each for each in (*self.aside, self.entries) if each.is_own and each.data.only_for in (None, model)]
        settings = [each.settings for each in own if each.model == model]
        return Entries(model, own[-1].data, settings[-1] if settings else Settings()) if own else None

    def entering(self, entries: Entries, notice: str = "") -> "State":
        """Return the state with other entries. It shows their plan if there is one, or else these sites' last."""

        def slot(each: Entries) -> object:
            return each.model, each.is_own, each.data.only_for

        aside = [each for each in self.aside if slot(each) not in (slot(entries), slot(self.entries))]
        aside += [self.entries] if slot(self.entries) != slot(entries) else []
        questions = self.questions if entries.model == self.entries.model else Questions()
        state = replace(self, entries=entries, aside=tuple(aside), questions=questions, notice=Notice(notice))
        candidates = sorted(state.of_network, key=lambda each: (state.is_current(each), each is self.shown))
        return replace(state, shown_key=candidates[-1].key if candidates else None)

    def saying(self, text: str, is_error: bool = False) -> "State":
        return replace(self, notice=Notice(text, is_error))
