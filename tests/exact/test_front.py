from dataclasses import replace
from functools import cache, partial
from itertools import combinations_with_replacement, permutations

import numpy as np
import pytest

from roadvrp.errors import InfeasibleError, InputError, RoadVRPWarning
from roadvrp.exact.front import exact_front
from roadvrp.exact.program import Answer, Program, without_gaps
from roadvrp.problem.evaluation import score
from roadvrp.problem.fleet import VehicleType
from roadvrp.problem.front import strict_front
from roadvrp.problem.problem import Problem
from roadvrp.problem.sites import Sites
from tests.problems import random_problem, route_cost

CRITERIA = ["mssc", "msc", "dmin", "none"]


def partitions(stops):
    if not stops:
        yield []
        return
    for rest in partitions(stops[1:]):
        yield [stops[:1], *rest]
        for i, group in enumerate(rest):
            yield [*rest[:i], stops[:1] + group, *rest[i + 1 :]]


def enumerated(problem, criterion):
    order = cache(lambda group: min(permutations(group), key=partial(route_cost, problem)))
    fewest, most = problem.route_range
    plans = (
        score(problem, [order(group) for group in groups], criterion)
        for groups in partitions(tuple(range(1, problem.customers + 1)))
        if fewest <= len(groups) <= most and all(map(problem.route_fits, groups))
    )
    return strict_front(plans, tie=1e-14)


def points(plans):
    return np.array([(plan.cost, plan.clustering) for plan in plans])


def assert_equals_enumeration(problem, criterion):
    front = exact_front(problem, criterion)
    np.testing.assert_allclose(points(front.plans), points(enumerated(problem, criterion)), 1e-14)
    assert front.complete
    for plan in front.plans:
        assert plan.proved
        assert sorted(sum(plan.routes, ())) == list(range(1, problem.customers + 1))
        assert all(map(problem.route_fits, plan.routes))
    return front


@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize("asymmetric", [False, True])
def test_the_front_equals_enumeration(criterion, asymmetric):
    assert_equals_enumeration(random_problem(3, 7, 3, asymmetric, fill=0.65), criterion)


@pytest.mark.parametrize("criterion", CRITERIA[:3])
@pytest.mark.parametrize("fleet", ["at-most", "free"])
def test_other_fleets(criterion, fleet):
    assert_equals_enumeration(random_problem(1, 5, 3, fill=0.5, fleet=fleet), criterion)


@pytest.mark.parametrize("criterion", CRITERIA[:3])
@pytest.mark.parametrize(("metres", "seconds"), [(317.3, 1e6 / 7), (1e-4, 1e-7)])
def test_any_units_and_fractional_demands(criterion, metres, seconds):
    plain = random_problem(4, 6, 3, asymmetric=True, fill=0.6)
    travel, sites = plain.travel * seconds, Sites(plain.sites.xy * metres)
    assert_equals_enumeration(
        Problem.capacitated("", travel, plain.demand / 10, plain.capacity / 10, 3, sites), criterion
    )


@pytest.mark.parametrize("criterion", CRITERIA)
def test_customers_without_demand_who_share_places(criterion):
    sites = Sites(np.array([(0, 0), (90, 0), (90, 0), (90, 1), (0, 0), (0, 9), (0, 9)], float))
    problem = replace(random_problem(0, 6, 2), sites=sites, travel=sites.among(range(7)))
    assert_equals_enumeration(replace(problem, demand=np.zeros(7)), criterion)


@pytest.mark.parametrize(("customers", "vehicles"), [(1, 1), (2, 1), (2, 2), (4, 1)])
def test_the_smallest_instances(customers, vehicles):
    for criterion in CRITERIA:
        assert_equals_enumeration(random_problem(0, customers, vehicles), criterion)


def test_it_finds_a_point_that_no_weighted_sum_does():
    steps = np.diff(
        points(assert_equals_enumeration(random_problem(0, 6, 3, fill=0.4), "msc").plans), axis=0
    )
    assert (np.diff(steps[:, 1] / steps[:, 0]) < 0).any()


def test_demands_that_do_not_pack():
    plain = random_problem(0, 5, 2)
    problem = Problem.capacitated("", plain.travel, np.r_[0, [4.0] * 5], 10, 2, plain.sites)
    with pytest.raises(InfeasibleError, match="cannot be packed into 2 vehicles"):
        exact_front(problem, "msc")


def test_a_hopeless_size_is_refused():
    with pytest.raises(InputError, match=r"limit of 80.*roadvrp solve"):
        exact_front(random_problem(0, 81), "mssc")


HUGE = {
    "one weight": lambda rng, travel: 1e12,
    "added to the length": lambda rng, travel: 1e12 + travel,
    "two tiers": lambda rng, travel: rng.choice([999_999, 1e12], travel.shape),
    "unrelated": lambda rng, travel: rng.integers(10**12, 10**13, travel.shape),
}


def with_huge_legs(seed, huge, share=0.7):
    """Most legs are huge, but not those of the routes 1-2-3 and 4-5-6."""
    plain, rng = random_problem(seed, 6, 2, asymmetric=True, fill=0.5), np.random.default_rng(seed)
    is_huge = rng.random(plain.travel.shape) < share
    is_huge[[0, 1, 2, 3, 0, 4, 5, 6], [1, 2, 3, 0, 4, 5, 6, 0]] = False
    return replace(plain, travel=np.where(is_huge, huge(rng, plain.travel), plain.travel))


@pytest.mark.parametrize("kind", HUGE)
@pytest.mark.parametrize("seed", range(4))
def test_huge_weights_on_most_legs_do_not_hide_the_cheapest_plan(kind, seed):
    assert_equals_enumeration(with_huge_legs(seed, HUGE[kind]), "none")


@pytest.mark.parametrize("kind", list(HUGE)[:3])
@pytest.mark.parametrize("coordinates", [True, False])
def test_plans_that_drive_huge_legs_are_told_apart_to_the_unit(kind, coordinates):
    problem = with_huge_legs(1, HUGE[kind])
    sites = problem.sites if coordinates else Sites(None, matrix=problem.travel)
    assert_equals_enumeration(replace(problem, sites=sites), "msc")


def test_a_plan_too_heavy_to_tell_apart_is_not_called_proved():
    with pytest.warns(RoadVRPWarning, match="not marked as proved"):
        front = exact_front(with_huge_legs(1, HUGE["unrelated"]), "msc")
    assert [plan.proved for plan in front.plans] == [plan.cost < 1e12 for plan in front.plans]


def test_closing_gaps_keeps_the_order_of_sums():
    weights = np.array([0, 3, 7, 999_999, 1e6 + 4, 1e12 - 1, 1e12 + 5, 2e12])
    small, picks = without_gaps(weights, 3), list(combinations_with_replacement(range(8), 3))
    before, after = (np.unique(w[picks].sum(1), return_inverse=True)[1] for w in (weights, small))
    assert small.max() < 1e5
    assert before.tolist() == after.tolist()


def test_other_rules_and_criteria_are_refused_by_name():
    problem = random_problem(0, 4, 2)
    with pytest.raises(InputError, match="time windows, pickups, which the exact solver"):
        exact_front(replace(problem, windows={1: ((0, 9),)}, pickup={2: 1}), "msc")
    for criterion in ("crossings", "changes"):
        with pytest.raises(InputError, match=f"does not model the criterion {criterion}"):
            exact_front(problem, criterion)


def test_named_drivers_with_like_vans_each_get_one_route():
    plain = random_problem(0, 5, 2, fill=0.6)
    fleet = tuple(VehicleType(name, 1, plain.capacity) for name in ("Ann", "Bo"))
    for plan in exact_front(replace(plain, vehicle_types=fleet), "msc").plans:
        assert sorted(plan.names) == sorted(plan.vehicles) == ["Ann", "Bo"]
        assert len(plan.departures) == 2


def out_of_time(*_, **__):
    return Answer(None, -np.inf, finished=False)


def ctrl_c(*_, **__):
    raise KeyboardInterrupt


@pytest.mark.parametrize("stop", [out_of_time, ctrl_c])
def test_when_cut_short_the_last_plan_is_not_proved(monkeypatch, stop):
    def report(found, _):
        if found == 2:
            monkeypatch.setattr(Program, "solve", stop)

    problem = random_problem(0, 6, 3, fill=0.4)
    front = exact_front(problem, "msc", report=report)
    assert not front.complete
    assert [plan.proved for plan in front.plans] == [True, False]
    assert front.plans[0].clustering == enumerated(problem, "msc")[0].clustering
