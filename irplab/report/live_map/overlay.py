"""The names, the stops' numbers and the arrows, as one piece of HTML that is pinned to the map.

A widget for each would take seconds to show with hundreds of sites. Positions are in pixels from the pin.
"""

from collections.abc import Iterable, Sequence
from unicodedata import east_asian_width

import numpy as np

from irplab.core.text import html_text
from irplab.report.lettering import place_labels, round_length
from irplab.report.positions import arrow_on

_LONGEST = 26  # letters of a name
_CROWDED = 0.3  # the share of names without room, at which the others wait for a closer zoom too
_SHORTEST_LEG = 36  # pixels, for an arrow


def names_html(at: np.ndarray, names: Sequence[str], numbers: dict[int, str]) -> str:
    """`numbers` has the place of some sites in their route. Where there is no room for a name, only that is shown."""
    texts = [name if len(name) <= _LONGEST else f"{name[: _LONGEST - 1]}…" for name in names]
    sizes = [(6.3 * sum(1 + (east_asian_width(letter) == "W") for letter in text) + 4, 14.0) for text in texts]
    boxes = list(place_labels(at, sizes, gap=12 if any(len(number) > 2 for number in numbers.values()) else 9))
    if boxes.count(None) > _CROWDED * len(boxes):  # nobody could tell whose name is whose. The depot comes first
        boxes = boxes[:1]
    parts = [
        f'<span class="irplab-name" style="left:{box[0]:.0f}px;top:{box[1]:.0f}px">{html_text(text)}</span>'
        for text, box in zip(texts, boxes, strict=False)
        if box is not None
    ]
    parts += [
        f'<span class="irplab-stop" style="left:{at[site, 0]:.0f}px;top:{at[site, 1]:.0f}px">{number}</span>'
        for site, number in numbers.items()
    ]
    return "".join(parts)


def arrows_html(legs: Iterable[tuple[np.ndarray, str]]) -> str:
    """Return an arrow on each leg, which is given by its corners and its colour."""
    parts = []
    for line, shade in legs:
        if np.hypot(*(line[-1] - line[0])) > _SHORTEST_LEG:
            place, before = arrow_on(line)
            (x, y), turn = place, np.arctan2(*(place - before)[::-1])
            style = f"left:{x:.0f}px;top:{y:.0f}px;border-left-color:{shade};rotate:{turn:.2f}rad"
            parts.append(f'<span class="irplab-arrow" style="{style}"></span>')
    return "".join(parts)


def scale_html(per_pixel: float, unit: str) -> str:
    length = round_length(110 * per_pixel)
    return f'<div class="irplab-scale" style="width:{length / per_pixel:.0f}px">{length:,.10g} {unit}</div>'
