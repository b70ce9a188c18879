"""The names and the scale bar of a static map."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.lines import Line2D

from irplab.report.lettering import Box, place_labels, round_length

_BACKING = {"facecolor": "white", "edgecolor": "none", "alpha": 0.7, "pad": 0.2}
_MARGIN = 0.025  # around the scale bar, as a share of the panel


class MapMarks(Artist):
    """It draws nothing itself. It moves the marks just before they are drawn, when the panel's size is final."""

    zorder = -1

    def __init__(self, axes: Axes, points: np.ndarray, names: list[str], per_y: float, unit: str) -> None:
        """`names` are for the first points. `per_y` is the distance that one step on the y axis stands for."""
        super().__init__()
        self.panel, self.points, self.per_y, self.unit = axes, points, per_y, unit
        self.labels = [
            axes.annotate(name, tuple(point), (0, 0), textcoords="offset pixels", va="bottom", size=8.5, bbox=_BACKING)
            for name, point in zip(names, points, strict=False)
        ]
        self.bar = Line2D([], [], color="black", linewidth=1, marker="|", markersize=4, transform=axes.transAxes)
        self.length = axes.text(_MARGIN, _MARGIN + 0.012, "", transform=axes.transAxes, va="bottom", size=8)
        axes.add_artist(self.bar)
        for mark in (self, self.bar, self.length, *self.labels):
            mark.set_in_layout(False)

    def draw(self, renderer: RendererBase) -> None:
        at, scale_bar = self.panel.transData.transform(self.points), self._fit_scale_bar(renderer)
        for label in self.labels:
            label.set_visible(True)
        sizes = [tuple(label.get_window_extent(renderer).size) for label in self.labels]
        gap, frame = 3.5 * self.panel.figure.dpi / 72, tuple(self.panel.bbox.padded(3).extents)
        for label, point, box in zip(self.labels, at, place_labels(at, sizes, gap, frame, scale_bar), strict=False):
            label.set_visible(box is not None)
            if box is not None:
                label.xyann = tuple(box[:2] - point)

    def _fit_scale_bar(self, renderer: RendererBase) -> Box:
        """About a fifth of the width. Returns the room that it takes."""
        panel = self.panel
        across = abs(panel.viewLim.height) * self.per_y * panel.bbox.width / panel.bbox.height
        length = round_length(across / 4)
        self.bar.set_data([_MARGIN, _MARGIN + length / across], [_MARGIN, _MARGIN])
        self.length.set_text(f" {length:,.10g} {self.unit}".rstrip())
        text = self.length.get_window_extent(renderer)
        return panel.bbox.x0, panel.bbox.y0, max(text.x1, self.bar.get_window_extent(renderer).x1), text.y1
