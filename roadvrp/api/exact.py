"""`roadvrp.solve_exact`."""

import math
from dataclasses import replace

from roadvrp._progress import say
from roadvrp.api.finishing import check_max_extra, finish
from roadvrp.api.opening import ProblemOptions, Source, open_problem
from roadvrp.errors import InputError, warn
from roadvrp.exact.front import PRACTICAL_CUSTOMERS, exact_front
from roadvrp.output.result import Result
from roadvrp.problem.criteria import Criterion
from roadvrp.problem.fleet import Fleet
from roadvrp.problem.front import DEFAULT_MAX_EXTRA, Front, Plan, thinned
from roadvrp.problem.problem import Problem

_STAND_IN_GENERATIONS = 5


def solve_exact(
    instance: Source,
    *,
    criterion: Criterion = "mssc",
    time_limit: float | None = None,
    k: int | None = None,
    fleet: Fleet = "exact",
    max_extra: float = DEFAULT_MAX_EXTRA,
    progress: bool = False,
) -> Result:
    """Prove the front of a small Instance, instance.json or VRPLIB file with an integer model.

    After `time_limit` seconds, or on Ctrl-C, it returns what it has: `front.complete` is then
    false, and each plan's `proved` tells whether it surely lies on the true front.
    """
    if time_limit is not None and not 0 < time_limit < math.inf:
        raise InputError(f"The time limit must be a positive number of seconds, not {time_limit}.")
    check_max_extra(max_extra)
    problem, router = open_problem(instance, ProblemOptions(k, fleet))

    def report(found: int, newest: Plan | None) -> None:
        if newest:
            say(
                f"Plan {found - 1}: cost {newest.cost:.10g}, {criterion} {newest.clustering:.7g}. "
                "Looking for a more compact one."
            )
        elif time_limit is None and problem.customers > PRACTICAL_CUSTOMERS[criterion]:
            say(
                f"Proving the front of {problem.customers} customers may take hours. Ctrl-C "
                "writes the plans found so far, and `roadvrp solve` takes seconds."
            )

    front = exact_front(problem, criterion, time_limit, report if progress else None)
    if not front.plans:
        front = _stand_in(problem, front)
    front = replace(front, plans=tuple(thinned(front.plans)))
    return finish(problem, router, front, max_extra)


def _stand_in(problem: Problem, empty: Front) -> Front:
    """Until its last cut the model holds no feasible plan, so an early stop can leave none."""
    from roadvrp.search.driver import search

    warn("The exact solver stopped before it had a plan. These come from a short search, unproved.")
    found = search(problem, empty.criterion, generations=_STAND_IN_GENERATIONS)
    return replace(
        empty,
        plans=tuple(replace(plan, proved=False) for plan in found.plans),
        search_seconds=empty.search_seconds + found.search_seconds,
    )
