"""What screening has decided, as findings, each with the setting that overrules it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from irplab.core.diagnostics import Diagnostic, Remedy
from irplab.core.history import History, Keeping
from irplab.core.problem import Problem
from irplab.core.sites import Sites
from irplab.core.text import amount
from irplab.io.history.screening import Cause, Stretch, find_stretches, screened
from irplab.io.reading import Reading

MOST_TOLD = 5  # stretches in one finding
LONG_AGO = 28  # days. An outage that was over by then is only noted, so that no morning is warned of it for a year
CONFIRM = "To confirm this reading"


def screen(history: History, sites: Sites, reading: Reading) -> History:
    """Return the `history` with only demand in it, and tell what was decided, in place of any earlier findings."""
    stretches = _of_sites(history, sites)
    for told in (reading.notes, reading.warnings):
        told[:] = [each for each in told if isinstance(each, str) or each.code not in list(Cause)]
    reading.tell(*_findings(history, [each for each in stretches if not _was_closed(history, each, sites)]))
    return screened(history, stretches)


def known_days(history: History, keeping: Keeping | None) -> History:
    """Return the days of a `history` that are known on the first morning, as a model's `keeping` says."""
    return history.before(min((keeping and keeping.known_until) or history.end, history.end))


def stretches_of(problem: Problem) -> tuple[History | None, list[Stretch]]:
    """Return the history that a `problem` knows on its first morning, if it keeps one, and its stretches."""
    if problem.history is None:
        return None, []
    history = known_days(problem.history, problem.model.keeping(problem.parameters, problem.records))
    return history, _of_sites(history, problem.sites)


def _of_sites(history: History, sites: Sites) -> list[Stretch]:
    found = find_stretches(history, sites.names[: sites.depots])
    return [each for each in found if history.series[each.row][0] in sites.index]


def _was_closed(history: History, stretch: Stretch, sites: Sites) -> bool:
    """Return whether the user has said already that the site was closed then."""
    closed = sites.closed_dates.get(history.series[stretch.row][0], ())
    days = sum(stretch.start <= (day - history.first).days < stretch.stop for day in closed)
    return stretch.cause is not Cause.OUTLIER and 2 * days > stretch.stop - stretch.start


def _findings(history: History, stretches: Sequence[Stretch]) -> Iterator[Diagnostic]:
    for cause in Cause:
        if not (own := [each for each in stretches if each.cause is cause]):
            continue
        sites = tuple(dict.fromkeys(history.series[each.row][0] for each in own))
        latest = sorted(own, key=lambda each: -each.stop)[:MOST_TOLD]
        more = f"; and {len(own) - MOST_TOLD:,} more" if len(own) > MOST_TOLD else ""
        found = f"{history.source}: {'; '.join(_in_words(history, each) for each in latest)}{more}."
        rows = {each.row for each in own}
        active = {site for row, (site, _) in enumerate(history.series) if row not in rows}  # by another product
        taken, remedies = _decision(history, cause, own[0].mark(history), [s for s in sites if s not in active])
        is_settled = cause.setting in history.settings or cause is Cause.EMPTY
        finding = Diagnostic.warning(
            cause.value, f"{found} {taken}", source=history.source, table="history", sites=sites
        )
        is_past = cause in (Cause.OUTAGE, Cause.PAUSE) and latest[0].stop < history.use.shape[1] - LONG_AGO
        finding = replace(finding, remedies=() if is_settled else tuple(remedies))
        yield replace(finding, severity="note") if is_settled or is_past else finding


def _in_words(history: History, stretch: Stretch) -> str:
    row, start, stop, cause = stretch
    name = repr(history.name(row))
    first, last = _date(history, start), _date(history, stop - 1)
    if cause is Cause.SILENT:
        return f"{name} has no row after {_date(history, start - 1)}, which is {stop - start} days without one"
    if cause is Cause.STOPPED:
        what = "shows the same level" if history.kind == "levels" else "has used next to nothing"
        return f"{name} {what} since {first}"
    if cause is Cause.PAUSE:
        return f"{name} got nothing for {stop - start} days from {first}, and then no more than usual"
    if cause is Cause.OUTLIER:
        use = history.use[row]
        without = np.nanmean(np.delete(use, np.s_[start:stop]))
        effect = f"which lifts its mean from {amount(without)} to {amount(np.nanmean(use))}"
        return f"{name} has {amount(use[start])} a day on {last}, {effect}"
    days = f"on {first}" if first == last else f"from {first} to {last}"
    if cause is Cause.LATE_START:
        return f"{name} uses nothing until {_date(history, stop)}"
    return f"{name} ran empty {days}" if cause is Cause.EMPTY else f"{name} uses next to nothing {days}"


def _decision(history: History, cause: Cause, mark: str, sites: Sequence[str]) -> tuple[str, list[Remedy]]:
    """Return what the stretches are taken as, and the settings that overrule or confirm it. `sites` may have left."""
    keep, skip = {cause.setting: "keep"}, {cause.setting: "skip"}
    has_left = Remedy("If it has left", {"skip": ",".join(sites)})
    has_left = has_left if sites else Remedy("If the product has a new name", {"cells.OLD": None})
    if cause is Cause.EMPTY:
        return "More may have been wanted, so those figures count as lower bounds.", []
    if cause is Cause.SILENT:
        return "It is taken to use as much as before.", [has_left, Remedy(CONFIRM, skip)]
    if mark == "demand":
        return "Such days are kept.", [Remedy("To leave such days out", skip), Remedy("If they are right", keep)]
    remedies = [Remedy("If demand really was so low", keep), Remedy(CONFIRM, skip)]
    if cause is Cause.STOPPED:
        why = "a gauge that is stuck" if history.kind == "levels" else "an outage, or as a site with nothing to sell"
        return f"That is taken as {why}, so the earlier demand counts.", [has_left, *remedies]
    return "Such days are left out.", remedies


def _date(history: History, day: int) -> date:
    return history.first + timedelta(day)
