"""A plan as someone wrote it down, and which of the fleet's vehicles it means."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from roadvrp._wording import counted, listing, quoted
from roadvrp.errors import warn
from roadvrp.inputs.names import Ids, loosely
from roadvrp.inputs.tables import told_apart
from roadvrp.problem.assignment import assign_vehicles
from roadvrp.problem.fleet import Vehicle
from roadvrp.problem.problem import Problem

# A position in the instance's stops, or the id of a stop that the instance lacks.
Visit = int | str


class WrittenRoute(NamedTuple):
    """A route under the `label` that its plan gives it, with its `vehicle` and `type` if told."""

    label: str
    visits: Sequence[Visit]
    vehicle: str | None = None
    type: str | None = None


@dataclass(frozen=True)
class WrittenPlan:
    """A plan that may miss stops, repeat them, and name stops and vehicles that are not there.

    Its `routes` hold neither depots nor the `unknown` stops, and none is empty.
    """

    source: str
    routes: tuple[WrittenRoute, ...]
    unknown: tuple[str, ...] = ()
    stated_cost: Decimal | None = None
    is_chosen: bool = False

    @property
    def stops(self) -> tuple[tuple[int, ...], ...]:
        """Each route's stops, as positions."""
        return tuple(tuple(map(int, route.visits)) for route in self.routes)


class StopIds(Ids):
    """The ids of a problem's stops, of which the first `depots` are depots."""

    def __init__(self, ids: Sequence[str], depots: int = 1) -> None:
        super().__init__(ids)
        self.depots = depots

    def find(self, name: str) -> int | None:
        found = super().find(name)
        return 0 if found is None and loosely(name) == "depot" else found

    def is_customer(self, name: str) -> bool:
        return (self.find(name) or 0) >= self.depots

    def by_position(self, numbers: Iterable[int]) -> list[Visit]:
        return [number if 0 <= number < len(self.ids) else str(number) for number in numbers]

    def by_id(self, names: Sequence[str], source: str) -> list[Visit]:
        """Find the stops of a file. As in `import`, its second "a" is "a (2)", if there is one."""
        listed, seen = set(names), Counter[str]()
        visits: list[Visit] = []
        guessed = []
        for name in names:
            seen[name] += 1
            twin = f"{name} ({seen[name]})"
            position = self.find(twin if twin in self and twin not in listed else name)
            visits.append(name if position is None else position)
            if position and self.ids[position] not in (name, name.removeprefix("'")):
                guessed.append((name, self.ids[position]))
        if guessed:
            theirs, ours = map(quoted, guessed[0])
            warn(
                f"{source}: matched {counted(len(guessed), 'id')} to a stop spelt otherwise, "
                f"such as {theirs} to {ours}."
            )
        return visits

    def plan(
        self, source: str, routes: Iterable[WrittenRoute], stated_cost: Decimal | None = None
    ) -> WrittenPlan:
        """Drop empty routes, and depots at a route's ends. One in mid-route starts a new route."""
        kept, unknown = [], []
        for route in routes:
            unknown += [visit for visit in route.visits if isinstance(visit, str)]
            known = [visit for visit in route.visits if not isinstance(visit, str)]
            parts = groupby(known, lambda stop: stop >= self.depots)
            trips = [tuple(stops) for is_away, stops in parts if is_away]
            if len(trips) > 1:
                warn(
                    f"{source}: route {route.label} goes back to the depot on its way, so it "
                    f"counts as {len(trips)} routes."
                )
            for number, trip in enumerate(trips, 1):
                label = route.label + f" (trip {number})" * (len(trips) > 1)
                kept.append(route._replace(label=label, visits=trip))
        return WrittenPlan(source, tuple(kept), tuple(dict.fromkeys(unknown)), stated_cost)


def match_vehicles(problem: Problem, plan: WrittenPlan) -> tuple[list[Vehicle], list[str]]:
    """Return the vehicle of each route, and the names among them that the fleet lacks.

    Like vehicles go by whatever the plan calls them. If a plan names none of a fleet's vehicles,
    its routes get those that suit them best.
    """
    routes, types = plan.routes, problem.vehicle_types
    if problem.has_like_vehicles:
        names = [route.vehicle or route.label for route in routes]
        if len(set(names)) < len(names):
            names = told_apart([route.label for route in routes])
        return [Vehicle(name, types[0]) for name in names], []
    found = _named_vehicles(problem, routes)
    if routes and not any(found):
        if names := [r.vehicle for r in routes if r.vehicle and not r.vehicle.isdigit()]:
            warn(
                f"{plan.source}: the fleet has none of {listing(names, 5)}, so each route gets the "
                "vehicle that suits it best."
            )
        return assign_vehicles(problem, plan.stops, problem.vehicles), []
    vehicles, lacking = [], []
    for route, stops, vehicle in zip(routes, plan.stops, found, strict=True):
        if vehicle is None:
            lacking.append(name := route.vehicle or route.label)
            kinds = [kind for kind in types if kind.id == route.type] or types
            (vehicle,) = assign_vehicles(problem, [stops], [Vehicle(name, kind) for kind in kinds])
        vehicles.append(vehicle)
    return vehicles, lacking


def _named_vehicles(problem: Problem, routes: Sequence[WrittenRoute]) -> list[Vehicle | None]:
    """Find vehicles by their own names. A route that names only a type gets its next free one."""
    fleet = replace(problem, without=()).vehicles
    names, kinds = Ids(one.name for one in fleet), Ids(kind.id for kind in problem.vehicle_types)
    places = (names.find(route.vehicle) if route.vehicle else None for route in routes)
    found = [None if at is None else fleet[at] for at in places]
    for at, route in enumerate(routes):
        if not found[at] and (kind := kinds.spelling(route.vehicle or route.type or "")):
            busy = {vehicle.name for vehicle in found if vehicle}
            alike = [vehicle for vehicle in fleet if vehicle.type.id == kind]
            found[at] = min(alike, key=lambda one: (one.name in busy, problem.is_absent(one)))
    return found
