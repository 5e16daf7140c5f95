"""What holds for every kind of network file."""

import bz2
import gzip
import tracemalloc
import zipfile

import networkx as nx
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from roadvrp import InputError, NetworkOptions, RoadVRPWarning, load_network
from roadvrp.graph import limits
from tests.networks import CO, GR, TIGER, as_pbf, curved_graph, geojson, osm_xml, read

STREETS = geojson(
    [(10, 0), (10.01, 0)],
    [(10.004, 0.005), (10.004, 0)],
    properties=[{"kph": 50, "way": "1"}, {"kph": 20.5, "way": "0"}],
)
SAMPLES = {
    "a.tmp": TIGER.encode(),
    "a.tmp.gz": gzip.compress(TIGER.encode(), mtime=0),
    "a.gr": GR.encode(),
    "a.co": CO.encode(),
    "a.osm": osm_xml(((1, 2, 3), {"maxspeed": "30 mph"}), ((3, 4), {"oneway": "-1"})).encode(),
    "a.graphml": "\n".join(nx.generate_graphml(curved_graph())).encode(),
    "a.geojson": STREETS.encode(),
}
JUNK = [b"", b"-", b"0", b"nan", b"1e999", b"9" * 30, b"\n", b" ", b"\x00", b"\xff", b'"', b"<"]
EDITS = st.lists(
    st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 2, 9, 10**6]), st.sampled_from(JUNK)),
    min_size=1,
    max_size=3,
)


@pytest.mark.parametrize("name", [*SAMPLES, "a.npz", "a.osm.pbf"])
@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(edits=EDITS)
def test_a_mangled_file_gives_a_network_or_our_error(tmp_path, binary_samples, name, edits):
    content = (SAMPLES | binary_samples)[name]
    for place, removed, junk in edits:
        at = int(place * len(content))
        content = content[:at] + junk + content[at + removed :]
    (tmp_path / "a.gr").write_text(GR)
    (tmp_path / "a.co").write_text(CO)
    options = {"speed_column": "kph", "direction_column": "way"} if name == "a.geojson" else {}
    try:
        network = read(tmp_path / name, content, **options)
    except InputError as error:
        assert name in str(error)
    else:
        assert np.isfinite(network.lonlat).all()
        assert np.isfinite(network.time).all() and (network.time >= 0).all()
        assert (np.diff(network.tail * len(network.lonlat) + network.head) > 0).all()


@pytest.fixture(scope="module")
def binary_samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    load_network(curved_graph()).save(folder / "a.npz")
    pbf = as_pbf(SAMPLES["a.osm"].decode(), folder)
    return {"a.npz": (folder / "a.npz").read_bytes(), "a.osm.pbf": pbf}


@pytest.mark.parametrize(
    ("name", "start", "pack"),
    [
        ("a.tmp.gz", b"3 0 1 1", gzip.compress),
        ("a.gr.gz", b"p sp", gzip.compress),
        ("a.osm.bz2", b"<osm>", bz2.compress),
        ("a.graphml.gz", b"<graphml>", gzip.compress),
        ("a.geojson.gz", b"{", gzip.compress),
    ],
)
def test_an_archive_that_unpacks_to_gigabytes_is_refused_early(tmp_path, name, start, pack):
    (tmp_path / name).write_bytes(pack(start) + pack(b" " * 2**20) * 3000)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="limit of 150 times"):
            read(tmp_path / name)
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("name", ["a.zip", "a.npz"])
def test_a_zip_that_unpacks_too_far_is_refused(tmp_path, name):
    with zipfile.ZipFile(tmp_path / name, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.geojson", b" " * 20_000_000)
    with pytest.raises(InputError, match="limit of 150 times"):
        read(tmp_path / name)


@pytest.mark.parametrize("name", ["a.tmp", "a.osm", "a.graphml", "a.geojson"])
def test_every_reader_keeps_to_the_limit_on_arcs(tmp_path, monkeypatch, name):
    monkeypatch.setattr(limits, "MAX_ARCS", 1)
    with pytest.raises(InputError, match="limit of 1"):
        read(tmp_path / name, SAMPLES[name])


@pytest.mark.parametrize(
    ("name", "content"),
    [("stops.csv", "id,lon,lat\n1,2,3\n"), ("a.pdf", "%PDF-1.4"), ("a.json", '{"format": 1}')],
)
def test_a_wrong_kind_of_file_is_told_what_is_read(tmp_path, name, content):
    with pytest.raises(InputError, match=f"{name}: .*reads OpenStreetMap"):
        read(tmp_path / name, content)


@pytest.mark.parametrize("name", ["a.osm", "a.graphml", "a.geojson"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_text_as_windows_saves_it(tmp_path, name, encoding):
    clean = read(tmp_path / name, SAMPLES[name])
    saved = SAMPLES[name].decode().replace("\n", "\r\n").encode(encoding)
    assert read(tmp_path / name, saved).fingerprint == clean.fingerprint


def test_an_option_without_effect_is_reported(tmp_path):
    (tmp_path / "a.tmp").write_text(TIGER)
    with pytest.warns(RoadVRPWarning, match="Ignoring .*speed_column"):
        load_network(tmp_path / "a.tmp", NetworkOptions(speed_column="x"))


@pytest.mark.parametrize(
    ("name", "nodes"),
    [
        ("DC.tmp.gz", 9559),
        ("Helsinki.osm.pbf", 1500),
        ("monaco.osm.pbf", 14000),
        ("West-Oakland.osm.bz2", 100),
        ("piedmont.graphml", 2500),
        ("cambridge_centerlines.geojson", 9500),
        ("geodanet_streets.shp", 230),
    ],
)
def test_real_networks_hang_together(data, name, nodes):
    graph = read(data / "roads" / name).to_networkx()
    assert len(graph) >= nodes
    assert len(max(nx.strongly_connected_components(graph), key=len)) > 0.6 * len(graph)


@pytest.mark.parametrize("name", ["rome99.gr", "piedmont_gephi_no_coords.graphml"])
def test_real_networks_without_coordinates(data, name):
    with pytest.raises(InputError, match=f"{name}: .*no coordinates"):
        read(data / "roads" / name)
