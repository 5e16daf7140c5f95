"""The options that say how to read a network."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from roadvrp.graph.options import CHOICES, DEFAULT_KMH, NetworkOptions

# By field of NetworkOptions: the flag, and click's settings for it.
_FLAGS: dict[str, tuple[str, dict[str, Any]]] = {
    "timing": (
        "--timing",
        {
            "type": click.Choice(CHOICES["timing"]),
            "help": "OpenStreetMap: with traffic's pace and delays at junctions, or length over "
            f"posted speed.  [default: {NetworkOptions.timing}]",
        },
    ),
    "drive_on": (
        "--drive-on",
        {
            "type": click.Choice(CHOICES["drive_on"]),
            "help": f"OpenStreetMap: the side of the road.  [default: {NetworkOptions.drive_on}]",
        },
    ),
    "speed_factor": (
        "--speed-factor",
        {"type": float, "help": "Multiplies every speed: 0.8 for a slow vehicle or a busy hour."},
    ),
    "height": (
        "--height",
        {"type": float, "metavar": "METRES", "help": "The vehicle's; lower streets are closed."},
    ),
    "width": (
        "--width",
        {"type": float, "metavar": "METRES", "help": "The vehicle's; narrower streets are closed."},
    ),
    "weight": (
        "--weight",
        {"type": float, "metavar": "TONNES", "help": "The vehicle's; weaker streets are closed."},
    ),
    "speed_column": ("--speed-column", {"metavar": "NAME", "help": "GIS streets: their speed."}),
    "speed_unit": (
        "--speed-unit",
        {
            "type": click.Choice(CHOICES["speed_unit"]),
            "help": f"Unit of speeds.  [default: {NetworkOptions.speed_unit}]",
        },
    ),
    "default_speed": (
        "--default-speed",
        {"type": float, "help": f"For streets without a speed.  [default: {DEFAULT_KMH:g} km/h]"},
    ),
    "direction_column": (
        "--direction-column",
        {"metavar": "NAME", "help": "GIS streets: which way they are driven."},
    ),
    "direction_codes": (
        "--direction-codes",
        {"metavar": "CODES", "help": "Such as forward=FT,backward=TF,both=B,closed=N."},
    ),
    "class_column": (
        "--class-column",
        {"metavar": "NAME", "help": "GIS streets: their class, for --exclude-classes."},
    ),
    "exclude_classes": (
        "--exclude-classes",
        {"metavar": "CLASSES", "help": "Those to leave out, such as footpath,railway."},
    ),
    "layer": ("--network-layer", {"metavar": "NAME", "help": "The layer that has the streets."}),
    "crs": (
        "--network-crs",
        {"metavar": "CRS", "help": "The network's projection, if missing or wrong."},
    ),
    "join_within": (
        "--join-within",
        {
            "type": float,
            "metavar": "METRES",
            "help": f"GIS streets: gaps to close.  [default: {NetworkOptions.join_within:g}]",
        },
    ),
    "join_crossings": (
        "--join-crossings",
        {"is_flag": True, "help": "GIS streets: make every crossing a junction."},
    ),
    "overpass_url": (
        "--overpass-url",
        {"metavar": "URL", "help": "The server that --network osm asks."},
    ),
}


def network_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the flags, and hand `command` those that were given as one dict, `network_options`."""

    @wraps(command)
    def gather(*args: Any, **kwargs: Any) -> None:
        values = {field: kwargs.pop(f"network_{field}") for field in _FLAGS}
        given = {field: value for field, value in values.items() if value is not None}
        command(*args, network_options=given, **kwargs)

    for field, (flag, settings) in reversed(_FLAGS.items()):
        click.option(flag, f"network_{field}", default=None, **settings)(gather)
    return gather
