from dataclasses import replace

import numpy as np
import pytest

from roadvrp.errors import InfeasibleError, InputError
from roadvrp.problem.evaluation import score
from roadvrp.problem.feasibility import check_solvable
from roadvrp.problem.problem import Problem
from roadvrp.problem.sites import Sites

SITES = Sites(np.array([(9.0, 9.0), (0, 0), (3, 0), (0, 4), (20, 20)]))


def varied(capacity=3.0, vehicles=2, fleet="exact"):
    demand = np.array([0.0, 1, 1, 1, 1])
    return Problem.capacitated(
        "four", SITES.among(range(5)), demand, capacity, vehicles, SITES, fleet
    )


PROBLEM = varied()


@pytest.mark.parametrize(
    ("criterion", "value"), [("mssc", 50 / 3), ("msc", 12), ("dmin", 5), ("none", 0)]
)
def test_the_criteria_of_a_right_triangle_and_a_lone_stop(criterion, value):
    assert score(PROBLEM, [[1, 2, 3], [4]], criterion).clustering == pytest.approx(value)


def test_cost_follows_the_direction_driven():
    problem = replace(PROBLEM, travel=np.arange(25.0).reshape(5, 5) ** 2)
    assert score(problem, [[1, 2]], "none").cost == 1 + 49 + 100
    assert score(problem, [[2, 1]], "none").cost == 4 + 121 + 25


def test_fractions_that_add_up_to_the_capacity_fit():
    problem = replace(varied(capacity=0.3), demand=np.array([0, 0.1, 0.2, 0.2001, 0]))
    assert problem.route_fits([1, 2]) and not problem.route_fits([1, 3])


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"capacity": 0.5}, InfeasibleError, "demand of 1, above the capacity of 0.5"),
        ({"vehicles": 1}, InfeasibleError, "total demand is 4.*Raise `k` to 2"),
        ({"vehicles": 3, "capacity": 1.9}, InfeasibleError, "4 customers each fill more than half"),
        ({"vehicles": 5}, InfeasibleError, "fleet='at-most'"),
        ({"vehicles": None}, InputError, "Give `k`"),
        ({"fleet": "any"}, InputError, "Unknown fleet"),
    ],
)
def test_a_problem_without_a_plan_says_why_and_what_to_change(change, error, message):
    with pytest.raises(error, match=message):
        check_solvable(varied(**change))
