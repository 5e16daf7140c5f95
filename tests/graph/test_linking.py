"""Network options, and how an instance remembers its network."""

import gzip
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from roadvrp import InputError, Instance, NetworkOptions, RoadVRPWarning, generate, load_network
from roadvrp.graph.readers import osm_rules
from roadvrp.graph.router import Router
from tests.networks import curved_graph, geojson, osm_xml

TOWN = osm_xml(((1, 2, 3, 4, 1), {"maxspeed": "36"}), ((1, 3), {"maxheight": "3"}))


@pytest.fixture(autouse=True)
def _town(tmp_path, monkeypatch, own_cache):
    monkeypatch.chdir(tmp_path)
    Path("town.osm").write_text(TOWN)


def stored_times():
    return Router(Instance.load()).times()


@pytest.mark.parametrize("kind", [dict, NetworkOptions])
def test_options_are_a_dict_or_network_options_and_are_remembered(kind):
    options = kind(timing="posted", height=np.float32(4), speed_factor=0.5)
    assert load_network("town.osm", options).time.max() == pytest.approx(222.6, abs=0.1)
    instance = generate(4, 1, network="town.osm", network_options=options)
    instance.save()
    assert np.array_equal(stored_times(), Router(instance).times())
    assert stored_times().max() == pytest.approx(443.8, abs=0.1)


def test_the_flags_reach_the_instance(cli):
    flags = "--timing=posted --drive-on=left --speed-factor=.8 --height=4 --width=2 --weight=7.5"
    cli("gen", "--n", 3, "--k", 1, "--network", "town.osm", *flags.split())
    assert Instance.load().network.options == {
        **{"timing": "posted", "drive_on": "left", "speed_factor": 0.8},
        **{"height": 4, "width": 2, "weight": 7.5},
    }
    refusal = cli("gen", "--n", 3, "--k", 1, "--weight", 3500, ok=False).output
    assert "--weight must be 0.01 to 500 tonnes" in refusal


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("posted", "`network_options` must be a NetworkOptions or a dict, not str"),
        ({"speed": 3}, "Unknown network options 'speed'"),
        ({"timing": "fast"}, "timing` must be one of realistic, posted"),
        ({"speed_factor": 0}, "speed_factor` must be"),
        ({"speed_factor": None}, "speed_factor` must be"),
        ({"height": "3"}, "height` must be 0.1 to 10 metres"),
        ({"height": float("nan")}, "height` must be"),
        ({"speed_column": 3}, "speed_column` must be text"),
        ({"exclude_classes": "path"}, "needs `network_options.class_column"),
    ],
)
def test_a_wrong_option_is_named(options, cause):
    with pytest.raises(InputError, match=cause):
        generate(3, 1, network="town.osm", network_options=options)


def test_a_loaded_network_takes_further_options():
    network = load_network("town.osm", {"timing": "posted"})
    assert load_network(network) is network
    assert load_network(network, {"height": 4}).time.max() == pytest.approx(111.3, abs=0.1)
    graph = load_network(curved_graph())
    with pytest.warns(RoadVRPWarning, match="Ignoring .*height"):
        slower = load_network(graph, {"height": 4, "speed_factor": 0.5})
    assert slower.time == pytest.approx(2 * graph.time)


def test_the_size_is_no_use_without_tags():
    with pytest.warns(RoadVRPWarning, match="Ignoring .*height"):
        load_network("sample", {"height": 4})


def test_a_corrected_rule_locks_no_instance_out(monkeypatch, tmp_path):
    generate(4, 1, network="town.osm").save()
    before = stored_times()
    monkeypatch.setattr(osm_rules, "SHARE_OF_LIMIT", 0.4)
    monkeypatch.setenv("ROADVRP_CACHE", str(tmp_path / "other"))
    assert stored_times().sum() > 1.5 * before.sum()


def test_packing_and_line_ends_are_no_change():
    generate(4, 1, network="town.osm").save()
    before = stored_times()
    Path("town.osm").write_bytes(gzip.compress(TOWN.replace("\n", "\r\n").encode()))
    assert np.array_equal(stored_times(), before)


def test_a_changed_source_or_option_is_noticed():
    generate(4, 1, network="town.osm", network_options={"height": 2.0}).save()
    text = Path("instance.json").read_text()
    Path("instance.json").write_text(text.replace('"height": 2.0', '"height": 4'))
    with pytest.raises(InputError, match="has changed"):
        stored_times()
    Path("instance.json").write_text(text.replace('"height": 2.0', '"height": 2'))
    stored_times()
    Path("town.osm").write_text(TOWN.replace('"36"', '"50"'))
    with pytest.raises(InputError, match="has changed"):
        stored_times()


def test_only_the_columns_that_are_read_count_in_a_line_layer():
    def write(**properties):
        Path("a.geojson").write_text(geojson([(10, 0), (10.01, 0)], properties=[properties]))

    write(kmh=30, way=0, surveyed="no")
    options = {"speed_column": "kmh", "direction_column": "way"}
    generate(2, 1, network="a.geojson", network_options=options).save()
    write(kmh=30.0, way=0, surveyed="yes")
    assert stored_times()[0, 1] == pytest.approx(133.6, abs=0.1)
    write(kmh=50, way=0)
    with pytest.raises(InputError, match="has changed"):
        stored_times()


def test_a_network_that_its_caller_changed_is_saved_beside_the_instance():
    network = load_network("town.osm", {"timing": "posted"})
    instance = generate(4, 1, network=replace(network, time=network.time * 3))
    instance.save()
    assert json.loads(Path("instance.json").read_text())["network"]["file"].endswith(".npz")
    assert np.array_equal(stored_times(), Router(instance).times())


def test_a_format_1_instance_opens_though_a_stops_street_is_now_closed():
    Path("town.osm").write_text(osm_xml(((1, 2), {}), ((2, 3), {"access": "official"})))
    stops = [{"id": str(y), "lon": 10.01, "lat": y, "demand": 0} for y in (0, 0.01)]
    link = {"file": "town.osm", "fingerprint": "0123456789abcdef"}
    day = {"format": 1, "vehicles": 1, "capacity": 1, "network": link, "stops": stops}
    Path("instance.json").write_text(json.dumps(day))
    with pytest.warns(RoadVRPWarning, match=r"(?s)more strictly.*'0\.01'.*closed.*1,106 m") as told:
        stored_times()
    assert len(told) == 1
