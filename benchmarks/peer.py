"""Cost alone beside PyVRP or HGS: `python -m benchmarks.peer FOLDER`, or `make bench`."""

from pathlib import Path

import click
import numpy as np

from benchmarks.cvrplib import PEERS, read_benchmarks, roadvrp_gap, rounding_option


@click.command(context_settings={"show_default": True})
@click.argument("folder", type=click.Path(path_type=Path, exists=True, file_okay=False))
@click.option("--seconds", default=10.0, help="Of search, for each solver and instance.")
@click.option("--seed", default=1)
@click.option("--peer", type=click.Choice(list(PEERS)), default="PyVRP")
@rounding_option
def main(folder: Path, seconds: float, seed: int, peer: str, rounding: str) -> None:
    """Compare gaps to the best known costs, on one thread each.

    FOLDER holds VRPLIB files, plain or rich, and their best known .sol files.
    """
    cases, gaps = read_benchmarks(folder, rounding), []
    click.echo(f"{'':14} {'roadvrp':>8} {peer:>8}")
    for case in cases:
        gaps.append((roadvrp_gap(case, seconds, seed), PEERS[peer](case, seconds, seed)))
        click.echo(f"{case.path.stem[-14:]:14} {gaps[-1][0]:7.2f}% {gaps[-1][1]:7.2f}%")
    ours, theirs = np.mean([pair for pair in gaps if np.isfinite(pair[1])], axis=0)
    ratio = f"  ratio {ours / theirs:.2f}" if theirs else ""
    click.echo(f"{'mean':14} {ours:7.2f}% {theirs:7.2f}%{ratio}")


if __name__ == "__main__":
    main()
