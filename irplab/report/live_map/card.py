"""What a click on a site shows: its visits, and its stock over time."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from irplab.core.maps import StockCurve, site_totals
from irplab.core.result import Result
from irplab.core.text import amount, html_text, money
from irplab.report.figures import BLUE, GREY
from irplab.report.live_map.shapes import Place, Trip

_WIDTH, _HEIGHT, _LEFT, _FOOT = 225, 100, 38, 26  # of the chart, in pixels


def site_card(place: Place, result: Result | None, routes: Sequence[Trip]) -> str:
    name = place.name
    parts = [f"<b>{html_text(name)}</b>", *(f"<div>{html_text(t)}</div>" for t in (place.label, place.address) if t)]
    if result is not None and name in result.problem.sites.index:
        site = result.problem.sites.index[name]
        if site in result.problem.sites.customers:
            if own := site_totals(result).get(name):
                unit = result.problem.model.cost_unit_of_result(result)
                parts.append(f"<div>Its cost: {money(own['cost'])} {html_text(unit)}</div>")
            for curve in result.problem.model.stock_curves(result, site):
                parts.append(f"<div>Stock {html_text(curve.caption)}</div>{_chart(curve)}")
            parts += [f"<div>{html_text(line)}</div>" for line in _visits(routes, site)] or ["<div>No visit.</div>"]
    return f'<div class="irplab-card">{"".join(parts)}</div>'


def _visits(routes: Sequence[Trip], site: int) -> Iterator[str]:
    for route in routes:
        for place in (place for place, stop in enumerate(route.stops) if stop == site):
            when = f" {route.arrivals[place]}" if route.arrivals else ""
            stop = f", stop {place + 1}" if len(route.path) > 3 else ""
            brought = "" if math.isnan(route.quantities[place]) else f": quantity {amount(route.quantities[place])}"
            yield f"{route.day}{when}, {route.name}{stop}{brought}"


def _chart(curve: StockCurve) -> str:
    """Draw a stock curve as SVG, since matplotlib would take ten times as long."""
    times, levels = np.asarray(curve.times, float), np.asarray(curve.levels, float)
    shows_capacity = curve.capacity <= 20 * levels.max()  # a tank without a real limit would flatten the line
    top, floor, end = max(levels.max(), curve.capacity if shows_capacity else 0) or 1.0, _HEIGHT - _FOOT, times.max()
    across, down = _LEFT + times / end * (_WIDTH - _LEFT - 8), floor - levels.clip(0) / top * (floor - 8)
    line = " ".join(f"{x:.1f},{y:.1f}" for x, y in zip(across, down, strict=True))
    parts = [
        f'<path d="M{_LEFT},8V{floor}H{_WIDTH - 8}" fill="none" stroke="#444"/>',
        f'<path d="M{_LEFT},8H{_WIDTH - 8}" stroke="{GREY}" stroke-dasharray="4"/>' if shows_capacity else "",
        f'<polyline points="{line}" fill="none" stroke="{BLUE}" stroke-width="1.6"/>',
        _text(_LEFT - 4, 12, amount(top), "end"),
        _text(_LEFT - 4, floor + 3, "0", "end"),
        _text(
            (_LEFT + _WIDTH) / 2,
            _HEIGHT - 3,
            "periods from the start (dashed: full)" if shows_capacity else "periods from the start",
        ),
    ]
    for period in range(0, int(end) + 1, math.ceil(end / 7)):
        parts.append(_text(_LEFT + period / end * (_WIDTH - _LEFT - 8), floor + 11, str(period)))
    return f'<svg width="{_WIDTH}" height="{_HEIGHT}" role="img" aria-label="Stock over time">{"".join(parts)}</svg>'


def _text(x: float, y: float, text: str, anchor: str = "middle") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" font-size="10" text-anchor="{anchor}">{text}</text>'
