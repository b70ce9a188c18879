"""What each command does. Results go to standard output, and everything else to standard error."""

import json
import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Iterable, Iterator
from dataclasses import replace
from io import BytesIO
from pathlib import Path

from irplab.core.errors import InputError, raise_faults, unknown
from irplab.core.inputs import LARGEST, PERIOD, Document, check_values, shown
from irplab.core.model import Model
from irplab.core.problem import Problem
from irplab.core.result import Result
from irplab.core.text import text_table
from irplab.io.files import check_folder, plain, write_bytes
from irplab.io.options import FILE_OPTIONS, READING_OPTIONS
from irplab.io.reading import Reading
from irplab.models import api, get_model, model_names, problems, road_distances
from irplab.routing.roads.choice import PAGE_ROADS, ROAD_OPTIONS, choose_router


def lab(arguments: Namespace) -> int:
    from irplab.cli.ahead import compiling_in_background
    from irplab.teach.lab import copy_notebooks, open_lab

    folder = Path(arguments.folder)
    if arguments.nbgrader:
        from irplab.teach.course import write_course

        changed = write_course(folder)
    else:
        changed = copy_notebooks(folder, solutions=not arguments.no_solutions)
    for name in changed:
        tell(f"Kept your {name}, which differs from the kit's. Delete or rename it to get a fresh copy.")
    if arguments.copy_only:
        tell(f"The notebooks are in {arguments.folder}.")
        return 0
    with compiling_in_background():
        return open_lab(folder, arguments.port, browser=not arguments.no_browser)


def app(arguments: Namespace) -> int:
    from irplab.app.server import open_app
    from irplab.cli.ahead import compiling_in_background

    if options := _road_options(arguments):
        choose_router(options, None)  # so that a fault shows here, and a map is prepared before anybody waits for it
        absolute = {"osm": str(Path(options["osm"]).resolve())} if "osm" in options else {}
        os.environ[PAGE_ROADS] = json.dumps(options | absolute)
    with compiling_in_background():
        return open_app(arguments.port, not arguments.no_browser, arguments.work and Path(arguments.work).resolve())


def compile_ahead(arguments: Namespace) -> int:
    from irplab.algorithms.workers import count_jobs
    from irplab.cli.ahead import Compilers, in_course_order

    names = [get_model(name).name for name in dict.fromkeys(arguments.models or in_course_order())]
    jobs, failed = count_jobs(arguments.jobs, len(names)), False
    tell(f"Compiling {', '.join(names)}. A model takes up to a minute, and {jobs} can go at a time.")
    with Compilers(names, jobs, arguments.portable) as compilers:
        for done, (name, seconds, error) in enumerate(compilers.as_they_end(), 1):
            tell(f"[{done}/{len(names)}] {name}: " + (f"failed.\n{error}" if error else f"ready after {seconds:.0f} s"))
            failed |= bool(error)
    return 1 if failed else 0


def check(arguments: Namespace) -> int:
    problem = read_problem(arguments)
    print(
        json.dumps(problem.to_dict(), allow_nan=False) if arguments.json else problem.summary(warnings=False),
        flush=True,
    )
    for warning in (*problem.model.obstacles(problem), *problem.warnings):
        tell(f"Warning: {warning}")
    _plot_history(problem, arguments.plot)
    return 0


def forecast(arguments: Namespace) -> int:
    from irplab.io.spreadsheets import csv_bytes
    from irplab.models import forecasts
    from irplab.models.daily.doubts import stock_estimates

    _check_no_input(arguments, arguments.out, arguments.plot)
    problem = forecasts.problem_to_forecast(
        arguments.source, arguments.params, _settings(get_model("daily"), arguments)
    )
    tanks = problem.tanks
    # A stock that is estimated from the last delivery means nothing without a capacity.
    has_stocks = not tanks.stock_unknown[tanks.depots :].any() and bool((tanks.stock < LARGEST / 2).all())
    table = forecasts.forecast_of(problem, arguments.days, arguments.total, with_due=has_stocks)
    for title in {"date", "due"} & set(table.columns):
        table[title] = table[title].dt.strftime("%Y-%m-%d")
    if arguments.json:
        print(table.to_json(orient="records"), flush=True)
    elif arguments.out is None:
        print(text_table(table), flush=True)
    estimates = [each for each in stock_estimates(problem) if has_stocks]
    for finding in (*forecasts.findings_of(problem), *estimates):
        tell(("Warning: " if finding.severity == "warning" else "") + finding.worded("terminal"))
    if arguments.out is not None:
        rows = table.astype(object).where(table.notna(), None).to_numpy().tolist()
        tell(f"Wrote {write_bytes(arguments.out, csv_bytes([list(table), *rows]))}")
    _plot_history(problem, arguments.plot)
    return 0


def _plot_history(problem: Problem, path: str | None) -> None:
    if path is not None:
        from irplab.report.history_figure import history_figure

        if Path(path).suffix.lower() != ".png":
            raise InputError(f"{path}: the figure is a PNG, so its name must end in .png.")
        history_figure(problem).savefig(image := BytesIO(), format="png", dpi=120)
        tell(f"Wrote {write_bytes(path, image.getvalue())}")


def roads(arguments: Namespace) -> int:
    _check_no_input(arguments, arguments.out)
    settings = _columns_and_cells(arguments) | dict(arguments.set)
    raise_faults([f"{name} cannot be given with --set." for name in settings.keys() & {"source", "out", "progress"}])
    settings |= {} if arguments.max_offset is None else {"max_offset": arguments.max_offset}
    table = road_distances.roads(
        arguments.source, arguments.out, **{"params": arguments.params} | settings | _road_options(arguments)
    )
    if arguments.json:
        print(table.to_json(orient="records"), flush=True)
    tell(f"Wrote {arguments.out}. Next, add to irplab solve: --table distances={arguments.out}")
    return 0


def _road_options(arguments: Namespace) -> Document:
    return {option.name: value for option in ROAD_OPTIONS if (value := getattr(arguments, option.name)) is not None}


def _problem_on_roads(arguments: Namespace) -> Problem:
    """Where roads are given but no distances, these are asked for now."""
    problem, options = read_problem(arguments), _road_options(arguments)
    if options and "distances" in problem.tables:
        choose_router(options, None)  # so that a fault shows before the search
    elif options:
        return problem.replace(distances=road_distances.roads(problem, **options))
    return problem


def solve(arguments: Namespace) -> int:
    problem = _problem_on_roads(arguments)
    given = dict(arguments.option) | ({} if arguments.jobs is None else {"jobs": arguments.jobs})
    method = get_model(arguments.model).method_for(problem, arguments.method, given)
    options = check_values(method.options, given, f"{method.name} option")
    check_out(arguments, _result_files(arguments))
    settings = {"time_limit": arguments.time_limit, "seed": arguments.seed, "solver": arguments.solver}
    return _report(api.solve(problem, method.name, **settings, **options), arguments)


def evaluate(arguments: Namespace) -> int:
    problem = _problem_on_roads(arguments)
    check_out(arguments, _result_files(arguments), arguments.plan)
    of_files = ("columns.plan", *(option.name for option in FILE_OPTIONS))
    settings = {name: value for name, value in _settings(problem.model, arguments).items() if name.startswith(of_files)}
    seed = api.EVALUATION_SEED if arguments.seed is None else arguments.seed
    return _report(api.evaluate(problem, arguments.plan, samples=arguments.samples, seed=seed, **settings), arguments)


def decide(arguments: Namespace) -> int:
    import pandas as pd

    result, period = api.load_result(arguments.result), PERIOD.check(arguments.period)
    titles = {f"columns.stocks.{name.removeprefix('stocks.')}": title for name, title in arguments.column}
    cells = {f"cells.{text}": value for text, value in arguments.cell}
    reading = Reading().with_settings(titles | cells | check_values(READING_OPTIONS, dict(arguments.set), "setting"))
    decision = get_model(result.model).decide(result, arguments.stocks, period, reading)
    for finding in reading.diagnostics:
        tell(finding.worded("terminal"))
    if arguments.json:
        print(json.dumps(decision))
        return 0
    if tables := get_model(result.model).decision_tables(result, decision):
        print("\n\n".join(f"{title}\n{text_table(table)}" for title, table in tables.items()))
        return 0
    for name, value in decision.items():
        if isinstance(value, list) and value:
            # A route becomes a row for each of its stops.
            rows = [
                {k: v for k, v in (row | stop).items() if k != "stops"}
                for row in value
                for stop in row.get("stops", [{}])
            ]
            print(f"{name}:\n{text_table(pd.DataFrame(rows).map(shown))}")
        else:
            print(f"{name}: {'none' if value == [] else shown(value)}")
    return 0


def generate(arguments: Namespace) -> int:
    model = get_model(arguments.model)
    settings = check_values([*model.parameters, *model.generator_options], dict(arguments.set), "parameter")
    if Path(arguments.out).suffix.lower() != ".json":
        raise InputError(f"{arguments.out}: a problem is saved as JSON, so its name must end in .json.")
    customers = settings.pop("customers", arguments.customers)
    problems.generate(model.name, customers, arguments.seed, **settings).save(arguments.out)
    tell(f"Wrote {arguments.out}. Next: irplab solve {model.name} {arguments.out}")
    return 0


def template(arguments: Namespace) -> int:
    path = problems.template(arguments.model, arguments.out or f"{arguments.model}.xlsx")
    tell(f"Wrote {path}. Put in your own figures, and then: irplab solve {arguments.model} {path}")
    return 0


def list_models(arguments: Namespace) -> int:
    from irplab.cli.catalogue import describe, in_brief, in_full

    models = [describe(get_model(name)) for name in ([arguments.model] if arguments.model else model_names())]
    if arguments.json:
        print(json.dumps({"models": models}, indent=1, default=repr))
    else:
        print(in_full(models[0]) if arguments.model else in_brief(models))
    return 0


def read_problem(arguments: Namespace) -> Problem:
    model = get_model(arguments.model)
    problem = problems.load(model.name, arguments.source, arguments.params, **_settings(model, arguments))
    return replace(problem, wording="terminal")


def _settings(model: Model, arguments: Namespace) -> Document:
    """Return the flags as keywords for `load`."""
    raise_faults([unknown("table", name, model.tables) for name, _ in arguments.table if name not in model.tables])
    raise_faults([f"{name} is a function, so it takes Python." for name, _ in arguments.set if name in model.functions])
    settings = _columns_and_cells(arguments)
    settings |= {name: value for name, value in arguments.set if name.startswith(("columns.", "cells."))}
    others = {name: value for name, value in arguments.set if name not in settings}
    tables: Document = dict(arguments.table)
    if len(histories := [file for name, file in arguments.table if name == "history"]) > 1:
        tables["history"] = histories
    return settings | check_values([*model.parameters, *READING_OPTIONS], others, "parameter") | tables


def _columns_and_cells(arguments: Namespace) -> Document:
    """Return the flags --column and --cell as keywords."""
    columns = {f"columns.{name}": title for name, title in arguments.column}
    return columns | {f"cells.{text}": value for text, value in arguments.cell}


def _result_files(arguments: Namespace) -> Iterator[str]:
    from irplab.report.export import file_names

    model = get_model(arguments.model)
    yield from (*file_names(model.plots), *model.plan_files)


def check_out(arguments: Namespace, names: Iterable[str], *more_inputs: str) -> None:
    """Check, before the work starts, that the folder is writable and that no input would be written over."""
    if arguments.out is None:
        return
    outputs = [Path(arguments.out, name) for name in names]
    check_folder(arguments.out)
    if name := _input_among(outputs, arguments, *more_inputs):
        raise InputError(f"--out {arguments.out} would write over the input {name}. Choose another folder.")


def _check_no_input(arguments: Namespace, *outputs: str | None) -> None:
    """Refuse to write a file that the command reads."""
    for output in filter(None, outputs):
        if _input_among([Path(output)], arguments):
            raise InputError(f"{output} is an input, and would be written over. Choose another name.")


def _input_among(outputs: list[Path], arguments: Namespace, *more_inputs: str) -> str | None:
    """Return a file that the command reads, and that is one of the `outputs` too."""
    for name in [arguments.source, *(file for _, file in arguments.table), *more_inputs]:
        name = name if Path(name).exists() else name.rpartition("#")[0] or name  # FILE#SHEET
        if Path(name).exists() and any(output.exists() and output.samefile(name) for output in outputs):
            return name
    return None


def _report(result: Result, arguments: Namespace) -> int:
    print(
        json.dumps(result.to_dict(), allow_nan=False, default=plain)
        if arguments.json
        else result.summary(warnings=False),
        flush=True,
    )
    has_plan = result.status in ("optimal", "feasible")
    for warning in result.warnings:
        tell(f"Warning: {warning}" if has_plan else warning)
    if arguments.out is not None:
        with warnings.catch_warnings(record=True) as caught:
            result = _drawn_on_roads(result, _road_options(arguments))
            written = result.export(arguments.out)
        for message in dict.fromkeys(str(each.message) for each in caught):
            tell(f"Warning: {message}")
        tell(f"Wrote {', '.join(path.name for path in written)} to {arguments.out}")
    return 0 if has_plan else 3


def _drawn_on_roads(result: Result, options: Document) -> Result:
    """A server that fails now must not cost the plan."""
    try:
        return result.on_roads(**options) if options and result.cost is not None else result
    except InputError as error:
        tell(f"Warning: The routes are drawn as straight lines. {error.worded('terminal')}")
        return result


def tell(message: str) -> None:
    print(message, file=sys.stderr)
