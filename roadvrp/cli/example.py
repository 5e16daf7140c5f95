"""`roadvrp example`."""

from pathlib import Path

import click

from roadvrp._files import replacing

# Where the workbook lies once roadvrp is installed, and where it lies in a checkout.
_PLACES = Path(__file__).with_name("day.xlsx"), Path(__file__).parents[2] / "examples/day.xlsx"


@click.command("example")
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path, dir_okay=False),
    default="day.xlsx",
    show_default=True,
    help="File to write.",
)
def command(output: Path) -> None:
    """Write an example workbook to try, and then fill in.

    It is a bakery's morning in the sample city, with a sheet of stops and a sheet of vehicles.
    """
    if output.suffix.lower() != ".xlsx":
        raise click.BadParameter(f"{output} must end in .xlsx.", param_hint="-o")
    content = next(filter(Path.exists, _PLACES), _PLACES[0]).read_bytes()
    if output.exists() and output.read_bytes() != content:
        raise click.ClickException(f"{output} is already there. Name another file with -o.")
    with replacing(output) as scratch:
        scratch.write_bytes(content)
    click.echo(f"Wrote {output}. Next: roadvrp import {output} --network sample")
