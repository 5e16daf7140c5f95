import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from roadvrp.problem.problem import Problem
from roadvrp.problem.sites import Sites
from roadvrp.search.paper.constructions import clarke_wright, mole_jameson, sweep
from roadvrp.search.paper.model import build_model
from tests.problems import random_problem


def all_three(problem):
    model = build_model(problem, "none")
    return clarke_wright(model), mole_jameson(model), sweep(model, problem.sites.xy)


@given(st.integers(0, 10**6), st.integers(1, 25), st.booleans())
def test_each_serves_every_customer_within_the_capacity(seed, customers, asymmetric):
    problem = random_problem(seed, customers, 4, asymmetric)
    for routes in all_three(problem):
        assert sorted(stop for route in routes for stop in route) == list(range(1, customers + 1))
        assert all(route and problem.route_fits(route) for route in routes)


def test_each_gives_a_village_its_own_route():
    sites = Sites(np.array([(0, 0), (50, 1), (-9, 60), (52, -2), (-7, 63), (55, 0), (-5, 61.0)]))
    problem = Problem.capacitated(
        "villages", sites.among(range(7)), np.r_[0.0, np.ones(6)], 3.0, 2, sites
    )
    for routes in all_three(problem):
        assert sorted(map(sorted, routes)) == [[1, 3, 5], [2, 4, 6]]


@pytest.mark.parametrize("heuristic", [clarke_wright, mole_jameson])
def test_a_one_way_street_is_driven_the_right_way(heuristic):
    places = np.array([0, 3, 1, 4, 2])
    ahead = places - places[:, None]
    cost = np.where(ahead >= 0, ahead, 50.0)
    cost[0, 1:] = cost[1:, 0] = 20
    problem = Problem.capacitated(
        "ring", cost, np.r_[0.0, np.ones(4)], 4.0, 1, Sites(None, matrix=cost)
    )
    assert heuristic(build_model(problem, "none")) == [[2, 4, 1, 3]]
