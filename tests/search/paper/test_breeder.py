from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from roadvrp.inputs.vrplib import read_vrplib
from roadvrp.problem.criteria import CLUSTERING_CRITERIA
from roadvrp.problem.evaluation import score
from roadvrp.problem.fleet import FLEETS
from roadvrp.problem.front import strict_front
from roadvrp.problem.problem import Problem
from roadvrp.problem.sites import Sites
from roadvrp.search.driver import search
from roadvrp.search.nsga2 import evolve
from roadvrp.search.paper.breeder import PaperBreeder, default_generations
from roadvrp.search.run import Run
from tests.problems import random_problem
from tests.search.paper import naive


def solve(problem, criterion, generations=20, **options):
    return search(problem, criterion, preset="paper", generations=generations, **options).plans


def points(plans):
    return np.array([(plan.cost, plan.clustering) for plan in plans])


@pytest.mark.parametrize("criterion", [*CLUSTERING_CRITERIA, "none"])
@pytest.mark.parametrize("fleet", FLEETS)
def test_it_finds_the_true_front_of_a_tiny_asymmetric_problem(criterion, fleet):
    problem = random_problem(2, 5, 3, True, 0.6, fleet)
    truth = strict_front(
        score(problem, routes, criterion)
        for tour in permutations(range(1, 6))
        for routes in naive.cuts(problem, tour)
        if all(map(problem.route_fits, routes))
    )
    found = points(solve(problem, criterion, 100))
    # With a free fleet, plans of many routes are far from any split, which minds cost alone.
    count = 2 if fleet == "free" else None
    assert found[:count] == pytest.approx(points(truth)[:count])


def test_a_seed_gives_one_front_on_any_number_of_threads():
    problem = random_problem(0, 40, 5, asymmetric=True)
    alone = solve(problem, "mssc", 5, threads=1)
    assert solve(problem, "mssc", 5, threads=3) == alone
    assert solve(problem, "mssc", 5, seed=1) != alone


@pytest.mark.parametrize("customers, vehicles", [(1, 1), (2, 1), (2, 2), (6, 6)])
@pytest.mark.parametrize("criterion", [*CLUSTERING_CRITERIA, "none"])
def test_the_smallest_problems(customers, vehicles, criterion):
    (plan,) = solve(random_problem(0, customers, vehicles), criterion, 3)
    assert len(plan.routes) == vehicles


def test_no_demand_no_distance_and_no_coordinates():
    problem = random_problem()
    nothing = np.zeros_like(problem.whole_travel)
    problem = replace(problem, travel=nothing, demand=nothing[0], sites=Sites(None, matrix=nothing))
    (plan,) = solve(problem, "msc", 3)
    assert (plan.cost, len(plan.routes)) == (0, 3)


def test_fractional_demands_fill_vehicles_to_the_brim():
    plain = random_problem(0, 12, 6)
    problem = Problem.capacitated("", plain.travel, np.r_[0, [0.1, 0.2] * 6], 0.3, 6, plain.sites)
    assert {len(route) for plan in solve(problem, "dmin") for route in plan.routes} == {2}


@pytest.mark.parametrize("name", ["B/B-n57-k7", "P/P-n55-k15", "A/A-n45-k6"])
def test_tight_benchmarks_get_a_feasible_plan(data, name):
    problem = read_vrplib(data / "cvrplib" / f"{name}.vrp")
    assert all(map(problem.route_fits, solve(problem, "mssc", 40)[0].routes))


def test_the_answer_is_the_last_population():
    with ThreadPoolExecutor(1) as pool:
        run = Run(0, pool, generations=30)
        answer = evolve(PaperBreeder(random_problem(0, 40, 5), "mssc", run), run, [])
    assert len(answer) == PaperBreeder.population_size


def test_a_run_that_is_over_gets_one_plan_and_no_children():
    with ThreadPoolExecutor(1) as pool:
        breeder = PaperBreeder(random_problem(), "msc", Run(0, pool, interrupted=True))
        first = breeder.first_population([])
        assert len(first) == 1
        assert breeder.offspring(first) == []


def test_roads_get_twice_the_generations():
    assert default_generations(random_problem()) == 400
    assert default_generations(replace(random_problem(), travel_unit="tiger")) == 800
