import contextlib
import json

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from roadvrp.errors import InputError, RoadVRPWarning
from roadvrp.inputs.plans.reading import read_plans
from roadvrp.inputs.plans.written import StopIds

IDS = ["depot", "007", "Café", "=x", "NA"]
ROUTES = ((2, 1), (4, 3))
SOL = "Route #1: 2 1\nRoute #2: 4 3\nCost 12.5\n"
TABLE = "id,route,sequence\n=x,10,10\n007,9,2\nCafé,9,1\nNA,10,9\n"
FRONT = json.dumps({"format": 1, "chosen": 0, "plans": [{"cost": 3, "routes": ROUTES}]})
VISITS = zip(IDS, [None, 1, 1, 2, 2], [None, 2, 1, 2, 1], strict=True)
POINTS = [{"properties": {"id": id, "route": route, "sequence": at}} for id, route, at in VISITS]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plans")

    def read(name, content, ids=IDS):
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_plans(folder / name, StopIds(ids))

    return read


SAME = {
    "clean.sol": SOL,
    "windows.sol": SOL.replace("\n", " \r\n").encode("utf-16"),
    "other solver.txt": "route 1 : 0 2 1 0\nRoute #2:\nRoute #3: 4, 3\nCost: 12.5\nTime 3.1",
    "clean.csv": TABLE,
    "europe.csv": "\ufeffMonday\n\n" + TABLE.replace(",", " ;").replace("\n", "\r\n"),
    "other names.tsv": TABLE.replace("id,route,sequence", "Stop ID,Van no.,Seq").replace(",", "\t"),
    "driver sheet.csv": TABLE.replace("=x", "'=x") + "depot,9,0\ndepot,9,3\n",
    "subtotals.csv": TABLE.replace("NA,", "Total,9,\nNA,"),
    "own plan column.csv": "plan,id,route,seq\na,=x,2,2\na,007,1,2\nb,Café,1,1\nb,NA,2,1\n",
    "trips.csv": "id,van,trip,seq\n007,a,1,2\nCafé,a,1,1\nNA,a,2,1\n=x,a,2,2\n",
    "front.json": FRONT,
    "stops.geojson": json.dumps({"features": POINTS}),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("name", "content"), SAME.items(), ids=SAME)
def test_every_form_gives_the_same_routes(read, name, content):
    [plan] = read(name, content)
    assert (plan.stops, plan.unknown) == (ROUTES, ())


def test_a_workbook_with_the_plan_on_its_second_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes", "none"])
    sheet = book.create_sheet("Plan")
    for row in [("Route", "Sequence", "ID"), (1, 2, 1), (1, 1, 2), (2, 1, 4), (2, 2, 3)]:
        sheet.append(row)
    book.save(tmp_path / "plan.xlsx")
    assert read_plans(tmp_path / "plan.xlsx", StopIds("01234"))[0].stops == ROUTES


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.csv", TABLE.replace("007", "7"), "'7' to '007'"),
        ("a.csv", "id,route\nCafé,1\nNA,2\n007,1\n=x,2", "rows' order"),
        ("a.csv", TABLE.replace("id,", "label,"), "column 'label'"),
        ("a.csv", TABLE.replace("sequence", "Stop no."), "'Stop no.' as the sequence"),
        ("a.csv", TABLE.replace("é,9", "é,09.0"), "route '09.0' as '9'"),
        ("a.csv", "id,van,seq\n007,Ré,2\nCafé,RE\u0301.,1\nNA,b,1\n=x,b,2", "as 'Ré'"),
        ("a.csv", TABLE + "Total,,22\n", "left out as units, totals or notes: row 6"),
        ("a.csv", TABLE + "Total,2,22\n", "left out as units, totals or notes: row 6"),
        ("a.sol", "Route #1: 2 1 0 4 3", "counts as 2 routes"),
    ],
)
def test_guesses_are_announced(read, name, content, words):
    with pytest.warns(RoadVRPWarning, match=words):
        assert read(name, content)[0].stops == ROUTES


def test_a_workbook_with_a_sheet_for_each_driver(tmp_path):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, ids in ("Ann", ["Café", "007"]), ("Notes", ["van"]), ("Bob", ["NA", "=x"]):
        sheet = book.create_sheet(title)
        for row in [("id", "note"), *((name, "x") for name in ids)]:
            sheet.append(row)
            sheet.cell(sheet.max_row, 1).data_type = "s"
    book.save(tmp_path / "plan.xlsx")
    [plan] = read_plans(tmp_path / "plan.xlsx", StopIds(IDS))
    assert (plan.stops, [route.vehicle for route in plan.routes]) == (ROUTES, ["Ann", "Bob"])


def test_repeated_ids_are_told_apart_as_on_import(read):
    with pytest.warns(RoadVRPWarning, match=r"'a' to 'a \(2\)'"):
        [plan] = read("a.csv", "id,route,seq\na,1,2\na,1,1", ["depot", "a", "a (2)"])
    assert plan.stops == ((2, 1),)


def test_without_ids_the_stops_are_numbered_as_on_import(read):
    with pytest.warns(RoadVRPWarning, match="no id column"):
        [plan] = read("a.csv", "kg,route,seq\n1,1,2\n1,1,1\n3,2,2\n2,2,1", ["depot", *"1234"])
    assert plan.stops == ROUTES


def test_unknown_stops_are_kept_apart(read):
    assert read("a.sol", SOL.replace("4 3", "4 5 3 -1"))[0].unknown == ("5", "-1")
    assert read("a.csv", TABLE + "kiosk,9,7")[0].unknown == ("kiosk",)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.sol", SOL.replace("4 3", "4 x"), "line 2: 'x'"),
        ("a.sol", SOL.replace("4 3", "4\n3"), "line 3: cannot read"),
        ("a.sol", SOL.replace("12.5", "12,5"), "line 3: the cost"),
        ("a.sol", SOL.replace("Route #2", "Ruote #2"), "line 2: cannot read"),
        ("a.csv", "id,route,sequence\n", "no rows"),
        ("a.sol", "Cost 3", "no plan"),
        ("a.csv", "id,lon,lat\n007,1,2", "no route column"),
        ("a.csv", "id,route,sequence\nz,1,1", "no column that holds the ids"),
        ("a.csv", TABLE.replace("9,2", "9,1").replace("10,9", "10,"), "row 5 needs.*rows 3 and 4"),
        ("a.csv", TABLE + ",9,5", "row 6.*no id"),
        ("a.json", FRONT[:30], "cut short"),
        ("a.json", FRONT.replace('"format": 1', '"format": 9'), "format 9"),
        ("a.json", FRONT.replace("[2, 1]", '["2"]'), "damaged"),
        ("a.json", '{"format": 1, "stops": []}', "no plan"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals_name_the_file_and_the_cause(read, name, content, words):
    with pytest.raises(InputError, match=f"(?s){name}.*{words}"):
        read(name, content)


@pytest.mark.filterwarnings("ignore::roadvrp.errors.RoadVRPWarning")
@settings(max_examples=300)
@given(
    st.sampled_from(["clean.sol", "clean.csv", "front.json", "stops.geojson"]),
    st.integers(0, 80),
    st.integers(0, 8),
    st.text('019 -.,:e\n"[]{}', max_size=5),
)
def test_a_mangled_file_is_sound_or_refused(read, name, start, length, noise):
    with contextlib.suppress(InputError):
        for plan in read(name, SAME[name][:start] + noise + SAME[name][start + length :]):
            assert all(0 < stop < len(IDS) for route in plan.stops for stop in route)
