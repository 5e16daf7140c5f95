"""The exact front, by the ε-constraint method.

Find the cheapest plan, then the cheapest that is more compact than the last, until there is none.
"""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from roadvrp.errors import InfeasibleError, InputError, RoadVRPError
from roadvrp.exact.grouping import Grouping
from roadvrp.exact.routing import Routing
from roadvrp.exact.separation import overloaded_sets
from roadvrp.problem.criteria import Criterion, check_criterion
from roadvrp.problem.evaluation import score
from roadvrp.problem.feasibility import check_solvable
from roadvrp.problem.front import Front, Plan, strict_front
from roadvrp.problem.problem import Problem

# The model has about customers³ / 2 rows with a criterion, and customers² columns without.
MAX_CUSTOMERS = 80
MAX_CUSTOMERS_FOR_COST = 150
PRACTICAL_CUSTOMERS = {"mssc": 15, "msc": 15, "dmin": 15, "none": 50}
# How far HiGHS's bound must lie above a plan's cost to show that no other plan ties with it.
_CLEAR = 1e-6

# Told the number of plans so far, and the newest.
Report = Callable[[int, Plan | None], None]


def check_size(name: str, customers: int, criterion: Criterion) -> None:
    limit = MAX_CUSTOMERS_FOR_COST if criterion == "none" else MAX_CUSTOMERS
    if customers > limit:
        raise InputError(
            f"{name} has {customers:,} customers, past the exact solver's limit of {limit} for "
            f"--criterion {criterion}. Use `roadvrp solve`."
        )


def exact_front(
    problem: Problem,
    criterion: Criterion,
    time_limit: float | None = None,
    report: Report | None = None,
) -> Front:
    """The whole front, never thinned. `report` hears of the start, and then of each step.

    At the time limit or on Ctrl-C the front is not `complete`, and it may have no plan.
    """
    check_criterion(criterion, problem.sites)
    check_size(problem.name, problem.customers, criterion)
    check_solvable(problem)
    started = time.perf_counter()
    walk = _Walk(problem, criterion, started + (np.inf if time_limit is None else time_limit))
    try:
        complete = walk.run(report or (lambda found, newest: None))
    except KeyboardInterrupt:
        complete = False
    if complete and not walk.found:
        raise InfeasibleError(
            f"{problem.name}: the demands cannot be packed into {len(problem.vehicles)} vehicles "
            f"of capacity {problem.capacity:.10g}. Raise --k or the capacity, or use --fleet free."
        )
    plans = [replace(plan, proved=walk.proves(plan)) for plan in strict_front(walk.found)]
    return Front(
        criterion,
        tuple(plans),
        problem.cost_unit,
        time.perf_counter() - started,
        complete=complete,
        settings={"solver": "exact", "time_limit": time_limit, "fleet": problem.fleet},
    )


class _Walk:
    def __init__(self, problem: Problem, criterion: Criterion, deadline: float) -> None:
        self._problem, self._criterion, self._deadline = problem, criterion, deadline
        self._routing = Routing(problem)
        # Cost alone decides the first plan, so this waits until the second.
        self._grouping: Grouping | None = None
        self._ceiling = np.inf
        # Every plan with a clustering below the ceiling costs at least this.
        self._floor = -np.inf
        self.found: list[Plan] = []

    def run(self, report: Report) -> bool:
        """Whether the walk reached the end of the front in time."""
        report(0, None)
        while plan := self._cheapest():
            self._ceiling = plan.clustering
            if plan.clustering == 0:
                self._floor = np.inf
                break
            report(len(strict_front(self.found)), plan)
            self._grouping = self._grouping or Grouping(self._routing, self._criterion)
            self._grouping.beat(plan)
        return self._floor == np.inf

    def proves(self, plan: Plan) -> bool:
        """A step shows that a plan is the cheapest; the next, that none as cheap is tidier."""
        return plan.clustering > self._ceiling or (
            plan.clustering == self._ceiling and self._floor > plan.cost * (1 + _CLEAR)
        )

    @property
    def _seconds_left(self) -> float:
        return self._deadline - time.perf_counter()

    def _cheapest(self) -> Plan | None:
        """The cheapest plan below the ceiling. None if there is none, or no time."""
        routing = self._routing
        self._cut_relaxation()
        while True:
            answer = routing.program.solve(self._seconds_left)
            self._floor = max(self._floor, answer.bound * routing.cost_scale)
            if answer.values is None:
                return None
            routes, loops = routing.tours(answer.values)
            faulty = loops + [route for route in routes if not self._problem.route_fits(route)]
            plan = None if faulty else score(self._problem, routes, self._criterion)
            if plan:
                self.found.append(plan)
            if not answer.finished:
                return None
            if plan is None:
                if not routing.cut(
                    faulty + overloaded_sets(self._problem, routing.joined(answer.values))
                ):
                    raise RoadVRPError("HiGHS broke a capacity cut. Use `roadvrp solve` instead.")
            elif self._grouping and plan.clustering >= self._ceiling:
                self._grouping.exclude(plan)
            else:
                return plan

    def _cut_relaxation(self) -> None:
        """Cuts are far cheaper to find on the linear relaxation than by solving whole again."""
        routing = self._routing
        while True:
            values = routing.program.solve(self._seconds_left, relaxed=True).values
            if values is None:
                return
            cut = routing.cut(overloaded_sets(self._problem, routing.joined(values)))
            if not (self._grouping and self._grouping.cut(values)) and not cut:
                return
