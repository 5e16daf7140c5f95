"""Quality against time: `python -m benchmarks.progress FOLDER -o quality.png`."""

from functools import partial
from pathlib import Path

import click
import numpy as np
from matplotlib.figure import Figure

from benchmarks.cvrplib import hgs_gap, pyvrp_gap, read_benchmarks, roadvrp_gap, rounding_option

SOLVERS = {
    "roadvrp": (partial(roadvrp_gap, preset="tuned"), "#0072b2", "o"),
    "PyVRP": (partial(pyvrp_gap), "#d55e00", "s"),
    "HGS": (partial(hgs_gap), "#009e73", "^"),
    "paper": (partial(roadvrp_gap, preset="paper"), "#666666", "v"),
}


def draw(limits: tuple[float, ...], gaps: dict[str, list[float]], title: str) -> Figure:
    figure = Figure((7, 4), layout="constrained")
    axes = figure.subplots()
    for name in gaps:
        _, colour, marker = SOLVERS[name]
        axes.loglog(limits, gaps[name], color=colour, marker=marker, label=name)
        is_worst = gaps[name][-1] == max(own[-1] for own in gaps.values())
        for limit, gap in zip(limits, gaps[name], strict=True):
            axes.annotate(
                f"{gap:.2f}",
                (limit, gap),
                (0, 7 if is_worst else -14),
                textcoords="offset points",
                color=colour,
                ha="center",
                fontsize=8,
            )
    axes.set(xlabel="Seconds of search, one thread", ylabel="Mean gap to the best known cost")
    axes.set_title(title, loc="left")
    axes.set_xticks(limits, [f"{limit:g}" for limit in limits])
    axes.set_xticks([], minor=True)
    axes.yaxis.set_major_formatter("{x:g}%")
    axes.yaxis.set_minor_formatter(lambda value, _: f"{value:g}%" * (f"{value:e}"[0] in "25"))
    axes.spines[["top", "right"]].set_visible(False)
    axes.margins(y=0.1)
    figure.legend(loc="outside lower center", ncols=len(gaps), frameon=False)
    return figure


@click.command(context_settings={"show_default": True})
@click.argument("folder", type=click.Path(path_type=Path, exists=True, file_okay=False))
@click.option("--seconds", "limits", type=float, multiple=True, default=(0.3, 1, 3, 10))
@click.option("--seed", default=1)
@click.option("-o", "--output", type=click.Path(path_type=Path), default="quality.png")
@click.option(
    "--solver",
    "solvers",
    type=click.Choice(list(SOLVERS)),
    multiple=True,
    default=("roadvrp", "PyVRP", "HGS"),
)
@rounding_option
def main(
    folder: Path,
    limits: tuple[float, ...],
    seed: int,
    output: Path,
    solvers: tuple[str, ...],
    rounding: str,
) -> None:
    """Plot the mean gap on FOLDER's instances. Each time limit is a run of its own."""
    cases, gaps = read_benchmarks(folder, rounding), {}
    for name in solvers:
        gap = SOLVERS[name][0]
        gaps[name] = [
            float(np.nanmean([gap(one, limit, seed) for one in cases])) for limit in limits
        ]
        click.echo(f"{name:24}" + "".join(f"{value:8.2f}%" for value in gaps[name]))
    sizes = f"{cases[0].problem.customers:,} to {cases[-1].problem.customers:,} customers"
    draw(limits, gaps, f"Cost alone on {len(cases)} instances of {sizes}").savefig(output, dpi=130)


if __name__ == "__main__":
    main()
