"""Fonts for names that matplotlib's own cannot draw, such as Japanese ones."""

from collections.abc import Sequence
from functools import cache

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

from irplab.core.text import listing


@cache
def families_for(text: str) -> tuple[str, ...] | None:
    """Return the installed fonts that a text needs beside the usual one. None if some letter is in no font."""
    usual, families = font_manager.get_font(font_manager.findfont(font_manager.FontProperties())), []
    lacking = {letter for letter in text if not letter.isspace() and not usual.get_char_index(ord(letter))}
    while lacking:
        best = max(_installed(), key=lambda font: sum(bool(font.get_char_index(ord(c))) for c in lacking), default=None)
        if best is None or not (found := {letter for letter in lacking if best.get_char_index(ord(letter))}):
            return None
        families.append(_registered(str(best.fname)))
        lacking -= found
    return tuple(families)


def drawable(names: Sequence[str]) -> list[str]:
    """Return the names, with its number in place of each that no font can draw."""
    return [name if name.isascii() or families_for(name) is not None else f"#{n}" for n, name in enumerate(names, 1)]


def key_to_numbers(names: Sequence[str]) -> str | None:
    """Return what the numbers of `drawable` stand for, if there are any."""
    key = [f"{shown} {name}" for name, shown in zip(names, drawable(names), strict=True) if shown != name]
    if not key:
        return None
    return (
        "No installed font has the letters of some names, so the figures show numbers. Install one, such as Noto Sans. "
        f"Key: {listing(key, 200)}."
    )


@cache
def _installed() -> list[FT2Font]:
    """Regular faces first. Matplotlib's own list is kept from its first run, and misses fonts that came later."""
    fonts = []
    for path in sorted(font_manager.findSystemFonts()):
        try:
            font = FT2Font(path)
        except (OSError, RuntimeError):
            continue
        if font.scalable and "lastresort" not in font.family_name.lower().replace(" ", ""):  # it has only boxes
            fonts.append(font)
    return sorted(fonts, key=lambda font: (font.style_name not in ("Regular", "Book"), "Sans" not in font.family_name))


@cache
def _registered(path: str) -> str:
    font_manager.fontManager.addfont(path)
    return FT2Font(path).family_name
