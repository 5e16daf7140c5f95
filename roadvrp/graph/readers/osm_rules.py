"""What OpenStreetMap's tags mean to a van, whether they come in an extract, a graph or lines."""

import re
from collections.abc import Iterator, Mapping
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from roadvrp.graph.options import KMH_PER_UNIT, NetworkOptions
from roadvrp.graph.readers.arcs import Driving, Street

Tags = Mapping[str, str]


class RoadClass(NamedTuple):
    """The km/h of a class of street that has no posted limit: the limit assumed, and the pace."""

    posted: float
    realistic: float


CLASSES = {
    "motorway": RoadClass(100, 90),
    "motorway_link": RoadClass(60, 45),
    "trunk": RoadClass(80, 80),
    "trunk_link": RoadClass(50, 40),
    "primary": RoadClass(50, 50),
    "primary_link": RoadClass(40, 30),
    "secondary": RoadClass(50, 50),
    "secondary_link": RoadClass(40, 25),
    "tertiary": RoadClass(40, 40),
    "tertiary_link": RoadClass(30, 20),
    "unclassified": RoadClass(30, 25),
    "residential": RoadClass(30, 25),
    "road": RoadClass(30, 25),
    "service": RoadClass(15, 15),
    "living_street": RoadClass(10, 10),
    "track": RoadClass(15, 10),
    "pedestrian": RoadClass(10, 8),
}
# Traffic moves at this share of a posted limit.
SHARE_OF_LIMIT = 0.8
# Driven only where an access tag says so.
_BY_PERMISSION = ("track", "pedestrian")
_MAIN = ("motorway", "trunk", "primary", "secondary", "tertiary")
_NOT_FOR_CARS = {"footway", "path", "steps", "cycleway", "bridleway", "corridor", "elevator"}
_NOT_FOR_CARS |= {"platform", "construction", "proposed", "planned", "abandoned", "razed", "no"}
_NOT_FOR_CARS |= {"raceway", "busway", "bus_guideway", "escalator", "escape", "via_ferrata"}
_NOTHING = ("", "nan", "None", "<NA>")


class Access(IntEnum):
    """Who may drive a street or pass a node."""

    CLOSED = 0
    DELIVERIES = 1
    OPEN = 2


_ACCESS = {
    **dict.fromkeys(("yes", "permissive", "designated", "discouraged"), Access.OPEN),
    **dict.fromkeys(("destination", "delivery", "customers", "customer"), Access.DELIVERIES),
    **dict.fromkeys(
        (
            *("no", "private", "permit", "residents", "restricted", "agricultural", "forestry"),
            *("official", "official_use", "military", "emergency", "emergency_vehicle", "police"),
            *("psv", "bus", "minibus", "taxi", "share_taxi", "foot", "pedestrian", "bicycle"),
        ),
        Access.CLOSED,
    ),
}
# Narrowest first.
_VEHICLES = ("motorcar", "motor_vehicle", "vehicle")
_HGV_TONNES = 3.5

_PASSABLE_BARRIERS = {"gate", "lift_gate", "swing_gate", "sliding_gate", "bump_gate", "no"}
_PASSABLE_BARRIERS |= {"hampshire_gate", "toll_booth", "border_control", "checkpoint", "entrance"}
_PASSABLE_BARRIERS |= {"cattle_grid", "sally_port", "arch", "height_restrictor"}

# The tags that limit each of the vehicle's measures, and metres or tonnes for each unit.
_SIZE_KEYS = {
    "height": ("maxheight", "maxheight:physical"),
    "width": ("maxwidth", "maxwidth:physical", "width"),
    "weight": ("maxweight", "maxweightrating"),
}
_SIZE_UNITS = {"": 1.0, "m": 1.0, "cm": 0.01, "ft": 0.3048}
_SIZE_UNITS |= {"t": 1.0, "kg": 0.001, "st": 0.907185, "lt": 1.016047, "lbs": 0.000453592}

# (forward, backward). A reversible street changes by the clock, so no plan can rely on it.
_ONEWAY = {
    **dict.fromkeys(("yes", "true", "1"), (True, False)),
    **dict.fromkeys(("-1", "reverse"), (False, True)),
    **dict.fromkeys(("no", "false", "0", "alternating"), (True, True)),
    "reversible": (False, False),
}
_MOTORWAYS = ("motorway", "motorway_link")

_MPH = KMH_PER_UNIT["mph"]
_UNITS = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": _MPH, "knots": 1.852}
_NAMED_KMH = {
    "none": 130.0,
    "walk": 7.0,
    "urban": 50.0,
    "rural": 80.0,
    "living_street": 10.0,
    "bicycle_road": 30.0,
    "motorway": 120.0,
    "nsl_restricted": 30 * _MPH,
    "nsl_single": 60 * _MPH,
    "nsl_dual": 70 * _MPH,
}

_SIDES = ("", ":forward", ":backward")
# Every key that decides whether a van may pass, and every key that the rules for ways look at.
_ACCESS_KEYS = {
    key + ending
    for keys in (_VEHICLES, ("access", "hgv", "goods"), *_SIZE_KEYS.values())
    for key in keys
    for ending in (*_SIDES, ":conditional")
}
NODE_KEYS = frozenset(_ACCESS_KEYS | {"highway", "barrier", "bollard", "kerb", "locked"})
WAY_KEYS = frozenset(
    _ACCESS_KEYS
    | {"highway", "area", "service", "junction", "tunnel", "bridge", "motorroad"}
    | {"impassable", "smoothness", "status", "construction"}
    | {"oneway", *(f"oneway:{vehicle}" for vehicle in _VEHICLES)}
    | {"maxspeed:type", "source:maxspeed", "zone:maxspeed", *(f"maxspeed{s}" for s in _SIDES)}
)


def driving(tags: Tags, options: NetworkOptions) -> Driving | None:
    """Say how a van drives a way with these tags, or None if it is no street, like a footway."""
    road_class = tags.get("highway", "")
    if road_class not in CLASSES or tags.get("area") == "yes":
        return None
    kind = Street(
        main=road_class.removesuffix("_link") in _MAIN,
        path=road_class in _BY_PERMISSION,
        bridge=tags.get("bridge", "no") != "no",
    )
    kmh, streets = [], []
    for side, is_open in zip(_SIDES[1:], _open_directions(tags), strict=True):
        access, hours = _way_access(tags, side, options)
        kmh.append(_speed(tags, side, options) if is_open and access else 0.0)
        streets.append(kind._replace(access_only=access == Access.DELIVERIES, hours=hours))
    if road_class == "track" and not any(kmh):
        return None
    return Driving((kmh[0], kmh[1]), can_stop(tags), (streets[0], streets[1]))


def merged_driving(tags: Tags, options: NetworkOptions) -> Driving | None:
    """Say how a van drives ways that OSMnx merged into one edge. The strictest of them counts."""
    lists = {key: listed(value) for key, value in tags.items()}
    parts = []
    for at in range(max(map(len, lists.values()), default=0)):
        part = driving({key: own[at % len(own)] for key, own in lists.items() if own}, options)
        if part is None:
            return None
        parts.append(part)
    forward, backward = (
        Street(*map(max, zip(*(part.streets[side] for part in parts), strict=True)))
        for side in (0, 1)
    )
    kmh = min(part.kmh[0] for part in parts), min(part.kmh[1] for part in parts)
    return Driving(kmh, all(part.snappable for part in parts), (forward, backward))


def listed(text: str) -> list[str]:
    """Return the values of a tag, which OSMnx prints as a Python list where it has several."""
    if text.startswith("["):
        items = re.findall(r"""'((?:[^'\\]|\\.)*)'|"([^"]*)"|([^][,'" ][^][,]*)""", text)
        return [value for item in items if (value := "".join(item).strip()) not in _NOTHING]
    return [] if text in _NOTHING else [text]


def is_known_class(highway: str) -> bool:
    """Tell whether a value of `highway` is one of OpenStreetMap's, for cars or not."""
    return any(value in CLASSES or value in _NOT_FOR_CARS for value in listed(highway))


def can_stop(tags: Tags) -> bool:
    """Tell whether a van can stop on a way. A passage under a building is no real tunnel."""
    in_tunnel = tags.get("tunnel", "no") not in ("no", "building_passage")
    return not (in_tunnel or tags.get("highway") in _MOTORWAYS or tags.get("motorroad") == "yes")


def node_access(tags: Tags, options: NetworkOptions) -> Access:
    """Say who may pass a node. A barrier is closed unless it is known to be passable."""
    if tags.get("locked") == "yes":
        return Access.CLOSED
    access = _tagged_access(tags, (*vehicle_modes(options), "access"), "")
    if access is None:
        access = Access.OPEN if _is_passable(tags) else Access.CLOSED
    if not access and _delivery_hours(tags, options):
        access = Access.DELIVERIES
    return min(access, _access_by_size(tags, "", options))


def restriction_of(tags: Tags, options: NetworkOptions) -> str | None:
    """Return the value of a turn restriction, such as "no_left_turn", if it binds the vehicle."""
    modes = vehicle_modes(options)
    # A lorry is no motorcar, and is not spared with them.
    spared = set(modes) - ({"motorcar"} if "hgv" in modes else set())
    if not spared.isdisjoint(_values(tags.get("except", ""))):
        return None
    keys = [*(f"restriction:{mode}" for mode in modes), "restriction"]
    if tags.get("type") not in keys:
        return None
    for key in keys:
        timed = (value for value, _ in _conditions(tags.get(f"{key}:conditional", ""), options))
        if values := [value for value in (tags.get(key, "").strip(), *timed) if value]:
            binding = (value for value in values if value != "none")
            # A ban on turning at a red light forbids no route.
            return next((value for value in binding if not value.endswith("_on_red")), None)
    # With no value for any kind of vehicle it is malformed, which the caller counts.
    return None if any(key.startswith("restriction") for key in tags) else ""


def vehicle_modes(options: NetworkOptions) -> tuple[str, ...]:
    """Return the keys that speak of the vehicle, narrowest first."""
    return ("hgv", *_VEHICLES) if (options.weight or 0) > _HGV_TONNES else _VEHICLES


def pace(limit: float, options: NetworkOptions) -> float:
    """Return the km/h that is driven under a posted limit."""
    return limit * SHARE_OF_LIMIT if options.timing == "realistic" else limit


def usual_kmh(road_class: str, options: NetworkOptions) -> float:
    """Return the km/h that is driven where no limit is posted."""
    return float(getattr(CLASSES[road_class], options.timing))


@lru_cache(maxsize=1024)
def posted_kmh(maxspeed: str) -> float | None:
    """Return the lowest limit in a `maxspeed` value, or None for "signals" and the like."""
    limits = (_one_limit(part.strip()) for part in re.split("[;|]", maxspeed.lower()))
    return min((limit for limit in limits if limit and 1 <= limit <= 300), default=None)


def _one_limit(text: str) -> float | None:
    if match := re.fullmatch(r"(\d+(?:[.,]\d+)?)\s*([a-z/]*)", text):
        return float(match[1].replace(",", ".")) * _UNITS.get(match[2], 0.0)
    if match := re.fullmatch(r"([a-z-]+):(?:zone:?)?(\d+)", text):
        return float(match[2]) * (_MPH if match[1] in ("gb", "uk", "us") else 1.0)
    return _NAMED_KMH.get(text.rpartition(":")[2])


def _open_directions(tags: Tags) -> tuple[bool, bool]:
    for key in (*(f"oneway:{vehicle}" for vehicle in _VEHICLES), "oneway"):
        if directions := _ONEWAY.get(tags.get(key, "").strip().lower()):
            return directions
    implied = tags.get("junction") in ("roundabout", "circular") or tags["highway"] in _MOTORWAYS
    return True, not implied


def _speed(tags: Tags, side: str, options: NetworkOptions) -> float:
    keys = (f"maxspeed{side}", "maxspeed", "maxspeed:type", "source:maxspeed", "zone:maxspeed")
    limit = next(filter(None, (posted_kmh(tags.get(key, "")) for key in keys)), None)
    return pace(limit, options) if limit else usual_kmh(tags["highway"], options)


def _way_access(tags: Tags, side: str, options: NetworkOptions) -> tuple[Access, str]:
    """Say who may drive a way in one direction, and at what hours if it is not always open."""
    if _is_impassable(tags):
        return Access.CLOSED, ""
    modes = vehicle_modes(options)
    access = _tagged_access(tags, (*modes, "access"), side)
    if tags["highway"] in _BY_PERMISSION or tags.get("service") == "emergency_access":
        # There, a plain `access` tag is meant for walkers, unless it speaks of deliveries.
        by_vehicle = _tagged_access(tags, modes, side)
        delivering = "delivery" in _values(tags.get("access", ""))
        access = Access(delivering) if by_vehicle is None else by_vehicle
    elif access is None:
        access = Access.OPEN
    hours = _delivery_hours(tags, options) if access != Access.OPEN else ""
    if not hours and access and (tags["highway"] == "pedestrian" or access != Access.OPEN):
        hours = _closed_hours(tags, options)
    return min(Access.DELIVERIES if hours else access, _access_by_size(tags, side, options)), hours


def _is_impassable(tags: Tags) -> bool:
    return (
        tags.get("impassable") == "yes"
        or "impassable" in (tags.get("smoothness"), tags.get("status"))
        or tags.get("construction", "no") not in ("no", "minor", "widening")
    )


def _is_passable(tags: Tags) -> bool:
    barrier = tags.get("barrier", "no")
    if barrier == "kerb":
        # At a crossing, the kerb is that of the pavement.
        low = tags.get("kerb") in ("lowered", "flush", "no")
        return low or tags.get("highway") == "crossing"
    return _values(barrier) <= _PASSABLE_BARRIERS or tags.get("bollard") == "rising"


def _values(text: str) -> set[str]:
    return {value.strip() for value in text.lower().split(";")}


def _most_open(text: str) -> Access | None:
    """Read a value of an access tag. In a list, one permission is enough."""
    return max((_ACCESS[value] for value in _values(text) if value in _ACCESS), default=None)


def _tagged_access(tags: Tags, modes: tuple[str, ...], side: str) -> Access | None:
    """Return the word of the narrowest tag that has a known value."""
    words = (_most_open(tags.get(key, "")) for mode in modes for key in (mode + side, mode))
    return next((word for word in words if word is not None), None)


def _timed_access(tags: Tags, options: NetworkOptions) -> Iterator[tuple[Access | None, str]]:
    for mode in ("goods", *vehicle_modes(options), "access"):
        for value, condition in _conditions(tags.get(f"{mode}:conditional", ""), options):
            for_walkers = mode == "access" and tags.get("highway") in _BY_PERMISSION
            if not (for_walkers and _most_open(value) == Access.OPEN):
                yield _most_open(value), condition


def _delivery_hours(tags: Tags, options: NetworkOptions) -> str:
    """Quote the conditions under which a van is let in."""
    return "; ".join(dict.fromkeys(when for word, when in _timed_access(tags, options) if word))


def _closed_hours(tags: Tags, options: NetworkOptions) -> str:
    """Quote the conditions under which a van is kept out."""
    closed = (when for word, when in _timed_access(tags, options) if word == Access.CLOSED)
    return "; ".join(dict.fromkeys(f"not {when}" for when in closed))


def _conditions(text: str, options: NetworkOptions) -> Iterator[tuple[str, str]]:
    """Split "delivery @ (Mo-Fr 06:00-11:00; Sa 06:00-10:00); no @ weight>7.5" into its rules.

    Those that are for a vehicle of another size are left out.
    """
    for value, enclosed, bare in re.findall(r"([\w; ]+)@\s*(?:\(([^@]*)\)|([^;]*))", text[:500]):
        condition = (enclosed or bare).strip()
        sizes = re.findall(r"(weight|height|width|length)\w*\s*([<>])=?\s*(\d+\.?\d*)", condition)
        if all(
            ((getattr(options, measure, None) or 0) > float(bound)) == (sign == ">")
            for measure, sign, bound in sizes
        ):
            yield value.strip("; "), condition


def _access_by_size(tags: Tags, side: str, options: NetworkOptions) -> Access:
    """Hold the vehicle against the limits on size, from which deliveries may be exempt."""
    access = Access.OPEN
    for measure, keys in _SIZE_KEYS.items():
        for key in keys if (size := getattr(options, measure)) else ():
            limit = size_limit(tags.get(key + side) or tags.get(key, ""))
            if limit and size > limit:
                exempt = re.search(r"none\s*@\W*(dest|deliv)", tags.get(f"{key}:conditional", ""))
                access = min(access, Access.DELIVERIES if exempt else Access.CLOSED)
    return access


def size_limit(text: str) -> float | None:
    """Return the lowest limit in a value such as `3.5`, `7,5 t` or `12'6"`, in metres or tonnes."""
    limits = []
    for part in _values(text.replace(",", ".")):
        if match := re.fullmatch(r"""(\d+)\s*(?:'|ft)\s*(?:(\d+\.?\d*)\s*(?:"|''|in)?)?""", part):
            limits.append((int(match[1]) + float(match[2] or 0) / 12) * _SIZE_UNITS["ft"])
        elif match := re.fullmatch(r"(\d+\.?\d*)\s*([a-z]*)", part):
            limits.append(float(match[1]) * _SIZE_UNITS.get(match[2], 0.0))
    return min(filter(None, limits), default=None)
