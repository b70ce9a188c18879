"""From the sites' own coordinates to the map's, and to pixels."""

import math
from dataclasses import dataclass

import numpy as np

from irplab.report.lettering import KM_PER_DEGREE
from irplab.report.positions import in_one_piece

_PATCH = 0.1  # degrees. So small a patch on the equator is as good as flat
_WORLD = 256  # pixels around the equator, at zoom 0


@dataclass(frozen=True)
class Ground:
    """Leaflet knows only the globe. A plane is laid on a small patch of it, with no background."""

    on_globe: bool
    middle: tuple[float, float] = (0.0, 0.0)
    degrees: float = 1.0  # for each unit of x or y
    past_180: bool = False  # whether the sites lie on both sides of that meridian, so that longitudes run on to 360

    @classmethod
    def under(cls, points: np.ndarray, on_globe: bool) -> "Ground":
        if on_globe:
            return cls(True, past_180=bool(in_one_piece(points[:, 0]).max() > 180))
        x, y = (points.min(axis=0) + points.max(axis=0)) / 2
        return cls(False, (x, y), _PATCH / (np.ptp(points, axis=0).max() or 1.0))

    def lon_lat(self, points: np.ndarray) -> np.ndarray:
        found = (points - self.middle) * self.degrees
        return np.column_stack([found[:, 0] % 360, found[:, 1]]) if self.past_180 else found

    def own(self, lon: float, lat: float) -> tuple[float, float]:
        """Do the reverse, rounded to what a pointer can mean."""
        digits = 5 if self.on_globe else 3 - math.floor(math.log10(_PATCH / self.degrees))
        x, y = np.array([(lon + 180) % 360 - 180, lat]) / self.degrees + self.middle
        return round(float(x), digits), round(float(y), digits)

    def per_pixel(self, zoom: float, lat: float) -> float:
        """Return the distance on the map: in km on the globe, else in the unit of x and y."""
        degrees = 360 / (_WORLD * 2**zoom)
        return degrees * KM_PER_DEGREE * math.cos(math.radians(lat)) if self.on_globe else degrees / self.degrees


def pixels(lon_lat: np.ndarray, zoom: float) -> np.ndarray:
    """Web Mercator, with y downwards as on a screen."""
    lon, lat = np.radians(lon_lat).T
    return np.column_stack([lon, -np.arcsinh(np.tan(lat.clip(-1.48, 1.48)))]) * _WORLD * 2**zoom / (2 * np.pi)


def view_of(lon_lat: np.ndarray, size: tuple[int, int]) -> tuple[list[float], float]:
    """Return the centre, as latitude and longitude, and the zoom at which all points fit a map of that many pixels."""
    flat = pixels(lon_lat, 0)
    lon, height = (flat.min(axis=0) + flat.max(axis=0)) * np.pi / _WORLD
    room = np.subtract(size, (150, 60)) / np.maximum(np.ptp(flat, axis=0), 1e-9)
    zoom = np.clip(np.floor(4 * np.log2(room.min())) / 4, 1, 17)
    return [math.degrees(math.atan(math.sinh(-height))), math.degrees(lon)], float(zoom)
