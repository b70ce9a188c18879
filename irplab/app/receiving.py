"""The actions on files: what an upload extends, what it replaces, and what is out of date once it has come."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date

from irplab.app.actions import with_new_stocks
from irplab.app.edited import site_rows
from irplab.app.edits import Edits, is_stock
from irplab.app.file_kinds import WORK, Glance, glance, parts_of
from irplab.app.reading import read
from irplab.app.saving import read_work
from irplab.app.scenarios import open_work
from irplab.app.state import UNKNOWN, UNUSED, Data, Entries, File, State, updated
from irplab.app.unpacking import unpacked
from irplab.core.errors import InputError
from irplab.core.names import loose_key
from irplab.core.text import counted
from irplab.io.files import FileInMemory
from irplab.io.history.several_files import can_extend
from irplab.io.options import HISTORY_OPTIONS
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
    entries = state.own_entries() or state.entries  # also while an example is on show
    files = _guessed(entries, parts, holds)
    if not any(file.is_used for file in files):
        entries = state.entries
    said = list[str]()
    for file in sorted(files, key=lambda file: (file.holds != "sites", max(_look(entries, file).dates, default=today))):
        entries = _with_file(entries, file, said, extends=not holds)
    listed = [file for file in entries.data.files if any(file.upload == new.upload for new in files)]
    said += [f"{file.name} is not used: see the warnings." for file in listed if not file.is_used]
    return _moved_on(state, entries, said, {file.holds for file in listed}, today)


def assign(state: State, file: File, holds: str, today: date) -> State:
    """Say what a listed `file` holds."""
    entries, said = state.entries, list[str]()
    if file not in entries.data.files or holds == file.holds:
        return state
    if file.holds == "sites":  # the example stands in until another file is chosen
        example = Entries.of_example(entries.model).data.example
        entries = entries.with_data(example=example, network=example, only_for=None)
    entries = entries.with_data(files=tuple(each for each in entries.data.files if each != file))
    extends = holds == "history" and _can_extend(entries, file)
    return _moved_on(state, _with_file(entries, File(file.upload, holds), said, extends), said, {holds}, today)


def remove_file(state: State, file: File) -> State:
    files = tuple(each for each in state.entries.data.files if each != file or each.holds == "sites")
    return state.entering(state.entries.with_data(files=files))


def _moved_on(state: State, entries: Entries, said: list[str], kinds: set[str], today: date) -> State:
    before, state = state.own_entries(), state.entering(entries, " ".join(said))
    if before is None or before.data.network != entries.data.network:
        return replace(state, stocks_entered=today) if entries.is_own else state
    if "history" in kinds and _is_of_stocks(entries):  # readings carry their own date
        return replace(state, stocks_entered=today)
    return with_new_stocks(state, today) if "stocks" in kinds or _stocks_differ(before, entries) else state


# What each file holds.


def _look(entries: Entries, file: File) -> Glance:
    return glance(file.upload, entries.model)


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
    is_theirs = data is not None and bool(_look(entries, file).names & set(map(loose_key, data.sites.names)))
    return file.holds != UNKNOWN and (is_theirs or len(_look(entries, file).titles) <= 2)


def _as_before(entries: Entries, part: FileInMemory, seen: Glance) -> str | None:
    """Return what a file in use holds that has the same titles, or else the same name."""
    used = [file for file in entries.data.files if file.is_used]
    namesakes = [file.holds for file in used if file.name == File(part, UNKNOWN).name]
    alike = [file.holds for file in used if seen.titles and _look(entries, file).titles == seen.titles]
    if seen.kind in ("orders", "deliveries", "times", "demand"):  # their titles may be those of another table
        return next(iter(namesakes), None)
    likely = [kind for kind in alike if kind in namesakes] or [kind for kind in alike if kind == seen.kind] or alike
    return next(iter(likely or (namesakes if seen.kind in (UNKNOWN, "stocks", "tanks") else [])), None)


# What each kind of file does to the others.


def _with_file(entries: Entries, file: File, said: list[str], extends: bool) -> Entries:
    """Return the entries with one more file. What has happened is added to `said`."""
    if entries.data.only_for and file.holds in ("sites", "history") and extends:
        entries = unpacked(entries, with_sites=file.holds == "history")
    files = tuple(each for each in entries.data.files if each.is_used or each.name != file.name)
    entries = entries.with_data(files=files)
    if not file.is_used:
        return entries.with_data(files=(*files, file))
    if file.holds == "history":
        return _with_history(entries, file, said, extends)
    new = _replacing(entries, file, said)
    if file.holds == "sites":
        return _with_sites(entries, new, file, said)
    return _without_older_stocks(new, said, keeps=file) if file.holds == "stocks" else new


def _replacing(entries: Entries, file: File, said: list[str]) -> Entries:
    """What it replaces stays in the list, unless it has the same name or is an older list of stocks."""
    old = entries.data.holding(file.holds)
    said += [f"{file.name} takes the place of {each.name}." for each in old if each.name != file.name]
    gone = [each for each in old if each.name == file.name or file.holds == "stocks"]
    data = _setting_aside(replace(entries.data, files=tuple(f for f in entries.data.files if f not in gone)), old)
    # A choice of a column holds as long as the file has that column.
    titles, start = _look(entries, file).titles, f"columns.{file.holds}."
    is_alike = all(_look(entries, each).titles == titles for each in old if not entries.data.only_for)
    lost = [key for key, title in data.meanings.items() if key.startswith(start) and title not in titles]
    meanings = data.meanings if is_alike else updated(data.meanings, dict.fromkeys(lost))
    return replace(entries, data=replace(data, files=(*data.files, file), meanings=meanings))


def _setting_aside(data: Data, files: Iterable[File]) -> Data:
    aside = set(files)
    return replace(data, files=tuple(File(each.upload, UNUSED) if each in aside else each for each in data.files))


def _with_sites(old: Entries, new: Entries, file: File, said: list[str]) -> Entries:
    seen = _look(new, file)
    new = replace(new.with_data(example=None, only_for=seen.model), model=seen.model or new.model)
    if seen.model:  # it has all its tables and parameters within it
        others = [each for each in new.data.files if each != file]
        data = replace(_setting_aside(new.data, others), network=file.name, meanings={}, edits=Edits())
        return Entries(new.model, data)
    before = frozenset().union(*(_look(old, each).names for each in old.data.holding("sites")))
    if not old.is_own:
        return new.with_data(network=file.name, edits=Edits())
    if 2 * len(before & seen.names) >= min(len(before), len(seen.names)):
        return _with_newer_cells(old, new, said)
    # These are other sites, so nothing that was said of the earlier ones holds.
    theirs = [each for each in new.data.files if len((own := _look(new, each).names) & before) > len(own & seen.names)]
    said.append(f"{file.name} has other sites than before, so the files and the edits for those no longer count.")
    data = _setting_aside(new.data, theirs)
    meanings = {key: text for key, text in data.meanings.items() if data.holding("history") and _is_of_history(key)}
    data = replace(data, network=file.name, meanings=meanings, edits=Edits())
    return replace(new, data=data).with_parameters({"today": None, "replay_from": None})


def _with_newer_cells(old: Entries, new: Entries, said: list[str]) -> Entries:
    """Where the file has changed a figure that was typed over, the file's is the newer one."""
    if _stocks_differ(old, new):
        new = _without_older_stocks(new, said)
    before, after = _file_cells(old), _file_cells(new)
    if before and after:
        edits = new.data.edits.without_cells(lambda *cell: before.get(cell) != after.get(cell, before.get(cell)))
        if dropped := len(new.data.edits.cells) - len(edits.cells):
            said.append(
                f"The file has new figures for {counted(dropped, 'cell')} that you had typed over. Those count."
            )
        return new.with_data(edits=edits)
    return new


def _file_cells(entries: Entries) -> dict[object, object]:
    """Return the cells as the file of sites has them, or nothing if it cannot be read."""
    data = read(replace(entries, data=_setting_aside(entries.data, entries.data.holding("stocks")))).data
    if data is None:
        return {}
    rows = site_rows(data, Edits())
    return {(key, column): cell for key, row in rows.items() for column, cell in row.items()}


def _stocks_differ(old: Entries, new: Entries) -> bool:
    """Return whether another file of sites has brought other stocks. If that cannot be told, it may have."""
    if old.data.holding("sites") == new.data.holding("sites"):
        return False
    old = replace(new, data=_with_sites_of(old.data, new.data))
    before, after = _file_cells(old), _file_cells(new)
    shared = [cell for cell in before.keys() & after.keys() if is_stock(cell[1])]  # type: ignore[index]
    return not (before and after) or any(before[cell] != after[cell] for cell in shared)


def _with_sites_of(old: Data, new: Data) -> Data:
    others = [file for file in new.files if file.holds != "sites"]
    return replace(new, files=(*old.holding("sites"), *others), meanings=old.meanings, only_for=old.only_for)


def _without_older_stocks(entries: Entries, said: list[str], keeps: File | None = None) -> Entries:
    """Newer stocks have come, which neither typed ones nor an earlier list may overrule."""
    edits, lists = entries.data.edits.without_stocks(), [f for f in entries.data.holding("stocks") if f != keeps]
    older = ["those that you had typed"] * (edits != entries.data.edits) + [file.name for file in lists]
    said += [f"The new stocks replace {' and '.join(older)}."] if older else []
    return entries.with_data(edits=edits, files=tuple(file for file in entries.data.files if file not in lists))


# The history.


def _can_extend(entries: Entries, file: File) -> bool:
    titles = _look(entries, file).titles
    return all(can_extend(_look(entries, each).titles, titles) for each in entries.data.holding("history"))


def _is_of_history(meaning: str) -> bool:
    return meaning.startswith("columns.history.") or meaning in (option.name for option in HISTORY_OPTIONS)


def _is_of_stocks(entries: Entries) -> bool:
    """Return whether the history tells the stocks, as readings and deliveries do."""
    return entries.data.meanings.get("history_kind") in ("levels", "deliveries")


def _with_history(entries: Entries, file: File, said: list[str], extends: bool) -> Entries:
    old, dates = entries.data.holding("history"), _look(entries, file).dates
    last = max((day for each in old for day in _look(entries, each).dates), default=None)
    kept = [each for each in old if not _is_superseded(entries, each, file)]
    rest = entries.with_data(files=tuple(each for each in entries.data.files if each in kept or each not in old))
    if extends and not _can_extend(rest, file):
        why = f"Its columns are not those of {kept[0].name}, so it cannot extend that."
        return entries.with_data(files=(*entries.data.files, File(file.upload, UNKNOWN, why)))
    if old and not _can_extend(entries, file):  # another kind of history
        entries = entries.with_data(meanings={k: v for k, v in entries.data.meanings.items() if not _is_of_history(k)})
    entries = entries.with_data(files=(*rest.data.files, file)) if extends else _replacing(entries, file, said)
    if last is None or not dates or max(dates) <= last:
        return entries
    said.append(f"With {file.name}, the history runs to {max(dates)}.")
    if entries.settings.parameters.get("today", "~") <= max(dates).isoformat():  # the history has caught up with it
        entries = entries.with_parameters({"today": None})
    return _without_older_stocks(entries, said) if _is_of_stocks(entries) else entries


def _is_superseded(entries: Entries, old: File, new: File) -> bool:
    """Return whether the `new` file is the `old` one with rows added, or its correction under the same name."""
    if not new.upload.sheets and new.upload.content.startswith(old.upload.content):
        return True
    before, after = _look(entries, old).dates, _look(entries, new).dates
    if old.name != new.name or not (before and after):
        return old.upload == new.upload
    return before <= after or (max(after) <= max(before) and 2 * len(before & after) > len(before))


def kinds_for(model: str) -> list[str]:
    """Return what a file may hold in this model."""
    return ["sites", *get_model(model).tables, "parameters"]
