"""geometry.npz: a scene as numpy arrays. It holds no pickles, so it is safe to open."""

import io
import json
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from roadvrp._files import FORMAT, fields_of
from roadvrp.errors import InputError
from roadvrp.output.backdrop import Backdrop
from roadvrp.output.scene import Roads, Scene
from roadvrp.problem.instance import instance_from_json
from roadvrp.problem.paths import DrivenPaths, Leg
from roadvrp.problem.sites import Sites

SCENE_FILE = "geometry.npz"


def scene_bytes(scene: Scene, instance: dict[str, Any] | None) -> bytes:
    """`instance` is the content of instance.json, which `gen` or an editor may later replace."""
    about = {
        "format": 1,
        "name": scene.name,
        "capacity": float(scene.capacity),
        "rounding": scene.sites.rounding,
        "credit": scene.roads.backdrop.credit if scene.roads else "",
        "instance": instance,
    }
    pairs = sorted(scene.leg_costs)
    arrays: dict[str, Any] = {
        "about": np.frombuffer(json.dumps(about).encode(), np.uint8),
        "demand": scene.demand,
        "legs": np.array(pairs, np.int32),
        "leg_cost": [scene.leg_costs[pair] for pair in pairs],
    }
    if scene.sites.xy is None:
        arrays["matrix"] = scene.sites.matrix
    else:
        arrays["xy"] = scene.sites.xy
    if scene.roads:
        arrays |= _road_arrays(scene.roads, pairs)
    buffer = io.BytesIO()
    np.savez_compressed(buffer, **arrays)
    return buffer.getvalue()


def _road_arrays(roads: Roads, pairs: list[tuple[int, int]]) -> dict[str, Any]:
    legs = [roads.paths.legs[pair] for pair in pairs]
    return {
        "leg_metres": [leg.metres for leg in legs],
        "leg_points": [len(leg.path) for leg in legs],
        "paths": np.concatenate([leg.path for leg in legs]).astype(np.int32),
        "lonlat": roads.paths.lonlat,
        "street_lonlat": roads.backdrop.lonlat,
        "street_ends": roads.backdrop.ends,
        "street_major": roads.backdrop.major,
    }


def read_scene(path: Path) -> Scene:
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
            arrays = dict(archive)
    except FileNotFoundError as error:
        raise InputError(
            f"{path} is missing. Move or copy the whole folder, not front.json alone."
        ) from error
    except (OSError, ValueError, EOFError, TypeError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{path} is damaged. Copy it again, or solve again.") from error
    with fields_of(path):
        about = json.loads(arrays["about"].tobytes())
        if about["format"] > FORMAT:
            raise InputError(f"It has the newer format {about['format']}. Upgrade roadvrp.")
        pairs = [(a, b) for a, b in arrays["legs"].tolist()]
        costs = dict(zip(pairs, arrays["leg_cost"].tolist(), strict=True))
        sites = Sites(arrays.get("xy"), about["rounding"], arrays.get("matrix"))
        roads = _roads(arrays, about, costs, path.parent) if about["instance"] else None
        return Scene(about["name"], sites, arrays["demand"], about["capacity"], costs, roads)


def _roads(
    arrays: Mapping[str, Any],
    about: dict[str, Any],
    costs: Mapping[tuple[int, int], float],
    folder: Path,
) -> Roads:
    paths = np.split(arrays["paths"].astype(np.intp), np.cumsum(arrays["leg_points"])[:-1])
    legs = map(Leg, paths, costs.values(), arrays["leg_metres"].tolist())
    streets = arrays["street_lonlat"], arrays["street_ends"], arrays["street_major"]
    return Roads(
        instance_from_json(about["instance"], folder),
        DrivenPaths(arrays["lonlat"], dict(zip(costs, legs, strict=True))),
        Backdrop(*streets, about["credit"]),
    )
