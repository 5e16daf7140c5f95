import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

import roadvrp
from roadvrp.output.storage.front_file import read_front
from roadvrp.study.batch import run_jobs
from roadvrp.study.runs import Settings, list_jobs

distributed = pytest.importorskip("distributed")

LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


@pytest.fixture
def cluster(tmp_path):
    """A client, and a scheduler and two workers by name, each a process in its own folder."""
    processes, contact = {}, str(tmp_path / "scheduler.json")
    with ExitStack() as stack:

        def start(name, *words):
            (tmp_path / name).mkdir()
            command = [sys.executable, "-m", "dask", *words, *LOOPBACK, "--scheduler-file", contact]
            process = subprocess.Popen(command, cwd=tmp_path / name, stderr=subprocess.DEVNULL)
            processes[name] = stack.enter_context(process)
            stack.callback(process.kill)

        start("scheduler", "scheduler", "--port", "0")
        for name in "one", "two":
            start(name, "worker", "--name", name, "--nthreads", "1", "--no-nanny")
        client = distributed.Client(scheduler_file=contact, timeout=60, set_as_default=False)
        stack.callback(client.close)
        client.wait_for_workers(2, timeout=60)
        yield client, processes


def test_a_cluster_gives_the_same_fronts_though_a_worker_is_killed(cli, vrp, cluster):
    client, processes = cluster
    cli("gen", "--n", 25, "--k", 3, "--network", "sample", "-o", "town.json")
    files = [vrp("a.vrp", customers=25), Path("town.json")]
    jobs = list_jobs(files, ["mssc", "dmin"], 2, Settings("paper", 60), Path("runs"))
    failures, killed = [], []

    def ended(job, failure):
        failures.append(failure)
        busy = [address for address, tasks in client.processing().items() if tasks]
        if busy and not killed:
            killed.append(client.scheduler_info()["workers"][busy[0]]["name"])
            processes[killed[0]].kill()

    run_jobs(jobs, ended, scheduler=client.scheduler.address)

    assert killed and len(client.nthreads()) == 1
    assert failures == [None] * 8
    for job in jobs:
        here = roadvrp.solve(
            job.source, criterion=job.criterion, preset="paper", generations=60, seed=job.seed
        )
        assert read_front(job.folder / "front.json").plans == here.front.plans
    assert not [path for name in processes for path in Path(name).rglob("*.json")]


def test_a_scheduler_that_does_not_answer(cli, vrp, monkeypatch):
    monkeypatch.setattr("roadvrp.study.cluster._CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        done = cli("batch", vrp("a.vrp"), "--scheduler", address, ok=False)
    assert f"No Dask scheduler answers at {address}" in done.stderr


def test_without_dask_the_extra_is_named(cli, vrp, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    done = cli("batch", vrp("a.vrp"), "--scheduler", "unused", ok=False)
    assert "roadvrp[cluster]" in done.stderr


def test_another_version_and_a_lost_scheduler_end_the_batch(vrp, cluster, monkeypatch):
    client, processes = cluster
    address = client.scheduler.address
    jobs = list_jobs([vrp("a.vrp")], ["mssc"], 20, Settings("paper", 30), Path("runs"))
    monkeypatch.setattr("roadvrp.study.cluster._CONNECT_SECONDS", 1)
    with monkeypatch.context() as patch, pytest.raises(roadvrp.InputError, match="roadvrp 99 on"):
        patch.setattr("roadvrp.study.cluster.__version__", "99")
        run_jobs(jobs, print, scheduler=address)

    client.close()
    with pytest.raises(roadvrp.RoadVRPError, match="no longer answers"):
        run_jobs(jobs, lambda job, failure: processes["scheduler"].kill(), scheduler=address)
    assert 0 < sum(job.is_finished() for job in jobs) < 20
