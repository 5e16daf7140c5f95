"""Large instances, whole: `python -m benchmarks.scale [--network DC] [--seed 0]`."""

import json
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import click
import networkx
import numpy as np

from benchmarks.commands import ROADVRP, python
from benchmarks.generated import grid_network
from roadvrp.problem.fleet import VehicleType
from roadvrp.problem.instance import Instance

ROUTE_LENGTH = 40
GRID_NODES = 100_000


def write_grid(path: Path) -> None:
    networkx.write_graphml(grid_network(GRID_NODES).to_networkx(), path)


def make_day(path: Path, seed: int) -> None:
    """Give an instance's stops windows and service times, and its fleet three types."""
    instance, rng = Instance.load(path), np.random.default_rng(seed)
    depot, *stops = instance.stops
    opens = (3600 * rng.integers(8, 15, len(stops))).tolist()
    timed = (
        replace(stop, service_minutes=5, windows=((start, start + 3 * 3600),))
        for stop, start in zip(stops, opens, strict=True)
    )
    count, shift = len(stops) // 80, (7 * 3600, 19 * 3600)
    types = tuple(VehicleType(f"type {size}", count, size, shift=shift) for size in (20, 35, 50))
    replace(
        instance, vehicles=None, capacity=None, stops=(depot, *timed), vehicle_types=types
    ).save(path)


def measure(
    folder: Path, network: object, stops: int, seconds: float, seed: int, is_day: bool = False
) -> str:
    size = "--n", stops, "--k", stops // ROUTE_LENGTH
    python(ROADVRP, "gen", *size, "--network", network, "--seed", seed, folder=folder)
    if is_day:
        make_day(folder / "instance.json", seed)
    usage = python(ROADVRP, "solve", "--time-limit", seconds, "--seed", seed, folder=folder)
    front = json.loads((folder / "out/front.json").read_text(encoding="utf-8"))
    points = np.array([(plan["cost"], plan["clustering"]) for plan in front["plans"]])
    steps = np.hypot(*(np.diff(points, axis=0) / np.ptp(points, axis=0)).T)
    extra, compact = points[-1] / points[0] - 1
    return (
        f"{stops:,} stops{' with windows' * is_day}: {len(points)} plans, "
        f"up to {-compact:.0%} more compact for {extra:.1%}; "
        f"the widest gap is {steps.max() / steps.sum():.0%} of the front; {usage.seconds:.1f} s, "
        f"{usage.seconds / front['search_seconds']:.2f} × the search; {usage.megabytes:.0f} MB"
    )


@click.command(context_settings={"show_default": True})
@click.option("--network", default="DC", help="For 1,000 stops: a name or an absolute path.")
@click.option("--seconds", default=30.0, help="Of search.")
@click.option("--seed", default=0)
def main(network: str, seconds: float, seed: int) -> None:
    """Time `roadvrp solve` on 1,000 stops, a day of 2,000, and 10,000 in a street grid."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        # A child's peak memory includes its parent's, so this process must stay small.
        with ProcessPoolExecutor(1) as pool:
            pool.submit(write_grid, folder / "grid.graphml").result()
        # A short run pays for the compiling.
        measure(folder, network, 1_000, 1, seed)
        click.echo(measure(folder, network, 1_000, seconds, seed))
        measure(folder, network, 2_000, 1, seed, is_day=True)
        click.echo(measure(folder, network, 2_000, seconds, seed, is_day=True))
        click.echo(measure(folder, "grid.graphml", 10_000, seconds, seed))


if __name__ == "__main__":
    main()
