"""What each command does. Results go to standard output, and everything else to standard error."""

import json
import sys
import warnings
from argparse import Namespace
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from irplab.core.errors import InputError, raise_faults, unknown
from irplab.core.inputs import PERIOD, Document, check_values, shown
from irplab.core.problem import Problem
from irplab.core.result import Result
from irplab.core.text import text_table
from irplab.io.files import check_folder, plain
from irplab.io.options import READING_OPTIONS
from irplab.io.reading import Reading
from irplab.models import api, get_model, model_names, problems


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
        tell(f"Kept your changed {name}. Delete or rename it to get a fresh copy.")
    if arguments.copy_only:
        tell(f"The notebooks are in {arguments.folder}.")
        return 0
    with compiling_in_background():
        return open_lab(folder, arguments.port, browser=not arguments.no_browser)


def app(arguments: Namespace) -> int:
    from irplab.cli.ahead import compiling_in_background
    from irplab.teach.app import open_app

    with compiling_in_background():
        return open_app(arguments.port, browser=not arguments.no_browser)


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
    return 0


def solve(arguments: Namespace) -> int:
    problem = read_problem(arguments)
    given = dict(arguments.option) | ({} if arguments.jobs is None else {"jobs": arguments.jobs})
    method = get_model(arguments.model).method_for(problem, arguments.method, given)
    options = check_values(method.options, given, f"{method.name} option")
    check_out(arguments, _result_files(arguments))
    settings = {"time_limit": arguments.time_limit, "seed": arguments.seed, "solver": arguments.solver}
    return _report(api.solve(problem, method.name, **settings, **options), arguments)


def evaluate(arguments: Namespace) -> int:
    problem = read_problem(arguments)
    check_out(arguments, _result_files(arguments), arguments.plan)
    seed = api.EVALUATION_SEED if arguments.seed is None else arguments.seed
    return _report(api.evaluate(problem, arguments.plan, samples=arguments.samples, seed=seed), arguments)


def decide(arguments: Namespace) -> int:
    import pandas as pd

    result, period = api.load_result(arguments.result), PERIOD.check(arguments.period)
    titles = {f"columns.stocks.{name.removeprefix('stocks.')}": title for name, title in arguments.column}
    reading = Reading().with_settings(titles | check_values(READING_OPTIONS, dict(arguments.set), "setting"))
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
    raise_faults([unknown("table", name, model.tables) for name, _ in arguments.table if name not in model.tables])
    settings: Document = {f"columns.{name}": title for name, title in arguments.column}
    settings |= {name: title for name, title in arguments.set if name.startswith("columns.")}
    others = {name: value for name, value in arguments.set if not name.startswith("columns.")}
    settings |= check_values([*model.parameters, *READING_OPTIONS], others, "parameter")
    problem = problems.load(model.name, arguments.source, arguments.params, **settings, **dict(arguments.table))
    return replace(problem, wording="terminal")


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
    for name in [arguments.source, *(file for _, file in arguments.table), *more_inputs]:
        name = name if Path(name).exists() else name.rpartition("#")[0] or name  # FILE#SHEET
        if Path(name).exists() and any(output.exists() and output.samefile(name) for output in outputs):
            raise InputError(f"--out {arguments.out} would write over the input {name}. Choose another folder.")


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
            written = result.export(arguments.out)
        for message in dict.fromkeys(str(each.message) for each in caught):
            tell(f"Warning: {message}")
        tell(f"Wrote {', '.join(path.name for path in written)} to {arguments.out}")
    return 0 if has_plan else 3


def tell(message: str) -> None:
    print(message, file=sys.stderr)
