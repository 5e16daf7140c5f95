"""The 9th DIMACS Challenge's formats: TIGER files, and .gr/.co pairs.

Both are read a block at a time, and no memory is set aside on a header's word.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import TextIO

import numpy as np

from roadvrp._arrays import Floats, Ints
from roadvrp.errors import InputError
from roadvrp.graph.limits import check_network_size
from roadvrp.graph.readers.archives import PACKING_SUFFIXES, open_text, plain_name
from roadvrp.graph.readers.arcs import Arcs

_BLOCK = 2**20
_COMMENT = re.compile(r"^[ \t]*c.*", re.MULTILINE)


class _Numbers:
    """The numbers of a text, across any whitespace, without comments and line labels."""

    def __init__(self, text: TextIO, labels: tuple[str, ...] = ()) -> None:
        self._blocks = _parse_blocks(text, labels)
        self._unread: Floats = np.empty(0)

    def take(self, rows: int, columns: int, what: str) -> Floats:
        parts, wanted = [self._unread], rows * columns
        found = len(self._unread)
        while found < wanted:
            block = next(self._blocks, None)
            if block is None:
                raise InputError(
                    f"It is cut short: it ends after {found // columns:,} of {rows:,} {what}. "
                    "Download or copy it again."
                )
            parts.append(block)
            found += len(block)
        numbers = np.concatenate(parts)
        self._unread = numbers[wanted:].copy()
        return numbers[:wanted].reshape(rows, columns)

    def count(self, what: str) -> int:
        value = float(self.take(1, 1, f"counts of {what}")[0, 0])
        if value < 0 or not value.is_integer():
            raise InputError(f"Where the number of {what} should stand, it has {value:g}.")
        return int(value)

    def expect_end(self, what: str) -> None:
        if len(self._unread) or any(len(block) for block in self._blocks):
            raise InputError(f"It has more {what} than it announces. Correct their number.")


def _parse_blocks(text: TextIO, labels: tuple[str, ...]) -> Iterator[Floats]:
    first_line = 1
    while block := text.read(_BLOCK):
        block += _rest_of_word_or_line(text)
        try:
            yield np.fromiter(map(float, _words(block, labels)), np.float64)
        except ValueError:
            raise _unreadable_line(block, labels, first_line) from None
        first_line += block.count("\n")


def _rest_of_word_or_line(text: TextIO) -> str:
    rest = text.readline(4096)
    while rest and not rest[-1].isspace() and len(rest) < 8192 and (letter := text.read(1)):
        rest += letter
    return rest


def _words(block: str, labels: tuple[str, ...]) -> list[str]:
    # DOS programs end a text with Ctrl-Z.
    block = block.rstrip("\x1a")
    if not labels:
        return block.split()
    return [word for word in _COMMENT.sub("", block).split() if word not in labels]


def _unreadable_line(block: str, labels: tuple[str, ...], first_line: int) -> InputError:
    for number, line in enumerate(block.split("\n"), first_line):
        try:
            list(map(float, _words(line, labels)))
        except ValueError:
            return InputError(
                f"Line {number:,} should hold numbers, but reads {line.strip()[:40]!r}. "
                "Is it a DIMACS road network?"
            )
    raise AssertionError("a block that fails has a line that fails")


def _positions(ids: Ints, wanted: Floats) -> Ints:
    """Find where each of `wanted` stands in `ids`, which is sorted."""
    positions = np.searchsorted(ids, wanted).clip(max=len(ids) - 1)
    for edge, end in np.argwhere(ids[positions] != wanted)[:1]:
        raise InputError(
            f"Edge {edge + 1:,} ends at node {wanted[edge, end]:.15g}, which has no coordinates."
        )
    return positions


def _read_nodes(numbers: _Numbers) -> tuple[Ints, Floats]:
    """Read the sorted ids and the places of the nodes."""
    count = numbers.count("nodes")
    check_network_size(nodes=count)
    if not count:
        raise InputError("The network has no nodes.")
    nodes = numbers.take(count, 3, "nodes")
    nodes = nodes[np.argsort(nodes[:, 0], kind="stable")]
    ids = nodes[:, 0]
    for wrong in ids[~((ids >= 0) & (ids < 2**53) & (ids == np.floor(ids)))][:1]:
        raise InputError(f"{wrong:.15g} is no node number. Is a number missing from a line?")
    for repeated in ids[1:][np.diff(ids) == 0][:1]:
        raise InputError(f"Node {repeated:.0f} is listed twice.")
    return ids.astype(np.int64), nodes[:, 1:] / 1e6


def read_tiger(path: Path, name: str) -> Arcs:
    """Read a TIGER file, in which every street is two-way."""
    with open_text(path) as text:
        numbers = _Numbers(text)
        ids, lonlat = _read_nodes(numbers)
        count = numbers.count("edges")
        check_network_size(arcs=2 * count)
        edges = numbers.take(count, 5, "edges")
        numbers.expect_end("edges")
    ends = _positions(ids, edges[:, :2])
    return Arcs(
        name=name,
        lonlat=lonlat,
        tail=ends.ravel(),
        head=ends[:, ::-1].ravel(),
        time=edges[:, 2].repeat(2),
        metres=edges[:, 3].repeat(2),
        node_ids=ids,
        cost_unit="tiger",
    )


def pair_of(path: Path) -> tuple[Path | None, Path | None]:
    """Find the .gr and the .co file, given either."""
    if plain_name(path).suffix.lower() == ".co":
        return _beside(path, ".gr"), path
    return path, _beside(path, ".co")


def _beside(path: Path, suffix: str) -> Path | None:
    stem = plain_name(path).stem
    # The Challenge has one .co file for its distance (-d) and its time (-t) graph.
    stems = (stem, stem.replace("-t.", "-d."), stem.replace("-d.", "-t."))
    candidates = (
        path.with_name(name + kind + packing)
        for name in stems
        for kind in (suffix, suffix.upper())
        for packing in ("", *PACKING_SUFFIXES)
    )
    return next((candidate for candidate in candidates if candidate.is_file()), None)


def read_pair(path: Path, name: str) -> Arcs:
    """Read a .gr file of arcs and its .co file of coordinates, given either."""
    graph, coordinates = pair_of(path)
    stem = plain_name(path).stem
    if graph is None:
        raise InputError(f"It has coordinates but no streets. Put {stem}.gr beside it.")
    with open_text(graph) as text:
        numbers = _Numbers(text, ("p", "sp", "a"))
        nodes, count = numbers.count("nodes"), numbers.count("arcs")
        check_network_size(nodes, count)
        if coordinates is None:
            raise InputError(
                "Its nodes have no coordinates, which compact routes need. Put the coordinate "
                f"file {stem}.co beside it."
            )
        arcs = numbers.take(count, 3, "arcs")
        numbers.expect_end("arcs")
    ids, lonlat = _read_coordinates(coordinates, nodes)
    tail, head = _positions(ids, arcs[:, :2]).T
    return Arcs(
        name=name,
        lonlat=lonlat,
        tail=tail,
        head=head,
        time=arcs[:, 2],
        node_ids=ids,
        cost_unit="weight",
    )


def _read_coordinates(path: Path, nodes: int) -> tuple[Ints, Floats]:
    try:
        with open_text(path) as text:
            numbers = _Numbers(text, ("p", "aux", "sp", "co", "v"))
            ids, lonlat = _read_nodes(numbers)
            numbers.expect_end("nodes")
        if len(ids) != nodes:
            raise InputError(
                f"It has {len(ids):,} nodes, and the graph {nodes:,}. Are they a pair?"
            )
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from error
    return ids, lonlat
