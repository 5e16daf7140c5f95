"""SREX, the selective route exchange crossover (Nagata and Kobayashi, 2010)."""

import numpy as np

from roadvrp._arrays import Floats, Ints
from roadvrp._jit import inner_kernel, kernel
from roadvrp.search.rng import Stream, below, shuffle
from roadvrp.search.tuned.model import Model


@inner_kernel
def _mark_least(scores: Floats, routes: int, count: int) -> None:
    """Set the `count` least scores to minus infinity."""
    for _ in range(count):
        least = -1
        for route in range(routes):
            if scores[route] > -np.inf and (least < 0 or scores[route] < scores[least]):
                least = route
        scores[least] = -np.inf


@kernel
def exchange_routes(
    model: Model, host: Ints, donor: Ints, most: int, rng: Stream
) -> tuple[Ints, Ints]:
    """Put up to `most` neighbouring routes of the donor in place of the host's likest ones.

    It returns the child's tour, in which the customers that this leaves out are unserved, and
    all the customers that were moved.
    """
    stops, customers = len(model.demand), len(model.demand) - model.depots
    child = np.empty(len(host) + len(donor), np.int32)
    scores = np.zeros(stops + 1)
    given = np.zeros(stops, np.int32)

    centre, donor_routes, nearest = model.depots + below(rng, customers), 0, np.inf
    for stop in donor:
        if stop >= 0:
            nearest = min(nearest, model.leaving[centre, stop])
        else:
            scores[donor_routes], nearest = nearest, np.inf
            donor_routes += 1
    host_routes = len(host) - customers
    count = 1 + below(rng, max(min(host_routes // 2, donor_routes // 2, most), 1))
    count = min(count, host_routes, donor_routes)
    _mark_least(scores, donor_routes, count)
    length = route = 0
    for stop in donor:
        if scores[route] == -np.inf:
            child[length] = stop
            length += 1
            if stop >= 0:
                given[stop] = 1
        route += stop < 0

    route = size = shared = 0
    for stop in host:
        if stop >= 0:
            size, shared = size + 1, shared + given[stop]
        else:
            scores[route] = -shared / size
            route, size, shared = route + 1, 0, 0
    _mark_least(scores, host_routes, count)
    # The host's unserved stops count as one more route that is dropped.
    scores[host_routes] = -np.inf
    for dropped in (False, True):
        route, start = 0, length
        for stop in host:
            is_end = stop < 0
            wanted = (not dropped and child[length - 1] >= 0) if is_end else not given[stop]
            if wanted and (scores[route] == -np.inf) == dropped:
                child[length] = stop
                length += 1
            route += is_end
    shuffle(rng, child[start:], length - start)
    for place in range(start, length):
        given[child[place]] = 1
    moved = 0
    for stop in range(stops):
        if given[stop]:
            given[moved] = stop
            moved += 1
    return child[:length], given[:moved]
