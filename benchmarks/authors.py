"""Our fronts beside those of the paper's authors: `python -m benchmarks.authors FOLDER`.

FOLDER holds CVRPLIB's .vrp files, at any depth, and published/fronts.json. For each instance's name
that has `cheapest`, the best known cost, and for each criterion two lists of [cost, clustering]:
`published`, the authors' plans under docs/metrics.md, and `best`, the best known front. An instance
in Washington also has `vehicles`, and its `nodes` by their numbers in the DC network, depot first.
"""

import json
from pathlib import Path
from typing import Any, NamedTuple

import click
import numpy as np

import roadvrp
from roadvrp.api.opening import Source, open_problem
from roadvrp.metrics.hypervolume import hypervolume
from roadvrp.problem.criteria import CLUSTERING_CRITERIA
from roadvrp.problem.front import Front
from roadvrp.search.driver import Preset, search

_ROUNDING = 1e-9
# The stored clustering in Washington rests on a slightly different projection.
_PROJECTION = 1e-4


class Score(NamedTuple):
    matched: int
    published: int
    is_cheapest: bool
    hypervolume: float


def compare(front: Front, known: dict[str, Any]) -> Score:
    ours = np.array([(plan.cost, plan.clustering) for plan in front.plans])
    theirs = np.reshape(known[front.criterion].get("published", []), (-1, 1, 2))
    leeway = 1 + np.array([_ROUNDING, _PROJECTION if "nodes" in known else _ROUNDING])
    best = np.array(known[front.criterion]["best"])
    # Just past the best front's ends, so that they count too, even if they are one plan.
    low, high = best.min(axis=0), best.max(axis=0)
    corner = high + (high - low) / 10 + low / 100
    return Score(
        matched=int((ours <= theirs * leeway).all(axis=2).any(axis=1).sum()),
        published=len(theirs),
        is_cheapest=front.plans[0].cost <= known["cheapest"] * leeway[0],
        hypervolume=hypervolume(ours, corner) / hypervolume(best, corner),
    )


def instance_of(name: str, known: dict[str, Any], folder: Path) -> Source:
    if "nodes" in known:
        return roadvrp.from_nodes(known["nodes"], known["vehicles"], network="DC", name=name)
    if path := next(folder.rglob(f"{name}.vrp"), None):
        return path
    raise click.ClickException(f"There is no {name}.vrp in or below {folder}.")


@click.command(help=__doc__, context_settings={"show_default": True})
@click.argument("folder", type=click.Path(path_type=Path, exists=True, file_okay=False))
@click.option("--washington", is_flag=True, help="The nine road instances, not sets A, B, E and P.")
@click.option("--instance", "names", multiple=True, help="Only this one. May be repeated.")
@click.option("--seconds", type=float, help="Of each search.  [default: the preset's own effort]")
@click.option("--preset", type=click.Choice(["tuned", "paper"]), default="tuned")
@click.option("--seed", default=0)
@click.option("--threads", default=2)
def main(
    folder: Path,
    washington: bool,
    names: tuple[str, ...],
    seconds: float | None,
    preset: Preset,
    seed: int,
    threads: int,
) -> None:
    cases = json.loads((folder / "published" / "fronts.json").read_text())
    scores = []
    for name in names or [name for name in cases if ("nodes" in cases[name]) == washington]:
        problem, _ = open_problem(instance_of(name, cases[name], folder))
        for criterion in CLUSTERING_CRITERIA:
            front = search(
                problem, criterion, preset=preset, time_limit=seconds, seed=seed, threads=threads
            )
            scores.append(compare(front, cases[name]))
            click.echo(f"{name}, {criterion}: {summary(scores[-1:])}")
    click.echo(f"All: {summary(scores)}")


def summary(scores: list[Score]) -> str:
    matched, published, cheapest, area = np.sum(scores, axis=0)
    return (
        f"matched {matched:.0f} of {published:.0f} plans, cheapest in {cheapest:.0f} of "
        f"{len(scores)} runs, hypervolume {area / len(scores):.3f}"
    )


if __name__ == "__main__":
    main()
