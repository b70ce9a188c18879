"""Whether one cost really differs from another.

Two kinds of luck move a difference: that of the demand, and that of a random search. Its interval covers both. The
runs are paired by seed and by sample of demand, so luck that they share drops out.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from irplab.algorithms.statistics import estimate
from irplab.core.inputs import Document
from irplab.core.method import Method
from irplab.core.problem import Problem
from irplab.core.result import Result
from irplab.core.text import money, percent

OTHER_SERVICE = 0.01  # two levels of service are clearly different if they lie further apart
ROUNDING = 1e-6  # of a cost


class Outcome(NamedTuple):
    """What a difference needs to know of one run that has a plan."""

    cost: float
    cost_with_stock: float | None  # of a replay
    half_width: float | None
    replications: list[float] | None  # the cost on each sample of demand, or by the weeks of a replay
    horizon: str
    service: float | None
    prices_shortage: bool  # whether lost demand is part of the cost
    seeded: bool  # whether another seed may have given another cost

    @classmethod
    def of_record(cls, record: Document, problem: Problem, method: Method | None) -> Outcome:
        """Return it from a result as a study keeps it."""
        details = record.get("details", {})
        figures = details.get("figures", {})
        return cls(
            record["cost"],
            figures.get("cost_with_stock"),
            record.get("half_width"),
            details.get("replications"),
            f"{problem.model.horizon(problem)} {details.get('periods', '')}",  # Ctrl-C may have cut it short
            figures.get("fill_rate", record.get("service")),
            record["costs"].get("shortage", 0) > 0,
            method is not None and method.seeded and record["status"] != "optimal",
        )

    @classmethod
    def of(cls, result: Result) -> Outcome:
        """Return it from a result. A method that the model does not know may well use its seed."""
        model = result.problem.model
        record = {key: getattr(result, key) for key in ("status", "cost", "costs", "half_width", "details")}
        method = next((each for each in model.methods if each.name == result.method), None)
        found = cls.of_record(record | {"service": service_of(result)}, result.problem, method)
        return found._replace(seeded=True) if result.method and method is None else found


def service_of(result: Result) -> float | None:
    """Return the share that stands beside a result's cost, if it has one."""
    service = result.cost is not None and result.status != "infeasible" and result.problem.model.service(result)
    return float(service.share) if service else None


class Finding(StrEnum):
    """What a difference comes to. A study's column `verdict` holds these words."""

    CHEAPER = "cheaper"
    MORE_EXPENSIVE = "more expensive"
    NONE = "no difference"
    ONE_SEED = "one seed"
    OTHER_SERVICE = "other service"
    OTHER_HORIZON = "other horizon"


class Gap(NamedTuple):
    """The amount by which a cost lies above a baseline's."""

    size: float  # NaN over other horizons
    half_width: float | None  # of its 95% interval, where any luck is known
    base: float  # the baseline's cost
    is_stock_valued: bool
    on_one_seed: bool  # then the interval lacks the luck of the search
    service: tuple[float, float] | None  # its own and the baseline's, where they clearly differ
    prices_shortage: bool
    on_few_days: bool = False  # of a replay, so that the interval lacks the luck of the demand
    seeds: int = 1

    @property
    def is_within_luck(self) -> bool:
        return abs(self.size) <= max(self.half_width or 0, ROUNDING * abs(self.base))

    @property
    def verdict(self) -> Finding:
        if math.isnan(self.size):
            return Finding.OTHER_HORIZON
        if self.service and not self.prices_shortage:
            return Finding.OTHER_SERVICE
        if self.is_within_luck:
            return Finding.NONE
        if self.on_one_seed:
            return Finding.ONE_SEED
        return Finding.CHEAPER if self.size < 0 else Finding.MORE_EXPENSIVE

    @property
    def is_real(self) -> bool:
        return self.verdict in (Finding.CHEAPER, Finding.MORE_EXPENSIVE)

    @property
    def in_figures(self) -> str:
        """As in "−57 ± 12 (−5.7%)"."""
        share = f" ({self.size / abs(self.base):+.1%})" if self.base else ""
        return f"{'+' if self.size > 0 else '-'}{self._amount}{share}".replace("-", "−")

    @property
    def _amount(self) -> str:
        is_wide = (self.half_width or 0) > ROUNDING * abs(self.base)
        return money(abs(self.size)) + (f" ± {money(self.half_width or 0)}" if is_wide else "")

    def in_words(self, name: str, baseline: str) -> str:
        """Return one to three sentences on the case of that `name`, against the `baseline`."""
        if self.verdict is Finding.OTHER_HORIZON:
            return f"{name} covers other days than {baseline}, so their costs are not subtracted."
        if abs(self.size) <= ROUNDING * abs(self.base):
            said = f"{name} costs the same as {baseline}."
        elif self.is_within_luck:
            said = f"{name} shows no real difference in cost from {baseline}: {self.in_figures} may be luck."
            said += " That rests on one seed." * self.on_one_seed
        else:
            share = f" ({abs(self.size / self.base):.1%})" if self.base else ""
            said = f"{name} costs {self._amount}{share} {'less' if self.size < 0 else 'more'} than {baseline}."
            said += " That rests on one seed, and may be the luck of the search." * self.on_one_seed
            said += " Under four weeks are replayed, so other days may well differ." * self.on_few_days
        if self.service is None:
            return said
        levels = "service is {} against {}".format(*map(percent, self.service))
        if self.prices_shortage:
            return f"{said} Its {levels}, and the lost sales are counted in."
        return f"{said} But the two are not alike: its {levels}, and that has no price in the cost."


def gap_of(own: Sequence[Outcome], base: Sequence[Outcome]) -> Gap:
    """Return the mean gap over pairs of runs, each with one seed. A run that needs no seed stands for all."""
    count = min((len(runs) for runs in (own, base) if runs[0].seeded or len(runs) > 1), default=1)
    own, base = ([runs[seed % len(runs)] for seed in range(count)] for runs in (own, base))
    # A plan that runs the tanks down would otherwise look cheap.
    valued = all(run.cost_with_stock is not None for run in (*own, *base))
    costs, bases = (np.array([run.cost_with_stock if valued else run.cost for run in runs]) for runs in (own, base))
    if len({run.horizon for run in (*own, *base)}) > 1:
        return Gap(math.nan, None, float(bases.mean()), valued, False, None, False)
    widths = _luck_of_demand(own, base) + ([estimate(costs - bases).half_width] if count > 1 else [])
    levels = [float(np.array([run.service for run in runs], float).mean()) for runs in (own, base)]
    return Gap(
        size=float((costs - bases).mean()),
        half_width=math.hypot(*widths) if widths else None,
        base=float(bases.mean()),
        is_stock_valued=valued,
        on_one_seed=count == 1 and (own[0].seeded or base[0].seeded),
        service=(levels[0], levels[1]) if abs(levels[0] - levels[1]) > OTHER_SERVICE else None,
        prices_shortage=any(run.prices_shortage for run in (own if levels[0] < levels[1] else base)),
        on_few_days=valued and not own[0].replications,
        seeds=count,
    )


def _luck_of_demand(own: Sequence[Outcome], base: Sequence[Outcome]) -> list[float]:
    """Return the half-widths that it adds. All seeds meet the same demand, so more of them do not narrow these."""
    if len({len(run.replications or ()) for run in (*own, *base)}) == 1 and own[0].replications:
        ours, theirs = (np.array([run.replications for run in runs]).mean(axis=0) for runs in (own, base))
        return [estimate(ours - theirs).half_width]
    return [width for runs in (own, base) if (width := float(np.mean([run.half_width or 0 for run in runs])))]


def gap_between(result: Result, baseline: Result) -> Gap:
    """Return the gap of two results, each from one seed."""
    return gap_of([Outcome.of(result)], [Outcome.of(baseline)])
