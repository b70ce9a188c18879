"""The errors that irplab raises on purpose, and the wording that they share."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from difflib import get_close_matches

from irplab.core.diagnostics import Diagnostic, Finding, Wording, as_diagnostics, merged
from irplab.core.text import listing

MOST_FAULTS = 200


class IrplabError(Exception):
    """Base of every error that irplab raises on purpose."""


class InputError(IrplabError, ValueError):
    """A file, parameter or plan is wrong or ambiguous. The message gives the place, cause and remedy.

    Parameters
    ----------
    *faults
        Each is a `Diagnostic` or a sentence. `diagnostics` has them all as data.
    """

    def __init__(self, *faults: Finding) -> None:
        sentences = (each if isinstance(each, Diagnostic) else str(each) for each in faults)
        self.diagnostics = tuple(merged(as_diagnostics(sentences, "bad-input", "error")))
        super().__init__(self.worded())

    def worded(self, wording: Wording = "python") -> str:
        """Return a line for each fault. `wording` is "python", "terminal" or "page"."""
        return "\n".join(shortened([each.worded(wording) for each in self.diagnostics], MOST_FAULTS))


class TooLargeError(InputError):
    """A problem is past a method's size limit. The message names a method that can cope."""


class SolverError(IrplabError):
    """A MIP solver failed, or returned a point that breaks the model."""


def raise_faults(faults: Sequence[Finding]) -> None:
    """Report all faults at once, so that one round of edits can fix a file."""
    if faults:
        raise InputError(*faults)


@contextmanager
def in_file(source: str) -> Iterator[None]:
    """Start each fault that is raised inside with the file that it stands in."""
    try:
        yield
    except InputError as error:
        raise InputError(*(replace(each, text=f"{source}: {each.text}") for each in error.diagnostics)) from None


def shortened(messages: Sequence[str], most: int = 20) -> list[str]:
    """Return the first few messages, and how many more there are."""
    more = [f"... and {len(messages) - most:,} more."] if len(messages) > most else []
    return [*messages[:most], *more]


def unknown(kind: str, name: object, known: Iterable[str]) -> str:
    """Return the message for a name that does not exist, with the likeliest right one."""
    names = list(known)
    by_lower = {candidate.lower(): candidate for candidate in names}
    close = get_close_matches(str(name).lower(), by_lower, n=1)
    if close:
        return f"Unknown {kind} {name!r}. Did you mean {by_lower[close[0]]!r}?"
    return f"Unknown {kind} {name!r}. " + (f"Choose from {listing(names, 30)}." if names else "There are none.")
