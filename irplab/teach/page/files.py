"""The uploaded files, each with a dropdown for what it holds."""

from collections.abc import Callable, Sequence
from pathlib import Path
from tempfile import mkdtemp
from typing import Any

import ipywidgets as widgets

from irplab.teach.forms import row

UNUSED = "not used"


class Files:
    """A file that another has replaced stays in the list, so that a bad upload loses nothing."""

    def __init__(self, folder: Path, changed: Callable[[], None]) -> None:
        self._folder, self._changed, self._quiet = folder, changed, False
        self._kinds: Sequence[str] = ()
        self._holds: dict[Path, widgets.Widget] = {}
        self.in_use: dict[str, Path] = {}  # by what they hold
        self.view = widgets.VBox(layout={"flex": "none"})

    def store(self, uploaded: Any) -> list[Path]:
        """Save the files in the value of a `FileUpload`, which differs between ipywidgets 7 and 8."""
        files = [{"name": name} | file for name, file in uploaded.items()] if isinstance(uploaded, dict) else uploaded
        paths = []
        for file in files:
            name = file["name"].replace("\\", "/").rpartition("/")[2].strip(". ") or "upload"
            paths.append(Path(mkdtemp(dir=self._folder), name))
            paths[-1].write_bytes(file["content"])
        return paths

    def offer(self, kinds: Sequence[str]) -> None:
        """Offer the kinds of file of another model, which takes other tables."""
        self._kinds, self._quiet = kinds, True
        for dropdown in self._holds.values():
            before = dropdown.value
            foreign = [] if before in (*kinds, UNUSED) else [(f"{before}: not used in this model", before)]
            dropdown.options = [*((kind, kind) for kind in (*kinds, UNUSED)), *foreign]
            dropdown.value = before
        self._quiet = False

    def add(self, kinds: dict[Path, str]) -> None:
        """List new files. If several are of one kind, the first is used."""
        for path, kind in kinds.items():
            first = next(other for other in kinds if kinds[other] == kind)
            dropdown = widgets.Dropdown(options=[*self._kinds, UNUSED], value=kind if path == first else UNUSED)
            dropdown.layout.width = "13em"
            dropdown.observe(lambda _, path=path: self._assign(path), "value")
            self._holds[path] = dropdown.add_class("irplab-holds")
        self._list()
        self._assign(*kinds)

    def set_aside(self) -> None:
        """Use none of them for now, without a call of `changed`."""
        self._quiet = True
        for dropdown in self._holds.values():
            dropdown.value = UNUSED
        self.in_use.clear()
        self._quiet = False

    def forget(self) -> None:
        self._holds.clear()
        self._list()
        self._assign()

    def _list(self) -> None:
        latest = {path.name: path for path in self._holds}
        self.view.children = [
            row(path.name, holds, note="what this file holds" if latest[path.name] == path else "an earlier upload")
            for path, holds in self._holds.items()
        ]

    def _assign(self, *chosen: Path) -> None:
        if self._quiet:
            return
        self._quiet, taken = True, {self._holds[path].value for path in chosen}
        for path, dropdown in self._holds.items():
            if path not in chosen and dropdown.value in taken:
                dropdown.value = UNUSED
        self.in_use.clear()
        self.in_use |= {dropdown.value: path for path, dropdown in self._holds.items() if dropdown.value != UNUSED}
        self._quiet = False
        self._changed()
