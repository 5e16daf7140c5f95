"""Plans to evaluate: .sol files, front.json, and stop lists as tables or GIS points."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Any

from roadvrp._files import fields_of, read_versioned
from roadvrp.errors import InputError
from roadvrp.inputs.plain_text import read_plain_text
from roadvrp.inputs.plans.given import GivenPlan, by_position, given_plan
from roadvrp.inputs.plans.ids import StopIds
from roadvrp.inputs.plans.sol import ROUTE_LINE, read_sol
from roadvrp.inputs.plans.table import is_plan_header, table_plans
from roadvrp.inputs.tables import Table, build_table, filled_rows, read_table
from roadvrp.problem.front import MAX_PLANS
from roadvrp.problem.stop import MAX_STOPS


def read_plans(path: Path, ids: Sequence[str]) -> list[GivenPlan]:
    """Every plan in a file, or in a result folder. `ids` are the stops', the depot's first."""
    if path.is_dir():
        path = path / "front.json"
    suffix = path.suffix.lower()
    if suffix in (".json", ".geojson"):
        return _json_plans(path, ids)
    if suffix in (".gpkg", ".shp", ".fgb"):
        return table_plans(_layer_table(path), StopIds(ids))
    if suffix == ".sol" or (suffix not in (".csv", ".tsv", ".xlsx") and _lists_routes(path)):
        return [read_sol(path, len(ids))]
    return table_plans(read_table(path, is_plan_header), StopIds(ids))


def _lists_routes(path: Path) -> bool:
    try:
        return ROUTE_LINE.search(read_plain_text(path)) is not None
    except InputError:
        return False


def _layer_table(path: Path) -> Table:
    from pyogrio import list_layers

    from roadvrp.inputs.stops.gis import read_features

    layer = None
    # The reader below explains a file that cannot be opened.
    with suppress(RuntimeError):
        layer = "stops" if "stops" in list_layers(path)[:, 0] else None
    return read_features(path, layer, None, MAX_PLANS * (MAX_STOPS + 1)).table


def _json_plans(path: Path, ids: Sequence[str]) -> list[GivenPlan]:
    text = read_plain_text(path)
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON ({error}). Is it cut short?") from error
    if isinstance(document, dict) and "features" in document:
        return table_plans(_feature_table(path, document["features"]), StopIds(ids))
    if not isinstance(document, dict) or not document.get("plans"):
        raise InputError(f"{path} holds no plan. Name a front.json or a stops.geojson.")
    front = read_versioned(path)
    with fields_of(path):
        return [
            replace(
                _front_plan(f"{path}, plan {number}", plan, len(ids)),
                chosen=number == front.get("chosen"),
            )
            for number, plan in enumerate(front["plans"])
        ]


def _front_plan(source: str, plan: dict[str, Any], stops: int) -> GivenPlan:
    if any(type(stop) is not int for route in plan["routes"] for stop in route):
        raise ValueError("a route holds something other than positions of stops")
    cost = None if plan.get("cost") is None else Decimal(repr(float(plan["cost"])))
    if cost is not None and not cost.is_finite():
        raise ValueError(f"a plan's cost is {cost}")
    routes = [(str(n), by_position(route, stops)) for n, route in enumerate(plan["routes"], 1)]
    return given_plan(source, routes, cost)


def _feature_table(path: Path, features: Any) -> Table:
    with fields_of(path):
        rows = [
            ({"id": feature["id"]} if "id" in feature else {}) | (feature["properties"] or {})
            for feature in features
        ]
        if any((feature.get("geometry") or {}).get("type") == "LineString" for feature in features):
            raise InputError("it holds lines, not stops. Name the stops.geojson beside it.")
    columns = list(dict.fromkeys(name for row in rows for name in row))
    cells = [["" if row.get(name) is None else str(row[name]) for name in columns] for row in rows]
    return build_table(str(path), filled_rows([columns, *cells]), lambda cells: True, None)
