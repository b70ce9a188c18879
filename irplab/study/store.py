"""A folder with a saved result for each run that has ended, so that a study can resume."""

from collections.abc import Iterable
from pathlib import Path

from irplab.core.errors import InputError
from irplab.core.inputs import Parameter, StrPath
from irplab.io.documents import read_json
from irplab.io.files import check_folder, write_json
from irplab.study.cases import Record
from irplab.study.origin import ORIGIN

STALE = Parameter("stale", None, "what to do with stored runs of other code", "text", choices=("reuse", "redo"))


class Store:
    """Without a folder, it keeps nothing. `stale` says whether to reuse or redo the runs that other code made."""

    def __init__(self, folder: StrPath | None, stale: str | None = None) -> None:
        self.folder, self.stale = None if folder is None else Path(folder, "runs"), STALE.check(stale)
        self.from_other_code = 0  # among the runs that were asked for
        if self.folder:
            check_folder(self.folder)

    def get(self, key: str, needed: Iterable[str] = ("status", "warnings", "costs", "details")) -> Record | None:
        """None for a run that is to be done: a new one, one that failed, or one whose file is damaged."""
        try:
            record = read_json(self.folder / f"{key}.json") if self.folder else {}
        except InputError:
            return None
        if not record.keys() >= set(needed):
            return None
        if record.get("irplab") != ORIGIN:
            self.from_other_code += 1
            return None if self.stale == "redo" else record
        return record

    def put(self, key: str, record: Record) -> None:
        if not self.folder:
            return
        path = self.folder / f"{key}.json"
        if "costs" in record or "figures" in record or not path.exists():  # a failure does not replace a result
            write_json(path, record)
