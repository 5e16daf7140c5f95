"""GPX 1.1 for navigation devices: a waypoint a stop, and a track a vehicle."""

import re
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from roadvrp import __version__
from roadvrp._wording import counted
from roadvrp.output.backdrop import unwrapped
from roadvrp.output.drivers.handout import Handout
from roadvrp.output.gis.layers import DECIMALS, route_line
from roadvrp.output.tables import stop_names
from roadvrp.output.wording import route_title

_NAMESPACE = "http://www.topografix.com/GPX/1/1"
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write_gpx(handout: Handout, path: Path) -> None:
    solution = handout.solution
    problem, credit = solution.problem, solution.backdrop.credit if solution.backdrop else ""
    assert problem.instance is not None
    root = Element("gpx", version="1.1", creator=f"roadvrp {__version__}", xmlns=_NAMESPACE)
    _describe(SubElement(root, "metadata"), name=problem.name, desc=credit)
    stops = problem.instance.stops
    names = stop_names(stops) or [""] * len(stops)
    several = handout.routes[0].plan is not handout.routes[-1].plan
    for stop, visit in (
        dict.fromkeys(range(len(stops)), "") if several else _visits(handout)
    ).items():
        point = _point(root, "wpt", stops[stop].lon, stops[stop].lat)
        kind = "depot" if stop < problem.depots else "stop"
        _describe(point, name=stops[stop].id, cmt=names[stop], desc=visit, type=kind)
    for plan, number, trip, _ in handout.routes:
        name = route_title(trip)
        if several:
            name = f"Plan {solution.number(plan)}, route {trip.vehicle.name}"
        track = SubElement(root, "trk")
        _describe(track, name=name, desc=counted(len(trip.stops), "stop"), number=str(number))
        segment = SubElement(track, "trkseg")
        for lon, lat in unwrapped(route_line(solution, trip), 0).tolist():
            _point(segment, "trkpt", lon, lat)
    indent(root, space=" ")
    path.write_bytes(tostring(root, encoding="utf-8", xml_declaration=True) + b"\n")


def _visits(handout: Handout) -> dict[int, str]:
    """Say when each stop is served, in the order of driving."""
    trips = [route.trip for route in handout.routes]
    depots = {stop for trip in trips for stop in trip.path} & {
        *range(handout.solution.problem.depots)
    }
    return dict.fromkeys(sorted(depots), "Depot") | {
        stop: f"{route_title(trip)}, stop {sequence}"
        for trip in trips
        for sequence, stop in enumerate(trip.stops, 1)
    }


def _point(parent: Element, tag: str, lon: float, lat: float) -> Element:
    return SubElement(parent, tag, lat=f"{lat:.{DECIMALS}f}", lon=f"{lon:.{DECIMALS}f}")


def _describe(parent: Element, **texts: str) -> None:
    for tag, text in texts.items():
        if text:
            SubElement(parent, tag).text = _NOT_XML.sub(" ", text)
