"""An instance, which is what the user said, and instance.json, which stores it."""

import json
from collections.abc import Collection, Mapping
from dataclasses import KW_ONLY, MISSING, dataclass, field, fields
from pathlib import Path
from typing import Any

import numpy as np

from roadvrp._arrays import Floats
from roadvrp._checks import check_number, check_whole
from roadvrp._files import PathLike, fields_of, read_versioned, write_text
from roadvrp._wording import listing
from roadvrp.errors import InputError, warn
from roadvrp.problem.fleet import LIKE_VEHICLES, MAX_VEHICLES, VehicleType, check_vehicle_types
from roadvrp.problem.network_link import NetworkLink, as_link, read_link, write_link
from roadvrp.problem.stop import MAX_STOPS, Stop, check_stop_count
from roadvrp.problem.units import MAX_AMOUNT

DEFAULT_MAX_SNAP = 500.0

_FORMAT_1_STOP = {"id", "lon", "lat", "demand", "node", "properties"}


@dataclass(frozen=True, eq=False)
class TravelMatrix:
    """Your own travel times, and perhaps distances, from each stop (row) to each stop (column).

    Parameters
    ----------
    seconds, metres
        Square tables in the order of the instance's stops.

    Raises
    ------
    InputError
        If a table is not square, or holds anything but finite numbers of 0 or more.
    """

    seconds: Floats
    metres: Floats | None = None

    def __post_init__(self) -> None:
        for name in ("seconds", "metres") if self.metres is not None else ("seconds",):
            try:
                table = np.array(getattr(self, name), np.float64)
            except (TypeError, ValueError):
                table = np.empty(0)
            is_square = table.ndim == 2 and table.shape == (len(self.seconds),) * 2
            if not (is_square and ((table >= 0) & (table <= MAX_AMOUNT)).all()):
                raise InputError(f"The matrix's {name} must be a square of numbers, 0 or more.")
            np.fill_diagonal(table, 0)
            object.__setattr__(self, name, table)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, TravelMatrix) and all(
            np.array_equal(getattr(self, name), getattr(other, name))
            for name in ("seconds", "metres")
        )


@dataclass(frozen=True)
class Instance:
    """Stops, a fleet, and where travel times come from.

    Make one with `generate`, `from_nodes` or `import_stops`, or by hand, and vary it with
    `dataclasses.replace`.

    Parameters
    ----------
    name
        The title of tables and reports.
    vehicles, capacity
        K like vehicles that start and end at the first stop. Both are None with `vehicle_types`.
    stops
        The depots, and then the stops to serve.
    network
        A `Network`, a network's name, or a file. What is read back here is opaque: hand it on.
    max_snap
        How far a stop may lie from a street, in metres.
    vehicle_types
        The fleet, where its vehicles differ or have rules of their own.
    depots
        How many of the first stops are depots.
    matrix
        Travel times to use in place of the network's.
    label_column
        The property that says what a stop is called, or "id". By default a usual one is found.

    Raises
    ------
    InputError
        If a value has the wrong type, is out of range, or contradicts another.
    """

    name: str
    vehicles: int | None
    capacity: float | None
    stops: tuple[Stop, ...] = field(repr=False)
    network: NetworkLink | None = field(default=None, repr=False)
    max_snap: float = DEFAULT_MAX_SNAP
    _: KW_ONLY
    vehicle_types: tuple[VehicleType, ...] = ()
    depots: int = 1
    matrix: TravelMatrix | None = field(default=None, repr=False)
    label_column: str | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if not isinstance(self.name, str):
            raise InputError(f"The name must be text, not {self.name!r}.")
        if not isinstance(self.label_column, str | None):
            raise InputError(f"`label_column` must be text, not {self.label_column!r:.40}.")
        for name in ("stops", "vehicle_types"):
            if not isinstance(getattr(self, name), Collection):
                raise InputError(f"`{name}` must be a list, not {getattr(self, name)!r:.40}.")
            object.__setattr__(self, name, tuple(getattr(self, name)))
        object.__setattr__(self, "network", as_link(self.network))
        check_number("max_snap", self.max_snap, 0, MAX_AMOUNT)
        check_whole("The number of depots", self.depots, 1, MAX_STOPS)
        self._check_stops()
        self._check_fleet()
        if self.matrix is not None and not (
            isinstance(self.matrix, TravelMatrix) and len(self.matrix.seconds) == len(self.stops)
        ):
            raise InputError("`matrix` must be a TravelMatrix with a row for each stop.")

    def _check_stops(self) -> None:
        check_stop_count(len(self.stops))
        if not all(isinstance(stop, Stop) for stop in self.stops):
            raise InputError("`stops` must be a list of Stop.")
        if len(self.stops) <= self.depots:
            raise InputError("An instance needs a depot and at least one other stop.")
        for depot in self.stops[: self.depots]:
            if depot.demand or depot.pickup or any(depot.loads.values()):
                role = "first stop" if self.depots == 1 else "stop"
                raise InputError(
                    f"The {role}, {depot.id!r}, is the depot, so its demand must be 0."
                )
        seen: set[str] = set()
        for stop in self.stops:
            if stop.id in seen:
                raise InputError(f"Several stops have the id {stop.id!r}. Give each its own.")
            seen.add(stop.id)

    def _check_fleet(self) -> None:
        if not self.vehicle_types:
            check_fleet(self.vehicles, self.capacity)
            check_number("The capacity", self.capacity, 0, MAX_AMOUNT)
        elif self.vehicles is not None or self.capacity is not None:
            raise InputError(
                "An instance has either `vehicle_types`, or `vehicles` and `capacity`. "
                "Change the types' own count and capacity."
            )
        types = self._fleet
        check_vehicle_types(types, self.depots)
        if pins := {name for stop in self.stops for name in stop.pinned_to}:
            names = [name for kind in types for name in kind.vehicle_names()]
            if unknown := pins - {*names, *(kind.id for kind in types)}:
                raise InputError(
                    f"Stops are pinned to {listing(sorted(unknown))}, but the fleet has only "
                    f"{listing(names)}."
                )

    @property
    def _fleet(self) -> tuple[VehicleType, ...]:
        return self.vehicle_types or (VehicleType(LIKE_VEHICLES, self.vehicles, self.capacity),)

    def save(self, path: PathLike = "instance.json") -> None:
        """Write instance.json, with one stop a line so that people can read and compare it.

        Parameters
        ----------
        path
            The file. A network that has no file or name is written beside it.

        Raises
        ------
        InputError
            If the file cannot be written.
        """
        document = instance_to_json(self, Path(path).parent)
        lines = ",\n".join(f'  "{key}": {_layout(value)}' for key, value in document.items())
        write_text(Path(path), f"{{\n{lines}\n}}\n")

    @staticmethod
    def load(path: PathLike = "instance.json") -> "Instance":
        """Read instance.json. Its network is not opened until it is needed.

        Parameters
        ----------
        path
            The file, as any release wrote it.

        Returns
        -------
        Instance

        Raises
        ------
        InputError
            If the file is missing, damaged or from a later release.
        """
        path = Path(path)
        if not path.exists():
            raise InputError(
                f"There is no {path}. Make one with `roadvrp gen` or `roadvrp import`."
            )
        document = read_versioned(path)
        if "plans" in document and "stops" not in document:
            raise InputError(
                f"{path} holds plans, not an instance. Name the instance that they solve."
            )
        with fields_of(path):
            instance = instance_from_json({"name": path.stem, **document}, path.parent)
        _warn_of_unknown_fields(path, document)
        return instance


def check_fleet(vehicles: int | None, capacity: float | None) -> None:
    """Refuse a K or, if it is given, a capacity that is no positive number."""
    check_whole("The number of vehicles", vehicles, 1, MAX_VEHICLES)
    if capacity is not None:
        check_number("The capacity", capacity, 0, MAX_AMOUNT)
        if not capacity:
            raise InputError("The capacity must be above 0.")


def instance_to_json(instance: Instance, folder: Path) -> dict[str, Any]:
    """Return the content of an instance.json that will lie in `folder`."""
    stops = [to_json(stop) for stop in instance.stops]
    day: dict[str, Any] = {"depots": int(instance.depots)} if instance.depots > 1 else {}
    if instance.vehicle_types:
        day["vehicle_types"] = [to_json(kind) for kind in instance.vehicle_types]
    matrix = {} if instance.matrix is None else {"matrix": to_json(instance.matrix)}
    is_plain = not (day or matrix) and set().union(*stops) <= _FORMAT_1_STOP
    like = {"vehicles": _plain(instance.vehicles), "capacity": _plain(instance.capacity)}
    return {
        "format": 1 if is_plain else 2,
        "name": instance.name,
        **({} if instance.vehicle_types else like),
        "max_snap": _plain(instance.max_snap),
        "network": write_link(instance.network, folder) if instance.network else None,
        **({"label_column": instance.label_column} if instance.label_column else {}),
        **day,
        "stops": stops,
        **matrix,
    }


def instance_from_json(document: dict[str, Any], folder: Path) -> Instance:
    """Make an instance of the content of an instance.json that lies in `folder`."""
    types, network, matrix = map(document.get, ("vehicle_types", "network", "matrix"))
    _require(document, ("stops",) if types else ("vehicles", "capacity", "stops"), "It")
    entries = document["stops"]
    if not isinstance(entries, list):
        raise InputError('"stops" must be a list, with the depot first.')
    check_stop_count(len(entries))
    # Format 1 ignored every other field of a stop, whatever its name.
    known = _FORMAT_1_STOP if document.get("format") == 1 else _field_names(Stop)
    return Instance(
        document["name"],
        document.get("vehicles"),
        document.get("capacity"),
        tuple(_read_stop(entry, position, known) for position, entry in enumerate(entries)),
        None if network is None else read_link(network, folder),
        document.get("max_snap", DEFAULT_MAX_SNAP),
        vehicle_types=tuple(VehicleType(**entry) for entry in types or ()),
        depots=document.get("depots", 1),
        matrix=None if matrix is None else TravelMatrix(**matrix),
        label_column=document.get("label_column"),
    )


def to_json(item: Stop | VehicleType | TravelMatrix) -> dict[str, Any]:
    """Return the fields that differ from their defaults, as JSON values."""
    entry = {}
    for one in fields(item):
        default = one.default if one.default_factory is MISSING else one.default_factory()
        value = getattr(item, one.name)
        if isinstance(value, np.ndarray) or value != default:
            entry[one.name] = dict(value) if one.name == "properties" else _plain(value)
    return entry


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return (value.astype(np.int64) if (value % 1 == 0).all() else value).tolist()
    if isinstance(value, Mapping):
        return {key: _plain(amount) for key, amount in value.items()}
    if isinstance(value, tuple):
        return [_plain(part) for part in value]
    if value is None or isinstance(value, str):
        return value
    return int(value) if value == int(value) else float(value)


def _layout(value: Any) -> str:
    """Write JSON with each stop, vehicle type and row of a matrix on a line of its own."""
    if isinstance(value, list):
        return "[\n" + ",\n".join(f"    {_json(entry)}" for entry in value) + "\n  ]"
    if isinstance(value, dict) and "seconds" in value:
        return "{" + ", ".join(f'"{key}": {_layout(rows)}' for key, rows in value.items()) + "}"
    return _json(value)


def _json(value: Any) -> str:
    # A file name that is not UTF-8 holds surrogates, which only JSON's escapes can carry.
    return json.dumps(value, ensure_ascii=False).encode(errors="backslashreplace").decode()


def _read_stop(entry: Any, position: int, known: set[str]) -> Stop:
    if not isinstance(entry, dict):
        raise InputError(f'Entry {position + 1} of "stops" must be an object in braces.')
    _require(entry, ("id", "lon", "lat", "demand"), f'Entry {position + 1} of "stops"')
    values = {key: value for key, value in entry.items() if key in known}
    if type(entry["id"]) is int:
        values["id"] = str(entry["id"])
    return Stop(**values)


def _require(entry: dict[str, Any], keys: tuple[str, ...], subject: str) -> None:
    if missing := [f'"{key}"' for key in keys if entry.get(key) is None]:
        raise InputError(f"{subject} lacks {' and '.join(missing)}, which every instance needs.")


def _field_names(kind: type) -> set[str]:
    return {one.name for one in fields(kind)}


def _warn_of_unknown_fields(path: Path, document: dict[str, Any]) -> None:
    of_stops = set().union(*document["stops"])
    unknown = set(document) - {"format", *_field_names(Instance)} | of_stops - _field_names(Stop)
    if unknown:
        warn(
            f"{path}: roadvrp does not know and ignores {', '.join(map(repr, sorted(unknown)))}. "
            'Fields of your own go under a stop\'s "properties".'
        )
    if document["format"] == 1 and (later := of_stops - unknown - _FORMAT_1_STOP):
        warn(f'{path} has format 1, which ignores {listing(sorted(later))}. Set its "format" to 2.')
