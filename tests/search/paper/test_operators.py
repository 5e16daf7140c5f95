from functools import partial

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from roadvrp.problem.criteria import CLUSTERING_CRITERIA
from roadvrp.problem.evaluation import score
from roadvrp.problem.fleet import FLEETS
from roadvrp.problem.problem import Problem
from roadvrp.search.paper.descent import Penalty, improve
from roadvrp.search.paper.genetic import mutate, ordered, partially_mapped, split
from roadvrp.search.paper.model import blank_rows, build_model, lay_out
from roadvrp.search.rng import stream
from tests.problems import random_problem, route_cost
from tests.search.paper import naive

seeds = st.integers(0, 10**6)
fleets = st.sampled_from(FLEETS)


def tour(stops):
    return np.array(stops, np.uint32)


@given(
    st.permutations(range(1, 10)),
    st.permutations(range(1, 10)),
    st.sets(st.integers(0, 9), min_size=2, max_size=2),
)
def test_crossovers_match_their_definitions(mother, father, ends):
    first, end = sorted(ends)
    kept = mother[first:end]

    by_swaps = list(father)
    for place in range(first, end):
        other = by_swaps.index(mother[place])
        by_swaps[place], by_swaps[other] = by_swaps[other], by_swaps[place]
    assert partially_mapped(tour(mother), tour(father), first, end).tolist() == by_swaps

    rest = [stop for stop in father[end:] + father[:end] if stop not in kept]
    wrapped = rest[9 - end :] + kept + rest[: 9 - end]
    assert ordered(tour(mother), tour(father), first, end).tolist() == wrapped


@given(seeds, fleets, st.integers(1, 5), st.sampled_from([0.4, 0.8, 1.0]))
def test_split_finds_the_best_of_all_cuts(seed, fleet, vehicles, fill):
    problem = random_problem(seed, 8, vehicles, True, fill, fleet)
    model = build_model(problem, "none")
    (stops,) = naive.random_routes(problem, seed, 1)
    row = blank_rows(model, 1)[0]
    split(model, tour(stops), row)

    def merit(routes):
        return naive.overload(problem, routes), score(problem, routes, "none").cost

    allowed = [
        routes
        for routes in naive.cuts(problem, stops)
        if max(map(problem.route_load, routes)) <= 2 * problem.capacity
    ]
    assert naive.routes_of(row) in allowed
    assert merit(naive.routes_of(row)) == min(map(merit, allowed))


@pytest.mark.parametrize("criterion", [*CLUSTERING_CRITERIA, "none"])
@given(seed=seeds, fleet=fleets, asymmetric=st.booleans())
def test_descent_ends_in_a_local_optimum_and_never_worsens_clustering(
    criterion, seed, fleet, asymmetric
):
    problem = random_problem(seed, 9, 3, asymmetric, 0.8, fleet)
    model, weight = build_model(problem, criterion), 7.0
    start = naive.random_routes(problem, seed, 3)
    rows, scores = naive.row_of(model, start)[None], np.empty((1, 3))
    # Each call may open one more route.
    for _ in range(problem.customers):
        assert improve(model, rows, scores, Penalty(weight, False), 0, 10**6) == 1

    def merit(routes):
        return sum(map(partial(route_cost, problem), routes)) + weight * naive.overload(
            problem, routes
        )

    routes = naive.routes_of(rows[0])
    plan = score(problem, routes, criterion)
    assert sorted(stop for route in routes for stop in route) == list(range(1, 10))
    assert problem.route_range[0] <= len(routes) <= problem.route_range[1]
    assert scores[0] == pytest.approx([plan.cost, plan.clustering, naive.overload(problem, routes)])
    assert merit(routes) <= merit(start)
    assert plan.clustering <= score(problem, start, criterion).clustering + 1e-6
    reached = merit(routes)
    for other in naive.neighbours(problem, routes):
        if merit(other) < reached:
            assert score(problem, other, criterion).clustering > plan.clustering


def test_descent_pauses_when_its_budget_is_spent_and_resumes():
    problem = random_problem(1, 30, 3)
    model = build_model(problem, "none")
    rows, scores = naive.row_of(model, naive.random_routes(problem, 1, 3))[None], np.empty((1, 3))
    costs = []
    while not improve(model, rows, scores, Penalty(0.0, False), 0, 1):
        costs.append(scores[0, 0])
    assert len(costs) > 10
    assert costs == sorted(set(costs), reverse=True)


def test_repair_trades_clustering_for_feasibility():
    plain = random_problem(3, 12, 3)
    problem = Problem.capacitated(
        "", plain.travel, np.minimum(plain.demand, 1), 4.0, 3, plain.sites
    )
    model = build_model(problem, "mssc")
    rows = naive.row_of(model, [[1], [2], list(range(3, 13))])[None]
    scores = np.ones((1, 3))
    improve(model, rows, scores, Penalty(1e6, True), 0, 10**6)
    assert [len(route) for route in naive.routes_of(rows[0])] == [4, 4, 4]
    assert scores[0, 2] == 0


@numba.njit
def mutated(model, row, rng):
    mutate(model, lay_out(model, row), rng)
    return row


@pytest.mark.parametrize("fleet", FLEETS)
def test_mutation_makes_one_move_and_can_make_each(fleet):
    problem = random_problem(0, 6, 3, fleet=fleet)
    model, start, rng = build_model(problem, "none"), [[1, 2, 3], [4, 5], [6]], stream(0)
    seen = {
        str(naive.routes_of(mutated(model, naive.row_of(model, start), rng))) for _ in range(3000)
    }
    assert seen | {str(start)} == {str(plan) for plan in naive.neighbours(problem, start)}
