"""How large a network may be. Each limit is above the largest US state."""

from roadvrp.errors import InputError

MAX_NODES = 50_000_000
MAX_ARCS = 100_000_000
MAX_FILE_BYTES = 8 * 10**9
MAX_STOPS_TIMES_NODES = 50_000_000_000
# A .pbf file is packed about twenty times, and GraphML is held in memory whole.
MAX_DENSE_FILE_BYTES = 2 * 10**9
# Real road files pack 3 to 30 times.
MAX_PACKING = 150
# So little is harmless however tightly it is packed.
HARMLESS_BYTES = 16 * 2**20

_REMEDY = "Cut out the area that you deliver to."


def check_network_size(nodes: float = 0, arcs: float = 0) -> None:
    """Refuse a network with too many nodes or arcs."""
    for what, count, limit in (("nodes", nodes, MAX_NODES), ("arcs", arcs, MAX_ARCS)):
        if count > limit:
            raise InputError(
                f"The network has {count:,.0f} {what}, past the limit of {limit:,}. {_REMEDY}"
            )


def check_file_size(size: int, limit: int = MAX_FILE_BYTES) -> None:
    """Refuse a file of more than `limit` bytes."""
    if size > limit:
        raise InputError(
            f"It is larger than the limit of {limit / 1e9:g} GB for its kind of file. {_REMEDY}"
        )


def check_packing(packed: int, unpacked: int) -> None:
    """Refuse an archive that unpacks implausibly far."""
    if unpacked > max(HARMLESS_BYTES, MAX_PACKING * packed):
        raise InputError(
            f"The archive unpacks past the limit of {MAX_PACKING} times its size, as no road "
            "network does. If you trust it, unpack it yourself."
        )


def check_job_size(stops: int, nodes: int, name: str) -> None:
    """Refuse more stops than the network called `name` can be searched for."""
    if stops * nodes > MAX_STOPS_TIMES_NODES:
        raise InputError(
            f"{stops:,} stops on the {nodes:,} nodes of {name} are past the limit of "
            f"{MAX_STOPS_TIMES_NODES:,} for stops times nodes. Cut the network down to the area "
            "around the stops, or split the stops."
        )
