"""All that is needed to describe and draw a front's plans, without the network or the matrix."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from roadvrp._arrays import Floats
from roadvrp.metrics.crossing import Crossing
from roadvrp.output.backdrop import Backdrop
from roadvrp.problem.criteria import Route, Routes
from roadvrp.problem.fleet import LOAD_TOLERANCE
from roadvrp.problem.instance import Instance
from roadvrp.problem.paths import DrivenPaths
from roadvrp.problem.sites import Sites

if TYPE_CHECKING:
    from roadvrp.metrics.streets import Streets


@dataclass(frozen=True, eq=False)
class Roads:
    """What only an instance on streets has."""

    instance: Instance
    paths: DrivenPaths
    backdrop: Backdrop

    @cached_property
    def streets(self) -> "Streets":
        from roadvrp.metrics.streets import Streets

        return Streets(self.paths)


@dataclass(frozen=True, eq=False)
class Progress:
    """Running totals at each stop of a route, and last on its return to the depot."""

    load: Floats
    cost: Floats
    # None without streets.
    metres: Floats | None


@dataclass(frozen=True, eq=False)
class Scene:
    """`roads` is None for a VRPLIB file. `leg_costs` has just the legs that some plan drives."""

    name: str
    sites: Sites
    demand: Floats
    capacity: float
    leg_costs: Mapping[tuple[int, int], float]
    roads: Roads | None

    def stop_ids(self) -> list[str]:
        if self.roads:
            return [stop.id for stop in self.roads.instance.stops]
        return [str(stop) for stop in range(len(self.demand))]

    def stop_places(self) -> Floats | None:
        """Longitude and latitude on streets, or else the file's own coordinates, if any."""
        if self.roads:
            return np.array([(stop.lon, stop.lat) for stop in self.roads.instance.stops])
        return self.sites.xy

    def progress(self, route: Route) -> Progress:
        legs = list(pairwise((0, *route, 0)))
        metres = None
        if self.roads:
            metres = np.cumsum([self.roads.paths.legs[leg].metres for leg in legs])
        load = np.cumsum([*self.demand[list(route)], 0.0])
        return Progress(load, np.cumsum([self.leg_costs[leg] for leg in legs]), metres)

    def is_overloaded(self, route: Route) -> bool:
        return bool(self.demand[list(route)].sum() > self.capacity * (1 + LOAD_TOLERANCE))

    def line(self, stops: Route) -> Floats:
        """The drive from the first of `stops` to the last, in the terms of `stop_places`."""
        if self.roads:
            return self.roads.paths.lonlat[self.roads.paths.through(stops)]
        assert self.sites.xy is not None
        return self.sites.xy[list(stops)]

    def middle_stop(self, route: Route) -> int:
        """The stop nearest the route's centre, where a map writes the route's number."""
        if self.sites.xy is None:
            return route[0]
        points = self.sites.xy[list(route)]
        return route[int(((points - points.mean(axis=0)) ** 2).sum(axis=1).argmin())]

    def crossings(self, routes: Routes) -> list[Crossing]:
        """Where two routes cross: on the streets if there are any."""
        if self.roads:
            return self.roads.streets.crossings(routes)
        from roadvrp.metrics.straight import straight_crossings

        return straight_crossings(self.sites, routes)

    def check_plans(self, plans: Iterable[Routes]) -> None:
        """Raise ValueError for a plan that was not stored with this scene."""
        customers = list(range(1, len(self.demand)))
        for routes in plans:
            if not all(routes) or sorted(stop for route in routes for stop in route) != customers:
                raise ValueError("a plan does not serve each stop once")
            legs = (leg for route in routes for leg in pairwise((0, *route, 0)))
            if not all(leg in self.leg_costs for leg in legs):
                raise ValueError("a plan drives a leg that was not stored with it")
