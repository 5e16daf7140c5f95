"""Fill the template, and fold the style sheet, the scripts and the data into the one file."""

import base64
import hashlib
import json
from importlib.resources import files
from typing import NamedTuple

from jinja2 import Environment, StrictUndefined

from roadvrp import __version__
from roadvrp._wording import counted
from roadvrp.errors import option
from roadvrp.output import wording
from roadvrp.output.report.payload import payload, plan_figures
from roadvrp.output.solution import Solution
from roadvrp.problem.front import Plan
from roadvrp.problem.units import is_nominal

# Each may use those before it.
_SCRIPTS = ("dom", "model", "camera", "labels", "map", "chart", "timeline", "lists", "main")


class _Axis(NamedTuple):
    """What the page says of the second objective."""

    question: str
    noun: str
    term: str = ""
    meaning: str = ""


def _compactness(measure: str) -> _Axis:
    return _Axis(
        "What compactness costs", "compactness", "More compact", f"is the fall in {measure}"
    )


_AXES = {
    "mssc": _compactness(
        "the sum of squared distances from each stop to its route's centre (MSSC)"
    ),
    "msc": _compactness("the sum of the distances between stops on the same route (MSC)"),
    "dmin": _compactness("the largest distance between two stops on the same route (DMin)"),
    "crossings": _Axis("What untangling costs", "crossings"),
    "changes": _Axis(
        "What fewer changes cost",
        "stops moved",
        "Stops moved",
        "have another vehicle than in the baseline; new stops and those of a vehicle that is gone "
        "do not count",
    ),
    "none": _Axis("Against the baseline", "baseline"),
}


def report_html(solution: Solution, selected: Plan) -> str:
    """Return the whole report, which opens on the `selected` plan."""
    front, problem = solution.front, solution.problem
    script = '\n"use strict";\n' + "\n".join(_source(f"{name}.js") for name in _SCRIPTS)
    data = json.dumps(payload(solution, selected), separators=(",", ":"), allow_nan=False)
    templates = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    return templates.from_string(_source("report.html.jinja")).render(
        name=problem.name,
        front=front,
        facts=_facts(solution),
        caveats=wording.caveats(solution),
        scale=wording.CostScale(front.cost_unit),
        problem=problem,
        travel=wording.CostScale(problem.travel_unit),
        nominal=is_nominal(problem.travel_unit),
        axis=_AXES[front.criterion],
        far_end=wording.far_end(front),
        figures={name: title for name, (title, _) in plan_figures(solution, selected).items()},
        balance_hint=option("balance", wording.SUGGESTED_BALANCE) * (problem.balance is None),
        has_timeline=solution.has_schedules and any(plan.routes for plan in solution.plans),
        has_unserved=any(map(solution.unserved, solution.plans)),
        has_walks=bool(solution.halts),
        has_lengths=solution.has_lengths,
        on_earth=solution.is_on_earth,
        on_roads=solution.paths is not None,
        has_map=solution.has_map,
        credit=solution.backdrop.credit if solution.backdrop else "",
        version=__version__,
        style=_source("report.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        # Without a "<", no text of the user's can close the element that holds the data.
        data=data.replace("<", "\\u003c"),
    )


def _source(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _facts(solution: Solution) -> list[str]:
    front, problem = solution.front, solution.problem
    fleets = sorted({len(plan.routes) for plan in front.plans})
    fewest = f"{fleets[0]} to " if len(fleets) > 1 else ""
    vehicles = fewest + counted(fleets[-1], "vehicle")
    return [
        counted(problem.customers, "stop"),
        f"{vehicles} of capacity {wording.plain(problem.capacity):,}"
        if problem.has_like_vehicles
        else vehicles,
        counted(len(front.plans), "plan"),
    ]
