"""An instance of either kind, opened and ready to solve or score."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from roadvrp._files import PathLike
from roadvrp.errors import InputError
from roadvrp.problem.instance import Instance
from roadvrp.problem.problem import Fleet, Problem
from roadvrp.problem.sites import Sites, local_metres

if TYPE_CHECKING:
    from roadvrp.graph.router import Router

Source = Instance | PathLike

_STOP_LISTS = {".csv", ".tsv", ".xlsx", ".xls", ".ods", ".geojson", ".gpkg", ".shp", ".kml", ".gpx"}
_NETWORKS = {".osm", ".pbf", ".graphml", ".gr"}


@dataclass(frozen=True)
class Case:
    """`instance` and `router` are None for a VRPLIB file, which has no streets."""

    problem: Problem
    instance: Instance | None = None
    router: "Router | None" = None


def open_case(
    source: Source, k: int | None = None, fleet: Fleet = "exact", threads: int | None = None
) -> Case:
    """Open an instance, an instance.json or a VRPLIB file. `k` overrides its vehicle count."""
    if not isinstance(source, Instance):
        _refuse_other_kinds(Path(source))
    if isinstance(source, Instance) or Path(source).suffix.lower() == ".json":
        from roadvrp.graph.router import Router

        instance = source if isinstance(source, Instance) else Instance.load(source)
        instance = instance if k is None else replace(instance, vehicles=k)
        router = Router(instance, threads)
        lonlat = np.array([(stop.lon, stop.lat) for stop in instance.stops], np.float64)
        problem = Problem(
            instance.name,
            router.times(),
            np.array([stop.demand for stop in instance.stops], np.float64),
            float(instance.capacity),
            int(instance.vehicles),
            Sites(local_metres(lonlat, lonlat[0])),
            fleet,
            router.network.cost_unit,
        )
        return Case(problem, instance, router)

    from roadvrp.inputs.vrplib import read_vrplib

    problem = read_vrplib(Path(source))
    return Case(replace(problem, vehicles=problem.vehicles if k is None else k, fleet=fleet))


def _refuse_other_kinds(path: Path) -> None:
    """VRPLIB files go by many endings, so only those that surely mean something else count."""
    wanted = "Name an instance.json or a .vrp file"
    if path.is_dir():
        inside = path / "instance.json"
        example = f", such as {inside}" if inside.is_file() else ""
        raise InputError(f"{path} is a folder, not an instance. {wanted}{example}.")
    if path.suffix.lower() in _STOP_LISTS:
        raise InputError(
            f"{path} is not an instance. {wanted}. To make one from a list of stops, run "
            f"`roadvrp import {path}` with --network, --depot and --k."
        )
    if path.suffix.lower() in _NETWORKS:
        raise InputError(
            f"{path} is a road network, not an instance. Make one with `roadvrp import` or "
            f"`roadvrp gen`, and --network {path}."
        )
