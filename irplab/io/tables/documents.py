"""JSON and TOML: saved problems and results, plans, and parameter files."""

import json
import tomllib
from typing import Any

from irplab.core.errors import InputError
from irplab.core.inputs import Document, StrPath
from irplab.core.problem import FORMAT
from irplab.io.files import read_bytes
from irplab.io.reading import Reading
from irplab.io.tables.decoding import decode


def looks_like_json(text: str) -> bool:
    return text[:1000].lstrip().startswith("{")


def parse_json(text: str, source: str) -> Document:
    def without_repeats(pairs: list[tuple[str, object]]) -> Document:
        keys = [key for key, _ in pairs]
        if len(set(keys)) < len(keys):
            raise ValueError(f"the key {next(key for key in keys if keys.count(key) > 1)!r} stands twice")
        return dict(pairs)

    try:
        document = json.loads(text, object_pairs_hook=without_repeats)
        json.dumps(document, ensure_ascii=False).encode()  # half a surrogate pair could never be saved again
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source} is not valid JSON: {error}. Correct it, or save it again.") from None
    if not isinstance(document, dict):
        raise InputError(f"{source} must hold one JSON object, in curly brackets.")
    version = document.get("format", FORMAT)
    if version != FORMAT:
        raise InputError(f"{source} has format {version!r}, and this irplab reads format {FORMAT}. Upgrade irplab.")
    return document


def read_json(path: StrPath) -> Document:
    return parse_json(decode(read_bytes(path), str(path), Reading()), str(path))


def read_toml(path: StrPath) -> Document:
    text = decode(read_bytes(path), str(path), Reading())
    try:
        return tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. Write one parameter a line, as in: holding_cost = 0.05"
        ) from None


def entry(document: Document, key: str, kind: Any, source: str, default: Any = ...) -> Any:
    """Return one entry of a document, which must be of the given type."""
    value = document.get(key, default)
    if not isinstance(value, kind):
        cause = "is missing" if value is ... else "is of the wrong kind"
        raise InputError(f"{source}: {key!r} {cause}. Use a file as irplab saves it.")
    return value
