"""What a new file does to the earlier ones, and to what was typed over them."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date

from irplab.app.days import day_of
from irplab.app.edited import site_rows
from irplab.app.edits import Cell, Edits, is_stock
from irplab.app.file_kinds import Glance, glance
from irplab.app.histories import dates_of, extends, is_about_history, is_superseded, last_date, tells_stocks
from irplab.app.reading import read
from irplab.app.state import UNKNOWN, UNUSED, Data, Entries, File, updated
from irplab.app.unpacking import unpacked
from irplab.core.names import loose_key
from irplab.core.text import counted

_WITH_STOCKS = ("sites", "tanks")  # the tables that may have a column of stocks


@dataclass
class Arrival:
    """One upload. Each method returns new entries, and adds to `said` what the planner should hear of that."""

    today: date
    extends: bool  # whether a history is to join the earlier one, and not to replace it
    said: list[str] = field(default_factory=list)

    def with_file(self, entries: Entries, file: File) -> Entries:
        if entries.data.only_for and file.holds in ("sites", "history") and self.extends:
            entries = unpacked(entries, with_sites=file.holds == "history")
        entries = _without(
            entries, [each for each in entries.data.files if each.name == file.name and not each.is_used]
        )
        if not file.is_used:
            return _with(entries, file)
        if file.holds == "history":
            return self._with_history(entries, file)
        new = self._replacing(entries, file)
        if file.holds == "sites":
            return self._with_sites(entries, new, file)
        if file.holds == "stocks" or stocks_differ(entries, new):
            return self._without_older_stocks(new, file)
        return new

    def _replacing(self, entries: Entries, file: File) -> Entries:
        """What it replaces stays in the list, unless it has the same name or is an older list of stocks."""
        old = entries.data.holding(file.holds)
        self.said += [f"{file.name} takes the place of {each.name}." for each in old if each.name != file.name]
        gone = [each for each in old if each.name == file.name or file.holds == "stocks"]
        data = _setting_aside(_without(entries, gone).data, old)
        # A choice of a column holds as long as the file has that column.
        titles, start = _look(entries, file).titles, f"columns.{file.holds}."
        is_alike = all(_look(entries, each).titles == titles for each in old if not entries.data.only_for)
        lost = [key for key, title in data.meanings.items() if key.startswith(start) and title not in titles]
        meanings = data.meanings if is_alike else updated(data.meanings, dict.fromkeys(lost))
        return _with(replace(entries, data=replace(data, meanings=meanings)), file)

    def _with_sites(self, old: Entries, new: Entries, file: File) -> Entries:
        seen = _look(new, file)
        new = replace(new.with_data(example=None, only_for=seen.model), model=seen.model or new.model)
        if seen.model:  # a saved problem has all its tables and parameters within it
            data = _setting_aside(new.data, [each for each in new.data.files if each != file])
            return Entries(new.model, replace(data, network=file.name, meanings={}, edits=Edits()))
        if not old.is_own:
            return new.with_data(network=file.name, edits=Edits())
        before = _look(old, old.data.holding("sites")[0]).names
        if 2 * len(before & seen.names) >= min(len(before), len(seen.names)):
            return self._with_newer_cells(old, new, file)
        self.said.append(
            f"{file.name} has other sites than before, so the files and the edits for those no longer count."
        )
        names = {each: _look(new, each).names for each in new.data.files}
        data = _setting_aside(
            new.data, [each for each, own in names.items() if len(own & before) > len(own & seen.names)]
        )
        meanings = {
            key: text for key, text in data.meanings.items() if data.holding("history") and is_about_history(key)
        }
        data = replace(data, network=file.name, meanings=meanings, edits=Edits())
        return replace(new, data=data).with_parameters({"today": None, "replay_from": None})

    def _with_newer_cells(self, old: Entries, new: Entries, file: File) -> Entries:
        """Where the file has changed a figure that was typed over, the file's is the newer one."""
        if stocks_differ(old, new):
            new = self._without_older_stocks(new, file)
        before, after = _file_cells(old), _file_cells(new)
        changed = {cell for cell in before.keys() & after.keys() if before[cell] != after[cell]}
        if count := len(changed & new.data.edits.cells.keys()):
            self.said.append(f"{file.name} has new figures for {counted(count, 'cell')} that you had typed over.")
        return new.with_data(edits=new.data.edits.without_cells(lambda *cell: cell in changed))

    def _without_older_stocks(self, entries: Entries, file: File, edits: Edits | None = None) -> Entries:
        """Neither an earlier list nor typed stocks may overrule those of a new `file`. `edits` are those that stay."""
        edits = entries.data.edits.without_stocks() if edits is None else edits
        lists = [each for each in entries.data.holding("stocks") if each != file]
        older = (["those that you had typed"] if edits != entries.data.edits else []) + [each.name for each in lists]
        self.said += [f"The new stocks replace {' and '.join(older)}."] if older else []
        return _without(entries.with_data(edits=edits), lists)

    def _with_history(self, entries: Entries, file: File) -> Entries:
        old = entries.data.holding("history")
        gone = [each for each in old if is_superseded(entries, each, file, self.today)]
        if self.extends and not extends(entries, file, kept := [each for each in old if each not in gone]):
            why = f"Its columns are not those of {kept[0].name}, so it cannot extend that."
            return _with(entries, File(file.upload, UNKNOWN, why))
        if not extends(entries, file, old):  # another kind of history
            meanings = {key: text for key, text in entries.data.meanings.items() if not is_about_history(key)}
            entries = entries.with_data(meanings=meanings)
        if self.extends:
            self.said += [f"{file.name} takes the place of the earlier {each.name}." for each in gone]
        new = _with(_without(entries, gone), file) if self.extends else self._replacing(entries, file)
        return self._with_later_days(entries, new, file) if old and dates_of(new, file) else new

    def _with_later_days(self, old: Entries, new: Entries, file: File) -> Entries:
        last = max(dates_of(new, file))
        if last > self.today:
            self.said.append(f"{file.name} runs to {last}, which is after today. Check its dates.")
        if last <= (last_date(old) or date.max):
            return new
        self.said.append(f"With {file.name}, the history runs to {last}.")
        typed_day = new.settings.parameters.get("today")
        if typed_day and typed_day <= last.isoformat():  # the history has caught up with it
            new = new.with_parameters({"today": None})
        if not tells_stocks(new) or last < (day_of(old) or date.min):  # what was entered is newer than these records
            return new
        seen = _look(new, file)
        named = seen.names | set(map(loose_key, seen.titles))
        edits = new.data.edits.without_cells(lambda site, column: is_stock(column) and loose_key(site) in named)
        return self._without_older_stocks(new, file, edits)


def stocks_differ(old: Entries, new: Entries) -> bool:
    """Return whether another file of sites or tanks has brought other stocks. If that cannot be told, it may have."""
    earlier, now = ([file for file in each.data.files if file.holds in _WITH_STOCKS] for each in (old, new))
    if set(earlier) == set(now):
        return False
    files = (*earlier, *_without(new, now).data.files)
    as_before = new.with_data(files=files, meanings=old.data.meanings, only_for=old.data.only_for)
    before, after = _file_cells(as_before), _file_cells(new)
    shared = [cell for cell in before.keys() & after.keys() if is_stock(cell[1])]
    return not (before and after) or any(before[cell] != after[cell] for cell in shared)


def _file_cells(entries: Entries) -> dict[Cell, object]:
    """Return the cells as the files of sites and tanks have them, or nothing if those cannot be read."""
    data = read(_without(entries, entries.data.holding("stocks")).with_data(edits=Edits())).data
    rows = site_rows(data, Edits()) if data else {}
    return {(key, column): cell for key, row in rows.items() for column, cell in row.items()}


def _look(entries: Entries, file: File) -> Glance:
    return glance(file.upload, entries.model)


def _with(entries: Entries, file: File) -> Entries:
    return entries.with_data(files=(*entries.data.files, file))


def _without(entries: Entries, files: Iterable[File]) -> Entries:
    gone = set(files)
    return entries.with_data(files=tuple(each for each in entries.data.files if each not in gone))


def _setting_aside(data: Data, files: Iterable[File]) -> Data:
    aside = set(files)
    return replace(data, files=tuple(File(each.upload, UNUSED) if each in aside else each for each in data.files))
