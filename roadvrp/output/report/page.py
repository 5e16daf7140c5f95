"""Fill the template, and fold the style sheet, the scripts and the data into the one file."""

import base64
import hashlib
import json
from importlib.resources import files

from jinja2 import Environment, StrictUndefined

from roadvrp import __version__
from roadvrp._wording import counted
from roadvrp.output import wording
from roadvrp.output.report.payload import payload
from roadvrp.output.solution import Solution
from roadvrp.problem.front import Plan
from roadvrp.problem.units import is_nominal

# Each may use those before it.
_SCRIPTS = ("dom.js", "model.js", "camera.js", "map.js", "chart.js", "routes.js", "main.js")
_COMPACTNESS = {
    "mssc": "the sum of squared distances from each stop to the centre of its route (MSSC)",
    "msc": "the sum of the distances between stops on the same route (MSC)",
    "dmin": "the largest distance between two stops on the same route (DMin)",
}


def report_html(solution: Solution, selected: Plan) -> str:
    front, problem = solution.front, solution.problem
    script = '\n"use strict";\n' + "\n".join(map(_source, _SCRIPTS))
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
        nominal=is_nominal(front.cost_unit),
        compactness=_COMPACTNESS.get(front.criterion),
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
