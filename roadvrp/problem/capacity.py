"""A capacity for a fleet whose user states none."""

import math
from bisect import bisect_left, insort
from collections.abc import Sequence

from roadvrp.problem.fleet import LOAD_TOLERANCE

_HEADROOM = 1.05
_MOST_DIGITS = 9


def default_capacity(demands: Sequence[float], vehicles: int) -> float:
    """Return 1.05 × total / K, rounded up and raised until the demands pack.

    Whole demands get a whole capacity. Others are counted in their own last decimal place, so
    that tonnes give the same plans as kilograms.
    """
    loads = sorted(map(float, demands), reverse=True)
    digits = next((d for d in range(_MOST_DIGITS) if _all_whole(loads, 10**d)), _MOST_DIGITS)
    whole = _whole_capacity([_ceil(load * 10**digits) for load in loads], vehicles)
    return whole / 10**digits if digits else whole


def _all_whole(loads: Sequence[float], factor: int) -> bool:
    return all(math.isclose(load * factor, round(load * factor), rel_tol=1e-14) for load in loads)


def _whole_capacity(loads: Sequence[float], vehicles: int) -> int:
    even_share = math.fsum(loads) / vehicles
    low = max(1, _ceil(_HEADROOM * even_share), _ceil(loads[0]))
    if packs(loads, vehicles, low):
        return low
    # At this capacity the emptiest vehicle always has room for the next load.
    high = math.ceil(even_share + loads[0])
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if packs(loads, vehicles, middle) else (middle, high)
    return high


def packs(loads: Sequence[float], vehicles: int, capacity: float) -> bool:
    """Tell whether falling `loads` fit, by best-fit or by worst-fit decreasing."""
    limit = capacity * (1 + LOAD_TOLERANCE)
    return any(_fill(loads, [limit] * vehicles, tightly) for tightly in (True, False))


def _fill(loads: Sequence[float], rooms: list[float], tightly: bool) -> bool:
    for load in loads:
        if rooms[-1] < load:
            return False
        insort(rooms, rooms.pop(bisect_left(rooms, load) if tightly else -1) - load)
    return True


def _ceil(value: float) -> int:
    """Round up, unfooled by a product such as 1.05 × 180, which lands a hair above 189."""
    return math.ceil(value * (1 - 1e-14))
