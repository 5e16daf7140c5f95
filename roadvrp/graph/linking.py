"""Between a network and the link by which an instance remembers it."""

import os
from collections.abc import Mapping
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

from roadvrp._arrays import Floats
from roadvrp._wording import listing
from roadvrp.errors import InputError
from roadvrp.graph.loading import NetworkOptions, default_network, load_network
from roadvrp.graph.network import Network
from roadvrp.problem.instance import Instance
from roadvrp.problem.network_link import NetworkLink


def open_network(
    source: Any, options: Mapping[str, Any] | None = None, around: Floats | None = None
) -> tuple[Network, NetworkLink]:
    """Load a name, a file, "osm", a graph, or the default network for None."""
    parsed = _parse_options(options or {})
    network = default_network() if source is None else load_network(source, parsed, around=around)
    home, defaults = network._source, asdict(NetworkOptions())
    given = {
        key: value for key, value in asdict(network._options).items() if value != defaults[key]
    }
    # A server's address has no bearing on a file, and may hold a key.
    given.pop("overpass_url", None)
    return network, NetworkLink(
        network.fingerprint,
        name=home if isinstance(home, str) else None,
        places=(home,) if isinstance(home, Path) else (),
        options=given if home else {},
        loaded=network,
    )


def _parse_options(options: Mapping[str, Any]) -> NetworkOptions:
    known = [field.name for field in fields(NetworkOptions)]
    if unknown := [str(name) for name in options if name not in known]:
        raise InputError(f"Unknown network options {listing(unknown)}. There are {listing(known)}.")
    try:
        return NetworkOptions(**options)
    except TypeError as error:
        raise InputError(f"A network option has the wrong type, in {dict(options)}.") from error


def network_of(instance: Instance) -> Network:
    """The very network that the instance was made on."""
    link = instance.network
    if link is None:
        raise InputError(
            f'{instance.name} names no network. Add "network": {{"file": "town.osm.pbf"}} to it, '
            "or make it with `roadvrp import`."
        )
    if isinstance(link.loaded, Network):
        return link.loaded
    sources = [link.name] if link.name else _existing_files(instance.name, link)
    for source in sources:
        network = load_network(source, _parse_options(link.options))
        if link.fingerprint in ("", network.fingerprint):
            return network
    raise InputError(
        f"The network {sources[0]} has changed since {instance.name} was made on it. Run "
        '`roadvrp import` or `roadvrp gen` again, or delete the "fingerprint" from the instance '
        "to put the same stops on the new streets."
    )


def _existing_files(name: str, link: NetworkLink) -> list[Any]:
    places = list(link.places)
    if folder := os.environ.get("ROADVRP_GRAPHS"):
        places.append(Path(folder) / places[0].name)
    if existing := [place for place in places if place.exists()]:
        return existing
    raise InputError(
        f"The network of {name}, {places[0]}, is not there. Put that file beside the instance, "
        'or correct the "file" of its "network".'
    )
