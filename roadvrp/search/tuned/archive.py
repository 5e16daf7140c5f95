"""Every non-dominated plan seen so far."""

from collections.abc import Iterable

import numpy as np

from roadvrp._arrays import Floats
from roadvrp.problem.front import strict_front, thinned
from roadvrp.search.individual import Individual

_MOST = 400


class Archive:
    """`plans` by rising cost, and their (cost, clustering) as `points`."""

    def __init__(self) -> None:
        self.plans: list[Individual] = []
        self.points: Floats = np.empty((0, 2))

    def add(self, individuals: Iterable[Individual]) -> None:
        feasible = [one for one in individuals if not one.overload]
        if not feasible:
            return
        self.plans = thinned(strict_front(self.plans + feasible, tie=0.0), _MOST)
        self.points = np.array([(one.cost, one.clustering) for one in self.plans])
