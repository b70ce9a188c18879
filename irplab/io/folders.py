"""A folder that holds the files of one result, whatever it held before and whoever else writes to it."""

import hashlib
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from irplab.core.errors import InputError
from irplab.core.inputs import StrPath
from irplab.io.files import check_folder

LOCK = ".irplab-writing"
ABANDONED_AFTER = 30.0  # seconds. Files are made before the lock is taken, and writing them takes far less


@contextmanager
def locked(folder: StrPath) -> Iterator[None]:
    """Let one writer in at a time. Making a folder either succeeds or fails as a whole, on every system."""
    check_folder(folder)
    lock, waiting_since = Path(folder, LOCK), time.monotonic()
    while True:
        try:
            lock.mkdir()
            break
        except FileExistsError:
            time.sleep(0.02)
            with suppress(OSError):
                if time.time() - lock.stat().st_mtime > ABANDONED_AFTER:
                    lock.rmdir()
            if time.monotonic() - waiting_since > 2 * ABANDONED_AFTER:
                raise InputError(f"{folder} is being written to. If it is not, delete {LOCK} in it.") from None
    try:
        yield
    finally:
        with suppress(OSError):
            lock.rmdir()


def fingerprint(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:12]


def remove_unchanged(folder: StrPath, written: Mapping[str, str | None]) -> list[str]:
    """Remove those files that still have the fingerprint they were `written` with, and return the names of the others.

    None stands for any fingerprint.
    """
    kept = []
    for path in (path for path in Path(folder).iterdir() if path.name in written and path.is_file()):
        try:
            if written[path.name] in (None, fingerprint(path.read_bytes())):
                path.unlink()
                continue
        except OSError:  # as when a spreadsheet has it open
            pass
        kept.append(path.name)
    return sorted(kept)
