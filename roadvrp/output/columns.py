"""The user's own columns, beside ours."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

from roadvrp.problem.stop import Stop

_NAME_COLUMNS = ("name", "customer", "label", "title", "address")


def user_columns(stops: Sequence[Stop], taken: Iterable[str]) -> dict[str, list[Any]]:
    """A value for each stop, of one type a column.

    A name that is taken gets `user_` before it. Case is ignored, as GeoPackage ignores it.
    """
    names = list(dict.fromkeys(name for stop in stops for name in stop.properties))
    used = {name.casefold() for name in taken}
    theirs = {name.casefold() for name in names}
    columns = {}
    for name in names:
        free = name
        while not free or free.casefold() in used or (free != name and free.casefold() in theirs):
            free = f"user_{free}"
        used.add(free.casefold())
        columns[free] = _of_one_type([stop.properties.get(name) for stop in stops])
    return columns


def stop_names(stops: Sequence[Stop]) -> list[str] | None:
    """The one column that best says what each stop is, if there is such a column."""
    columns = dict.fromkeys(name for stop in stops for name in stop.properties)
    ranked = [name for word in _NAME_COLUMNS for name in columns if name.casefold() == word]
    ranked += [name for word in _NAME_COLUMNS for name in columns if word in name.casefold()]
    if not ranked:
        return None
    values = (stop.properties.get(ranked[0]) for stop in stops)
    return ["" if value is None else str(value) for value in values]


def _of_one_type(values: list[Any]) -> list[Any]:
    kinds = {_kind(value) for value in values if value is not None}
    if len(kinds) <= 1 and kinds <= {str, int, float, bool}:
        return values
    if kinds == {int, float}:
        return [value if value is None else float(value) for value in values]
    return [
        value if value is None or isinstance(value, str) else json.dumps(value, ensure_ascii=False)
        for value in values
    ]


def _kind(value: Any) -> type:
    # Most programs would round a longer whole number, such as a tracking code.
    return object if isinstance(value, int) and abs(value) > 2**53 else type(value)
