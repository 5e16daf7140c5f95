"""SISR's ruin and recreate on a working day, with vehicles to choose and stops to leave out."""

from typing import NamedTuple

import numpy as np

from roadvrp._arrays import Floats, Ints
from roadvrp._jit import inner_kernel, shared_kernel
from roadvrp.search.rng import Stream, below, uniform
from roadvrp.search.tuned.day import (
    CURRENT,
    MOST_RETRIED,
    NO_STOP,
    PREFIX,
    SUFFIX,
    TRIAL,
    Day,
    Figures,
    assess_route,
    beyond_balance,
    is_moved,
    joined,
    mean_work,
    places_in_time,
    refresh,
    segment_times,
    stored_segment,
    visit_segment,
    work,
)
from roadvrp.search.tuned.model import NONE, Model
from roadvrp.search.tuned.objectives import Objective
from roadvrp.search.tuned.routes import (
    NEARBY,
    REMOVED,
    TOUCHED,
    UNSERVED,
    USED,
    RouteArrays,
    Step,
    insert,
    remove,
    take_out,
    touch,
)
from roadvrp.search.tuned.sisr import BLINK, added_term, sort_in

# Positions in an array of penalties.
OVERLOAD, LATENESS, IMBALANCE = range(3)

# The share of steps that hand a ruined route to another class of vehicle, and that empty one.
_REASSIGN_SHARE, _EMPTY_SHARE = 0.1, 0.02
_LONGEST_EMPTIED = 40
_BY_WINDOW_SHARE, _BY_WORTH_SHARE = 0.33, 0.7
# Within one route, only blinks lead out of an order that greedy insertion would restore.
_REORDERING_BLINK = 16


class Insertion(NamedTuple):
    """How one step inserts. It ends with `fewest` routes or more.

    With `may_skip`, a stop that would break a rule is left out. With `keeps_routes`, each stop
    goes back to the route that it came from. With `opens_route`, the first gets a new one.
    """

    objective: Objective
    fewest: int
    may_skip: bool
    keeps_routes: bool
    opens_route: bool


@inner_kernel
def set_vehicle(
    model: Model, day: Day, routes: RouteArrays, route: int, vehicle_class: int
) -> None:
    """Give a route, which may be empty, the start and the end of a class of vehicle."""
    totals, stops, legs = routes.totals[route], routes.stops[route], routes.legs[route]
    vehicle, size = day.rules.classes[vehicle_class], totals["size"]
    totals["vehicle_class"] = vehicle_class
    stops[0], stops[size + 1] = vehicle["start"], vehicle["end"]
    for place in (0, size):
        leg = model.leaving[stops[place], stops[place + 1]]
        totals["travel"] += leg - legs[place]
        legs[place] = leg


@inner_kernel
def ruin_day(
    model: Model, day: Day, routes: RouteArrays, step: Step, how: Insertion, rng: Stream
) -> None:
    """Follow the removal of strings: now and then, empty a route or change its vehicle."""
    for route in step.touched[: step.counts[TOUCHED]]:
        totals = routes.totals[route]
        day.idle[TRIAL, totals["vehicle_class"]] += totals["size"] == 0
    route, bound = step.touched[0], how.objective.diameter
    size, own = routes.totals[route]["size"], routes.totals[route]["vehicle_class"]
    if how.keeps_routes or not step.counts[TOUCHED] or not size:
        return
    draw, new = uniform(rng), below(rng, len(day.rules.classes))
    if draw < _EMPTY_SHARE and size <= _LONGEST_EMPTIED:
        remove(model, routes, step, route, 1, size, bound)
        day.idle[TRIAL, own] += 1
        step.counts[USED] -= 1
    elif draw > 1 - _REASSIGN_SHARE and new != own:
        if not day.idle[TRIAL, new]:
            # No vehicle of that class is idle, so two routes swap theirs.
            other = _route_of_class(routes, step, new, rng)
            if other < 0:
                return
            _reassign(model, day, routes, step, other, own, bound)
        _reassign(model, day, routes, step, route, new, bound)


@shared_kernel
def _reassign(
    model: Model, day: Day, routes: RouteArrays, step: Step, route: int, new: int, bound: int
) -> None:
    """Give a route another class of vehicle, and remove the stops that it cannot take."""
    totals, vehicle = routes.totals[route], day.rules.classes[new]
    touch(step, route)
    day.idle[TRIAL, totals["vehicle_class"]] += 1
    set_vehicle(model, day, routes, route, new)
    for place in range(totals["size"], 0, -1):
        is_over = totals["load"] > vehicle["limit"] or totals["size"] > vehicle["max_stops"]
        if is_over or not day.rules.allowed[routes.stops[route, place], new]:
            remove(model, routes, step, route, place, 1, bound)
    day.idle[TRIAL, new] -= totals["size"] > 0
    step.counts[USED] -= totals["size"] == 0


@inner_kernel
def _route_of_class(routes: RouteArrays, step: Step, vehicle_class: int, rng: Stream) -> int:
    """Pick a route with that class of vehicle, by preference one that the step has ruined."""
    slots, found = len(routes.totals), -1
    first = below(rng, slots)
    for offset in range(slots):
        route = (first + offset) % slots
        totals = routes.totals[route]
        if totals["size"] and totals["vehicle_class"] == vehicle_class:
            found = route if found < 0 or step.is_touched[route] else found
    return found


@inner_kernel
def retry_unserved(
    model: Model, day: Day, step: Step, centre: int, among: Ints, rng: Stream
) -> int:
    """Add unserved stops to the removed: one of those `among`, and a few near `centre`.

    It lists them in `day.retried`, and returns their number.
    """
    count, first = 0, below(rng, len(among))
    for offset in range(len(among) + model.near.shape[1]):
        if offset < len(among) and count:
            continue
        rank = offset - len(among)
        stop = among[(first + offset) % len(among)] if rank < 0 else model.near[centre, rank]
        if step.route_of[stop] == UNSERVED and day.rules.stops[stop]["worth"]:
            take_out(step, stop, 0)
            day.retried[count] = stop
            count += 1
            if count == MOST_RETRIED:
                break
    return count


@inner_kernel
def sort_removed_day(day: Day, step: Step, by_worth: bool, rng: Stream) -> None:
    """Now and then order the removed by their windows instead, and mostly by their worth."""
    draw = uniform(rng)
    if day.rules.is_timed and draw < _BY_WINDOW_SHARE:
        by_width = draw < _BY_WINDOW_SHARE / 2
        for turn in range(step.counts[REMOVED]):
            own = day.rules.stops[step.removed[turn]]
            sort_in(step, turn, float(own["closes"] - own["opens"] if by_width else own["opens"]))
    if by_worth and uniform(rng) < _BY_WORTH_SHARE:
        for turn in range(step.counts[REMOVED]):
            sort_in(step, turn, float(-day.rules.stops[step.removed[turn]]["worth"]))


@inner_kernel
def recreate_day(
    model: Model,
    day: Day,
    routes: RouteArrays,
    step: Step,
    how: Insertion,
    penalties: Floats,
    max_rise: float,
    rng: Stream,
) -> int:
    """Insert each removed customer where it adds least, and return the worth of those left out.

    It gives up, and returns -1, as soon as the insertions would add more than `max_rise`.
    """
    waiting, lost = step.counts[REMOVED], 0
    mean = mean_work(day, CURRENT, step.counts[USED]) if day.rules.balance else 0.0
    for turn in range(waiting):
        stop = step.removed[turn]
        must_open = how.fewest - step.counts[USED] >= waiting - turn
        must_open |= turn == 0 and how.opens_route
        added, route, place = _best_route(
            model, day, routes, step, stop, how, penalties, mean, max_rise, rng
        )
        if step.counts[USED] < len(routes.totals) and not (how.keeps_routes and route >= 0):
            cutoff = max_rise if must_open else added
            alone, vehicle_class = _best_opening(model, day, routes, stop, how, penalties, cutoff)
            if vehicle_class >= 0:
                added, route, place = alone, step.origin[stop], 0
                while routes.totals[route]["size"]:
                    route = (route + 1) % len(routes.totals)
                set_vehicle(model, day, routes, route, vehicle_class)
                day.idle[TRIAL, vehicle_class] -= 1
                step.counts[USED] += 1
        if route < 0 and max_rise < np.inf:
            return -1
        step.route_of[stop] = route if route >= 0 else UNSERVED
        if route < 0:
            lost += day.rules.stops[stop]["worth"]
            continue
        max_rise -= added
        touch(step, route)
        insert(model, routes, route, place, stop, how.objective.diameter)
        refresh(model, day, routes, route, place + 1, place + 1)
    for turn in range(step.counts[TOUCHED]):
        _choose_vehicle(model, day, routes, step.touched[turn], how, penalties)
    return lost


@inner_kernel
def _added(new: Figures, old: Figures, how: Insertion, penalties: Floats) -> float:
    """Return the rise in penalised cost from one set of figures to another."""
    overload, lateness = new.overload - old.overload, new.lateness - old.lateness
    if how.may_skip and (overload > 0 or lateness > 0):
        return np.inf
    penalty = penalties[OVERLOAD] * overload + penalties[LATENESS] * lateness
    return float(new.cost - old.cost + penalty)


@inner_kernel
def _figures(day: Day, route: int) -> Figures:
    known = day.figures[TRIAL, route]
    return Figures(known["cost"], known["overload"], known["lateness"], known["duration"])


@inner_kernel
def _best_route(
    model: Model,
    day: Day,
    routes: RouteArrays,
    step: Step,
    stop: int,
    how: Insertion,
    penalties: Floats,
    mean: float,
    best: float,
    rng: Stream,
) -> tuple[float, int, int]:
    """Find the route and the place where `stop` adds least, under `best`. Route -1 is none."""
    rules, slots, weight = day.rules, len(routes.totals), how.objective.weight
    best_route, best_place = -1, 0
    blink = below(rng, _REORDERING_BLINK if how.keeps_routes else BLINK)
    for rank in range(1 if how.keeps_routes else slots):
        if rank == step.counts[NEARBY] and best < np.inf:
            break
        route = step.origin[stop] if how.keeps_routes else step.candidates[rank]
        totals = routes.totals[route]
        size, vehicle_class = totals["size"], totals["vehicle_class"]
        vehicle = rules.classes[vehicle_class]
        has_room = 0 < size < min(vehicle["max_stops"], model.longest_route)
        if not (has_room and rules.allowed[stop, vehicle_class]):
            continue
        excess = totals["load"] + model.demand[stop] - vehicle["limit"]
        overload = max(excess - day.figures[TRIAL, route]["overload"], 0.0)
        least = penalties[OVERLOAD] * overload
        offset = weight * is_moved(rules, stop, vehicle_class)
        if mean:
            # Priced by a typical stop, not by the place, so that no detour is ever rewarded.
            now = work(day, TRIAL, route)
            rise = beyond_balance(day, now + now / size, mean) - beyond_balance(day, now, mean)
            offset += penalties[IMBALANCE] * rise
        if offset + least >= best or (overload and how.may_skip):
            continue
        if weight and model.criterion != NONE:
            headroom = (best - offset - least) / weight
            offset += weight * added_term(
                model, routes, route, stop, how.objective.diameter, headroom
            )
            if offset + least >= best:
                continue
        added, place = _best_place(
            model, day, routes, route, stop, how, penalties, overload, best - offset, blink
        )
        if place >= 0:
            best, best_route, best_place = offset + added, route, place
    return best, best_route, best_place


@inner_kernel
def _best_place(
    model: Model,
    day: Day,
    routes: RouteArrays,
    route: int,
    stop: int,
    how: Insertion,
    penalties: Floats,
    overload: float,
    best: float,
    blink: int,
) -> tuple[float, int]:
    """Find the place in one route where `stop` adds least, if that is under `best`; else -1."""
    rules, totals, old = day.rules, routes.totals[route], _figures(day, route)
    stops, legs, size = routes.stops[route], routes.legs[route], totals["size"]
    vehicle, visit = rules.classes[totals["vehicle_class"]], visit_segment(rules, stop)
    arriving, leaving = model.arriving[stop], model.leaving[stop]
    least, per_travel, best_place = penalties[OVERLOAD] * overload, vehicle["per_travel"], -1
    first, last = 0, size
    if rules.is_timed:
        tolerated = old.lateness + (0.0 if how.may_skip else (best - least) / penalties[LATENESS])
        first, last = places_in_time(day, route, size, stop, tolerated)
    for place in range(first, last + 1):
        before, after = stops[place], stops[place + 1]
        arrive, leave = arriving[before], leaving[after]
        cost = per_travel * (arrive + leave - legs[place])
        if least + cost >= best or (place == blink and not how.may_skip):
            continue
        if vehicle["per_metre"]:
            metres = rules.metres[before, stop] + rules.metres[stop, after]
            cost += vehicle["per_metre"] * (metres - rules.metres[before, after])
        lateness = 0.0
        if rules.is_timed:
            head = joined(stored_segment(day, route, PREFIX, place), arrive, visit)
            whole = joined(head, leave, stored_segment(day, route, SUFFIX, size - place))
            duration, late = segment_times(vehicle, whole)
            cost += vehicle["per_duration"] * max(duration - old.duration, 0.0)
            lateness = max(late - old.lateness, 0.0)
        added = least + cost + penalties[LATENESS] * lateness
        if added >= best or (lateness and how.may_skip):
            continue
        if not rules.is_simple:
            new = assess_route(model, day, stops, size, totals["vehicle_class"], stop, place)
            added = _added(new, old, how, penalties)
        if added < best:
            best, best_place = added, place
    return best, best_place


@inner_kernel
def _best_opening(
    model: Model,
    day: Day,
    routes: RouteArrays,
    stop: int,
    how: Insertion,
    penalties: Floats,
    best: float,
) -> tuple[float, int]:
    """Find the idle class of vehicle that serves `stop` alone for least, under `best`; else -1."""
    rules, best_class = day.rules, -1
    for vehicle_class in range(len(rules.classes)):
        if not (day.idle[TRIAL, vehicle_class] and rules.allowed[stop, vehicle_class]):
            continue
        vehicle = rules.classes[vehicle_class]
        travel = model.arriving[stop, vehicle["start"]] + model.leaving[stop, vehicle["end"]]
        added = how.objective.weight * is_moved(rules, stop, vehicle_class)
        if added + vehicle["fixed"] + vehicle["per_travel"] * travel < best:
            alone = assess_route(model, day, routes.stops[0], 0, vehicle_class, stop, 0)
            added += _added(alone, Figures(0.0, 0.0, 0.0, 0.0), how, penalties)
            if added < best:
                best, best_class = added, vehicle_class
    return best, best_class


@inner_kernel
def _choose_vehicle(
    model: Model, day: Day, routes: RouteArrays, route: int, how: Insertion, penalties: Floats
) -> None:
    """Hand a route to the idle class of vehicle that suits it best, and count its moved stops."""
    rules, totals, stops = day.rules, routes.totals[route], routes.stops[route]
    size, own, old = totals["size"], totals["vehicle_class"], _figures(day, route)
    if len(rules.classes) == 1:
        return
    own_moved = _moved_stops(day, stops, size, own)
    best, best_class, moved = 0.0, own, own_moved
    inner = totals["travel"] - routes.legs[route, 0] - routes.legs[route, size]
    for new in range(len(rules.classes) if size and not how.keeps_routes else 0):
        vehicle = rules.classes[new]
        if new == own or not day.idle[TRIAL, new] or size > vehicle["max_stops"]:
            continue
        travel = inner + model.leaving[vehicle["start"], stops[1]]
        travel += model.leaving[stops[size], vehicle["end"]]
        cost = vehicle["fixed"] + (vehicle["per_travel"] + vehicle["per_duration"]) * travel
        hoped = Figures(cost, max(totals["load"] - vehicle["limit"], 0.0), 0.0, 0.0)
        if _added(hoped, old, how, penalties) - how.objective.weight * own_moved >= best:
            continue
        new_moved = _moved_stops(day, stops, size, new)
        if new_moved >= 0:
            added = _added(
                assess_route(model, day, stops, size, new, NO_STOP, 0), old, how, penalties
            )
            added += how.objective.weight * (new_moved - own_moved)
            if added < best:
                best, best_class, moved = added, new, new_moved
    if model.criterion == NONE:
        totals["term"] = moved
    if best_class != own:
        day.idle[TRIAL, own] += 1
        day.idle[TRIAL, best_class] -= 1
        set_vehicle(model, day, routes, route, best_class)
        refresh(model, day, routes, route, 1, size)


@inner_kernel
def _moved_stops(day: Day, stops: Ints, size: int, vehicle_class: int) -> int:
    """Count the stops that had another vehicle; or return -1 if this class may not serve them."""
    moved = 0
    for place in range(1, size + 1):
        if not day.rules.allowed[stops[place], vehicle_class]:
            return -1
        moved += is_moved(day.rules, stops[place], vehicle_class)
    return moved
