"""The area that a set of points dominates, where lower is better on both axes."""

from collections.abc import Iterable

import numpy as np

from roadvrp._arrays import Floats


def reference_point(fronts: Iterable[Floats]) -> Floats:
    """Return the paper's reference point: the worst value of any front, plus 1, on each axis."""
    corner: Floats = np.concatenate(list(fronts)).max(axis=0) + 1.0
    return corner


def staircase(points: Floats, reference: Floats) -> Floats:
    """Return the corners of the dominated area by rising x, as far as the reference's x."""
    inside = np.minimum(np.vstack([points, reference]), reference)
    x, y = inside[inside[:, 0].argsort(kind="stable")].T
    return np.column_stack([x, np.minimum.accumulate(y)])


def hypervolume(points: Floats, reference: Floats) -> float:
    """Return the area up to the reference. The points may be unsorted, repeated or dominated."""
    x, y = staircase(points, reference).T
    return float(np.diff(x) @ (reference[1] - y[:-1]))
