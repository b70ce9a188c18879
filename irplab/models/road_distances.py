"""Real roads for any model: a table of distances and times for its sites, and a plan's routes as they are driven."""

from __future__ import annotations

import warnings
from dataclasses import replace
from itertools import pairwise
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, cast

import numpy as np

from irplab.core.errors import InputError, raise_faults, unknown
from irplab.core.inputs import Document, Parameter, StrPath
from irplab.core.problem import Problem
from irplab.core.result import Result
from irplab.core.run import progress_bar, say
from irplab.core.sites import Sites
from irplab.core.text import listing
from irplab.io.datasets import datasets
from irplab.io.files import check_folder
from irplab.io.options import READING_OPTIONS, not_about_reading
from irplab.io.reading import Reading
from irplab.io.sources import open_source
from irplab.io.tables.documents import read_toml
from irplab.io.tables.opening import is_file, open_file
from irplab.io.tables.table import MOST_CELLS
from irplab.models import get_model, model_names
from irplab.models.building import only_sites
from irplab.routing.roads.choice import choose_router
from irplab.routing.roads.pairs import Pairs
from irplab.routing.roads.router import Refusal
from irplab.routing.roads.table import TITLES, rows_of, take_known, write_pairs

if TYPE_CHECKING:
    import pandas as pd

MAX_OFFSET = Parameter("max_offset", 1000.0, "how far a site may lie from its road", unit="metres", above_low=True)
MOST_SITES = int((MOST_CELLS / len(TITLES)) ** 0.5)  # whose table can be read back


def roads(
    source: object,
    out: StrPath | None = None,
    *,
    osm: StrPath | None = None,
    server: str | None = None,
    vehicle: str = "truck",
    weight: float | None = None,
    height: float | None = None,
    hazmat: bool = False,
    timeout: float = 60,
    max_offset: float = 1000,
    progress: bool | None = None,
    params: StrPath | None = None,
    **settings: object,
) -> pd.DataFrame:
    """Return the distance and the time by road for each pair of sites, as the table `distances` of `irplab.load`.

    Its columns are `from`, `to`, `km`, `minutes` and `note`. The figures are © OpenStreetMap contributors.

    Parameters
    ----------
    source
        Sites with `lat` and `lon`: a problem, or anything that `irplab.load` takes.
    out
        A CSV file to write. If an earlier call wrote it, only the pairs of new or moved sites are asked for.
    osm
        An OpenStreetMap file (.osm.pbf). It is routed without a network, and needs the extra `roads`.
    server
        In place of that, the address of your own OSRM or Valhalla server. The positions are sent there.
    vehicle
        "truck" or "car". OSRM takes no vehicle: it routes the one that its map was prepared for.
    weight, height, hazmat
        A truck's tonnes and metres, by default 21.77 and 4.11, and whether it carries dangerous goods.
    timeout
        The seconds to wait for each answer of a server. A question is tried four times.
    max_offset
        The most metres that a site may lie from its road.
    progress
        Whether to tell how it is going. By default, a bar appears in a terminal or a notebook.
    params, **settings
        What the file means, as for `irplab.load`: `columns`, `sheet`, `depot`, `skip`.

    Raises
    ------
    InputError
        If a site is far from any road, or a pair has no way. `out` then has all other pairs, and those blank.

    Examples
    --------
    >>> table = irplab.roads("sites.csv", "roads.csv", osm="region.osm.pbf", weight=26)  # doctest: +SKIP
    >>> problem = irplab.load("daily", "sites.csv", distances=table)  # doctest: +SKIP
    """
    import pandas as pd

    sites, most_off = _placed_sites(source, params, settings), MAX_OFFSET.check(max_offset)
    if out is not None:
        if Path(out).suffix.lower() != ".csv":
            raise InputError(f"{out}: the table is written as CSV, so its name must end in .csv.")
        check_folder(Path(out).parent)
    limits = {"vehicle": vehicle, "weight": weight, "height": height, "hazmat": hazmat, "timeout": timeout}
    pairs = Pairs(sites, choose_router({"osm": osm, "server": server, **limits}, progress), most_off)
    if out is not None:
        take_known(out, pairs)
    _fill(pairs, out, progress)
    findings = list(pairs.findings())
    for doubt in (each for each in findings if each.severity == "warning"):
        warnings.warn(doubt.worded("python"), stacklevel=2)
    if errors := [each for each in findings if each.severity == "error"]:
        kept = [f"{out} has all other pairs. These are blank: mend the cause and run again, or type them in."]
        raise InputError(*errors, *(kept if out is not None else []))
    return pd.DataFrame(rows_of(pairs), columns=TITLES)


def _fill(pairs: Pairs, out: StrPath | None, progress: bool | None) -> None:
    """Whatever was answered is written, also after Ctrl-C or a failure. The next call goes on from there."""
    wanted, count = pairs.unknown.sum(), len(pairs.sites)
    say(f"Asking for {wanted:,} of {count * (count - 1):,} pairs, by {pairs.router.name}.", progress)
    try:
        pairs.fill(progress)
    except (InputError, KeyboardInterrupt):
        if out is not None and pairs.unknown.sum() < wanted:
            write_pairs(out, pairs)
            say(f"{out} has the answers so far. Run again for the rest.", progress)
        raise
    if out is not None:
        write_pairs(out, pairs)


def _placed_sites(source: object, params: StrPath | None, settings: Document) -> Sites:
    sites = source.sites if isinstance(source, Problem) else _read_sites(source, params, settings)
    if "lat" not in sites.columns:
        raise InputError(f"{sites.source} has no lat and lon for every site, so they cannot be found on a road map.")
    if len(sites) > MOST_SITES:
        raise InputError(f"{sites.source} has {len(sites):,} sites, but a table of pairs takes {MOST_SITES:,}.")
    return sites


def _read_sites(source: object, params: StrPath | None, settings: Document) -> Sites:
    """Only names and positions are read. A model's parameters and tables may come along, and have no effect."""
    models = list(map(get_model, model_names()))
    tables = list(dict.fromkeys(name for model in models for name in model.tables))
    known = {*tables, *(p.name for model in models for p in (*model.parameters, *READING_OPTIONS))}
    raise_faults([unknown("setting", name, sorted(known)) for name in not_about_reading(settings) if name not in known])
    reading = Reading().with_settings(settings).with_settings({} if params is None else read_toml(params))
    inputs = open_source(source, _model_of(source, reading), tables, reading, lambda *_: None)
    sites = only_sites(get_model("daily"), inputs, reading := reading.with_settings(inputs.parameters))
    for doubt in (each for each in reading.diagnostics if each.severity == "warning" and not inputs.saved):
        warnings.warn(doubt.worded("python"), stacklevel=4)
    return sites


def _model_of(source: object, reading: Reading) -> str:
    """Return that of a dataset or a saved problem. Any other source belongs to none."""
    if not isinstance(source, str | PathLike):
        return "daily"
    if not is_file(str(source)):
        return datasets()[str(source)].model if str(source) in datasets() else "daily"
    content = open_file(source, Reading(reading.options))
    return cast(str, content.get("model")) if isinstance(content, dict) else "daily"


def on_roads(result: Result, options: Document, progress: bool | None) -> Result:
    """Do the work of `Result.on_roads`."""
    problem = result.problem
    sites, router = _placed_sites(problem, None, {}), choose_router(options, progress)
    routes = problem.model.map_routes(result)
    legs = sorted({(int(start), int(end)) for route in routes for start, end in pairwise(route.path) if start != end})
    points, lines, straight = np.column_stack([sites["lat"], sites["lon"]]), {}, []
    with progress_bar("Routes along the roads", max(len(legs), 1), progress) as bar:
        for start, end in legs:
            try:
                lines[start, end] = router.line(points[start], points[end])
            except (Refusal, LookupError, TypeError):
                straight.append(f"from {sites.names[start]!r} to {sites.names[end]!r}")
            bar.update(1)
    if straight:
        warnings.warn(f"No way was found {listing(straight)}, so that is drawn as a straight line.", stacklevel=3)
    if "distances" not in problem.tables:
        warnings.warn("The routes are drawn along the roads, but were planned on straight lines.", stacklevel=3)
    return replace(result, problem=replace(problem, road_lines=lines))
