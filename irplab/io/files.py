"""Reading and writing whole files: with a size limit, clear errors, and nothing half written."""

import json
import os
import re
import secrets
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from irplab.core.errors import InputError
from irplab.core.inputs import StrPath

LARGEST_FILE = 100 * 10**6  # bytes
_SAVED = re.compile(rb'\{\s*"format":')  # how a saved problem or result begins


@dataclass(frozen=True)
class FileInMemory:
    """A file that lies on no disk, such as an upload. The readers take it in place of a path."""

    name: str
    content: bytes = field(repr=False)
    sheets: tuple[str, ...] = ()  # of a workbook, the only ones to read

    def __fspath__(self) -> str:
        return self.name

    def __str__(self) -> str:
        return self.name


def read_bytes(path: StrPath) -> bytes:
    if isinstance(path, FileInMemory):
        if len(path.content) > LARGEST_FILE and not _SAVED.match(path.content):
            raise _too_large(path)
        return path.content
    try:
        if Path(path).is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        with Path(path).open("rb") as file:
            if Path(path).is_file() and _SAVED.match(file.peek(100)):  # irplab opens whatever it has written
                return file.read()
            # A pipe has no size, so the reading is capped as well.
            too_large = os.fstat(file.fileno()).st_size > LARGEST_FILE
            data = b"" if too_large else file.read(LARGEST_FILE + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    if too_large or len(data) > LARGEST_FILE:
        raise _too_large(path)
    return data


def _too_large(path: StrPath) -> InputError:
    return InputError(
        f"{path} is larger than the limit of {LARGEST_FILE // 10**6} MB. Keep only the rows and columns needed."
    )


def write_bytes(path: StrPath, data: bytes) -> Path:
    """Write beside the target, then rename: a failure leaves the old file as it was."""
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{secrets.token_hex(8)}.tmp"
    try:
        if target.exists() and not target.is_file():
            raise InputError(f"{path} cannot be written: it is a folder or a device. Name a file.")
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Choose another place.") from None
    return Path(path)


def check_folder(path: StrPath) -> None:
    """Make the folder, and find out now whether it can be written to."""
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path).close()
    except OSError as error:
        raise InputError(f"{path} cannot be used as a folder: {error.strerror}. Choose another.") from None


def json_bytes(document: object) -> bytes:
    return (json.dumps(document, indent=1, ensure_ascii=False, allow_nan=False, default=plain) + "\n").encode()


def write_json(path: StrPath, document: object) -> Path:
    return write_bytes(path, json_bytes(document))


def plain(value: object) -> object:
    """Convert a value for `json.dumps`: a user's method or model may give NumPy's numbers and arrays."""
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    raise InputError(f"A {type(value).__name__} cannot be saved as JSON. Use dicts, lists, numbers and text.")
