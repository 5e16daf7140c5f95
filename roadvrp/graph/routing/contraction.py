"""Many-to-many times by RPHAST (Delling, Goldberg and Werneck, 2011) on a contraction hierarchy.

Round by round, simple nodes give way to shortcuts between their neighbours, until none is left
(Geisberger et al.'s contraction). A fastest drive then first climbs to nodes that went ever later,
and from there descends. So one sweep over the arcs in that order finds every time, with no priority
queue. Only the arcs that drives between the stops can need are kept.
"""

from collections.abc import Callable
from itertools import count, pairwise
from typing import NamedTuple, TypeVar

import numpy as np
from scipy.sparse import csr_array

from roadvrp._arrays import Bools, Floats, Ints
from roadvrp._jit import kernel, lean_kernel
from roadvrp._parallel import map_threads
from roadvrp.graph.routing.dijkstra import Dijkstra, arcs_of

Answer = TypeVar("Answer")

# Enough for the processor's vector instructions, and few enough to stay in its cache.
SOURCES_AT_ONCE = 32
# Of the time for a matrix; the sweeps take the rest.
_CONTRACTING_SHARE = 0.8
# Below this, starting a thread takes longer than its work.
_ARCS_A_THREAD = 5_000
# A junction of four two-way streets is always simple enough to bypass.
_FEW_SHORTCUTS = 16
_SIMPLEST_SHARE = 0.9
# The first rounds take out bends and dead ends, which leaves no detours to prune.
_FIRST_PRUNING = 4
# A round that would add more arcs than this many times those there are would exhaust the memory.
_MAX_GROWTH = 8
_HARMLESS_ARCS = 10**6

Arcs = tuple[Ints, Ints, Floats]


class Hierarchy(NamedTuple):
    """Arcs among `nodes` nodes, in the order of the sweep, and where drives start and end."""

    tail: Ints
    head: Ints
    time: Floats
    sources: Ints
    targets: Ints
    nodes: int


def contract(
    graph: csr_array,
    sources: Ints,
    targets: Ints,
    budget: float,
    threads: int,
    report: Callable[[float], None] = lambda share: None,
) -> Hierarchy | None:
    """Build the hierarchy, and `report` the share that is done after each round.

    It gives up once over `budget` arcs were handled, as in a graph that is nothing like a road map.
    """
    rng = np.random.default_rng(0)
    original = np.arange(graph.shape[0], dtype=np.int32)
    needed = np.zeros(len(original), np.bool_)
    needed[sources] = needed[targets] = True
    climbs: list[Arcs] = []
    descents: list[Arcs] = []
    for done in count(1):
        gone, added = _removable(graph, rng)
        budget -= graph.nnz + added
        if budget < 0 or added > _MAX_GROWTH * graph.nnz + _HARMLESS_ARCS:
            return None
        used = gone & needed[original]
        leaving, entering = used.repeat(np.diff(graph.indptr)), used[graph.indices]
        for arcs, chosen in ((climbs, leaving), (descents, entering)):
            tail, head, time = _arcs_at(graph, np.flatnonzero(chosen))
            arcs.append((original[tail], original[head], time))
            needed[original[tail]] = needed[original[head]] = True
        if gone.all():
            break
        graph, original = _bypassed(graph, gone, threads), original[~gone]
        if done >= _FIRST_PRUNING and done % 2 == 0:
            _drop_detours(graph, threads)
        report(_CONTRACTING_SHARE * (1 - np.log(len(original)) / np.log(len(needed))))
    number = np.cumsum(needed, dtype=np.int32) - 1
    tail, head, time = map(np.concatenate, zip(*climbs, *reversed(descents), strict=True))
    return Hierarchy(
        number[tail], number[head], time, number[sources], number[targets], int(needed.sum())
    )


def times_from(hierarchy: Hierarchy, rows: slice) -> Floats:
    """Sweep the hierarchy for these rows of the matrix from its sources to its targets."""
    sources = hierarchy.sources[rows]
    best = np.full((hierarchy.nodes, len(sources)), np.inf)
    best[sources, np.arange(len(sources))] = 0.0
    reached = np.zeros(hierarchy.nodes, np.bool_)
    reached[sources] = True
    _relax(hierarchy.tail, hierarchy.head, hierarchy.time, reached, best)
    return best[hierarchy.targets].T


def _removable(graph: csr_array, rng: np.random.Generator) -> tuple[Bools, int]:
    """Choose the nodes that go in this round, and count the most shortcuts that they can need."""
    shortcuts = np.diff(graph.indptr) * np.bincount(graph.indices, minlength=graph.shape[0])
    simple = shortcuts <= max(_FEW_SHORTCUTS, float(np.quantile(shortcuts, _SIMPLEST_SHARE)))
    gone = _lowest(
        *arcs_of(graph)[:2], np.where(simple, shortcuts + rng.random(len(simple)), np.inf)
    )
    return gone, int(shortcuts[gone].sum())


def _arcs_at(graph: csr_array, arcs: Ints) -> Arcs:
    arcs = arcs[graph.data[arcs] < np.inf]
    return np.searchsorted(graph.indptr, arcs, "right") - 1, graph.indices[arcs], graph.data[arcs]


def _bypassed(graph: csr_array, gone: Bools, threads: int) -> csr_array:
    """Replace the nodes that are `gone` by shortcuts. The rest keep their order."""
    number = np.cumsum(~gone, dtype=np.int32) - 1
    parts = _in_parts(
        lambda nodes: _bypass(*arcs_of(graph), gone, number, nodes.start, nodes.stop),
        graph,
        threads,
    )
    degrees, heads, times = map(np.concatenate, zip(*parts, strict=True))
    first = np.append(0, np.cumsum(degrees)).astype(np.int32)
    return csr_array((times, heads, first), shape=(len(degrees), len(degrees)))


def _drop_detours(graph: csr_array, threads: int) -> None:
    """Make the arcs that a faster way beats endless, so that the next round leaves them out."""
    beaten = _in_parts(lambda nodes: Dijkstra(graph).detours(nodes), graph, threads)
    graph.data[np.concatenate(beaten)] = np.inf


def _in_parts(task: Callable[[range], Answer], graph: csr_array, threads: int) -> list[Answer]:
    threads = min(threads, graph.nnz // _ARCS_A_THREAD + 1)
    bounds = [graph.shape[0] * part // threads for part in range(threads + 1)]
    return list(map_threads(task, [range(*ends) for ends in pairwise(bounds)], threads))


@kernel
def _lowest(first: Ints, heads: Ints, rank: Floats) -> Bools:
    """Find the nodes of finite rank that outrank no neighbour, so that no two are neighbours."""
    lowest = np.empty(len(rank), np.bool_)
    for node in range(len(rank)):
        lowest[node] = rank[node] < np.inf
    for node in range(len(rank)):
        for arc in range(first[node], first[node + 1]):
            lowest[node if rank[node] > rank[heads[arc]] else heads[arc]] = False
    return lowest


@kernel
def _bypass(
    first: Ints, heads: Ints, times: Floats, gone: Bools, number: Ints, start: int, stop: int
) -> tuple[Ints, Ints, Floats]:
    """Return the new degrees, heads and times of the nodes from `start` to `stop` that stay."""
    room = 0
    for arc in range(first[start], first[stop]):
        room += first[heads[arc] + 1] - first[heads[arc]] if gone[heads[arc]] else 1
    new_heads, new_times = np.empty(room, np.int32), np.empty(room)
    degrees = np.empty(stop - start, np.int32)
    # One past where the latest arc to each node was put.
    latest = np.zeros(len(gone), np.int32)
    size = stayed = 0
    for node in range(start, stop):
        if gone[node]:
            continue
        opening = size
        for arc in range(first[node], first[node + 1]):
            via = heads[arc]
            low, high = (first[via], first[via + 1]) if gone[via] else (arc, arc + 1)
            for last in range(low, high):
                head, time = heads[last], times[last] + (times[arc] if gone[via] else 0.0)
                if head == node or time == np.inf:
                    continue
                if latest[head] > opening:
                    new_times[latest[head] - 1] = min(new_times[latest[head] - 1], time)
                else:
                    new_heads[size], new_times[size] = number[head], time
                    size += 1
                    latest[head] = size
        degrees[stayed] = size - opening
        stayed += 1
    return degrees[:stayed], new_heads[:size], new_times[:size]


@lean_kernel
def _relax(tail: Ints, head: Ints, time: Floats, reached: Bools, best: Floats) -> None:
    for arc in range(len(tail)):
        if not reached[tail[arc]]:
            continue
        reached[head[arc]] = True
        before, after, step = best[tail[arc]], best[head[arc]], time[arc]
        for source in range(len(after)):
            onward = before[source] + step
            after[source] = onward if onward < after[source] else after[source]
