"""What every model gets from the layers above the contract: reading, saving and drawing."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from irplab.core.diagnostics import Finding
from irplab.core.inputs import Document, StrPath
from irplab.core.model import Services
from irplab.core.problem import Problem
from irplab.core.result import Result
from irplab.io.doubts import far_sites, ignored_depot_cells
from irplab.io.files import write_json
from irplab.io.unset import unused_numbers
from irplab.models.loading import replace
from irplab.report import review

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _doubts(problem: Problem) -> list[Finding]:
    return far_sites(problem) + ignored_depot_cells(problem) + unused_numbers(problem)


# These import pandas, matplotlib and widgets, which `import irplab` must not.


def _export(result: Result, folder: StrPath) -> list[Path]:
    from irplab.report.export import write_all

    return write_all(result, folder)


def _plot(result: Result, kind: str) -> Figure:
    from irplab.report.fonts import key_to_numbers

    if key := key_to_numbers(result.problem.sites.labels):
        warnings.warn(key, stacklevel=1)  # from one place, so that it is shown once
    return result.problem.model.draw(result, kind)


def _draw_map(result: Result) -> Figure:
    from irplab.report.figures import plain_map

    return plain_map(result)


def _live_map(result: Result, tiles: str | bool | None) -> object:
    from irplab.report.live_map.route_map import RouteMap
    from irplab.report.live_map.tiles import Tiles

    return RouteMap(Tiles(tiles)).show(result)


def _on_roads(result: Result, options: Document, progress: bool | None) -> Result:
    from irplab.models.road_distances import on_roads  # which needs all models, as they need this module

    return on_roads(result, options, progress)


SERVICES = Services(
    replace, _doubts, review.as_text, review.as_html, write_json, _export, _plot, _draw_map, _live_map, _on_roads
)
