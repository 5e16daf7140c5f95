"""The paper's breeder: classic and random plans, then crossover, mutation and descent."""

from collections.abc import Callable, Sequence

import numpy as np

from roadvrp._arrays import Ints
from roadvrp.problem.criteria import Criterion
from roadvrp.problem.problem import Problem
from roadvrp.search.individual import Individual
from roadvrp.search.paper.constructions import clarke_wright, mole_jameson, sweep
from roadvrp.search.paper.descent import OVERLOAD, Penalty, improve
from roadvrp.search.paper.genetic import make_children, split
from roadvrp.search.paper.model import blank_rows, build_model
from roadvrp.search.rng import shuffle, stream
from roadvrp.search.run import Run

# A task has one random stream, so its size must not depend on the threads.
_CHILDREN_A_TASK = 5
# The price of overload in the descent and in each repair, in mean legs per mean demand.
_PENALTIES = (1.0, 10.0, 1e4)


def default_generations(problem: Problem) -> int:
    """Return the paper's number: 400 on its benchmark files, and 800 on roads."""
    return 400 if problem.cost_unit == "distance" else 800


class PaperBreeder:
    """Makes plans for NSGA-II as section 4 of the paper does."""

    # The paper does not give it. Its largest front has 18 plans.
    population_size = 20

    def __init__(self, problem: Problem, criterion: Criterion, run: Run) -> None:
        self._run = run
        self._xy = problem.sites.xy
        self._model = model = build_model(problem, criterion)
        unit = float((abs(model.cost.mean()) or 1.0) / (model.demand[1:].mean() or 1.0))
        self._penalties = [Penalty(unit * each, n > 0) for n, each in enumerate(_PENALTIES)]
        # Moves weighed between two looks at the clock. A resumed descent spends about n² on
        # finding where it was.
        self._budget = max(5_000_000, 3 * problem.customers**2)

    def compile(self) -> None:
        tour = self._random_tour(0)
        rows = blank_rows(self._model, 1)
        split(self._model, tour, rows[0])
        make_children(self._model, tour[None], rows[:0], stream(0))
        improve(self._model, rows, np.empty((1, 3)), self._penalties[0], 1, 1)

    def first_population(self, starts: Sequence[Individual]) -> list[Individual]:
        model, xy = self._model, self._xy
        heuristics: list[Callable[[], list[list[int]]]] = [
            lambda: clarke_wright(model),
            lambda: mole_jameson(model, lambda: self._run.over),
            *([] if xy is None else [lambda: sweep(model, xy)]),
        ]

        def first_plan(number: int) -> list[Individual]:
            if number and self._run.over:
                return []
            if number < len(heuristics):
                tour: Ints = np.concatenate(heuristics[number]()).astype(np.uint32)
            else:
                tour = self._random_tour(number)
            rows = blank_rows(model, 1)
            split(model, tour, rows[0])
            return self._improved(rows)

        made = self._run.map(first_plan, range(self.population_size))
        return [*starts, *(one for found in made for one in found)]

    def offspring(self, population: Sequence[Individual]) -> list[Individual]:
        tours = np.concatenate([parent.tour for parent in population])
        parents = tours[tours >= 0].astype(np.uint32).reshape(len(population), -1)

        def children_of(number: int) -> list[Individual]:
            if self._run.over:
                return []
            rows = blank_rows(self._model, _CHILDREN_A_TASK)
            rng = stream(self._run.seed, self._run.generation, number)
            make_children(self._model, parents, rows, rng)
            return self._improved(rows)

        made = self._run.map(children_of, range(self.population_size // _CHILDREN_A_TASK))
        return [child for children in made for child in children]

    def answer(self, population: Sequence[Individual]) -> list[Individual]:
        return list(population)

    def _random_tour(self, number: int) -> Ints:
        tour = np.arange(1, len(self._model.demand), dtype=np.uint32)
        shuffle(stream(self._run.seed, number), tour, len(tour))
        return tour

    def _improved(self, rows: Ints) -> list[Individual]:
        """Descend from each row, then repair overloads. If the run ends, keep the rows reached."""
        scores = np.empty((len(rows), 3))
        for penalty in self._penalties:
            budget = 1 if self._run.over else self._budget
            done = improve(self._model, rows, scores, penalty, 0, budget)
            while done < len(rows) and not self._run.over:
                done = improve(self._model, rows, scores, penalty, done, self._budget)
            if done < len(rows):
                rows, scores = rows[: done + 1], scores[: done + 1]
            if not scores[:, OVERLOAD].any():
                break
        # Drop the leading depot, and each depot that follows another. The rest end the routes.
        kept = (rows[:, 1:] | rows[:, :-1]) > 0
        tours = np.where(rows[:, 1:], rows[:, 1:].astype(np.int32), np.int32(~0))
        return [
            Individual(tour[keep], cost, clustering, overload)
            for tour, keep, (cost, clustering, overload) in zip(
                tours, kept, scores.tolist(), strict=True
            )
        ]
