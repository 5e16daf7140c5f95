"""Many-to-many times over turns, by nested dissection (Lipton, Rose and Tarjan, 1979).

Turns defeat a contraction hierarchy: few of its shortcuts can be pruned, since a detour seldom
starts and ends on the very same streets. But they do not widen a cut across the map. So the map is
halved again and again, and each cell is reduced to the table of times from the streets that enter
it to those that leave it, as in customizable route planning (Delling et al., 2011). Two tables
join by eliminating the streets between them. The stops stay in the tables, so the last table is
the matrix.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from roadvrp._arrays import Bools, Floats, Ints
from roadvrp._jit import inner_kernel, lean_kernel
from roadvrp._parallel import map_threads
from roadvrp.graph.routing.dijkstra import arcs_of

# Nodes in a cell that is not halved again.
_LEAF = 320
# In a larger cell it pays to look for the narrowest cut, among so many near the middle.
_LARGE_CELL = 4_000
_CUTS = 64
# Rows that are eliminated together, and stay in the processor's cache meanwhile.
_PANEL = 32


class _Table(NamedTuple):
    """The times within a cell, from the nodes in `rows` to those in `columns`."""

    rows: Ints
    columns: Ints
    times: Floats


class Dissection:
    """Finds times in a graph in which all arcs into one node start at one place.

    That holds for turns, which lead into a street only at its start. `xy` has the place of each
    node as two rows. No arc may enter a source or leave a target.
    """

    def __init__(self, graph: csr_array, xy: Floats, targets: Ints) -> None:
        first, heads, times = arcs_of(graph)
        degree, entering = np.diff(first), np.bincount(heads, minlength=graph.shape[0])
        # Most nodes are mere bends of a street, and are quicker to skip than to eliminate.
        is_bend = (degree == 1) & (entering == 1)
        is_bend[is_bend] = entering[heads[first[:-1][is_bend]]] == 1
        heads, times = heads.copy(), times.copy()
        _skip_bends(first, heads, times, is_bend)
        self._arcs, self._xy, self._targets = (first, heads, times), xy, targets

        stays = (~is_bend).repeat(degree)
        self._before = np.full(len(degree), -1, np.int32)
        self._before[heads[stays]] = np.arange(len(degree), dtype=np.int32).repeat(degree)[stays]
        is_member = ~is_bend & (degree + entering > 0)
        is_member[targets] = False
        self._members = np.flatnonzero(is_member).astype(np.int32)

    def times(self, sources: Ints, threads: int, report: Callable[[float], None]) -> Floats:
        """Return the times from `sources` to the targets, and `report` the share that is done."""
        has_row = self._before >= 0
        has_row[sources] = True

        done = 0

        def reduce(nodes: Ints, threads: int) -> _Table:
            nonlocal done
            halves = self._halves(nodes) if len(nodes) > _LEAF else None
            if halves is None:
                done += len(nodes)
                report(done / len(self._members))
                return self._leaf(nodes, has_row)
            each = (threads + 1) // 2
            return _joined(*map_threads(lambda half: reduce(half, each), halves, min(threads, 2)))

        rows, columns, times = reduce(self._members, threads)
        wanted = np.ix_(_positions(rows, sources), _positions(columns, self._targets))
        return np.asarray(times[wanted])

    def _halves(self, nodes: Ints) -> tuple[Ints, Ints] | None:
        """Cut a cell across its longer side, unless all of it lies at one place."""
        x, y = self._xy[0][nodes], self._xy[1][nodes]
        axis = int(y.max() - y.min() > x.max() - x.min())
        along = y if axis else x
        if len(nodes) < _LARGE_CELL:
            cut = (along.min() + along.max()) / 2
        else:
            cut = self._narrowest_cut(nodes, along, self._xy[axis])
        is_low = along < cut if cut > along.min() else along <= cut
        return None if is_low.all() else (nodes[is_low], nodes[~is_low])

    def _narrowest_cut(self, nodes: Ints, along: Floats, everywhere: Floats) -> float:
        least, most = np.quantile(along[:: 1 + len(along) // 999], (0.42, 0.58))
        cuts = np.linspace(least, most, _CUTS)
        before = self._before[nodes]
        start = np.where(before < 0, along, everywhere[before])
        low, high = np.minimum(start, along), np.maximum(start, along)
        near = (low < cuts[-1]) & (high >= cuts[0])
        begun, ended = (np.searchsorted(np.sort(end[near]), cuts) for end in (low, high))
        return float(cuts[(begun - ended).argmin()])

    def _leaf(self, nodes: Ints, has_row: Bools) -> _Table:
        first, heads, times = self._arcs
        starts = first[nodes]
        degree = first[nodes + 1] - starts
        arcs = np.arange(degree.sum()) + (starts - degree.cumsum() + degree).repeat(degree)
        columns, column_of_arc = _distinct(heads[arcs])
        table, row, column, shared = _layout(nodes, columns)
        table[row.repeat(degree), column[column_of_arc]] = times[arcs]
        rows, columns, table = _reduced(table, shared, nodes, row, columns, column)
        kept = has_row[rows]
        return _Table(rows[kept], columns, table[kept])


def _joined(one: _Table, other: _Table) -> _Table:
    rows = np.concatenate([one.rows, other.rows])
    columns = np.concatenate([one.columns, other.columns])
    table, row, column, shared = _layout(rows, columns)
    _scatter(table, row[: len(one.rows)], column[: len(one.columns)], one.times)
    _scatter(table, row[len(one.rows) :], column[len(one.columns) :], other.times)
    return _reduced(table, shared, rows, row, columns, column)


def _layout(rows: Ints, columns: Ints) -> tuple[Floats, Ints, Ints, int]:
    """Make an empty table, and place each row and column in it.

    A node that is both has all its arcs in the cell. Those come first, and are counted.
    """
    row, column = np.full(len(rows), -1), np.full(len(columns), -1)
    shared = _number(rows, rows.argsort(), row, columns, columns.argsort(), column)
    return np.full((len(rows), len(columns)), np.inf), row, column, shared


def _reduced(
    table: Floats, shared: int, rows: Ints, row: Ints, columns: Ints, column: Ints
) -> _Table:
    _eliminate(table, shared)
    return _Table(rows[row >= shared], columns[column >= shared], table[shared:, shared:].copy())


def _distinct(nodes: Ints) -> tuple[Ints, Ints]:
    """Do what `np.unique` does with `return_inverse`, in a third of its time on so few."""
    ordered = np.sort(nodes)
    distinct = np.concatenate([ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]]])
    return distinct, distinct.searchsorted(nodes)


def _positions(nodes: Ints, wanted: Ints) -> Ints:
    order = nodes.argsort()
    return order[np.searchsorted(nodes, wanted, sorter=order)]


@lean_kernel
def _skip_bends(first: Ints, heads: Ints, times: Floats, is_bend: Bools) -> None:
    for node in range(len(is_bend)):
        for arc in range(first[node], first[node if is_bend[node] else node + 1]):
            while is_bend[heads[arc]]:
                onward = first[heads[arc]]
                heads[arc], times[arc] = heads[onward], times[arc] + times[onward]


@lean_kernel
def _number(
    rows: Ints, row_order: Ints, row: Ints, columns: Ints, column_order: Ints, column: Ints
) -> int:
    shared = at = 0
    for own in row_order:
        while at < len(columns) and columns[column_order[at]] < rows[own]:
            at += 1
        if at < len(columns) and columns[column_order[at]] == rows[own]:
            row[own] = column[column_order[at]] = shared
            shared += 1
    for places in (row, column):
        free = shared
        for at in range(len(places)):
            if places[at] < 0:
                places[at] = free
                free += 1
    return shared


@lean_kernel
def _scatter(table: Floats, rows: Ints, columns: Ints, times: Floats) -> None:
    for row in range(len(rows)):
        for column in range(len(columns)):
            table[rows[row], columns[column]] = times[row, column]


@lean_kernel
def _eliminate(table: Floats, count: int) -> None:
    """Let all later rows and columns pass through the first `count`: Gaussian, in (min, +)."""
    for start in range(0, count, _PANEL):
        end = min(start + _PANEL, count)
        for row in range(start + 1, len(table)):
            # Pivots are applied four at a time, so that the row is read and written less often.
            times, a, b, c = table[row], -1, -1, -1
            for pivot in range(start, min(end, row)):
                if times[pivot] == np.inf:
                    continue
                for column in range(pivot + 1, end):
                    times[column] = min(times[column], times[pivot] + table[pivot, column])
                if c >= 0:
                    _pass_through(table, times, end, a, b, c, pivot)
                    a, b, c = -1, -1, -1
                else:
                    a, b, c = pivot, a, b
            if a >= 0:
                _pass_through(table, times, end, a, a, b if b >= 0 else a, c if c >= 0 else a)


@inner_kernel
def _pass_through(table: Floats, times: Floats, start: int, a: int, b: int, c: int, d: int) -> None:
    to_a, to_b, to_c, to_d = times[a], times[b], times[c], times[d]
    from_a, from_b = table[a][start:], table[b][start:]
    from_c, from_d = table[c][start:], table[d][start:]
    onward = times[start:]
    for column in range(len(onward)):
        first = _least(to_a + from_a[column], to_b + from_b[column])
        second = _least(to_c + from_c[column], to_d + from_d[column])
        onward[column] = _least(onward[column], _least(first, second))


@inner_kernel
def _least(one: float, other: float) -> float:
    """Unlike `min`, this compiles to one vector instruction."""
    return one if one < other else other
