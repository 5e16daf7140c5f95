"""The data that the report's scripts read, packed so that a large front stays small.

Plans share most of their routes and routes most of their legs, so each is stored once.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from roadvrp._arrays import Floats, Ints
from roadvrp.output import wording
from roadvrp.output.backdrop import Backdrop, unwrapped
from roadvrp.output.colours import PALETTE
from roadvrp.output.gis.layers import DECIMALS, route_figures
from roadvrp.output.solution import Solution
from roadvrp.output.tables import stop_names
from roadvrp.problem.evaluation import Trip
from roadvrp.problem.front import Plan
from roadvrp.problem.problem import Pair

Json = dict[str, Any]

_STREET_DECIMALS = 6


def payload(solution: Solution, selected: Plan) -> Json:
    front, problem = solution.front, solution.problem
    trips = dict.fromkeys(trip for plan in solution.plans for trip in solution.trips(plan))
    numbers = {trip: number for number, trip in enumerate(trips)}
    plans = [_plan(solution, plan, numbers) for plan in solution.plans]
    legs = sorted(problem.legs(solution.plans))
    travel = problem.travel[[tail for tail, _ in legs], [head for _, head in legs]]
    return {
        "name": problem.name,
        "minutesPerUnit": solution.minutes_per_unit,
        "costNoun": wording.CostScale(front.cost_unit).noun,
        "palette": PALETTE,
        "stops": _stops(solution),
        "legs": [[*leg, wording.plain(cost)] for leg, cost in zip(legs, travel, strict=True)],
        "roads": _roads(solution, legs),
        "routes": [_route(solution, trip) for trip in trips],
        "plans": plans[: len(front.plans)],
        "baseline": plans[-1] if front.baseline else None,
        "chosen": front.chosen,
        "selected": [plan is selected for plan in solution.plans].index(True),
    }


def _route(solution: Solution, trip: Trip) -> Json:
    return {
        "visits": trip.stops,
        "figures": route_figures(solution, trip),
        "middle": trip.stops[len(trip.stops) // 2],
        "overloaded": any(fault.rule == "load" for fault in trip.faults),
    }


def _plan(solution: Solution, plan: Plan, numbers: dict[Trip, int]) -> Json:
    front = solution.front
    cheapest, crossings = front.plans[0], solution.crossings(plan)
    against = {"cheapest": cheapest, "baseline": front.baseline}
    return {
        "number": solution.number(plan),
        "title": wording.plan_title(solution, plan),
        "routes": [numbers[trip] for trip in solution.trips(plan)],
        "colours": [PALETTE.index(colour) for colour in solution.colours(plan)],
        "cost": wording.CostScale(front.cost_unit).number(plan.cost),
        "extra": wording.extra_cost(plan, cheapest),
        "gain": wording.compactness_gain(plan, cheapest),
        "sharedKm": plan.metrics.get("shared_km"),
        "proved": plan.proved,
        "caption": wording.caption(front, plan),
        "against": {
            name: wording.comparison(front, plan, other)
            for name, other in against.items()
            if other and other is not plan
        },
        "crossings": [round(value, DECIMALS) for at in crossings for value in (at.x, at.y)],
    }


def _stops(solution: Solution) -> Json:
    problem = solution.problem
    return {
        "ids": problem.ids,
        "names": stop_names(problem.instance.stops) if problem.instance else None,
        "demands": [wording.plain(demand) for demand in problem.demand],
        "places": solution.places.tolist() if solution.has_map else None,
    }


def _roads(solution: Solution, pairs: Sequence[Pair]) -> Json | None:
    paths, backdrop = solution.paths, solution.backdrop
    if not (paths and backdrop):
        return None
    legs, around = [paths.legs[pair] for pair in pairs], solution.places[0, 0]
    # Numbered in the order of driving, a path is a few runs of consecutive points.
    driven = np.concatenate([leg.path for leg in legs])
    points, first_seen = np.unique(driven, return_index=True)
    points = points[first_seen.argsort()]
    renumbered = np.zeros(len(paths.lonlat), np.intp)
    renumbered[points] = np.arange(len(points))
    return {
        "decimals": DECIMALS,
        "points": _steps(unwrapped(paths.lonlat[points], around), DECIMALS),
        "legRuns": _runs(renumbered[driven], [len(leg.path) for leg in legs]),
        "legMetres": [round(leg.metres, 1) for leg in legs],
        "streetDecimals": _STREET_DECIMALS,
        "minor": _streets(backdrop, around, major=False),
        "major": _streets(backdrop, around, major=True),
    }


def _steps(lonlat: Floats, decimals: int) -> list[int]:
    """Each point as a step from the one before, in whole numbers."""
    whole = np.rint(lonlat * 10**decimals).astype(np.int64)
    return list(np.diff(whole, axis=0, prepend=0).ravel().tolist())


def _runs(points: Ints, lengths: Sequence[int]) -> list[list[int]]:
    """For each path: the first and the last of each run of points that count up or down."""
    starts = np.cumsum([0, *lengths])
    begins = np.abs(np.diff(points, prepend=-2)) != 1
    begins[2:] |= points[2:] == points[:-2]
    begins[starts[:-1]] = True
    first = np.flatnonzero(begins)
    last = np.r_[first[1:], len(points)] - 1
    bounds = np.column_stack([points[first], points[last]]).ravel().tolist()
    cuts = (2 * np.searchsorted(first, starts)).tolist()
    return [bounds[start:end] for start, end in pairwise(cuts)]


def _streets(backdrop: Backdrop, around: float, major: bool) -> Json:
    points, counts = backdrop.lines(backdrop.major == major, around)
    return {"lengths": counts.tolist(), "points": _steps(points, _STREET_DECIMALS)}
