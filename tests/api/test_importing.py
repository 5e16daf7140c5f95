import csv
import json
from pathlib import Path

import pytest

from roadvrp import Instance
from roadvrp.graph.router import Router
from tests.towns import town

HEADER = "id,lon,lat,demand,name\n"
GOOD = "a,10.003,0.0001,6,Bakery\nb,10.006,0,6,\nc,10.009,0.004,6,\n"


@pytest.fixture
def run(cli):
    town().save("town.npz")

    def run(rows, *options, depot="10,0", network="town.npz", ok=True):
        Path("stops.csv").write_text(HEADER + rows)
        words = "stops.csv", "--network", network, f"--depot={depot}", "--k", 2, *options
        return cli("import", *words, ok=ok).output

    return run


def ids():
    return [stop.id for stop in Instance.load().stops]


def test_the_capacity_is_raised_until_the_demands_pack_and_is_printed(run):
    assert "capacity 12" in run(GOOD)
    assert ids() == ["depot", "a", "b", "c"]
    assert Instance.load().stops[1].properties == {"name": "Bakery"}


@pytest.mark.parametrize(
    "depot", ["10.003,0.0001", "10,003; 0,0001", "(10.003, 0.0001)", "10.003 1e-4"]
)
def test_the_depot_as_a_place(run, depot):
    run(GOOD, depot=depot)
    assert (Instance.load().stops[0].lon, Instance.load().stops[0].lat) == (10.003, 0.0001)


@pytest.mark.parametrize("depot", ["yard", "main depot"])
def test_the_depot_as_a_row_needs_no_demand(run, depot):
    run(GOOD + "yard,10,0,,Main Depot\n", depot=depot)
    assert ids() == ["yard", "a", "b", "c"]


def test_a_depots_demand_is_not_dropped_silently(run):
    assert "demand is ignored" in run(GOOD, depot="b")


@pytest.mark.parametrize(
    ("depot", "message"),
    [("yard", "neither LON,LAT"), ("0,10", "swapped"), ("10,0.5", "depot is too far")],
)
def test_a_wrong_depot_is_never_skipped(run, depot, message):
    assert message in run(GOOD, "--skip-unreachable", depot=depot, ok=False)


def test_all_bad_rows_are_reported_in_one_go(run):
    bad = {
        "missing": "10,,1",
        "unreadable": "10,north,1",
        "swapped": "0.0001,10.003,1",
        "wrong sign": "-10.003,0,1",
        "--crs": "390636,133782,1",
        "No place": "200,95,1",
        "demand is missing": "10,0,",
        "demand is unreadable": "10,0,lots",
        "negative": "10,0,-2",
        "above the capacity": "10,0,11",
        "--skip-unreachable": "10.1,0,1",
        "More cells": "10,0,1,Smith, Ana",
    }
    rows = "".join(f"s{at},{row}\n" for at, row in enumerate(bad.values()))
    sections = run(GOOD + rows, "--capacity", 10, ok=False).split("\n\n")
    for at, cause in enumerate(bad):
        [section] = [text for text in sections if f"row {at + 5}, stop 's{at}'" in text]
        assert cause in section
    assert "can carry only 20" in sections[-1]
    assert not Path("instance.json").exists()


def test_skipped_stops_are_counted_listed_and_left_out_of_the_load(run):
    assert "skipped 1 stop" in run(GOOD + "=far,10.005,-0.01,90,Farm\n", "--skip-unreachable")
    assert (ids(), Instance.load().capacity) == (["depot", "a", "b", "c"], 12)
    [row] = csv.DictReader(Path("instance-skipped.csv").read_text("utf-8-sig").splitlines())
    assert (row["id"], row["lat"], row["row"], row["name"]) == ("'=far", "-0.01", "5", "Farm")
    assert float(row["metres_to_street"]) == pytest.approx(1106, rel=0.1)
    run(GOOD, "--skip-unreachable")
    assert not Path("instance-skipped.csv").exists()


def test_swapped_stops_and_whole_lists_are_never_skipped(run):
    assert "swapped" in run(GOOD + "d,0.0001,10.003,1\n", "--skip-unreachable", ok=False)
    assert "Too far" in run("d,10.1,0,1\n", "--skip-unreachable", ok=False)


def test_a_wider_max_snap_holds_when_solving(run):
    run("far,10.005,-0.01,1\n", "--max-snap", 1200)
    assert Router(Instance.load()).times()[0, 1] == pytest.approx(556.6, abs=0.1)


def test_nothing_is_downloaded_for_a_swapped_list(run):
    assert "swapped" in run("d,0.0001,10.003,1\n", network="osm", ok=False)


def test_the_stop_list_is_never_overwritten(run):
    assert ".json" in run(GOOD, "-o", "stops.csv", ok=False)


@pytest.mark.parametrize(
    ("name", "count"), [("dc_bikeshare.csv", 288), ("dc_schools.geojson", 122)]
)
def test_import_and_solve_real_lists(cli, data, name, count):
    network = "--network", data / "roads/DC.tmp.gz", "--depot=-77.0074,38.8977"
    cli("import", data / "stops" / name, *network, "--k", 8, "--skip-unreachable")
    cli("solve", "--generations", 1)
    features = json.loads(Path("out/stops.geojson").read_text("utf-8"))["features"]
    assert len(features) == count + 1
    assert features[-1]["properties"]["ADDRESS"]
