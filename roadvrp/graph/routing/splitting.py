"""The network with a node at each stop, so that a drive to mid-street is an ordinary path."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from roadvrp._arrays import Floats, Ints
from roadvrp.graph.geodesy import wrapped
from roadvrp.graph.network import Network, find_arcs
from roadvrp.graph.routing.snapping import Snaps

# Of a street's length. Stops that differ only by rounding share a node.
_FRACTION_DECIMALS = 7


class SplitNetwork(NamedTuple):
    """A network whose arcs are cut into pieces at the stops. Pieces are sorted by (tail, head)."""

    # The network's own nodes come first.
    lonlat: Floats
    tail: Ints
    head: Ints
    # The arc of the network that each piece is part of, and the piece's share of it.
    arc: Ints
    share: Floats
    # The node of each stop.
    stops: Ints

    def first_pieces(self) -> Ints:
        """Return where the pieces that leave each node begin, and then where the last ones end."""
        degrees = np.bincount(self.tail, minlength=len(self.lonlat))
        return np.append(0, np.cumsum(degrees)).astype(np.int32)

    def amounts(self, of_arcs: Floats) -> Floats:
        """Share the time or the length of each arc among its pieces."""
        return np.asarray(of_arcs[self.arc] * self.share, np.float64)

    def graph(self, weights: Floats) -> csr_array:
        """Return the nodes as a graph, with a weight for each piece."""
        return csr_array((weights, self.head, self.first_pieces()), shape=(len(self.lonlat),) * 2)


def split_streets(network: Network, snaps: Snaps) -> SplitNetwork:
    """Cut each street at its stops, in each direction in which it may be driven."""
    nodes, inside = len(network.lonlat), snaps.start != snaps.end
    places = np.column_stack([snaps.start, snaps.end, snaps.fraction.round(_FRACTION_DECIMALS)])
    cuts, cut_of_stop = np.unique(places[inside], axis=0, return_inverse=True)
    start, end, fraction = cuts[:, 0].astype(np.intp), cuts[:, 1].astype(np.intp), cuts[:, 2]
    cut = np.arange(nodes, nodes + len(cuts))
    stops = snaps.start.astype(np.intp)
    stops[inside] = cut[cut_of_stop]

    arc = find_arcs(network.tail, network.head, np.append(start, end), np.append(end, start))
    driven = arc >= 0
    arc, tail, head, share = _pieces(
        network, arc[driven], np.tile(cut, 2)[driven], np.r_[fraction, 1 - fraction][driven]
    )
    whole = np.ones(len(network.tail), np.bool_)
    whole[arc] = False
    tail = np.concatenate([network.tail[whole], tail], dtype=np.int32)
    head = np.concatenate([network.head[whole], head], dtype=np.int32)
    lonlat = np.vstack([network.lonlat, _between(network.lonlat, start, end, fraction)])
    order = np.argsort(tail.astype(np.int64) << 32 | head, kind="stable")
    arc = np.concatenate([np.flatnonzero(whole), arc], dtype=np.int32)
    share = np.append(np.ones(len(arc) - len(share)), share)
    return SplitNetwork(lonlat, tail[order], head[order], arc[order], share[order], stops)


def _pieces(
    network: Network, arc: Ints, cut: Ints, fraction: Floats
) -> tuple[Ints, Ints, Ints, Floats]:
    """Return the arc, tail, head and share of each piece between an arc's ends and its cuts."""
    arcs = np.unique(arc)
    arc = np.concatenate([arcs, arc, arcs])
    node = np.concatenate([network.tail[arcs], cut, network.head[arcs]])
    fraction = np.concatenate([np.zeros(len(arcs)), fraction, np.ones(len(arcs))])
    order = np.lexsort((fraction, arc))
    arc, node, fraction = arc[order], node[order], fraction[order]
    same = arc[1:] == arc[:-1]
    return arc[1:][same], node[:-1][same], node[1:][same], np.diff(fraction)[same]


def _between(lonlat: Floats, start: Ints, end: Ints, fraction: Floats) -> Floats:
    step = lonlat[end] - lonlat[start]
    # A street may cross the 180th meridian.
    step[:, 0] = wrapped(step[:, 0])
    points: Floats = lonlat[start] + step * fraction[:, None]
    points[:, 0] = wrapped(points[:, 0])
    return points
