"""The commands and their flags."""

import argparse
from collections.abc import Callable

from irplab.cli import commands, studies
from irplab.core.inputs import shown
from irplab.models import model_names
from irplab.models.road_distances import MAX_OFFSET
from irplab.routing.roads.choice import ROAD_OPTIONS
from irplab.version import __version__


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="irplab",
        description="Inventory routing: when to deliver, how much, and on which routes.",
        epilog="Try: irplab solve cyclic emmen. Exit status: 0 done, 2 bad input, 3 infeasible or no plan found.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"irplab {__version__}")
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")

    def add(name: str, run: Callable[[argparse.Namespace], int], help: str) -> argparse.ArgumentParser:
        # An abbreviation that works today would break when a flag is added.
        command = subparsers.add_parser(name, help=help, description=help, allow_abbrev=False)
        command.set_defaults(command=run)
        return command

    lab = add("lab", commands.lab, "copy the notebooks, never over a changed one, and open JupyterLab")
    lab.add_argument("folder", nargs="?", default="irplab-notebooks", metavar="DIR", help="default: %(default)s")
    lab.add_argument("--port", type=int, help="default: the first free one from 8888")
    lab.add_argument("--no-browser", action="store_true", help="only print the address")
    lab.add_argument("--no-solutions", action="store_true", help="leave the exercises' solutions out, for graded work")
    lab.add_argument("--nbgrader", action="store_true", help="write a course folder with assignments for nbgrader")
    lab.add_argument("--copy-only", action="store_true", help="do not start JupyterLab")

    app = add("app", commands.app, "open the what-if page in a browser, without a notebook around it")
    app.add_argument("--port", type=int, help="default: the first free one from 8866")
    app.add_argument("--no-browser", action="store_true", help="only print the address")
    app.add_argument(
        "--work", metavar="FILE", help="where all work is kept; default: in your folder for programs' data"
    )

    _road_arguments(app, "real roads, to draw the routes along")

    ahead = add("compile", commands.compile_ahead, "compile the searches ahead, so that no first solve has to wait")
    ahead.add_argument("models", nargs="*", metavar="MODEL", help="default: all, in the course's order")
    ahead.add_argument("--jobs", metavar="N", help="processes; default: one for each core")
    ahead.add_argument("--portable", action="store_true", help="for any processor, as for an image that runs elsewhere")

    check = add("check", commands.check, "show how the files are read and which defaults count, without solving")
    _source_arguments(check)
    check.add_argument("--json", action="store_true", help="print the problem as JSON, and nothing else")

    forecast = add("forecast", commands.forecast, "forecast each site's demand from a history; it needs no positions")
    forecast.add_argument("source", metavar="HISTORY", help="a history, a saved problem of daily, or a dataset")
    forecast.add_argument("--days", default=7, metavar="N", help="how many, from today on; default: 7")
    forecast.add_argument("--total", action="store_true", help="give the sum from today up to each date")
    _setting_arguments(forecast, "a further table: events, or stocks, for each site's due date")
    forecast.add_argument("--out", metavar="FILE.csv", help="write the table there, in place of printing it")
    forecast.add_argument("--json", action="store_true", help="print the rows as JSON, and nothing else")
    for command in (check, forecast):
        command.add_argument("--plot", metavar="FILE.png", help="draw the history, and which of it counts as demand")

    roads = add("roads", commands.roads, "write the distances and times by road, for --table distances=FILE")
    roads.add_argument("source", metavar="SOURCE", help="sites with lat and lon: a table, a saved problem or a dataset")
    roads.add_argument("--out", required=True, metavar="FILE.csv", help="if it is there, only new pairs are asked for")
    _road_arguments(roads, "the roads: give --osm or --server")
    roads.add_argument(
        "--max-offset", metavar="METRES", help=f"{MAX_OFFSET.help}; default: {shown(MAX_OFFSET.default)}"
    )
    _setting_arguments(roads, "has no effect here, so that one set of flags can serve all commands")
    roads.add_argument("--json", action="store_true", help="also print the rows as JSON")

    solve = add("solve", commands.solve, "find a plan")
    _problem_arguments(solve)
    solve.add_argument(
        "--method", metavar="M", help="default: the best for the problem; `irplab list MODEL` shows them all"
    )
    _pairs(solve, "--option", "NAME=VALUE", "an option of the method")
    solve.add_argument("--time-limit", metavar="S", help="seconds; then the best plan so far is returned")
    solve.add_argument("--seed", default=0, metavar="N", help="for the random choices of the search; default: 0")
    solve.add_argument("--jobs", metavar="N", help="cores for the search, where the method has that option; default: 1")
    _solver_argument(solve)

    evaluate = add("evaluate", commands.evaluate, "check a plan against the rules, and compute its cost")
    _problem_arguments(evaluate)
    evaluate.add_argument("plan", metavar="PLAN", help='JSON with a "plan" key, or another plan file that --out writes')
    evaluate.add_argument("--samples", metavar="N", help="how much to simulate")
    evaluate.add_argument("--seed", metavar="N", help="of the simulation")

    for command in (solve, evaluate):
        _road_arguments(command, "real roads: to draw the routes along, and to plan on if there is no table distances")

    decide = add("decide", commands.decide, "today's decision from a saved policy")
    decide.add_argument("result", metavar="RESULT", help="the result.json that solve --out wrote")
    decide.add_argument("stocks", metavar="STOCKS", help="a table with the columns site and stock")
    decide.add_argument("--period", default=1, metavar="N", help="for a policy that follows a timetable; default: 1")
    _pairs(decide, "--set", "NAME=VALUE", "decimal or encoding, where the table could be read in two ways")
    _pairs(decide, "--column", "NAME=TITLE", "which column is the site or the stock")
    _pairs(decide, "--cell", "TEXT=VALUE", "read a cell that holds just this text as that value")
    decide.add_argument("--json", action="store_true", help="print the decision as JSON, and nothing else")

    _study_arguments(add("compare", studies.compare, "solve with several methods and seeds"), "all")
    sweep = add("sweep", studies.sweep, "solve for every combination of values")
    _study_arguments(sweep, "the first")
    _pairs(
        sweep, "--vary", "NAME=A,B,...", "the values of a parameter or an option; capacity_factor scales that column"
    )

    tanks = add(
        "tanks", studies.tanks, "rank the sites by what larger tanks would save, and check the first by replays"
    )
    _problem_arguments(tanks, "keep each replay there, resume from there, and write tanks.csv")
    tanks.add_argument("--factor", default=1.5, metavar="F", help="how many times as large; default: 1.5")
    tanks.add_argument("--check", default=3, metavar="N", help="how many sites to check by replays; default: 3")
    tanks.add_argument("--seeds", default="0-2", metavar="N,...", help="of the replays; default: 0-2")
    _pairs(tanks, "--option", "NAME=VALUE", "an option of the default method")
    tanks.add_argument("--time-limit", metavar="S", help="seconds for each morning of a replay")
    tanks.add_argument("--jobs", metavar="N", help="processes; default: one for each core")

    reproduce = add("reproduce", studies.reproduce, "recompute the papers' examples, tables and findings")
    reproduce.add_argument("model", nargs="?", metavar="MODEL", help="default: all, which takes some minutes")
    size = reproduce.add_mutually_exclusive_group()
    size.add_argument("--large", action="store_true", help="the run of the manual, about 90 minutes on two cores")
    size.add_argument("--full", action="store_true", help="at the papers' sizes, which takes days")
    reproduce.add_argument("--benchmarks", metavar="DIR", help="the folder with the public instances")
    reproduce.add_argument("--json", action="store_true", help="print the rows as JSON, and nothing else")
    reproduce.add_argument(
        "--page", metavar="FILE.md", help="also write a page, with FILE.csv and FILE-plots/ beside it"
    )
    reproduce.add_argument("--out", metavar="DIR", help="keep each run there as it ends, and resume from there")
    _stale_argument(reproduce)
    _worker_arguments(reproduce)

    generate = add("generate", commands.generate, "write a random problem")
    _model_argument(generate)
    generate.add_argument("--customers", default=15, metavar="N", help="how many; default: 15")
    generate.add_argument("--seed", default=0, metavar="N", help="the same seed gives the same problem; default: 0")
    generate.add_argument("--out", required=True, metavar="FILE.json", help="where to write it")
    _pairs(generate, "--set", "NAME=VALUE", "a parameter of the problem or of the generator")

    template = add("template", commands.template, "write a filled-in workbook to start from")
    _model_argument(template)
    template.add_argument("--out", metavar="FILE.xlsx", help="default: MODEL.xlsx")

    listing = add("list", commands.list_models, "show the models, or one model's inputs and methods")
    listing.add_argument("model", nargs="?", metavar="MODEL", help="default: a line for each model")
    listing.add_argument("--json", action="store_true", help="print JSON")
    return parser


def _model_argument(command: argparse.ArgumentParser) -> None:
    command.add_argument("model", metavar="MODEL", help=", ".join(model_names()))


def _solver_argument(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--solver", choices=["cbc", "highs"], help="for methods that solve a MIP; default: cbc for most"
    )


def _road_arguments(command: argparse.ArgumentParser, title: str) -> None:
    group, forms = command.add_argument_group(title), {"osm": "FILE.osm.pbf", "server": "URL", "vehicle": "truck|car"}
    for option in ROAD_OPTIONS:
        if option.kind == "flag":
            group.add_argument(f"--{option.name}", action="store_const", const=True, help=option.help)
        else:
            default = "" if option.default is None else f"; default: {shown(option.default)}"
            form = forms.get(option.name, option.unit.upper())
            group.add_argument(
                f"--{option.name}", metavar=form, help=option.help.replace("auto:", "default:") + default
            )


def _study_arguments(command: argparse.ArgumentParser, usual: str) -> None:
    _problem_arguments(command, "keep each run there as it ends, resume from there, and write the table and a report")
    methods = f"perhaps with options, as in lookahead:horizon=2; may be repeated; default: {usual}"
    command.add_argument("--method", "--methods", action="append", default=[], metavar="M,...", help=methods)
    _pairs(command, "--option", "NAME=VALUE", "an option of each method that has it")
    command.add_argument("--time-limit", metavar="S", help="seconds for each run")
    command.add_argument("--seeds", "--seed", default="0", metavar="N,...", help="such as 1,2,3 or 1-10; default: 0")
    _stale_argument(command)
    _solver_argument(command)
    _worker_arguments(command)


def _stale_argument(command: argparse.ArgumentParser) -> None:
    stale = "what to do with runs in --out that another version made; default: reuse them, with a warning"
    command.add_argument("--stale", choices=["reuse", "redo"], help=stale)


def _worker_arguments(command: argparse.ArgumentParser) -> None:
    command.add_argument("--jobs", metavar="N", help="processes; default: one for each core")
    command.add_argument("--scheduler", metavar="ADDRESS", help="of a Dask cluster to run on")


def _problem_arguments(
    command: argparse.ArgumentParser, out: str = "write the result, the plan, figures and a report"
) -> None:
    _source_arguments(command)
    command.add_argument("--json", action="store_true", help="print the result as JSON, and nothing else")
    command.add_argument("--out", metavar="DIR", help=out)


def _source_arguments(command: argparse.ArgumentParser) -> None:
    _model_argument(command)
    command.add_argument(
        "source", metavar="SOURCE", help="a sites table, a workbook, a benchmark file, a saved problem or a dataset"
    )
    _setting_arguments(command, "a further table, such as distances")


def _setting_arguments(command: argparse.ArgumentParser, table: str) -> None:
    command.add_argument("--params", metavar="FILE.toml", help="a file of parameters")
    _pairs(command, "--set", "NAME=VALUE", "a parameter of the problem, or a setting such as history_kind")
    _pairs(command, "--table", "NAME=FILE", f"{table}; FILE#SHEET picks a sheet")
    _pairs(command, "--column", "NAME=TITLE", "which column is which, as in lat=Breite or history.site=Machine")
    _pairs(command, "--cell", "TEXT=VALUE", "read a cell that holds just this text as that value, as in E10=petrol")


def _pairs(command: argparse.ArgumentParser, flag: str, form: str, help: str) -> None:
    def pair(text: str) -> tuple[str, str]:
        name, equals, value = text.partition("=")
        if not equals:
            raise argparse.ArgumentTypeError(f"write {form}, not {text!r}")
        return name.strip(), value.strip()

    command.add_argument(flag, type=pair, action="append", default=[], metavar=form, help=f"{help}; may be repeated")
