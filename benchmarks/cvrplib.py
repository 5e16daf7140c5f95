"""VRPLIB instances with their best known costs, and the solvers that are compared on them."""

import math
import warnings
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import click

from roadvrp.api.evaluating import evaluate
from roadvrp.inputs.vrplib import read_vrplib
from roadvrp.problem.problem import Problem
from roadvrp.search.driver import Preset, search

# PyVRP works in whole numbers, and multiplies every cost by this much.
_PYVRP_SCALE = {"round": 1, "dimacs": 10, "exact": 1000}

rounding_option = click.option(
    "--rounding", type=click.Choice(list(_PYVRP_SCALE)), default="round", help="The set's own."
)


class Benchmark(NamedTuple):
    path: Path
    problem: Problem
    best: float
    rounding: str = "round"

    def gap(self, cost: float) -> float:
        """Return the per cent above the best known cost."""
        return 100 * (cost / self.best - 1)


def read_benchmarks(folder: Path, rounding: str = "round") -> list[Benchmark]:
    """Read each instance that has a .sol file beside it, smallest first.

    A plain capacitated one gets a free fleet.
    """
    found = []
    for path in (*folder.glob("*.vrp"), *folder.glob("*.txt")):
        if not (solution := path.with_suffix(".sol")).exists():
            continue
        # Some sets state their costs in other units, which only the routes settle.
        with warnings.catch_warnings(action="ignore"):
            problem = read_vrplib(path, rounding)
            (best,) = evaluate(path, solution, rounding=rounding, fleet="free")
        if not problem.rules_beyond_capacity():
            problem = replace(problem, fleet="free")
        found.append(Benchmark(path, problem, best.cost, rounding))
    if not found:
        raise click.ClickException(f"{folder} has no .vrp file with its best known .sol beside it.")
    return sorted(found, key=lambda one: (one.problem.customers, one.path))


def roadvrp_gap(case: Benchmark, seconds: float, seed: int, preset: Preset = "tuned") -> float:
    front = search(case.problem, "none", preset=preset, time_limit=seconds, seed=seed, threads=1)
    return case.gap(front.plans[0].cost)


def pyvrp_gap(case: Benchmark, seconds: float, seed: int) -> float:
    import pyvrp
    import pyvrp.constants
    from pyvrp.stop import MaxRuntime

    settings = pyvrp.SolveParams()
    data = pyvrp.read(case.path, case.rounding)
    if max(matrix.max() for matrix in data.duration_matrices()) >= pyvrp.constants.MAX_VALUE:
        # With forbidden clients and its default greatest penalty, PyVRP 0.14 never returns.
        settings = pyvrp.SolveParams(penalty=pyvrp.PenaltyParams(max_penalty=10_000))
    result = pyvrp.solve(data, MaxRuntime(seconds), seed, False, params=settings)
    return (
        case.gap(result.cost() / _PYVRP_SCALE[case.rounding]) if result.is_feasible() else math.nan
    )


def hgs_gap(case: Benchmark, seconds: float, seed: int) -> float:
    """Run Vidal's HGS-CVRP, which knows only the plain capacitated problem."""
    import hygese

    problem, xy = case.problem, case.problem.sites.xy
    if problem.rules_beyond_capacity() or xy is None:
        raise click.ClickException(f"HGS cannot solve {case.path.name}. Use --peer PyVRP.")
    settings = hygese.AlgorithmParameters(timeLimit=seconds, seed=seed)
    found = hygese.Solver(settings, verbose=False).solve_cvrp(
        {
            "distance_matrix": problem.whole_travel,
            "x_coordinates": xy[:, 0].copy(),
            "y_coordinates": xy[:, 1].copy(),
            "demands": problem.demand,
            "vehicle_capacity": problem.capacity,
        }
    )
    return case.gap(found.cost) if found.cost else math.nan


# Each gives NaN where it found no feasible plan.
PEERS = {"PyVRP": pyvrp_gap, "HGS": hgs_gap}
