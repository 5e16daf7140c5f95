"""Where on its network each stop of an instance is served."""

from collections.abc import Sequence

import numpy as np

from roadvrp._arrays import Bools, Floats, Ints
from roadvrp._wording import listing
from roadvrp.errors import InputError
from roadvrp.graph.geodesy import metres_between
from roadvrp.graph.network import Network
from roadvrp.graph.snapping import SAME_PLACE, Snapper, Snaps, components, mainland
from roadvrp.problem.instance import Instance
from roadvrp.problem.stop import Stop

MAX_STOPS_TIMES_NODES = 50_000_000_000
UNNUMBERED = -1


def check_size(stops: int, network: Network) -> None:
    nodes = len(network.lonlat)
    if stops * nodes > MAX_STOPS_TIMES_NODES:
        raise InputError(
            f"{stops:,} stops on the {nodes:,} nodes of {network.name} are past the limit of "
            f"{MAX_STOPS_TIMES_NODES:,} for stops times nodes. Cut the network down to the area "
            "around the stops, or split the stops."
        )


def lonlat_of(stops: Sequence[Stop]) -> Floats:
    return np.array([(stop.lon, stop.lat) for stop in stops], np.float64)


def find_nodes(network: Network, ids: Sequence[int]) -> Ints:
    """The position of each node that its source numbers so, or -1 where there is none."""
    candidates = np.flatnonzero(np.isin(network.node_ids, ids) & (network.node_ids != UNNUMBERED))
    position = dict(zip(network.node_ids[candidates].tolist(), candidates.tolist(), strict=True))
    return np.array([position.get(number, -1) for number in ids], np.intp)


def place_stops(instance: Instance, network: Network) -> Snaps:
    """Each stop at its own node, if it has one and still lies there, or else on its street."""
    lonlat = lonlat_of(instance.stops)
    node = find_nodes(network, [UNNUMBERED if s.node is None else s.node for s in instance.stops])
    pinned = (node >= 0) & (metres_between(lonlat, network.lonlat[node]) <= SAME_PLACE)
    if pinned[0]:
        labels = components(network)
        usable = labels == labels[node[0]]
    else:
        usable = mainland(network, lonlat[0], instance.max_snap)
    loose = ~(pinned & usable[node])
    snaps = Snaps(node, node.copy(), np.zeros(len(node)), np.zeros(len(node)))
    if loose.any():
        found = Snapper(network, usable).snap(lonlat[loose], instance.max_snap)
        snaps.start[loose], snaps.end[loose] = found.start, found.end
        snaps.fraction[loose], snaps.gap[loose] = found.fraction, found.gap
    if len(far := np.flatnonzero(too_far(snaps.gap, instance.max_snap))):
        raise InputError(
            f"{instance.name}: these stops lie more than {instance.max_snap:g} m from any street "
            f"of {network.name} that a van can reach and leave: "
            f"{listing([instance.stops[stop].id for stop in far])}. "
            'Correct or remove them, or raise "max_snap" in the instance.'
        )
    return snaps


def too_far(gap: Floats, max_snap: float) -> Bools:
    return gap > max(max_snap, SAME_PLACE)
