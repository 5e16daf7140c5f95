"""A stop list of any kind, read into entries that carry their own faults."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from roadvrp._wording import counted, listing, quoted
from roadvrp.errors import InputError, warn
from roadvrp.inputs.stops.columns import Columns, find_columns
from roadvrp.inputs.stops.faults import Entry, Fault
from roadvrp.inputs.stops.features import Features, from_frame
from roadvrp.inputs.stops.geojson import is_json, read_json
from roadvrp.inputs.stops.gis import is_gis_file, read_features
from roadvrp.inputs.stops.margins import without_margins
from roadvrp.inputs.stops.numbers import decimal_mark, is_ambiguous, parse_coordinate, parse_number
from roadvrp.inputs.stops.pairs import split_pairs
from roadvrp.inputs.stops.places import parse_crs, to_degrees
from roadvrp.inputs.tables import Table, read_table, told_apart
from roadvrp.problem.stop import MAX_STOPS, check_stop_count
from roadvrp.problem.units import MAX_AMOUNT

# The depot may be a row too, and one more shows that the limit is passed.
_MAX_ROWS = MAX_STOPS + 2


@dataclass(frozen=True)
class StopList:
    """`crs` is the projection that the coordinates were in, or None for plain degrees."""

    source: str
    entries: list[Entry]
    columns: Columns
    crs: Any


def read_stops(
    stops: Any,
    asked: Columns | None = None,
    *,
    sheet: str | None = None,
    layer: str | None = None,
    encoding: str | None = None,
    crs: Any = None,
) -> StopList:
    """Read a file, a DataFrame or a GeoDataFrame. A faulty row is marked, not refused."""
    asked, crs = asked or Columns(), parse_crs(crs)
    features = _open(stops, asked, sheet, layer, encoding)
    check_stop_count(len(features.table.rows), features.table.source)
    if features.values is None:
        features, asked = _with_pairs_split(features, asked)
    table = features.table
    columns = find_columns(
        table.source,
        table.columns,
        asked,
        has_points=features.points is not None,
        projected=crs is not None and crs.is_projected,
    )
    if features.values is None and columns.lon and columns.lat:
        table = without_margins(table, columns.lon, columns.lat)
        features = Features(table)
    if not table.rows:
        raise InputError(f"{table.source} has no stops.")
    entries = _entries(features, columns)
    if columns.lon is None:
        crs = crs or parse_crs(features.crs, table.source)
        _take_points(entries, features.points or [])
    else:
        _read_coordinates(entries, _cells(table, columns.lon), _cells(table, columns.lat))
    if columns.demand is not None:
        _read_demands(entries, table, columns)
    to_degrees(entries, crs)
    for entry, row in zip(entries, table.rows, strict=True):
        if row.overflows:
            entry.lon = entry.lat = entry.demand = math.nan
            entry.faults = {Fault.SHIFTED: ""}
    return StopList(table.source, entries, columns, crs)


def _open(
    stops: Any, asked: Columns, sheet: str | None, layer: str | None, encoding: str | None
) -> Features:
    if not isinstance(stops, str | os.PathLike):
        return from_frame(stops, _MAX_ROWS)
    path = Path(stops).expanduser()
    if is_json(path) and (features := read_json(path, encoding, _MAX_ROWS)):
        return features
    if is_gis_file(path):
        return read_features(path, layer or sheet, encoding, _MAX_ROWS)
    return Features(
        read_table(
            path, asked.has_coordinates, sheet=sheet or layer, encoding=encoding, max_rows=_MAX_ROWS
        )
    )


def _with_pairs_split(features: Features, asked: Columns) -> tuple[Features, Columns]:
    table = features.table
    if asked.lon or asked.lat or asked.has_coordinates(table.columns):
        return features, asked
    if not (split := split_pairs(table)):
        return features, asked
    table, lon, lat = split
    return Features(table), replace(asked, lon=lon, lat=lat)


def _cells(table: Table, column: str | None) -> list[str]:
    if column is None:
        return [""] * len(table.rows)
    at = table.columns.index(column)
    return [row.cells[at] for row in table.rows]


def _entries(features: Features, columns: Columns) -> list[Entry]:
    table = features.table
    used = {columns.id, columns.lon, columns.lat, columns.demand}
    carried = [(at, name) for at, name in enumerate(table.columns) if name not in used]
    values = features.values or [[cell or None for cell in row.cells] for row in table.rows]
    return [
        Entry(row.number, name, math.nan, math.nan, 1, {key: own[at] for at, key in carried})
        for row, name, own in zip(table.rows, _ids(table, columns.id), values, strict=True)
    ]


def _ids(table: Table, column: str | None) -> list[str]:
    """A stop without an id is numbered by its place in the list, which titles do not change."""
    given = _cells(table, column)
    numbered = [str(at) for at, name in enumerate(given, 1) if not name]
    # Given ids go first, so that none is renamed for the sake of a number.
    distinct = told_apart([*filter(None, given), *numbered])
    own, spare = iter(distinct), iter(distinct[len(given) - len(numbered) :])
    ids = [next(own if name else spare) for name in given]
    if column and (blank := [new for new, old in zip(ids, given, strict=True) if not old]):
        warn(f"{table.source}: stops without an id got their row numbers: {listing(blank)}.")
    if repeats := [new for new, old in zip(ids, given, strict=True) if old and new != old]:
        warn(
            f"{table.source}: found {counted(len(repeats), 'repeated id')}. Every row is kept, "
            f"and the repeats are now called {listing(repeats)}."
        )
    return ids


def _take_points(entries: list[Entry], points: Sequence[tuple[float, float] | str | None]) -> None:
    for entry, point in zip(entries, points, strict=True):
        if isinstance(point, str):
            entry.faults[Fault.NOT_A_POINT] = point
        elif point is None or not all(map(math.isfinite, point)):
            entry.faults[Fault.NO_PLACE] = "no geometry"
        else:
            entry.lon, entry.lat = point


def _read_coordinates(entries: list[Entry], lons: list[str], lats: list[str]) -> None:
    for entry, lon, lat in zip(entries, lons, lats, strict=True):
        entry.lon, entry.lat = parse_coordinate(lon, "EW"), parse_coordinate(lat, "NS")
        if missing := [axis for axis, cell in (("longitude", lon), ("latitude", lat)) if not cell]:
            entry.faults[Fault.NO_PLACE] = f"no {' or '.join(missing)}"
        elif math.isnan(entry.lon + entry.lat):
            swapped = not math.isnan(parse_coordinate(lat, "EW") + parse_coordinate(lon, "NS"))
            entry.faults[Fault.SWAPPED if swapped else Fault.BAD_PLACE] = listing([lon, lat])


def _read_demands(entries: list[Entry], table: Table, columns: Columns) -> None:
    cells = _cells(table, columns.demand)
    mark = decimal_mark(filter(None, _cells(table, columns.lon) + _cells(table, columns.lat)))
    # Only text files write their numbers in the style of a country.
    thousands = "." if mark == "," and table.delimiter else ","
    for entry, cell in zip(entries, cells, strict=True):
        entry.demand = parse_number(cell, thousands)
        if not 0 <= entry.demand <= MAX_AMOUNT:
            fault = Fault.NEGATIVE if entry.demand < 0 else Fault.BAD_DEMAND
            entry.faults[fault if cell else Fault.NO_DEMAND] = cell and quoted(cell)
            entry.demand = math.nan
    # A workbook whose coordinates are text with decimal commas leaves either mark in doubt.
    doubtful = [cell for cell in cells if thousands in cell or mark == thousands]
    for cell in list(filter(is_ambiguous, doubtful))[:1]:
        warn(
            f"{table.source}: demands such as {quoted(cell)} are read as "
            f"{parse_number(cell, thousands):g}. If that is wrong, write them with the decimal "
            "mark of the coordinates, and no mark for thousands."
        )
