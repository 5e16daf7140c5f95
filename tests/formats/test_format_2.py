"""A working day as version 0.2.0 stored it must open in every later release.

Never write `format-2/` again to make a test pass: mend the reader. A new format gets a new folder.
"""

import json
from pathlib import Path

import pytest

from roadvrp import Instance, Result, evaluate
from tests.formats.test_format_1 import holds

DAY = Path(__file__).with_name("format-2") / "day"


def test_an_instance_opens_whole():
    day = Instance.load(DAY / "instance.json")
    van, fridge = day.vehicle_types
    assert (day.depots, van.count, van.capacities, van.max_metres) == (2, 2, {"pallets": 3}, 80_000)
    assert (fridge.start, fridge.end, fridge.skills, fridge.fixed_cost) == (1, None, ("cold",), 60)
    assert day.stops[2].windows == ((28_800, 32_400), (50_400, 54_000))
    assert (day.stops[3].pickup, day.stops[4].pinned_to) == (3, ("van-2",))


@pytest.mark.parametrize("file", ["front.json", "instance.json"])
def test_a_folder_is_saved_again_without_loss(tmp_path, file):
    Result.load(DAY).save(tmp_path, report=False)
    assert holds(*(json.loads((folder / file).read_bytes()) for folder in (tmp_path, DAY)))


def test_stored_plans_keep_their_figures():
    plans = Result.load(DAY).front.plans
    found = evaluate(DAY / "instance.json", *plans, allow_unserved=True)
    assert [one.faults for one in found] == [(), ()]
    assert [one.cost for one in found] == pytest.approx([plan.cost for plan in plans])
    assert (plans[0].names, plans[0].unserved) == (("van-2", "fridge"), (5,))
