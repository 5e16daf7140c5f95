"""Where the stops lie, and how far apart they are as the crow flies."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from roadvrp._arrays import Floats
from roadvrp._wording import counted, quoted
from roadvrp.errors import warn

Rounding = Literal["none", "nearest", "up"]


@dataclass(frozen=True, eq=False)
class Sites:
    """Planar coordinates, the depot first; or, without them, a matrix that need not be symmetric.

    On roads `xy` is in metres. VRPLIB files round their distances, but never their coordinates.
    """

    xy: Floats | None
    rounding: Rounding = "none"
    matrix: Floats | None = None

    def distance(self, a: ArrayLike, b: ArrayLike) -> Floats:
        """The distances between stops `a` and stops `b`, which broadcast against each other."""
        first, second = np.asarray(a, np.intp), np.asarray(b, np.intp)
        if self.xy is None:
            assert self.matrix is not None
            mean = (self.matrix[first, second] + self.matrix[second, first]) / 2
            return np.where(first == second, 0.0, mean)
        x, y = self.xy.T
        straight: Floats = np.sqrt((x[first] - x[second]) ** 2 + (y[first] - y[second]) ** 2)
        if self.rounding == "nearest":
            straight = np.floor(straight + 0.5)
        return np.ceil(straight) if self.rounding == "up" else straight

    def among(self, stops: ArrayLike) -> Floats:
        """The square matrix of distances between `stops`."""
        index = np.asarray(stops, np.intp)
        return self.distance(index[:, None], index)


def local_metres(lonlat: Floats, centre: Floats) -> Floats:
    """Project WGS 84 points to metres east and north of `centre` (azimuthal equidistant)."""
    from pyproj import Proj

    project = Proj(proj="aeqd", lon_0=float(centre[0]), lat_0=float(centre[1]), ellps="WGS84")
    return np.column_stack(project(lonlat[:, 0], lonlat[:, 1]))


def forbidden_weight(matrix: Floats) -> float:
    """Return the least weight that marks a leg as forbidden, or infinity if none does.

    Such a weight is a made-up number, like 999999 or 1e9, far above all the real ones.
    """
    least, top = np.inf, float(matrix.max())
    while top >= 2**31 - 1 or (top >= 9999 and re.fullmatch(r"9+|[1-9]0+", f"{top:.15g}")):
        below = float(matrix.max(where=matrix < min(top, 2**31 - 1), initial=0))
        if below and top >= below * (2 if f"{top:.15g}".endswith("9") else 10):
            least = float(matrix.min(where=matrix > below, initial=top))
        top = below
    return least


def without_forbidden_legs(matrix: Floats) -> Floats:
    """Let the other direction stand for a forbidden leg, or the longest real leg if both are."""
    is_forbidden = matrix >= forbidden_weight(matrix)
    if not is_forbidden.any():
        return matrix
    longest = matrix.max(where=~is_forbidden, initial=0)
    return np.where(is_forbidden, np.minimum(matrix.T, longest), matrix)


def warn_of_forbidden_legs(
    subject: str, travel: object, legs: Iterable[tuple[int, int]], ids: Sequence[str]
) -> None:
    """Warn if a plan, the `subject`, drives legs that the user's own matrix forbids."""
    if isinstance(travel, np.ndarray):
        limit = forbidden_weight(travel)
        if driven := sorted(leg for leg in legs if travel[leg] >= limit):
            tail, head = (quoted(ids[stop]) for stop in driven[0])
            warn(
                f"{subject} drives {counted(len(driven), 'forbidden leg')}, such as from {tail} to "
                f"{head} with a weight of {travel[driven[0]]:.15g}. Its cost counts that weight."
            )
