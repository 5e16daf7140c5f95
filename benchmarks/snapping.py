"""Snapping time against size: `python -m benchmarks.snapping [--nodes N] [--stops S]`.

The second job has ten times the nodes and ten times the stops. A growth near 10 is linear. The peer
is shapely's STRtree, which finds the nearest of the same streets on a flat map.
"""

import time
from collections.abc import Callable

import click
import numpy as np
import shapely

from benchmarks.generated import grid_network, places_in
from roadvrp._arrays import Floats
from roadvrp.graph.network import Network
from roadvrp.graph.routing.snapping import depots_component
from roadvrp.problem.instance import DEFAULT_MAX_SNAP


def snap(network: Network, places: Floats) -> None:
    depots_component(network, places[:1], DEFAULT_MAX_SNAP).snap(places, DEFAULT_MAX_SNAP)


def snap_with_shapely(network: Network, places: Floats) -> None:
    ends = np.unique(np.sort(np.column_stack([network.tail, network.head])), axis=0)
    streets = shapely.linestrings(network.lonlat[ends])
    points = shapely.points(places)
    shapely.line_locate_point(streets[shapely.STRtree(streets).nearest(points)], points)


def seconds(method: Callable[[Network, Floats], None], network: Network, stops: int) -> float:
    """Processor time, which other programs disturb less than the clock's."""
    places = places_in(network, stops)
    start = time.process_time()
    method(network, places)
    return time.process_time() - start


@click.command()
@click.option("--nodes", default=100_000, show_default=True, help="Nodes of the smaller grid.")
@click.option("--stops", default=2_000, show_default=True, help="Stops on the smaller grid.")
def main(nodes: int, stops: int) -> None:
    # A tiny job pays for the imports.
    seconds(snap, grid_network(100), 10)
    print(f"{'nodes':>10} {'stops':>7} {'roadvrp':>9} {'shapely':>9} {'ratio':>6}")
    taken = []
    for scale in (1, 10):
        network, count = grid_network(scale * nodes), scale * stops
        ours, peer = (seconds(method, network, count) for method in (snap, snap_with_shapely))
        taken.append(ours)
        print(
            f"{len(network.lonlat):10,} {count:7,} {ours:7.2f} s {peer:7.2f} s {ours / peer:6.2f}"
        )
    print(f"growth {taken[1] / taken[0]:.1f}")


if __name__ == "__main__":
    main()
