"""The rows of a reproduction as text, and as the manual's page."""

import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from irplab.core.inputs import Document, shown
from irplab.study.claims.coverage import TEXTS, Text, named_by
from irplab.study.claims.rule import TOLERANCES
from irplab.study.reproduction import claims_of

Rows = Sequence[Document]
_COMMANDS = {"quick": "", "large": " --large", "full": " --full"}


def _tally(rows: Rows) -> str:
    """Count the verdicts, as in "matches 3, differs 2 (1 with a tested cause)"."""
    counts, tested = Counter(row["verdict"] for row in rows), sum(row["cause"] == "tested" for row in rows)
    said = {"matches": "", "differs": f" ({tested} with a tested cause)", "not-comparable": ""}
    return ", ".join(f"{verdict} {counts[verdict]}{more}" for verdict, more in said.items() if counts[verdict])


def _cell(value: object) -> str:
    return shown(value).strip("[]") if isinstance(value, list) else shown(value)


def _ours(row: Document) -> list[str]:
    """Return each figure with its interval."""
    means = row["ours"] if row["figures"] and row["ours"] != "" else [row["ours"]]
    if row["interval"] is None:
        return list(map(_cell, means))
    ends = row["interval"] if row["figures"] else [row["interval"]]
    return [f"{_cell(mean)} ({_cell(low)} to {_cell(high)})" for mean, (low, high) in zip(means, ends, strict=True)]


def _ours_in_words(row: Document) -> str:
    if not row["figures"] or row["ours"] == "":
        return _ours(row)[0]
    return "; ".join(f"{name}: {figure}" for name, figure in zip(row["figures"], _ours(row), strict=True))


def _verdict(row: Document) -> str:
    return row["verdict"] + (f", cause {row['cause']}" if row["cause"] else "")


def as_text(rows: Rows) -> str:
    lines = []
    for (model, method, instances), own in groupby(rows, lambda row: (row["model"], row["method"], row["instances"])):
        lines += ["", textwrap.fill(f"{model}. Method: {method}. Instances: {instances}.", 116)]
        for row in own:
            said = {
                "published": _cell(row["published"]),
                "ours": _ours_in_words(row),
                "runs": row["runs"],
                "note": row["note"],
            }
            parts = [f"{row['verdict']:<15} {row['claim']}"]
            parts += [f"{'':<17} {key}: {value}" for key, value in said.items() if value]
            lines += [textwrap.fill(part, 116, initial_indent="  ", subsequent_indent=" " * 22) for part in parts]
    return "\n".join([*lines, f"\nOf {len(rows)} claims: {_tally(rows)}."]).lstrip()


def as_markdown(rows: Rows, size: str) -> str:
    by_model = {model: list(own) for model, own in groupby(rows, lambda row: row["model"])}
    blocks = [
        "# Reproduction",
        f"Here are {len(rows)} claims of the texts beside what irplab finds. The verdicts: {_tally(rows)}.",
    ]
    for model, own in by_model.items():
        blocks.append(f"**[{model}](#{model})**: {_tally(own)}.")
        if size == "large":  # the summaries were written from that run, and another size may not bear them out
            blocks.append("\n".join(f"- {finding}" for finding in claims_of(model).SUMMARY))
    blocks += [
        "## How a claim is judged",
        TOLERANCES,
        f"This page is written by `irplab reproduce{_COMMANDS[size]} --benchmarks DIR --out STORE --page FILE`, which "
        "resumes from its store. Each table states its methods, instances and runs. Without `--large` there are fewer "
        "and smaller instances, so that it ends within ten minutes and fewer rows can be judged. `--full` has the "
        "papers' sizes and times. Where the clock steers a search, a close verdict can change between runs.",
    ]
    for model, own in by_model.items():
        blocks += _model_section(model, own)
    blocks.append("## Every table and figure")
    for text in TEXTS:
        if set(text.models) <= by_model.keys():
            blocks += [f"**{text.title}**", _coverage(text, [row for row in rows if row["model"] in text.models])]
    return "\n\n".join(blocks) + "\n"


def _table(header: Sequence[str], lines: Iterable[Sequence[object]]) -> str:
    cells = [header, ["---"] * len(header), *lines]
    return "\n".join(f"| {' | '.join(str(cell).replace('|', '/') for cell in line)} |" for line in cells)


def _model_section(model: str, rows: Rows) -> Iterator[str]:
    module = claims_of(model)
    yield from (f"## {model}", f"{module.SOURCE}. [Its page]({model}.md) says where our methods depart from it.")
    for (method, instances), own in groupby(rows, lambda row: (row["method"], row["instances"])):
        yield f"**Method:** {method}. **Instances:** {instances}."
        yield from _tables(list(own))
    for title, items in [("Slips in the text", module.SLIPS), ("Inputs recovered or assumed", module.ASSUMED)]:
        yield from [f"**{title}**", "\n".join(f"- {item}" for item in items)] if items else []


def _tables(rows: Rows) -> Iterator[str]:
    """Yield rows that make one claim for several settings share a table. The others with one figure share the last."""
    families, others = defaultdict(list), []
    for row in rows:
        has_columns = isinstance(row["published"], list) and bool(row["figures"])
        families[row["claim"].partition(": ")[2], has_columns].append(row)
    for (what, has_columns), family in families.items():
        if has_columns or len(family) > 2:
            yield f"*{what[0].upper()}{what[1:]}*"
            yield from _with_columns(family) if has_columns else [_plain(family, short=True)]
        else:
            others += family
    yield from [_plain(others, short=False)] if others else []


def _plain(rows: Rows, short: bool) -> str:
    def line(row: Document) -> list[object]:
        claim = _setting(row) if short else row["claim"]
        return [claim, _cell(row["published"]), _ours_in_words(row), row["runs"], _verdict(row), row["note"]]

    return _table(["Claim", "Published", "Ours (95% interval)", "Runs", "Verdict", "Note"], map(line, rows))


def _with_columns(rows: Rows) -> Iterator[str]:
    """Yield a column for each figure, with the published one above ours."""
    names, lines = rows[0]["figures"], []
    for row in rows:
        ours = _ours(row) if row["runs"] else [""] * len(names)
        if row["interval"] is not None:  # shorter than both ends, as the columns are narrow
            halves = (float(f"{(high - low) / 2:.2g}") for low, high in row["interval"])
            ours = [f"{_cell(mean)} ±{_cell(half)}" for mean, half in zip(row["ours"], halves, strict=True)]
        lines.append([_setting(row), *(f"**{_cell(each)}**" for each in row["published"]), "", ""])
        lines.append(["ours", *ours, row["runs"], _verdict(row)])
    yield _table(["Published", *names, "Runs", "Verdict"], lines)
    if notes := [f"- {_setting(row)}: {row['note']}" for row in rows if row["note"]]:
        yield "\n".join(notes)


def _setting(row: Document) -> str:
    return row["claim"].partition(": ")[0]


def _coverage(text: Text, rows: Rows) -> str:
    def state(item: str) -> str:
        own = [row for row in rows if item in named_by(row["claim"])]
        if not own:
            return text.without_rows[item]
        links = ", ".join(f"[{model}](#{model})" for model in dict.fromkeys(row["model"] for row in own))
        return f"Under {links}: {_tally(own)}."

    return _table(["", "Its rows, or why it has none"], ([item, state(item)] for item in text.items))
