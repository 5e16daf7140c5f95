import json
import pickle
import shutil
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import roadvrp
from roadvrp import InputError, Instance, RoadVRPWarning
from roadvrp.graph.router import Router
from roadvrp.problem.capacity import default_capacity
from tests.towns import RING, instance_on, town


def drive(path):
    return Router(Instance.load(path)).times()[0, 1]


@pytest.fixture
def day(tmp_path):
    """A folder with a network file, and an instance on it whose one drive takes 1000."""
    town().save(tmp_path / "day/town.npz")
    instance = roadvrp.from_nodes([0, 3], 1, network=tmp_path / "day/town.npz")
    instance.save(tmp_path / "day/instance.json")
    return tmp_path / "day"


def edit(path, change):
    document = json.loads(path.read_text())
    change(document)
    path.write_text(json.dumps(document))
    return path


def test_an_instance_survives_saving_and_pickling(tmp_path):
    instance = instance_on(town(), [(0, 0), (300, 7)], max_snap=12.5)
    own = {"note": 'Café "<b>"\n', "floor": 3, "cold": True, "gate": None, "odd": "\udcff"}
    stop = replace(instance.stops[1], id="007", demand=np.float64(0.1), properties=own)
    instance = replace(instance, vehicles=np.int64(1), stops=(instance.stops[0], stop))
    instance.save(tmp_path / "day.json")
    assert Instance.load(tmp_path / "day.json") == instance == pickle.loads(pickle.dumps(instance))
    assert drive(tmp_path / "day.json") == pytest.approx(300, abs=0.01)


def test_the_folder_can_be_moved_with_its_network(day):
    assert str(day) not in (day / "instance.json").read_text()
    assert drive(day.rename(day.with_name("moved")) / "instance.json") == 1000


def test_a_copy_in_another_folder_can_be_moved_with_the_network_or_alone(day, tmp_path):
    Instance.load(day / "instance.json").save(day / "out/instance.json")
    assert drive(shutil.copytree(day / "out", tmp_path / "far/away") / "instance.json") == 1000
    assert drive(day.rename(day.with_name("moved")) / "out/instance.json") == 1000


def test_loading_and_saving_need_no_network_but_routing_names_it(day):
    (day / "town.npz").unlink()
    Instance.load(day / "instance.json").save(day / "out/instance.json")
    with pytest.raises(InputError, match=r"town\.npz, is not there"):
        drive(day / "out/instance.json")


def test_a_changed_network_is_refused_until_the_fingerprint_is_deleted(day):
    town(two_way=RING[:3]).save(day / "town.npz")
    with pytest.raises(InputError, match=r"town\.npz has changed"):
        drive(day / "instance.json")
    assert drive(edit(day / "instance.json", lambda d: d["network"].pop("fingerprint"))) == 3000


def test_a_named_network_is_stored_by_name(tmp_path):
    roadvrp.generate(5, 2, network="sample").save(tmp_path / "instance.json")
    assert json.loads((tmp_path / "instance.json").read_text())["network"]["name"] == "sample"
    assert len(list(tmp_path.iterdir())) == 1
    assert drive(tmp_path / "instance.json") > 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: d.update(format=99), "format 99"),
        (lambda d: d.pop("capacity"), 'lacks "capacity"'),
        (lambda d: d.update(capacity=0), "capacity must be above 0"),
        (lambda d: d.update(vehicles=2.5), "vehicles must be a whole number"),
        (lambda d: d.update(network="DC"), '"network" must be'),
        (lambda d: d["stops"].pop(), "at least one other stop"),
        (lambda d: d["stops"][1].pop("lat"), 'Entry 2 of "stops" lacks "lat"'),
        (lambda d: d["stops"][1].update(lat=91), "lat of stop '3'"),
        (lambda d: d["stops"][1].update(lon=float("nan")), "lon of stop '3'"),
        (lambda d: d["stops"][1].update(demand="2"), "demand of stop '3'"),
        (lambda d: d["stops"][1].update(demand=-1), "demand of stop '3'"),
        (lambda d: d["stops"][1].update(id=0), "Several stops have the id '0'"),
        (lambda d: d["stops"][1].update(properties={"a": [1]}), "properties of stop '3'"),
        (lambda d: d["stops"][0].update(demand=1), "is the depot"),
        (lambda d: d.update(stops=[0] * 20_002), "limit of 20,000"),
    ],
)
def test_a_wrong_edit_names_the_file_and_the_fault(day, change, message):
    with pytest.raises(InputError, match=rf"instance\.json.*{message}"):
        Instance.load(edit(day / "instance.json", change))


def test_an_unknown_field_is_not_ignored_silently(day):
    with pytest.warns(RoadVRPWarning, match="time_window"):
        Instance.load(edit(day / "instance.json", lambda d: d["stops"][1].update(time_window=9)))


json_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: (
        st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=3), inner, max_size=2)
    ),
    max_leaves=4,
)


@pytest.mark.filterwarnings("ignore::roadvrp.RoadVRPWarning")
@given(st.data())
def test_any_edit_gives_travel_times_or_our_error(tmp_path_factory, choices):
    path = tmp_path_factory.mktemp("edited") / "instance.json"
    instance_on(town(), [(0, 0), (300, 0)]).save(path)

    def change(document):
        part = choices.draw(st.sampled_from([document, document["network"], *document["stops"]]))
        part[choices.draw(st.sampled_from([*part, "node", "options"]))] = choices.draw(json_values)

    try:
        assert np.isfinite(drive(edit(path, change)))
    except InputError as error:
        assert str(error)


@pytest.mark.parametrize(
    ("demands", "vehicles", "capacity"),
    [
        ([1] * 100, 5, 21),
        ([1] * 180, 1, 189),
        ([6, 6, 6], 2, 12),
        ([50, 1, 1], 3, 50),
        ([0, 0], 1, 1),
        ([6e11, 6e11, 6e11], 2, pytest.approx(12e11, rel=1e-9)),
    ],
)
def test_default_capacity(demands, vehicles, capacity):
    assert default_capacity(demands, vehicles) == capacity


@given(st.lists(st.integers(0, 30), min_size=1, max_size=6), st.integers(1, 3))
def test_the_default_capacity_always_packs(demands, vehicles):
    choices = product(range(vehicles), repeat=len(demands))
    least = min(np.bincount(choice, demands).max() for choice in choices)
    assert least <= default_capacity(demands, vehicles) <= 1.3 * least + 1
