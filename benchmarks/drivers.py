"""Time the drivers' files of a working day, against GDAL writing just its routes as GPX."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import click

import roadvrp

HOUR = 3600
WINDOWS = ((), ((8 * HOUR, 12 * HOUR),), (), ((9 * HOUR, 11 * HOUR), (14 * HOUR, 16 * HOUR)))


def working_day(network: str, stops: int, vehicles: int) -> roadvrp.Result:
    instance = roadvrp.generate(stops + 1, vehicles, network=network)
    customers = [
        replace(
            stop,
            properties={
                "name": f"Customer {at}",
                "phone": f"+999 555 {at:04}",
                "note": "Ring twice",
            },
            service_minutes=5,
            windows=WINDOWS[at % len(WINDOWS)],
        )
        for at, stop in enumerate(instance.stops[1:])
    ]
    van = roadvrp.VehicleType(
        "van",
        vehicles,
        instance.capacity,
        shift=(7 * HOUR, 18 * HOUR),
        break_window=(11.5 * HOUR, 13 * HOUR),
        break_seconds=HOUR / 2,
    )
    day = replace(
        instance,
        vehicles=None,
        capacity=None,
        stops=(instance.stops[0], *customers),
        vehicle_types=(van,),
    )
    return roadvrp.solve(day, criterion="none", generations=1, allow_unserved=True)


def seconds(write: Callable[[], object]) -> float:
    started = time.process_time()
    write()
    return time.process_time() - started


@click.command(context_settings={"show_default": True})
@click.option("--network", default="sample")
@click.option("--stops", default=400)
@click.option("--vehicles", default=12)
def main(network: str, stops: int, vehicles: int) -> None:
    """Time each kind of drivers' file, with the libraries that it is the first to import."""
    result = working_day(network, stops, vehicles)
    routes = result.routes()[["geometry"]]
    with TemporaryDirectory() as name:
        folder = Path(name)
        peer = seconds(partial(routes.to_file, folder / "peer.gpx", driver="GPX"))
        for extension in "xlsx", "csv", "gpx", "html", "pdf":
            path = folder / f"day.{extension}"
            ours = seconds(partial(result.export, path, per_vehicle=extension != "xlsx"))
            sizes = [file.stat().st_size for file in folder.glob(f"day*.{extension}")]
            click.echo(
                f"{extension}: {ours:.1f} s of CPU, {ours / peer:.1f} × GDAL's time; "
                f"the largest of {len(sizes)} has {max(sizes) / 1e6:.2f} MB"
            )


if __name__ == "__main__":
    main()
