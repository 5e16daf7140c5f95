"""Each kernel of the tuned breeder beside a naive twin."""

from itertools import combinations, pairwise
from random import Random

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from roadvrp.search.individual import Individual, to_routes, to_tour
from roadvrp.search.tuned import aims, regions
from roadvrp.search.tuned.annealing import Aim
from roadvrp.search.tuned.construction import fitted, savings_tour
from roadvrp.search.tuned.crossover import exchange_routes
from roadvrp.search.tuned.finds import admit, empty_finds
from roadvrp.search.tuned.model import DMIN, MSC, MSSC, build_model
from roadvrp.search.tuned.niches import varied
from roadvrp.search.tuned.stretch import Stretch, perform
from roadvrp.search.tuned.terrain import survey
from tests.problems import random_problem

seeds = st.integers(0, 10_000)
criteria = st.sampled_from(["none", "mssc", "msc", "dmin"])


def terrain_of(seed, criterion="none", **shape):
    problem = random_problem(seed, **shape)
    model, _ = build_model(problem, criterion)
    return survey(model, problem.route_range, savings_tour(model))


def random_routes(seed, customers, count):
    order = np.random.default_rng(seed).permutation(customers) + 1
    return [route.tolist() for route in np.array_split(order, count)]


def served(tour):
    return sorted(tour[tour > 0].tolist())


def naive_scores(model, routes):
    cost = sum(int(model.leaving[a, b]) for route in routes for a, b in pairwise([0, *route, 0]))
    clustering = 0
    if model.criterion == MSSC:
        clustering = sum(((model.xy[r] - model.xy[r].mean(axis=0)) ** 2).sum() for r in routes)
    elif model.criterion in (MSC, DMIN):
        apart = [int(model.apart[pair]) for route in routes for pair in combinations(route, 2)]
        clustering = sum(apart) if model.criterion == MSC else max(apart, default=0)
    overload = sum(max(model.demand[route].sum() - model.limit, 0) for route in routes)
    return cost, clustering, overload


@given(seeds, st.booleans())
def test_the_model_is_the_problem_renumbered_and_scaled(seed, asymmetric):
    problem = random_problem(seed, customers=80, asymmetric=asymmetric)
    model, order = build_model(problem, "msc")
    assert order[0] == 0 and sorted(order) == list(range(81))
    cost, apart = problem.travel[np.ix_(order, order)], problem.sites.among(order)
    assert (model.leaving == cost * (model.leaving.max() / cost.max())).all()
    assert (model.arriving == model.leaving.T).all()
    assert (model.apart == apart * (model.apart.max() / apart.max())).all()
    for stop in (1, 40, 80):
        naive = sorted(range(1, 81), key=lambda other: (cost[stop, other], other < stop, other))
        assert model.near[stop].tolist() == naive[: model.near.shape[1]]


@given(seeds, criteria, st.booleans(), st.sampled_from([0.6, 1.0]), st.booleans())
def test_incremental_scores_are_the_scores_from_scratch(seed, criterion, asymmetric, fill, best):
    terrain = terrain_of(
        seed, criterion, customers=30, vehicles=4, asymmetric=asymmetric, fill=fill
    )
    model = terrain.model
    tour = fitted(model, to_tour(random_routes(seed, 30, 4)), 4)
    goal = aims.within(terrain, 2**18) if criterion == "dmin" else aims.Goal(Aim(weight=0.001))
    course = terrain.course(400, (1.0, 0.1), terrain.penalty, 1.0)._replace(keep_best=best)
    outcome = perform(model, Stretch(tour, goal.aim, course, 4, np.empty((0, 2)), seed))
    for plan in (outcome.plan, *outcome.finds):
        routes = to_routes(plan.tour)
        assert len(routes) == 4 and served(plan.tour) == list(range(1, 31))
        cost, clustering, overload = naive_scores(model, routes)
        assert plan.cost == cost
        assert plan.clustering == pytest.approx(clustering, abs=4)
        assert plan.overload == pytest.approx(overload)
    assert not any(plan.overload for plan in outcome.finds)
    assert outcome.finds or outcome.plan.overload


@given(seeds, st.sampled_from(["none", "mssc", "msc"]), st.booleans())
def test_a_customer_is_inserted_where_trying_every_place_puts_it(seed, criterion, asymmetric):
    terrain = terrain_of(seed, criterion, customers=13, asymmetric=asymmetric, fill=0.3)
    model, weight = terrain.model, {"none": 0.0, "mssc": 0.001, "msc": 100.0}[criterion]
    routes = random_routes(seed, 12, 3)

    def objective(plan):
        cost, clustering, _ = naive_scores(model, plan)
        return cost + weight * clustering

    naive = min(
        objective([[*r[:place], 13, *r[place:]] if r is route else r for r in routes])
        for route in routes
        for place in range(5)
    )
    tour = np.append(to_tour(routes), np.int32(13))
    course = terrain.course(0, (1.0, 1.0), 0.0, 0.0)
    # An insertion blinks at one place now and then, so take the best of a few.
    plans = [perform(model, Stretch(tour, Aim(weight), course, 3, None, n)).plan for n in range(4)]
    assert min(objective(to_routes(plan.tour)) for plan in plans) == pytest.approx(naive)


@numba.njit
def admitted(finds, cost, clustering):
    return admit(finds, cost, clustering)


@given(st.lists(st.tuples(st.integers(0, 20), st.integers(0, 20)), max_size=60))
def test_finds_hold_the_points_that_none_dominates_each_with_its_own_tour(points):
    finds = empty_finds(np.empty((0, 2)), 64, 2)
    for point in points:
        if (row := admitted(finds, *map(float, point))) >= 0:
            finds.tours[row] = point
    naive = {p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points)}
    size = finds.size[0]
    assert finds.points[:size].tolist() == [list(point) for point in sorted(naive)]
    assert (finds.tours[finds.rows[:size]] == finds.points[:size]).all()


@given(seeds, st.booleans())
def test_savings_are_clarke_and_wrights(seed, asymmetric):
    model = terrain_of(seed, customers=25, vehicles=4, asymmetric=asymmetric).model
    both_ways = model.leaving.astype(float) + model.arriving
    pairs = [(a, int(b)) for a in range(1, 26) for b in model.near[a, 1:]]
    routes = [[stop] for stop in range(1, 26)]
    for a, b in sorted(pairs, key=lambda p: both_ways[p] - both_ways[0, p[0]] - both_ways[0, p[1]]):
        one, two = (next(route for route in routes if stop in route) for stop in (a, b))
        head, tail = one if one[-1] == a else one[::-1], two if two[0] == b else two[::-1]
        fits = model.demand[head + tail].sum() <= model.limit
        if one is not two and (head[-1], tail[0]) == (a, b) and fits:
            routes = [route for route in routes if route not in (one, two)] + [head + tail]
    undirected = sorted(min(route, route[::-1]) for route in routes)
    assert sorted(min(r, r[::-1]) for r in to_routes(savings_tour(model))) == undirected


@given(seeds, st.integers(1, 20), st.integers(1, 20))
def test_any_plan_is_fitted_to_any_fleet(seed, routes, vehicles):
    terrain = terrain_of(seed, customers=20, vehicles=vehicles)
    tour = fitted(terrain.model, to_tour(random_routes(seed, 20, routes)), vehicles)
    course = terrain.course(0, (1.0, 1.0), terrain.penalty, 0.0)
    plan = perform(terrain.model, Stretch(tour, Aim(), course, vehicles, None, 0)).plan
    assert served(plan.tour) == list(range(1, 21))
    assert len(to_routes(plan.tour)) == vehicles


@given(seeds, st.integers(1, 8), st.integers(1, 8))
def test_a_child_has_whole_routes_of_the_donor_and_the_rest_of_the_host(seed, hosts, donors):
    model = terrain_of(seed, customers=40).model
    host, donor = random_routes(seed, 40, hosts), random_routes(seed + 1, 40, donors)
    rng = np.array([seed], np.uint64)
    child, moved = exchange_routes(model, to_tour(host), to_tour(donor), 3, rng)
    assert served(child) == list(range(1, 41))
    routes = to_routes(child[: np.flatnonzero(child == 0)[-1] + 1])
    count = sum(route in donor for route in routes)
    options = []
    for taken in range(1, count + 1):
        gone = {stop for route in routes[:taken] for stop in route}
        likest = sorted(host, key=lambda route: -len(gone & set(route)) / len(route))[:taken]
        rest = ([s for s in route if s not in gone] for route in host if route not in likest)
        options.append(routes[:taken] + [route for route in rest if route])
    assert routes in options
    assert set(routes[0]) | set(child[len(to_tour(routes)) :]) <= set(moved)


@given(seeds, st.integers(1, 12), st.integers(0, 8))
def test_the_varied_are_the_best_beyond_the_radius_or_else_the_farthest(seed, count, radius):
    plans = [random_routes(seed + number % 9, 8, 1 + number % 3) for number in range(12)]
    legs = [[leg for route in plan for leg in pairwise([*route, 0])] for plan in plans]
    whole = [{leg for route in plan for leg in pairwise([0, *route, 0])} for plan in plans]

    def broken(plan, other):
        return sum(leg not in whole[other] and leg[::-1] not in whole[other] for leg in legs[plan])

    chosen = [0]
    while len(chosen) < count:
        gap = {p: min(broken(p, c) for c in chosen) for p in range(12) if p not in chosen}
        chosen.append(next((p for p in gap if gap[p] > radius), max(gap, key=gap.get)))
    ranked = [Individual(to_tour(plan), 0.0, 0.0) for plan in plans]
    assert varied(ranked, count, radius, 9) == [ranked[position] for position in chosen]


@given(seeds, st.integers(2, 12))
def test_regions_share_out_whole_routes(seed, count):
    model = terrain_of(seed, customers=60).model
    routes = random_routes(seed, 60, 12)
    parts = regions.split(to_tour(routes), regions.plane(model), count, Random(seed))
    assert len(parts) == count and all(len(part) for part in parts)
    assert sorted(route for part in parts for route in to_routes(part)) == sorted(routes)
