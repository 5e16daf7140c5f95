import signal
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from roadvrp.errors import InfeasibleError, InputError
from roadvrp.exact.front import exact_front
from roadvrp.inputs.vrplib import read_vrplib
from roadvrp.problem.evaluation import score
from roadvrp.problem.problem import Problem
from roadvrp.problem.sites import Sites
from roadvrp.search.driver import search
from tests.problems import random_problem

CRITERIA = ["mssc", "msc", "dmin", "none"]
FLEETS = ["exact", "at-most", "free"]
# One size that is bred by mating, and one by walks over several regions.
SIZES = [(40, 4), (900, 36)]


def with_capacity(problem, capacity):
    return (replace(problem.vehicle_types[0], capacity=capacity),)


def points(front):
    return np.array([(plan.cost, plan.clustering) for plan in front.plans])


def assert_sound(problem, front):
    fewest, most = problem.route_range
    for plan in front.plans:
        assert sorted(sum(plan.routes, ())) == list(range(1, problem.customers + 1))
        assert fewest <= len(plan.routes) <= most
        assert all(route and problem.route_fits(route) for route in plan.routes)
        again = score(problem, plan.routes, front.criterion)
        assert (plan.cost, plan.clustering) == pytest.approx((again.cost, again.clustering))
    assert (np.diff(points(front), axis=0) * (1, -1) > 0).all()


@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize(("fleet", "asymmetric"), [("exact", False), ("at-most", True)])
def test_it_finds_the_front_that_the_integer_model_proves(criterion, fleet, asymmetric):
    problem = random_problem(3, customers=8, asymmetric=asymmetric, fleet=fleet)
    found = search(problem, criterion, generations=40)
    assert points(found) == pytest.approx(points(exact_front(problem, criterion)))


@given(
    seed=st.integers(0, 1000),
    customers=st.integers(1, 30),
    vehicles=st.integers(1, 30),
    criterion=st.sampled_from(CRITERIA),
    fleet=st.sampled_from(FLEETS),
    asymmetric=st.booleans(),
    scale=st.sampled_from([0.0, 1e-9, 1.0, 1e9]),
    demand=st.sampled_from([0.0, 0.1, 1.0]),
)
@settings(max_examples=150)
def test_every_front_is_sound(
    seed, customers, vehicles, criterion, fleet, asymmetric, scale, demand
):
    plain = random_problem(seed, customers, min(vehicles, customers), asymmetric, 0.5, fleet)
    problem = replace(
        plain,
        travel=plain.whole_travel * scale,
        sites=Sites(plain.sites.xy * scale),
        demand=plain.demand * demand,
        vehicle_types=with_capacity(plain, plain.capacity * (demand or 1)),
    )
    assert_sound(problem, search(problem, criterion, generations=2, seed=seed))


@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize("fleet", FLEETS)
def test_a_large_front_is_sound_and_improves_on_its_start(criterion, fleet):
    problem = random_problem(1, 900, 36, asymmetric=True, fill=0.99, fleet=fleet)
    front = search(problem, criterion, generations=8)
    assert_sound(problem, front)
    assert len(front.plans) > (criterion != "none")
    start = search(replace(problem, fleet="free"), criterion, time_limit=1e-9)
    assert front.plans[0].cost < start.plans[0].cost


@pytest.mark.parametrize(("customers", "vehicles"), SIZES)
def test_a_matrix_without_coordinates_is_enough(customers, vehicles):
    plain = random_problem(2, customers, vehicles, asymmetric=True)
    problem = replace(plain, sites=Sites(None, matrix=plain.whole_travel))
    assert_sound(problem, search(problem, "msc", generations=3))


@pytest.mark.parametrize("seed", range(4))
def test_every_vehicle_is_used_though_fewer_would_be_cheaper(seed):
    problem = random_problem(seed, customers=9, vehicles=5, fill=0.3)
    found = search(problem, "none", generations=10)
    assert points(found) == pytest.approx(points(exact_front(problem, "none")))


@pytest.mark.parametrize("places", [1, 5])
@pytest.mark.parametrize("spread", [0.0, 0.01])
def test_crowded_stops_far_from_the_depot_need_no_spare_vehicle(places, spread):
    rng = np.random.default_rng(0)
    xy = rng.uniform(90, 100, (places, 2))[np.arange(450) % places] + rng.normal(
        0, spread, (450, 2)
    )
    sites = Sites(np.vstack([(0, 0), xy]))
    demand = np.r_[0.0, np.ones(450)]
    problem = Problem.capacitated(
        "crowded", sites.among(range(451)), demand, 53, None, sites, "free"
    )
    assert len(search(problem, "none", generations=5).plans[0].routes) == 9


def test_an_arc_forbidden_by_a_huge_cost_does_not_blur_the_others():
    problem = random_problem(4, customers=8)
    first, second = max(exact_front(problem, "none").plans[0].routes, key=len)[:2]
    problem.travel[first, second] = problem.travel[second, first] = 1e4
    best = exact_front(problem, "none").plans[0].cost
    problem.travel[first, second] = problem.travel[second, first] = 1e15
    assert search(problem, "none", generations=10).plans[0].cost == best


@pytest.mark.parametrize(("customers", "vehicles"), SIZES)
def test_a_seed_gives_one_front_on_any_number_of_threads(customers, vehicles):
    problem = random_problem(5, customers, vehicles)
    one, three, other = (
        search(problem, "mssc", generations=4, seed=seed, threads=threads).plans
        for seed, threads in [(1, 1), (1, 3), (2, 1)]
    )
    assert one == three
    assert customers < 100 or one != other


@pytest.fixture
def handler():
    """Python's usual answer to Ctrl-C, which a test run in the background does not inherit."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield signal.default_int_handler
    signal.signal(signal.SIGINT, previous)


@pytest.mark.parametrize(("customers", "vehicles"), SIZES)
def test_ctrl_c_returns_the_best_so_far(customers, vehicles, handler):
    problem = random_problem(6, customers, vehicles)
    front = search(
        problem, "mssc", generations=500, report=lambda done: signal.raise_signal(signal.SIGINT)
    )
    assert not front.complete
    assert_sound(problem, front)
    assert signal.getsignal(signal.SIGINT) is handler


@pytest.mark.parametrize(("customers", "vehicles"), SIZES)
def test_the_shortest_time_limit_still_gives_a_plan(customers, vehicles):
    problem = random_problem(6, customers, vehicles)
    assert_sound(problem, search(problem, "dmin", time_limit=1e-9))


def test_progress_rises_to_the_whole():
    shares = []
    search(random_problem(), "msc", generations=4, report=shares.append)
    assert shares == sorted(shares) and shares[-4:] == [0.25, 0.5, 0.75, 1.0]


@pytest.mark.parametrize(("customers", "vehicles"), SIZES)
def test_the_search_starts_from_a_given_plan_and_never_loses_it(customers, vehicles):
    problem = random_problem(7, customers, vehicles, fill=0.97)
    given = search(problem, "none", generations=20).plans[0]
    assert search(problem, "mssc", generations=0).plans[0].cost > given.cost
    front = search(problem, "mssc", generations=0, baseline=given)
    assert front.plans[0].cost <= given.cost
    assert_sound(problem, front)


@pytest.mark.parametrize(("customers", "vehicles"), SIZES)
def test_a_given_plan_that_breaks_the_rules_is_never_reported(customers, vehicles):
    problem = random_problem(8, customers, vehicles)
    roomy = replace(problem, vehicle_types=with_capacity(problem, 1e9), fleet="at-most")
    overloaded = search(roomy, "none", generations=1).plans[0]
    front = search(problem, "none", generations=2, baseline=overloaded)
    assert overloaded.cost < front.plans[0].cost
    assert_sound(problem, front)


def test_demands_that_do_not_pack_are_told_what_to_change():
    plain = random_problem(customers=5, vehicles=2)
    problem = replace(
        plain, demand=np.array([0.0, 4, 4, 4, 4, 4]), vehicle_types=with_capacity(plain, 10.0)
    )
    with pytest.raises(InfeasibleError, match=r"2 vehicles of capacity 10.*fleet='free'"):
        search(problem, "mssc", generations=3)
    assert len(search(replace(problem, fleet="free"), "none", generations=3).plans[0].routes) == 3


@pytest.mark.parametrize(
    ("setting", "named"),
    [
        ({"preset": "best"}, "Unknown preset"),
        ({"time_limit": float("nan")}, "time limit"),
        ({"generations": 1.5}, "generations"),
        ({"time_limit": "5"}, "time limit"),
        ({"seed": -1}, "seed"),
        ({"seed": None}, "seed"),
        ({"threads": 0}, "threads"),
    ],
)
def test_a_bad_setting_is_named(setting, named):
    with pytest.raises(InputError, match=named):
        search(random_problem(), "mssc", **setting)


@pytest.mark.parametrize(("name", "optimum"), [("B/B-n57-k7", 1153), ("P/P-n55-k15", 989)])
def test_the_tightest_benchmarks_are_solved(data, name, optimum):
    problem = read_vrplib(data / f"cvrplib/{name}.vrp")
    front = search(problem, "mssc")
    assert_sound(problem, front)
    assert optimum <= front.plans[0].cost <= 1.01 * optimum
