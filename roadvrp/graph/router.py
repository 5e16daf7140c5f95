"""Travel times and street paths between the stops of an instance."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from roadvrp._arrays import Floats, Ints
from roadvrp._parallel import usable_cores
from roadvrp.graph.linking import network_of
from roadvrp.graph.placing import check_size, place_stops
from roadvrp.graph.shortest import engine_for
from roadvrp.graph.splitting import split_streets
from roadvrp.problem.instance import Instance
from roadvrp.problem.paths import DrivenPaths, Leg

Pair = tuple[int, int]


class Router:
    """Opens the instance's network and puts its stops on the streets."""

    def __init__(self, instance: Instance, threads: int | None = None) -> None:
        self.instance = instance
        self.network = network_of(instance)
        check_size(len(instance.stops), self.network)
        self._graph = split_streets(self.network, place_stops(instance, self.network))
        self._engine = engine_for(
            len(instance.stops), len(self.network.lonlat), threads or usable_cores()
        )

    def times(self) -> Floats:
        """The time between every two stops, which each call works out afresh."""
        return self._engine.times(self._graph.time, self._graph.stops)

    def paths(self, legs: Iterable[Pair]) -> DrivenPaths:
        """The path of a leg is the same whichever other legs are asked for with it."""
        walks = self._walks(sorted(legs))
        used = np.zeros(len(self._graph.lonlat), np.bool_)
        for walk in walks.values():
            used[walk] = True
        # Distinct nodes may share a place, such as the ends of an arc of no length.
        lonlat, point_of_used = np.unique(self._graph.lonlat[used], axis=0, return_inverse=True)
        point = np.zeros(len(used), np.int32)
        point[used] = point_of_used
        measured = zip(walks.items(), *self._sums(list(walks.values())), strict=True)
        return DrivenPaths(
            lonlat,
            {
                leg: Leg(_without_repeats(point[walk]), time, metres)
                for (leg, walk), time, metres in measured
            },
        )

    def _walks(self, legs: list[Pair]) -> dict[Pair, Ints]:
        """The nodes of each leg. Drives home are the long ones; one backward search finds all."""
        node, time = self._graph.stops, self._graph.time
        outward: dict[int, list[Pair]] = defaultdict(list)
        for leg in legs:
            if leg[1]:
                outward[int(node[leg[0]])].append(leg)
        targets = {source: node[[to for _, to in group]] for source, group in outward.items()}
        walks: dict[Pair, Ints] = {}
        for group, found in zip(outward.values(), self._engine.paths(time, targets), strict=True):
            walks.update(zip(group, found, strict=True))
        if homeward := [leg for leg in legs if not leg[1]]:
            starts = {int(node[0]): node[[start for start, _ in homeward]]}
            [found] = self._engine.paths(time.T.tocsr(), starts)
            walks.update(zip(homeward, (walk[::-1] for walk in found), strict=True))
        return walks

    def _sums(self, walks: list[Ints]) -> list[list[float]]:
        """The time of each walk and its length, from one look-up for all their arcs."""
        walk = np.repeat(np.arange(len(walks)), [len(nodes) - 1 for nodes in walks])
        if not len(walk):
            return [[0.0] * len(walks)] * 2
        tail = np.concatenate([nodes[:-1] for nodes in walks])
        head = np.concatenate([nodes[1:] for nodes in walks])
        return [
            np.bincount(walk, values[tail, head], len(walks)).tolist()
            for values in (self._graph.time, self._graph.metres)
        ]


def _without_repeats(path: Ints) -> Ints:
    moves = path[1:] != path[:-1]
    return path if moves.all() else path[np.append(True, moves)]
