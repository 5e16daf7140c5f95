"""Checks of single values. Each raises an `InputError` that names the value."""

from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

from roadvrp.errors import InputError


def check_number(what: str, value: Any, low: float, high: float) -> None:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not (is_number and low <= value <= high):
        raise InputError(f"{what} must be a number from {low:g} to {high:g}, not {value!r:.40}.")


def check_whole(what: str, value: Any, low: int, high: int) -> None:
    if not is_whole(value) or not low <= value <= high:
        raise InputError(
            f"{what} must be a whole number from {low} to {high:,}, not {value!r:.40}."
        )


def check_choice(what: str, value: Any, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"Unknown {what} {value!r:.40}. Use one of {', '.join(choices)}.")


def checked_names(what: str, value: Any) -> tuple[str, ...]:
    """Return one name, or several, as a tuple without repeats."""
    names = [value] if isinstance(value, str) else value
    if not isinstance(names, Collection) or not all(isinstance(one, str) and one for one in names):
        raise InputError(f"{what} must be a list of names, not {value!r:.40}.")
    return tuple(dict.fromkeys(sorted(names) if isinstance(names, set | frozenset) else names))


def is_whole(value: Any) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool) and abs(int(value)) < 2**63
