"""roadvrp's own network file: the arrays of a `Network` in NumPy's .npz format."""

import json
import zlib
from pathlib import Path
from tokenize import TokenError
from zipfile import BadZipFile

import numpy as np

from roadvrp._files import FORMAT, replacing
from roadvrp.errors import InputError
from roadvrp.graph.network import Network, build_network
from roadvrp.graph.readers.archives import check_zip

_ARRAYS = ("lonlat", "node_ids", "tail", "head", "time", "metres", "snappable")
_DAMAGE = (
    *(BadZipFile, zlib.error, EOFError, RuntimeError, TokenError, SyntaxError),
    *(ValueError, LookupError, TypeError, MemoryError),
)


def write_saved(network: Network, path: Path, compress: bool = True) -> None:
    header = {
        "format": 1,
        "name": network.name,
        "cost_unit": network.cost_unit,
        "credit": network.credit,
        "notes": network._notes,
    }
    arrays = {name: getattr(network, name) for name in _ARRAYS}
    with replacing(path) as scratch, scratch.open("wb") as file:
        (np.savez_compressed if compress else np.savez)(file, header=json.dumps(header), **arrays)


def read_saved(path: Path, trusted: bool = False) -> Network:
    """A `trusted` file, from our own cache, is not checked arc by arc."""
    check_zip(path)
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
            header = json.loads(str(archive["header"]))
            if header["format"] > FORMAT:
                raise InputError(f"It has the newer format {header['format']}. Upgrade roadvrp.")
            fields = {name: archive[name] for name in _ARRAYS}
        fields |= {key: str(header[key]) for key in ("name", "cost_unit", "credit")}
        notes = tuple(header["notes"])
        return Network(**fields, _notes=notes) if trusted else build_network(**fields, notes=notes)
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError("It is cut short, or is not a network that roadvrp saved.") from error
