"""The state as one JSON file.

Its list `scenarios` is that of format 1, which has results only. All else stands under keys of its own, so a file
without those opens too.
"""

import base64
import json
import re
import zlib
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from functools import lru_cache
from typing import Any

from irplab.app.edits import Edits
from irplab.app.scenarios import new_scenario
from irplab.app.state import Curve, Data, Entries, File, OldStocks, Point, Questions, Replay, Scenario, Settings, State
from irplab.core.errors import InputError
from irplab.core.inputs import Document, StrPath
from irplab.core.problem import FORMAT
from irplab.core.result import Result
from irplab.io.files import FileInMemory, json_bytes, plain
from irplab.io.folders import fingerprint
from irplab.io.tables.documents import entry, read_json
from irplab.models import get_model
from irplab.models.api import restore_result
from irplab.study.differences import Outcome, gap_of

Contents = dict[str, bytes]  # of the files, by fingerprint, so that each is saved only once


def work_bytes(state: State) -> bytes:
    """Return all work. An example's first plan is left out, since the page makes it again."""
    contents = Contents()
    groups = dict.fromkeys(each.group for each in state.scenarios)
    baselines = [state.in_group(group)[0] for group in groups]
    scenarios = [
        _scenario(each, contents) | {"baseline": each in baselines} for each in state.scenarios if not each.is_draft
    ]
    work: Document = {
        "entries": _entries(state.entries, contents),
        "aside": [_entries(each, contents) for each in state.aside],
        "shown": state.shown_key,
        "questions": state.questions._asdict(),
        "stocks_entered": state.stocks_entered and state.stocks_entered.isoformat(),
    }
    if old := state.old_stocks:
        stocks = [[*tank, stock] for tank, stock in old.stocks.items()]
        work["old_stocks"] = {"network": old.network, "day": old.day.isoformat(), "stocks": stocks}
    if state.left_behind:
        work["left_behind"] = _entries(state.left_behind, contents)
    if curve := state.curve:
        points = [point._asdict() | {"outcomes": [each._asdict() for each in point.outcomes]} for point in curve.points]
        work["curve"] = vars(curve) | {"entries": _entries(curve.entries, contents), "points": points}
    if replay := state.replay:
        pair = [_scenario(each, contents) for each in replay.pair]
        work["replay"] = vars(replay) | {"entries": _entries(replay.entries, contents), "pair": pair}
    work["files"] = {mark: _packed(content) for mark, content in contents.items()}
    document = {"format": FORMAT, "scenarios": scenarios, "work": work}
    return json.dumps(document, ensure_ascii=False, allow_nan=False, default=plain).encode()


@lru_cache(maxsize=256)  # the page saves after each step, and packing is the slow part
def _packed(content: bytes) -> str:
    return base64.b64encode(zlib.compress(content)).decode()


def _scenario(scenario: Scenario, contents: Contents) -> Document:
    seeds = [outcome._asdict() for outcome in scenario.outcomes[1:]]
    return (
        {"name": scenario.name, "options": dict(scenario.entries.settings.own_options)}
        | {"key": scenario.key, "entries": _entries(scenario.entries, contents), "result": scenario.result.to_dict()}
        | ({"seeds": seeds} if seeds else {})
    )


def _entries(entries: Entries, contents: Contents) -> Document:
    data, edits, files = entries.data, entries.data.edits, []
    for file in data.files:
        contents[mark := fingerprint(file.upload.content)] = file.upload.content
        about = {"name": file.upload.name, "sheets": file.upload.sheets, "content": mark}
        files.append(about | {"holds": file.holds, "why_unused": file.why_unused})
    typed = {
        "cells": [[*cell, text] for cell, text in edits.cells.items()],
        "closed": sorted(edits.closed, key=repr),
        "added": edits.added,
        "depots": sorted(edits.depots),
        "orders": edits.orders,
        "vehicles": [[*which, text] for which, text in edits.vehicles.items()],
    }
    return {"model": entries.model, "data": vars(data) | {"files": files, "edits": typed}} | vars(entries.settings)


# Opening.


def read_work(path: StrPath) -> State:
    """Return the state that a file holds. Nothing is solved again."""
    document, source = read_json(path), str(path)
    saved = entry(document, "scenarios", list, source)
    try:
        if "work" not in document:
            return _of_results_only(saved, source)
        return _state(document["work"], saved, source)
    except InputError:
        raise
    except (TypeError, ValueError, LookupError, AttributeError, zlib.error):
        raise InputError(f"{source} is damaged. Use a file as the page saves it.") from None


def _state(work: Document, saved: list[Any], source: str) -> State:
    contents = {mark: zlib.decompress(base64.b64decode(text)) for mark, text in work["files"].items()}
    if any(fingerprint(content) != mark for mark, content in contents.items()):
        raise ValueError

    def scenario(document: Document, where: str) -> Scenario:
        bare = _read_scenario(document, where, source)
        return replace(bare, key=str(document["key"]), entries=_read_entries(document["entries"], contents))

    state = State(
        _read_entries(work["entries"], contents),
        tuple(_read_entries(each, contents) for each in work["aside"]),
        tuple(scenario(each, f"{source}, scenario {number}") for number, each in enumerate(saved, 1)),
        work["shown"],
        Questions(**_typed(work["questions"])),
        stocks_entered=work["stocks_entered"] and date.fromisoformat(work["stocks_entered"]),
    )
    if old := work.get("old_stocks"):
        stocks = {(site, product): float(stock) for site, product, stock in old["stocks"]}
        state = replace(state, old_stocks=OldStocks(old["network"], date.fromisoformat(old["day"]), stocks))
    if left := work.get("left_behind"):
        state = replace(state, left_behind=_read_entries(left, contents))
    if curve := work.get("curve"):
        points = [Point(float(p["value"]), _outcomes(p["outcomes"]), str(p["refusal"])) for p in curve["points"]]
        entries = _read_entries(curve["entries"], contents)
        state = replace(state, curve=Curve(entries, str(curve["parameter"]), str(curve["values"]), tuple(points)))
    if replay := work.get("replay"):
        by_rule, ours = (scenario(each, f"{source}, replay") for each in replay["pair"])
        entries = _read_entries(replay["entries"], contents)
        state = replace(state, replay=Replay(entries, str(replay["first_day"]), (by_rule, ours)))
    return state


def _read_scenario(saved: Any, where: str, source: str) -> Scenario:
    """Return it with the entries of its model's example, for the caller to replace."""
    saved = entry({"scenario": saved}, "scenario", dict, where)
    result = restore_result(entry(saved, "result", dict, where), source)
    if result.cost is None:
        raise InputError(f"{where} has no plan. Use a file as the page saves it.")
    scenario = new_scenario(Entries.of_example(result.model), result, entry(saved, "name", str, where))
    outcomes = _outcomes([scenario.outcomes[0]._asdict(), *entry(saved, "seeds", list, where, [])])
    return replace(scenario, outcomes=outcomes, is_pinned=entry(saved, "baseline", bool, where, False))


def _outcomes(saved: list[Document]) -> tuple[Outcome, ...]:
    outcomes = tuple(Outcome(**each) for each in saved)
    if outcomes:
        gap_of(outcomes, outcomes)  # which fails now, and not on the screen, if a figure is none
    return outcomes


def _typed(saved: Mapping[str, object]) -> dict[str, str]:
    return {name: str(text) for name, text in saved.items()}


def _read_entries(saved: Document, contents: Contents) -> Entries:
    data, typed = saved["data"], saved["data"]["edits"]
    files = [
        File(FileInMemory(str(f["name"]), contents[f["content"]], tuple(f["sheets"])), f["holds"], f["why_unused"])
        for f in data["files"]
    ]
    edits = Edits(
        {(key, str(column)): str(text) for key, column, text in typed["cells"]},
        frozenset(typed["closed"]),
        tuple(map(int, typed["added"])),
        frozenset(typed["depots"]),
        tuple(map(_typed, typed["orders"])),
        {(day, name, depot): str(text) for day, name, depot, text in typed["vehicles"]},
    )
    own = Data(data["example"], str(data["network"]), tuple(files), _typed(data["meanings"]), edits, data["only_for"])
    if (own.example is None) != bool(own.holding("sites")):
        raise ValueError
    options = {method: _typed(each) for method, each in saved["options"].items()}
    return Entries(get_model(saved["model"]).name, own, Settings(_typed(saved["parameters"]), saved["method"], options))


def _of_results_only(saved: list[Any], source: str) -> State:
    """Each scenario's problem stands in for its files. The last was the one on show."""
    if not saved:
        raise InputError(f"{source} holds no scenario. Use a file as the page saves it.")
    bare = [_read_scenario(each, f"{source}, scenario {number}", source) for number, each in enumerate(saved, 1)]
    baselines = {each.result.model: each for each in (*bare, *(each for each in bare if each.is_pinned))}
    scenarios = []
    for scenario, document in zip(bare, saved, strict=True):
        network = baselines[scenario.result.model].result.problem.sites.source
        options = _typed(entry(document, "options", dict, source))
        scenarios.append(replace(scenario, entries=_entries_of(scenario.result, network, options)))
    # Nothing tells when its stocks were entered, so any new ones are taken as those of a later day.
    state = State(scenarios[0].entries, scenarios=tuple(scenarios), stocks_entered=date.min)
    for scenario in scenarios:
        state = replace(state.entering(scenario.entries), shown_key=scenario.key)
    return state


def _entries_of(result: Result, network: str, options: dict[str, str]) -> Entries:
    """A date leaves the saved problem and is typed, so that it can be unset."""
    problem, document = result.problem, result.problem.to_dict()
    dates = {p.name for p in problem.model.parameters if p.kind == "date"} & problem.given
    typed = {name: document["parameters"].pop(name) for name in sorted(dates)}
    name = re.sub(r"[/\\]", " ", f"saved {network}")
    data = Data(None, network, (File(FileInMemory(name, json_bytes(document)), "sites"),), only_for=result.model)
    method = result.method if any(each.name == result.method for each in problem.model.methods) else None
    settings = Settings({k: v for k, v in typed.items() if v}, method, {method: options} if method else {})
    return Entries(result.model, data, settings).in_use()
