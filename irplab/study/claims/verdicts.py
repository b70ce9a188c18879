"""A row: what a paper says, beside what irplab finds, with the verdict of `rule` and a note that gives the reason."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import binomtest

from irplab.core.inputs import Document, shown
from irplab.study.claims.rule import COST, PERCENT, Comparison, Sample, Verdict, half_a_digit, of_all

NOT_RUN = "It is not run at this size."
NEVER_RUN = "It is not run."
TOO_FEW = "Too few runs to tell."

Published = float | Mapping[str, float]  # one figure, or several by name


class Claim(NamedTuple):
    """One row. With several `figures`, `published`, `ours` and `interval` are lists in their order."""

    claim: str
    published: object  # a number, a list of numbers, or words
    ours: object
    verdict: Verdict
    note: str
    runs: int = 0
    interval: object = None  # its low and high end
    cause: Literal["tested", "unknown"] | None = None  # of a row that differs
    method: str = ""
    instances: str = ""
    figures: Sequence[str] = ()  # their names
    compared: Sequence[Comparison] = ()  # what the verdict rests on. It is no column of the table

    def columns(self) -> Document:
        return {name: value for name, value in self._asdict().items() if name != "compared"}

    def unless(self, spoilt: int, why: str) -> "Claim":
        """Return the row as it is, or without a verdict if it did not measure what the paper's statement is about."""
        return self._replace(verdict="not-comparable", note=why) if spoilt else self

    def adding(self, *sentences: str) -> "Claim":
        return self._replace(note=" ".join(filter(None, [self.note, *sentences])))


@dataclass(frozen=True)
class Evidence:
    """Makes the rows of one experiment. Our figures go by instance, and within that by figure."""

    method: str
    instances: str

    def costs(self, claim: str, published: Published, ours: ArrayLike) -> Claim:
        return self._sampled(claim, published, ours, COST)

    def percent(self, claim: str, published: Published, shares: ArrayLike) -> Claim:
        """`published` is in percent, and ours are fractions."""
        return self._sampled(f"{claim} (%)", published, 100 * np.asarray(shares), PERCENT)

    def frequency(self, claim: str, published: float, happened: np.ndarray) -> Claim:
        """Judge on what percentage of the instances something happens. The interval is Wilson's."""
        claim, runs = f"{claim} (%)", len(happened)
        if not runs:
            return self.not_comparable(claim, published, NOT_RUN)
        mean = 100 * float(np.mean(happened))
        low, high = (100 * end for end in binomtest(int(np.sum(happened)), runs).proportion_ci(method="wilson"))
        sample = Sample(mean, max(mean - low, high - mean), runs)  # the longer arm, as the two differ
        row = self._judged(claim, published, [], [Comparison(sample, published, PERCENT * published)])
        return row._replace(interval=[_rounded(low), _rounded(high)])

    def finding(self, claim: str, published: str, margins: Mapping[str, ArrayLike]) -> Claim:
        """It holds if each of the `margins`, which go by name and instance, is above zero."""
        table = np.column_stack(list(margins.values())).astype(float)
        if not len(table):
            return self.not_comparable(claim, published, NOT_RUN)
        return self._judged(claim, published, list(margins), [Comparison(Sample.of(each)) for each in table.T])

    def exact(
        self,
        claim: str,
        published: Published | Sequence[float],
        ours: ArrayLike,
        *,
        within: float = 0.5,
        share: float = 0,
        runs: int = 1,
    ) -> Claim:
        """Judge a figure of a paper's own example or case.

        Near is `within` that distance, or that `share` of the figure.
        """
        names, given = _named(published)
        shown = given.tolist() if isinstance(published, Mapping | Sequence) else published
        if not np.size(ours):
            return self.not_comparable(claim, shown, NOT_RUN)
        found, near = np.asarray(ours, float).reshape(given.shape), np.maximum(within, share * abs(given))
        compared = [
            Comparison(Sample(mean, 0, runs), figure, distance, exact=True)
            for mean, figure, distance in zip(found, given, near, strict=True)
        ]
        digits = max(0, math.ceil(-math.log10(within) - 1e-9)) if near.max() < 10 else 0
        ours = found.round(digits).tolist() if isinstance(shown, list) else round(float(found[0]), digits)
        return self._judged(claim, shown, names, compared)._replace(ours=ours, interval=None)

    def observed(self, claim: str, published: str, ours: str, holds: bool, runs: int) -> Claim:
        """Judge a finding on the paper's own cases, which leave nothing to chance."""
        if not runs:
            return self.not_comparable(claim, published, NOT_RUN)
        return self._signed(Claim(claim, published, ours, "matches" if holds else "differs", "", runs))

    def not_comparable(self, claim: str, published: object, why: str, ours: object = "", runs: int = 0) -> Claim:
        return self._signed(Claim(claim, published, ours, "not-comparable", why, runs))

    def not_run(self, claim: str) -> Claim:
        """Return the row for published figures that no size recomputes."""
        return self.not_comparable(claim, "see the paper", NEVER_RUN)

    def _sampled(self, claim: str, published: Published, ours: ArrayLike, share: float) -> Claim:
        names, given = _named(published)
        table, shown = np.asarray(ours, float).reshape(-1, len(given)), given.tolist() if names else published
        if not len(table):
            return self.not_comparable(claim, shown, NOT_RUN)._replace(figures=names)
        if not np.isfinite(table).all():
            return self.not_comparable(claim, shown, "An instance gave no figure.")._replace(figures=names)
        near = np.maximum(share * abs(given), half_a_digit(given))
        compared = [Comparison(Sample.of(each), *pair) for each, *pair in zip(table.T, given, near, strict=True)]
        return self._judged(claim, shown, names, compared)

    def _judged(self, claim: str, published: object, names: list[str], compared: list[Comparison]) -> Claim:
        verdict, runs, note = of_all([each.verdict for each in compared]), compared[0].ours.runs, ""
        if verdict == "not-comparable":
            needed = max(each.runs_needed for each in compared if each.verdict == "not-comparable")
            note = f"{TOO_FEW} It would take about {float(f'{needed:.2g}') if needed > 100 else needed:,.0f}."
        elif verdict == "differs" and len(names) > 1:
            differing = [name for name, each in zip(names, compared, strict=True) if each.verdict == "differs"]
            note = f"What differs: {', '.join(differing)}."
        means = [_rounded(each.ours.mean) for each in compared]
        ends = [[_rounded(each.ours.mean + side * each.ours.half_width) for side in (-1, 1)] for each in compared]
        ours, interval = (means, ends) if names else (means[0], ends[0])
        row = Claim(claim, published, ours, verdict, note, runs, interval if runs > 1 else None)
        return self._signed(row._replace(figures=names, compared=compared))

    def _signed(self, row: Claim) -> Claim:
        return row._replace(method=self.method, instances=self.instances, figures=list(row.figures))


def _named(published: Published | Sequence[float]) -> tuple[list[str], np.ndarray]:
    if isinstance(published, Mapping):
        return list(published), np.array(list(published.values()), float)
    return [], np.atleast_1d(np.array(published, float))


def _rounded(figure: float) -> float:
    if abs(figure) < 0.01:
        return round(float(figure), 4) + 0.0
    return round(float(figure), 0 if abs(figure) >= 100 else 1 if abs(figure) >= 1 else 2) + 0.0


def as_cell(value: object) -> str:
    """Return a row's figure, or its list of figures, as text."""
    return shown(value).strip("[]") if isinstance(value, list) else shown(value)


def listed(values: ArrayLike, form: str = ".0f") -> str:
    return ", ".join(format(value, form) for value in np.ravel(values))
