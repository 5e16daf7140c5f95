"""Plain twins of the paper breeder's kernels, on lists of routes."""

from itertools import combinations, groupby, pairwise, permutations

import numpy as np

from roadvrp.search.paper.model import blank_rows


def row_of(model, routes):
    row = blank_rows(model, 1)[0]
    stops = [stop for route in routes for stop in (0, *route)]
    row[: len(stops)] = stops
    return row


def routes_of(row):
    return [list(map(int, stops)) for is_route, stops in groupby(row, bool) if is_route]


def random_routes(problem, seed, count):
    rng = np.random.default_rng(seed)
    cuts = np.sort(rng.choice(np.arange(1, problem.customers), count - 1, replace=False))
    return [part.tolist() for part in np.split(rng.permutation(problem.customers) + 1, cuts)]


def overload(problem, routes):
    return sum(max(problem.route_load(route) - problem.capacity, 0) for route in routes)


def cuts(problem, tour):
    """Every way to cut a tour into as many routes as the fleet rule allows."""
    fewest, most = problem.route_range
    for count in range(fewest, most + 1):
        for places in combinations(range(1, len(tour)), count - 1):
            yield [tour[a:b] for a, b in pairwise((0, *places, len(tour)))]


def neighbours(problem, routes):
    """Every plan one move away."""
    fewest, most = problem.route_range
    routes = [*routes, []]
    for change in (*_reorderings(routes), *_trades(routes)):
        plan = [new for r, old in enumerate(routes) if (new := change.get(r, old))]
        if fewest <= len(plan) <= most:
            yield plan


def _reorderings(routes):
    for r, route in enumerate(routes):
        for i, j in permutations(range(len(route)), 2):
            rest = route[:i] + route[i + 1 :]
            yield {r: [*rest[:j], route[i], *rest[j:]]}
            if i < j:
                yield {r: route[:i] + route[i : j + 1][::-1] + route[j + 1 :]}


def _trades(routes):
    for (r, one), (s, other) in permutations(enumerate(routes), 2):
        for a, b in (1, 0), (1, 1), (2, 1):
            for i in range(len(one) - a + 1):
                for j in range(len(other) - b + 1):
                    yield {
                        r: one[:i] + other[j : j + b] + one[i + a :],
                        s: other[:j] + one[i : i + a] + other[j + b :],
                    }
