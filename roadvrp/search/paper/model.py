"""A problem and its criterion, in the form that kernels can read."""

from typing import NamedTuple

import numpy as np

from roadvrp._arrays import Floats
from roadvrp._jit import inner_kernel
from roadvrp.problem.criteria import Criterion
from roadvrp.problem.problem import Problem

NONE, MSSC, MSC, DMIN = range(4)
_CODES = {"none": NONE, "mssc": MSSC, "msc": MSC, "dmin": DMIN}


class Model(NamedTuple):
    cost: Floats
    demand: Floats
    capacity: float
    load_limit: float
    fewest_routes: int
    most_routes: int
    criterion: int
    # Each is empty unless the criterion needs it: `xy` for MSSC, `apart` for MSC and DMin.
    xy: Floats
    apart: Floats
    # A smaller saving may be a rounding error, and chasing it would never end.
    least_saving: float


def build_model(problem: Problem, criterion: Criterion) -> Model:
    cost = np.require(problem.whole_travel, np.float64, ["C", "W"])
    if cost.diagonal().any():
        cost = cost - np.diag(cost.diagonal())
    xy = apart = np.empty((0, 0))
    if criterion == "mssc":
        assert problem.sites.xy is not None
        xy = np.array(problem.sites.xy - problem.sites.xy[1:].mean(axis=0), np.float64, order="C")
    elif criterion != "none":
        stops = np.arange(len(cost))
        apart = np.empty_like(cost)
        for stop in stops:
            apart[stop] = problem.sites.distance(stop, stops)
    return Model(
        cost,
        np.array(problem.demand, np.float64),
        float(problem.capacity),
        float(problem.load_limit),
        *problem.route_range,
        _CODES[criterion],
        xy,
        apart,
        1e-11 * float(max(cost.max(), -cost.min())),
    )


@inner_kernel
def excess(load: float, capacity: float, load_limit: float) -> float:
    return load - capacity if load > load_limit else 0.0
