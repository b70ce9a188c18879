"""`irplab list`: what the models declare about themselves."""

import math
import textwrap
from collections.abc import Iterable, Sequence

from irplab.core.inputs import Document, Parameter, shown
from irplab.core.model import Model
from irplab.io.datasets import datasets
from irplab.io.options import READING_OPTIONS
from irplab.models import get_model


def describe(model: Model) -> Document:
    methods = [
        {"name": m.name, "help": m.help, "time_limit": m.time_limit if math.isfinite(m.time_limit) else None}
        | {"size_limit": m.size_limit, "options": _parameters(m.options)}
        for m in model.methods
    ]
    return {
        "name": model.name,
        "question": model.question,
        "columns": [{"name": c.name, "unit": c.unit, "help": c.help} for c in model.columns]
        + [{"name": name, "unit": "", "help": help} for name, help in model.texts.items()],
        "tables": dict(model.tables),
        "functions": dict(model.functions),
        "parameters": _parameters(model.parameters),
        "methods": methods,
        "generator_options": _parameters(model.generator_options),
        "plots": list(model.plots),
        "datasets": {name: found.description for name, found in datasets().items() if found.model == model.name},
    }


def _parameters(declared: Sequence[Parameter]) -> list[Document]:
    return [
        {key: getattr(p, key) for key in ("name", "default", "symbol", "unit", "allowed", "help")} for p in declared
    ]


def in_brief(models: list[Document]) -> str:
    blocks = [
        f"{model['name']}: {model['question']}\n"
        f"  methods:  {', '.join(method['name'] for method in model['methods'])}\n"
        f"  datasets: {', '.join(model['datasets'])}"
        for model in models
    ]
    return "\n\n".join([*blocks, "For a model's columns, parameters and options: irplab list MODEL"])


def in_full(model: Document) -> str:
    methods = []
    for m in model["methods"]:
        methods.append((m["name"], get_model(model["name"]).method(m["name"]).description))
        methods += [(f"  {name}", text) for name, text in _settings(m["options"])]
    columns = [("name, role", "any text; depot or customer. Without role, the first row is the depot")]
    columns += [("x, y or lat, lon", "position"), *((c["name"], c["help"]) for c in model["columns"])]
    sections = {
        "Columns of the sites table": columns,
        "Further tables (--table)": model["tables"].items(),
        "Functions of your own, in Python": model["functions"].items(),
        "Parameters, with their defaults (--set, --params)": _settings(model["parameters"]),
        "Saying what a file means (--set)": _settings(_parameters(READING_OPTIONS)),
        "Methods, the default first (--method), and their options (--option)": methods,
        "Options of the generator (--set)": _settings(model["generator_options"]),
        "Datasets": model["datasets"].items(),
    }
    blocks = [_section(title, rows) for title, rows in sections.items() if rows]
    return "\n\n".join([f"{model['name']}: {model['question']}", *blocks, f"Plots: {', '.join(model['plots'])}"])


def _settings(parameters: list[Document]) -> list[tuple[str, str]]:
    def meaning(p: Document) -> str:
        facts = "; ".join(filter(None, [p["symbol"], p["unit"], p["allowed"]]))
        return f"{p['help']} ({facts})"

    return [(f"{p['name']}={shown(p['default'])}", meaning(p)) for p in parameters]


def _section(title: str, rows: Iterable[tuple[str, str]]) -> str:
    lines = [
        textwrap.fill(text, 110, initial_indent=f"  {name:<26}  ", subsequent_indent=" " * 30) for name, text in rows
    ]
    return "\n".join([title, *lines])
