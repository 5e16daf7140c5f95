"""Kills, rival runs and full disks lose nothing, and neither does an export."""

import errno
import os
import pickle
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from roadvrp import InputError, Result, RoadVRPWarning
from roadvrp.output.exporting import file_tags
from roadvrp.output.storage.staging import locked
from tests.output.days import working_day
from tests.output.towns import benchmark, small_town

# Saves a result into copies of a folder, in children that die at the first rename, the second...
KILLER = """
import os, pathlib, pickle, shutil
result, rename, calls = pickle.load(open("result", "rb")), pathlib.Path.replace, []
def dying(source, target):
    calls.append(source)
    return os._exit(9) if len(calls) == fatal else rename(source, target)
pathlib.Path.replace = dying
for fatal in range(1, 99):
    shutil.copytree("old", f"killed-{fatal}")
    if not os.fork():
        result.save(f"killed-{fatal}", report=False)
        os._exit(0)
    if not os.wait()[1]:
        break
"""


@pytest.fixture(autouse=True)
def own_cache(tmp_path_factory, monkeypatch):
    """Keep the notes of what was exported apart from those of other tests."""
    cache = tmp_path_factory.mktemp("cache")
    monkeypatch.setattr("roadvrp.output.exporting.cache_folder", lambda: cache)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.skipif(not hasattr(os, "fork"), reason="the test forks")
def test_after_a_kill_the_next_command_finds_the_old_or_the_new_folder_whole(tmp_path):
    benchmark().save(tmp_path / "old", report=False)
    small_town().save(tmp_path / "new", report=False)
    (tmp_path / "result").write_bytes(pickle.dumps(small_town()))
    subprocess.run([sys.executable, "-c", KILLER], cwd=tmp_path, check=True)
    old, new = contents(tmp_path / "old"), contents(tmp_path / "new")

    # One of them loses front.csv, which the user then makes anew.
    edited = next(one for one in tmp_path.glob("killed-*") if not (one / "front.csv").exists())
    (edited / "front.csv").write_text("mine")
    os.utime(edited / "front.csv", (2**31 - 1,) * 2)
    Result.load(edited)
    assert contents(edited) == new | {"front.kept-1.csv": b"mine"}

    found = []
    for folder in set(tmp_path.glob("killed-*")) - {edited}:
        Result.load(folder)
        found.append([old, new].index(contents(folder)))
    assert len(found) > 8 and set(found) == {0, 1}


def test_runs_into_one_folder_take_turns(tmp_path):
    results = [small_town(chosen=number % 3) for number in range(6)]
    with warnings.catch_warnings(action="error"), ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda result: result.save(tmp_path / "out", report=False), results))
    Result.load(tmp_path / "out").save(tmp_path / "alone", report=False)
    assert contents(tmp_path / "out") == contents(tmp_path / "alone")


def test_only_our_own_hidden_files_are_swept(tmp_path):
    for name in ".roadvrp-0123abcd-new-0.csv", ".roadvrp-0123abcd-journal.json", ".roadvrp-notes":
        (tmp_path / name).write_text('{"leaving": [')
    with locked(tmp_path):
        assert list(contents(tmp_path)) == [".roadvrp-notes"]


@pytest.mark.parametrize("name", ["plan.pdf", "plan.geojson"])
def test_a_full_disk_leaves_the_earlier_export(tmp_path, monkeypatch, name):
    (tmp_path / name).write_text("earlier")

    def fill_up(path, content):
        path.touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill_up)
    with pytest.raises(InputError, match="No space left on device"):
        small_town().export(tmp_path / name, view="front" if "pdf" in name else None)
    assert contents(tmp_path) == {name: b"earlier"}


@pytest.mark.parametrize(
    ("name", "options", "side"),
    [
        ("day.geojson", {}, "day-stops.geojson"),
        ("day.sol", {"plan": "all"}, "day-1.sol"),
        ("day.csv", {"per_vehicle": True}, "day-2.csv"),
    ],
)
def test_a_side_file_is_replaced_only_while_it_is_as_we_wrote_it(tmp_path, name, options, side):
    swapped = small_town()._solution
    first, *others = swapped.front.plans
    swapped = replace(swapped, front=replace(swapped.front, plans=(*others, first)))
    with warnings.catch_warnings(action="error"):
        files = small_town().export(tmp_path / name, **options)
        before = (tmp_path / side).read_bytes()
        Result(swapped).export(tmp_path / name, **options)
    assert (tmp_path / side).read_bytes() != before
    edit = (tmp_path / side).read_bytes() + b"\n"
    (tmp_path / side).write_bytes(edit)
    with pytest.warns(RoadVRPWarning, match="kept as"):
        assert small_town().export(tmp_path / name, **options) == files
    assert (tmp_path / side).read_bytes() == before
    assert (tmp_path / side.replace(".", ".kept-1.")).read_bytes() == edit


def test_the_named_file_is_replaced_unless_it_may_be_an_input(tmp_path):
    solution = working_day()._solution
    instance = replace(solution.problem.instance, network=tmp_path / "streets.geojson")
    result = Result(replace(solution, problem=replace(solution.problem, instance=instance)))
    for name in "sheet.csv", "monday.csv", "streets.geojson":
        (tmp_path / name).write_text("mine")
    result.export(tmp_path / "sheet.csv")
    with pytest.warns(RoadVRPWarning, match="monday.kept-1.csv"):
        result.export(tmp_path / "monday.csv")
    with pytest.raises(InputError, match="holds the streets of monday"):
        result.export(tmp_path / "streets.geojson")
    kept = {name for name, content in contents(tmp_path).items() if content == b"mine"}
    assert kept == {"monday.kept-1.csv", "streets.geojson"}


odd_names = st.sampled_from(["a", "A", "a-2", "a/b", "a_b", "..", "../a", "é" * 99, "é" * 98, "a."])


@given(st.lists(odd_names | st.text(min_size=1, max_size=3), max_size=6, unique=True))
def test_vehicles_get_safe_and_distinct_file_names(names):
    tags = file_tags(names)
    assert len({tag.casefold() for tag in tags}) == len(names)
    for name, tag in zip(names, tags, strict=True):
        assert (
            0 < len(tag.encode()) < 100 and ".." not in tag and not set(tag) & set('/\\:*?"<>|\0')
        )
        assert tag == name or name not in ("a-2", "a_b")
