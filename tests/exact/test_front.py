from dataclasses import replace
from functools import cache, partial
from itertools import permutations

import numpy as np
import pytest

from roadvrp.errors import InfeasibleError, InputError
from roadvrp.exact.front import exact_front
from roadvrp.exact.program import Answer, Program
from roadvrp.problem.evaluation import score
from roadvrp.problem.front import strict_front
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
    return strict_front(
        score(problem, [order(group) for group in groups], criterion)
        for groups in partitions(tuple(range(1, problem.customers + 1)))
        if fewest <= len(groups) <= most and all(map(problem.route_fits, groups))
    )


def points(plans):
    return np.array([(plan.cost, plan.clustering) for plan in plans])


def check(problem, criterion):
    front = exact_front(problem, criterion)
    np.testing.assert_allclose(points(front.plans), points(enumerated(problem, criterion)))
    assert front.complete
    for plan in front.plans:
        assert plan.proved
        assert sorted(sum(plan.routes, ())) == list(range(1, problem.customers + 1))
        assert all(map(problem.route_fits, plan.routes))
    return front


@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize("asymmetric", [False, True])
def test_the_front_equals_enumeration(criterion, asymmetric):
    check(random_problem(3, 7, 3, asymmetric, fill=0.65), criterion)


@pytest.mark.parametrize("criterion", CRITERIA[:3])
@pytest.mark.parametrize("fleet", ["at-most", "free"])
def test_other_fleets(criterion, fleet):
    check(random_problem(1, 5, 3, fill=0.5, fleet=fleet), criterion)


@pytest.mark.parametrize("criterion", CRITERIA[:3])
@pytest.mark.parametrize(("metres", "seconds"), [(317.3, 1e6 / 7), (1e-4, 1e-7)])
def test_any_units_and_fractional_demands(criterion, metres, seconds):
    plain = random_problem(4, 6, 3, asymmetric=True, fill=0.6)
    scaled = {"demand": plain.demand / 10, "capacity": plain.capacity / 10}
    sites = Sites(plain.sites.xy * metres)
    check(replace(plain, cost=plain.cost * seconds, sites=sites, **scaled), criterion)


@pytest.mark.parametrize("criterion", CRITERIA)
def test_customers_without_demand_who_share_places(criterion):
    sites = Sites(np.array([(0, 0), (90, 0), (90, 0), (90, 1), (0, 0), (0, 9), (0, 9)], float))
    problem = replace(random_problem(0, 6, 2), sites=sites, cost=sites.among(range(7)))
    check(replace(problem, demand=np.zeros(7)), criterion)


@pytest.mark.parametrize(("customers", "vehicles"), [(1, 1), (2, 1), (2, 2), (4, 1)])
def test_the_smallest_instances(customers, vehicles):
    for criterion in CRITERIA:
        check(random_problem(0, customers, vehicles), criterion)


def test_it_finds_a_point_that_no_weighted_sum_does():
    steps = np.diff(points(check(random_problem(0, 6, 3, fill=0.4), "msc").plans), axis=0)
    assert (np.diff(steps[:, 1] / steps[:, 0]) < 0).any()


def test_demands_that_do_not_pack():
    problem = replace(random_problem(0, 5, 2), demand=np.array([0.0, 4, 4, 4, 4, 4]), capacity=10)
    with pytest.raises(InfeasibleError, match="cannot be packed into 2 vehicles"):
        exact_front(problem, "msc")


def test_a_hopeless_size_is_refused():
    with pytest.raises(InputError, match=r"limit of 80.*roadvrp solve"):
        exact_front(random_problem(0, 81), "mssc")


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
