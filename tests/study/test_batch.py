import json
import multiprocessing
import os
import signal
import subprocess
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest

import roadvrp
from roadvrp.errors import warn
from roadvrp.output.storage.front_file import read_front
from roadvrp.search import driver
from roadvrp.study.workers import LocalWorkers

QUICK = "--preset", "paper", "--generations", 3
ONE = *QUICK, "--criteria", "mssc"


def fronts(root="runs"):
    return {
        path.parent.relative_to(root).as_posix(): path.stat().st_mtime_ns
        for path in Path(root).rglob("front.json")
    }


def test_each_run_has_a_folder_with_the_front_that_solve_finds(cli, vrp):
    cli("gen", "--n", 12, "--k", 2, "--network", "sample", "-o", "town.json")
    cli("batch", vrp("a.vrp"), "town.json", *QUICK, "--criteria", "msc,dmin", "--seeds", 2)
    assert set(fronts()) == {
        f"{name}/{criterion}-seed{seed}"
        for name in ("a", "town")
        for criterion in ("msc", "dmin")
        for seed in (0, 1)
    }
    for file in "a.vrp", "town.json":
        alone = roadvrp.solve(file, criterion="msc", preset="paper", generations=3, seed=1)
        stored = read_front(Path("runs", Path(file).stem, "msc-seed1/front.json"))
        assert stored.plans == alone.front.plans
    assert not multiprocessing.active_children()


def test_resuming_does_only_what_is_missing_or_damaged(cli, vrp, in_process):
    cli("batch", vrp("a.vrp"), *QUICK)
    before = fronts()
    Path("runs/a/msc-seed0/front.json").write_text("{")
    Path("runs/a/dmin-seed0/run.json").unlink()
    done = cli("batch", "a.vrp", *QUICK, "--seeds", 2)
    assert "1 of 6 runs were finished before" in done.stderr
    assert [name for name in before if fronts()[name] == before[name]] == ["a/mssc-seed0"]
    assert len(fronts()) == 6


def test_other_settings_or_a_changed_instance_are_noticed(cli, vrp, in_process):
    cli("batch", vrp("a.vrp"), *ONE)
    before = fronts()
    assert "--k was not set and is 4" in cli("batch", "a.vrp", *ONE, "--k", 4, ok=False).stderr
    assert "file has changed" in cli("batch", vrp("a.vrp", seed=1), *ONE, ok=False).stderr
    assert fronts() == before
    cli("batch", "a.vrp", *ONE, "--overwrite")
    assert fronts() != before
    assert "1 of 1 runs were finished before" in cli("batch", "a.vrp", *ONE).stderr


def test_a_batch_of_the_first_release_is_still_finished(cli, vrp, in_process):
    cli("batch", vrp("a.vrp"), *ONE)
    path = Path("runs/a/mssc-seed0/run.json")
    record = json.loads(path.read_text())
    del record["own_fleet"]
    record["settings"] = {
        "preset": "paper",
        "generations": 3,
        "time_limit": None,
        "k": None,
        "fleet": "exact",
        "max_extra": 3.0,
    }
    path.write_text(json.dumps(record))
    for fleet in (), ("--fleet", "exact"):
        done = cli("batch", "a.vrp", *ONE, "--seeds", 2, *fleet)
        assert f"{1 + bool(fleet)} of 2 runs were finished before" in done.stderr
    assert "different settings" not in cli("tables", "--instance", "b", ok=False).stderr
    told = cli("batch", "a.vrp", *ONE, "--fleet", "free", "--allow-unserved", ok=False).stderr
    assert "--fleet was not set and is free; --allow-unserved was not set and is set" in told


def test_the_options_that_say_what_the_problem_is_reach_the_search(cli, vrp, in_process):
    words = vrp("a.vrp"), *ONE, "--k", 5, "--without", "2", "--rounding", "dimacs"
    cli("batch", *words)
    plans = read_front(Path("runs/a/mssc-seed0/front.json")).plans
    assert {len(plan.routes) for plan in plans} == {4}
    assert any(plan.cost % 1 for plan in plans)
    assert "1 of 1 runs were finished before" in cli("batch", *words).stderr


def test_crossings_on_streets_are_searched_as_solve_does(cli):
    cli("gen", "--n", 12, "--k", 3, "--network", "sample", "-o", "town.json")
    alone = roadvrp.solve("town.json", criterion="crossings", generations=2).front.plans
    cli("batch", "town.json", "--criteria", "crossings", "--generations", 2)
    assert read_front(Path("runs/town/crossings-seed0/front.json")).plans == alone
    cli("tables")
    assert "crossings turns" in Path("runs/tables-text/README.md").read_text("utf-8")


def test_a_failure_in_another_process_spells_flags(cli, vrp):
    assert "Raise --k" in cli("batch", vrp("overfull.vrp", fill=1.5), *ONE, ok=False).stderr


def test_a_workers_warning_names_its_run(cli, vrp, in_process, monkeypatch):
    search = driver.search
    monkeypatch.setattr(driver, "search", lambda *a, **k: warn("Mind this.") or search(*a, **k))
    assert "Warning: a/mssc-seed0: Mind this." in cli("batch", vrp("a.vrp"), *ONE).stderr


def test_files_of_one_name_keep_their_own_folders_in_any_order(cli, vrp, in_process):
    files = [vrp(f"{place}/day.vrp", seed) for seed, place in enumerate(["x", "y", "z/y"])]
    cli("batch", *files[:2], files[0].resolve(), *ONE)
    cli("batch", files[2], *ONE)
    before = fronts()
    assert {name.split("/")[0] for name in before} == {"day", "day-y", "day-y-2"}
    Path("x").rename("moved")
    cli("batch", files[2], files[1], "moved", *ONE)
    assert fronts() == before


def test_failed_runs_are_reported_and_the_others_kept(cli, vrp, in_process):
    Path("junk.vrp").write_text("[red]not an instance")
    files = "junk.vrp", vrp("overfull.vrp", fill=1.5), "missing.vrp", vrp("good.vrp")
    done = cli("batch", *files, *ONE, ok=False)
    assert list(fronts()) == ["good/mssc-seed0"]
    assert "1 of 4 runs are finished" in done.stdout
    for line in "3 failed", "junk/mssc-seed0: ", "cannot carry", "Cannot read missing.vrp":
        assert line in done.stderr


def test_an_interrupted_search_is_not_stored(cli, vrp, in_process, monkeypatch):
    search = driver.search
    monkeypatch.setattr(driver, "search", lambda *a, **k: replace(search(*a, **k), complete=False))
    assert "interrupted" in cli("batch", vrp("a.vrp"), *ONE, ok=False).stderr
    assert not fronts()


@pytest.mark.parametrize(
    "words", [["msc,none"], ["msc", "none"], ["MSC", "--criteria", "none,msc"]]
)
def test_ways_to_list_criteria(cli, vrp, in_process, words):
    cli("batch", vrp("a.vrp"), *QUICK, "--criteria", *words)
    assert set(fronts()) == {"a/msc-seed0", "a/none-seed0"}


def test_bad_arguments_are_refused(cli, vrp):
    assert "mssc, msc" in cli("batch", vrp("a.vrp"), "--criteria", "tidy", ok=False).stderr
    assert "baseline" in cli("batch", "a.vrp", "--criteria", "changes", ok=False).stderr
    assert "--balance" in cli("batch", "a.vrp", "--balance", 0, ok=False).stderr
    Path("empty").mkdir()
    assert "holds no .vrp file" in cli("batch", "empty", ok=False).stderr


def test_a_process_that_dies_fails_only_its_own_run():
    workers = LocalWorkers(1, 2)
    try:
        assert workers.submit(partial(os._exit, 1)).exception()
        assert workers.submit(partial(abs, -1)).result() == 1
    finally:
        workers.close()


@pytest.mark.skipif(os.name != "posix", reason="signals a process group")
def test_ctrl_c_keeps_finished_runs_and_leaves_no_process(vrp):
    words = ["batch", vrp("small.vrp", customers=4), vrp("large.vrp", customers=400)]
    words += ["--preset", "paper", "--criteria", "mssc", "--generations", "300", "--threads", "1"]
    with subprocess.Popen(
        [sys.executable, "-c", "from roadvrp.cli import main; main()", *words],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as batch:
        next(line for line in batch.stderr if line.startswith("[1/2]"))
        os.killpg(batch.pid, signal.SIGINT)
        # Its processes hold this pipe open for as long as they live.
        rest = batch.stderr.read()
    assert batch.returncode == 130
    assert rest.startswith("Interrupted") and len(rest.splitlines()) == 1
    assert list(fronts()) == ["small/mssc-seed0"]
