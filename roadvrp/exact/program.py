"""A mixed-integer linear programme, built in blocks and solved by HiGHS."""

import threading
from concurrent.futures import Future, wait
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from roadvrp._arrays import Floats, Ints
from roadvrp.errors import RoadVRPError

_OPTIMAL, _OUT_OF_TIME, _INFEASIBLE = 0, 1, 2

# Variables and their weights, which broadcast to one row for each constraint.
Term = tuple[ArrayLike, ArrayLike]


@dataclass(frozen=True)
class Answer:
    """What HiGHS found. No solution costs less than `bound`.

    If `finished`, `values` is optimal, or None because nothing is feasible.
    """

    values: Floats | None
    bound: float
    finished: bool


class Program:
    """A programme that minimises `cost`. Every variable lies between 0 and its entry in `upper`."""

    def __init__(self) -> None:
        self.upper: Floats = np.empty(0)
        self.cost: Floats = np.empty(0)
        self._whole: Floats = np.empty(0)
        self._entries: list[tuple[Floats, Ints, Ints]] = []
        self._low: list[float] = []
        self._high: list[float] = []

    def variables(self, count: int, *, whole: bool, upper: ArrayLike = 1) -> Ints:
        """Add variables that cost nothing, and return their numbers."""
        first = len(self.upper)
        self.upper = np.r_[self.upper, np.broadcast_to(upper, count)]
        self.cost = np.r_[self.cost, np.zeros(count)]
        self._whole = np.r_[self._whole, np.full(count, whole)]
        return np.arange(first, first + count)

    def constrain(self, *terms: Term, low: ArrayLike = -np.inf, high: ArrayLike = np.inf) -> None:
        """Add constraints low ≤ Σ weight × variable ≤ high, one for each row of the terms."""
        count = len(np.atleast_2d(terms[0][0]))
        rows = len(self._low) + np.arange(count)[:, None]
        for variables, weights in terms:
            weight, row, variable = np.broadcast_arrays(weights, rows, variables)
            used = weight != 0
            self._entries.append((weight[used].astype(float), row[used], variable[used]))
        self._low += np.broadcast_to(low, count).tolist()
        self._high += np.broadcast_to(high, count).tolist()

    def solve(self, seconds: float, *, relaxed: bool = False) -> Answer:
        """Solve to a gap of zero, or solve only the linear relaxation."""
        if seconds <= 0:
            return Answer(None, -np.inf, finished=False)
        weight, row, variable = map(np.concatenate, zip(*self._entries, strict=True))
        matrix = csr_array((weight, (row, variable)), shape=(len(self._low), len(self.upper)))
        result = _interruptibly(
            c=self.cost,
            integrality=self._whole * (not relaxed),
            bounds=Bounds(0, self.upper),
            constraints=LinearConstraint(matrix, self._low, self._high),
            options={"time_limit": seconds, "mip_rel_gap": 0, "presolve": False},
        )
        if result.status == _OPTIMAL:
            return Answer(result.x, result.fun, finished=True)
        if result.status == _INFEASIBLE:
            return Answer(None, np.inf, finished=True)
        if result.status == _OUT_OF_TIME:
            return Answer(result.x, result.get("mip_dual_bound") or -np.inf, finished=False)
        raise RoadVRPError(f"HiGHS failed: {result.message} Use `roadvrp solve` instead.")


def without_gaps(weights: Floats, terms: int) -> Floats:
    """Shrink huge weights, such as 10^12 for a forbidden leg, but keep the order of all sums.

    Beside such weights the ordinary ones would vanish in HiGHS's tolerances. If each weight is a
    multiple of a huge one plus a small rest, the huge one need only outweigh the rests of two sums
    of up to `terms` weights.
    """
    sizes = np.unique(np.abs(weights[weights != 0]))
    for huge in sizes[sizes > 4 * terms * np.r_[0, sizes][:-1]][::-1]:
        multiples = np.round(weights / huge)
        rests = weights - multiples * huge
        if huge > 4 * terms * np.abs(rests).max() + 1 and np.abs(multiples).max() <= terms:
            rests = without_gaps(rests, terms)
            return np.asarray(multiples * (4 * terms * np.abs(rests).max() or 1) + rests)
    return weights


def _interruptibly(**arguments: Any) -> Any:
    """Run HiGHS, which ignores Ctrl-C, on a thread that can be left behind."""
    outcome: Future[Any] = Future()

    def work() -> None:
        try:
            outcome.set_result(milp(**arguments))
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    # On Windows, only a wait with a timeout sees Ctrl-C.
    while not outcome.done():
        wait([outcome], timeout=0.2)
    return outcome.result()
