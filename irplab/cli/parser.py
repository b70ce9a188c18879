"""The commands and their flags."""

import argparse
from collections.abc import Callable
from importlib.metadata import PackageNotFoundError, version

from irplab.cli import commands
from irplab.models import NAMES


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="irplab",
        description="Inventory routing: when to deliver, how much, and on which routes.",
        epilog="Try: irplab solve cyclic emmen. Exit status: 0 done, 2 bad input, 3 infeasible or no plan found.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"irplab {_version()}")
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

    solve = add("solve", commands.solve, "find a plan")
    _problem_arguments(solve)
    solve.add_argument("--method", metavar="M", help="default: the first that `irplab list MODEL` shows")
    _pairs(solve, "--option", "NAME=VALUE", "an option of the method")
    solve.add_argument("--time-limit", metavar="S", help="seconds; then the best plan so far is returned")
    solve.add_argument("--seed", default=0, metavar="N")
    solve.add_argument("--solver", choices=["cbc", "highs"], help="for methods that solve a MIP; default: cbc for most")

    evaluate = add("evaluate", commands.evaluate, "check a plan against the rules, and compute its cost")
    _problem_arguments(evaluate)
    evaluate.add_argument("plan", metavar="PLAN", help='JSON with a "plan" key, or another plan file that --out writes')
    evaluate.add_argument("--samples", metavar="N", help="how much to simulate")
    evaluate.add_argument("--seed", metavar="N", help="of the simulation")

    decide = add("decide", commands.decide, "today's decision from a saved policy")
    decide.add_argument("result", metavar="RESULT", help="the result.json that solve --out wrote")
    decide.add_argument("stocks", metavar="STOCKS", help="a table with the columns site and stock")
    decide.add_argument("--period", default=1, metavar="N", help="for a policy that follows a timetable; default: 1")
    _pairs(decide, "--set", "NAME=VALUE", "decimal or encoding, where the table could be read in two ways")
    decide.add_argument("--json", action="store_true", help="print the decision as JSON, and nothing else")

    generate = add("generate", commands.generate, "write a random problem")
    _model_argument(generate)
    generate.add_argument("--customers", default=15, metavar="N")
    generate.add_argument("--seed", default=0, metavar="N")
    generate.add_argument("--out", required=True, metavar="FILE.json")
    _pairs(generate, "--set", "NAME=VALUE", "a parameter of the problem or of the generator")

    template = add("template", commands.template, "write a filled-in workbook to start from")
    _model_argument(template)
    template.add_argument("--out", metavar="FILE.xlsx", help="default: MODEL.xlsx")

    listing = add("list", commands.list_models, "show the models, or one model's inputs and methods")
    listing.add_argument("model", nargs="?", metavar="MODEL")
    listing.add_argument("--json", action="store_true", help="print JSON")
    return parser


def _model_argument(command: argparse.ArgumentParser) -> None:
    command.add_argument("model", metavar="MODEL", help=", ".join(NAMES))


def _problem_arguments(command: argparse.ArgumentParser) -> None:
    _model_argument(command)
    command.add_argument(
        "source", metavar="SOURCE", help="a sites table, a workbook, a benchmark file, a saved problem or a dataset"
    )
    command.add_argument("--params", metavar="FILE.toml", help="a file of parameters")
    _pairs(command, "--set", "NAME=VALUE", "a parameter of the problem")
    _pairs(command, "--table", "NAME=FILE", "a further table, such as distances")
    command.add_argument("--json", action="store_true", help="print the result as JSON, and nothing else")
    command.add_argument("--out", metavar="DIR", help="write the result, the plan, figures and a report")


def _pairs(command: argparse.ArgumentParser, flag: str, form: str, help: str) -> None:
    def pair(text: str) -> tuple[str, str]:
        name, equals, value = text.partition("=")
        if not equals:
            raise argparse.ArgumentTypeError(f"write {form}, not {text!r}")
        return name.strip(), value.strip()

    command.add_argument(flag, type=pair, action="append", default=[], metavar=form, help=f"{help}; may be repeated")


def _version() -> str:
    try:
        return version("irplab")
    except PackageNotFoundError:
        return "(not installed)"
