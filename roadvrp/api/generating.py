"""Instances whose stops are nodes of a network."""

import math
import operator
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from roadvrp._arrays import Ints
from roadvrp._checks import check_whole
from roadvrp._wording import listing
from roadvrp.errors import InputError
from roadvrp.graph.generate import random_nodes
from roadvrp.graph.linking import open_network
from roadvrp.graph.network import Network
from roadvrp.graph.placing import UNNUMBERED, check_size, find_nodes
from roadvrp.graph.snapping import components
from roadvrp.inputs.tables import told_apart
from roadvrp.problem.capacity import default_capacity
from roadvrp.problem.instance import Instance, check_fleet
from roadvrp.problem.stop import MAX_STOPS, Stop, check_stop_count


def generate(
    n: int,
    k: int,
    *,
    network: Any = None,
    seed: int = 0,
    network_options: Mapping[str, Any] | None = None,
) -> Instance:
    """The paper's instance: `n` random nodes, the depot among them, for `k` vehicles.

    Demands are 1 and the capacity is ⌈n/k⌉. A seed gives the same points for every `k`.
    `network` is a name, a file or a networkx graph; by default DC, or else the sample city.
    """
    if isinstance(n, int):
        check_stop_count(n)
    check_whole("The number of stops, which counts the depot,", n, 2, MAX_STOPS + 1)
    check_whole("The seed", seed, 0, 2**63 - 1)
    check_fleet(k, None)
    if k >= n:
        raise InputError(
            f"{k} vehicles cannot each serve one of only {n - 1} customers, since --n counts the "
            "depot. Lower --k or raise --n."
        )
    roads, link = open_network(network, network_options)
    check_size(n, roads)
    stops = _stops_at(roads, random_nodes(roads, n, seed), [0, *[1] * (n - 1)])
    return Instance(f"{roads.name}-n{n}-k{k}", k, math.ceil(n / k), stops, link)


def from_nodes(
    nodes: Iterable[int],
    k: int,
    *,
    network: Any,
    demands: Iterable[float] | None = None,
    capacity: float | None = None,
    name: str | None = None,
    network_options: Mapping[str, Any] | None = None,
) -> Instance:
    """An instance on `nodes`, depot first, by the numbers that the network's source gives them.

    `demands` has one value a node, and 0 for the depot. Without them each customer counts 1 and
    the capacity is the paper's ⌈n/k⌉; with them it is chosen as `import_stops` chooses it.
    """
    ids = _node_ids(nodes)
    check_fleet(k, capacity)
    loads = [0, *[1] * (len(ids) - 1)] if demands is None else list(demands)
    if len(loads) != len(ids):
        raise InputError(f"{len(loads)} demands do not match {len(ids)} nodes, depot included.")
    roads, link = open_network(network, network_options)
    check_size(len(ids), roads)
    stops = _stops_at(roads, _connected_nodes(roads, ids), loads)
    if capacity is None:
        capacity = math.ceil(len(ids) / k) if demands is None else default_capacity(loads, k)
    return Instance(name or f"{roads.name}-n{len(ids)}-k{k}", k, capacity, stops, link)


def _node_ids(nodes: Iterable[int]) -> list[int]:
    try:
        ids = [int(node) if isinstance(node, str) else operator.index(node) for node in nodes]
    except (TypeError, ValueError) as error:
        raise InputError(f"Nodes are given by their whole numbers ({error}).") from error
    check_stop_count(len(ids))
    if len(ids) < 2:
        raise InputError("Give the depot's node and at least one more.")
    return ids


def _connected_nodes(network: Network, ids: list[int]) -> Ints:
    nodes = find_nodes(network, ids)
    if unknown := [str(ids[at]) for at in np.flatnonzero(nodes < 0)]:
        raise InputError(f"{network.name} has no drivable node numbered {listing(unknown)}.")
    labels = components(network)[nodes]
    if cut_off := [str(ids[at]) for at in np.flatnonzero(labels != labels[0])]:
        raise InputError(
            f"On {network.name} there is no way from the depot, node {ids[0]}, to these nodes and "
            f"back: {listing(cut_off)}. Leave them out, or choose another depot."
        )
    return nodes


def _stops_at(network: Network, nodes: Ints, demands: Iterable[float]) -> tuple[Stop, ...]:
    numbers = [None if at == UNNUMBERED else at for at in network.node_ids[nodes].tolist()]
    ids = told_apart([str(at if number is None else number) for at, number in enumerate(numbers)])
    return tuple(
        Stop(name, lon, lat, demand, node=number)
        for name, (lon, lat), demand, number in zip(
            ids, network.lonlat[nodes].tolist(), demands, numbers, strict=True
        )
    )
