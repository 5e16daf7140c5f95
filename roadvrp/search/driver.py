"""From a problem to its front: choose a breeder, run the loop, and score the answer exactly."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from importlib import import_module
from numbers import Real
from typing import Any, Literal

import numpy as np

from roadvrp._parallel import usable_cores
from roadvrp._wording import counted
from roadvrp.errors import InfeasibleError, InputError
from roadvrp.problem.criteria import Criterion, Routes, check_criterion
from roadvrp.problem.evaluation import score
from roadvrp.problem.feasibility import check_solvable
from roadvrp.problem.front import Front, Plan, strict_front, thinned
from roadvrp.problem.problem import Problem
from roadvrp.search.individual import Individual, to_routes, to_tour
from roadvrp.search.nsga2 import Breeder, evolve
from roadvrp.search.run import Run

Preset = Literal["tuned", "paper"]
_BREEDERS = {"tuned": "TunedBreeder", "paper": "PaperBreeder"}


def search(
    problem: Problem,
    criterion: Criterion,
    *,
    preset: Preset = "tuned",
    generations: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    starts: Sequence[Routes] = (),
    report: Callable[[float], None] | None = None,
) -> Front:
    """The front found, without metrics. On Ctrl-C it is the best so far, marked incomplete."""
    check_settings(preset, generations, time_limit, seed, threads)
    check_criterion(criterion, problem.sites)
    check_solvable(problem)
    if generations is None and time_limit is None:
        generations = _module(preset).default_generations(problem)
    threads = threads or usable_cores()
    given = [score(problem, routes, criterion) for routes in starts]
    with ThreadPoolExecutor(threads) as pool:
        run = Run(seed, pool, generations, time_limit, report or (lambda done: None), threads)
        breeder: Breeder = _breeder_class(preset)(problem, criterion, run)
        breeder.compile()
        run.started = time.perf_counter()
        with _stopping_on_ctrl_c(run):
            found = evolve(breeder, run, [_individual(problem, plan) for plan in given])
        seconds = run.seconds
    plans = _exact_front(problem, criterion, found, given)
    if not plans:
        raise _no_plan(problem, run)
    settings = {
        "preset": preset,
        "seed": seed,
        "generations": generations,
        "time_limit": time_limit,
        "fleet": problem.fleet,
    }
    return Front(
        criterion,
        plans,
        problem.cost_unit,
        seconds,
        complete=not run.interrupted,
        settings=settings,
    )


def check_settings(
    preset: str, generations: int | None, time_limit: float | None, seed: int, threads: int | None
) -> None:
    if preset not in _BREEDERS:
        raise InputError(f"Unknown preset {preset!r}. Use one of {', '.join(_BREEDERS)}.")
    if time_limit is not None and not (isinstance(time_limit, Real) and 0 < time_limit < math.inf):
        raise InputError(f"The time limit must be a positive number, not {time_limit!r}.")
    for name, value, least in (
        ("generations", generations, 0),
        ("seed", seed, 0),
        ("threads", threads, 1),
    ):
        if value is None and name != "seed":
            continue
        if not (isinstance(value, int | np.integer) and value >= least):
            raise InputError(f"{name} must be a whole number of {least} or more, not {value!r}.")


def is_compiled(preset: Preset) -> bool:
    return bool(_breeder_class(preset).is_compiled())


def _module(preset: Preset) -> Any:
    return import_module(f"roadvrp.search.{preset}.breeder")


def _breeder_class(preset: Preset) -> Any:
    return getattr(_module(preset), _BREEDERS[preset])


@contextmanager
def _stopping_on_ctrl_c(run: Run) -> Iterator[None]:
    """Let the first Ctrl-C end the search in good order. A second one aborts as usual."""
    previous = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(previous):
        yield
        return

    def stop(*_: object) -> None:
        run.interrupted = True
        signal.signal(signal.SIGINT, previous)

    signal.signal(signal.SIGINT, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


def _individual(problem: Problem, plan: Plan) -> Individual:
    loads = (problem.route_load(route) for route in plan.routes)
    overload = sum(max(load - problem.load_limit, 0.0) for load in loads)
    return Individual(to_tour(plan.routes), plan.cost, plan.clustering, overload)


def _exact_front(
    problem: Problem, criterion: Criterion, found: Sequence[Individual], given: Sequence[Plan]
) -> tuple[Plan, ...]:
    """Whatever a breeder believes, only plans that the problem itself accepts are reported."""
    fewest, most = problem.route_range
    scored = [score(problem, sorted(to_routes(one.tour)), criterion) for one in found]
    front = strict_front(
        plan
        for plan in (*scored, *given)
        if fewest <= len(plan.routes) <= most and all(map(problem.route_fits, plan.routes))
    )
    return tuple(thinned(front))


def _no_plan(problem: Problem, run: Run) -> BaseException:
    if run.interrupted:
        return KeyboardInterrupt()
    vehicles = problem.route_range[1]
    share = problem.demand.sum() / (vehicles * problem.capacity)
    return InfeasibleError(
        f"{problem.name}: no plan was found that packs the demands into "
        f"{counted(vehicles, 'vehicle')} of capacity {problem.capacity:.10g}, filled to "
        f"{share:.1%}. Use --fleet free, raise --k or the capacity, or search longer with "
        "--time-limit."
    )
