"""An instance from a user's own stops."""

import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from roadvrp._checks import check_number
from roadvrp._files import PathLike
from roadvrp._wording import counted, listing, quoted
from roadvrp.api.reach import mark_unreachable, open_streets, write_skipped
from roadvrp.errors import warn
from roadvrp.inputs.stops.columns import Columns
from roadvrp.inputs.stops.depot import depot_first
from roadvrp.inputs.stops.faults import Entry, Fault, refuse_faults
from roadvrp.inputs.stops.reading import StopList, read_stops
from roadvrp.problem.capacity import default_capacity
from roadvrp.problem.fleet import LOAD_TOLERANCE
from roadvrp.problem.instance import DEFAULT_MAX_SNAP, Instance, check_fleet
from roadvrp.problem.stop import Stop, check_stop_count
from roadvrp.problem.units import MAX_AMOUNT


def import_stops(
    stops: Any,
    *,
    network: Any,
    depot: str | tuple[float, float],
    k: int,
    capacity: float | None = None,
    max_snap: float = DEFAULT_MAX_SNAP,
    skip_unreachable: bool = False,
    skipped_file: PathLike | None = None,
    id_column: str | None = None,
    lon_column: str | None = None,
    lat_column: str | None = None,
    demand_column: str | None = None,
    sheet: str | None = None,
    layer: str | None = None,
    encoding: str | None = None,
    crs: Any = None,
    name: str | None = None,
    network_options: Mapping[str, Any] | None = None,
) -> Instance:
    """An instance from a CSV, TSV, xlsx or GIS file, a DataFrame or a GeoDataFrame.

    `network` is a name, a file, "osm" or a networkx graph. `depot` is (longitude, latitude) or the
    id of a stop. Without `capacity`, it is ⌈1.05 × total demand / k⌉, raised until the demands
    pack. One InputError lists all bad rows. With `skip_unreachable`, stops more than `max_snap`
    metres from a street are left out with a warning, and listed in `skipped_file` if given.
    """
    check_fleet(k, capacity)
    check_number("--max-snap", max_snap, 0, MAX_AMOUNT)
    asked = Columns(id_column, lon_column, lat_column, demand_column)
    found = read_stops(stops, asked, sheet=sheet, layer=layer, encoding=encoding, crs=crs)
    entries = depot_first(found, depot)
    check_stop_count(len(entries), found.source)
    _mark_too_heavy(entries, capacity)

    roads, link = open_streets(found.source, entries, network, network_options)
    gaps = mark_unreachable(entries, roads, max_snap)
    skipped = gaps if skip_unreachable and len(gaps) < len(entries) - 1 else {}
    kept = [entry for entry in entries if entry not in skipped]
    refuse_faults(found.source, kept, _fleet_faults(kept, k, capacity))

    if skipped_file is not None:
        write_skipped(Path(skipped_file), skipped)
    _tell_of_skipped(found.source, list(skipped), max_snap, skipped_file)
    _tell_of_assumptions(found, asked, len(kept) - 1, k)
    return Instance(
        name or (Path(stops).stem if isinstance(stops, str | os.PathLike) else "stops"),
        k,
        capacity or default_capacity([entry.demand for entry in kept], k),
        tuple(Stop(stop.id, stop.lon, stop.lat, stop.demand, stop.properties) for stop in kept),
        link,
        max_snap,
    )


def _mark_too_heavy(entries: list[Entry], capacity: float | None) -> None:
    for entry in entries:
        if capacity and entry.demand > capacity * (1 + LOAD_TOLERANCE):
            entry.faults[Fault.TOO_HEAVY] = f"{entry.demand:.10g} > {capacity:.10g}"


def _fleet_faults(entries: list[Entry], k: int, capacity: float | None) -> list[str]:
    if len(entries) < 2:
        return ["It has no stop but the depot."]
    total = math.fsum(entry.demand for entry in entries if entry.demand > 0)
    if capacity is None or total <= k * capacity * (1 + LOAD_TOLERANCE):
        return []
    return [
        f"The total demand is {total:.10g}, and {counted(k, 'vehicle')} of capacity "
        f"{capacity:.10g} can carry only {k * capacity:.10g}.\nRaise --k or --capacity, or leave "
        "out --capacity to have one chosen."
    ]


def _tell_of_skipped(
    source: str, skipped: list[Entry], max_snap: float, file: PathLike | None
) -> None:
    if skipped:
        warn(
            f"{source}: skipped {counted(len(skipped), 'stop')} more than {max_snap:g} m from any "
            f"street: {listing([entry.id for entry in skipped], 10)}."
            + (f" The whole list is in {file}." if file else "")
        )


def _tell_of_assumptions(found: StopList, asked: Columns, customers: int, k: int) -> None:
    demand = found.columns.demand
    if demand and not asked.demand and "demand" not in demand.casefold():
        warn(
            f"{found.source}: took the column {quoted(demand)} as the demand. Choose another with "
            "--demand-column, or none to count each stop as 1."
        )
    if k > customers:
        warn(
            f"{counted(k, 'vehicle')} are more than the {counted(customers, 'stop')}. "
            "Lower --k, or solve with --fleet at-most."
        )
