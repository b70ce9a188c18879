"""Exercises that check themselves. A check computes the right answer; none is stored."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from numbers import Real

from irplab.core.errors import InputError, IrplabError
from irplab.core.text import html_text


@dataclass(frozen=True, repr=False)
class Feedback:
    right: bool
    message: str

    def __repr__(self) -> str:
        return f"{'Right' if self.right else 'Not yet'}. {self.message}"

    def _repr_html_(self) -> str:
        edge = "#009E73" if self.right else "#D55E00"
        return f'<div style="border-left:4px solid {edge}; padding-left:.7em">{html_text(repr(self))}</div>'


def number(answer: object) -> float:
    """Return a student's answer, or what their function returned, as a number."""
    if answer is ... or answer is None:
        raise InputError("Your function gives no value yet. Return one in place of the three dots.")
    if not isinstance(answer, Real) or not math.isfinite(answer):
        raise InputError(f"Expected one number, but got {answer!r}.")
    return float(answer)


def check(judge: Callable[..., Feedback]) -> Callable[..., Feedback]:
    """An answer that is still `...`, or that irplab refuses, gets feedback in place of a traceback."""

    @wraps(judge)
    def checked(answer: object, *context: object, **named: object) -> Feedback:
        if answer is ... or answer is None:
            return Feedback(False, "Put your answer in place of the three dots, and run the cell again.")
        try:
            return judge(answer, *context, **named)
        except IrplabError as error:
            return Feedback(False, str(error))

    return checked
