"""A folder with a saved result for each run that has ended, so that a study can resume."""

import warnings
from pathlib import Path

from irplab.core.errors import InputError
from irplab.core.inputs import Parameter, StrPath
from irplab.io.files import check_folder, write_json
from irplab.io.tables.documents import read_json
from irplab.study.cases import Record
from irplab.study.origin import ORIGIN

STALE = Parameter("stale", None, "what to do with stored runs of other code", "text", choices=("reuse", "redo"))
_RESULT = ("status", "warnings", "costs", "details")


class Store:
    """The finished runs of a study, on disk.

    Without a folder, it keeps nothing. `stale` says whether to reuse or redo the runs that other code made.

    A record is of a run that ended well if it has all the keys in `whole`.
    """

    def __init__(self, folder: StrPath | None, stale: str | None = None, whole: tuple[str, ...] = _RESULT) -> None:
        self.whole = set(whole)
        self.folder, self.stale = None if folder is None else Path(folder, "runs"), STALE.check(stale)
        self.from_other_code = 0  # among the runs that were asked for
        if self.folder:
            check_folder(self.folder)

    def get(self, key: str) -> Record | None:
        """Return a stored run, or None for one to be done: a new one, one that failed, or one whose file is damaged."""
        if (record := self.read(key)) is None:
            return None
        if record.get("irplab", {}).get("code") != ORIGIN["code"]:  # the version rises with every commit
            self.from_other_code += 1
            return None if self.stale == "redo" else record
        return record

    def read(self, key: str) -> Record | None:
        """Return a run that ended well, whichever code made it."""
        try:
            record = read_json(self.folder / f"{key}.json") if self.folder else {}
        except InputError:
            return None
        return record if record.keys() >= self.whole else None

    def put(self, key: str, record: Record) -> None:
        if not self.folder:
            return
        path = self.folder / f"{key}.json"
        if record.keys() >= self.whole or not path.exists():  # a failure does not replace a result
            write_json(path, record)

    def warn_if_stale(self, resumed: int) -> None:
        """Warn of the runs of other code, unless the user has said what to do with them.

        `resumed` counts all that were found.
        """
        if self.from_other_code and self.stale is None:
            warnings.warn(
                f"{self.from_other_code} of the {resumed} stored runs were made by another version of irplab, whose "
                'results may differ. They are reused. Set stale="redo" (--stale redo) to do them anew, or "reuse".',
                stacklevel=5,
            )
