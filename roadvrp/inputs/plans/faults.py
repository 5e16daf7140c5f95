"""What makes a plan infeasible, in sentences."""

from collections import defaultdict
from collections.abc import Sequence

from roadvrp._wording import counted, listing, quoted
from roadvrp.inputs.plans.given import GivenPlan
from roadvrp.problem.problem import Problem


def service_faults(plan: GivenPlan, ids: Sequence[str]) -> list[str]:
    """Stops that are invented, missed or repeated."""
    served = defaultdict(list)
    for label, route in zip(plan.labels, plan.routes, strict=True):
        for stop in route:
            served[stop].append(label)
    faults = []
    if unknown := list(dict.fromkeys(plan.unknown)):
        faults.append(f"The instance lacks {counted(len(unknown), 'stop')}: {listing(unknown)}.")
    if missed := [ids[stop] for stop in range(1, len(ids)) if stop not in served]:
        faults.append(f"The plan misses {counted(len(missed), 'stop')}: {listing(missed)}.")
    # Numbered by node, a plan has one number too many, and its 1 is the depot.
    if unknown == [str(len(ids))] and ids[-1] == str(len(ids) - 1) and len(served.get(1, [])) != 1:
        faults.append("If the plan counts the depot as 1, take 1 from every number.")
    return faults + [
        f"Stop {quoted(ids[stop])} is served {len(labels)} times, by {_routes(labels)}."
        for stop, labels in sorted(served.items())
        if len(labels) > 1
    ]


def load_faults(plan: GivenPlan, problem: Problem) -> list[str]:
    return [
        f"Route {label} carries {problem.route_load(route):.12g}, above the capacity of "
        f"{problem.capacity:.12g}."
        for label, route in zip(plan.labels, plan.routes, strict=True)
        if not problem.route_fits(route)
    ]


def fleet_faults(plan: GivenPlan, problem: Problem) -> list[str]:
    count, vehicles = len(plan.routes), problem.vehicle_types[0].count
    if vehicles is None or problem.fleet == "free" or count in (0, vehicles):
        return []
    if count < vehicles and problem.fleet == "at-most":
        return []
    fleet = "at-most" if count < vehicles else "free"
    return [
        f"The plan has {counted(count, 'route')} for {counted(vehicles, 'vehicle')}. "
        f"To allow that, use --k {count} or --fleet {fleet}."
    ]


def _routes(labels: list[str]) -> str:
    *others, last = dict.fromkeys(labels)
    return f"routes {', '.join(others)} and {last}" if others else f"route {last}"
