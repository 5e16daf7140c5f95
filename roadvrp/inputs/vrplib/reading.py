"""A strict reader of VRPLIB (.vrp) files."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from roadvrp._arrays import Floats, Ints
from roadvrp.errors import InputError, warn
from roadvrp.inputs.plain_text import read_plain_text
from roadvrp.inputs.vrplib.scope import check_scope
from roadvrp.inputs.vrplib.syntax import Entry, split_entries
from roadvrp.inputs.vrplib.weights import euclidean_costs, explicit_costs
from roadvrp.problem.problem import Problem
from roadvrp.problem.sites import Rounding, Sites
from roadvrp.problem.stop import MAX_STOPS

_ROUNDING: dict[str, Rounding] = {"EUC_2D": "nearest", "CEIL_2D": "up", "EXACT_2D": "none"}

Entries = Mapping[str, Entry]


def read_vrplib(path: Path) -> Problem:
    """The depot becomes stop 0, and the customers count from 1 in the order of their numbers."""
    text = read_plain_text(path)
    if re.search(r"READY\s+TIME\s+DUE\s+DATE", text[:1000]):
        raise InputError(
            f"{path} is in Solomon's format, with time windows, which roadvrp does not model. "
            "Name a VRPLIB file of TYPE CVRP."
        )
    try:
        return _problem(split_entries(text), path)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _problem(entries: Entries, path: Path) -> Problem:
    size = _dimension(entries)
    check_scope(entries)
    capacity = _capacity(_required(entries, "CAPACITY"))
    demands = _required(entries, "DEMAND_SECTION")
    # TSPLIB numbers its nodes from 1, but some generators start at 0.
    first = 0 if any(row[0] == 0 for _, row in demands.rows()) else 1
    nodes = range(first, first + size)
    demand = _demand(demands, nodes)
    depot = _depot(entries, nodes, path)
    if demand[depot]:
        warn(f"{path}: the depot has a demand of {demand[depot]:.10g}, which no vehicle carries.")
        demand[depot] = 0
    order = np.r_[depot, np.delete(np.arange(size), depot)]
    name = " ".join(entries["NAME"].value.strip('"').split()) if "NAME" in entries else ""
    vehicles = _vehicles(entries, f"{name} {path.stem}")
    cost, sites = _costs(entries, nodes, order)
    if sites.xy is not None and sites.rounding != "none" and 0 < np.ptp(sites.xy, 0).max() < 2:
        warn(
            f"{path}: its coordinates span less than 2, and its distances are rounded to whole "
            "numbers. Use EXACT_2D, or for longitudes and latitudes `roadvrp import`."
        )
    return Problem.capacitated(name or path.stem, cost, demand[order], capacity, vehicles, sites)


def _required(entries: Entries, key: str) -> Entry:
    if key not in entries:
        raise InputError(f"it has no {key}. Add one, or check that the file is not cut short.")
    return entries[key]


def _dimension(entries: Entries) -> int:
    if "DIMENSION" not in entries:
        raise InputError(
            "it has no DIMENSION line, so it is not a VRPLIB instance. Name a .vrp file, or the "
            "instance.json that `roadvrp gen` or `roadvrp import` wrote."
        )
    entry = entries["DIMENSION"]
    size = entry.count()
    if size - 1 > MAX_STOPS:
        raise entry.fault(
            f"DIMENSION {size:,} is past the limit of {MAX_STOPS:,} customers. "
            "Split the instance into regions."
        )
    return size


def _capacity(entry: Entry) -> float:
    capacity = entry.number(entry.value)
    if capacity <= 0:
        raise entry.fault(f"CAPACITY must be above 0, not {entry.value}.")
    return capacity


def _vehicles(entries: Entries, names: str) -> int | None:
    if "VEHICLES" in entries:
        return entries["VEHICLES"].count()
    found = re.search(r"-k0*([1-9][0-9]{0,8})(?![0-9])", names, re.IGNORECASE)
    return int(found[1]) if found else None


def _by_node(section: Entry, nodes: range, *columns: str) -> Floats:
    """A section with one row a node, in any order, sorted by node."""
    table = np.full((len(nodes), len(columns)), np.nan)
    for line, (node, *values) in section.rows():
        if len(values) != len(columns):
            raise section.fault(
                f"a row of {section.key} holds the node, then {' and '.join(columns)}: "
                f"{len(columns) + 1} numbers, not {len(values) + 1}.",
                line,
            )
        position = _position(section, node, nodes, line)
        if not np.isnan(table[position, 0]):
            raise section.fault(f"{section.key} lists node {node:.0f} twice. Keep one.", line)
        table[position] = values
    missing = np.flatnonzero(np.isnan(table[:, 0]))
    if len(missing):
        raise section.fault(
            f"{section.key} has rows for {len(nodes) - len(missing)} of {len(nodes)} nodes, and "
            f"none for node {nodes[missing[0]]}. Check DIMENSION, and that the file is not cut "
            "short."
        )
    return table


def _position(section: Entry, node: float, nodes: range, line: int | None = None) -> int:
    if not node.is_integer() or int(node) not in nodes:
        raise section.fault(
            f"{section.key} names node {node:.10g}, but DIMENSION {len(nodes)} means nodes "
            f"{nodes[0]} to {nodes[-1]}. Correct one or the other.",
            line,
        )
    return int(node) - nodes[0]


def _demand(section: Entry, nodes: range) -> Floats:
    demand = _by_node(section, nodes, "its demand")[:, 0]
    if demand.min() < 0:
        raise section.fault(
            f"node {nodes[demand.argmin()]} has the negative demand {demand.min():.10g}. "
            "roadvrp does not model pickups; make it 0 or more."
        )
    return demand


def _depot(entries: Entries, nodes: range, path: Path) -> int:
    if "DEPOT_SECTION" not in entries and "EOF" in entries:
        warn(f"{path} has no DEPOT_SECTION, so node {nodes[0]} is taken as the depot.")
        return 0
    section = _required(entries, "DEPOT_SECTION")
    depots = [float(node) for node in section.numbers() if node != -1]
    if not depots:
        raise section.fault("DEPOT_SECTION is empty. Give the depot's node, then -1.")
    if len(set(depots)) > 1:
        raise section.fault(
            f"DEPOT_SECTION lists {len(depots)} numbers. roadvrp does not model several depots; "
            "give one node's number, and the depot's coordinates in NODE_COORD_SECTION."
        )
    return _position(section, depots[0], nodes)


def _costs(entries: Entries, nodes: range, order: Ints) -> tuple[Floats, Sites]:
    kind = _required(entries, "EDGE_WEIGHT_TYPE")
    if kind.word == "EXPLICIT":
        layout = _required(entries, "EDGE_WEIGHT_FORMAT")
        cost = explicit_costs(layout, _required(entries, "EDGE_WEIGHT_SECTION"), order)
        drawn = entries.get("NODE_COORD_SECTION") or entries.get("DISPLAY_DATA_SECTION")
        if drawn is None:
            return cost, Sites(None, matrix=cost)
        return cost, Sites(_by_node(drawn, nodes, "x", "y")[order])
    if kind.word not in _ROUNDING:
        raise kind.fault(
            f"roadvrp does not read EDGE_WEIGHT_TYPE {kind.value[:30]}. Use "
            f"{', '.join(_ROUNDING)}, or give the matrix as EXPLICIT."
        )
    if "EDGE_WEIGHT_SECTION" in entries:
        raise kind.fault(
            f"EDGE_WEIGHT_TYPE {kind.value} would leave the EDGE_WEIGHT_SECTION unused. "
            "Make the type EXPLICIT, or delete the section."
        )
    xy = _by_node(_required(entries, "NODE_COORD_SECTION"), nodes, "x", "y")[order]
    sites = Sites(xy, _ROUNDING[kind.word])
    return euclidean_costs(sites, len(nodes)), sites
