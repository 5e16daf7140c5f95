"""How long the exact solver takes to prove a front, by size: `python -m benchmarks.exact`."""

import time

import click

import roadvrp
from roadvrp.api.opening import open_problem
from roadvrp.exact.front import exact_front
from roadvrp.problem.criteria import CLUSTERING_CRITERIA, Criterion

VEHICLES = 3
CRITERIA = (*CLUSTERING_CRITERIA, "none")


@click.command(context_settings={"show_default": True})
@click.option("--network", default="sample")
@click.option("--customers", "sizes", type=int, multiple=True, default=(8, 10, 12, 15, 20, 30, 50))
@click.option(
    "--criterion",
    "criteria",
    type=click.Choice(CRITERIA),
    multiple=True,
    default=CRITERIA,
)
@click.option("--seconds", default=60.0, help="Give up on a criterion after a run this long.")
def main(
    network: str, sizes: tuple[int, ...], criteria: tuple[Criterion, ...], seconds: float
) -> None:
    """Print each front's CPU time, and its ratio to that of the smallest size."""
    for criterion in criteria:
        times = []
        for customers in sizes:
            instance = roadvrp.generate(n=customers + 1, k=VEHICLES, network=network)
            problem = open_problem(instance)[0]
            started = time.process_time()
            front = exact_front(problem, criterion, seconds)
            times.append(time.process_time() - started)
            proved = sum(bool(plan.proved) for plan in front.plans)
            click.echo(
                f"{criterion}, {customers} customers: {times[-1]:.1f} s "
                f"({times[-1] / times[0]:.0f} × the first), {proved} plans proved"
                + ("" if front.complete else ", unfinished")
            )
            if not front.complete:
                break


if __name__ == "__main__":
    main()
