"""The rule that judges our figures against the published ones. It is the same for all papers."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import stdtrit

from irplab.algorithms.statistics import estimate

COST, PERCENT = 0.10, 0.25  # how near is near, as a share of the published figure
LEAST_RUNS, LEAST_ALIKE = 3, 10
TOLERANCES = f"""- **Near.** A figure whose inputs are all known must agree to its last printed digit, or to one step \
of its grid. Otherwise a cost must be within {COST:.0%} of the published one, and a percentage within {PERCENT:.0%} of \
it: 3 to 5 for a published 4.
- **Runs** are independent instances, and the interval is the 95% interval of their mean. A paper's own example or \
case is one run, and has no interval.
- **Matches**: our mean is near, and the interval is narrow enough to have shown otherwise. Its half-width is no more \
than the distance that counts as near. A finding, such as "A is cheaper than B", matches if the whole interval is on \
its side.
- **Differs**: our mean is not near, and the interval leaves the published figure out. A finding differs if the whole \
interval is against it. A row of several figures differs if one of them does.
- **Not comparable**: all else. Where the sample is too small, the note says about how many runs it would take. It \
takes {LEAST_RUNS} at least, and {LEAST_ALIKE} if all give the very same figure.
- **A cause is tested** if switching that one thing, on the same instances, takes the figures that differ at least \
half way to the published ones, or past them, by more than noise. The row's other figures must not lose more than \
those gain. For a paper's own example, it is also enough that the printed digits come back. For a finding, \
it must then hold. This shows what the figure depends on, not what the authors did. Any \
other cause is unknown."""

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
        """About how many runs would narrow the interval to this."""
        if self.runs < 2 or half_width < 1e-9:
            return max(self.runs + 1, self.least_runs)
        std = self.half_width * math.sqrt(self.runs) / stdtrit(self.runs - 1, 0.975)
        runs = max(self.runs + 1, self.least_runs, math.ceil((1.96 * std / half_width) ** 2))
        while stdtrit(runs - 1, 0.975) * std / math.sqrt(runs) > half_width:
            runs += 1 + runs // 100
        return runs

    def against(self, published: float, near: float) -> Verdict:
        off = abs(self.mean - published)
        if self.runs >= self.least_runs and off <= near and self.half_width <= near:
            return "matches"
        return "differs" if self.runs >= self.least_runs and off > max(near, self.half_width) else "not-comparable"

    @property
    def is_positive(self) -> Verdict:
        if self.runs >= self.least_runs and self.mean - self.half_width > 1e-9:
            return "matches"
        return "differs" if self.runs >= self.least_runs and self.mean + self.half_width <= 1e-9 else "not-comparable"


def half_a_digit(published: np.ndarray) -> np.ndarray:
    """Return what rounding may hide, going by the row's most precise figure."""
    return 0.5 / 10 ** max(len(f"{figure:g}".partition(".")[2]) for figure in published)


def of_all(verdicts: Sequence[str]) -> Verdict:
    return "differs" if "differs" in verdicts else "not-comparable" if "not-comparable" in verdicts else "matches"


def comes_closer(published: np.ndarray, before: np.ndarray, after: np.ndarray, differing: np.ndarray) -> bool:
    """Return whether a switch takes the figures that differ half way to the published ones, and spoils no others as
    much.
    """
    was, now = abs(before - published), abs(after - published)
    now[differing & ((before < published) != (after < published))] = 0  # the published figure lies between the two
    return bool(now[differing].sum() <= was[differing].sum() / 2 and now.sum() <= was.sum())


def follows(published: np.ndarray, before: np.ndarray, after: np.ndarray, differing: np.ndarray) -> bool:
    """Do the same for figures by instance, which must also move by more than noise."""
    towards = (after - before) @ (np.sign(published - before.mean(axis=0)) * differing)  # by instance
    beyond_noise = Sample.of(towards).is_positive == "matches"
    return beyond_noise and comes_closer(published, before.mean(axis=0), after.mean(axis=0), differing)
