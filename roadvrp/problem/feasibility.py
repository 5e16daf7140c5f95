"""Why a problem plainly has no plan, and why a plan leaves a stop out."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from roadvrp._checks import check_choice
from roadvrp._wording import counted, listing, quoted
from roadvrp.errors import InfeasibleError, InputError, option
from roadvrp.problem.evaluation import Trip, evaluate_route, say_time
from roadvrp.problem.fleet import FLEETS, Vehicle
from roadvrp.problem.problem import LegTable, Problem

_STOPS_SHOWN = 20


def check_solvable(problem: Problem) -> None:
    """Refuse a problem that plainly has no feasible plan."""
    check_choice("fleet", problem.fleet, FLEETS)
    if problem.customers < 1:
        raise InputError(f"{problem.name} has a depot but no customers.")
    _check_fleet_rule(problem)
    if problem.allow_unserved:
        return
    if not problem.rules_beyond_capacity():
        _check_capacity(problem)
    elif obstacles := day_obstacles(problem):
        raise InfeasibleError(
            "\n  ".join([f"{problem.name} cannot be done in full:", *obstacles])
            + f"\nChange these, or plan the rest with {option('allow_unserved', True)}."
        )


def day_obstacles(problem: Problem) -> list[str]:
    """List, in sentences, the stops that no vehicle can serve and the loads that cannot fit."""
    reasons = unservable_stops(problem)
    lines = [f"Stop {quoted(problem.ids[stop])}: {reason}." for stop, reason in reasons.items()]
    if len(lines) > _STOPS_SHOWN:
        lines[_STOPS_SHOWN:] = [f"And {counted(len(lines) - _STOPS_SHOWN, 'more stop')}."]
    types = [vehicle.type for vehicle in problem.vehicles]
    totals: list[tuple[str, float, str | None]] = [
        ("demand", float(problem.demand.sum()), None),
        ("pickup", sum(problem.pickup.values()), None),
        *((unit, _load_in(problem, unit, problem.loads), unit) for unit in problem.load_units),
    ]
    for what, total, unit in totals:
        if total > (room := sum(kind.load_limit(unit) for kind in types)):
            lines.append(f"The total {what} is {total:.9g}, and the fleet carries only {room:.9g}.")
    if problem.customers > (most := sum(kind.max_stops or math.inf for kind in types)):
        lines.append(f"There are {problem.customers} stops, and the fleet may make only {most}.")
    return lines


def unservable_stops(problem: Problem) -> dict[int, str]:
    """Find the stops that no vehicle can serve, even with no other, and say why."""
    vehicles = {problem.class_of(one): one for one in reversed(problem.vehicles)}.values()

    def obstacle(known: Problem, stop: int) -> str | None:
        trips = []
        for vehicle in (one for one in vehicles if problem.may_serve(one, stop)):
            trips.append(evaluate_route(known, vehicle, [stop]))
            if not trips[-1].faults:
                return None
        return _why_not(problem, stop, trips) if trips else _why_none(problem, stop)

    customers = range(problem.depots, len(problem.demand))
    reasons = {stop: reason for stop in customers if (reason := obstacle(problem, stop))}
    if not reasons:
        return reasons
    # In a user's own matrix, the way by another stop may be shorter than the direct one.
    travel, metres = (_by_any_way(m, problem.depots) for m in (problem.travel, problem.metres))
    hopeful = replace(problem, travel=travel, metres=metres)
    return {stop: reason for stop in reasons if (reason := obstacle(hopeful, stop))}


def _by_any_way(matrix: Any, depots: int) -> Any:
    """Return the least value of each leg from or to a depot, by way of any other stops."""
    if not isinstance(matrix, np.ndarray):
        return matrix
    legs = {}
    for depot in range(depots):
        for table, is_outward in (matrix, True), (matrix.T, False):
            # Dijkstra's algorithm. scipy's would read a leg of 0 as no leg.
            least, is_settled = table[depot].copy(), np.zeros(len(table), np.bool_)
            for _ in table:
                via = int(np.where(is_settled, np.inf, least).argmin())
                is_settled[via] = True
                np.minimum(least, least[via] + table[via], out=least)
            for stop, value in enumerate(least.tolist()):
                legs[(depot, stop) if is_outward else (stop, depot)] = value
    return LegTable(legs)


def why_left_out(problem: Problem, trips: Sequence[Trip], stop: int) -> str:
    """Say what keeps a stop, which a vehicle could serve alone, off the routes of a plan."""
    trip_of = {trip.vehicle.name: trip for trip in trips}
    allowed = [vehicle for vehicle in problem.vehicles if problem.may_serve(vehicle, stop)]
    limits = [
        _binding_limit(problem, trip_of[vehicle.name], stop)
        for vehicle in allowed
        if vehicle.name in trip_of
    ]
    if len(limits) < len(allowed):
        limits.append("cannot serve it even alone")
    who = (
        "every vehicle"
        if len(allowed) == len(problem.vehicles)
        else "every vehicle that may take it"
    )
    if len(allowed) == 1:
        who = f"its only vehicle, {allowed[0].name},"
    return f"{who} {', or '.join(dict.fromkeys(limits))}"


def _binding_limit(problem: Problem, trip: Trip, stop: int) -> str:
    kind, stops = trip.vehicle.type, [*trip.stops, stop]
    # At each place, the delivery is aboard before it and the pickup after it.
    before = np.maximum.accumulate(trip.loads) + problem.demand[stop]
    after = np.maximum.accumulate(trip.loads[::-1])[::-1] + problem.pickup.get(stop, 0.0)
    if np.maximum(before, after).min() > kind.load_limit():
        return "is full"
    for unit in kind.capacities:
        if _load_in(problem, unit, stops) > kind.load_limit(unit):
            return f"has no room for more {unit}"
    if len(trip.stops) == kind.max_stops:
        return "is at its limit of stops"
    spare = "time" if kind.max_metres is None else "time or kilometres"
    if stop in problem.windows:
        return f"has no {spare} to spare for the window {_say_windows(problem, stop)}"
    return f"has no {spare} to spare"


def _why_none(problem: Problem, stop: int) -> str:
    offered = {skill for kind in problem.vehicle_types for skill in kind.skills}
    skills, pins = problem.skills.get(stop, ()), problem.pinned_to.get(stop)
    if lacking := [skill for skill in skills if skill not in offered]:
        return f"no vehicle has the skill {', '.join(lacking)}"
    able = [kind.id for kind in problem.vehicle_types if set(skills) <= set(kind.skills)]
    if pins is None and able:
        return f"only {listing(able)} has the skill {', '.join(skills)}, and is not driving"
    if pins is None:
        return f"no one vehicle has all of the skills {', '.join(skills)}"
    if not pins:
        return "no vehicle is allowed to serve it"
    if all(problem.is_pinned_away(vehicle, stop) for vehicle in problem.vehicles):
        return f"it is pinned to {listing(pins)}, which is not driving"
    return f"it is pinned to {listing(pins)}, which lacks one of the skills {', '.join(skills)}"


def _why_not(problem: Problem, stop: int, trips: Sequence[Trip]) -> str:
    """Explain by the vehicle that comes closest to serving the stop alone."""
    roomy = [trip for trip in trips if all(fault.rule != "load" for fault in trip.faults)]
    if not roomy:
        largest = max(trips, key=lambda trip: trip.vehicle.type.load_limit())
        return f"it fits no vehicle that may take it; {_alone(largest.vehicle, largest)}"
    best = min(roomy, key=lambda trip: (trip.schedule.lateness[0], len(trip.faults)))
    if best.schedule.lateness[0]:
        earliest = say_time(problem, best.schedule.starts[0])
        return (
            f"it cannot be reached before {earliest}, past its window {_say_windows(problem, stop)}"
        )
    return _alone(best.vehicle, best)


def _alone(vehicle: Vehicle, trip: Trip) -> str:
    return f"with no other stop, vehicle {vehicle.name} {trip.faults[0].text}"


def _say_windows(problem: Problem, stop: int) -> str:
    pairs = ([say_time(problem, time) for time in window] for window in problem.windows[stop])
    return "; ".join("-".join(pair) for pair in pairs)


def _load_in(problem: Problem, unit: str, stops: Iterable[int]) -> float:
    return sum(problem.loads.get(stop, {}).get(unit, 0.0) for stop in stops)


def _check_fleet_rule(problem: Problem) -> None:
    if problem.fleet != "free" and any(kind.count is None for kind in problem.vehicle_types):
        raise InputError(
            f"{problem.name} does not say how many vehicles there are. Give {option('k')}, or use "
            f"{option('fleet', 'free')}."
        )
    if problem.route_range[0] > problem.customers:
        lower = f"Lower {option('k')}, or use" if problem.has_like_vehicles else "Use"
        raise InfeasibleError(
            f"{problem.name}: {problem.route_range[0]} vehicles cannot each serve one of only "
            f"{counted(problem.customers, 'customer')}. {lower} {option('fleet', 'at-most')}."
        )


def _check_capacity(problem: Problem) -> None:
    """Refuse the paper's problem where a demand, or all of them, cannot fit."""
    demand, limit, vehicles = problem.demand, problem.load_limit, len(problem.vehicles)
    leave_out = f"To leave stops out instead, use {option('allow_unserved', True)}."
    if demand[heaviest := int(demand.argmax())] > limit:
        name = quoted(problem.ids[heaviest]) if problem.instance else heaviest
        raise InfeasibleError(
            f"{problem.name}: customer {name} has a demand of {demand[heaviest]:.10g}, above the "
            f"capacity of {problem.capacity:.10g}. Raise the capacity, or split that demand over "
            f"several stops. {leave_out}"
        )
    total = float(demand.sum())
    by_total, bulky = math.ceil(total / limit), int((demand > limit / 2).sum())
    if max(by_total, bulky) > vehicles:
        cause = (
            f"the total demand is {total:.10g}"
            if by_total >= bulky
            else f"{bulky} customers each fill more than half a vehicle"
        )
        raise InfeasibleError(
            f"{problem.name}: {cause}, which {counted(vehicles, 'vehicle')} of capacity "
            f"{problem.capacity:.10g} cannot carry. Raise {option('k')} to {max(by_total, bulky)} "
            f"or more, raise the capacity, or use {option('fleet', 'free')}. {leave_out}"
        )
