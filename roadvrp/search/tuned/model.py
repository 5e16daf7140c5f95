"""A problem as the kernels see it: whole numbers, with neighbours close in memory.

Whole numbers add up exactly in any order, so incremental sums never drift and equal plans tie.
"""

from typing import NamedTuple

import numpy as np

from roadvrp._arrays import Floats, Ints
from roadvrp.problem.criteria import Criterion
from roadvrp.problem.problem import Problem

NONE, MSSC, MSC, DMIN = range(4)
_CODES = {"none": NONE, "mssc": MSSC, "msc": MSC, "dmin": DMIN}

NEIGHBOURS = 64
# Two costs must add up within 32 bits, and all squared coordinates within 53.
_COST_BITS, _COORDINATE_BITS = 29, 19
# A matrix may forbid an arc with a huge number, which must not set the scale for the rest.
_OUTLIER = 1e5
_BLOCK = 256


class Model(NamedTuple):
    """`leaving[a, b]` and `arriving[b, a]` both hold the cost from a to b."""

    leaving: Ints
    arriving: Ints
    apart: Ints
    xy: Floats
    demand: Floats
    near: Ints
    limit: float
    longest_route: int
    criterion: int


def build_model(problem: Problem, criterion: Criterion) -> tuple[Model, Ints]:
    """The model, and for each of its stops that stop's position in the problem."""
    order = np.r_[0, _local_order(problem, np.arange(1, len(problem.demand)))]
    leaving = _whole_costs(problem.whole_travel, order)
    xy, apart = _geometry(problem, order, with_pairs=criterion in ("msc", "dmin"))
    demand = problem.demand[order].astype(np.float64)
    demand[0] = 0
    # Leave room to overload a route, which is how the search crosses between tight plans.
    fitting = np.searchsorted(np.sort(demand[1:]).cumsum(), 1.5 * problem.capacity, "right")
    model = Model(
        leaving=leaving,
        arriving=_transposed(leaving),
        apart=apart,
        xy=xy,
        demand=demand,
        near=_nearest(leaving),
        limit=float(problem.load_limit),
        longest_route=min(int(fitting) + 2, problem.customers),
        criterion=_CODES[criterion],
    )
    return model, order


def _blocks(count: int) -> list[slice]:
    return [slice(start, start + _BLOCK) for start in range(0, count, _BLOCK)]


def _local_order(problem: Problem, stops: Ints) -> Ints:
    """Halve the stops again and again across their longer side, like a k-d tree."""
    if problem.sites.xy is None or len(stops) <= 16:
        return stops
    points = problem.sites.xy[stops]
    ordered = stops[points[:, np.ptp(points, axis=0).argmax()].argsort(kind="stable")]
    return np.concatenate([_local_order(problem, half) for half in np.array_split(ordered, 2)])


def _scale(largest: float, bits: int) -> float:
    """The power of two that brings `largest` just under 2**bits, and so keeps integers exact."""
    return float(2.0 ** (bits - np.frexp(largest)[1])) if largest > 0 else 1.0


def _ceiling(matrix: Floats) -> float:
    sample = matrix[:: len(matrix) // 64 + 1]
    positive = sample[sample > 0]
    typical = np.quantile(positive, 0.25) if positive.size else np.inf
    return float(min(matrix.max(), _OUTLIER * typical))


def _whole_costs(cost: Floats, order: Ints) -> Ints:
    ceiling = _ceiling(cost)
    scale = _scale(ceiling, _COST_BITS)
    whole = np.empty(cost.shape, np.int32)
    for rows in _blocks(len(order)):
        whole[rows] = np.rint(np.minimum(cost[order[rows]].take(order, axis=1), ceiling) * scale)
    np.fill_diagonal(whole, 0)
    return whole


def _transposed(matrix: Ints) -> Ints:
    """The matrix itself where it is symmetric, to halve the memory that the search touches."""
    tiles = [(a, b) for a in _blocks(len(matrix)) for b in _blocks(len(matrix))]
    if all(np.array_equal(matrix[a, b], matrix[b, a].T) for a, b in tiles if a.start <= b.start):
        return matrix
    flipped = np.empty_like(matrix)
    for a, b in tiles:
        flipped[a, b] = matrix[b, a].T
    return flipped


def _geometry(problem: Problem, order: Ints, with_pairs: bool) -> tuple[Floats, Ints]:
    """Coordinates and distances on one scale. Without coordinates, every stop is at the origin."""
    sites, count = problem.sites, len(order)
    if sites.xy is None:
        xy, extent = np.zeros((count, 2)), _ceiling(problem.whole_travel)
    else:
        xy = sites.xy[order] - np.rint(sites.xy[1:].mean(axis=0))
        extent = float(np.abs(xy[1:]).max())
    scale = _scale(extent, _COORDINATE_BITS)
    apart = np.zeros((count, count) if with_pairs else (1, 1), np.int32)
    for rows in _blocks(count) if with_pairs else ():
        distance = sites.distance(order[rows, None], order)
        apart[rows] = np.minimum(np.rint(distance * scale), 2**_COST_BITS)
    return np.rint(xy * scale), apart


def _nearest(cost: Ints) -> Ints:
    """Each stop's nearest customers, nearest first. A customer's own row starts with itself."""
    count = len(cost)
    width = min(NEIGHBOURS, count - 1)
    near = np.empty((count, width), np.uint16)
    stops = np.arange(count)
    for rows in _blocks(count):
        # Ties go to the next stops in turn, so that those at one place have different neighbours.
        own = stops[rows, None]
        keys = cost[rows].astype(np.int64) << 16 | (stops - own) & 0xFFFF
        near[rows] = (np.sort(np.partition(keys[:, 1:], width - 1)[:, :width]) + own) & 0xFFFF
    return near
