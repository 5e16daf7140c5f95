"""Long annealing: in parallel rounds, and as the trajectory phase of a large instance.

The plan first cools slowly towards the lowest cost. Then each generation reheats the population's
best plan for an objective that moves out to the tidy end of the front, and back. For cost alone,
several plans cool side by side if there is time, and a later phase recombines them.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from random import Random
from statistics import geometric_mean
from typing import NamedTuple

import numpy as np

from roadvrp._arrays import Floats
from roadvrp.search.individual import Individual, classes_in
from roadvrp.search.run import Run
from roadvrp.search.tuned import budget, decomposition
from roadvrp.search.tuned.annealer import SPARE_ROUTES, Annealer, Outcome, Task
from roadvrp.search.tuned.archive import Archive
from roadvrp.search.tuned.objectives import Objective

# Some tens of milliseconds: a kernel sees neither the clock nor Ctrl-C.
_WORK_PER_CALL = 1_000_000
# Each round draws the regions anew, so that no border lasts. In shorter ones the threads wait more.
_CALL_STEPS_PER_CUSTOMER = 25
# A penalty that swings quickly shakes a plan as heat does, so the longest annealings adapt slowest.
_ADAPTATION, _ADAPTATION_OF_FOUNDERS = 0.02, 0.05

# The shares of the run at which the descent and the sweep end, given a criterion.
_DESCENT_END, _SWEEP_END = 0.35, 0.7
_HOTTEST, _REHEAT, _COLD = 0.9, 0.3, 0.03
# A multi-start keeps to the temperatures at which plans take shape, and leaves time to recombine.
_MULTI_START_HOT, _MULTI_START_COLD = 0.45, 0.045
_MULTI_START_END, _CYCLING_START = 0.5, 0.33
# In its last part, the descent cools by this factor more, to settle in a local optimum.
_QUENCH_FROM, _QUENCH = 0.9, 0.1
_COOLING_STAGES = 100
# Above this temperature, a whole plan keeps its overload from one round to the next.
_WARM = 0.1
# Where the load might fit fewer routes than usual, one plan in so many is held to that number.
_TIGHT_PERIOD = 3


@dataclass
class Trajectory:
    """A plan that is being annealed, with its objective and the penalties that have suited it."""

    plan: Individual
    objective: Objective
    penalties: Floats
    # The most routes that it may have, if that is fewer than the fleet allows.
    most_routes: int | None = None


class ParallelAnnealing:
    """Anneals trajectories in rounds, whose regions the threads share.

    The outcome does not depend on the threads. The archive hears of every round. With `whole`,
    no plan is cut, since there are plans enough for the threads.
    """

    def __init__(
        self,
        annealer: Annealer,
        archive: Archive,
        run: Run,
        rng: Random,
        adaptation: float = _ADAPTATION_OF_FOUNDERS,
        whole: bool = False,
    ) -> None:
        self._adaptation, self._whole = adaptation, whole
        self._annealer, self._archive, self._run, self._rng = annealer, archive, run, rng
        self._positions = decomposition.plane(annealer.model)
        self._regions = decomposition.region_count(annealer.customers, annealer.routes)
        # Balance and crossings depend on all routes at once, which no region sees.
        if whole or annealer.has_balance or annealer.criterion == "crossings":
            self._regions = 1

    def start(self, plan: Individual, objective: Objective) -> Trajectory:
        return Trajectory(plan, objective, 3 * self._annealer.penalties * objective.scale)

    def advance(
        self, trajectories: Sequence[Trajectory], steps: int, first: float, last: float
    ) -> None:
        """Take each trajectory `steps` further, cooling from the temperature `first` to `last`."""
        customers, routes = self._annealer.customers, self._annealer.routes
        # A step's work grows with the length of the routes and, more slowly, with their number.
        per_call = _WORK_PER_CALL / (20 + customers / routes + routes / self._regions / 4)
        per_call /= 1 if self._annealer.rules is None else 4
        per_call = min(per_call, _CALL_STEPS_PER_CUSTOMER * customers)
        rounds = int(steps / (per_call * self._regions)) + 1
        temperatures = np.geomspace(first, last, rounds + 1).tolist()
        for turn in range(rounds):
            if self._run.over:
                return
            self._round(trajectories, steps // rounds, *temperatures[turn : turn + 2])
            self._run.report(self._run.done)

    def _round(
        self, trajectories: Sequence[Trajectory], steps: int, first: float, last: float
    ) -> None:
        tasks = [self._tasks(trajectory, steps, first, last) for trajectory in trajectories]
        outcomes = iter(self._run.map(self._anneal, [task for own in tasks for task in own]))
        found = []
        for trajectory, own in zip(trajectories, tasks, strict=True):
            parts = [next(outcomes) for _ in own]
            trajectory.plan = self._joined([part.plan for part in parts])
            by_rule = np.array([part.penalties for part in parts]).T.tolist()
            trajectory.penalties = np.array([geometric_mean(each) for each in by_rule])
            found += [trajectory.plan, *parts[0].news]
        self._archive.add(found)

    def _anneal(self, task: Task) -> Outcome:
        return self._annealer.run(replace(task, steps=0) if self._run.over else task)

    def _tasks(self, trajectory: Trajectory, steps: int, first: float, last: float) -> list[Task]:
        annealer, tour, scale = self._annealer, trajectory.plan.tour, trajectory.objective.scale
        routes = len(tour) - annealer.customers
        # A plan that lacks routes stays whole, since no region would miss them.
        count = max(min(self._regions, routes), 1) if routes >= annealer.fewest else 1
        tours = (
            [tour] if count == 1 else decomposition.split(tour, self._positions, count, self._rng)
        )
        # The first regions get the spare vehicles.
        self._rng.shuffle(tours)
        spare, tasks = annealer.most - routes, []
        idle = annealer.fleet - np.bincount(classes_in(tour), minlength=len(annealer.fleet))
        for number, part in enumerate(tours):
            own, extra = classes_in(part), min(spare, SPARE_ROUTES)
            share = -(-idle // (count - number))
            spare, idle = spare - extra, idle - share
            fewest = len(own) if count > 1 and annealer.fewest > 1 else annealer.fewest
            task = Task(
                part,
                trajectory.objective,
                trajectory.penalties,
                slots=trajectory.most_routes or len(own) + extra,
                steps=steps // count,
                temperatures=(first * scale, last * scale),
                adaptation=self._adaptation,
                seed=self._rng.getrandbits(63),
                fewest=fewest,
                keep_best=False,
                goes_on=self._whole and last > _WARM,
                may_skip=annealer.allows_unserved and trajectory.plan.shortfall > 0,
                idle=share + np.bincount(own, minlength=len(idle)),
                # A region's plans are no whole plans, so only the joined ones reach the archive.
                archive=self._archive if count == 1 else None,
            )
            tasks.append(task)
        return tasks

    def _joined(self, parts: Sequence[Individual]) -> Individual:
        values = [part.clustering for part in parts]
        return Individual(
            decomposition.join([part.tour for part in parts]),
            sum(part.cost for part in parts),
            max(values) if self._annealer.criterion == "dmin" else sum(values),
            sum(part.violation for part in parts),
            sum(part.shortfall for part in parts),
        )


class Schedule(NamedTuple):
    """So many `plans` cool from `hot` to `cold`. The ends are shares of the run."""

    plans: int
    hot: float
    cold: float
    descent_end: float
    end: float


def _schedule(annealer: Annealer, steps: float) -> Schedule:
    customers = annealer.customers
    if annealer.criterion != "none":
        return Schedule(1, _HOTTEST, _COLD, _DESCENT_END, _SWEEP_END)
    if annealer.is_cvrp:
        count, end = budget.trajectory_count_for_cycling(customers, steps), _CYCLING_START
    else:
        is_mixed = len(annealer.fleet) > 1
        count = budget.trajectory_count(customers, steps, annealer.has_windows, is_mixed)
        end = _MULTI_START_END
    if count == 1:
        return Schedule(1, _HOTTEST, _COLD, 1.0, 1.0)
    return Schedule(count, _MULTI_START_HOT, _MULTI_START_COLD, end, end)


class TrajectoryPhase:
    """Makes the founders and the children of a large instance, until it is `finished`."""

    def __init__(self, annealer: Annealer, archive: Archive, run: Run, rng: Random, steps: float):
        self._objectives, self._archive, self._run = annealer.objectives, archive, run
        self._annealer, self._rng = annealer, rng
        self._schedule = schedule = _schedule(annealer, steps)
        self.leads_to_cycling = annealer.is_cvrp and schedule.plans > 1
        self._annealing = ParallelAnnealing(
            annealer, archive, run, rng, _ADAPTATION, whole=self.leads_to_cycling
        )
        self._stride = budget.steps_per_generation(annealer.customers)
        if run.time_limit:
            self._stride = int(min(self._stride, steps / _COOLING_STAGES + annealer.customers))
        # A short run has no time to rebuild all that it melts.
        each = steps * schedule.descent_end / schedule.plans / annealer.customers
        self._hot = min(max(0.8 * (each / 1000) ** 0.5, schedule.cold), schedule.hot)
        self._done = 0.0
        self._trajectories: list[Trajectory] = []

    def founders(self, first: Sequence[Individual]) -> list[Individual]:
        """Polish the first plans, to see which of them the descent should start from."""
        annealer, cheapest = self._annealer, self._objectives.cheapest()
        polished = [self._annealing.start(plan, cheapest) for plan in first]
        self._annealing.advance(polished, self._stride, _COLD, _COLD)
        # Annealings from one plan keep its coarse shape, so the others start from random plans.
        plans = (annealer.random_plan(self._rng) for _ in range(self._schedule.plans - 1))
        others = [self._annealing.start(plan, cheapest) for plan in plans]
        if self.leads_to_cycling and annealer.fewest_possible < annealer.routes:
            for tight in others[::_TIGHT_PERIOD]:
                tight.most_routes = annealer.fewest_possible
                tight.plan = annealer.completed(tight.plan.tour, cheapest, tight.most_routes)
        self._trajectories = [min(polished, key=lambda one: one.plan.by_cost()), *others]
        return [one.plan for one in polished]

    @property
    def plans(self) -> list[Individual]:
        return [trajectory.plan for trajectory in self._trajectories]

    @property
    def finished(self) -> bool:
        return self._run.done > self._schedule.end and bool(self._archive.plans)

    def offspring(self, population: Sequence[Individual]) -> list[Individual]:
        done, last = self._run.done, self._trajectories[0]
        pace, self._done = done - self._done, done
        if done <= self._schedule.descent_end or not self._archive.plans:
            temperatures = self._temperature(done), self._temperature(done + pace)
        else:
            along = (done - self._schedule.descent_end) / (_SWEEP_END - _DESCENT_END)
            objective = self._objectives.along(
                self._archive.plans, max(1 - abs(1 - 2 * along), 0.0)
            )
            penalties = last.penalties * objective.scale / last.objective.scale
            self._trajectories = [Trajectory(_fittest(population, objective), objective, penalties)]
            temperatures = min(_REHEAT, self._hot), _COLD / 2
        self._annealing.advance(
            self._trajectories, self._stride // self._schedule.plans, *temperatures
        )
        return self.plans

    def _temperature(self, done: float) -> float:
        along = min(done / self._schedule.descent_end, 1.0)
        quench = _QUENCH ** (max(along - _QUENCH_FROM, 0) / (1 - _QUENCH_FROM))
        return float(self._hot * (self._schedule.cold / self._hot) ** along * quench)


def _fittest(population: Sequence[Individual], objective: Objective) -> Individual:
    def merit(one: Individual) -> tuple[float, ...]:
        if objective.diameter:
            return one.violation, one.shortfall, max(one.clustering, objective.diameter), one.cost
        return one.violation, one.shortfall, one.cost + objective.weight * one.clustering

    return min(population, key=merit)
