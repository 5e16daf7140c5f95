from dataclasses import replace
from itertools import pairwise, permutations

import networkx as nx
import numpy as np
import pytest
import shapely

import roadvrp
from roadvrp.api.opening import open_problem
from roadvrp.errors import InputError
from roadvrp.graph import limits
from roadvrp.graph.network import build_network
from roadvrp.graph.router import Router
from roadvrp.graph.routing import shortest
from roadvrp.graph.sources.loading import load_network
from tests.towns import RING, SQUARE, degrees, instance_on, random_town, town


@pytest.fixture(params=["scipy", "kernel"], autouse=True)
def engine(request, monkeypatch):
    monkeypatch.setattr(shortest, "LARGE_JOB", 0 if request.param == "kernel" else np.inf)


def costs(network, points):
    return Router(instance_on(network, points)).times().round(2).tolist()


def test_stops_on_a_two_way_street_are_a_direct_drive_apart():
    assert costs(town(), [(700, 5), (200, -5), (0, 0)]) == [
        [0, 500, 700],
        [500, 0, 200],
        [700, 200, 0],
    ]


@pytest.mark.parametrize("reverse", [False, True])
def test_going_back_along_a_one_way_street_means_going_round(reverse):
    ring = [arc[::-1] for arc in RING] if reverse else RING
    expected = np.array([[0, 300, 500], [3700, 0, 200], [3500, 3800, 0]])
    found = costs(town(two_way=[], one_way=ring), [(200, 5), (500, 5), (700, -5)])
    assert found == (expected.T if reverse else expected).tolist()


def test_stops_that_share_a_place_cost_nothing_even_on_a_one_way_street():
    router = Router(instance_on(town(two_way=[], one_way=RING), [(300, 5), (300, 5), (300, -9)]))
    assert not router.times().any()
    legs = router.paths(pairwise((0, 1, 2, 0))).legs
    assert [len(leg.path) for leg in legs.values()] == [1, 1, 1]


def test_sites_are_metres_from_the_depot():
    problem = open_problem(instance_on(town(), [(0, 0), (300, 40)]))[0]
    assert problem.sites.xy == pytest.approx(np.array([(0, 0), (300, 40)]), abs=0.01)


def test_a_path_passes_through_the_stops_on_its_way():
    paths = Router(instance_on(town(), [(0, 0), (300, 9), (1000, 200)])).paths({(0, 2), (1, 0)})
    expected = degrees([(0, 0), (300, 0), (1000, 0), (1000, 200)])
    assert paths.lonlat[paths.legs[0, 2].path] == pytest.approx(expected, abs=1e-8)
    assert paths.legs[1, 0].path.tolist() == paths.legs[0, 2].path[1::-1].tolist()
    assert paths.legs[0, 2].metres == pytest.approx(1200, abs=0.01)


def test_an_arc_of_no_length_leaves_no_repeated_point():
    network = town([(0, 0), (100, 0), (100, 0), (200, 0)], [(0, 1), (1, 2), (2, 3)])
    paths = Router(instance_on(network, [(0, 0), (200, 0)])).paths({(0, 1)})
    assert (paths.legs[0, 1].path.tolist(), paths.legs[0, 1].cost) == ([0, 1, 2], 200)


@pytest.mark.parametrize("seed", range(5))
def test_legs_cost_what_the_matrix_says_whatever_else_is_asked(seed):
    points = np.random.default_rng(seed).uniform(0, 2000, (9, 2))
    router = Router(instance_on(random_town(seed), points, max_snap=5000))
    cost, paths = router.times(), router.paths(set(permutations(range(9), 2)))
    for pair, leg in paths.legs.items():
        assert leg.cost == pytest.approx(cost[pair])
    alone = router.paths({(3, 5)})
    assert np.array_equal(alone.lonlat[alone.through([3, 5])], paths.lonlat[paths.through([3, 5])])


def test_a_street_across_the_180th_meridian():
    network = build_network("fiji", [(179.999, -17), (-179.997, -17)], [0, 1], [1, 0], [40, 40])
    stops = [{"lon": -179.999, "lat": -17.0001}]
    router = Router(roadvrp.import_stops(stops, network=network, depot=(179.999, -17), k=1))
    paths = router.paths({(0, 1)})
    assert paths.lonlat[paths.through([0, 1]), 0] == pytest.approx([179.999, -179.999])
    assert paths.legs[0, 1].cost == pytest.approx(20, abs=0.01)


def test_a_node_holds_a_stop_in_a_tunnel_until_the_stop_is_moved():
    network = town([*SQUARE, (300, 400)], tunnels=[(0, 4)])
    instance = roadvrp.from_nodes([0, 4], 1, network=network)
    assert Router(instance).times()[0, 1] == 500
    lon, lat = degrees((250, 0))
    moved = replace(
        instance, stops=(instance.stops[0], replace(instance.stops[1], lon=lon, lat=lat))
    )
    assert Router(moved).times()[0, 1] == pytest.approx(250, abs=0.01)


def test_a_stop_far_from_the_streets_is_named():
    with pytest.raises(InputError, match=r"500 m.*'s2'.*max_snap"):
        Router(instance_on(town(), [(0, 0), (500, 0), (500, -600)]))


def test_the_limit_on_stops_times_nodes_is_named(monkeypatch):
    monkeypatch.setattr(limits, "MAX_STOPS_TIMES_NODES", 7)
    with pytest.raises(InputError, match="limit of 7 for stops times nodes"):
        Router(instance_on(town(), [(0, 0), (500, 0)]))


def test_without_turn_rules_monaco_is_driven_the_right_way_in_networkxs_times(data):
    network = replace(load_network(data / "roads/monaco.osm.pbf"), _rules=None)
    streets = nx.DiGraph()
    ends = (map(tuple, network.lonlat[end].tolist()) for end in (network.tail, network.head))
    streets.add_weighted_edges_from(zip(*ends, network.time.tolist(), strict=True))
    assert sum(not streets.has_edge(head, tail) for tail, head in streets.edges) > 1000

    junctions = roadvrp.generate(25, 3, network=network).stops
    doors = [{"lon": stop.lon + 4e-5, "lat": stop.lat + 3e-5} for stop in junctions]
    instance = roadvrp.import_stops(doors, network=network, depot="1", k=3)
    router = Router(instance)
    plans = roadvrp.solve(instance, generations=1).front.plans
    paths = router.paths(
        {leg for plan in plans for route in plan.routes for leg in pairwise((0, *route, 0))}
    )
    kerb = {start: tuple(paths.lonlat[leg.path[0]]) for (start, _), leg in paths.legs.items()}
    assert sum(point not in streets for point in kerb.values()) > 10
    for point in kerb.values():
        cut_street_at(streets, point)

    for leg in paths.legs.values():
        assert all(streets.has_edge(*step) for step in pairwise(map(tuple, paths.lonlat[leg.path])))
    cost = router.times()
    for start, point in kerb.items():
        times = nx.single_source_dijkstra_path_length(streets, point)
        assert cost[start] == pytest.approx([times[kerb[stop]] for stop in range(25)])


def cut_street_at(streets, point):
    if point in streets:
        return
    arcs = list(streets.edges)
    lines, place = shapely.linestrings(arcs), shapely.Point(point)
    for at in np.flatnonzero(shapely.dwithin(lines, place, 1e-11)):
        (tail, head), share = arcs[at], lines[at].project(place, normalized=True)
        time = streets.edges[tail, head]["weight"]
        streets.remove_edge(tail, head)
        streets.add_weighted_edges_from(
            [(tail, point, time * share), (point, head, time * (1 - share))]
        )
