"""The paper's two-index model: `Routing` for the legs, and `Grouping` for the criterion."""

import math
from collections.abc import Iterable
from itertools import combinations

import numpy as np

from roadvrp._arrays import Floats, Ints
from roadvrp.exact.program import Program, without_gaps
from roadvrp.exact.separation import divided_sets, vehicles_needed
from roadvrp.problem.criteria import Criterion
from roadvrp.problem.front import Plan
from roadvrp.problem.problem import Problem

# In the objective, no leg counts as more than this many short ones.
_LONGEST_LEG = 1e5
# The next plan must be more compact by this share, to stay clear of HiGHS's tolerances.
_STEP = 1e-6
# The bound is scaled to this, whether the criterion is in square metres or in small units.
_SCALED_BOUND = 1000.0
# Leeway on the rows that only strengthen the model, so that rounding cuts off no plan.
_LEEWAY = 1e-6


class Routing:
    """The routes: a variable for each leg, degree constraints and rounded capacity cuts.

    `x[i, j]` is the variable of the leg from i to j; for symmetric costs, also of j to i.
    `weights` orders plans as their costs do, in numbers that suit HiGHS.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.program = Program()
        size = problem.customers + 1
        others = ~np.eye(size, dtype=bool)
        travel = np.where(others, problem.whole_travel, 0.0)
        self.weights = without_gaps(travel, problem.customers + problem.route_range[1])
        self.directed = not np.allclose(self.weights, self.weights.T, rtol=1e-12, atol=0)
        tail, head = np.nonzero(others if self.directed else np.triu(others))
        fits = problem.demand[tail] + problem.demand[head] <= problem.load_limit
        # A route with one customer drives its undirected depot leg twice.
        most = np.where((tail == 0) & (not self.directed), 2, fits)
        self._legs = self.program.variables(len(tail), whole=True, upper=most)
        self._tail, self._head = tail, head
        self.x = np.zeros((size, size), np.intp)
        self.x[head, tail] = self._legs
        self.x[tail, head] = self._legs
        self._cut_sets: set[frozenset[int]] = set()
        self._add_degrees()
        shortest = np.where(self.weights > 0, self.weights, np.inf).min(axis=1)
        shortest = shortest[np.isfinite(shortest)]
        short_leg = float(np.quantile(shortest, 0.25, method="lower")) if len(shortest) else 1.0
        self._set_costs(short_leg)
        is_whole = (self.weights % 1 == 0).all()
        # The least difference between two plans that counts.
        self.unit = max(1, math.gcd(*map(int, self.weights.flat)) if is_whole else short_leg / 1000)

    def _set_costs(self, short_leg: float) -> None:
        """Scale a short leg to well above HiGHS's tolerances, and cap those that would dwarf it.

        The caps only relax the model, so an optimum that drives no capped leg is the true one.
        """
        self.scale = 1.0 if 1 <= short_leg <= 1000 else 2.0 ** round(math.log2(short_leg / 1000))
        self._cap = _LONGEST_LEG * short_leg
        capped = np.minimum(self.weights[self._tail, self._head], self._cap)
        self.program.cost[self._legs] = capped / self.scale

    def raise_cap(self, plan: Plan) -> bool:
        """Let longer legs count in full if the plan drives a capped one. Tell whether it does."""
        if self.weights_of(plan).max() <= self._cap:
            return False
        self._set_costs(self._cap / 100)
        return True

    def weights_of(self, plan: Plan) -> Floats:
        """Return the weight of each leg that the plan drives."""
        tour = [0, *(stop for route in plan.routes for stop in (*route, 0))]
        return self.weights[tour[:-1], tour[1:]]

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
        """Count how often a solution drives between each two stops, either way."""
        used = self._usage(values)
        return used + used.T if self.directed else used

    def _usage(self, values: Floats) -> Floats:
        """Count the drives from each stop to each other; symmetric if undirected."""
        used = np.zeros(self.x.shape)
        used[self._tail, self._head] = values[self._legs]
        return used if self.directed else used + used.T

    def tours(self, values: Floats) -> tuple[list[list[int]], list[list[int]]]:
        """Return a whole solution's routes, and its loops that miss the depot."""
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


class Grouping:
    """Who shares a route, and the ε-constraint on the criterion.

    `y[i, j]` is the variable that is 1 if customers i + 1 and j + 1 share a route.
    """

    def __init__(self, routing: Routing, criterion: Criterion) -> None:
        self._routing, self._criterion = routing, criterion
        self._program, self._problem = routing.program, routing.problem
        count = self._problem.customers
        self._pairs = np.triu_indices(count, 1)
        self._others = 1 - np.eye(count)
        self._apart = self._problem.sites.among(np.arange(1, count + 1))
        self._y = self._symmetric(whole=True)
        self._link_to_legs()
        self._bound_loads()
        self._bound_pairs()
        distances = without_gaps(self._apart[self._pairs], len(self._pairs[0]))
        self._terms: tuple[Ints, Floats] = self._y[self._pairs], distances
        if criterion == "mssc":
            self._terms = self._mssc_terms()

    def beat(self, plan: Plan) -> None:
        """From now on, allow only plans that are more compact than `plan`."""
        if self._criterion == "dmin":
            self._program.upper[self._y[self._apart >= plan.clustering]] = 0
            return
        variables, weights = self._terms
        bound = plan.clustering * (1 - _STEP)
        if self._criterion == "msc":
            value = weights[np.isin(variables, self._pairs_in(plan))].sum()
            # The mean of a leg's two directions can be a half.
            in_halves = (2 * weights == (2 * weights).round()).all()
            bound = value - 0.25 if in_halves else value * (1 - _STEP)
            self._program.upper[variables[weights > bound]] = 0
            weights = np.minimum(weights, bound)
        self._program.constrain((variables, weights * (_SCALED_BOUND / bound)), high=_SCALED_BOUND)
        self.exclude(plan)

    def exclude(self, plan: Plan) -> None:
        """Split up at least one of the plan's routes. Unlike the bound, this has no tolerance."""
        together = self._pairs_in(plan)
        self._program.constrain((together, 1), high=len(together) - 1)

    def cut(self, values: Floats) -> bool:
        """Make the legs of a relaxed solution agree with who rides apart. False if they do."""
        together = np.pad(values[self._y], (1, 0))
        found = divided_sets(self._routing.joined(values), together)
        for stops, members in {(frozenset(stops), frozenset(members)) for stops, members in found}:
            self._program.constrain(
                (self._routing.legs_within(stops), 1),
                (self._pairs_among(members), -1),
                high=len(stops) - len(members),
            )
        return bool(found)

    def _pairs_in(self, plan: Plan) -> Ints:
        return np.concatenate([self._pairs_among(route) for route in plan.routes])

    def _pairs_among(self, stops: Iterable[int]) -> Ints:
        return np.array([self._y[i - 1, j - 1] for i, j in combinations(stops, 2)], np.intp)

    def _bound_pairs(self) -> None:
        """Require as many pairs as routes of equal size have, which is the fewest."""
        routes = self._problem.route_range[1]
        size, larger = divmod(self._problem.customers, routes)
        fewest = routes * size * (size - 1) // 2 + larger * size
        self._program.constrain((self._y[self._pairs], 1), low=fewest)

    def _symmetric(self, *, whole: bool) -> Ints:
        """Add a variable for each pair of customers. The diagonal is a placeholder."""
        index = np.zeros(self._apart.shape, np.intp)
        index[self._pairs] = self._program.variables(len(self._pairs[0]), whole=whole)
        return index + index.T

    def _link_to_legs(self) -> None:
        x, y = self._routing.x[1:, 1:], self._y
        i, j = (index[:, None] for index in self._pairs)
        back = (x[j, i], int(self._routing.directed))
        self._program.constrain((x[i, j], 1), back, (y[i, j], -1), high=0)
        i, j, k = self._triples()
        self._program.constrain((y[i, j], 1), (y[i, k], 1), (y[j, k], -1), high=1)

    def _triples(self) -> Ints:
        """List every customer i with every pair j < k of the others, as three columns."""
        i, j, k = np.indices((self._problem.customers,) * 3)
        return np.argwhere((j < k) & (i != j) & (i != k)).T[:, :, None]

    def _load_shares(self) -> tuple[Floats, float]:
        """Return each customer's share of a vehicle, and the least that any vehicle must carry."""
        share = self._problem.demand[1:] / self._problem.load_limit
        return share, float(share.sum()) - (self._problem.route_range[1] - 1) - _LEEWAY

    def _bound_loads(self) -> None:
        share, least = self._load_shares()
        self._program.constrain(
            (self._y, share * self._others), low=least - share, high=1 + _LEEWAY - share
        )

    def _mssc_terms(self) -> tuple[Ints, Floats]:
        """Write MSSC as a linear sum of z, where z[i, j] is y[i, j] over the size of i's route."""
        count, constrain = self._problem.customers, self._program.constrain
        z = self._symmetric(whole=False)
        own = self._program.variables(count, whole=False)
        np.fill_diagonal(z, own)
        constrain((z, 1), low=1, high=1)
        i, j = np.argwhere(self._others).T[:, :, None]
        constrain((z[i, j], 1), (own[i], -1), high=0)
        constrain((own[i], 1), (z[i, j], -1), (self._y[i, j], 1), high=1)
        i, j = (index[:, None] for index in self._pairs)
        constrain((z[i, j], 2), (self._y[i, j], -1), high=0)
        # The diagonal sums to the number of routes.
        leaving = self._routing.x[0, 1:]
        constrain((own, self._routing.legs_per_visit), (leaving, -1), low=0, high=0)
        share, least = self._load_shares()
        constrain((z, share), (own[:, None], -1 - _LEEWAY), high=0)
        constrain((z, share), (own[:, None], -least), low=0)
        # Transitivity in z is not needed, but it makes the relaxation far tighter.
        i, j, k = self._triples()
        constrain((z[i, j], 1), (z[i, k], 1), (z[j, k], -1), (own[i], -1), high=0)
        assert self._problem.sites.xy is not None
        xy = self._problem.sites.xy[1:]
        return z[self._pairs], ((xy[self._pairs[0]] - xy[self._pairs[1]]) ** 2).sum(axis=1)
