"""The small plot of a published table: each figure as published, against ours."""

import textwrap
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from irplab.core.inputs import Document
from irplab.report.figures import BLACK, GREY, colour, new_panels
from irplab.study.claims.rule import Comparison
from irplab.study.claims.tables import Table

_MARKERS = "os^Dv<>P"


class _Point(NamedTuple):
    series: str
    figure: Comparison


def table_figure(table: Table) -> Figure | None:
    """Return a panel for each kind of figure, or None if the table has no two figures of a kind."""
    if not (panels := _panels(table)):
        return None
    figure, all_axes = new_panels(len(panels), 2 if len(panels) == 4 else 3, (3.1, 2.7), "panels")
    series = list(dict.fromkeys(point.series for points in panels.values() for point in points))
    for axes, (title, points) in zip(all_axes, panels.items(), strict=True):
        _draw(axes, points, series)
        axes.set_title(textwrap.fill(title, 38), fontsize=9)
    handles = {label: mark for axes in all_axes for mark, label in zip(*axes.get_legend_handles_labels(), strict=True)}
    if handles:
        columns = 8 if len(panels) > 1 else 2 if max(map(len, handles)) < 22 else 1
        figure.legend(handles.values(), handles, loc="outside lower center", ncols=columns, fontsize=8, frameon=False)
    return figure


def _panels(table: Table) -> dict[str, list[_Point]]:
    """Rows that say one thing about several settings share a panel. So do all that have only a figure or two."""
    kinds, panels = defaultdict(list), defaultdict(list)
    for claim in (row.claim for row in table.rows):
        for number, figure in enumerate(claim.compared):
            if figure.published is not None:
                name = claim.figures[number] if claim.figures else ""
                kinds[claim.claim.partition(": ")[2]].append(_Point(name, figure))
    for what, points in kinds.items():
        if len(points) > 2 or len(kinds) == 1:
            panels[what] = points
        else:
            named = [
                point._replace(series=f"{what.removesuffix(' (%)')}: {point.series}".strip(": ")) for point in points
            ]
            panels["in percent" if what.endswith("(%)") else "costs"] += named
    return {title: points for title, points in panels.items() if len(points) > (1 if title in kinds else 2)}


def _draw(axes: Axes, points: list[_Point], series: list[str]) -> None:
    for number, name in enumerate(series):
        if own := [point.figure for point in points if point.series == name]:
            published, means = np.array([(each.published, each.ours.mean) for each in own]).T
            errors = np.nan_to_num([each.ours.half_width for each in own], posinf=0)
            style: Document = {
                "color": colour(number) if name or len(series) == 1 else BLACK,
                "marker": _MARKERS[number % len(_MARKERS)],
                "markersize": 3.5,
            }
            axes.errorbar(published, means, errors, linestyle="", elinewidth=0.6, label=name or None, **style)
    published, near = np.array(sorted((point.figure.published, point.figure.near) for point in points)).T
    axes.plot(published, published, color=GREY, linewidth=0.8, zorder=0)
    axes.fill_between(published, published - near, published + near, color=GREY, alpha=0.25, linewidth=0, zorder=0)
    axes.set_xlabel("published", fontsize=8)
    axes.set_ylabel("ours", fontsize=8)
    axes.tick_params(labelsize=8)
    axes.locator_params(nbins=5)
