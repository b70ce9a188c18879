"""The rule that judges one figure of ours against the published one. It is the same for all papers."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import stdtrit

from irplab.algorithms.statistics import estimate

COST, PERCENT = 0.10, 0.25  # how near is near, as a share of the published figure
LEAST_RUNS, LEAST_ALIKE = 3, 10
RULE = f"""A *row* is one statement of a paper, or its figures for one setting. A *run* is an independent instance. \
Our figure is the mean of the runs, with its 95% interval. A paper's own example is one run, and has no interval.

- **Near.** A worked example must agree to its last printed digit, or to one step of its grid. Otherwise a cost must \
be within {COST:.0%} of the published one, and a percentage within {PERCENT:.0%} of it: 3 to 5 for a published 4.
- **A row matches** if the paper's statement holds in full, with no input fitted to it. Each figure is near, and its \
interval is no wider than what counts as near. A finding, such as "A is cheaper than B", needs the whole interval on \
its side. Only a worked example may match with inputs that were recovered from it, and we say where one does.
- **A row differs** if one of its figures is not near, and the interval leaves the published figure out. A finding \
differs if the whole interval is against it.
- **All else is not comparable**, often because there are too few runs. A verdict takes {LEAST_RUNS} at least, and \
{LEAST_ALIKE} if all give the very same figure.
- **Time.** The thesis's searches and the case study's MIPs get less time than they had. So each run is done with a \
quarter of our time too. A figure keeps its verdict only if both times give it, and if it would still hold after \
moving as far again \
as it did between the two.
- **A table** differs if one of its rows does, and matches if all of them do. So a large table can differ by chance, \
and more so since the published means have noise of their own. Look at its plot.
- **A cause is tested** if one *switch*, a change that contradicts nothing in the text, mends the whole table. With \
it, every row that differed matches, and no other row differs. Any other cause is unknown. Each table lists all its \
switches, and how many figures are near with each."""

Verdict = Literal["matches", "differs", "not-comparable"]


class Sample(NamedTuple):
    """One figure's mean over the instances."""

    mean: float
    half_width: float
    runs: int

    @classmethod
    def of(cls, values: np.ndarray) -> "Sample":
        return cls(*estimate(values), len(values)) if len(values) > 1 else cls(float(values[0]), math.inf, 1)

    @property
    def least_runs(self) -> int:
        return LEAST_ALIKE if self.half_width < 1e-9 else LEAST_RUNS

    def runs_for(self, half_width: float) -> int:
        """Return about how many runs would narrow the interval to this."""
        if self.runs < 2 or half_width < 1e-9:
            return max(self.runs + 1, self.least_runs)
        std = self.half_width * math.sqrt(self.runs) / stdtrit(self.runs - 1, 0.975)
        runs = max(self.runs + 1, self.least_runs, math.ceil((1.96 * std / half_width) ** 2))
        while stdtrit(runs - 1, 0.975) * std / math.sqrt(runs) > half_width:
            runs += 1 + runs // 100
        return runs


class Comparison(NamedTuple):
    """One figure of a row. Without a `published` one it is a finding's margin, which must be above zero."""

    ours: Sample
    published: float | None = None
    near: float = 0.0  # the largest distance that counts as near
    exact: bool = False  # it is of a paper's own example, which leaves nothing to chance

    @property
    def off(self) -> float:
        return self.ours.mean - (self.published or 0)

    @property
    def is_near(self) -> bool:
        return self.off > 1e-9 if self.published is None else abs(self.off) <= self.near + 1e-9

    @property
    def verdict(self) -> Verdict:
        half_width = self.ours.half_width
        if self.exact:
            return "matches" if self.is_near else "differs"
        if self.ours.runs < self.ours.least_runs:
            return "not-comparable"
        if self.published is None:
            holds, fails = self.off - half_width > 1e-9, self.off + half_width <= 1e-9
        else:
            holds, fails = self.is_near and half_width <= self.near, not self.is_near and abs(self.off) > half_width
        return "matches" if holds else "differs" if fails else "not-comparable"

    @property
    def runs_needed(self) -> int:
        return self.ours.runs_for(max(self.near, abs(self.off)))

    def verdict_given(self, sooner: "Comparison") -> Verdict:
        """Return the verdict, unless the same figure from less time suggests that more time could change it."""
        step = self.ours.mean - sooner.ours.mean
        later = self._replace(ours=self.ours._replace(mean=self.ours.mean + step))
        passes_it = self.verdict == "differs" and later.off * self.off < 0
        return self.verdict if sooner.verdict == self.verdict == later.verdict and not passes_it else "not-comparable"


def half_a_digit(published: np.ndarray) -> np.ndarray:
    """Return what rounding may hide, going by the row's most precise figure."""
    return 0.5 / 10 ** max(len(f"{figure:g}".partition(".")[2]) for figure in published)


def of_all(verdicts: Sequence[str]) -> Verdict:
    return "differs" if "differs" in verdicts else "not-comparable" if "not-comparable" in verdicts else "matches"
