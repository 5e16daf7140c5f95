from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from roadvrp import load_network
from roadvrp.graph.routing.contraction import contract, times_from
from roadvrp.graph.routing.dijkstra import Dijkstra
from roadvrp.graph.routing.shortest import KernelEngine, ScipyEngine
from tests.towns import random_town

seeds = st.integers(0, 10_000)


def graph_of(seed, nodes=40):
    town = random_town(seed, nodes)
    return csr_array((town.time, (town.tail, town.head)), shape=(nodes + 2, nodes + 2))


def times(engine, graph, nodes):
    return engine.rows(graph, nodes, nodes, id).compute(slice(None))


def line(nodes):
    ahead = np.arange(nodes - 1)
    return csr_array((np.ones(2 * nodes - 2), (np.r_[ahead, ahead + 1], np.r_[ahead + 1, ahead])))


@given(seeds)
def test_both_engines_give_scipys_times_even_to_islands_and_repeated_nodes(seed):
    graph, nodes = graph_of(seed), np.random.default_rng(seed).integers(0, 42, 20)
    expected = dijkstra(graph)[np.ix_(nodes, nodes)]
    for engine in (ScipyEngine(), KernelEngine(1), KernelEngine(3)):
        assert np.array_equal(times(engine, graph, nodes), expected)


@given(seeds)
def test_paths_follow_arcs_and_are_fastest(seed):
    graph, rng = graph_of(seed), np.random.default_rng(seed)
    targets = {source: rng.integers(0, 40, 3) for source in range(0, 40, 7)}
    arcs, fastest = graph.todok(), dijkstra(graph)
    for engine in (ScipyEngine(), KernelEngine(2)):
        for (source, ends), paths in zip(
            targets.items(), engine.paths(graph, targets), strict=True
        ):
            for end, path in zip(ends, paths, strict=True):
                steps = list(pairwise(path))
                assert (path[0], path[-1]) == (source, end)
                assert set(steps) <= set(arcs.keys())
                assert sum(arcs[step] for step in steps) == pytest.approx(fastest[source, end])


def test_a_search_stops_at_its_targets():
    search = Dijkstra(line(1000))
    assert search.times(500, np.array([497, 502])).tolist() == [3, 2]
    assert search.reached < 10


@given(seeds, st.sampled_from([1, 8, 202]))
def test_a_sweep_of_the_hierarchy_gives_scipys_times(seed, count):
    graph, stops = graph_of(seed, 200), np.random.default_rng(seed).integers(0, 202, count)
    before = graph.data.copy()
    swept = times_from(contract(graph, stops, stops, np.inf, 1), slice(None))
    assert np.allclose(swept, dijkstra(graph, indices=stops)[:, stops], rtol=1e-12)
    assert np.array_equal(graph.data, before)


@given(seeds)
def test_only_arcs_that_a_faster_way_beats_are_detours(seed):
    graph = graph_of(seed)
    arcs, beaten = graph.tocoo(), Dijkstra(graph).detours(range(graph.shape[0]))
    assert beaten.tolist() == (dijkstra(graph)[arcs.row, arcs.col] < arcs.data).tolist()


def test_the_hierarchy_keeps_only_what_its_stops_need():
    assert contract(line(2000), np.array([0]), np.array([1999]), np.inf, 1).nodes < 60


@pytest.fixture
def long_jobs(monkeypatch):
    monkeypatch.setattr("roadvrp.graph.routing.shortest._LONG_JOB", 0)


def test_many_stops_get_the_very_same_times_on_any_number_of_threads(monkeypatch, long_jobs):
    monkeypatch.setattr("roadvrp.graph.routing.contraction._ARCS_A_THREAD", 50)
    graph, nodes = graph_of(1, 600), np.arange(0, 600, 3)
    assert KernelEngine(1).rows(graph, nodes, nodes, id).at_once > 1
    one, three = (times(KernelEngine(threads), graph, nodes) for threads in (1, 3))
    assert np.array_equal(one, three)
    assert np.allclose(one, times(ScipyEngine(), graph, nodes))


def test_a_graph_unlike_a_road_map_is_searched_plainly(long_jobs):
    graph, nodes = csr_array(np.random.default_rng(0).uniform(1, 2, (300, 300))), np.arange(101)
    graph.setdiag(0)
    graph.eliminate_zeros()
    assert KernelEngine(1).rows(graph, nodes, nodes, id).at_once == 1
    assert np.allclose(times(KernelEngine(1), graph, nodes), times(ScipyEngine(), graph, nodes))


@pytest.mark.parametrize("name", ["DC.tmp.gz", "monaco.osm.pbf"])
def test_the_hierarchy_of_real_streets_gives_scipys_times(data, name):
    town = load_network(data / "roads" / name)
    graph = csr_array((town.time, (town.tail, town.head)), shape=(len(town.lonlat),) * 2)
    stops = np.random.default_rng(0).integers(0, len(town.lonlat), 60)
    swept = times_from(contract(graph, stops, stops, np.inf, 2), slice(None))
    assert np.allclose(swept, times(ScipyEngine(), graph, stops), rtol=1e-12)
