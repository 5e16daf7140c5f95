"""One step of SISR, slack induction by string removals (Christiaens and Vanden Berghe, 2020).

`ruin` removes strings of customers from adjacent routes. `recreate` puts each back greedily, with
blinks, where it adds least to cost and clustering.
"""

import numpy as np

from roadvrp._jit import inner_kernel
from roadvrp.search.rng import Stream, below, uniform
from roadvrp.search.tuned.model import MSSC, NONE, Model
from roadvrp.search.tuned.objectives import Objective
from roadvrp.search.tuned.routes import (
    NEARBY,
    REMOVED,
    TOUCHED,
    USED,
    RouteArrays,
    Step,
    insert,
    overload,
    pair_term,
    remove,
    touch,
)

_MEAN_REMOVED = 8
_LONGEST_STRING = 10.0
_SPLIT_SHARE = 0.5
_MEAN_SPARED = 10
# One insertion in this many overlooks any given place.
BLINK = 100
_GRANULAR_NEIGHBOURS = 20
PLACE_BITS = 16
_NEVER = 1 << 62


@inner_kernel
def ruin(
    model: Model,
    routes: RouteArrays,
    step: Step,
    centre: int,
    mean_size: float,
    one_route: bool,
    bound: int,
    rng: Stream,
) -> None:
    """Remove one string of customers from each of a few routes near `centre`, or from its own."""
    longest = min(_LONGEST_STRING, mean_size)
    strings = int(1 + uniform(rng) * (4 * _MEAN_REMOVED / (1 + longest) - 1))
    for rank in range(model.near.shape[1]):
        stop = model.near[centre, rank]
        route = step.route_of[stop]
        if route < 0 or step.is_touched[route]:
            continue
        touch(step, route)
        size = routes.totals[route]["size"]
        length = min(int(1 + uniform(rng) * min(size, longest)), size)
        # A split string leaves a run of customers standing in its middle.
        spared = 0
        if 1 < length < size and uniform(rng) < _SPLIT_SHARE:
            spared = 1
            while length + spared < size and uniform(rng) > 1 / _MEAN_SPARED:
                spared += 1
        place = 1
        while routes.stops[route, place] != stop:
            place += 1
        span = length + spared
        earliest, latest = max(1, place - span + 1), min(place, size - span + 1)
        first = earliest + below(rng, latest - earliest + 1)
        head = 1 + below(rng, length - 1) if spared else length
        for piece in range(2 if spared else 1):
            count = length - head if piece else head
            remove(model, routes, step, route, first + piece * spared, count, bound)
        if length == size:
            step.counts[USED] -= 1
        strings -= 1
        if strings == 0 or one_route:
            return


@inner_kernel
def list_candidates(model: Model, step: Step, centre: int, far_share: float, rng: Stream) -> None:
    """List the routes in the order that insertion tries them, and count those that are NEARBY.

    They are the ruined routes and those of the customers near `centre`: a granular neighbourhood.
    A route may also pass by on a long leg, so in a `far_share` of the steps all routes count.
    """
    listed, seen, count = step.candidates, step.is_candidate, step.counts[TOUCHED]
    for turn in range(count):
        listed[turn] = step.touched[turn]
        seen[listed[turn]] = True
    for rank in range(min(_GRANULAR_NEIGHBOURS, model.near.shape[1])):
        route = step.route_of[model.near[centre, rank]]
        if route >= 0:
            listed[count] = route
            count += not seen[route]
            seen[route] = True
    step.counts[NEARBY] = len(seen) if uniform(rng) < far_share else count
    for route in range(len(seen)):
        listed[count] = route
        count += not seen[route]
        seen[route] = False


@inner_kernel
def sort_removed(model: Model, step: Step, rng: Stream) -> None:
    """Order the removed customers at random, heaviest first, farthest first or nearest first."""
    # The paper's odds for the four orders are 4 : 4 : 2 : 1.
    rule = below(rng, 11)
    for count in range(step.counts[REMOVED]):
        stop = step.removed[count]
        key = uniform(rng)
        if rule >= 8:
            key = model.leaving[0, stop] * (1.0 if rule == 10 else -1.0)
        elif rule >= 4:
            key = -model.demand[stop] * (1 + 1e-6 * key)
        sort_in(step, count, key)


@inner_kernel
def sort_in(step: Step, place: int, key: float) -> None:
    """Move the removed customer at `place` to where its `key` belongs among those before it."""
    stop = step.removed[place]
    while place and step.keys[place - 1] > key:
        step.keys[place], step.removed[place] = step.keys[place - 1], step.removed[place - 1]
        place -= 1
    step.keys[place], step.removed[place] = key, stop


@inner_kernel
def cheapest_place(model: Model, routes: RouteArrays, route: int, stop: int, blink: int) -> int:
    """Find the least detour, in the high bits, and its place. So packed, it needs no branch."""
    arriving, leaving = model.arriving[stop], model.leaving[stop]
    stops, legs = routes.stops[route], routes.legs[route]
    best, before = _NEVER, stops[0]
    for place in range(routes.totals[route]["size"] + 1):
        after = stops[place + 1]
        detour = np.int64(arriving[before]) + leaving[after] - legs[place]
        best = min(best, _NEVER if place == blink else detour << PLACE_BITS | place)
        before = after
    return best


@inner_kernel
def added_term(
    model: Model, routes: RouteArrays, route: int, stop: int, bound: int, headroom: float
) -> float:
    """Return what `stop` adds to the route's term, or infinity if surely over `headroom`."""
    totals = routes.totals[route]
    size = totals["size"]
    # The offset from the centroid, times the size.
    dx = size * model.xy[stop, 0] - totals["sum_x"]
    dy = size * model.xy[stop, 1] - totals["sum_y"]
    if model.criterion == MSSC:
        return float((dx * dx + dy * dy) / (size * (size + 1)))
    if dx * dx + dy * dy > (headroom + size * bound) ** 2:
        return np.inf
    return float(pair_term(model, routes, route, size, stop, bound))


@inner_kernel
def recreate(
    model: Model,
    routes: RouteArrays,
    step: Step,
    fewest: int,
    objective: Objective,
    penalty: float,
    max_rise: float,
    rng: Stream,
) -> bool:
    """Insert each removed customer where it adds least, and end with `fewest` routes or more.

    It gives up, and returns False, as soon as the insertions would add more than `max_rise`.
    """
    slots, waiting = len(routes.totals), step.counts[REMOVED]
    # A weight on crossings concerns no one route, so insertion has no term for it.
    weight, bound = objective.weight * (model.criterion != NONE), objective.diameter
    per_weight = 1 / weight if weight else 0.0
    for turn in range(waiting):
        stop = step.removed[turn]
        demand = model.demand[stop]
        blink = below(rng, BLINK)
        alone = np.inf
        if step.counts[USED] < slots:
            alone = float(model.arriving[stop, 0]) + float(model.leaving[stop, 0])
        best, best_route, best_place = min(alone, max_rise), -1, 0
        must_open = fewest - step.counts[USED] >= waiting - turn
        for rank in range(0 if must_open else slots):
            if rank == step.counts[NEARBY] and best < np.inf:
                break
            route = step.candidates[rank]
            totals = routes.totals[route]
            added = penalty * min(overload(model, totals["load"] + demand), demand)
            if added >= best or not 0 < totals["size"] < model.longest_route:
                continue
            if weight:
                headroom = (best - added) * per_weight
                added += weight * added_term(model, routes, route, stop, bound, headroom)
                if added >= best:
                    continue
            found = cheapest_place(model, routes, route, stop, blink)
            added += found >> PLACE_BITS
            if added < best:
                best, best_route, best_place = added, route, found & ((1 << PLACE_BITS) - 1)
        if best_route < 0:
            if alone > max_rise:
                return False
            # Some row is free: `alone` is finite, or else no route had room and `slots` is ample.
            best_route = 0
            while routes.totals[best_route]["size"]:
                best_route += 1
            step.counts[USED] += 1
        touch(step, best_route)
        insert(model, routes, best_route, best_place, stop, bound)
        step.route_of[stop] = best_route
        max_rise -= best
    return True
