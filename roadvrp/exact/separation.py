"""Greedy searches for the cuts that a solution, whole or fractional, violates.

The legs within a set of customers number at most its size less the routes that enter it. Each cut
puts a lower bound on those routes: from the set's demand, or from who shares a route.
"""

from collections.abc import Iterator

import numpy as np

from roadvrp._arrays import Floats
from roadvrp.problem.problem import Problem

# A cut violated by less than this barely moves the bound.
_WORTHWHILE = 0.05


def vehicles_needed(problem: Problem, load: float) -> int:
    """Count the vehicles that a load needs: at least one, even for customers without demand."""
    return max(1, int(np.ceil(load / problem.load_limit)))


def overloaded_sets(problem: Problem, joined: Floats) -> list[list[int]]:
    """Find sets that too few vehicles enter for their demand. `joined` counts legs either way."""
    found = []
    for seed in range(1, len(joined)):
        worst = _WORTHWHILE
        for stops, entering in _grown_sets(joined, seed):
            shortfall = vehicles_needed(problem, problem.route_load(stops)) - entering
            if shortfall > worst:
                worst = shortfall
                found.append(stops)
    return found


def divided_sets(joined: Floats, together: Floats) -> list[tuple[list[int], list[int]]]:
    """Find sets that too few routes enter, each with the members that show it by riding apart."""
    found = []
    for seed in range(1, len(joined)):
        worst = _WORTHWHILE
        for stops, entering in _grown_sets(joined, seed):
            members, routes = _riding_apart(together, stops)
            if routes - entering > worst:
                worst = routes - entering
                found.append((stops, members))
    return found


def _grown_sets(joined: Floats, seed: int) -> Iterator[tuple[list[int], float]]:
    """Yield ever larger sets, each with its size less the legs within it."""
    stops, entering = [seed], 1.0
    pull = joined[seed].copy()
    pull[[0, seed]] = -np.inf
    while len(stops) < len(joined) - 1:
        stop = int(pull.argmax())
        stops = [*stops, stop]
        entering += 1 - pull[stop]
        pull += joined[stop]
        pull[stop] = -np.inf
        yield stops, entering


def _riding_apart(together: Floats, stops: list[int]) -> tuple[list[int], float]:
    """Pick members that need many routes: their number, less their pairs that share one."""
    among = together[np.ix_(stops, stops)]
    members, routes = [], 0.0
    gain = np.ones(len(stops))
    while gain.max() > _WORTHWHILE:
        best = int(gain.argmax())
        members.append(stops[best])
        routes += gain[best]
        gain -= among[best]
        gain[best] = -np.inf
    return members, routes
