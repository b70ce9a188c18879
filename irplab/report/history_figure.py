"""A history, with what screening has made of each stretch."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from irplab.core.errors import InputError, unknown
from irplab.core.problem import Problem
from irplab.io.history.screening import Cause, screened
from irplab.io.history.screening_findings import stretches_of
from irplab.report.figures import BLUE, GREY, ORANGE, RED, literal, new_panels


def history_figure(problem: Problem, sites: Sequence[str] | None = None, most: int = 6) -> Figure:
    """Draw the history that is known on the first morning, and which of it counts as demand.

    Parameters
    ----------
    problem
        One that keeps its history, as those of the daily model do.
    sites
        Their names. By default all, and first those with the most days in doubt.
    most
        How many are drawn.
    """
    history, stretches = stretches_of(problem)
    if history is None:
        raise InputError("There is no history to draw. The model daily keeps one, and so does a replay.")
    for name in (name for name in sites or () if name not in problem.sites.index):
        raise InputError(unknown("site", name, problem.sites.names))
    in_doubt = np.zeros(len(history.series))
    for each in stretches:
        in_doubt[each.row] += each.stop - each.start
    wanted = sites or problem.sites.index
    rows = [row for row in np.argsort(-in_doubt, kind="stable").tolist() if history.series[row][0] in wanted]
    count, rows = len(rows), rows[:most]
    figure, panels = new_panels(len(rows), 2, (5, 2.1) if len(rows) > 1 else (8, 3), "series", most=most)
    dates, demand = pd.date_range(history.first, periods=history.use.shape[1] + 1), screened(history, stretches).use
    legend: dict[str, Artist] = {}
    for row, axes in zip(rows, panels, strict=False):
        (legend["recorded, but not counted"],) = axes.plot(dates[:-1], history.use[row], ".-", color=GREY, lw=0.8, ms=2)
        (legend["demand"],) = axes.plot(dates[:-1], demand[row], ".-", color=BLUE, lw=0.8, ms=2)
        for each in (each for each in stretches if each.row == row):
            label, shade = ("lower bound", ORANGE) if each.cause is Cause.EMPTY else ("unknown", RED)
            if each.mark(history) == "demand":
                label, shade = "odd, but counted", GREY
            ends = dates[[each.start, each.stop]] - pd.Timedelta(hours=12)
            legend[label] = axes.axvspan(*ends, color=shade, alpha=0.25, linewidth=0.5)
        axes.set_title(literal(history.name(row)), loc="left", fontsize=10)
        axes.set_ylim(bottom=0)
        axes.xaxis.set_major_locator(locator := AutoDateLocator(minticks=2, maxticks=7))
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))
    if count > len(rows) > 1:
        figure.suptitle(f"{len(rows)} of {count:,} series; those with the most days in doubt come first", fontsize=10)
    figure.supylabel("use per day", fontsize=10)
    figure.legend(legend.values(), legend.keys(), loc="outside lower center", ncols=5, frameon=False)
    return figure
