from pathlib import Path

import pytest

from tests.problems import random_problem


@pytest.fixture
def vrp(tmp_path, monkeypatch):
    """Write a small VRPLIB file under a path that is relative to the test's folder."""
    monkeypatch.chdir(tmp_path)

    def write(name, seed=0, customers=14, fill=0.8):
        problem, path = random_problem(seed, customers, fill=fill), Path(name)
        lines = [
            f"NAME : {path.stem}",
            "TYPE : CVRP",
            f"DIMENSION : {customers + 1}",
            "EDGE_WEIGHT_TYPE : EUC_2D",
            f"CAPACITY : {problem.capacity:g}",
            f"VEHICLES : {problem.vehicle_types[0].count}",
            "NODE_COORD_SECTION",
            *(f"{n} {x:g} {y:g}" for n, (x, y) in enumerate(problem.sites.xy, 1)),
            "DEMAND_SECTION",
            *(f"{n} {demand:g}" for n, demand in enumerate(problem.demand, 1)),
            "DEPOT_SECTION\n1\n-1\nEOF\n",
        ]
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("\n".join(lines), encoding="utf-8")
        return path

    return write


@pytest.fixture
def in_process(monkeypatch):
    """Search in the test's own process, which spares starting others."""
    from concurrent.futures import ThreadPoolExecutor

    class Threads(ThreadPoolExecutor):
        threads_a_run = 1
        close = ThreadPoolExecutor.shutdown

        def slots(self):
            return 1

        def result(self, future):
            return future.result()

    monkeypatch.setattr("roadvrp.study.batch.LocalWorkers", lambda cores, runs: Threads(1))
