"""An OpenStreetMap file, routed by Valhalla in this process. Its tiles are built once, and kept in the user's cache."""

import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
from copy import deepcopy
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from platformdirs import user_cache_path

from irplab.core.errors import InputError
from irplab.core.inputs import Document, StrPath
from irplab.core.run import progress_bar, say
from irplab.io.files import check_folder
from irplab.routing.roads.router import Refusal, Router, Vehicle
from irplab.routing.roads.valhalla import Valhalla

MOST_POINTS = 100  # on either side of a piece. Valhalla keeps a search tree in memory for each
# Words in the log of valhalla_build_tiles, each of which tells that it has come further.
_STAGES = ("Parsing ways", "Parsing relations", "Parsing nodes", "Building", "Enhancing", "Hierarchy", "Validating")


def on_map(path: StrPath, vehicle: Vehicle, progress: bool | None) -> Router:
    """Return the router for a .osm.pbf file."""
    valhalla, digest = _import_valhalla(), _digest(path)
    tiles = user_cache_path("irplab") / "roads" / f"{digest[:16]}-{valhalla.__version__}"
    if not tiles.is_dir():
        say(f"Preparing {Path(path).name}, only this once. Its tiles are kept in {tiles}.", progress)
        _build(valhalla, Path(path).resolve(), tiles, progress)
    with TemporaryDirectory() as folder:
        actor = valhalla.Actor(_settings_file(valhalla, tiles, Path(folder), verbose=False))
    actions = {"sources_to_targets": actor.matrix, "locate": actor.locate, "route": actor.route}

    def ask(action: str, request: Document | None) -> Any:
        try:
            return actions[action](request)
        except valhalla.ValhallaError as error:
            raise Refusal(error.code, error.message) from None

    return Valhalla(ask, f"map {digest[:8]}", vehicle, MOST_POINTS)


def _import_valhalla() -> Any:
    other_way = "Or give a server in place of the map file."
    if sys.version_info < (3, 12):
        version = "{}.{}".format(*sys.version_info)
        raise InputError(
            f"A map file needs pyvalhalla, and that needs Python 3.12 or later. This is {version}. {other_way}"
        )
    try:
        valhalla = import_module("valhalla")
    except ImportError:
        valhalla = None
    if tuple(map(int, re.findall(r"\d+", getattr(valhalla, "__version__", ""))[:2])) < (3, 9):
        raise InputError(
            "A map file needs pyvalhalla 3.9 or later, which is there for Linux, Windows and Apple silicon. Install "
            f"irplab with its extra roads, or: pip install 'pyvalhalla>=3.9'. {other_way}"
        )
    return valhalla


def _digest(path: StrPath) -> str:
    """The content tells the map, so a newer one under the same name gets tiles of its own."""
    try:
        with Path(path).open("rb") as file:
            if b"OSMHeader" not in file.read(32):
                raise InputError(
                    f"{path} is not an OpenStreetMap file in the PBF format. Take one that ends in .osm.pbf."
                )
            file.seek(0)
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None


def _settings_file(valhalla: Any, tiles: Path, folder: Path, verbose: bool) -> Path:
    settings = deepcopy(valhalla.get_config(tile_extract="", tile_dir=tiles, verbose=verbose))
    settings["mjolnir"] |= {"admin": str(folder / "admin.sqlite"), "traffic_extract": "", "max_cache_size": 5 * 10**8}
    settings["mjolnir"] |= {"include_bicycle": False, "include_pedestrian": False}
    # Left to itself, it takes another algorithm for a few sites. The ways of a site that is added would then differ.
    settings["thor"]["source_to_target_algorithm"] = "costmatrix"
    settings["thor"]["costmatrix"]["allow_second_pass"] = True
    settings["loki"]["use_connectivity"] = False  # a pair without a link is then blank, and not the whole piece refused
    for profile in ("truck", "auto"):
        settings["service_limits"][profile] |= {"max_matrix_location_pairs": MOST_POINTS**2, "max_matrix_distance": 5e6}
    (folder / "valhalla.json").write_text(json.dumps(settings), encoding="utf-8")
    return folder / "valhalla.json"


def _build(valhalla: Any, path: Path, tiles: Path, progress: bool | None) -> None:
    """Build beside the target, then rename, so that an interrupted build is never taken for a whole one."""
    check_folder(tiles.parent)
    with TemporaryDirectory(dir=tiles.parent) as name, progress_bar("Preparing the map", len(_STAGES), progress) as bar:
        (draft := Path(name, "tiles")).mkdir()
        settings = _settings_file(valhalla, draft, Path(name), verbose=True)
        # The borders tell on which side one drives, and each country's rules of access.
        for program in ("valhalla_build_admins", "valhalla_build_tiles"):
            with _started(valhalla.PYVALHALLA_DIR, program, ["-c", settings, path], name) as process:
                last = ""
                for last in process.stdout or ():
                    reached = [n for n, words in enumerate(_STAGES) if words in last and program.endswith("tiles")]
                    bar.update(max([bar.n, *reached]) - bar.n)
        if process.returncode or not any(draft.rglob("*.gph")):
            said = re.sub(r"\x1b\[[\d;]*m", "", last).strip()[-200:]
            raise InputError(f"No roads could be read from {path.name}. It may be cut short. Valhalla said: {said}")
        if not tiles.is_dir():  # else another process was faster
            shutil.move(draft, tiles)


def _started(package: Path, program: str, arguments: list[Any], folder: str) -> subprocess.Popen[str]:
    """On Windows, the programs find their libraries through the PATH."""
    paths = os.pathsep.join([str(package.parent / "pyvalhalla.libs"), os.environ.get("PATH", "")])
    return subprocess.Popen(
        [package / "bin" / program, *arguments],
        cwd=folder,
        env=os.environ | {"PATH": paths},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    )
