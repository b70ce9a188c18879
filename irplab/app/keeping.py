"""The file on this computer in which `irplab app` keeps all work, so that it outlasts a reload."""

from pathlib import Path

import platformdirs

from irplab.app.saving import read_work, work_bytes
from irplab.app.scenarios import is_only_looked_at
from irplab.app.state import State
from irplab.core.errors import InputError
from irplab.io.files import write_bytes


def usual_file() -> Path:
    return platformdirs.user_data_path("irplab", appauthor=False) / "work.json"


class KeptWork:
    """It never writes over a file that it could not open, or that another page has changed."""

    def __init__(self, path: Path) -> None:
        self.path, self._known = path, self._stamp(path)
        self._kept: object = None
        self._unread = ""  # why the file could not be opened

    def opened(self, otherwise: State) -> State:
        """Return the work as it was left. Without any, return the state `otherwise`."""
        if self._known is None:
            return otherwise
        try:
            state = read_work(self.path)
        except InputError as error:
            self._unread = f"Nothing is kept for now, so that no work is written over. {error}"
            return otherwise
        self._kept = vars(state.saying(""))
        return state

    def keep(self, state: State) -> None:
        """Write the `state`, or remove the file if it holds nothing of the planner's."""
        if self._unread:
            raise InputError(f"{self._unread} To start afresh, move or delete that file, and reload.")
        if (wanted := vars(state.saying(""))) == self._kept:
            return
        content = work_bytes(state) if _has_work(state) else None
        if self._stamp(self.path) != self._known:
            raise InputError(
                "Another page has changed the kept work, so this one no longer keeps its own. "
                "Press Save all work if you need it, and then reload."
            )
        if content is None:
            self.path.unlink(missing_ok=True)
        else:
            self._write(content)
        self._known, self._kept = self._stamp(self.path), wanted

    def _write(self, content: bytes) -> None:
        if self.path == usual_file():
            self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        write_bytes(self.path, content).chmod(0o600)  # it holds the planner's files

    @staticmethod
    def _stamp(path: Path) -> tuple[int, int] | None:
        return (path.stat().st_mtime_ns, path.stat().st_size) if path.exists() else None


def _has_work(state: State) -> bool:
    entered = not all(each.is_untouched for each in (*state.aside, state.entries))
    return bool(
        entered or state.left_behind or state.curve or state.replay or not all(map(is_only_looked_at, state.scenarios))
    )
