"""Planarisation: driven paths redrawn so that they meet only at points that they share.

An overpass gets a point of its own, and then counts like any junction.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
import shapely

from roadvrp._arrays import Floats, Ints
from roadvrp.metrics.straight import nearby_pairs, share_an_end

# Meeting points that agree to a tenth of a millimetre are one point.
_DECIMALS = 9

Cuts = dict[tuple[int, int], list[int]]


class PlanarPaths(NamedTuple):
    """Paths laid end to end: path i is `points[starts[i] : starts[i + 1]]`, as rows of `lonlat`.

    Longitudes may pass ±180°, so that no street jumps.
    """

    lonlat: Floats
    points: Ints
    starts: Ints

    def path(self, number: int) -> Ints:
        return self.points[self.starts[number] : self.starts[number + 1]]

    def segments(self) -> Ints:
        """Return the two ends of each segment that some path drives, the lower first."""
        keys = np.delete(segment_keys(self.points, len(self.lonlat)), self.starts[1:-1] - 1)
        return np.column_stack(np.divmod(distinct(keys), len(self.lonlat)))


def planarise(lonlat: Floats, paths: Sequence[Ints]) -> PlanarPaths:
    """Add a point to the paths wherever two segments meet other than end to end."""
    lonlat = lonlat.astype(float)
    lonlat[:, 0] -= 360 * np.round((lonlat[:, 0] - lonlat[:1, 0]) / 360)
    points = np.concatenate([np.empty(0, np.int32), *paths], dtype=np.int32)
    starts = np.cumsum([0, *map(len, paths)])
    lonlat, cuts = _cuts(lonlat, PlanarPaths(lonlat, points, starts).segments())

    ends_a_cut = np.zeros(len(lonlat), bool)
    ends_a_cut[[tail for tail, _ in cuts]] = True
    may_be_cut = ends_a_cut[points[:-1]] & ends_a_cut[points[1:]]
    may_be_cut[starts[1:-1] - 1] = False
    steps = np.flatnonzero(may_be_cut)
    pairs = zip(points[steps].tolist(), points[steps + 1].tolist(), strict=True)
    added = [cuts.get(pair, ()) for pair in pairs]
    places = np.repeat(steps + 1, np.fromiter(map(len, added), np.intp))
    points = np.insert(points, places, np.fromiter(chain.from_iterable(added), np.int32))
    return PlanarPaths(lonlat, points, starts + np.searchsorted(places, starts))


def segment_keys(path: Ints, points: int) -> Ints:
    """Number each step of a path, alike in both directions. `divmod` gives back its ends."""
    tail, head = path[:-1], path[1:]
    return np.asarray(np.minimum(tail, head).astype(np.int64) * points + np.maximum(tail, head))


def distinct(keys: Ints) -> Ints:
    """Return the keys in order, each once. It is several times as fast as `np.unique`."""
    keys = np.sort(keys)
    return np.asarray(keys[np.diff(keys, prepend=-1) > 0])


def _meetings(ends: Floats) -> tuple[Ints, Floats]:
    """Find the pairs of segments that meet other than end to end, and a point where they do."""
    a, b = nearby_pairs(ends)
    first, second = ends[a, 1] - ends[a, 0], ends[b, 1] - ends[b, 0]
    in_line = first[:, 0] * second[:, 1] == first[:, 1] * second[:, 0]
    pairs = np.column_stack([a, b])[in_line | ~share_an_end(ends[a], ends[b])]
    lines = shapely.linestrings(ends[pairs])
    met = shapely.intersects(lines[:, 0], lines[:, 1])
    shared = shapely.intersection(lines[met, 0], lines[met, 1])
    points, which = shapely.get_coordinates(shared, return_index=True)
    return pairs[met][which], points


def _cuts(lonlat: Floats, segments: Ints) -> tuple[Floats, Cuts]:
    """Return all points, the new ones last, and those inside each segment from its tail on."""
    pairs, points = _meetings(lonlat[segments])
    every = np.vstack([lonlat, points])
    # The ends come first, so that a meeting at an end takes that point's number.
    involved = np.r_[segments[pairs].ravel(), np.arange(len(lonlat), len(every))]
    _, first, group = np.unique(
        every[involved].round(_DECIMALS), axis=0, return_index=True, return_inverse=True
    )
    numbers = involved[first[group.ravel()]][pairs.size * 2 :]
    inside = defaultdict(set)
    for point, both in zip(numbers.tolist(), segments[pairs].tolist(), strict=True):
        for tail, head in both:
            if point not in (tail, head):
                inside[tail, head].add(point)
    cuts: Cuts = {}
    for (tail, head), found in inside.items():
        between = np.array(sorted(found))
        cuts[tail, head] = between[np.hypot(*(every[between] - every[tail]).T).argsort()].tolist()
        cuts[head, tail] = cuts[tail, head][::-1]
    return every, cuts
