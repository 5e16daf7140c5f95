"""The incremental evaluator of a working day: a route's cost, overload and lateness.

Lateness is time warp (Nagata, Bräysy and Dullaert, 2010): a late van pays to go back in time.
Each route keeps a duration segment for every prefix and suffix (Vidal et al., 2013), which prices
an insertion in constant time. Breaks, second windows, pickups, further loads and lengths do not
join up like that. For those the segments give a bound, and `assess` walks the places that pass it.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from roadvrp._arrays import Ints
from roadvrp._jit import inner_kernel, kernel, shared_kernel
from roadvrp.search.tuned.day_model import NEVER, NO_CLASS, Rules
from roadvrp.search.tuned.model import Model
from roadvrp.search.tuned.routes import RouteArrays

# The two copies of a plan: the one that a step changes, and the one last accepted.
TRIAL, CURRENT = range(2)
PREFIX, SUFFIX = range(2)
NO_STOP = -1
# The most unserved stops that one step tries again.
MOST_RETRIED = 8

FIGURES = np.dtype([(name, np.float64) for name in ("cost", "overload", "lateness", "duration")])


class Segment(NamedTuple):
    """Some stops in a row: their duration and time warp, and when the first may start."""

    duration: int
    warp: int
    earliest: int
    latest: int


class Clock(NamedTuple):
    """The state of a walk along a route.

    `slack` is how much later the route could have left (Savelsbergh's forward time slack).
    """

    now: int
    warp: int
    waited: int
    slack: int


class Figures(NamedTuple):
    """What a route costs, how far it breaks the rules, and how long it takes.

    `overload` is in units of demand. `lateness` is time warp, overtime and excess length, in ticks.
    """

    cost: float
    overload: float
    lateness: float
    duration: float


class Day(NamedTuple):
    """The rules, with what one annealing knows of its routes. Arrays start with TRIAL or CURRENT.

    `segments[copy, route, PREFIX, i]` runs from the start to place i, and `[..., SUFFIX, i]` from
    i places before the end. `idle` counts each class's vehicles that have no route. `path` is
    room for `assess`, and `retried` lists the unserved stops that the step tries to serve.
    """

    rules: Rules
    figures: NDArray[Any]
    segments: Ints
    idle: Ints
    path: Ints
    retried: Ints


@kernel
def empty_day(rules: Rules | None, idle: Ints, slots: int, longest: int) -> Day | None:
    if rules is None:
        return None
    both = np.empty((2, len(idle)), np.int64)
    for number in range(len(idle)):
        both[TRIAL, number] = both[CURRENT, number] = idle[number]
    segments = np.empty((2, slots, 2, longest + 2 if rules.is_timed else 0, 4), np.int64)
    path, retried = np.empty(longest + 3, np.int64), np.empty(MOST_RETRIED, np.int64)
    return Day(rules, np.zeros((2, slots), FIGURES), segments, both, path, retried)


@inner_kernel
def joined(first: Segment, travel: int, second: Segment) -> Segment:
    """Concatenate two duration segments."""
    gap = first.duration - first.warp + travel
    wait = max(second.earliest - gap - first.latest, 0)
    warp = max(first.earliest + gap - second.latest, 0)
    return Segment(
        first.duration + travel + wait + second.duration,
        first.warp + warp + second.warp,
        max(second.earliest - gap, first.earliest) - wait,
        min(second.latest - gap, first.latest) + warp,
    )


@inner_kernel
def visit_segment(rules: Rules, stop: int) -> Segment:
    own = rules.stops[stop]
    return Segment(own["service"], 0, own["opens"], own["closes"])


@inner_kernel
def stored_segment(day: Day, route: int, side: int, place: int) -> Segment:
    row = day.segments[TRIAL, route, side, place]
    return Segment(row[0], row[1], row[2], row[3])


@inner_kernel
def _store(day: Day, route: int, side: int, place: int, segment: Segment) -> None:
    row = day.segments[TRIAL, route, side, place]
    row[0], row[1], row[2], row[3] = segment


@inner_kernel
def places_in_time(day: Day, route: int, size: int, stop: int, tolerated: float) -> tuple[int, int]:
    """Return the first and the last place where `stop` could stay within a `tolerated` warp."""
    own, first, last = day.rules.stops[stop], 0, size
    while (
        first < size
        and stored_segment(day, route, SUFFIX, size - first).latest + tolerated < own["opens"]
    ):
        first += 1
    while last > first:
        duration, warp, earliest, _ = stored_segment(day, route, PREFIX, last)
        if earliest + duration - warp - tolerated <= own["closes"]:
            break
        last -= 1
    return first, last


@inner_kernel
def segment_times(vehicle: Any, whole: Segment) -> tuple[int, int]:
    """Return a whole route's duration and lateness, which includes any time over its limit."""
    return whole.duration, whole.warp + max(
        whole.duration - whole.warp - vehicle["max_duration"], 0
    )


@inner_kernel
def price(vehicle: Any, travel: int, duration: int, metres: int) -> float:
    """Return a route's cost, as a whole number so that sums of costs never drift."""
    rates = vehicle["per_travel"] * travel + vehicle["per_duration"] * duration
    return float(np.rint(vehicle["fixed"] + rates + vehicle["per_metre"] * metres))


@inner_kernel
def is_moved(rules: Rules, stop: int, vehicle_class: int) -> bool:
    """Tell whether the stop had another vehicle in the baseline."""
    previous = rules.stops[stop]["previous_class"]
    return bool(previous != NO_CLASS and previous != vehicle_class)


@inner_kernel
def refresh(model: Model, day: Day, routes: RouteArrays, route: int, first: int, last: int) -> None:
    """Score a route again, after a change that lies within the places `first` to `last`."""
    rules, totals, figures = day.rules, routes.totals[route], day.figures[TRIAL, route]
    stops, legs, size = routes.stops[route], routes.legs[route], totals["size"]
    vehicle, duration, lateness = rules.classes[totals["vehicle_class"]], 0, 0
    if rules.is_timed and size:
        shift = Segment(0, 0, vehicle["opens"], vehicle["closes"])
        _store(day, route, PREFIX, 0, shift)
        _store(day, route, SUFFIX, 0, shift)
        prefix = stored_segment(day, route, PREFIX, first - 1)
        for place in range(first, size + 1):
            prefix = joined(prefix, legs[place - 1], visit_segment(rules, stops[place]))
            _store(day, route, PREFIX, place, prefix)
        suffix = stored_segment(day, route, SUFFIX, size - last)
        for place in range(last, 0, -1):
            suffix = joined(visit_segment(rules, stops[place]), legs[place], suffix)
            _store(day, route, SUFFIX, size + 1 - place, suffix)
        duration, lateness = segment_times(vehicle, joined(prefix, legs[size], shift))
    if size == 0:
        found = Figures(0.0, 0.0, 0.0, 0.0)
    elif rules.is_simple:
        cost = price(vehicle, totals["travel"], duration, 0)
        overload = max(totals["load"] - vehicle["limit"], 0.0)
        found = Figures(cost, overload, float(lateness), float(duration))
    else:
        found = assess_route(model, day, stops, size, totals["vehicle_class"], NO_STOP, 0)
    figures["cost"], figures["overload"], figures["lateness"], figures["duration"] = found


@inner_kernel
def assess_route(
    model: Model, day: Day, stops: Ints, size: int, vehicle_class: int, extra: int, after: int
) -> Figures:
    """Score a route's customers on any class of vehicle, perhaps with an `extra` one put in."""
    vehicle, path, count = day.rules.classes[vehicle_class], day.path, 0
    for place in range(size + 1):
        path[count] = stops[place]
        count += 1
        if place == after and extra != NO_STOP:
            path[count] = extra
            count += 1
    path[0], path[count] = vehicle["start"], vehicle["end"]
    return assess(model.leaving, model.demand, day.rules, path[: count + 1], vehicle_class)


@shared_kernel
def assess(travel: Ints, demand: Any, rules: Rules, path: Ints, vehicle_class: int) -> Figures:
    """Score a path from start to end by every rule. This is the twin of `evaluate_route`."""
    vehicle = rules.classes[vehicle_class]
    driven = metres = 0
    delivered = change = peak = 0.0
    for place in range(1, len(path)):
        before, stop = path[place - 1], path[place]
        driven += travel[before, stop]
        metres += rules.metres[before, stop] if len(rules.metres) else 0
        delivered += demand[stop]
        change += rules.stops[stop]["pickup"] - demand[stop]
        peak = max(peak, change)
    overload = max(delivered + peak - vehicle["limit"], 0.0)
    for unit in range(rules.loads.shape[1]):
        load = 0.0
        for stop in path:
            load += rules.loads[stop, unit]
        overload += max(load - rules.capacities[vehicle_class, unit], 0.0)
    duration, lateness = _best_times(travel, rules, path, vehicle) if rules.is_timed else (0, 0)
    too_long = max(metres - vehicle["max_metres"], 0) * rules.ticks_per_metre
    cost = price(vehicle, driven, duration, metres)
    return Figures(cost, overload, lateness + np.ceil(too_long), float(duration))


@inner_kernel
def _best_times(travel: Ints, rules: Rules, path: Ints, vehicle: Any) -> tuple[int, int]:
    """Return the duration and lateness of the best departure.

    Each walk covers all the departures that use the same windows and the same leg for the break.
    """
    best_duration = best_lateness = NEVER
    any_duration_will_do = not (vehicle["per_duration"] or rules.balance)
    # A route that leaves as the break's window closes, or later, owes none.
    departure, unbroken = vehicle["opens"], vehicle["break_closes"]
    while departure <= vehicle["closes"]:
        end, warp, waited, slack = _walk(travel, rules, path, vehicle, departure)
        duration = end + warp - departure - min(slack, waited)
        lateness = warp + max(duration - warp - vehicle["max_duration"], 0)
        if lateness < best_lateness or (lateness == best_lateness and duration < best_duration):
            best_duration, best_lateness = duration, lateness
        if lateness == 0 and any_duration_will_do:
            break
        later = departure + slack + 1 if warp == 0 and slack < waited else NEVER + 1
        may_skip_break = departure < unbroken < NEVER and unbroken <= rules.stops[path[1]]["closes"]
        departure = min(later, unbroken) if may_skip_break else later
    return best_duration, best_lateness


@inner_kernel
def _walk(travel: Ints, rules: Rules, path: Ints, vehicle: Any, departure: int) -> Clock:
    """Follow a path from one departure, taking the break on whichever leg is best."""
    opens, closes = vehicle["break_opens"], vehicle["break_closes"]
    if departure >= closes or not vehicle["break_length"]:
        opens = closes = NEVER
    unrested, rested = Clock(departure, 0, 0, NEVER), Clock(NEVER, NEVER, 0, 0)
    for place in range(1, len(path)):
        stop = path[place]
        drive = travel[path[place - 1], stop]
        if rested.warp < NEVER:
            rested = _serve(rules, stop, rested, drive)
        if unrested.now <= closes:
            before, unrested = unrested, _serve(rules, stop, unrested, drive)
            if unrested.now > opens:
                # The leg must start by the break's close. The break cannot end before its opening
                # plus its length, wherever on the leg it lies.
                started = _meet(before, 0, 0, closes, 0)
                driven = _meet(started, drive, opens, NEVER, 0)
                paused = _serve(rules, stop, driven, vehicle["break_length"])
                if paused.warp < rested.warp or (
                    paused.warp == rested.warp and paused.now < rested.now
                ):
                    rested = paused
    if unrested.now <= closes:
        return _meet(unrested, 0, 0, min(closes, vehicle["closes"]), 0)
    return _meet(rested, 0, 0, vehicle["closes"], 0)


@inner_kernel
def _serve(rules: Rules, stop: int, clock: Clock, drive: int) -> Clock:
    """Drive to a stop, and serve it in its first window that has not closed."""
    own = rules.stops[stop]
    row = own["first_window"]
    last = row + own["windows"] - 1
    while row < last and rules.windows[row, 1] < clock.now + drive:
        row += 1
    return _meet(clock, drive, rules.windows[row, 0], rules.windows[row, 1], own["service"])


@inner_kernel
def _meet(clock: Clock, drive: int, opens: int, closes: int, service: int) -> Clock:
    """Drive, then wait for a window or warp back into it, and serve."""
    arrival = min(clock.now + drive, closes)
    wait, warp = max(opens - arrival, 0), clock.now + drive - arrival
    slack = min(clock.slack, clock.waited + closes - arrival)
    return Clock(arrival + wait + service, clock.warp + warp, clock.waited + wait, slack)


@inner_kernel
def copy_day_route(day: Day, source: int, route: int, size: int) -> None:
    """Copy what is known of a route from the copy `source` to the other."""
    day.figures[1 - source, route] = day.figures[source, route]
    for side in range(2 if day.rules.is_timed else 0):
        rows, copies = day.segments[source, route, side], day.segments[1 - source, route, side]
        for place in range(size + 1):
            for field in range(4):
                copies[place, field] = rows[place, field]


@inner_kernel
def work(day: Day, copy: int, route: int) -> float:
    """Return what balance compares: a route's duration, or without clock times its cost."""
    figures = day.figures[copy, route]
    return float(figures["cost"] if day.rules.balances_cost else figures["duration"])


@inner_kernel
def mean_work(day: Day, copy: int, used: int) -> float:
    total = 0.0
    for route in range(day.figures.shape[1]):
        total += work(day, copy, route)
    return total / max(used, 1)


@inner_kernel
def beyond_balance(day: Day, amount: float, mean: float) -> float:
    """Return how far an amount of work lies outside the band around the mean."""
    return max(abs(amount - mean) - day.rules.balance * (1 - 1e-5) * mean, 0.0)


@inner_kernel
def imbalance(day: Day, routes: RouteArrays, used: int) -> float:
    """Sum, over the trial's routes, how far each lies outside the band."""
    mean, total = mean_work(day, TRIAL, used), 0.0
    for route in range(len(routes.totals)):
        if routes.totals[route]["size"]:
            total += beyond_balance(day, work(day, TRIAL, route), mean)
    return total
