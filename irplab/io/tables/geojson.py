"""GeoJSON points as a sites table, with a column for each of their properties."""

from irplab.core.errors import InputError, raise_faults
from irplab.core.inputs import Document
from irplab.io.columns.titles import fit
from irplab.io.tables.table import Table


def is_geojson(document: Document) -> bool:
    return document.get("type") in ("FeatureCollection", "Feature")


def read_points(document: Document, source: str) -> Table:
    """A message's row is the feature's place in the file, counted from 1."""
    features = document.get("features") if document["type"] == "FeatureCollection" else [document]
    if not isinstance(features, list) or not features:
        raise InputError(f"{source} has no features. Export the sites as points.")
    system = str(document.get("crs") or "CRS84")
    # Only the first version of the format allows other systems. A projected one has metres, and so far larger figures.
    on_globe = any(code in system for code in ("CRS84", "4326")) or all(map(_in_degrees, features))
    if "3857" in system:
        raise InputError(f"{source} is in Web Mercator, which stretches distances. Export it as WGS 84.")
    axes = ("lon", "lat") if on_globe else ("x", "y")
    records, faults = [], []
    for number, feature in enumerate(features, 1):
        try:
            records.append(_record(feature, axes))
        except (TypeError, ValueError, KeyError, AttributeError):
            faults.append(f"{source}, feature {number} is no point. Keep only points, one for each site.")
    raise_faults(faults)
    titles = list(dict.fromkeys(title for record in records for title in record))
    rows = ([record.get(title) for title in titles] for record in records)
    return Table.of(source, [titles, *rows], first=0, separator=",")


def _in_degrees(feature: Document) -> bool:
    try:
        position = _record(feature, ("lon", "lat"))
        return abs(position["lon"]) <= 180 and abs(position["lat"]) <= 90
    except (TypeError, ValueError, KeyError, AttributeError):
        return False


def _record(feature: Document, axes: tuple[str, str]) -> Document:
    geometry = feature["geometry"]
    (point,) = {"Point": [geometry["coordinates"]], "MultiPoint": geometry["coordinates"]}[geometry["type"]]
    properties = ({"id": feature["id"]} if "id" in feature else {}) | (feature.get("properties") or {})
    # An export often repeats the position among the properties.
    kept = {key: value for key, value in properties.items() if not any(fit(a, key) for a in ("lat", "lon", "x", "y"))}
    return kept | dict(zip(axes, point[:2], strict=True))
