"""Networks that go by a name: the sample city, and the US states of the DIMACS Challenge."""

import os
from pathlib import Path

from roadvrp._files import cache_folder, replacing
from roadvrp.errors import InputError
from roadvrp.graph.network import build_network
from roadvrp.graph.readers.dimacs import read_tiger
from roadvrp.graph.sources.downloading import check_online, download

SAMPLE = "sample"
TIGER_URL = "https://www.diag.uniroma1.it/~challenge9/data/tiger"

_STATES = (
    "AK AL AR AZ CA CO CT DC DE FL GA HI IA ID IL IN KS KY LA MA MD ME MI MN MO MS MT NC ND NE NH "
    "NJ NM NV NY OH OK OR PA RI SC SD TN TX UT VA VT WA WI WV WY"
)
_SUFFIXES = (".tmp.gz", ".tmp", ".gr.gz", ".gr", ".osm.pbf", ".graphml")
_HERE = Path(__file__).parents[1]
_CHECKOUT_GRAPHS = _HERE.parents[1] / "graphs"


class UnavailableError(InputError):
    """A state is neither on disk nor to be downloaded."""


def standard_name(name: str) -> str:
    """Return a known name in its usual case, and any other as it is."""
    return next(filter(is_known, (name.upper(), name.lower())), name)


def is_known(name: str) -> bool:
    """Tell whether a name is that of the sample city or of a state."""
    return name in (SAMPLE, *_STATES.split())


def locate(name: str) -> Path:
    """Find the file of a named network. A state that is not on disk is downloaded."""
    if name == SAMPLE:
        installed = _HERE / "sample-city.tmp.gz"
        return installed if installed.exists() else _CHECKOUT_GRAPHS / installed.name
    for folder in _folders():
        for suffix in ("", *_SUFFIXES):
            if (path := folder / f"{name}{suffix}").is_file():
                return path
    if not is_known(name):
        raise InputError(
            f"There is no file or network {name!r}. Give a file, a US state's code such as DC, "
            f"{SAMPLE!r} for a synthetic city, or 'osm' to download the streets around your stops."
        )
    return _download_state(name)


def _folders() -> list[Path]:
    own = os.environ.get("ROADVRP_GRAPHS")
    first = [Path(own).expanduser()] if own else []
    return [*first, Path("graphs"), _CHECKOUT_GRAPHS, cache_folder()]


def _download_state(state: str) -> Path:
    target = cache_folder() / f"{state}.tmp.gz"
    url = f"{(os.environ.get('ROADVRP_TIGER_URL') or TIGER_URL).rstrip('/')}/{target.name}"
    try:
        check_online()
        with replacing(target) as scratch:
            download(url, scratch, target.name)
            _check_download(scratch)
    except InputError as error:
        raise UnavailableError(
            f"The network {state} is not on this machine and could not be downloaded: "
            f"{str(error).rstrip('.')}. To get it, save {url} in a folder named graphs here, or "
            "in the folder that ROADVRP_GRAPHS names."
        ) from error
    return target


def _check_download(path: Path) -> None:
    """Check that a download parses, since no checksums are published."""
    try:
        build_network(**read_tiger(path, path.name))
    except InputError as error:
        raise InputError(f"what came is broken, and was not kept. {error}") from error
