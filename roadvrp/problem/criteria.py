"""The second objectives, and the plain definitions of the three that measure clustering."""

from collections.abc import Sequence
from typing import Literal, get_args

import numpy as np

from roadvrp._checks import check_choice
from roadvrp.errors import InputError, option
from roadvrp.problem.sites import Sites

Criterion = Literal["mssc", "msc", "dmin", "none", "crossings", "changes"]
CRITERIA: tuple[Criterion, ...] = get_args(Criterion)
# The paper's. Depots and unserved stops take no part in them.
CLUSTERING_CRITERIA: tuple[Criterion, ...] = ("mssc", "msc", "dmin")

Route = Sequence[int]
Routes = Sequence[Route]


def check_criterion(criterion: str, sites: Sites) -> None:
    """Refuse an unknown criterion, or one that needs coordinates where there are none."""
    check_choice("criterion", criterion, CRITERIA)
    if criterion in ("mssc", "crossings") and sites.xy is None:
        raise InputError(
            f"The criterion {criterion} needs coordinates, and this instance has only a matrix. "
            f"Use {option('criterion', 'msc')}, dmin or none."
        )


def route_clustering(sites: Sites, route: Route, criterion: Criterion) -> float:
    if criterion not in CLUSTERING_CRITERIA or len(route) < 2:
        return 0.0
    if criterion == "mssc":
        assert sites.xy is not None
        points = sites.xy[np.asarray(route)]
        return float(((points - points.mean(axis=0)) ** 2).sum())
    apart = sites.among(route)
    return float(apart.sum() / 2 if criterion == "msc" else apart.max())


def clustering(sites: Sites, routes: Routes, criterion: Criterion) -> float:
    """Return the routes' MSSC, MSC or DMin, and 0 for any other criterion."""
    values = [route_clustering(sites, route, criterion) for route in routes]
    return max(values, default=0.0) if criterion == "dmin" else float(sum(values))
