"""From bytes to text, in whichever encoding a file was saved."""

import codecs
import re

from irplab.core.diagnostics import Diagnostic, Remedy
from irplab.core.errors import InputError
from irplab.io.reading import Reading
from irplab.io.tables.code_pages import code_pages

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def decode(data: bytes, source: str, reading: Reading) -> str:
    encoding = _evident(data) or reading.options.encoding or _guess_code_page(data, source, reading)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"Unknown encoding {encoding!r}. Use a name such as utf-8 or cp1252.") from None
    except UnicodeError:
        raise InputError(f"{source} is not valid {encoding} text. Save it again as UTF-8.") from None
    # A byte-order mark can stand anywhere in files that were joined, and DOS ended files with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a\x00")
    if any(chr(code) in text for code in range(9)) or (not text.isascii() and re.search("[\ud800-\udfff]", text)):
        raise InputError(f"{source} is neither text nor a workbook. Save it as CSV, xlsx or ods.")
    return text


def _evident(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # In UTF-16 without a mark, every other byte of digits and separators is zero.
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if abs(even - odd) > len(data[:2000]) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        data.decode("utf-8")
    except UnicodeError:
        return None
    return "utf-8"


def _guess_code_page(data: bytes, source: str, reading: Reading) -> str:
    """Nothing in a file tells its code page, so the user hears of the guess. Only names can be affected."""
    words = list(dict.fromkeys(w for w in re.findall(rb"[^\x00-\x2f:-?]+", data[: 10**6]) if not w.isascii()))[:500]
    fitting = code_pages(words)
    # Files that are read together most likely come from one system.
    encoding = next((page for page in reading.code_pages[-1:] if page in fitting), fitting[0])
    reading.code_pages.append(encoding)
    example = f", which gives {words[0].decode(encoding, 'replace')!r}" if words else ""
    text = f"{source} is not UTF-8 and was read as {encoding}{example}."
    for other in fitting:
        if differing := [word for word in words if word.decode(other, "replace") != word.decode(encoding, "replace")]:
            ours, theirs = (differing[0].decode(page, "replace") for page in (encoding, other))
            remedy = Remedy.setting(f"If {ours!r} should be {theirs!r}", encoding=other)
            reading.warn("code-page", text, remedy, source=source)
            return encoding
    remedy = Remedy.setting("If that looks wrong", encoding=None)
    reading.tell(Diagnostic("code-page", "note" if encoding == "cp1252" else "warning", text, (remedy,), source))
    return encoding
