"""Longitudes and latitudes: checking them, measuring between them, and converting to them."""

import ast
from contextlib import suppress
from typing import Any

import numpy as np

from roadvrp._arrays import Bools, Floats
from roadvrp.errors import InputError
from roadvrp.graph.options import network_option

EQUATOR_RADIUS = 6_378_137.0
_ECCENTRICITY_SQUARED = 6.694_379_990_14e-3


def in_degrees(points: Floats) -> Bools:
    """Tell which points could be a longitude and a latitude."""
    return (np.abs(points[:, 0]) <= 180) & (np.abs(points[:, 1]) <= 90)


def wrapped(degrees: Floats) -> Floats:
    """Bring angles or longitudes into the range from -180 to 180."""
    return degrees - 360 * (degrees / 360).round()


def metres_between(start: Floats, end: Floats) -> Floats:
    """Measure distances on the WGS 84 ellipsoid, row by row."""
    from pyproj import Geod

    return np.asarray(Geod(ellps="WGS84").inv(*start.T, *end.T)[2], np.float64)


def headings(start: Floats, end: Floats) -> Floats:
    """Return the direction of short steps, in degrees clockwise from north."""
    east = wrapped(end[:, 0] - start[:, 0]) * np.cos(np.radians(start[:, 1]))
    return np.asarray(np.degrees(np.arctan2(east, end[:, 1] - start[:, 1])))


def in_space(lonlat: Floats) -> Floats:
    """Convert points on the WGS 84 ellipsoid to metres from the Earth's centre."""
    lon, lat = np.radians(lonlat).T
    sine = np.sin(lat)
    radius = EQUATOR_RADIUS / np.sqrt(1 - _ECCENTRICITY_SQUARED * sine**2)
    ring, height = radius * np.cos(lat), radius * (1 - _ECCENTRICITY_SQUARED) * sine
    return np.column_stack([ring * np.cos(lon), ring * np.sin(lon), height])


def to_lonlat(points: Floats, crs: Any) -> Floats:
    """Convert (x, y) in `crs` to WGS 84. With no `crs`, they must be degrees already."""
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    remedy = f"Name the projection, as in {network_option('crs', 'EPSG:32618')}."
    try:
        transformer = Transformer.from_crs(_modern(crs or "EPSG:4326"), "EPSG:4326", always_xy=True)
        lonlat = np.column_stack(transformer.transform(*points.T))
    except ProjError as error:
        raise InputError(f"The projection {str(crs)[:60]!r} is not known. {remedy}") from error
    for x, y in points[~in_degrees(lonlat)][:1]:
        raise InputError(
            f"The point ({x:.8g}, {y:.8g}) is no longitude and latitude, and the projection is "
            f"missing or wrong. {remedy}"
        )
    return lonlat


def _modern(crs: Any) -> Any:
    """Respell a projection of older OSMnx, which wrote "+init=epsg:4326" or a printed dict."""
    if isinstance(crs, str) and crs.startswith("{'"):
        with suppress(ValueError, SyntaxError, TypeError):
            crs = ast.literal_eval(crs[:1000])
    if isinstance(crs, dict) and "init" in crs:
        return crs["init"]
    return crs.split()[0][6:] if isinstance(crs, str) and crs.startswith("+init=") else crs
