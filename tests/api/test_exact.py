import json
import os
import tracemalloc

import pytest

import roadvrp
from roadvrp.api import exact
from roadvrp.exact import program
from roadvrp.graph.router import Router


def test_the_command_writes_a_proved_front(cli, tmp_path):
    roadvrp.generate(n=6, k=2, network="sample").save("instance.json")
    printed = cli("exact").stdout
    front = json.loads((tmp_path / "out/front.json").read_text())
    assert front["complete"]
    assert {plan["proved"] and "road_cross" in plan["metrics"] for plan in front["plans"]} == {True}
    assert "Proved" in printed
    assert (tmp_path / "out/routes.geojson").exists()


def test_the_solvers_own_printing_is_muted(cli, monkeypatch, capfd):
    def noisy(milp=program.milp, **arguments):
        os.write(1, b"debugging")
        return milp(**arguments)

    monkeypatch.setattr(program, "milp", noisy)
    roadvrp.generate(n=4, k=2, network="sample").save("instance.json")
    assert "Proved" in cli("exact").stdout
    os.write(1, b"afterwards")
    assert capfd.readouterr().out == "afterwards"


def test_with_no_time_for_a_plan_a_search_stands_in_unproved(monkeypatch):
    monkeypatch.setattr(exact, "_STAND_IN_GENERATIONS", 1)
    instance = roadvrp.generate(n=10, k=2, network="sample")
    with pytest.warns(roadvrp.RoadVRPWarning, match="unproved"):
        front = roadvrp.solve_exact(instance, time_limit=1e-9).front
    assert not front.complete
    assert {plan.proved for plan in front.plans} == {False}


def write_diagonal(path, nodes):
    lines = [
        f"TYPE: CVRP\nDIMENSION: {nodes}\nCAPACITY: {nodes}\nEDGE_WEIGHT_TYPE: EUC_2D",
        "NODE_COORD_SECTION",
        *(f"{node + 1} {node} {node}" for node in range(nodes)),
        "DEMAND_SECTION",
        *(f"{node + 1} {min(node, 1)}" for node in range(nodes)),
    ]
    path.write_text("\n".join(lines) + "\nDEPOT_SECTION\n1\n-1\nEOF\n")
    return path


def test_too_many_customers_are_refused_before_any_matrix_is_built(tmp_path, monkeypatch):
    path = write_diagonal(tmp_path / "large.vrp", 4000)
    instance = roadvrp.generate(n=90, k=2, network="sample")
    monkeypatch.delattr(Router, "times")
    with pytest.raises(roadvrp.InputError, match="limit of 80"):
        roadvrp.solve_exact(instance)
    tracemalloc.start()
    with pytest.raises(roadvrp.InputError, match="limit of 80"):
        roadvrp.solve_exact(path, k=1)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 4000**2 * 4


def test_rounding_reaches_the_model(cli, tmp_path):
    cli("exact", write_diagonal(tmp_path / "line.vrp", 3), "--k", 1, "--rounding", "dimacs")
    [plan] = roadvrp.Result.load("out").front.plans
    assert plan.cost == pytest.approx(1.4 + 1.4 + 2.8)


def test_a_bad_time_limit_is_refused():
    with pytest.raises(roadvrp.InputError, match="time limit"):
        roadvrp.solve_exact("any.vrp", time_limit=float("nan"))
