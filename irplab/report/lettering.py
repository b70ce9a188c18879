"""Finding room for the names on a map, and a round length for its scale bar. Sizes are in pixels."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

KM_PER_DEGREE = 111.195  # of latitude
Box = tuple[float, ...]  # the lowest x and y, and the highest
ANYWHERE = (-math.inf, -math.inf, math.inf, math.inf)


def place_labels(
    points: np.ndarray, sizes: Sequence[Sequence[float]], gap: float, frame: Box = ANYWHERE, keep_off: Box | None = None
) -> Iterator[Box | None]:
    """Yield a box of each size beside the first points. None where it would cover another, a point or `keep_off`.

    Those that come first get the best places. `gap` is the radius of a point's mark.
    """
    taken = np.empty((len(points) + len(sizes) + 1, 4))
    taken[: len(points)], count = np.hstack([points - gap, points + gap]), len(points)
    if keep_off is not None:
        taken[count], count = keep_off, count + 1
    for point, size in zip(points, sizes, strict=False):
        corners = point + _offsets(size[0], size[1], gap + 1)
        boxes, others = np.hstack([corners, corners + size]), taken[:count]
        others = others[_overlap(np.array([[*boxes[:, :2].min(axis=0), *boxes[:, 2:].max(axis=0)]]), others)[0]]
        inside = (boxes[:, :2] >= frame[:2]).all(axis=1) & (boxes[:, 2:] <= frame[2:]).all(axis=1)
        free = boxes[inside & ~_overlap(boxes, others).any(axis=1)]
        if len(free):
            taken[count], count = free[0], count + 1
        yield tuple(free[0]) if len(free) else None


def _offsets(width: float, height: float, gap: float) -> np.ndarray:
    """Return the ways from a point to its label's lowest corner: right or left, above or under, then further off."""
    beside = [(x, y) for y in (-height / 2, 0, -height, gap, -gap - height) for x in (gap, -gap - width)]
    across = [(x, y) for x in (-width / 2, -gap, gap - width) for y in (gap, -gap - height)]
    return np.array(beside + across)


def _overlap(boxes: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Return whether they overlap, by box and other."""
    along = (boxes[:, None, :2] < others[:, 2:]) & (others[:, :2] < boxes[:, None, 2:])
    return along[..., 0] & along[..., 1]


def round_length(most: float) -> float:
    """Return the largest of 1, 2 or 5 times a power of ten that is no more than `most`."""
    power = 10.0 ** math.floor(math.log10(most))
    return max((step * power for step in (2, 5) if step * power <= most), default=power)
