"""Instances whose stops are nodes of a network."""

import math
import operator
from collections.abc import Iterable
from typing import Any

import numpy as np

from roadvrp._arrays import Ints
from roadvrp._checks import check_whole
from roadvrp._wording import listing
from roadvrp.errors import InputError, option
from roadvrp.graph.limits import check_job_size
from roadvrp.graph.network import Network
from roadvrp.graph.options import OptionsLike
from roadvrp.graph.readers.arcs import UNNUMBERED
from roadvrp.graph.routing.placing import stopping_nodes
from roadvrp.graph.routing.snapping import find_nodes, strong_components
from roadvrp.graph.sources.linking import open_network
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
    network_options: OptionsLike = None,
) -> Instance:
    """Make the paper's kind of instance, from random nodes of a road network.

    Each customer has a demand of 1, and the capacity is ⌈n/k⌉.

    Parameters
    ----------
    n
        The number of stops, the depot among them.
    k
        The number of vehicles.
    network
        Anything that `load_network` takes. By default DC, or the sample city if that is not to be
        had.
    seed
        Picks the nodes. One seed gives the same points for every `k`, and a larger `n` adds to a
        smaller one.
    network_options
        How to read the network, as `NetworkOptions` or a dict of its fields.

    Returns
    -------
    Instance
        Stops that a van can all reach from one another.

    Raises
    ------
    InputError
        If a number is out of range, or the network is unreadable or has too few nodes.

    Examples
    --------
    >>> instance = generate(75, 5, network="sample")
    """
    if isinstance(n, int):
        check_stop_count(n)
    check_whole("The number of stops, which counts the depot,", n, 2, MAX_STOPS + 1)
    check_whole("The seed", seed, 0, 2**63 - 1)
    check_fleet(k, None)
    if k >= n:
        raise InputError(
            f"{k} vehicles cannot each serve one of only {n - 1} customers, since {option('n')} "
            f"counts the depot. Lower {option('k')} or raise {option('n')}."
        )
    roads, link = open_network(network, network_options)
    check_job_size(n, len(roads.lonlat), roads.name)
    stops = _stops_at(roads, _random_nodes(roads, n, seed), [0, *[1] * (n - 1)])
    return Instance(f"{roads.name}-n{n}-k{k}", k, math.ceil(n / k), stops, link)


def from_nodes(
    nodes: Iterable[int],
    k: int,
    *,
    network: Any,
    demands: Iterable[float] | None = None,
    capacity: float | None = None,
    name: str | None = None,
    network_options: OptionsLike = None,
) -> Instance:
    """Make an instance whose stops are given nodes of a road network.

    Parameters
    ----------
    nodes
        The depot and then the customers, by the numbers that the network's source gives them.
    k
        The number of vehicles.
    network
        Anything that `load_network` takes.
    demands
        One for each node, with 0 for the depot. By default each customer counts 1.
    capacity
        That of one vehicle. By default the paper's ⌈n/k⌉, or with `demands` what `import_stops`
        would choose.
    name
        The instance's name. By default it is made of the network's, n and k.
    network_options
        How to read the network, as `NetworkOptions` or a dict of its fields.

    Returns
    -------
    Instance
        Its stops have the nodes' numbers as ids.

    Raises
    ------
    InputError
        If a node is unknown or cut off from the depot, or the demands do not match the nodes.
    """
    ids = _node_ids(nodes)
    check_fleet(k, capacity)
    if not isinstance(demands, Iterable | None):
        raise InputError(f"`demands` must be a list of numbers, not {type(demands).__name__}.")
    loads = [0, *[1] * (len(ids) - 1)] if demands is None else list(demands)
    if len(loads) != len(ids):
        raise InputError(f"{len(loads)} demands do not match {len(ids)} nodes, depot included.")
    roads, link = open_network(network, network_options)
    check_job_size(len(ids), len(roads.lonlat), roads.name)
    stops = _stops_at(roads, _connected_nodes(roads, ids), loads)
    if capacity is None:
        capacity = math.ceil(len(ids) / k) if demands is None else default_capacity(loads, k)
    return Instance(name or f"{roads.name}-n{len(ids)}-k{k}", k, capacity, stops, link)


def _random_nodes(network: Network, count: int, seed: int) -> Ints:
    """Draw distinct nodes where a van can stop; no mere bends, if the source tells them apart."""
    nodes = stopping_nodes(network)
    numbered = nodes[network.node_ids[nodes] != UNNUMBERED]
    candidates = numbered if len(numbered) else nodes
    if count > len(candidates):
        raise InputError(
            f"{network.name} has only {len(candidates):,} nodes where a van can stop and that all "
            f"reach one another, fewer than {count:,}. Lower {option('n')}, or use a larger one."
        )
    # numpy promises the same raw stream in every version, but not the same shuffle.
    lots = np.random.PCG64(seed).random_raw(len(candidates))
    return candidates[np.argsort(lots, kind="stable")[:count]]


def _node_ids(nodes: Iterable[int]) -> list[int]:
    try:
        ids = [int(node) if isinstance(node, str) else operator.index(node) for node in nodes]
    except (TypeError, ValueError) as error:
        raise InputError(f"`nodes` must be a list of whole numbers ({error}).") from error
    check_stop_count(len(ids))
    if len(ids) < 2:
        raise InputError("Give the depot's node and at least one more.")
    return ids


def _connected_nodes(network: Network, ids: list[int]) -> Ints:
    nodes = find_nodes(network, ids)
    if unknown := [str(ids[at]) for at in np.flatnonzero(nodes < 0)]:
        raise InputError(f"{network.name} has no drivable node numbered {listing(unknown)}.")
    labels = strong_components(network)[nodes]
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
