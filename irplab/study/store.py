"""A folder with a saved result for each run that has ended, so that a study can resume."""

from pathlib import Path

from irplab.core.errors import InputError
from irplab.io.documents import read_json
from irplab.io.files import StrPath, check_folder, write_json
from irplab.study.cases import Record


class Store:
    """Without a folder, it keeps nothing."""

    def __init__(self, folder: StrPath | None) -> None:
        self.folder = None if folder is None else Path(folder, "runs")
        if self.folder:
            check_folder(self.folder)

    def get(self, key: str) -> Record | None:
        """None for a run that is to be done: a new one, one that failed, or one whose file is damaged."""
        try:
            record = read_json(self.folder / f"{key}.json") if self.folder else {}
        except InputError:
            return None
        return record if record.keys() >= {"status", "warnings", "costs", "details"} else None

    def put(self, key: str, record: Record) -> None:
        if self.folder:
            write_json(self.folder / f"{key}.json", record)
