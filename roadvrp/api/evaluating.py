"""`roadvrp.evaluate`, and the reading of a baseline plan."""

import math
import operator
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from roadvrp._files import PathLike
from roadvrp.api.opening import ProblemOptions, Source, open_problem
from roadvrp.errors import InputError, warn
from roadvrp.inputs.plans.faults import fleet_faults, load_faults, service_faults
from roadvrp.inputs.plans.given import GivenPlan, by_position, given_plan
from roadvrp.inputs.plans.reading import read_plans
from roadvrp.metrics.scoring import Convention, check_convention, plan_metrics
from roadvrp.problem.criteria import Routes, clustering
from roadvrp.problem.evaluation import score
from roadvrp.problem.fleet import Fleet
from roadvrp.problem.front import Plan
from roadvrp.problem.paths import legs_of
from roadvrp.problem.problem import Problem


@dataclass(frozen=True)
class Evaluation:
    """One plan's figures. `faults` says why it is not `feasible`.

    An infeasible plan is scored as written, less any stops that the instance lacks. `mssc` is None
    for an instance without coordinates.
    """

    source: str
    feasible: bool
    faults: tuple[str, ...]
    cost: float
    cost_unit: str
    stated_cost: float | None
    mssc: float | None
    msc: float
    dmin: float
    metrics: Mapping[str, float | None]
    routes: tuple[tuple[int, ...], ...]


def evaluate(
    instance: Source,
    *plans: PathLike | Plan | Routes,
    convention: Convention = "text",
    k: int | None = None,
    fleet: Fleet = "exact",
) -> list[Evaluation]:
    """Score plans on every criterion and metric, and check that they are feasible.

    Each of `plans` is a Plan, a list of routes of stop positions, or a file: a .sol, a front.json
    (which gives one Evaluation for each of its plans), or a stop list with route and sequence
    columns. A stated cost that is not the true one gets a warning.
    """
    check_convention(convention)
    problem, router = open_problem(instance, ProblemOptions(k, fleet))
    ids = problem.ids
    given = [one for number, plan in enumerate(plans) for one in _given(plan, number, ids)]
    paths = None
    if router and given:
        legs = legs_of(route for plan in given for route in plan.routes)
        paths = router.paths(leg for leg in legs if 0 not in leg)
    metrics = plan_metrics(problem.sites, [plan.routes for plan in given], paths, convention)
    return [
        _evaluation(plan, problem, ids, scores) for plan, scores in zip(given, metrics, strict=True)
    ]


def read_baseline(path: Path, problem: Problem) -> Routes:
    """Today's routes. They must serve each stop once, but may break the fleet or the capacity."""
    ids = problem.ids
    plans = read_plans(path, ids)
    plan = plans[0] if len(plans) == 1 else next((plan for plan in plans if plan.chosen), None)
    if plan is None:
        raise InputError(f"{path} holds {len(plans)} plans. Keep only one of them as the baseline.")
    if faults := service_faults(plan, ids):
        head = f"{plan.source} cannot be the baseline, which must serve every stop once. Mend it:"
        raise InputError("\n  ".join([head, *faults]))
    if faults := load_faults(plan, problem) + fleet_faults(plan, problem):
        head = f"{plan.source} is compared as it is, though it breaks rules that new plans keep:"
        warn("\n  ".join([head, *faults]))
    _check_stated_cost(plan, score(problem, plan.routes, "none").cost)
    return plan.routes


def _given(plan: PathLike | Plan | Routes, number: int, ids: list[str]) -> list[GivenPlan]:
    if isinstance(plan, str | os.PathLike):
        return read_plans(Path(plan), ids)
    try:
        routes = [
            (str(label), by_position(map(operator.index, route), len(ids)))
            for label, route in enumerate(plan.routes if isinstance(plan, Plan) else plan, 1)
        ]
    except TypeError as error:
        raise InputError(
            f"Plan {number} is not a file, a Plan or routes such as [[1, 3], [2]]. "
            "Pass several plans as separate arguments."
        ) from error
    return [given_plan(f"plan {number}", routes)]


def _evaluation(
    plan: GivenPlan, problem: Problem, ids: list[str], metrics: Mapping[str, float | None]
) -> Evaluation:
    faults = (*service_faults(plan, ids), *load_faults(plan, problem), *fleet_faults(plan, problem))
    cost, sites = score(problem, plan.routes, "none").cost, problem.sites
    _check_stated_cost(plan, cost)
    return Evaluation(
        source=plan.source,
        feasible=not faults,
        faults=faults,
        cost=cost,
        cost_unit=problem.cost_unit,
        stated_cost=None if plan.stated_cost is None else float(plan.stated_cost),
        mssc=None if sites.xy is None else clustering(sites, plan.routes, "mssc"),
        msc=clustering(sites, plan.routes, "msc"),
        dmin=clustering(sites, plan.routes, "dmin"),
        metrics=metrics,
        routes=plan.routes,
    )


def _check_stated_cost(plan: GivenPlan, cost: float) -> None:
    """A stated cost is right if the true one rounds to it."""
    if plan.stated_cost is None:
        return
    last_digit = 10.0 ** min(int(plan.stated_cost.as_tuple().exponent), 0)
    if not math.isclose(float(plan.stated_cost), cost, rel_tol=1e-9, abs_tol=last_digit / 2):
        warn(
            f"{plan.source} states a cost of {float(plan.stated_cost):.12g}, but its routes cost "
            f"{cost:.12g}."
        )
