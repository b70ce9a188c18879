"""A plan as GeoJSON (RFC 7946), which a GIS opens."""

import json
import math
from itertools import pairwise

import numpy as np

from irplab.core.inputs import Document
from irplab.core.maps import ROADS_CREDIT, site_totals
from irplab.core.result import Result
from irplab.report.positions import line_along, positions


def routes_geojson(result: Result) -> bytes:
    """Return a line for each route and a point for each site. The sites must have `lat` and `lon`."""
    problem = result.problem
    points, names, features = positions(problem), problem.sites.names, []
    for route in problem.model.map_routes(result):
        stops = [
            {
                "site": names[site],
                **problem.sites.described(site),
                "quantity": None if math.isnan(quantity) else float(quantity),
            }
            | ({"arrival": route.arrivals[place]} if route.arrivals else {})
            for place, (site, quantity) in enumerate(zip(route.path[1:], route.quantities, strict=False))
        ]
        distance = float(problem.distance(list(route.path[:-1]), list(route.path[1:])).sum())
        about = {"day": route.day, "vehicle": route.vehicle, "distance": distance, "stops": stops}
        first, *others = cut_at_180(line_along(problem, points, route.path))
        features.append(
            feature("MultiLineString", [first, *others], about) if others else feature("LineString", first, about)
        )
    served = site_totals(result)
    for site, name in enumerate(names):
        about = {"name": name, "role": "depot" if site < problem.sites.depots else "customer"}
        about |= problem.sites.described(site) | served.get(name, {})
        features.append(feature("Point", [float(problem.sites[axis][site]) for axis in ("lon", "lat")], about))
    credit = {"attribution": ROADS_CREDIT} if problem.road_lines else {}
    return json.dumps(collection(features) | credit, ensure_ascii=False, allow_nan=False).encode()


def cut_at_180(line: np.ndarray) -> list[list[list[float]]]:
    """Return a line in parts, none of which crosses the 180th meridian (section 3.1.9). Each leg goes the short way."""
    corners = np.column_stack([np.unwrap(line[:, 0], period=360), line[:, 1]])
    parts: list[list[list[float]]] = []
    last_turn = None
    for start, end in pairwise(corners):
        meridian = 360 * math.floor((max(start[0], end[0]) - 180) / 360) + 180
        stops = [start, end]
        if min(start[0], end[0]) < meridian < max(start[0], end[0]):
            stops.insert(1, start + (end - start) * (meridian - start[0]) / (end[0] - start[0]))
        for one, other in pairwise(stops):
            turn = round((one[0] + other[0]) / 720)  # round the globe
            here, there = ([round(float(lon) - 360 * turn, 10), round(float(lat), 10)] for lon, lat in (one, other))
            parts += [] if turn == last_turn else [[here]]
            parts[-1].append(there)
            last_turn = turn
    return parts


def feature(kind: str, coordinates: object, properties: Document) -> Document:
    return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}


def collection(features: list[Document]) -> Document:
    return {"type": "FeatureCollection", "features": features}
