"""The turns of driven paths, counted and told as directions."""

from itertools import pairwise

import numpy as np

from roadvrp._arrays import Bools, Ints
from roadvrp.graph.geodesy import headings, wrapped
from roadvrp.graph.network import Network, find_arcs, street_table
from roadvrp.graph.routing.snapping import SplitNetwork
from roadvrp.graph.routing.turns import LEAST_TURN, neighbour_counts
from roadvrp.problem.paths import Step

_MANOEUVRES = np.array(["straight on", "left", "right", "turn round", "start"], object)
_STRAIGHT_ON, _LEFT, _RIGHT, _TURN_ROUND, _START = range(5)
# Degrees. So sharp a turn leads onto the other carriageway.
_TURNING_ROUND = 160.0


class Guide:
    """Describes drives on one split network."""

    def __init__(self, network: Network, split: SplitNetwork) -> None:
        self._network, self._split = network, split
        tail, head = split.tail, split.head
        two_way = find_arcs(tail, head, head, tail) >= 0
        self._is_junction: Bools = neighbour_counts(tail, head, two_way, len(split.lonlat)) >= 3
        table = street_table(network)
        names = np.array([street.name for street in table.streets], object)
        self._names, name = np.unique(names, return_inverse=True)
        self._name_of_arc = name[table.street]

    def describe(
        self, piece: Ints, leg: Ints, legs: int
    ) -> tuple[list[int], list[tuple[Step, ...]]]:
        """Count the turns of each leg and list its steps, from all their pieces in turn."""
        network, split = self._network, self._split
        # A piece of no length points nowhere.
        moves = (split.lonlat[split.tail[piece]] != split.lonlat[split.head[piece]]).any(axis=1)
        piece, leg = piece[moves], leg[moves]
        manoeuvre = self._manoeuvres(piece)
        manoeuvre[np.diff(leg, prepend=-1) != 0] = _START
        is_turn = (manoeuvre != _STRAIGHT_ON) & (manoeuvre != _START)
        turns = np.bincount(leg[is_turn], minlength=legs).tolist()
        if not any(self._names) or not len(piece):
            return turns, [()] * legs

        arc = split.arc[piece]
        name = self._name_of_arc[arc]
        starts = np.flatnonzero((manoeuvre != _STRAIGHT_ON) | (name != np.roll(name, 1)))
        metres = np.add.reduceat(network.metres[arc] * split.share[piece], starts).round(1).tolist()
        steps = list(map(Step, self._names[name[starts]], metres, _MANOEUVRES[manoeuvre[starts]]))
        bounds = np.searchsorted(leg[starts], np.arange(legs + 1)).tolist()
        return turns, [tuple(steps[low:high]) for low, high in pairwise(bounds)]

    def _manoeuvres(self, piece: Ints) -> Ints:
        """Say how the van gets onto each piece from the one before. A mere bend is straight on."""
        network, split = self._network, self._split
        arc, tail = split.arc[piece], split.tail[piece]
        heading = headings(network.lonlat[network.tail[arc]], network.lonlat[network.head[arc]])
        angle = wrapped(heading - np.roll(heading, 1)) * self._is_junction[tail]
        back = (split.head[piece] == np.roll(tail, 1)) | (np.abs(angle) >= _TURNING_ROUND)
        kinds = [back, angle <= -LEAST_TURN, angle >= LEAST_TURN]
        return np.select(kinds, [_TURN_ROUND, _LEFT, _RIGHT], _STRAIGHT_ON)
