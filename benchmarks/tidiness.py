"""What no crossings and even days cost: `python -m benchmarks.tidiness NETWORK...`."""

import warnings
from dataclasses import replace
from pathlib import Path

import click

import roadvrp
from roadvrp.problem.front import Front, crossing_count


def untangled_price(front: Front, least: float) -> str:
    """Say how much more than `least` the cheapest plan with the fewest crossings costs."""
    plan = min(front.plans, key=lambda plan: crossing_count(plan) or 0)
    return f"{crossing_count(plan)} for {plan.cost / least - 1:.2%}"


@click.command(context_settings={"show_default": True})
@click.argument("networks", nargs=-1, required=True)
@click.option("--n", default=200, help="Stops.")
@click.option("--k", default=8, help="Vehicles, each with room for a quarter more than its share.")
@click.option("--balance", default=15.0)
@click.option("--seconds", default=10.0, help="Of search, for each of three runs a network.")
@click.option("--seed", default=0)
def main(
    networks: tuple[str, ...], n: int, k: int, balance: float, seconds: float, seed: int
) -> None:
    """Price untangling, directly and by MSSC, and balance, each against the cheapest plan found."""
    warnings.simplefilter("ignore", roadvrp.RoadVRPWarning)
    for network in networks:
        instance = roadvrp.generate(n, k, network=network, seed=seed)
        depot, *stops = instance.stops
        served = (replace(stop, service_minutes=3) for stop in stops)
        instance = replace(instance, capacity=round(1.25 * n / k), stops=(depot, *served))
        compact = roadvrp.solve(instance, time_limit=seconds).front
        untangled = roadvrp.solve(instance, criterion="crossings", time_limit=seconds).front
        even = roadvrp.solve(instance, criterion="none", balance=balance, time_limit=seconds).front
        cheapest = min(compact.plans[0], untangled.plans[0], key=lambda plan: plan.cost)
        click.echo(
            f"{Path(network).name}: {crossing_count(cheapest)} crossings; "
            f"{untangled_price(untangled, cheapest.cost)} directly, "
            f"{untangled_price(compact, cheapest.cost)} by mssc; "
            f"balance costs {even.plans[0].cost / cheapest.cost - 1:.2%}"
        )


if __name__ == "__main__":
    main()
