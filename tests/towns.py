"""Small road networks for tests, drawn in metres east and north of (10°E, 0°N)."""

import numpy as np

from roadvrp.graph.network import build_network
from roadvrp.graph.sources.linking import open_network
from roadvrp.problem.instance import Instance
from roadvrp.problem.stop import Stop

METRES_A_DEGREE = np.array([111_319.49, 110_574.28])
SQUARE = [(0, 0), (1000, 0), (1000, 1000), (0, 1000)]
RING = [(0, 1), (1, 2), (2, 3), (3, 0)]


def degrees(points):
    return np.asarray(points, float) / METRES_A_DEGREE + (10, 0)


def town(points=SQUARE, two_way=RING, one_way=(), tunnels=()):
    """A metre takes a second. Tunnels are two-way."""
    both = [*two_way, *tunnels]
    arcs = [*one_way, *both, *((head, tail) for tail, head in both)]
    tail, head = np.array(arcs).T
    metres = np.hypot(*(np.array(points)[tail] - np.array(points)[head]).T)
    open_air = [arc not in tunnels and arc[::-1] not in tunnels for arc in arcs]
    return build_network(
        "town", degrees(points), tail, head, metres, metres=metres, snappable=open_air
    )


def instance_on(network, points, **fields):
    stops = tuple(
        Stop(f"s{at}", lon, lat, min(at, 1))
        for at, (lon, lat) in enumerate(degrees(points).tolist())
    )
    return Instance("day", 1, len(stops), stops, open_network(network)[1], **fields)


def random_town(seed, nodes=40):
    """A one-way ring with chords, dead ends, arcs that take no time and an island."""
    rng = np.random.default_rng(seed)
    points = np.vstack([rng.uniform(0, 2000, (nodes, 2)), [(900, 900), (950, 900)]])
    ring = np.arange(nodes - 5)
    chords = rng.integers(0, nodes - 5, (2, nodes // 3))
    spurs = np.array([np.arange(nodes - 5, nodes), rng.integers(0, nodes - 5, 5)])
    both = np.hstack([chords, spurs, [[nodes], [nodes + 1]]])
    tail, head = np.hstack([[ring, np.roll(ring, 1)], both, both[::-1]])
    time = rng.uniform(1, 100, len(tail)) * (rng.random(len(tail)) > 0.1)
    return build_network("random", degrees(points), tail, head, time)
