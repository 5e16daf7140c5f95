"""Vehicle types, the vehicles that they stand for, and the rule on how many must drive."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal, NamedTuple, get_args

from roadvrp._checks import check_number, check_whole, checked_names
from roadvrp._wording import listing
from roadvrp.errors import InputError
from roadvrp.problem.stop import MAX_STOPS
from roadvrp.problem.units import MAX_AMOUNT, Window, check_loads, checked_window

# Whether a plan uses every vehicle, some of them, or as many of each type as it likes.
Fleet = Literal["exact", "at-most", "free"]
FLEETS: tuple[Fleet, ...] = get_args(Fleet)

MAX_VEHICLES = MAX_STOPS
MAX_VEHICLE_TYPES = 2_000
# The id of the one type of an instance that states only K and a capacity.
LIKE_VEHICLES = "vehicle"
# Fractional demands do not add up exactly: 0.1 + 0.2 must fit a capacity of 0.3.
LOAD_TOLERANCE = 1e-10

_COSTS = ("fixed_cost", "cost_per_hour", "cost_per_km")


@dataclass(frozen=True)
class VehicleType:
    """One row of the fleet: a number of vehicles that are alike. None means no limit.

    Parameters
    ----------
    id
        The type's name, or its one driver's.
    count
        How many there are. None, for as many as are needed, suits only a free fleet.
    capacity
        What each carries, in the unit of the stops' `demand`.
    capacities
        What each carries in further units, such as ``{"pallets": 8}``.
    start, end
        Positions of depots in the instance's stops. With an `end` of None the route is open, and
        ends when its last service does.
    shift
        The vehicle leaves and ends between these two times, in seconds after midnight.
    max_seconds, max_stops, max_metres
        Limits on one route. Its seconds run from leaving to ending.
    break_window, break_seconds
        When the break may start, and its length. Only a route that would be under way when that
        window closes takes it.
    skills
        What the vehicle offers, such as ``["cold"]``.
    fixed_cost, cost_per_hour, cost_per_km
        If any type of the fleet has one of these, plans cost money rather than driving time.
    names
        A name for each vehicle. By default it is the `id`, or "van-1", "van-2" and so on.

    Raises
    ------
    InputError
        If a value has the wrong type or is out of range, or the break does not fit the shift.

    Examples
    --------
    >>> VehicleType("van", 2, 800, shift=(7 * 3600, 18 * 3600)).vehicle_names()
    ['van-1', 'van-2']
    """

    id: str
    count: int | None = 1
    capacity: float | None = None
    _: KW_ONLY
    capacities: Mapping[str, float] = field(default_factory=dict)
    start: int = 0
    end: int | None = 0
    shift: Window | None = None
    max_seconds: float | None = None
    max_stops: int | None = None
    max_metres: float | None = None
    break_window: Window | None = None
    break_seconds: float = 0.0
    skills: tuple[str, ...] = ()
    fixed_cost: float | None = None
    cost_per_hour: float | None = None
    cost_per_km: float | None = None
    names: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not isinstance(self.id, str) or not self.id:
            raise InputError(f"A vehicle's id must be text that is not empty, not {self.id!r}.")
        of_type = f"of vehicle {self.id!r}"
        for name in ("capacity", "max_seconds", "max_metres", "break_seconds", *_COSTS):
            if (amount := getattr(self, name)) is not None or name == "break_seconds":
                check_number(f"The {name} {of_type}", amount, 0, 1e3 * MAX_AMOUNT)
        for name, least in ("count", 1), ("max_stops", 1), ("start", 0), ("end", 0):
            if (number := getattr(self, name)) is not None or name == "start":
                check_whole(f"The {name} {of_type}", number, least, 10**9)
        check_loads(f"The capacities {of_type}", self.capacities)
        for name in ("shift", "break_window"):
            if (pair := getattr(self, name)) is not None:
                window = checked_window(f"The {name} {of_type}", pair, MAX_AMOUNT)
                object.__setattr__(self, name, window)
        for name in ("skills", "names"):
            names = checked_names(f"The {name} {of_type}", getattr(self, name))
            object.__setattr__(self, name, names)
        if self.names and self.count not in (None, len(self.names)):
            raise InputError(f"The names {of_type} must be {self.count} different ones.")
        if (self.break_window is None) != (self.break_seconds == 0):
            raise InputError(f"The break {of_type} needs both a window and a length.")
        if self.shift and self.break_seconds > self.shift[1] - self.shift[0]:
            raise InputError(f"The shift {of_type} is shorter than its break.")

    @property
    def is_priced(self) -> bool:
        """Whether the type states any cost in money."""
        return any(getattr(self, name) is not None for name in _COSTS)

    def load_limit(self, unit: str | None = None) -> float:
        """Return the greatest load that fits, in a further `unit` or in that of the demand."""
        capacity = self.capacity if unit is None else self.capacities.get(unit)
        return math.inf if capacity is None else capacity * (1 + LOAD_TOLERANCE)

    def vehicle_names(self, count: int | None = None) -> list[str]:
        """Name the type's vehicles, or `count` of them, which may be more than it has."""
        count = count or self.count or 1
        if self.count == 1 and not self.names and self.id != LIKE_VEHICLES:
            return [self.id, *(f"{self.id}-{number}" for number in range(2, count + 1))]
        prefix, taken = "" if self.id == LIKE_VEHICLES else f"{self.id}-", set(self.names)
        numbered = (f"{prefix}{number}" for number in range(1, count + 1))
        return [*self.names, *(name for name in numbered if name not in taken)][:count]


class Vehicle(NamedTuple):
    """One vehicle, under the name that its driver knows."""

    name: str
    type: VehicleType


def check_vehicle_types(types: Sequence[VehicleType], depots: int) -> None:
    """Refuse a fleet that is too large, repeats a name, or starts or ends at no depot."""
    if not all(isinstance(kind, VehicleType) for kind in types):
        raise InputError("`vehicle_types` must be a list of VehicleType.")
    if len(types) > MAX_VEHICLE_TYPES or sum(kind.count or 1 for kind in types) > MAX_VEHICLES:
        raise InputError(
            f"The fleet is past the limit of {MAX_VEHICLES:,} vehicles of "
            f"{MAX_VEHICLE_TYPES:,} types."
        )
    names = Counter(name for kind in types for name in {kind.id, *kind.vehicle_names()})
    if repeated := [name for name, times in names.items() if times > 1]:
        raise InputError(f"Several vehicles are called {listing(repeated)}. Give each its own id.")
    for kind in types:
        if max(kind.start, kind.end or 0) >= depots:
            raise InputError(
                f"Vehicle {kind.id!r} must start and end at a depot: a position below {depots}."
            )
