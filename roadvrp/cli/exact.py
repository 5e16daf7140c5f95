"""`roadvrp exact`."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from roadvrp.cli import options


@click.command("exact")
@options.instance
@options.criterion
@click.option(
    "--time-limit",
    type=click.FloatRange(min=0, min_open=True),
    metavar="SECONDS",
    help="Stop after this long, and write the plans found so far.",
)
@options.k
@options.fleet
@options.rounding
@options.max_extra
@options.out_folder
def command(instance: Path, output: Path, **settings: Any) -> None:
    """Prove the front of a small instance with an integer model.

    INSTANCE is an instance.json (the default) or a VRPLIB .vrp file, of up to about 15 customers.
    Ctrl-C stops the solver and writes the plans so far, each marked as proved or not.
    """
    from roadvrp.api.exact import solve_exact
    from roadvrp.cli.summary import print_summary

    with _muted_stdout():
        result = solve_exact(instance, progress=True, **settings)
    result.save(output)
    print_summary(result, output)


@contextmanager
def _muted_stdout() -> Iterator[None]:
    """Hide the debugging lines that HiGHS prints from C++, whatever its options say."""
    kept = os.dup(1)
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), 1)
        yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)
