"""The errors that irplab raises on purpose, and the wording that they share."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches

MOST_FAULTS = 200


class IrplabError(Exception):
    """Base of every error that irplab raises on purpose."""


class InputError(IrplabError, ValueError):
    """A file, parameter or plan is wrong or ambiguous. The message gives the place, cause and remedy."""


class TooLargeError(InputError):
    """A problem is past a method's size limit. The message names a method that can cope."""


class SolverError(IrplabError):
    """A MIP solver failed, or returned a point that breaks the model."""


def raise_faults(faults: Sequence[str]) -> None:
    """Report all faults at once, so that one round of edits can fix a file."""
    if faults:
        raise InputError("\n".join(shortened(faults, MOST_FAULTS)))


@contextmanager
def in_file(source: str) -> Iterator[None]:
    """Start each fault that is raised inside with the file that it stands in."""
    try:
        yield
    except InputError as error:
        raise InputError("\n".join(f"{source}: {fault}" for fault in str(error).splitlines())) from None


def shortened(messages: Sequence[str], most: int = 20) -> list[str]:
    """The first few, and how many more there are."""
    return [*messages[:most], *[f"... and {len(messages) - most:,} more."] * (len(messages) > most)]


def unknown(kind: str, name: object, known: Iterable[str]) -> str:
    """The message for a name that does not exist, with the likeliest right one."""
    names = list(known)
    by_lower = {candidate.lower(): candidate for candidate in names}
    close = get_close_matches(str(name).lower(), by_lower, n=1)
    if close:
        return f"Unknown {kind} {name!r}. Did you mean {by_lower[close[0]]!r}?"
    return f"Unknown {kind} {name!r}. " + (f"Choose from {listing(names, 30)}." if names else "There are none.")


def listing(items: Iterable[object], most: int = 10) -> str:
    """Items separated by commas, cut short where there are many."""
    words = [str(item) for item in items]
    return ", ".join(words[:most]) + (f" and {len(words) - most:,} more" if len(words) > most else "")
