"""The one NSGA-II loop: Algorithm 1 of Rocha, Aloise, Aloise and Contardo."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from roadvrp._arrays import Floats, Ints
from roadvrp.search.individual import Individual
from roadvrp.search.run import Run


class Breeder(Protocol):
    """Makes the individuals; the loop decides which of them live."""

    population_size: int

    def compile(self) -> None:
        """Load or compile every kernel, so that the clock times the search alone."""

    def first_population(self, starts: Sequence[Individual]) -> list[Individual]:
        """Make at least one individual, even if the run is over. `starts` are the user's."""

    def offspring(self, population: Sequence[Individual]) -> list[Individual]:
        """Make the children of a population that is sorted best first."""

    def answer(self, population: Sequence[Individual]) -> list[Individual]:
        """Return the individuals from which the reported front is drawn."""


def evolve(breeder: Breeder, run: Run, starts: Sequence[Individual]) -> list[Individual]:
    """Breed and select until the run is over, and return the breeder's answer."""
    population = survivors(breeder.first_population(starts), breeder.population_size)
    while run.generation != run.generations and not run.over:
        children = breeder.offspring(population)
        population = survivors([*population, *children], breeder.population_size)
        run.generation += 1
        run.report(run.done)
    return breeder.answer(population)


def survivors(individuals: Sequence[Individual], count: int) -> list[Individual]:
    """Select the best `count`, best first.

    Feasible plans that serve the most go by non-dominated rank, then by crowding distance. The
    others follow, and copies come last.
    """
    distinct: dict[tuple[float, ...], Individual] = {}
    clones = []
    for individual in individuals:
        key = *individual.by_cost(), individual.clustering
        if key in distinct:
            clones.append(individual)
        else:
            distinct[key] = individual
    least = min((one.shortfall for one in individuals if not one.violation), default=0)
    feasible = [one for one in distinct.values() if not one.violation and one.shortfall == least]
    others = [one for one in distinct.values() if one.violation or one.shortfall > least]
    others.sort(key=Individual.by_cost)
    points = np.array([(one.cost, one.clustering) for one in feasible]).reshape(-1, 2)
    rank = ranks(points)
    order = np.lexsort((points[:, 0], -crowding(points, rank), rank))
    return [*(feasible[row] for row in order), *others, *clones][:count]


def ranks(points: Floats) -> Ints:
    """Return the number of each distinct (cost, clustering) row's front, from 0."""
    rank = np.empty(len(points), np.intp)
    lowest: list[float] = []
    values = points[:, 1].tolist()
    for row in np.lexsort((points[:, 1], points[:, 0])).tolist():
        rank[row] = front = bisect_right(lowest, values[row])
        lowest[front : front + 1] = [values[row]]
    return rank


def crowding(points: Floats, rank: Ints) -> Floats:
    """Return the gap between each point's neighbours on its front, over that front's extent."""
    distance = np.full(len(points), np.inf)
    order = np.lexsort((points[:, 0], rank))
    for members in np.split(order, np.flatnonzero(np.diff(rank[order])) + 1):
        if len(members) > 2:
            front = points[members]
            distance[members[1:-1]] = ((front[2:] - front[:-2]) / (front[-1] - front[0])).sum(1)
    return distance
