import pytest

import roadvrp
from roadvrp import InputError, Instance
from tests.towns import RING, SQUARE, town

WITH_ISLAND = town([*SQUARE, (400, 50), (600, 50), (9, 9)], [*RING, (4, 5)], tunnels=[(0, 6)])


def test_the_papers_instance():
    instance = roadvrp.generate(30, 4, network="sample")
    assert (instance.vehicles, instance.capacity) == (4, 8)
    assert [stop.demand for stop in instance.stops] == [0] + [1] * 29
    assert len({(stop.lon, stop.lat) for stop in instance.stops}) == 30


def test_the_points_depend_on_the_seed_and_not_on_k():
    def stops(k, seed):
        return roadvrp.generate(30, k, network="sample", seed=seed).stops

    assert stops(3, 1) == stops(5, 1) != stops(5, 2)


def test_islands_and_tunnels_are_never_drawn():
    assert {stop.node for stop in roadvrp.generate(4, 1, network=WITH_ISLAND).stops} == {0, 1, 2, 3}
    with pytest.raises(InputError, match="only 4 nodes"):
        roadvrp.generate(5, 1, network=WITH_ISLAND)


@pytest.mark.parametrize(
    ("n", "k", "message"),
    [
        (10**12, 5, "limit of 20,000"),
        (1, 1, "from 2"),
        (5, 5, "only 4 customers"),
        (5, 0, "from 1"),
    ],
)
def test_sizes_are_checked_before_the_network_is_opened(n, k, message):
    with pytest.raises(InputError, match=message):
        roadvrp.generate(n, k, network="missing.osm")


def test_from_nodes_keeps_their_order_and_tells_repeats_apart():
    instance = roadvrp.from_nodes([2, 0, "3", 0], 2, network=town(), demands=[0, 6, 6, 6])
    assert [stop.id for stop in instance.stops] == ["2", "0", "3", "0 (2)"]
    assert instance.capacity == 12


@pytest.mark.parametrize(
    ("nodes", "message"),
    [
        ([0, 99, -1], "no drivable node numbered '99', '-1'"),
        ([0, 1, 4], "no way from the depot.*'4'"),
        ([0, 1.5], "whole numbers"),
        ([0], "at least one more"),
    ],
)
def test_wrong_nodes_are_named(nodes, message):
    with pytest.raises(InputError, match=message):
        roadvrp.from_nodes(nodes, 1, network=WITH_ISLAND)


def test_gen_says_when_it_falls_back_on_the_sample_city(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("roadvrp.graph.sources.loading.cache_folder", lambda: tmp_path)
    assert "synthetic" in cli("gen", "--n", 8, "--k", 2).stderr
    assert len(Instance.load("instance.json").stops) == 8
    assert "DC" in cli("gen", "--n", 9, "--k", 2, "--network", "DC", ok=False).stderr
    assert len(Instance.load("instance.json").stops) == 8


@pytest.mark.parametrize(
    "network",
    [
        "DC.tmp.gz",
        "Helsinki.osm.pbf",
        "monaco.osm.pbf",
        "West-Oakland.osm.bz2",
        "piedmont.graphml",
        "cambridge_centerlines.geojson --direction-column Direction",
        "geodanet_streets.shp",
    ],
)
def test_gen_and_solve_on_real_roads(cli, data, network):
    name, *options = network.split()
    cli("gen", "--n", 12, "--k", 2, "--network", data / "roads" / name, *options)
    cli("solve", "--generations", 1)
    routes = roadvrp.Result.load("out").front.plans[0].routes
    assert sorted(stop for route in routes for stop in route) == list(range(1, 12))
