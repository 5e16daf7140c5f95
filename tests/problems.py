"""Small random problems for tests."""

import numpy as np

from roadvrp.problem.problem import Problem
from roadvrp.problem.sites import Sites


def random_problem(seed=0, customers=12, vehicles=3, asymmetric=False, fill=0.8, fleet="exact"):
    """`fill` is the share of the fleet's capacity that the demands take."""
    rng = np.random.default_rng(seed)
    sites = Sites(rng.integers(0, 100, (customers + 1, 2)).astype(float), "nearest")
    cost = sites.among(np.arange(customers + 1))
    if asymmetric:
        cost = cost + rng.integers(0, 30, cost.shape) * (1 - np.eye(customers + 1))
    demand = np.r_[0, rng.integers(1, 10, customers)].astype(float)
    capacity = max(demand.max(), np.ceil(demand.sum() / vehicles / fill))
    return Problem.capacitated("random", cost, demand, float(capacity), vehicles, sites, fleet)


def route_cost(problem, route):
    return float(problem.travel[[0, *route], [*route, 0]].sum()) if len(route) else 0.0
