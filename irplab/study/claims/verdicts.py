"""What a paper says, beside what irplab finds. The tolerances are the same for all papers."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Literal, NamedTuple, TypeVar

from irplab.core.inputs import Figures

Size = TypeVar("Size")
RELATIVE, POINTS = 0.25, 2.0
TOLERANCES = f"""- A figure whose inputs are known must agree to its last printed digit, or to one step of its grid.
- A cost from instances that we had to make anew must be within {RELATIVE:.0%} of the published one.
- So must a percentage from such instances, or else within {POINTS:g} points.
- A finding without a figure holds or does not, by the test that its row states."""
NEW_INSTANCES = "The instances are not published, and ours follow the text's recipe."


class Claim(NamedTuple):
    claim: str
    published: object  # a number, a list of numbers, or words
    ours: object
    verdict: Literal["matches", "differs", "not-comparable"]
    note: str  # the reason, for any verdict but "matches"


class Scale(NamedTuple):
    full: bool  # whether to take the papers' sizes
    benchmarks: Path | None

    def pick(self, reduced: Size, full: Size) -> Size:
        return full if self.full else reduced

    def file(self, name: str) -> Path | None:
        """A public benchmark file, if it is there."""
        return self.benchmarks / name if self.benchmarks and (self.benchmarks / name).exists() else None


Experiment = Callable[[Scale], Iterator[Claim]]


def _figures(
    claim: str, published: Figures, ours: Figures, room: Callable[[float], float], digits: int, why: str
) -> Claim:
    several = isinstance(published, Sequence)
    pairs = list(zip(published, ours, strict=True)) if several else [(published, ours)]
    if not pairs:
        return not_comparable(claim, "", "There is no figure to compare.")
    outside = sum(not abs(found - given) <= room(given) + 1e-9 for given, found in pairs)
    rounded = [round(float(found), digits) + 0.0 if digits else round(found) for _, found in pairs]
    note = f"{outside} of {len(pairs)} are outside the tolerance. {why}" if several and outside else why
    return finding(
        claim, list(published) if several else published, rounded if several else rounded[0], not outside, note
    )


def exact(claim: str, published: Figures, ours: Figures, why: str, decimals: int = 0, step: float = 0) -> Claim:
    """`why` is the note if it differs."""
    return _figures(claim, published, ours, lambda _: step or 0.5 / 10**decimals, decimals + (not step), why)


def cost(claim: str, published: Figures, ours: Figures, why: str = NEW_INSTANCES, decimals: int = 0) -> Claim:
    return _figures(claim, published, ours, lambda given: max(RELATIVE * abs(given), 0.5 / 10**decimals), decimals, why)


def percent(claim: str, published: Figures, shares: Figures, why: str = NEW_INSTANCES) -> Claim:
    """`published` is in percent, and `shares` are fractions."""
    ours = [100 * share for share in shares] if isinstance(published, Sequence) else 100 * shares
    return _figures(f"{claim} (%)", published, ours, lambda given: max(RELATIVE * abs(given), POINTS), 1, why)


def finding(claim: str, published: object, ours: object, holds: Figures, why: str = NEW_INSTANCES) -> Claim:
    return Claim(claim, published, ours, "matches" if holds else "differs", "" if holds else why)


def not_comparable(claim: str, published: object, why: str, ours: object = "") -> Claim:
    return Claim(claim, published, ours, "not-comparable", why)


def needs_file(claim: str, published: object, name: str) -> Claim:
    return not_comparable(claim, published, f"It needs {name} in the folder that --benchmarks names.")


def listed(values: Figures, form: str = ".0f") -> str:
    return ", ".join(format(value, form) for value in values)
