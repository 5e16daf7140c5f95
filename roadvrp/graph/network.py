"""A directed road network of straight arcs, and its own file format."""

import hashlib
import json
import re
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from tokenize import TokenError
from typing import Any, NamedTuple
from zipfile import BadZipFile

import numpy as np
from numpy.typing import ArrayLike, NDArray

from roadvrp._arrays import Bools, Floats, Ints
from roadvrp._files import PathLike, replacing
from roadvrp.errors import InputError, warn
from roadvrp.graph.geodesy import in_degrees, metres_between
from roadvrp.graph.limits import check_network_size
from roadvrp.graph.options import NetworkOptions, network_option
from roadvrp.graph.readers.archives import check_zip
from roadvrp.graph.readers.arcs import UNNUMBERED, Rules, Street

# Format 2 adds the rules for turns, which a reader of format 1 would ignore.
_FORMAT = 2
_ARRAYS = ("lonlat", "node_ids", "tail", "head", "time", "metres", "snappable")
_DAMAGE = (
    *(BadZipFile, zlib.error, EOFError, RuntimeError, TokenError, SyntaxError),
    *(ValueError, LookupError, TypeError, MemoryError),
)


class StreetTable(NamedTuple):
    """The street of each arc from `tail` to `head`, as a position in `streets`."""

    streets: Sequence[Street]
    street: Ints
    tail: Ints
    head: Ints

    def column(self, name: str) -> NDArray[Any]:
        """Return one field of `Street` for each arc."""
        kind = bool if Street._field_defaults[name] is False else object
        return np.array([getattr(street, name) for street in self.streets], kind)[self.street]


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """A road network: nodes, and straight arcs between them. A bend in a street is a node too.

    Make one with `load_network`. Arcs are sorted by (tail, head). There are no loops, and at most
    one arc for each ordered pair of nodes. A time may be zero, and there may be islands.

    Parameters
    ----------
    name
        What messages and instances call it.
    lonlat
        The longitude and latitude of each node, in WGS 84 degrees.
    node_ids
        The source's own number for each node, or -1 for one that it does not number.
    tail, head
        Where each arc starts and ends, as positions in `lonlat`.
    time
        What each arc takes, in `cost_unit`, without any delay at the junction after it.
    metres
        The length of each arc.
    snappable
        False for arcs where no van can stop, such as tunnels and motorways.
    cost_unit
        "seconds", "tiger" for TIGER's nominal times, or "weight" for a cost that is no time.
    credit
        Whom maps must credit for the streets.
    """

    name: str
    lonlat: Floats
    node_ids: Ints
    tail: Ints
    head: Ints
    time: Floats
    metres: Floats
    snappable: Bools
    cost_unit: str
    credit: str = ""
    # What its reader assumed or left out. "{layer}" stands for that network option.
    _notes: tuple[str, ...] = ()
    # `load_network(_source, _options)` gave a network with `_loaded_fingerprint`. The source is a
    # name or an absolute Path; it is None for a download from Overpass and for a graph in memory.
    _source: str | Path | None = None
    _options: NetworkOptions = field(default_factory=NetworkOptions)
    _loaded_fingerprint: str = ""
    # A hash of the source, where rules of ours stand between it and these arcs.
    _source_digest: str = ""
    _table: StreetTable | None = None
    _rules: Rules | None = None

    def __repr__(self) -> str:
        return f"<Network {self.name!r}: {len(self.lonlat):,} nodes, {len(self.tail):,} arcs>"

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the streets, their times and their rules, whatever the file's format."""
        digest = hashlib.sha256(self.cost_unit.encode())
        # Rounded, since the last bits of computed floats differ between machines.
        places, times = np.rint(self.lonlat * 1e7), np.rint(self.time * 1e3)
        for values in (places, self.tail, self.head, times, self.snappable):
            digest.update(np.ascontiguousarray(values, "<i8").data)
        if rules := self._rules:
            turns = sorted(rules.forbidden), rules.drive_on, rules.delay_factor
            digest.update(json.dumps([*turns, rules.signals.tolist()]).encode())
            for kind in ("main", "access_only"):
                digest.update(street_table(self).column(kind).data)
        return digest.hexdigest()[:16]

    @cached_property
    def street_names(self) -> NDArray[np.object_]:
        """The name of each arc's street, which is "" where the source gives none."""
        return street_table(self).column("name")

    def save(self, path: PathLike) -> None:
        """Write the network to a file that `load_network` reads back unchanged.

        Parameters
        ----------
        path
            The file to write, which should end in ".npz".

        Raises
        ------
        InputError
            If the file cannot be written.
        """
        write_saved(self, Path(path))

    @staticmethod
    def from_networkx(graph: Any) -> "Network":
        """Convert a networkx graph, such as one from OSMnx. `load_network` also takes options.

        Parameters
        ----------
        graph
            A graph whose nodes have `x` and `y`.

        Returns
        -------
        Network
            Its streets that a car may drive.

        Raises
        ------
        InputError
            If it is no graph, a node has no coordinates, or a time or length is unreadable.
        """
        from roadvrp.graph.readers.graphs import read_graph

        network = build_network(**read_graph(graph, NetworkOptions()))
        tell_notes(network)
        return network

    def to_networkx(self) -> Any:
        """Convert the network to a networkx graph, which holds no rules for turns or access.

        Returns
        -------
        networkx.DiGraph
            Nodes have `x` and `y`, and go by `node_ids`; those without one get negative numbers.
            Edges have `travel_time`, `length`, `snappable` and, where there is one, `name`.
        """
        import networkx as nx

        ids = self.node_ids.copy()
        unnumbered = ids == UNNUMBERED
        ids[unnumbered] = min(ids.min(), UNNUMBERED) - 1 - np.arange(unnumbered.sum())
        graph = nx.DiGraph(
            name=self.name, crs="EPSG:4326", cost_unit=self.cost_unit, credit=self.credit
        )
        for node, (lon, lat) in zip(ids.tolist(), self.lonlat.tolist(), strict=True):
            graph.add_node(node, x=lon, y=lat)
        columns = ids[self.tail], ids[self.head], self.time, self.metres, self.snappable
        rows = zip(*(column.tolist() for column in columns), self.street_names, strict=True)
        for tail, head, time, metres, snappable, name in rows:
            named = {"name": name} if name else {}
            graph.add_edge(
                tail, head, travel_time=time, length=metres, snappable=snappable, **named
            )
        return graph


def street_table(network: Network) -> StreetTable:
    """Return the street of each arc, also where a caller has since added or removed arcs."""
    table, tail, head = network._table, network.tail, network.head
    if table is None:
        return StreetTable([Street()], np.zeros(len(tail), np.int8), tail, head)
    if table.tail is tail and table.head is head:
        return table
    arc = find_arcs(table.tail, table.head, tail, head)
    street = np.where(arc < 0, len(table.streets), table.street[arc])
    return StreetTable([*table.streets, Street()], street, tail, head)


def find_arcs(tails: Ints, heads: Ints, tail: Ints, head: Ints) -> Ints:
    """Find each arc from `tail` to `head` among sorted arcs, or -1 where there is none."""
    known, wanted = tails.astype(np.int64) << 32 | heads, tail.astype(np.int64) << 32 | head
    position = np.minimum(np.searchsorted(known, wanted), len(known) - 1)
    return np.where(known[position] == wanted, position, -1)


def sped_up(network: Network, factor: float) -> Network:
    """Return the network with every time and delay divided by `factor`."""
    if factor == 1:
        return network
    rules = network._rules
    rules = rules and rules._replace(delay_factor=rules.delay_factor / factor)
    return replace(network, time=network.time / factor, _rules=rules)


def tell_notes(network: Network) -> None:
    """Warn of what the network's reader assumed or left out."""
    options = "|".join(vars(network._options))
    for note in network._notes:
        text = re.sub(rf"\{{({options})\}}", lambda name: network_option(name[1]), note)
        warn(f"{network.name}: {text}")


def build_network(
    name: str,
    lonlat: ArrayLike,
    tail: ArrayLike,
    head: ArrayLike,
    time: ArrayLike,
    *,
    metres: ArrayLike | None = None,
    snappable: ArrayLike = True,
    node_ids: ArrayLike | None = None,
    cost_unit: str = "seconds",
    credit: str = "",
    notes: tuple[str, ...] = (),
    streets: Sequence[Street] = (),
    street: ArrayLike = 0,
    rules: Rules | None = None,
    source_digest: str = "",
) -> Network:
    """Check raw arcs, drop the loops and keep the fastest of parallel ones. Nodes keep their order.

    `tail` and `head` are positions in `lonlat`, and `street` in `streets`. `metres` defaults to the
    straight distance.
    """
    places = np.asarray(lonlat, np.float64).reshape(-1, 2)
    tails, heads = np.asarray(tail, np.int64), np.asarray(head, np.int64)
    times = np.asarray(time, np.float64)
    ids = np.arange(len(places)) if node_ids is None else np.asarray(node_ids, np.int64)
    check_network_size(len(places), len(tails))
    _check_places(places, ids)
    if np.any((np.minimum(tails, heads) < 0) | (np.maximum(tails, heads) >= len(places))):
        raise InputError("A street ends at a node that does not exist.")
    if metres is None:
        metres = metres_between(places[tails], places[heads])
    lengths = np.asarray(metres, np.float64)
    for what, values in (("travel time", times), ("length", lengths)):
        _check_amounts(what, values, ids, tails, heads)

    of_arc = np.broadcast_to(np.asarray(street, np.int32), tails.shape)
    table = StreetTable(list(streets) or [Street()], of_arc, tails, heads)
    # A through road is kept before any faster street for deliveries.
    rank = np.where(table.column("access_only"), np.inf, times)
    kept = _lowest_of_each_pair(tails, heads, rank, len(places))
    tails, heads = tails[kept].astype(np.int32), heads[kept].astype(np.int32)
    return Network(
        name=name,
        lonlat=places,
        node_ids=ids,
        tail=tails,
        head=heads,
        time=times[kept],
        metres=lengths[kept],
        snappable=np.broadcast_to(np.asarray(snappable, bool), times.shape)[kept],
        cost_unit=cost_unit,
        credit=credit,
        _notes=notes,
        _source_digest=source_digest,
        _table=StreetTable(table.streets, of_arc[kept], tails, heads) if streets else None,
        _rules=rules,
    )


def _check_places(lonlat: Floats, ids: Ints) -> None:
    for node in np.flatnonzero(~in_degrees(lonlat))[:1]:
        lon, lat = lonlat[node]
        raise InputError(
            f"Node {ids[node]} lies at ({lon:g}, {lat:g}), which is no longitude and latitude."
        )


def _check_amounts(what: str, values: Floats, ids: Ints, tail: Ints, head: Ints) -> None:
    for arc in np.flatnonzero(~((values >= 0) & (values < 1e15)))[:1]:
        raise InputError(
            f"The street from node {ids[tail[arc]]} to node {ids[head[arc]]} has the {what} "
            f"{values[arc]:g}. It must be a finite number, zero or more."
        )


def _lowest_of_each_pair(tail: Ints, head: Ints, rank: Floats, nodes: int) -> Ints:
    """Return the positions of the arcs to keep, in order of (tail, head)."""
    arcs = np.flatnonzero(tail != head)
    if not len(arcs):
        raise InputError("The network has no streets.")
    pair = tail * nodes + head
    arcs = arcs[np.argsort(pair[arcs], kind="stable")]
    opens_pair = np.diff(pair[arcs], prepend=-1) != 0
    lowest = np.minimum.reduceat(rank[arcs], np.flatnonzero(opens_pair))
    arcs = arcs[rank[arcs] == lowest[np.cumsum(opens_pair) - 1]]
    return np.compress(np.diff(pair[arcs], prepend=-1) != 0, arcs)


def write_saved(network: Network, path: Path, for_cache: bool = False) -> None:
    """Write the network's arrays in NumPy's .npz format. The cache's copy is not compressed."""
    header: dict[str, Any] = {
        "format": _FORMAT if network._rules else 1,
        "name": network.name,
        "cost_unit": network.cost_unit,
        "credit": network.credit,
        "notes": network._notes,
    }
    arrays = {name: getattr(network, name) for name in _ARRAYS}
    if for_cache:
        header["source_digest"] = network._source_digest
    if network._table:
        header["streets"], arrays["street"], *_ = street_table(network)
    for name, value in network._rules._asdict().items() if network._rules else ():
        (arrays if isinstance(value, np.ndarray) else header)[name] = value
    with replacing(path) as scratch, scratch.open("wb") as file:
        (np.savez if for_cache else np.savez_compressed)(file, header=json.dumps(header), **arrays)


def read_saved(path: Path, from_cache: bool = False) -> Network:
    """Read what `write_saved` wrote. A file from our own cache is not checked arc by arc."""
    check_zip(path)
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
            header = json.loads(archive["header"].item())
            if header["format"] > _FORMAT:
                raise InputError(f"It has the newer format {header['format']}. Upgrade roadvrp.")
            stored = header | {name: archive[name] for name in archive.files}
        fields = {name: stored[name] for name in _ARRAYS}
        fields |= {key: str(header[key]) for key in ("name", "cost_unit", "credit")}
        notes, street = tuple(header["notes"]), stored.get("street", 0)
        streets = [Street(*row) for row in header.get("streets", ())]
        rules = Rules(*(stored[name] for name in Rules._fields)) if header["format"] > 1 else None
        if not from_cache:
            _check_rules(rules, len(fields["lonlat"]))
            return build_network(**fields, notes=notes, streets=streets, street=street, rules=rules)
        table = StreetTable(streets, street, fields["tail"], fields["head"]) if streets else None
        digest = header["source_digest"]
        return Network(**fields, _notes=notes, _source_digest=digest, _table=table, _rules=rules)
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError("It is cut short, or is not a network that roadvrp saved.") from error


def _check_rules(rules: Rules | None, nodes: int) -> None:
    named = [*rules.forbidden, rules.signals.tolist(), rules.road_blocks.tolist()] if rules else []
    for node in (node for some in named for node in some):
        if not 0 <= node < nodes:
            raise InputError("A rule of the road names a node that does not exist.")
