"""The matrix of travel times: `python -m benchmarks.travel_times [--nodes N] [--stops S]`.

The same number of stops on a street grid of a tenth of the nodes, and then on the whole. A growth
near 10 is linear. The peer is scipy's Dijkstra, timed on a few sources and scaled to all. `cores`
is processor time over clock time, and the memory is this whole process's peak.
"""

import resource
import sys
import time

import click
import numpy as np
from scipy.sparse.csgraph import dijkstra

from benchmarks.generated import grid_network, places_in
from roadvrp._parallel import usable_cores
from roadvrp.graph.shortest import KernelEngine
from roadvrp.graph.snapping import Snapper, mainland
from roadvrp.graph.splitting import StopGraph, split_streets
from roadvrp.problem.instance import DEFAULT_MAX_SNAP

PEER_SOURCES = 8


def stops_on_grid(nodes: int, stops: int) -> StopGraph:
    network = grid_network(nodes)
    snapper = Snapper(network, mainland(network))
    return split_streets(network, snapper.snap(places_in(network, stops), DEFAULT_MAX_SNAP))


def measure(graph: StopGraph, threads: int) -> float:
    """Print one row, and return its seconds."""
    start, start_of_work = time.perf_counter(), time.process_time()
    matrix = KernelEngine(threads).times(graph.time, graph.stops)
    ours, work = time.perf_counter() - start, time.process_time() - start_of_work

    sources = graph.stops[:PEER_SOURCES]
    start = time.perf_counter()
    rows = dijkstra(graph.time, indices=sources)[:, graph.stops]
    peer = (time.perf_counter() - start) * len(matrix) / len(sources)
    if not np.allclose(matrix[: len(sources)], rows):
        raise click.ClickException("The travel times differ from scipy's.")
    print(
        f"{len(graph.lonlat):10,} {ours:7.2f} s {peer:7.2f} s {ours / peer:6.2f} "
        f"{work / ours:6.2f} {peak_megabytes():5.0f} MB"
    )
    return ours


def peak_megabytes() -> float:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


@click.command()
@click.option("--nodes", default=1_000_000, show_default=True, help="Nodes of the larger grid.")
@click.option("--stops", default=1_000, show_default=True, help="Stops on each grid.")
@click.option("--threads", default=usable_cores(), help="[default: all cores]")
def main(nodes: int, stops: int, threads: int) -> None:
    # A small job pays for the compiling.
    first = stops_on_grid(15_000, 2_000)
    KernelEngine(threads).times(first.time, first.stops)
    print(f"{'nodes':>10} {'roadvrp':>9} {'scipy':>9} {'ratio':>6} {'cores':>6} {'memory':>8}")
    small, large = (measure(stops_on_grid(size, stops), threads) for size in (nodes // 10, nodes))
    print(f"growth {large / small:.1f}")


if __name__ == "__main__":
    main()
