"""Crossings between the straight legs from customer to customer."""

from itertools import chain
from typing import NamedTuple

import numpy as np
import shapely

from roadvrp._arrays import Bools, Floats, Ints
from roadvrp.problem.criteria import Routes
from roadvrp.problem.sites import Sites


class Crossing(NamedTuple):
    """A place where two routes cross. `routes` are their positions in the plan, the lower first."""

    x: float
    y: float
    routes: tuple[int, int]


def straight_crossings(sites: Sites, routes: Routes) -> list[Crossing]:
    """Find where a leg passes through a leg of another route, in the coordinates of `sites`."""
    if sites.xy is None:
        return []
    ends, owner = _legs(sites.xy, routes)
    a, b = _crossing_pairs(ends, owner)
    before, after = _sides(ends[a], ends[b]).T
    start, end = ends[b, 0], ends[b, 1]
    points = start + (end - start) * (before / (before - after))[:, None]
    pairs = zip(owner[a].tolist(), owner[b].tolist(), strict=True)
    return [Crossing(x, y, pair) for (x, y), pair in zip(points.tolist(), pairs, strict=True)]


def count_crossings(xy: Floats, routes: Routes) -> int:
    """Count the pairs of legs of different routes that pass through each other."""
    return len(_crossing_pairs(*_legs(xy, routes))[0])


def count_meetings(xy: Floats, routes: Routes) -> int:
    """Count the pairs of legs, of any routes, that cross or touch without sharing an end."""
    ends, _ = _legs(xy, routes)
    a, b = nearby_pairs(ends)
    first, second = ends[a], ends[b]
    sides = _sides(first, second)
    meet = (sides.prod(1) <= 0) & (_sides(second, first).prod(1) <= 0) & sides.any(1)
    return int((meet & ~share_an_end(first, second)).sum())


def nearby_pairs(ends: Floats) -> tuple[Ints, Ints]:
    """List the pairs of segments whose boxes meet. `ends` has the shape (segments, 2, 2)."""
    lines = shapely.linestrings(ends)
    a, b = shapely.STRtree(lines).query(lines)
    return a[a < b], b[a < b]


def share_an_end(first: Floats, second: Floats) -> Bools:
    return np.asarray((first[:, :, None] == second[:, None]).all(3).any((1, 2)))


def _legs(xy: Floats, routes: Routes) -> tuple[Floats, Ints]:
    stops = np.fromiter(chain.from_iterable(routes), np.intp)
    owner = np.repeat(np.arange(len(routes)), [len(route) for route in routes])
    tails = np.flatnonzero(owner[:-1] == owner[1:])
    return xy[np.column_stack([stops[tails], stops[tails + 1]])], owner[tails]


def _crossing_pairs(ends: Floats, owner: Ints) -> tuple[Ints, Ints]:
    a, b = nearby_pairs(ends)
    rivals = owner[a] != owner[b]
    a, b = a[rivals], b[rivals]
    first, second = ends[a], ends[b]
    cross = (_sides(first, second).prod(1) < 0) & (_sides(second, first).prod(1) < 0)
    return a[cross], b[cross]


def _sides(lines: Floats, others: Floats) -> Floats:
    """Give both ends of each of `others` a number: positive left of its line, negative right."""
    along = lines[:, 1:] - lines[:, :1]
    offset = others - lines[:, :1]
    return along[..., 0] * offset[..., 1] - along[..., 1] * offset[..., 0]
