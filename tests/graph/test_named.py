import gzip

import pytest

from roadvrp import InputError, RoadVRPWarning, load_network
from roadvrp.graph.sources import loading
from roadvrp.graph.sources.loading import default_network
from tests.networks import TIGER

PACKED = gzip.compress(TIGER.encode())


@pytest.fixture(autouse=True)
def _nothing_on_disk(own_cache, tmp_path, monkeypatch):
    """A developer may keep real states in the checkout's graphs folder."""
    monkeypatch.chdir(tmp_path)
    folders, checkout = loading._folders, loading._CHECKOUT_GRAPHS
    monkeypatch.setattr(loading, "_folders", lambda: [f for f in folders() if f != checkout])


def test_a_state_is_downloaded_once(server, own_cache, capsys):
    server.replies.append((200, PACKED, {}))
    assert load_network("ri").fingerprint == load_network("RI").fingerprint
    assert [path for path, _, _ in server.requests] == ["/RI.tmp.gz"]
    assert (own_cache / "RI.tmp.gz").read_bytes() == PACKED
    assert "Downloading RI.tmp.gz" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        ((404, b"", {}), "404"),
        ((200, PACKED[:30], {"Content-Length": len(PACKED)}), "broke off"),
        ((200, PACKED[:30], {}), "cut short"),
        ((200, b"<html>Sign in to the wifi</html>", {}), "broken"),
    ],
)
def test_a_broken_download_is_not_kept(server, own_cache, reply, cause):
    server.replies += [reply, (200, PACKED, {})]
    with pytest.raises(InputError, match=cause):
        load_network("RI")
    assert not list(own_cache.iterdir())
    assert len(load_network("RI").lonlat) == 3


def test_offline_opens_no_connection(server, monkeypatch):
    monkeypatch.setenv("ROADVRP_OFFLINE", "1")
    with pytest.raises(InputError, match=r"ROADVRP_OFFLINE.*ROADVRP_GRAPHS"):
        load_network("DC")
    assert not server.requests


def test_folders_are_searched_in_order(tmp_path, own_cache, monkeypatch):
    monkeypatch.setenv("ROADVRP_GRAPHS", str(tmp_path / "mine"))
    for time, folder in enumerate([own_cache, tmp_path / "graphs", tmp_path / "mine"]):
        folder.mkdir()
        (folder / "DC.tmp").write_text(TIGER.replace("20.5", str(time)))
        assert load_network("DC").time[0] == time


def test_a_folder_called_dc_does_not_hide_the_network(tmp_path):
    (tmp_path / "DC").mkdir()
    (tmp_path / "graphs").mkdir()
    (tmp_path / "graphs/DC.tmp.gz").write_bytes(PACKED)
    assert default_network()._source == "DC"


def test_the_default_falls_back_on_the_sample_city_and_says_so():
    with pytest.warns(RoadVRPWarning, match=r"synthetic sample city.*DC\.tmp\.gz"):
        assert default_network()._source == "sample"


def test_a_damaged_dc_is_reported_and_not_replaced(tmp_path):
    (tmp_path / "graphs").mkdir()
    (tmp_path / "graphs/DC.tmp.gz").write_bytes(PACKED[:30])
    with pytest.raises(InputError, match=r"DC\.tmp\.gz.*cut short"):
        default_network()


@pytest.mark.parametrize("source", ["Atlantis", "town.osm.pbf", "maps/town.osm.pbf"])
def test_an_unknown_network_is_named(source):
    with pytest.raises(InputError, match=source):
        load_network(source)
