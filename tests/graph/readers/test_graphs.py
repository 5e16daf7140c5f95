from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
import shapely

from roadvrp import InputError, Network, RoadVRPWarning, load_network
from tests.networks import arcs, curved_graph, osm_xml, read


def pair(kind=nx.DiGraph, **edge):
    graph = kind()
    graph.add_nodes_from([(1, {"x": 10, "y": 0}), (2, {"x": 10.01, "y": 0})])
    graph.add_edge(1, 2, **edge)
    return graph


def test_both_directions_share_a_streets_bends(tmp_path):
    nx.write_graphml(curved_graph(), tmp_path / "a.graphml")
    network = read(tmp_path / "a.graphml")
    assert network.lonlat[2:].tolist() == [[10.005, 0.004]]
    assert arcs(network) == pytest.approx(dict.fromkeys([(1, -1), (-1, 2), (2, -1), (-1, 1)], 75))
    assert "OpenStreetMap" in network.credit
    assert load_network(curved_graph(), {"timing": "posted"}).fingerprint == network.fingerprint


@pytest.mark.parametrize("step", [1, -1])
def test_geometry_may_be_drawn_from_either_end(step):
    points = [(10, 0), (10.002, 0.001), (10.008, 0.001), (10.01, 0)]
    line = shapely.LineString(points[::step])
    graph = Network.from_networkx(pair(nx.Graph, geometry=line, travel_time=9)).to_networkx()
    for ends, expected in (((1, 2), points), ((2, 1), points[::-1])):
        path = nx.shortest_path(graph, *ends)
        assert [(graph.nodes[n]["x"], graph.nodes[n]["y"]) for n in path] == expected
        assert nx.path_weight(graph, path, "travel_time") == pytest.approx(9)


def test_a_slower_parallel_street_and_a_loop_stay_places_to_stop():
    graph = pair(nx.MultiDiGraph, travel_time=1)
    graph.add_edge(1, 2, travel_time=5, geometry="LINESTRING (10 0, 10.005 0.001, 10.01 0)")
    graph.add_edge(1, 1, travel_time=5, geometry="LINESTRING (10 0, 10 0.001, 9.999 0, 10 0)")
    assert len(Network.from_networkx(graph).tail) == 1 + 2 + 3


@pytest.mark.parametrize(
    ("edge", "seconds"),
    [
        ({"travel_time": "12.5", "speed_kph": 1}, 12.5),
        ({"speed_kph": "36", "maxspeed": "10"}, 100),
        ({"maxspeed": "['30', '42']"}, 100),
        ({"maxspeed": ["30", "42"]}, 100),
        ({"maxspeed": float("nan"), "highway": "residential"}, 120),
    ],
)
def test_where_the_time_comes_from(edge, seconds):
    network = load_network(pair(length=1000, **edge), {"timing": "posted"})
    assert network.time == pytest.approx([seconds])


def test_a_bare_weight_is_the_cost():
    network = Network.from_networkx(pair(weight=4))
    assert (network.time.tolist(), network.cost_unit) == ([4], "weight")


def test_an_assumed_speed_and_a_footway_are_reported():
    graph = pair(length=1000)
    graph.add_edge(2, 1, highway="footway")
    with pytest.warns(RoadVRPWarning, match="30 km/h"), pytest.warns(match="1 edges are footways"):
        assert arcs(Network.from_networkx(graph)) == pytest.approx({(1, 2): 120})


def test_an_undirected_graph_from_osmnx_keeps_its_one_way_streets():
    graph = pair(nx.MultiGraph, travel_time=1, oneway=True, **{"from": 2, "to": 1})
    assert set(arcs(Network.from_networkx(graph))) == {(2, 1)}


def test_no_stopping_on_an_edge_that_is_partly_tunnel():
    graph = pair(highway="['primary', 'trunk']", tunnel="['yes', 'no']")
    assert not Network.from_networkx(graph).snappable.any()


def test_a_projected_graph():
    graph = nx.DiGraph([("a", "b", {"travel_time": 1})], crs="EPSG:32632")
    nx.set_node_attributes(graph, {"a": (500_000, 0), "b": (500_100, 0)}, "pos")
    network = Network.from_networkx(graph)
    assert network.lonlat[0] == pytest.approx([9, 0])
    assert network.metres == pytest.approx([100], abs=0.1)


def test_there_and_back(tmp_path):
    closed = osm_xml(((1, 2, 3), {"tunnel": "yes"}), node_tags={2: {"barrier": "bollard"}})
    for network in (load_network("sample"), read(tmp_path / "a.osm", closed)):
        back = Network.from_networkx(network.to_networkx())
        assert back.fingerprint == replace(network, _rules=None).fingerprint
        assert back.credit == network.credit
        assert np.allclose(back.metres, network.metres)


@pytest.mark.parametrize(
    ("graph", "cause"),
    [
        (nx.path_graph(2), "Node 0 has no coordinates"),
        (nx.Graph(), "no streets"),
        (pair(travel_time="soon"), "from 1 to 2 has the travel_time 'soon'"),
        (pair(length=-1), "length -1"),
        (pair(geometry="LINESTRING (1"), "geometry"),
        ([1, 2], "not a list"),
    ],
)
def test_refusals(graph, cause):
    with pytest.raises(InputError, match=cause):
        Network.from_networkx(graph)


def test_truncated_graphml(tmp_path):
    with pytest.raises(InputError, match=r"a\.graphml: It is cut short"):
        read(tmp_path / "a.graphml", "\n".join(nx.generate_graphml(curved_graph()))[:-40])


@pytest.mark.parametrize(
    "tags",
    [
        {"highway": "steps", "speed_kph": 36, "travel_time": 1},
        {"highway": "['residential', 'footway']"},
        {"highway": "pedestrian"},
        {"highway": "track", "speed_kph": 20},
        {"highway": "service", "access": "private"},
        {"highway": "service", "access": ["permissive", "no"]},
        {"highway": "primary", "maxheight": "2.5"},
    ],
)
def test_edges_with_openstreetmaps_tags_follow_its_rules_for_cars(tags):
    graph = pair(highway="residential")
    graph.add_edge(2, 1, **tags)
    with pytest.warns(RoadVRPWarning, match="1 edges are footways or closed"):
        assert set(arcs(load_network(graph, {"height": 3}))) == {(1, 2)}


@pytest.mark.parametrize(
    ("edge", "seconds"),
    [({"maxspeed": "36"}, 125), ({"speed_kph": 36}, 125), ({"travel_time": 9}, 9)],
)
def test_realistic_timing_slows_limits_and_keeps_a_stated_time(edge, seconds):
    network = Network.from_networkx(pair(highway="primary", length=1000, **edge))
    assert network.time == pytest.approx([seconds])


@pytest.mark.parametrize(
    "crs",
    ["{'init': 'epsg:4326'}", {"init": "epsg:4326"}, "+init=epsg:4326", "{'proj': 'longlat'}"],
)
@pytest.mark.filterwarnings("error")
def test_older_spellings_of_the_projection(crs):
    graph = pair(travel_time=1)
    graph.graph["crs"] = crs
    assert Network.from_networkx(graph).lonlat.tolist() == [[10, 0], [10.01, 0]]
