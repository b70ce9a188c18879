"""The actions on files: an upload, and saying what a file holds."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from irplab.app.days import confirm_stocks, day_of, noting_old_stocks, with_new_stocks
from irplab.app.file_kinds import WORK, Glance, glance, parts_of
from irplab.app.histories import dates_of, extends, last_date, tells_stocks
from irplab.app.newer_files import Arrival, stocks_differ
from irplab.app.reading import read
from irplab.app.saving import read_work
from irplab.app.scenarios import go_back, open_work
from irplab.app.state import UNKNOWN, Entries, File, State
from irplab.core.errors import InputError
from irplab.core.names import loose_key
from irplab.core.text import counted
from irplab.io.files import FileInMemory
from irplab.models import get_model


def receive(state: State, uploads: Sequence[FileInMemory], today: date, holds: str = "") -> State:
    """Take in some files. A program may say what each `holds`, and then it replaces all of that kind."""
    said, faults, parts = [], [], []
    for upload in uploads:
        if glance(upload, state.entries.model).kind != WORK:
            parts += [upload] if holds else parts_of(upload)
            continue
        try:
            state = open_work(state, read_work(upload))
            said.append(f"Opened {upload.name}, with {counted(len(state.scenarios), 'scenario')}.")
        except InputError as error:
            faults.append(error.worded("page"))
    if parts:
        state = _receive_data(state, parts, today, holds)
    return state.saying(" ".join([*faults, *said, state.notice.text if parts else ""]).strip(), bool(faults))


def _receive_data(state: State, parts: Sequence[FileInMemory], today: date, holds: str) -> State:
    arrival = Arrival(today, extends=not holds)
    left, now = state.left_behind, state.entries
    if left and left.data.network == now.data.network and (last_date(left) or date.min) > (last_date(now) or date.max):
        state = go_back(state)  # or the days in between would be lacking
        arrival.said.append("The new files join your latest ones, and not those of the scenario that was open.")
    entries = state.own_entries() or state.entries  # also while an example is on show
    files = _guessed(entries, parts, holds)
    if not any(file.is_used for file in files):
        entries = state.entries
    for file in sorted(files, key=lambda file: (file.holds != "sites", max(dates_of(entries, file), default=today))):
        entries = arrival.with_file(entries, file)
    listed = [file for file in entries.data.files if any(file.upload == new.upload for new in files)]
    arrival.said += [f"{file.name} is not used: see the warnings." for file in listed if not file.is_used]
    untold = [file for file in listed if not any(file.name in sentence for sentence in arrival.said)]
    arrival.said[:0] = [f"{file.name} holds the {file.holds}." for file in untold]
    return _moved_on(state, entries, arrival, {file.holds for file in listed})


def assign(state: State, file: File, holds: str, today: date) -> State:
    """Say what a listed `file` holds."""
    entries = state.entries
    if file not in entries.data.files or holds == file.holds:
        return state
    if file.holds == "sites":  # the example stands in until another file is chosen
        example = Entries.of_example(entries.model).data.example
        entries = entries.with_data(example=example, network=example, only_for=None)
    entries = entries.with_data(files=tuple(each for each in entries.data.files if each != file))
    arrival = Arrival(today, holds == "history" and extends(entries, file, entries.data.holding("history")))
    return _moved_on(state, arrival.with_file(entries, File(file.upload, holds)), arrival, {holds})


def remove_file(state: State, file: File) -> State:
    files = tuple(each for each in state.entries.data.files if each != file or each.holds == "sites")
    return state.entering(state.entries.with_data(files=files))


def _moved_on(state: State, entries: Entries, arrival: Arrival, kinds: set[str]) -> State:
    """Return the state with the new `entries`, and with the date and the stocks that files of these `kinds` bring."""
    before, today, state = state.own_entries(), arrival.today, state.entering(entries, " ".join(arrival.said))
    if before is None or before.data.network != entries.data.network:
        return confirm_stocks(state, today) if entries.is_own else state
    if "stocks" in kinds or stocks_differ(before, entries):
        state = with_new_stocks(state, today)
    elif "history" in kinds:
        state = noting_old_stocks(before, state)
        state = replace(state, stocks_entered=today) if tells_stocks(entries) else state  # these have their own date
    then, now = str(day_of(before) or ""), str(day_of(state.entries) or "")
    if then != now and {then, now} & {day for day, *_ in before.data.edits.vehicles} == {then}:
        return state.saying(f"{state.notice.text} On the new date, all vehicles can drive again.".strip())
    return state


def kinds_for(model: str) -> list[str]:
    """Return what a file may hold in this model."""
    return ["sites", *get_model(model).tables, "parameters"]


# What each file holds.


def _guessed(entries: Entries, parts: Sequence[FileInMemory], holds: str) -> list[File]:
    """Of several files of one kind, the first is used. Only a history may be in several."""
    files: list[File] = []
    for part in parts:
        seen = glance(part, entries.model)
        kind = holds or _as_before(entries, part, seen) or seen.kind
        rival = next((file for file in files if file.holds == kind != "history" and file.is_used), None)
        if seen.fault and not holds:
            files.append(File(part, UNKNOWN, seen.fault))
        elif rival:
            files.append(File(part, UNKNOWN, f"{rival.name} came with it, and has the {kind}."))
        else:
            files.append(File(part, kind))
    if not entries.is_own and all(file.holds != "sites" for file in files):
        # There are no sites to displace yet. A table of tanks or stocks may be the sites, without their positions.
        for kind in (UNKNOWN, "tanks", "stocks"):
            for place, file in enumerate(files):
                if file.holds == kind and not (holds or file.why_unused or _is_of_example(entries, file)):
                    return [*files[:place], File(file.upload, "sites"), *files[place + 1 :]]
    return files


def _is_of_example(entries: Entries, file: File) -> bool:
    """Return whether a table is for the sites on show, or holds nothing but stocks, and so cannot be the sites."""
    data = read(entries).data
    is_theirs = data is not None and bool(
        glance(file.upload, entries.model).names & set(map(loose_key, data.sites.names))
    )
    return file.holds != UNKNOWN and (is_theirs or len(glance(file.upload, entries.model).titles) <= 2)


def _as_before(entries: Entries, part: FileInMemory, seen: Glance) -> str | None:
    """Return what a file in use holds that has the same titles, or else the same name."""
    used = [file for file in entries.data.files if file.is_used]
    namesakes = [file.holds for file in used if file.name == File(part, UNKNOWN).name]
    alike = [file.holds for file in used if seen.titles and glance(file.upload, entries.model).titles == seen.titles]
    if seen.kind == "deliveries" and "history" in alike and entries.data.meanings.get("history_kind") == "deliveries":
        return "history"
    if seen.kind in ("orders", "deliveries", "times", "demand"):  # their titles may be those of another table
        return next(iter(namesakes), None)
    likely = [kind for kind in alike if kind in namesakes] or [kind for kind in alike if kind == seen.kind] or alike
    return next(iter(likely or (namesakes if seen.kind in (UNKNOWN, "stocks", "tanks") else [])), None)
