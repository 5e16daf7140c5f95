"""The routing half of the model: a variable for each leg, degrees, and capacity cuts."""

from collections.abc import Iterable

import numpy as np

from roadvrp._arrays import Floats, Ints
from roadvrp.exact.program import Program
from roadvrp.problem.problem import Problem


class Routing:
    """`x[i, j]` is the variable of the leg from i to j; for symmetric costs, also of j to i."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.program = Program()
        self.directed = not np.allclose(
            problem.whole_travel, problem.whole_travel.T, rtol=1e-12, atol=0
        )
        self.cost_scale = _cost_scale(problem.whole_travel)
        size = problem.customers + 1
        others = ~np.eye(size, dtype=bool)
        tail, head = np.nonzero(others if self.directed else np.triu(others))
        fits = problem.demand[tail] + problem.demand[head] <= problem.load_limit
        self._legs = self.program.variables(
            len(tail),
            whole=True,
            # A route with one customer drives its undirected depot leg twice.
            upper=np.where((tail == 0) & (not self.directed), 2, fits),
            cost=problem.whole_travel[tail, head] / self.cost_scale,
        )
        self._tail, self._head = tail, head
        self.x = np.zeros((size, size), np.intp)
        self.x[head, tail] = self._legs
        self.x[tail, head] = self._legs
        self._cut_sets: set[frozenset[int]] = set()
        self._add_degrees()

    @property
    def legs_per_visit(self) -> int:
        """How many of the variables in a stop's row of `x` one visit uses."""
        return 1 if self.directed else 2

    def _add_degrees(self) -> None:
        fewest, most = self.problem.route_range
        fewest = max(fewest, vehicles_needed(self.problem, float(self.problem.demand.sum())))
        once = np.ones(self.problem.customers)
        low, high = (np.r_[routes, once] * self.legs_per_visit for routes in (fewest, most))
        for rows in (self.x, self.x.T) if self.directed else (self.x,):
            self.program.constrain((rows, 1 - np.eye(len(rows))), low=low, high=high)

    def cut(self, sets: list[list[int]]) -> bool:
        """Require enough vehicles for each set of customers. False if none of them is new."""
        new = [
            stops for stops in dict.fromkeys(map(frozenset, sets)) if stops not in self._cut_sets
        ]
        for stops in new:
            needed = vehicles_needed(self.problem, self.problem.route_load(sorted(stops)))
            self.program.constrain((self.legs_within(stops), 1), high=len(stops) - needed)
        self._cut_sets.update(new)
        return bool(new)

    def legs_within(self, stops: Iterable[int]) -> Ints:
        inside = np.zeros(len(self.x), bool)
        inside[list(stops)] = True
        return self._legs[inside[self._tail] & inside[self._head]]

    def joined(self, values: Floats) -> Floats:
        """How often a solution drives between each two stops, either way."""
        used = self._usage(values)
        return used + used.T if self.directed else used

    def _usage(self, values: Floats) -> Floats:
        """How often a solution drives from each stop to each other; symmetric if undirected."""
        used = np.zeros(self.x.shape)
        used[self._tail, self._head] = values[self._legs]
        return used if self.directed else used + used.T

    def tours(self, values: Floats) -> tuple[list[list[int]], list[list[int]]]:
        """A whole solution's routes, and its loops that miss the depot."""
        left = self._usage(values).round()

        def drive(start: int) -> list[int]:
            stops = [start]
            while len(stops) == 1 or stops[-1] != start:
                stops.append(int(left[stops[-1]].argmax()))
                left[stops[-2], stops[-1]] -= 1
                left[stops[-1], stops[-2]] -= not self.directed
            return stops[1:]

        routes, loops = [], []
        while left[0].any():
            routes.append(drive(0)[:-1])
        while left.any():
            loops.append(drive(int(left.any(axis=1).argmax())))
        return routes, loops


def vehicles_needed(problem: Problem, load: float) -> int:
    """At least one, even for customers without demand."""
    return max(1, int(np.ceil(load / problem.load_limit)))


def _cost_scale(cost: Floats) -> float:
    """A power of two that brings a usual leg well above HiGHS's absolute tolerances."""
    positive = cost[cost > 0]
    usual = float(np.quantile(positive, 0.25)) if len(positive) else 1.0
    return 1.0 if 1 <= usual <= 1e6 else float(2 ** np.round(np.log2(usual / 1000)))
