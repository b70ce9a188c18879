"""The course of an ALNS, and what each operator achieved."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from irplab.core.errors import InputError
from irplab.core.inputs import Document
from irplab.core.result import Result
from irplab.report.figures import BLUE, GREY, ORANGE, new_figure


def search(result: Result) -> Figure:
    if not result.details.get("operators"):
        raise InputError("Only a result of an ALNS method has a search to plot.")
    return search_figure(result.details["trace"], result.details["operators"])


def search_figure(trace: list[Document], operators: list[Document]) -> Figure:
    figure, (left, right) = new_figure(1, 2, size=(10, max(3.8, 0.8 + 0.22 * len(operators))), width_ratios=[3, 2])
    iteration, current, best = (
        np.array([row[key] for row in trace], float) for key in ("iteration", "current", "best")
    )
    left.plot(iteration, current, color=GREY, linewidth=0.8, label="current, with any penalty")
    left.step(iteration, best, where="post", color=BLUE, linewidth=2, label="best feasible")
    left.set(xlabel="iteration", ylabel="cost")
    left.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    left.legend(frameon=False)

    tried = [sum(row[key] for key in ("best", "better", "accepted", "rejected")) for row in operators]
    success = [100 * (row["best"] + row["better"]) / count for row, count in zip(operators, tried, strict=True)]
    colours = [BLUE if row["kind"] == "destroy" else ORANGE for row in operators]
    bars = right.barh([f"{row['kind']}: {row['operator']}" for row in operators], success, color=colours)
    right.bar_label(bars, [f"of {count:,}" for count in tried], padding=3, fontsize=8)
    right.set_xlabel("tries that lowered the cost (%)")
    right.margins(x=0.3)
    right.invert_yaxis()
    return figure
