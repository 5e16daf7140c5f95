"""Fastest times and paths in a graph: scipy's Dijkstra for small jobs, kernels for large ones."""

import threading
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from roadvrp._arrays import Floats, Ints
from roadvrp.graph.routing.threads import map_threads

if TYPE_CHECKING:
    from roadvrp.graph.routing.contraction import Hierarchy
    from roadvrp.graph.routing.dijkstra import Dijkstra

Report = Callable[[float], None]

# Stops times nodes. Up to here, scipy is done about as soon as a kernel is loaded.
LARGE_JOB = 1_000_000
_SCIPY_ROWS = 8
# Contracting a graph costs about as much as this many searches of all of it.
_CONTRACTION_COST = 100
# Nodes reached by all searches together. Fewer take less time than compiling the contraction.
_LONG_JOB = 20_000_000


class Rows(NamedTuple):
    """Works out rows of a matrix of times, on any thread, and best `at_once` of them together."""

    compute: Callable[[slice], Floats]
    at_once: int


class Engine(Protocol):
    """A way to search a graph."""

    def rows(self, graph: csr_array, sources: Ints, targets: Ints, report: Report) -> Rows:
        """Prepare the times from `sources` to `targets`, and `report` any long preparation."""

    def paths(self, graph: csr_array, targets: Mapping[int, Ints]) -> list[list[Ints]]:
        """For each source in turn, find the nodes on the way to each of its targets."""


def engine_for(stops: int, nodes: int, threads: int) -> Engine:
    """Choose by size alone, as engines may differ on which of two equal paths they take."""
    return KernelEngine(threads) if stops * nodes > LARGE_JOB else ScipyEngine()


class ScipyEngine:
    """Searches the whole graph from each source, and compiles nothing."""

    def rows(self, graph: csr_array, sources: Ints, targets: Ints, report: Report) -> Rows:
        return Rows(lambda rows: dijkstra(graph, indices=sources[rows])[:, targets], _SCIPY_ROWS)

    def paths(self, graph: csr_array, targets: Mapping[int, Ints]) -> list[list[Ints]]:
        found = []
        for source, ends in targets.items():
            _, parent = dijkstra(graph, indices=source, return_predecessors=True)
            found.append([_trace(parent, end) for end in ends.tolist()])
        return found


def _trace(parent: Ints, node: int) -> Ints:
    path = []
    while node >= 0:
        path.append(node)
        node = parent.item(node)
    return np.array(path[::-1], np.int32)


class KernelEngine:
    """Searches only as far as the targets lie, or sweeps a contraction hierarchy."""

    def __init__(self, threads: int) -> None:
        self._threads = threads

    def rows(self, graph: csr_array, sources: Ints, targets: Ints, report: Report) -> Rows:
        from roadvrp.graph.routing.contraction import SOURCES_AT_ONCE, times_from

        if hierarchy := self._hierarchy(graph, sources, targets, report):
            return Rows(lambda rows: times_from(hierarchy, rows), SOURCES_AT_ONCE)
        search = _one_search_a_thread(graph)
        return Rows(lambda rows: np.array([search().times(at, targets) for at in sources[rows]]), 1)

    def paths(self, graph: csr_array, targets: Mapping[int, Ints]) -> list[list[Ints]]:
        search = _one_search_a_thread(graph)
        return list(map_threads(lambda at: search().paths(at, targets[at]), targets, self._threads))

    def _hierarchy(
        self, graph: csr_array, sources: Ints, targets: Ints, report: Report
    ) -> "Hierarchy | None":
        """Contract the graph unless plain searches are quicker, as for one town of a state."""
        from roadvrp.graph.routing.contraction import contract
        from roadvrp.graph.routing.dijkstra import Dijkstra

        probe = Dijkstra(graph)
        probe.times(sources[0], targets)
        work = len(sources) * probe.reached
        del probe
        whole_searches = work / graph.shape[0]
        if work < _LONG_JOB or whole_searches < _CONTRACTION_COST:
            return None
        return contract(graph, sources, targets, whole_searches * graph.nnz, self._threads, report)


def _one_search_a_thread(graph: csr_array) -> Callable[[], "Dijkstra"]:
    from roadvrp.graph.routing.dijkstra import Dijkstra

    own = threading.local()

    def search() -> Dijkstra:
        if not hasattr(own, "search"):
            own.search = Dijkstra(graph)
        found: Dijkstra = own.search
        return found

    return search
