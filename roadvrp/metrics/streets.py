"""road_cross and shared_km, on the paths that routes drive between their customers."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np
from pyproj import Geod

from roadvrp._arrays import Ints
from roadvrp.metrics.crossing import Crossing
from roadvrp.metrics.planar import distinct, planarise, segment_keys
from roadvrp.metrics.sides import side_changes
from roadvrp.problem.criteria import Route, Routes
from roadvrp.problem.paths import DrivenPaths

_EARTH = Geod(ellps="WGS84")

_planarised: WeakKeyDictionary[DrivenPaths, DrivenPaths] = WeakKeyDictionary()


def road_crossings(paths: DrivenPaths, routes: Routes) -> list[Crossing]:
    """Each place, by longitude and latitude, where two routes change sides."""
    return Streets(paths).crossings(routes)


class Streets:
    """Measures plans on one set of paths, and remembers the routes that it has traced."""

    def __init__(self, paths: DrivenPaths) -> None:
        self._paths = _planar(paths)
        self._traced: dict[tuple[int, ...], tuple[Ints, Ints]] = {}

    def crossings(self, routes: Routes) -> list[Crossing]:
        lonlat = self._paths.lonlat
        places = side_changes(lonlat, [self._trace(route)[0] for route in routes])
        lon, lat = lonlat[places[:, 2]].T
        lon = lon - 360 * np.round(lon / 360)
        rows = zip(lon.tolist(), lat.tolist(), places.tolist(), strict=True)
        return [Crossing(x, y, (a, b)) for x, y, (a, b, _) in rows]

    def shared_km(self, routes: Routes) -> float:
        driven = [self._trace(route)[1] for route in routes]
        keys, users = np.unique(np.concatenate([np.empty(0, int), *driven]), return_counts=True)
        lonlat = self._paths.lonlat
        tail, head = np.divmod(keys[users > 1], len(lonlat))
        if len(tail) == 0:
            return 0.0
        _, _, metres = _EARTH.inv(*lonlat[tail].T.tolist(), *lonlat[head].T.tolist())
        return float(sum(metres)) / 1000

    def _trace(self, route: Route) -> tuple[Ints, Ints]:
        """The route's points in order, and the segments that it drives, each once."""
        stops = tuple(route)
        if stops not in self._traced:
            path = self._paths.through(stops)
            self._traced[stops] = path, distinct(segment_keys(path, len(self._paths.lonlat)))
        return self._traced[stops]


def _planar(paths: DrivenPaths) -> DrivenPaths:
    """Planarise the paths once, however many plans are measured and drawn on them."""
    if paths not in _planarised:
        planar = planarise(paths.lonlat, [leg.path for leg in paths.legs.values()])
        legs = {
            pair: replace(leg, path=planar.path(number))
            for number, (pair, leg) in enumerate(paths.legs.items())
        }
        _planarised[paths] = DrivenPaths(planar.lonlat, legs)
    return _planarised[paths]
