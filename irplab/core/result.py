"""The outcome of `solve` or `evaluate`."""

from __future__ import annotations

import math
import textwrap
from copy import deepcopy
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeVar

from irplab.core.diagnostics import Diagnostic
from irplab.core.errors import InputError, unknown
from irplab.core.inputs import Document, StrPath, shown
from irplab.core.problem import FORMAT, PlanType, Problem
from irplab.core.text import html_table, html_text, text_table

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

Status = Literal["optimal", "feasible", "infeasible", "no_plan"]
_BY_SITE = ["site", "label", "address", "product", "demand", "lost", "fill_rate", "visits", "delivered", "cost"]
Kind = TypeVar("Kind", bound=Problem)


@dataclass(frozen=True, repr=False, kw_only=True)
class Result(Generic[PlanType]):
    """A plan with its cost, as the referee found it. `solve` and `evaluate` make one.

    Parameters
    ----------
    problem
        What was solved.
    method
        The method's name. None for a plan that was given to `evaluate`.
    status
        "optimal" if that is proven for the whole problem, else "feasible", "infeasible" or "no_plan".
    plan
        A dict that names sites by their names and counts periods from 1, or a policy. None if there is no plan.
    costs
        The parts that add up to `cost`.
    bound
        A proven lower bound on the cost of every plan, if the method gives one.
    half_width
        Of the cost's 95% interval, where it is simulated.
    seconds, seed
        Of the search.
    warnings
        What is doubtful. For the status "infeasible", the reasons come first.
    details
        What is particular to the model and the method.
    diagnostics
        The `warnings` as data, in the same order.
    """

    problem: Problem[PlanType]
    method: str | None
    status: Status
    plan: PlanType = None  # type: ignore[assignment]
    costs: dict[str, float] = field(default_factory=dict)
    bound: float | None = None
    half_width: float | None = None
    seconds: float = 0.0
    seed: int = 0
    warnings: list[str] = field(default_factory=list)
    details: Document = field(default_factory=dict)
    diagnostics: tuple[Diagnostic, ...] = ()

    @property
    def cost(self) -> float | None:
        return math.fsum(self.costs.values()) if self.costs else None

    @property
    def model(self) -> str:
        return self.problem.model.name

    def to_frame(self) -> pd.DataFrame:
        """Return the plan as a table for a dispatcher. `evaluate` reads it back."""
        return self.problem.model.to_frame(self._with_plan())

    def by_site(self) -> pd.DataFrame:
        """Return what each customer got and cost, with a row for each of its tanks.

        The columns are `site`, `product` where there are several, `demand`, `lost`, `fill_rate`, `visits`,
        `delivered` and `cost`. A route's cost is shared among its stops in proportion to the distance of a direct
        trip to each. The costs add up to the result's, apart from the depots' own.

        Examples
        --------
        >>> result = irplab.solve(irplab.load("swap", "swap-6"), "greedy")
        >>> list(result.by_site().columns)
        ['site', 'demand', 'lost', 'fill_rate', 'visits', 'delivered', 'cost']
        """
        import pandas as pd

        if not self._with_plan().has_sites:
            raise InputError(
                f"This result has no costs by site. Either the {self.model} model gives none for such a plan, or an "
                "earlier release saved it: then evaluate its plan again."
            )
        sites = self.problem.sites
        rows = [row | sites.described(sites.index[row["site"]]) for row in self.details["sites"] if "cost" in row]
        return pd.DataFrame(rows).filter(_BY_SITE)

    @property
    def has_sites(self) -> bool:
        """Whether there are figures for `by_site`."""
        rows = self.details.get("sites")
        return (
            self.cost is not None
            and isinstance(rows, list)
            and any(isinstance(r, dict) and r.keys() >= {"site", "cost"} for r in rows)
        )

    def plot(self, kind: str | None = None) -> Figure:
        """Return a figure of the plan. `irplab list MODEL` names the kinds."""
        model = self._with_plan().problem.model
        if kind not in (None, *model.plots):
            raise InputError(unknown("plot", kind, model.plots))
        return model.services.plot(self, kind or model.plots[0])

    def map(self, tiles: str | bool | None = None) -> Any:
        """Return the routes on a map that can be zoomed, for a notebook. A click on a site shows its stock over time.

        Parameters
        ----------
        tiles
            The background, where sites have `lat` and `lon`. True is OpenStreetMap, and an address with {z}, {x} and
            {y} is another provider. Fetching it shows the area to them, so by default your own data gets none.
        """
        return self._with_plan().problem.model.services.live_map(self, tiles)

    def on_roads(self, *, progress: bool | None = None, **roads: object) -> Result[PlanType]:
        """Return the same result, whose maps, figures and GeoJSON draw the routes along the roads.

        Parameters
        ----------
        progress
            Whether to show a bar. By default, only in a terminal or a notebook.
        **roads
            `osm` or `server`, and any of `vehicle`, `weight`, `height`, `hazmat` and `timeout`, as for `irplab.roads`.
        """
        return self._with_plan().problem.model.services.on_roads(self, roads, progress)

    def save(self, path: StrPath) -> None:
        """Write the result as JSON, which `irplab.load_result` reads back."""
        self.problem.model.services.save(path, self.to_dict())

    def export(self, folder: StrPath) -> list[Path]:
        """Write the JSON, the plan as CSV and xlsx, the figures and an HTML report. Returns their paths.

        Where sites have `lat` and `lon`, the routes are also written as GeoJSON.
        """
        return self.problem.model.services.export(self, folder)

    def to_dict(self) -> Document:
        keys = ["model", "method", "status", "cost", "costs", "bound", "half_width", "seconds", "seed", "warnings"]
        values = {key: deepcopy(getattr(self, key)) for key in keys}
        plan = None if self.plan is None else self.problem.model.plan_to_json(self)
        rest = {"plan": plan, "details": deepcopy(self.details), "problem": self.problem.to_dict()}
        return {"format": FORMAT, **values, "diagnostics": [each.to_dict() for each in self.diagnostics], **rest}

    def problem_as(self, kind: type[Kind]) -> Kind:
        """Return the problem for a model's own tables and figures, if it is of that model and has a plan."""
        if not isinstance(problem := self._with_plan().problem, kind):
            raise InputError(f"This needs the result of a {kind.__name__}, not one of the {self.model} model.")
        return problem

    def _with_plan(self) -> Result:
        if self.cost is None:
            raise InputError("\n".join(["This result has no complete plan to show.", *self.warnings]))
        return self

    def _headline(self) -> list[str]:
        lines = [f"{self.model}, {self.method or 'given plan'}: {self.status} ({self.seconds:.1f} s)"]
        if self.cost is not None:
            spread = "" if self.half_width is None else f" ± {self.half_width:.2f}"
            parts = ", ".join(f"{name} {value:.2f}" for name, value in self.costs.items())
            lines.append(f"Cost {self.cost:.2f}{spread} {self.problem.model.cost_unit_of_result(self)}: {parts}")
        if replay := self.details.get("replay"):
            days, cost, fill_rate = replay["periods"], replay["cost"], replay["fill_rate"]
            lines.append(
                f"Replay of {days} days from {self.problem.replay_start}: cost {cost:.2f}, or {cost / days:.2f} a day; "
                f"{fill_rate:.2%} of the demand is met"
            )
            if replay.get("cost_with_stock", cost) != cost:
                lines.append(f"With the change in stock valued, it costs {replay['cost_with_stock']:.2f}")
        if self.bound is not None:
            lines.append(f"No plan costs less than {self.bound:.2f}")
        return lines

    def _footnotes(self) -> list[str]:
        defaults = ", ".join(f"{name}={shown(value)}" for name, value in self.problem.defaults.items())
        return [*self.problem.reading, *([f"Defaults used: {defaults}"] if defaults else [])]

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {} if self.cost is None else self.problem.model.overview(self)

    def summary(self, *, warnings: bool = True) -> str:
        """Return the cost and the plan as text."""
        blocks = ["\n".join(self._headline())]
        blocks += [f"{title}\n{text_table(table)}" for title, table in self._tables().items()]
        notes = self._footnotes() + [f"Warning: {warning}" for warning in self.warnings if warnings]
        if notes:
            blocks.append("\n".join(textwrap.fill(note, 110, subsequent_indent="  ") for note in notes))
        return "\n\n".join(blocks)

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        return "\n".join(self._headline() + [f"Warning: {warning}" for warning in self.warnings])

    def _repr_html_(self) -> str:
        first, *rest = map(html_text, self._headline())
        parts = ["<p>" + "<br>".join([f"<b>{first}</b>", *rest]) + "</p>"]
        parts += [f"<p><b>Warning:</b> {html_text(warning)}</p>" for warning in self.warnings]
        parts += [f"<p><b>{html_text(title)}</b></p>{html_table(t)}" for title, t in self._tables().items()]
        parts += [f"<p><small>{html_text(note)}</small></p>" for note in self._footnotes()]
        return "<div>" + "\n".join(parts) + "</div>"
