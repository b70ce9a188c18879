"""`irplab lab`: a working copy of the notebooks, opened in JupyterLab."""

import hashlib
import json
import os
from pathlib import Path

from irplab.core.errors import InputError
from irplab.io.datasets import bundled
from irplab.io.files import check_folder, write_bytes, write_json
from irplab.io.tables.documents import read_json
from irplab.teach.uploads import allow_large_uploads

FIRST = "00-start.ipynb"
_RECORD = ".irplab-copies.json"  # a digest of each copy, to tell an outdated notebook from a changed one


def copy_notebooks(folder: Path, solutions: bool = True) -> list[str]:
    """Copy those that are missing or outdated. Returns the names of those that the user has changed."""
    check_folder(folder)
    try:
        copied = read_json(folder / _RECORD)
    except InputError:
        copied = {}
    shipped = {path.name: path.read_bytes() for path in sorted(bundled("notebooks").glob("*.ipynb"))}
    present = {path.name: _digest(path.read_bytes()) for path in folder.glob("*.ipynb") if path.is_file()}
    for name in present.keys() - shipped.keys():
        if present[name] == copied.get(name):  # an untouched copy of one that now has another name
            (folder / name).unlink()
            del copied[name]
    changed = []
    for name, whole in shipped.items():
        content = whole if solutions else without_solutions(whole)
        if name in present and present[name] not in (copied.get(name), _digest(whole), _digest(content)):
            changed.append(name)
            continue
        if present.get(name) != _digest(content):
            write_bytes(folder / name, content)
        copied[name] = _digest(content)
    write_json(folder / _RECORD, copied)
    return changed


def without_solutions(notebook: bytes) -> bytes:
    """The hints stay."""
    document = json.loads(notebook)
    for cell in document["cells"]:
        if "solution" in cell["metadata"].get("tags", []):
            cell["source"] = "".join(cell["source"]).partition("<details><summary>Solution")[0].rstrip()
    return json.dumps(document, indent=1, ensure_ascii=False).encode()


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def open_lab(folder: Path, port: int | None, browser: bool) -> int:
    """Serve this machine alone. Jupyter makes up a token and prints it in the address."""
    from jupyterlab.labapp import LabApp

    flags = ["--ip=127.0.0.1", f"--ServerApp.root_dir={folder.resolve()}"]
    flags += [f"--LabApp.default_url=/lab/tree/{FIRST}"] if (folder / FIRST).exists() else []
    flags += [] if port is None else [f"--port={port}"]
    flags += [] if browser else ["--no-browser"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:  # as in a container
        flags.append("--allow-root")
    if os.environ.get("JUPYTER_TOKEN") == "":  # which would switch the token off
        del os.environ["JUPYTER_TOKEN"]
    flags.append(f"--ServerApp.tornado_settings={allow_large_uploads()}")
    LabApp.launch_instance(argv=flags)
    return 0
