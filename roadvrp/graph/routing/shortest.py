"""Fastest times and paths in a graph: scipy's Dijkstra for small jobs, kernels for large ones."""

import threading
from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from roadvrp._arrays import Floats, Ints
from roadvrp._parallel import map_threads

if TYPE_CHECKING:
    from roadvrp.graph.routing.dijkstra import Dijkstra

Report = Callable[[float], None]
# Gives the place of each node of a graph of turns, as a row of x and a row of y.
Places = Callable[[], Floats]

# Stops times nodes. Up to here, scipy is done about as soon as a kernel is loaded.
LARGE_JOB = 1_000_000
_SCIPY_ROWS = 8
# Contracting a graph costs about as much as this many searches of all of it.
_CONTRACTION_COST = 100
# Nodes reached by all searches together. Fewer take less time than compiling the contraction.
_LONG_JOB = 20_000_000
# The cost of a dissection likewise, and how many entries of the matrix it may hold in any case.
_DISSECTION_COST = 30
_ENTRIES = 4_000_000


class Rows(NamedTuple):
    """Works out rows of a matrix of times, best `at_once` together and on so many `threads`."""

    compute: Callable[[slice], Floats]
    at_once: int
    threads: int = 1


class Engine(Protocol):
    """A way to search a graph."""

    def rows(self, graph: csr_array, sources: Ints, targets: Ints, report: Report) -> Rows:
        """Prepare the times from `sources` to `targets`, and `report` how far any long work is."""

    def paths(self, graph: csr_array, targets: Mapping[int, Ints]) -> list[list[Ints]]:
        """For each source in turn, find the nodes on the way to each of its targets."""


def engine_for(stops: int, nodes: int, threads: int, places: Places | None = None) -> Engine:
    """Choose by size alone, as engines may differ on which of two equal paths they take."""
    return KernelEngine(threads, places) if stops * nodes > LARGE_JOB else ScipyEngine()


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
    """Searches only as far as the targets lie, unless preparing the whole graph is quicker.

    A graph of turns, which comes with its `places`, is then dissected, and any other is contracted.
    """

    def __init__(self, threads: int, places: Places | None = None) -> None:
        self._threads, self._places = threads, places

    def rows(self, graph: csr_array, sources: Ints, targets: Ints, report: Report) -> Rows:
        searches = _whole_searches(graph, sources, targets)
        if self._places and searches >= _DISSECTION_COST:
            return self._dissected(graph, self._places(), sources, targets, report)
        if searches >= _CONTRACTION_COST:
            from roadvrp.graph.routing.contraction import SOURCES_AT_ONCE, contract, times_from

            budget = searches * graph.nnz
            if hierarchy := contract(graph, sources, targets, budget, self._threads, report):
                return Rows(partial(times_from, hierarchy), SOURCES_AT_ONCE, self._threads)
        search = _one_search_a_thread(graph)

        def search_rows(rows: slice) -> Floats:
            return np.array([search().times(source, targets) for source in sources[rows]])

        return Rows(search_rows, 1, self._threads)

    def paths(self, graph: csr_array, targets: Mapping[int, Ints]) -> list[list[Ints]]:
        search = _one_search_a_thread(graph)
        return list(map_threads(lambda at: search().paths(at, targets[at]), targets, self._threads))

    def _dissected(
        self, graph: csr_array, xy: Floats, sources: Ints, targets: Ints, report: Report
    ) -> Rows:
        from roadvrp.graph.routing.dissection import Dissection

        dissection = Dissection(graph, xy, targets)
        at_once = min(max(_ENTRIES, 4 * graph.nnz) // len(targets), len(sources))

        def dissect(rows: slice) -> Floats:
            def report_rows(done: float) -> None:
                report(min(((rows.start or 0) + done * at_once) / len(sources), 1))

            return dissection.times(sources[rows], self._threads, report_rows)

        return Rows(dissect, at_once)


def _whole_searches(graph: csr_array, sources: Ints, targets: Ints) -> float:
    """Estimate the work of plain searches, in searches of the whole graph; 0 for a short job."""
    from roadvrp.graph.routing.dijkstra import Dijkstra

    probe = Dijkstra(graph)
    probe.times(sources[0], targets)
    work = len(sources) * probe.reached
    return float(work / graph.shape[0]) if work >= _LONG_JOB else 0.0


def _one_search_a_thread(graph: csr_array) -> Callable[[], "Dijkstra"]:
    from roadvrp.graph.routing.dijkstra import Dijkstra

    own = threading.local()

    def search() -> Dijkstra:
        if not hasattr(own, "search"):
            own.search = Dijkstra(graph)
        found: Dijkstra = own.search
        return found

    return search
