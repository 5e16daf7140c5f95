"""front.json, whose fields are described in docs/formats.md and never change their meaning."""

import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from roadvrp._files import fields_of, read_versioned
from roadvrp.problem.criteria import CRITERIA
from roadvrp.problem.front import Front, Plan

FRONT_FILE = "front.json"


def front_text(front: Front, name: str) -> str:
    """One line a field and one a plan, so that people can read the file and diff it."""
    head = {
        "format": 1,
        "name": name,
        "criterion": front.criterion,
        "cost_unit": front.cost_unit,
        "search_seconds": front.search_seconds,
        "complete": front.complete,
        "settings": dict(front.settings),
        "chosen": front.chosen,
        "baseline": _plan_fields(front.baseline) if front.baseline else None,
    }
    fields = "".join(f'  "{key}": {_json(value)},\n' for key, value in head.items())
    plans = ",\n".join(f"    {_json(_plan_fields(plan))}" for plan in front.plans)
    return f'{{\n{fields}  "plans": [\n{plans}\n  ]\n}}\n'


def read_front(path: Path) -> Front:
    document = read_versioned(path)
    with fields_of(path):
        baseline = document.get("baseline")
        front = Front(
            criterion=document["criterion"],
            plans=tuple(map(_plan, document["plans"])),
            cost_unit=str(document["cost_unit"]),
            search_seconds=float(document["search_seconds"]),
            chosen=_whole(document["chosen"]),
            complete=bool(document.get("complete", True)),
            baseline=_plan(baseline) if baseline else None,
            settings=dict(document.get("settings", {})),
        )
        if front.criterion not in CRITERIA:
            raise ValueError(f"{front.criterion!r} is not a criterion")
        if not 0 <= front.chosen < len(front.plans):
            raise ValueError(f"chosen is {front.chosen}, but there are {len(front.plans)} plans")
    return front


def defined(metrics: Mapping[str, float | None]) -> dict[str, float | None]:
    """The metrics with None for NaN, which JSON cannot hold."""
    return {
        name: value if value is not None and math.isfinite(value) else None
        for name, value in metrics.items()
    }


def _plan_fields(plan: Plan) -> dict[str, Any]:
    return {
        "cost": plan.cost,
        "clustering": plan.clustering,
        **({} if plan.proved is None else {"proved": plan.proved}),
        "metrics": defined(plan.metrics),
        "routes": plan.routes,
    }


def _plan(fields: dict[str, Any]) -> Plan:
    return Plan(
        routes=tuple(tuple(map(_whole, route)) for route in fields["routes"]),
        cost=_finite(fields["cost"]),
        clustering=_finite(fields["clustering"]),
        metrics={
            name: value if value is None or type(value) is int else _finite(value)
            for name, value in fields["metrics"].items()
        },
        proved=fields.get("proved"),
    )


def _whole(value: Any) -> int:
    if type(value) is not int:
        raise ValueError(f"{value!r} is not a whole number")
    return value


def _finite(value: Any) -> float:
    if not math.isfinite(value):
        raise ValueError(f"{value!r} is not a finite number")
    return float(value)


def _json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False, default=_plain)


def _plain(number: Any) -> Any:
    """A numpy scalar as Python's own."""
    return number.item()
