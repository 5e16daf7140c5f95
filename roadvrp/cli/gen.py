"""`roadvrp gen`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from roadvrp._wording import counted
from roadvrp.cli.network_options import network_options

if TYPE_CHECKING:
    from roadvrp.problem.instance import Instance

vehicles = click.option("--k", type=click.IntRange(min=1), required=True, help="Vehicles.")
instance_file = click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path, dir_okay=False),
    default="instance.json",
    show_default=True,
    callback=lambda context, option, path: _json_path(path),
    help="File to write.",
)


def _json_path(path: Path) -> Path:
    """Insist on .json, by which `solve` knows an instance, so that -o replaces no stop list."""
    if path.suffix.lower() != ".json":
        raise click.BadParameter(f"{path} must end in .json.")
    return path


@click.command("gen")
@click.option("--n", type=click.IntRange(min=2), required=True, help="Stops, the depot included.")
@vehicles
@click.option(
    "--network",
    metavar="NAME|FILE",
    help="DC, another US state's code, sample, or a road file.  [default: DC, else sample]",
)
@click.option(
    "--seed", type=click.IntRange(min=0), default=0, show_default=True, help="Picks the nodes."
)
@instance_file
@network_options
def command(
    n: int, k: int, network: str | None, seed: int, output: Path, network_options: dict[str, Any]
) -> None:
    """Make an instance from random nodes of a road network.

    As in the paper, each customer has a demand of 1, the capacity is N/K rounded up, and a seed
    gives the same points for every K.
    """
    from roadvrp.api.generating import generate

    save(generate(n, k, network=network, seed=seed, network_options=network_options), output)


def save(instance: "Instance", path: Path) -> None:
    instance.save(path)
    total = sum(stop.demand for stop in instance.stops)
    click.echo(
        f"Wrote {path} ({instance.name}): a depot and {counted(len(instance.stops) - 1, 'stop')} "
        f"with a total demand of {total:.10g}, for {counted(instance.vehicles or 0, 'vehicle')} of "
        f"capacity {instance.capacity:.10g}."
    )
