"""The plain evaluator: what a route costs, and which rules a route or a plan breaks.

Every reported plan passes through here. The search's incremental evaluator is tested against it.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from roadvrp._arrays import Floats
from roadvrp._wording import counted, listing, quoted
from roadvrp.errors import option
from roadvrp.problem.criteria import Criterion, Route, Routes, clustering
from roadvrp.problem.fleet import Vehicle
from roadvrp.problem.front import Plan
from roadvrp.problem.problem import Problem, path_of
from roadvrp.problem.schedule import TIME_TOLERANCE, Leg, Schedule, best_schedule
from roadvrp.problem.units import clock, seconds_per_unit


class Fault(NamedTuple):
    """A broken rule. `text` goes on from the route's name: "reaches 'a' 12 minutes late"."""

    rule: str
    text: str
    stop: int | None = None


@dataclass(frozen=True, eq=False)
class Trip:
    """One vehicle's route, worked out.

    `travel` and `metres` have an entry for each leg of `path`. `loads` is what is aboard on
    leaving the start, and then each stop.
    """

    vehicle: Vehicle
    stops: tuple[int, ...]
    travel: Floats
    metres: Floats | None
    loads: Floats
    schedule: Schedule
    cost: float
    # What balance compares: the duration, or without clock times the cost.
    work: float
    faults: tuple[Fault, ...]

    @property
    def path(self) -> tuple[int, ...]:
        """The stops with the start and, unless the route is open, the end."""
        return path_of(self.vehicle.type, self.stops)


def evaluate_route(problem: Problem, vehicle: Vehicle, route: Route) -> Trip:
    """Work out the schedule, loads, cost and faults of one vehicle's route."""
    kind, stops = vehicle.type, tuple(map(int, route))
    path = list(path_of(kind, stops))
    travel = np.asarray(problem.travel[path[:-1], path[1:]], np.float64)
    metres = None if problem.metres is None else problem.metres[path[:-1], path[1:]]
    # An open route ends with a leg of no length.
    drives = [*(travel * problem.clock_per_unit).tolist(), 0.0]
    legs = [
        Leg(drive, problem.windows.get(stop, ()), problem.service.get(stop, 0.0))
        for stop, drive in zip(stops, drives, strict=False)
    ]
    schedule = best_schedule(kind, [*legs, Leg(drives[len(stops)])])

    delivered = problem.demand[list(stops)]
    collected = np.array([problem.pickup.get(stop, 0.0) for stop in stops])
    loads = np.r_[delivered[::-1].cumsum()[::-1], 0.0] + np.r_[0.0, collected.cumsum()]

    length = 0.0 if metres is None else float(metres.sum())
    cost = float(travel.sum())
    if problem.cost_unit == "money":
        cost = (
            (kind.fixed_cost or 0.0)
            + (kind.cost_per_hour or 0.0) * schedule.duration / 3600
            + (kind.cost_per_km or 0.0) * length / 1000
        )
    faults = (
        *_stop_faults(problem, vehicle, stops),
        *_load_faults(problem, vehicle, stops, loads),
        *_time_faults(problem, vehicle, stops, schedule),
        *_limit_faults(problem, vehicle, stops, length),
    )
    work = schedule.duration if has_durations(problem) else cost
    return Trip(vehicle, stops, travel, metres, loads, schedule, cost, work, faults)


def trips_of(problem: Problem, plan: Plan) -> list[Trip]:
    """Work out each route of a plan."""
    pairs = zip(problem.vehicles_of(plan), plan.routes, strict=True)
    return [evaluate_route(problem, vehicle, route) for vehicle, route in pairs]


def plan_of(
    problem: Problem, trips: Sequence[Trip], criterion: Criterion, unserved: Sequence[int] = ()
) -> Plan:
    """Make a plan of trips. Its crossings are left at 0, since `metrics` counts those."""
    routes = tuple(trip.stops for trip in trips)
    value = clustering(problem.sites, routes, criterion)
    if criterion == "changes":
        value = sum(
            problem.previous_vehicle.get(stop, trip.vehicle.name) != trip.vehicle.name
            for trip in trips
            for stop in trip.stops
        )
    return Plan(
        routes,
        float(sum(trip.cost for trip in trips)),
        value,
        vehicles=tuple(trip.vehicle.type.id for trip in trips),
        names=tuple(trip.vehicle.name for trip in trips),
        departures=tuple(trip.schedule.departure for trip in trips),
        unserved=tuple(sorted(map(int, unserved))),
    )


def score(problem: Problem, routes: Routes, criterion: Criterion) -> Plan:
    """Make a plan of routes for like vehicles, which are numbered in that order."""
    driven = [route for route in routes if len(route)]
    kind = problem.vehicle_types[0]
    pairs = zip(kind.vehicle_names(len(driven)), driven, strict=False)
    trips = [evaluate_route(problem, Vehicle(name, kind), route) for name, route in pairs]
    return plan_of(problem, trips, criterion)


def plan_faults(problem: Problem, trips: Sequence[Trip], unserved: Sequence[int] = ()) -> list[str]:
    """Say, in sentences, why a plan is infeasible. A feasible plan gets an empty list."""
    return [
        *service_faults(problem, trips, unserved),
        *(f"Route {trip.vehicle.name} {fault.text}." for trip in trips for fault in trip.faults),
        *_fleet_faults(problem, trips),
        *_balance_faults(problem, trips),
    ]


def service_faults(problem: Problem, trips: Sequence[Trip], unserved: Sequence[int]) -> list[str]:
    """Name the stops that are not served exactly once, nor left out where that is allowed."""
    served = defaultdict(list)
    for trip in trips:
        for stop in trip.stops:
            served[stop].append(trip.vehicle.name)
    ids, customers = problem.ids, range(problem.depots, len(problem.demand))
    excused = set(unserved) if problem.allow_unserved else set()
    faults = []
    if missed := [ids[stop] for stop in customers if stop not in served and stop not in excused]:
        faults.append(f"The plan misses {counted(len(missed), 'stop')}: {listing(missed)}.")
    if both := [ids[stop] for stop in unserved if stop in served]:
        faults.append(f"The plan both serves and leaves out {listing(both)}.")
    for stop, names in sorted(served.items()):
        if stop < problem.depots:
            faults.append(f"Route {names[0]} has the depot {quoted(ids[stop])} among its stops.")
        elif len(names) > 1:
            *others, last = dict.fromkeys(names)
            routes = f"routes {', '.join(others)} and {last}" if others else f"route {last}"
            faults.append(f"Stop {quoted(ids[stop])} is served {len(names)} times, by {routes}.")
    return faults


def imbalance(trips: Sequence[Trip]) -> float:
    """Return how far the most uneven route's work lies from the mean, in per cent."""
    work = np.array([trip.work for trip in trips])
    return float(100 * np.abs(work / work.mean() - 1).max()) if work.any() else 0.0


def has_durations(problem: Problem) -> bool:
    """Tell whether a route takes a time, as opposed to just having a cost."""
    is_timed = problem.has_times_of_day or problem.service
    return bool(is_timed or seconds_per_unit(problem.travel_unit))


def say_time(problem: Problem, time: float) -> str:
    """Write a moment as 09:00, or in a VRPLIB file's own units."""
    return clock(time) if seconds_per_unit(problem.travel_unit) else f"{time:.10g}"


def say_span(problem: Problem, span: float) -> str:
    """Write a length of time as "12 minutes", or in a VRPLIB file's own units."""
    if not seconds_per_unit(problem.travel_unit):
        return f"{span:.6g}"
    if span < 59:
        return counted(math.ceil(span - TIME_TOLERANCE), "second")
    return counted(round(span / 60), "minute")


def _stop_faults(problem: Problem, vehicle: Vehicle, stops: Route) -> Iterator[Fault]:
    for stop in stops if problem.skills or problem.pinned_to else ():
        name = quoted(problem.ids[stop])
        if lacking := problem.missing_skills(vehicle, stop):
            yield Fault("skills", f"lacks the skill {listing(lacking)} that {name} needs", stop)
        if problem.is_pinned_away(vehicle, stop):
            only = listing(problem.pinned_to[stop]) or "no vehicle"
            yield Fault("pin", f"serves {name}, which is pinned to {only}", stop)


def _load_faults(
    problem: Problem, vehicle: Vehicle, stops: Route, loads: Floats
) -> Iterator[Fault]:
    kind, peak = vehicle.type, int(loads.argmax())
    if loads[peak] > kind.load_limit():
        where = f" after {quoted(problem.ids[stops[peak - 1]])}" if peak else ""
        text = f"carries {loads[peak]:.12g}{where}, above the capacity of {kind.capacity:.12g}"
        yield Fault("load", text, stops[peak - 1] if peak else None)
    for unit, capacity in kind.capacities.items():
        load = sum(problem.loads.get(stop, {}).get(unit, 0.0) for stop in stops)
        if load > kind.load_limit(unit):
            yield Fault(
                "load", f"carries {load:.12g} {unit}, above the capacity of {capacity:.12g}"
            )


def _time_faults(
    problem: Problem, vehicle: Vehicle, stops: Route, schedule: Schedule
) -> Iterator[Fault]:
    kind = vehicle.type
    for stop, late, start in zip(stops, schedule.lateness, schedule.starts, strict=False):
        if late:
            when = f"{say_span(problem, late)} late, at {say_time(problem, start)}"
            yield Fault("window", f"reaches {quoted(problem.ids[stop])} {when}", stop)
    if schedule.break_lateness:
        yield Fault("break", f"starts its break {say_span(problem, schedule.break_lateness)} late")
    if kind.shift and (over := schedule.end - kind.shift[1]) > TIME_TOLERANCE:
        until = say_time(problem, kind.shift[1])
        yield Fault("shift", f"ends {say_span(problem, over)} after its shift does, at {until}")
    limit = kind.max_seconds
    if limit is not None and (over := schedule.duration - limit) > TIME_TOLERANCE:
        text = f"takes {say_span(problem, over)} more than its limit of {say_span(problem, limit)}"
        yield Fault("duration", text)


def _limit_faults(
    problem: Problem, vehicle: Vehicle, stops: Route, length: float
) -> Iterator[Fault]:
    kind = vehicle.type
    if kind.max_stops and len(stops) > kind.max_stops:
        yield Fault("stops", f"has {len(stops)} stops, above its limit of {kind.max_stops}")
    if kind.max_metres is not None and length > kind.max_metres + TIME_TOLERANCE:
        size, unit = (1000, " km") if problem.instance else (1, "")
        driven, limit = (f"{metres / size:.6g}{unit}" for metres in (length, kind.max_metres))
        yield Fault("length", f"drives {driven}, above its limit of {limit}")


def _fleet_faults(problem: Problem, trips: Sequence[Trip]) -> Iterator[str]:
    used = Counter(trip.vehicle.type.id for trip in trips)
    available = Counter(vehicle.type.id for vehicle in problem.vehicles)
    may_idle = problem.fleet == "at-most" or problem.allow_unserved
    for kind in problem.vehicle_types if problem.fleet != "free" and trips else ():
        routes, vehicles = used[kind.id], available[kind.id]
        if kind.count is None or routes == vehicles or (may_idle and routes < vehicles):
            continue
        fleet = option("fleet", "at-most" if routes < vehicles else "free")
        have = f"The plan has {counted(routes, 'route')} for {counted(vehicles, 'vehicle')}"
        if problem.has_like_vehicles:
            yield f"{have}. To allow that, use {option('k', routes)} or {fleet}."
        else:
            yield f"{have} of the type {quoted(kind.id)}. To allow that, use {fleet}."
    for trip in trips:
        if problem.is_absent(trip.vehicle):
            yield f"Vehicle {quoted(trip.vehicle.name)} has a route, but is not driving."
    for name, count in Counter(trip.vehicle.name for trip in trips).items():
        if count > 1 and not problem.has_like_vehicles:
            yield f"Vehicle {quoted(name)} has {count} routes, and can drive only one."


def _balance_faults(problem: Problem, trips: Sequence[Trip]) -> Iterator[str]:
    if problem.balance is not None and (found := imbalance(trips)) > problem.balance + 1e-9:
        yield f"A route lies {found:.1f}% from the mean, past the balance of {problem.balance:g}%."
