"""Which stops of a list its network cannot serve, and why."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from roadvrp._arrays import Floats
from roadvrp._files import write_text
from roadvrp.graph.geodesy import metres_between
from roadvrp.graph.linking import open_network
from roadvrp.graph.network import Network
from roadvrp.graph.placing import check_size, too_far
from roadvrp.graph.snapping import Snapper, mainland
from roadvrp.inputs.stops.faults import Entry, Fault, refuse_faults
from roadvrp.inputs.tables import told_apart
from roadvrp.output.tables import csv_text
from roadvrp.problem.network_link import NetworkLink

# Metres. A stop this far from the depot, and ten times nearer when swapped, is taken as swapped.
_ANOTHER_REGION = 200_000
_MIRRORS = (-1, 1), (1, -1)


def open_streets(
    source: str, entries: list[Entry], network: Any, options: Mapping[str, Any] | None
) -> tuple[Network, NetworkLink]:
    """Nothing is asked of a public server on behalf of a list that is plainly wrong."""
    placed, lonlat = _placed(entries)
    if isinstance(network, str) and network.lower() == "osm":
        if entries[0] in placed:
            _mark_swapped_against_depot(placed, lonlat)
        refuse_faults(source, entries)
    roads, link = open_network(network, options, around=lonlat)
    check_size(len(entries), roads)
    return roads, link


def _placed(entries: list[Entry]) -> tuple[list[Entry], Floats]:
    placed = [entry for entry in entries if not np.isnan(entry.lon + entry.lat)]
    return placed, np.array([(entry.lon, entry.lat) for entry in placed]).reshape(-1, 2)


def _mark_swapped_against_depot(entries: list[Entry], lonlat: Floats) -> None:
    depot = np.broadcast_to(lonlat[0], lonlat.shape)
    away, if_swapped = metres_between(lonlat, depot), metres_between(lonlat[:, ::-1], depot)
    for at in np.flatnonzero((away > _ANOTHER_REGION) & (away > 10 * if_swapped)):
        entries[at].faults[Fault.SWAPPED] = f"{_pair(entries[at])}, unless the depot's are"


def mark_unreachable(entries: list[Entry], network: Network, max_snap: float) -> dict[Entry, float]:
    """Give far stops their fault; returns the distance of those that may simply be left out."""
    placed, lonlat = _placed(entries)
    depot = lonlat[0] if entries[0] in placed else None
    snapper = Snapper(network, mainland(network, depot, max_snap))
    gaps = snapper.snap(lonlat, max_snap).gap
    far = np.flatnonzero(too_far(gaps, max_snap))
    if_swapped = snapper.snap(lonlat[far, ::-1], max_snap).gap
    if_mirrored = np.minimum(
        *(snapper.snap(lonlat[far] * signs, max_snap).gap for signs in _MIRRORS)
    )
    skippable = {}
    for at, other_gap, mirrored_gap in zip(far, if_swapped, if_mirrored, strict=True):
        entry, gap = placed[at], float(gaps[at])
        if abs(entry.lon) <= 90 and gap > max(_ANOTHER_REGION / 10, 50 * other_gap):
            entry.faults[Fault.SWAPPED] = _pair(entry)
        elif gap > _ANOTHER_REGION and mirrored_gap <= max_snap:
            entry.faults[Fault.LOST_SIGN] = _pair(entry)
        elif entry is entries[0]:
            entry.faults[Fault.DEPOT_TOO_FAR] = _distance(gap)
        else:
            if not entry.faults:
                skippable[entry] = gap
            entry.faults[Fault.TOO_FAR] = _distance(gap)
    return skippable


def _pair(entry: Entry) -> str:
    return f"longitude {entry.lon:.10g}, latitude {entry.lat:.10g}"


def _distance(metres: float) -> str:
    return f"{metres:.0f} m" if metres < 2000 else f"{metres / 1000:,.0f} km"


def write_skipped(path: Path, gaps: Mapping[Entry, float]) -> None:
    """A stop list itself, to mend and import again. With no stops, an earlier list is removed."""
    if not gaps:
        path.unlink(missing_ok=True)
        return
    own = next(iter(gaps)).properties
    header = told_apart(["id", "lon", "lat", "demand", "row", "metres_to_street", *own])
    rows = []
    for entry, gap in gaps.items():
        numbers = entry.lon, entry.lat, entry.demand, entry.row, round(gap)
        cells = entry.id, *(f"{number:.12g}" for number in numbers), *entry.properties.values()
        rows.append(dict(zip(header, cells, strict=True)))
    write_text(path, csv_text(rows))
