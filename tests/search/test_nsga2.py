import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from roadvrp.search.individual import Individual
from roadvrp.search.nsga2 import crowding, ranks, survivors

TOUR = np.array([1, 0], np.int32)


def peeled(points):
    rank, left, level = {}, set(points), 0
    while left:
        front = {p for p in left if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in left)}
        rank |= dict.fromkeys(front, level)
        left, level = left - front, level + 1
    return [rank[point] for point in points]


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), min_size=1, unique=True))
def test_ranks_are_the_fronts_peeled_one_by_one(points):
    assert ranks(np.array(points, float)).tolist() == peeled(points)


def test_crowding_is_the_gap_between_neighbours_and_infinite_at_the_ends():
    points = np.array([(4, 2), (0, 10), (10, 0), (1, 6), (9, 9)], float)
    assert crowding(points, ranks(points)) == pytest.approx([1.5, np.inf, np.inf, 1.2, np.inf])


def test_survival_goes_by_rank_then_crowding_then_overload_and_clones_come_last():
    scores = [(1, 6), (1, 6), (0, 0, 2), (9, 9), (4, 2), (5, 5, 1), (10, 0), (0, 10)]
    everyone = [Individual(TOUR, *score) for score in scores]
    assert [everyone.index(one) for one in survivors(everyone, 8)] == [7, 6, 4, 0, 3, 5, 2, 1]
    assert survivors(everyone, 2) == [everyone[7], everyone[6]]
