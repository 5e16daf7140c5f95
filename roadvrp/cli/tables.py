"""`roadvrp tables`."""

import sys
from pathlib import Path

import click

from roadvrp.cli import options


@click.command("tables")
@click.argument("runs", type=click.Path(path_type=Path, file_okay=False), default="runs")
@options.convention
@click.option(
    "--instance",
    "instances",
    multiple=True,
    metavar="NAME|all",
    help="Draw this instance's fronts. May be repeated.  [default: a few]",
)
@click.option(
    "--image-format", type=click.Choice(["png", "svg", "pdf"]), default="png", show_default=True
)
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path, file_okay=False),
    help="Folder to write.  [default: RUNS/tables-CONVENTION]",
)
def command(
    runs: Path, convention: str, instances: tuple[str, ...], image_format: str, output: Path | None
) -> None:
    """Turn a batch into the paper's tables and figures.

    RUNS is the folder that batch wrote, runs by default.
    """
    from rich.console import Console
    from rich.markdown import Markdown

    from roadvrp._progress import progress_bar
    from roadvrp.study.outcomes import read_outcomes
    from roadvrp.study.page import PAGE, write_page

    with progress_bar("Reading", shown=sys.stderr.isatty()) as report:
        outcomes = read_outcomes(runs, convention, report)
    folder = output or runs / f"tables-{convention}"
    for table in write_page(outcomes, folder, convention, instances, image_format):
        Console().print(Markdown(table.markdown()))
    click.echo(f"All tables and figures are in {folder / PAGE}.")
