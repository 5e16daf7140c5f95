"""The tuned breeder: the trajectory phase where time is short, and then the memetic phase."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from random import Random

import numpy as np

from roadvrp._arrays import Ints
from roadvrp.problem.criteria import Criterion
from roadvrp.problem.paths import DrivenPaths
from roadvrp.problem.problem import Problem
from roadvrp.search.individual import Individual, renumbered
from roadvrp.search.run import Run
from roadvrp.search.tuned import budget
from roadvrp.search.tuned.annealer import Annealer
from roadvrp.search.tuned.archive import Archive
from roadvrp.search.tuned.memetic import MemeticPhase, diverse
from roadvrp.search.tuned.srex import exchange_routes
from roadvrp.search.tuned.trajectory import TrajectoryPhase


class TunedBreeder:
    """Makes NSGA-II's individuals by annealing, and answers with the archive of all that it saw."""

    population_size = 48

    def __init__(
        self,
        problem: Problem,
        criterion: Criterion,
        run: Run,
        unservable: Collection[int] = (),
        paths: DrivenPaths | None = None,
    ) -> None:
        self._annealer = Annealer(problem, criterion, unservable, paths)
        self._archive = Archive()
        steps = budget.expected_steps(problem, criterion, run)
        shared = self._annealer, self._archive, run, Random(int(run.seed)), steps
        self._memetic = MemeticPhase(*shared)
        has_time = budget.suits_population(problem.customers, steps, criterion)
        self._trajectory = None if has_time else TrajectoryPhase(*shared)

    def compile(self) -> None:
        annealer = self._annealer
        plan = self._completed(annealer.first_tour)
        exchange_routes(annealer.model, plan.tour, plan.tour, 1, np.zeros(1, np.uint64))
        diverse([plan], 1, 0, len(annealer.order))

    def first_population(self, starts: Sequence[Individual]) -> list[Individual]:
        annealer, model = self._annealer, self._annealer.model
        numbers = np.empty(len(annealer.order), np.int32)
        numbers[annealer.order] = np.arange(len(numbers))
        tours = [annealer.first_tour, *(renumbered(start.tour, numbers) for start in starts)]
        first = [self._completed(tour) for tour in tours]
        # Steps remove a few customers at a time, and so hardly ever empty a long route.
        needed = max(math.ceil(model.demand.sum() / (model.limit or 1.0)), annealer.fewest)
        if needed < annealer.routes and annealer.rules is None:
            first.append(annealer.completed(tours[0], annealer.objectives.cheapest(), needed))
        self._archive.add(first)
        return [*first, *(self._trajectory or self._memetic).founders(first)]

    def offspring(self, population: Sequence[Individual]) -> list[Individual]:
        if self._trajectory:
            if not self._trajectory.finished:
                return self._trajectory.offspring(population)
            self._memetic.take_over(
                [*self._trajectory.plans, *population, *self._archive.plans[:1]]
            )
            self._trajectory = None
        return self._memetic.offspring(population)

    def answer(self, population: Sequence[Individual]) -> list[Individual]:
        """Return the archive; or, with no feasible plan, the one that comes closest."""
        found = self._archive.plans or population[:1]
        return [replace(one, tour=renumbered(one.tour, self._annealer.order)) for one in found]

    def _completed(self, tour: Ints) -> Individual:
        annealer, objectives = self._annealer, self._annealer.objectives
        keeps_drivers = annealer.criterion == "changes"
        objective = objectives.priced(1.0) if keeps_drivers else objectives.cheapest()
        return annealer.completed(tour, objective, annealer.slots_for(int((tour < 0).sum())))
