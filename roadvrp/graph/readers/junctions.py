"""Where GIS lines meet. A file of lines has no nodes, so junctions follow from geometry alone.

Lines join at any vertex that they share, and where one ends on or just short of another. Lines that
merely cross are a bridge and the road below it, unless the user says otherwise.
"""

from typing import NamedTuple

import numpy as np
import shapely

from roadvrp._arrays import Bools, Floats, Ints
from roadvrp.graph.geodesy import wrapped
from roadvrp.graph.readers.arcs import distinct_places
from roadvrp.problem.sites import local_metres

# In metres. Projecting moves a point that lies on a line off it, and a cut this near a vertex is
# that vertex.
_HAIR = 0.02


class Joined(NamedTuple):
    """Segments between nodes, each from one of the lines, or across a gap at its end."""

    lonlat: Floats
    start: Ints
    end: Ints
    line: Ints
    is_gap: Bools


class _Lines:
    """Lines laid end to end along one measure, so that one number tells a place on any of them."""

    def __init__(self, lonlat: Floats, line: Ints) -> None:
        self.lonlat, self.line = lonlat, line
        self.xy = local_metres(lonlat, lonlat[len(lonlat) // 2])
        self.shapes = shapely.linestrings(self.xy, indices=line)
        self.tree = shapely.STRtree(self.shapes)
        self.first = np.flatnonzero(np.diff(line, prepend=-1))
        self.last = np.append(self.first[1:], len(line)) - 1
        steps = np.hypot(*np.diff(self.xy, axis=0, prepend=self.xy[:1]).T)
        steps[self.first] = 1.0
        self.measure = np.cumsum(steps)

    def nearest(self, line: Ints, xy: Floats) -> Floats:
        """Return the measure of the place on each line that is nearest to each point."""
        along = shapely.line_locate_point(self.shapes[line], shapely.points(xy))
        measure: Floats = self.measure[self.first[line]] + along
        vertex = np.searchsorted(self.measure, measure - _HAIR).clip(max=self.last[line])
        return np.where(self.measure[vertex] <= measure + _HAIR, self.measure[vertex], measure)

    def at(self, measure: Floats) -> Floats:
        """Return the longitude and latitude at each measure."""
        lon, lat = self.lonlat.T
        # A line may cross the 180th meridian.
        lon = lon - 360 * ((lon - lon[0]) / 360).round()
        east, north = (np.interp(measure, self.measure, axis) for axis in (lon, lat))
        return np.column_stack([wrapped(east), north])


def join_lines(lonlat: Floats, line: Ints, within: float, at_crossings: bool) -> Joined:
    """Cut lines where they meet. `lonlat` holds all their vertices, and `line` the line of each."""
    lines = _Lines(lonlat, line)
    gaps = _gaps_at_ends(lines, max(within, _HAIR))
    if at_crossings:
        gaps = np.vstack([gaps, _crossings(lines)])

    measure = np.union1d(lines.measure, gaps)
    owner = line[np.searchsorted(lines.measure, measure, "right") - 1]
    places, node = distinct_places(lines.at(measure))
    steps = np.flatnonzero(owner[:-1] == owner[1:])
    leaps = np.searchsorted(measure, gaps)
    start, end = np.concatenate([steps, leaps[:, 0]]), np.concatenate([steps + 1, leaps[:, 1]])
    is_gap = np.arange(len(start)) >= len(steps)
    return Joined(places, node[start], node[end], owner[start], is_gap)


def _gaps_at_ends(lines: _Lines, within: float) -> Floats:
    """Find pairs of measures: a line's end, and the nearest place on another line within reach."""
    ends = np.concatenate([lines.first, lines.last])
    x, y = lines.xy[ends].T
    found, other = lines.tree.query(shapely.box(x - within, y - within, x + within, y + within))
    vertex = ends[found]

    # Most of these lines share the end's vertex, and are joined already.
    place = distinct_places(lines.lonlat)[1]
    count = len(lines.first)
    apart = ~np.isin(place[vertex] * count + other, place * count + lines.line, kind="sort")
    vertex, other = vertex[apart], other[apart]
    near = shapely.dwithin(lines.shapes[other], shapely.points(lines.xy[vertex]), within)
    vertex, other = vertex[near], other[near]
    to_others = np.column_stack([lines.measure[vertex], lines.nearest(other, lines.xy[vertex])])

    own_ends = lines.measure[np.column_stack([lines.first, lines.last])]
    opening = np.hypot(*(lines.xy[lines.first] - lines.xy[lines.last]).T)
    is_ring = (opening <= within) & (np.diff(own_ends)[:, 0] > 4 * within)
    return np.vstack([to_others, own_ends[is_ring]])


def _crossings(lines: _Lines) -> Floats:
    """Find pairs of measures, one on each of two lines that cross."""
    pairs = lines.tree.query(lines.shapes, predicate="crosses")
    one, other = pairs[:, pairs[0] < pairs[1]]
    meetings = shapely.intersection(lines.shapes[one], lines.shapes[other])
    xy, pair = shapely.get_coordinates(meetings, return_index=True)
    return np.column_stack([lines.nearest(one[pair], xy), lines.nearest(other[pair], xy)])
