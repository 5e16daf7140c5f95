"""From a solver's bare front to a result with paths, metrics and a chosen plan."""

from dataclasses import replace
from typing import TYPE_CHECKING

from roadvrp._checks import check_number
from roadvrp.api.opening import with_driven_legs
from roadvrp.errors import option
from roadvrp.metrics.scoring import plan_metrics
from roadvrp.output.result import Result, build_result
from roadvrp.problem.front import Front, choose
from roadvrp.problem.problem import Problem

if TYPE_CHECKING:
    from roadvrp.graph.router import Router


def check_max_extra(max_extra: float) -> None:
    check_number(f"{option('max_extra')}, a percentage,", max_extra, 0, float("inf"))


def finish(problem: Problem, router: "Router | None", front: Front, max_extra: float) -> Result:
    """Trace the front's plans on the streets, measure them, and choose one."""
    plans = [*front.plans, *([front.baseline] if front.baseline else [])]
    problem, paths = with_driven_legs(problem, router, plans)
    metrics = plan_metrics(problem.sites, [plan.routes for plan in plans], paths)
    plans = [replace(plan, metrics=scores) for plan, scores in zip(plans, metrics, strict=True)]
    found = tuple(plans[: len(front.plans)])
    front = replace(
        front,
        plans=found,
        baseline=plans[-1] if front.baseline else None,
        chosen=choose(found, max_extra, front.criterion),
    )
    network = router.network if router else None
    return build_result(front, problem, problem.instance, paths, network)
