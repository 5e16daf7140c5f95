"""The price of a search step, by size and by threads: `python -m benchmarks.steps`."""

import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from random import Random

import click
import numpy as np
from scipy.spatial.distance import cdist

from roadvrp.problem.problem import Problem
from roadvrp.problem.sites import Sites
from roadvrp.search.driver import search
from roadvrp.search.run import Run
from roadvrp.search.tuned.annealer import Annealer
from roadvrp.search.tuned.archive import Archive
from roadvrp.search.tuned.objectives import Objective
from roadvrp.search.tuned.trajectory import ParallelAnnealing

ROUTE_LENGTH = 15
STEPS = 2_000_000


def scattered(stops: int) -> Problem:
    xy = np.random.default_rng(0).uniform(-1, 1, (stops, 2)) * stops**0.5
    xy[0] = 0
    demand = np.r_[0.0, np.ones(stops - 1)]
    return Problem.capacitated(
        "scattered", cdist(xy, xy), demand, ROUTE_LENGTH, stops // ROUTE_LENGTH, Sites(xy)
    )


def step_microseconds(problem: Problem) -> float:
    """Time a step for cost and MSSC on one thread, with the splitting into regions."""
    annealer = Annealer(problem, "mssc")
    plan = annealer.completed(annealer.first_tour, Objective(), annealer.slots_for(0))
    with ThreadPoolExecutor(1) as pool:
        annealing = ParallelAnnealing(annealer, Archive(), Run(0, pool), Random(0))
        trajectory = annealing.start(plan, annealer.objectives.weighted(plan, 0.03))
        start = time.perf_counter()
        annealing.advance([trajectory], STEPS, 0.3, 0.03)
        return (time.perf_counter() - start) / STEPS * 1e6


def search_seconds(stops: int, threads: int = 1) -> float:
    return search(scattered(stops), "mssc", generations=20, threads=threads).search_seconds


def speed_ups(stops: int, pool: ProcessPoolExecutor) -> tuple[float, float]:
    """Of two threads, and of two separate processes, which is all that the machine can give.

    A seed fixes the work, so a ratio of times is a ratio of speeds.
    """
    one, two = search_seconds(stops), search_seconds(stops, threads=2)
    return one / two, sum(one / each for each in pool.map(search_seconds, [stops, stops]))


@click.command()
def main() -> None:
    """Time steps at a fixed route length, then the same searches on one thread and on two."""
    times = {stops: step_microseconds(scattered(stops)) for stops in (1_020, 3_000, 10_020)}
    for stops, each in times.items():
        click.echo(f"{stops:6,} stops: {each:.2f} µs a step, {each / times[1_020]:.2f} × the first")
    with ProcessPoolExecutor(2) as pool:
        for stops in (75, 1_020):
            threads, processes = np.median([speed_ups(stops, pool) for _ in range(9)], axis=0)
            click.echo(
                f"{stops:6,} stops: two threads do {threads:.2f} × the work of one, "
                f"two processes {processes:.2f} ×"
            )


if __name__ == "__main__":
    main()
