"""Units of cost, times of day and amounts of load, with their limits."""

import math
from collections.abc import Mapping
from typing import Any

from roadvrp._checks import check_number
from roadvrp.errors import InputError

# The first and the last moment of a span of time, in seconds after midnight.
Window = tuple[float, float]

DAY = 86_400.0
LATEST_TIME = 31 * DAY
# Far above any real load, and low enough that every sum of loads is finite.
MAX_AMOUNT = 1e15
MAX_LOAD_UNITS = 16

# TIGER's time is metres over a road-class factor. A factor of 1 is taken as 100 km/h.
_SECONDS = {"seconds": 1.0, "tiger": 0.036}


def seconds_per_unit(cost_unit: str) -> float | None:
    """Return the seconds in a unit, or None for "distance", "weight" and "money"."""
    return _SECONDS.get(cost_unit)


def is_nominal(cost_unit: str) -> bool:
    """Tell whether times rest on an assumed scale, and must be shown as nominal."""
    return cost_unit == "tiger"


def clock(seconds: float) -> str:
    """Write a time as HH:MM, rounded down. Hours run on past 24, so that times still sort."""
    hours, minutes = divmod(math.floor(seconds / 60 + 1e-7), 60)
    return f"{hours:02}:{minutes:02}"


def checked_window(what: str, value: Any, latest: float = LATEST_TIME) -> Window:
    """Return `value` as a window, or refuse it."""
    try:
        opens, closes = value
    except (TypeError, ValueError):
        raise InputError(
            f"{what} must be two times in seconds after midnight, not {value!r:.40}."
        ) from None
    check_number(f"{what}'s start", opens, 0, latest)
    check_number(f"{what}'s end", closes, opens, latest)
    return float(opens), float(closes)


def check_loads(what: str, loads: Any) -> None:
    """Refuse anything but amounts by the name of their unit, such as {"pallets": 2}."""
    if not isinstance(loads, Mapping) or not all(isinstance(unit, str) and unit for unit in loads):
        raise InputError(f"{what} must map the names of units to amounts, not {loads!r:.40}.")
    if len(loads) > MAX_LOAD_UNITS:
        raise InputError(f"{what} have more units than the limit of {MAX_LOAD_UNITS}.")
    for unit, amount in loads.items():
        check_number(f"{what}, in {unit!r},", amount, 0, MAX_AMOUNT)
