"""`roadvrp import`."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from roadvrp._wording import counted
from roadvrp.cli.gen import instance_file, save
from roadvrp.cli.network_options import network_options

if TYPE_CHECKING:
    from roadvrp.problem.instance import Instance

_COLUMNS = {
    "id": "The stops' ids, or none to number them.",
    "lon": "Their longitudes, or x.",
    "lat": "Their latitudes, or y.",
    "demand": "Their demands, or none to count 1 each.",
    "label": "What they are called on maps and sheets.",
    "service": "Their minutes at the door, or none.",
    "window": "Their time windows, or none.",
    "opens": "When their windows open, or none.",
    "closes": "When their windows close, or none.",
    "pickup": "What is collected there, or none.",
    "skills": "What their vehicle must have, or none.",
    "priority": "Their priorities, or none.",
    "pinned": "The vehicles that they are pinned to, or none.",
}


def _column_options(command: Callable[..., None]) -> Callable[..., None]:
    for role, meaning in reversed(_COLUMNS.items()):
        click.option(f"--{role}-column", metavar="NAME", help=meaning)(command)
    return command


def _pairs(context: click.Context, option: click.Parameter, given: list[str]) -> dict[str, str]:
    if bad := [pair for pair in given if "=" not in pair]:
        raise click.BadParameter(f"{bad[0]!r} is not of the form {option.metavar}.")
    return {key.strip(): name for key, _, name in (pair.partition("=") for pair in given)}


@click.command("import")
@click.argument("stops", type=click.Path(path_type=Path))
@click.option(
    "--network",
    metavar="NAME|FILE|osm",
    help="A road file, a US state's code, or osm to download the streets around the stops.",
)
@click.option(
    "--vehicles",
    metavar="FILE|SHEET",
    help="A table of the fleet.  [default: the fleet sheet of STOPS, if it has one]",
)
@click.option("--depot", metavar="LON,LAT|ID", help="A place, or a stop's id.")
@click.option("--k", type=click.IntRange(min=1), help="Like vehicles, in place of a fleet.")
@click.option(
    "--capacity",
    type=click.FloatRange(min=0, min_open=True),
    help="Of each of those.  [default: an even share of the demand plus 5%]",
)
@click.option("--matrix", metavar="FILE|SHEET", help="Your own travel times, in seconds.")
@click.option("--distances", metavar="FILE|SHEET", help="Your own distances, in metres.")
@click.option(
    "--service-minutes",
    type=click.FloatRange(min=0),
    default=0,
    metavar="MINUTES",
    help="At the door of each stop that states none.",
)
@click.option(
    "--max-snap",
    type=click.FloatRange(min=0),
    default=500,
    show_default=True,
    metavar="METRES",
    help="How far from a street a stop may lie.",
)
@click.option(
    "--skip-unreachable", is_flag=True, help="Leave out stops farther off, and list them in a file."
)
@instance_file
@click.option("--name", help="Of the instance.  [default: that of STOPS]")
@_column_options
@click.option(
    "--load-columns",
    multiple=True,
    callback=_pairs,
    metavar="UNIT=NAME",
    help="Their loads in a unit that the fleet limits, or none. May be repeated.",
)
@click.option(
    "--fleet-columns",
    multiple=True,
    callback=_pairs,
    metavar="ROLE=NAME",
    help="A column of the fleet, such as shift=Hours or max_km=none. May be repeated.",
)
@click.option("--sheet", metavar="NAME", help="The stops' sheet of a workbook.")
@click.option("--vehicles-sheet", metavar="NAME", help="The fleet's sheet or layer.")
@click.option("--layer", metavar="NAME|all", help="The stops' layer of a GIS file.")
@click.option("--encoding", metavar="NAME", help="Of a file that is not Unicode, such as cp1250.")
@click.option("--crs", metavar="CRS", help="The stops' projection, such as EPSG:26985.")
@network_options
def command(stops: Path, output: Path, skip_unreachable: bool, **options: Any) -> None:
    """Make an instance from your own stops and vehicles.

    STOPS is a CSV file or a workbook with longitude and latitude columns, or points in a GIS file.
    Columns are found by their usual names, and all others are carried through to the outputs.

    Give the vehicles as a fleet, or with --k and --depot. Give travel times with --network, or
    your own with --matrix.
    """
    from roadvrp.api.importing import import_stops

    tables = [stops, *(options[name] for name in ("vehicles", "matrix", "distances"))]
    for table in filter(None, tables):
        if output.resolve() == Path(table).resolve():
            raise click.UsageError(f"-o would replace the input {table}. Name another file.")
    skipped_file = _skipped_file(stops, output) if skip_unreachable else None
    instance = import_stops(
        stops, skip_unreachable=skip_unreachable, skipped_file=skipped_file, verbose=True, **options
    )
    if instance.vehicle_types:
        _save_day(instance, output)
    else:
        save(instance, output)


def _save_day(instance: "Instance", path: Path) -> None:
    instance.save(path)
    depots, stops = instance.depots, instance.stops[instance.depots :]
    vehicles = sum(kind.count or 1 for kind in instance.vehicle_types)
    click.echo(
        f"Wrote {path} ({instance.name}): {counted(depots, 'depot')} and "
        f"{counted(len(stops), 'stop')} with a total demand of "
        f"{sum(stop.demand for stop in stops):.10g}, for {counted(vehicles, 'vehicle')}."
    )


def _skipped_file(stops: Path, output: Path) -> Path:
    """Never the stop list itself, which may be an earlier run's skipped stops."""
    path = output.with_name(f"{output.stem}-skipped.csv")
    return path.with_stem(f"{path.stem}-again") if path.resolve() == stops.resolve() else path
