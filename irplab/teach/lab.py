"""`irplab lab`: a working copy of the notebooks, opened in JupyterLab."""

import hashlib
import os
from pathlib import Path

from irplab.core.errors import InputError
from irplab.io.datasets import bundled
from irplab.io.documents import read_json
from irplab.io.files import check_folder, write_bytes, write_json

_RECORD = ".irplab-copies.json"  # a digest of each copy, to tell an outdated notebook from a changed one


def copy_notebooks(folder: Path) -> list[str]:
    """Copy those that are missing or outdated. Returns the names of those that the user has changed."""
    check_folder(folder)
    try:
        copied = read_json(folder / _RECORD)
    except InputError:
        copied = {}
    changed = []
    for notebook in sorted(bundled("notebooks").glob("*.ipynb")):
        target = folder / notebook.name
        if target.exists() and _digest(target) not in (copied.get(notebook.name), _digest(notebook)):
            changed.append(notebook.name)
            continue
        if not target.exists() or _digest(target) != _digest(notebook):
            write_bytes(target, notebook.read_bytes())
        copied[notebook.name] = _digest(notebook)
    write_json(folder / _RECORD, copied)
    return changed


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def open_lab(folder: Path, port: int | None, browser: bool) -> int:
    """Serve this machine alone. Jupyter makes up a token and prints it in the address."""
    from jupyterlab.labapp import LabApp

    flags = ["--ip=127.0.0.1", f"--ServerApp.root_dir={folder.resolve()}"]
    flags += [] if port is None else [f"--port={port}"]
    flags += [] if browser else ["--no-browser"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:  # as in a container
        flags.append("--allow-root")
    if os.environ.get("JUPYTER_TOKEN") == "":  # which would switch the token off
        del os.environ["JUPYTER_TOKEN"]
    LabApp.launch_instance(argv=flags)
    return 0
