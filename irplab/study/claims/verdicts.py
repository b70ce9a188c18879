"""A row: what a paper says, beside what irplab finds, with the verdict of `rule` and a note that gives the reason."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import binomtest

from irplab.study.claims.rule import COST, PERCENT, Sample, Verdict, comes_closer, follows, half_a_digit, of_all

NOT_RUN = "It is not run at this size."

Published = float | Mapping[str, float]  # one figure, or several by name
Switched = Mapping[str, ArrayLike]  # by what was switched, our figures with that one change
_NOTHING: Switched = MappingProxyType({})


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

    def unless(self, spoilt_runs: int, why: str) -> "Claim":
        """Return the row as it is, or without a verdict if some runs did not measure what it is about."""
        return self._replace(verdict="not-comparable", cause=None, note=why) if spoilt_runs else self


@dataclass(frozen=True)
class Evidence:
    """Makes the rows of one experiment. Our figures go by instance, and within that by figure.

    `note` is said whatever the verdict. `switched` goes by the same instances, or is empty where it was not run.
    """

    method: str
    instances: str

    def costs(
        self, claim: str, published: Published, ours: ArrayLike, switched: Switched = _NOTHING, note: str = ""
    ) -> Claim:
        return self._sampled(claim, published, ours, COST, switched, note)

    def percent(
        self, claim: str, published: Published, shares: ArrayLike, switched: Switched = _NOTHING, note: str = ""
    ) -> Claim:
        """`published` is in percent, and ours are fractions."""
        in_percent = {name: 100 * np.asarray(each) for name, each in switched.items()}
        return self._sampled(f"{claim} (%)", published, 100 * np.asarray(shares), PERCENT, in_percent, note)

    def frequency(self, claim: str, published: float, happened: np.ndarray) -> Claim:
        """Judge on what percentage of the instances something happens. The interval is Wilson's."""
        claim, runs = f"{claim} (%)", len(happened)
        if not runs:
            return self.not_comparable(claim, published, NOT_RUN)
        mean, near = 100 * float(np.mean(happened)), PERCENT * published
        low, high = (100 * end for end in binomtest(int(np.sum(happened)), runs).proportion_ci(method="wilson"))
        sample = Sample(mean, max(mean - low, high - mean), runs)  # the longer arm, as the two differ
        verdict = sample.against(published, near)
        note = _it_would_take(sample.runs_for(near)) if verdict == "not-comparable" else ""
        row = Claim(claim, published, _rounded(mean), verdict, note, runs, [_rounded(low), _rounded(high)])
        return self._signed(row, tested=False)

    def finding(
        self,
        claim: str,
        published: str,
        margins: Mapping[str, ArrayLike],
        switched: Switched = _NOTHING,
        note: str = "",
    ) -> Claim:
        """It holds if each of the `margins`, which go by name and instance, is above zero."""
        table = np.column_stack(list(margins.values())).astype(float)
        if not len(table):
            return self.not_comparable(claim, published, NOT_RUN)
        samples = list(map(Sample.of, table.T))
        verdict, notes, tested = of_all([each.is_positive for each in samples]), [], False
        if verdict == "not-comparable":
            unsure = [each for each in samples if each.is_positive == "not-comparable"]
            notes.append(_it_would_take(max(each.runs_for(abs(each.mean)) for each in unsure)))
        for name, other in _tables(switched if verdict == "differs" else {}, len(samples)):
            holds = all(Sample.of(each).is_positive == "matches" for each in other.T)
            notes.append(_outcome(name, other, holds))
            tested |= holds
        row = Claim(claim, published, None, verdict, _joined(*notes, note), len(table), figures=list(margins))
        return self._signed(_with_samples(row, samples), tested)

    def exact(
        self,
        claim: str,
        published: Published | Sequence[float],
        ours: ArrayLike,
        *,
        within: float = 0.5,
        share: float = 0,
        switched: Switched = _NOTHING,
        note: str = "",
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
        off, notes, tested = ~(abs(found - given) <= near + 1e-9), [], False
        for name, other in _tables(switched if off.any() else {}, len(given)):
            explains = comes_closer(given, found, other[0], off) or bool((abs(other[0] - given) <= within).all())
            notes.append(_outcome(name, other, explains))
            tested |= explains
        digits = max(0, math.ceil(-math.log10(within) - 1e-9)) if near.max() < 10 else 0
        ours = found.round(digits).tolist() if isinstance(shown, list) else round(float(found[0]), digits)
        row = Claim(claim, shown, ours, "differs" if off.any() else "matches", _joined(*notes, note), runs)
        return self._signed(row._replace(figures=names), tested)

    def observed(self, claim: str, published: str, ours: str, holds: bool, runs: int) -> Claim:
        """Judge a finding on the paper's own cases, which leave nothing to chance."""
        if not runs:
            return self.not_comparable(claim, published, NOT_RUN)
        return self._signed(Claim(claim, published, ours, "matches" if holds else "differs", "", runs), False)

    def not_comparable(self, claim: str, published: object, why: str, ours: object = "", runs: int = 0) -> Claim:
        return self._signed(Claim(claim, published, ours, "not-comparable", why, runs), False)

    def _sampled(
        self, claim: str, published: Published, ours: ArrayLike, share: float, switched: Switched, note: str
    ) -> Claim:
        names, given = _named(published)
        table, shown = np.asarray(ours, float).reshape(-1, len(given)), given.tolist() if names else published
        if not len(table):
            return self.not_comparable(claim, shown, NOT_RUN)._replace(figures=names)
        if not np.isfinite(table).all():
            return self.not_comparable(claim, shown, "An instance gave no figure.")._replace(figures=names)
        samples, near = list(map(Sample.of, table.T)), np.maximum(share * abs(given), half_a_digit(given))
        each = np.array([sample.against(*pair) for sample, *pair in zip(samples, given, near, strict=True)])
        verdict, notes, tested = of_all(each.tolist()), [], False
        if verdict == "not-comparable":
            widths = np.maximum(near, abs(table.mean(axis=0) - given))
            unsure = np.flatnonzero(each == "not-comparable")
            notes.append(_it_would_take(max(samples[k].runs_for(widths[k]) for k in unsure)))
        elif verdict == "differs" and names:
            notes.append(f"What differs: {', '.join(np.array(names)[each == 'differs'])}.")
        for name, other in _tables(switched if verdict == "differs" else {}, len(given)):
            explains = follows(given, table, other, each == "differs")
            notes.append(_outcome(name, other, explains))
            tested |= explains
        row = Claim(claim, shown, None, verdict, _joined(*notes, note), len(table), figures=names)
        return self._signed(_with_samples(row, samples), tested)

    def _signed(self, row: Claim, tested: bool) -> Claim:
        if row.verdict == "differs":
            note = row.note if tested else _joined(row.note, "The cause is unknown.")
            row = row._replace(cause="tested" if tested else "unknown", note=note)
        return row._replace(method=self.method, instances=self.instances, figures=list(row.figures))


def _named(published: Published | Sequence[float]) -> tuple[list[str], np.ndarray]:
    if isinstance(published, Mapping):
        return list(published), np.array(list(published.values()), float)
    return [], np.atleast_1d(np.array(published, float))


def _tables(switched: Switched, figures: int) -> list[tuple[str, np.ndarray]]:
    return [(name, np.asarray(each, float).reshape(-1, figures)) for name, each in switched.items() if np.size(each)]


def _outcome(switch: str, figures: np.ndarray, explains: bool) -> str:
    means = ", ".join(f"{_rounded(mean):g}" for mean in figures.mean(axis=0))
    return f"{'Tested' if explains else 'Not enough'}: {switch} gives {means}."


def _it_would_take(runs: int) -> str:
    return f"Too few runs to tell. It would take about {float(f'{runs:.2g}') if runs > 100 else runs:,.0f}."


def _joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


def _rounded(figure: float) -> float:
    if abs(figure) < 0.01:
        return round(float(figure), 4) + 0.0
    return round(float(figure), 0 if abs(figure) >= 100 else 1 if abs(figure) >= 1 else 2) + 0.0


def _with_samples(row: Claim, samples: Sequence[Sample]) -> Claim:
    means = [_rounded(each.mean) for each in samples]
    ends = [[_rounded(each.mean - each.half_width), _rounded(each.mean + each.half_width)] for each in samples]
    if row.figures:
        return row._replace(ours=means, interval=ends if row.runs > 1 else None)
    return row._replace(ours=means[0], interval=ends[0] if row.runs > 1 else None)


def listed(values: ArrayLike, form: str = ".0f") -> str:
    return ", ".join(format(value, form) for value in np.ravel(values))
