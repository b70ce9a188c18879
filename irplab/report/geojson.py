"""A plan as GeoJSON (RFC 7946), which a GIS opens."""

import json
import math

from irplab.core.inputs import Document
from irplab.core.maps import ROADS_CREDIT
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
        features.append(feature("LineString", line_along(problem, points, route.path).tolist(), about))
    for site, name in enumerate(names):
        role = "depot" if site < problem.sites.depots else "customer"
        features.append(
            feature("Point", points[site].tolist(), {"name": name, "role": role, **problem.sites.described(site)})
        )
    credit = {"attribution": ROADS_CREDIT} if problem.road_lines else {}
    return json.dumps(collection(features) | credit, ensure_ascii=False, allow_nan=False).encode()


def feature(kind: str, coordinates: object, properties: Document) -> Document:
    return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}


def collection(features: list[Document]) -> Document:
    return {"type": "FeatureCollection", "features": features}
