"""The parts of an experiment: which instances, what is measured on each, and how the figures become rows."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from numbers import Real
from pathlib import Path
from types import MappingProxyType
from typing import Literal, NamedTuple, TypeVar

import numpy as np

from irplab.core.inputs import Document
from irplab.core.result import Result
from irplab.study.claims.verdicts import Claim

Setting = TypeVar("Setting")
Size = Literal["quick", "large", "full"]
SOONER = "sooner"  # the figures from a quarter of the time


class Scale(NamedTuple):
    size: Size
    benchmarks: Path | None

    def pick(self, quick: Setting, large: Setting, full: Setting) -> Setting:
        return {"quick": quick, "large": large, "full": full}[self.size]

    def seeds(self, quick: int, large: int, full: int) -> range:
        """A larger run has the instances of a smaller one, and more."""
        return range(1, 1 + self.pick(quick, large, full))

    def file(self, name: str) -> str | None:
        """Return a public benchmark file, if it is there."""
        return str(self.benchmarks / name) if self.benchmarks and (self.benchmarks / name).exists() else None


class Runs:
    """What was measured: for each run, its case and its figures by name."""

    def __init__(self, records: Sequence[Document]) -> None:
        self.records = records

    def __len__(self) -> int:
        return len(self.records)

    def __getitem__(self, name: str) -> np.ndarray:
        """Return a figure by run, of those that have it."""
        return np.array([record[name] for record in self.records if name in record], float)

    def where(self, **case: object) -> "Runs":
        return Runs([record for record in self.records if all(record.get(key) == case[key] for key in case)])

    def having(self, name: str) -> "Runs":
        return Runs([record for record in self.records if name in record])

    def switched(self, switch: str) -> "Runs":
        """Return the runs with the figures that were measured `under` a switch in place of the usual ones."""
        start = f"{switch}|"
        return Runs(
            [
                record | {name.removeprefix(start): each for name, each in record.items() if name.startswith(start)}
                for record in self.records
            ]
        )

    def averaged(self, *instance: str) -> "Runs":
        """Runs that share their instance are not independent. So they count as one, with their mean figures."""
        groups = defaultdict(list)
        for record in self.records:
            groups[tuple(record.get(key) for key in instance)].append(record)
        return Runs(
            [
                {name: np.mean([each[name] for each in group]) for name in group[0] if isinstance(group[0][name], Real)}
                for group in groups.values()
            ]
        )

    def said(self, key: str, otherwise: str = "") -> str:
        """Return the values that a key of the cases has, in words."""
        return ", ".join(dict.fromkeys(str(record[key]) for record in self.records)) or otherwise

    def span(self, key: str) -> str:
        """Return the least and the greatest value that a key of the cases has, in words."""
        values = self[key]
        return " to ".join(dict.fromkeys([f"{values.min():g}", f"{values.max():g}"])) if len(values) else "some"

    def table(self, *names: str) -> np.ndarray:
        """Return these figures, by run and figure."""
        return np.column_stack([self[name] for name in names])

    def above(self, name: str, base: str) -> np.ndarray:
        """Return how far the first figure is above the second, as a share, for each run that has it."""
        return self[name] / self.having(name)[base] - 1


class Experiment(NamedTuple):
    """`measure` takes a case as keywords, and returns figures by name. Each case is a run of its own, and is stored.

    `judge` gives the same rows whatever was run, so that a small run shows what it leaves out. It is called again
    for each of the `switches`, whose figures `measure` gives `under` the switch's key.
    """

    cases: Callable[[Scale], list[Document]]
    measure: Callable[..., Document]
    judge: Callable[[Runs], Iterator[Claim]]
    needs: str | None = None  # a benchmark file
    switches: Mapping[str, str] = MappingProxyType({})  # each in words, by its key
    version: int = 1  # it rises when `measure` gives other figures, so that stored runs are not taken for those


def under(switch: str, figures: Document) -> Document:
    """Return the figures that a switch changes, named so that they can stand beside the usual ones."""
    return {f"{switch}|{name}": each for name, each in figures.items()}


def at_two_times(measure: Callable[[float], Document], seconds: float) -> Document:
    """Measure with a quarter of the time too, which shows whether the time decides a verdict."""
    return measure(seconds) | under(SOONER, measure(seconds / 4))


def once(scale: Scale) -> list[Document]:
    """Return the cases of a worked example."""
    return [{}]


def cost_of(result: Result) -> float:
    if result.cost is None:
        raise RuntimeError(f"{result.method} found no plan. {' '.join(result.warnings)}")
    return result.cost
