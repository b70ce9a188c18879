"""Which code made a run. The version alone would not tell two checkouts apart."""

import hashlib
from pathlib import Path

from irplab.version import __version__

_NO_EFFECT = ("app", "cli", "teach")  # on a result


def _digest() -> str:
    package, digest = Path(__file__).parent.parent, hashlib.sha256()
    for name in sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py")):
        if name.partition("/")[0] not in _NO_EFFECT:
            digest.update((package / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


# Taken at import, since the files may change while a notebook is open.
ORIGIN = {"version": __version__, "code": _digest()}
