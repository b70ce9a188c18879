"""A figure of a study's table. Runs that differ only in their seed are averaged."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from irplab.core.errors import InputError
from irplab.core.inputs import shown
from irplab.report.figures import BLACK, colour, literal, new_figure

STOCK = "stock valued"


def study_figure(table: pd.DataFrame) -> Figure:
    """Draw lines over the first swept number. Without one, a bar for each run, in the parts of its cost."""
    if not isinstance(table, pd.DataFrame) or not {"method", "cost", "bound", "half_width"} <= set(table.columns):
        raise InputError("Give the table that compare or sweep returned, with all its columns.")
    if (table := table.dropna(subset="cost")).empty:
        raise InputError("No run of this study has a plan, so there is nothing to plot.")
    columns = list(table.columns)
    if "cost_with_stock" in table and table["cost_with_stock"].notna().all():  # as the differences go by it
        table = table.assign(cost=table["cost_with_stock"], **{STOCK: table["cost_with_stock"] - table["cost"]})
        columns.insert(columns.index("bound"), STOCK)
    labels, parts = columns[: columns.index("method") + 1], columns[columns.index("cost") + 1 : columns.index("bound")]
    varied = [name for name in labels if table[name].map(shown).nunique() > 1]
    across = next((name for name in varied if table[name].dtype.kind in "if"), None)
    others = [name for name in varied if name != across] or ["method"]
    names = [", ".join(map(_label, others, row)) for row in table[others].itertuples(index=False)]
    figure = _bars(table, names, parts) if across is None else _lines(table, names, across)
    seeds = table["seed"].nunique() if "seed" in table else 1
    about = (
        f"Means over {seeds} seeds, with a dot for each"
        if seeds > 1
        else "One seed: a random search may give other costs with another"
    )
    figure.axes[0].set_title(about, fontsize=9, loc="left", color="#555")
    if STOCK in parts:
        figure.axes[0].set(**{"xlabel" if across is None else "ylabel": "cost, with the change in stock valued"})
    return figure


def _label(name: str, value: object) -> str:
    return literal(str(value) if name in ("method", "problem") else f"{name}={shown(value)}", 40)


def _lines(table: pd.DataFrame, names: list[str], across: str) -> Figure:
    figure, axes = new_figure(size=(8, 4))
    for number, (name, runs) in enumerate(table.groupby(np.array(names), sort=False)):
        means, style = runs.groupby(across)[["cost", "half_width"]].mean(), {"color": colour(number)}
        marker = "os^Dv"[number % 5]
        axes.errorbar(means.index, means["cost"], means["half_width"].fillna(0), marker=marker, label=name, **style)
        axes.plot(runs[across], runs["cost"], ".", alpha=0.4, **style)
    axes.set(xlabel=across, ylabel="cost")
    axes.xaxis.set_major_locator(MaxNLocator(7, integer=table[across].dtype.kind == "i", min_n_ticks=1))
    figure.legend(frameon=False, loc="outside right upper")
    return figure


def _bars(table: pd.DataFrame, names: list[str], parts: list[str]) -> Figure:
    means = table.groupby(np.array(names), sort=False)[["cost", "half_width", *parts]].mean().fillna(0)
    figure, axes = new_figure(size=(9, min(40, 1.4 + 0.35 * len(means))))
    right, left = np.zeros((2, len(means)))
    for number, part in enumerate(parts):  # income from sales is a negative cost, and goes to the left
        axes.barh(
            means.index, means[part], left=np.where(means[part] < 0, left, right), color=colour(number), label=part
        )
        right, left = right + means[part].clip(0).to_numpy(), left + means[part].clip(None, 0).to_numpy()
    axes.errorbar(means["cost"], means.index, xerr=means["half_width"], fmt="D", color=BLACK, label="total")
    axes.plot(table["cost"], names, ".", color=BLACK, alpha=0.5)
    axes.use_sticky_edges = False
    axes.set(xlabel="cost", ylim=(len(means) - 0.5, -0.5))
    figure.legend(frameon=False, loc="outside upper right", ncols=len(parts) + 1)
    return figure
