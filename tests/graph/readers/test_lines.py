import gzip
import shutil

import geopandas
import numpy as np
import pytest
import shapely

from roadvrp import InputError, RoadVRPWarning, load_network
from tests.networks import geojson, parts, read

METRE = 1 / 111_000
MAIN = [(10, 0), (10.01, 0)]


def side_street(gap):
    return [(10.004, 0.005), (10.004, gap * METRE)]


def frame(*lines, crs="EPSG:4326"):
    shapes = [shapely.LineString(line) for line in lines]
    return geopandas.GeoDataFrame(geometry=shapes, crs="EPSG:4326").to_crs(crs)


@pytest.fixture
def streets(tmp_path):
    def load(*lines, properties=None, **options):
        return read(tmp_path / "a.geojson", geojson(*lines, properties=properties), **options)

    return load


@pytest.mark.parametrize(
    ("other", "options", "pieces"),
    [
        (side_street(0), {}, 1),
        (side_street(0), {"join_within": 0}, 1),
        (side_street(0.6), {}, 1),
        (side_street(-0.6), {}, 1),
        (side_street(3), {}, 2),
        (side_street(3), {"join_within": 5}, 1),
        ([(10.01 + 0.5 * METRE, 0), (10.02, 0)], {}, 1),
        (side_street(-200), {}, 2),
        (side_street(-200), {"join_crossings": True}, 1),
    ],
)
def test_where_lines_join(streets, other, options, pieces):
    assert parts(streets(MAIN, other, **options)) == pieces


def test_a_t_junction_cuts_the_street_and_adds_no_length(streets):
    network = streets(MAIN, side_street(0))
    assert len(network.lonlat) == 4
    assert network.metres.sum() / 2 == pytest.approx(1113.2 + 552.9, abs=0.1)


def test_lines_join_at_a_shared_inner_vertex(streets):
    across = [(10.005, -0.01), (10.005, 0), (10.005, 0.01)]
    network = streets([(10, 0), (10.005, 0), (10.005, 0), (10.01, 0)], across)
    assert (parts(network), len(network.lonlat)) == (1, 5)


def test_multi_lines_heights_and_other_features(tmp_path):
    multi = {"type": "MultiLineString", "coordinates": [MAIN, [(10, 1), (10.01, 1)]]}
    point = {"type": "Point", "coordinates": (10, 0)}
    (tmp_path / "a.geojson").write_text(geojson(multi, [(10, 0, 5), (10, 0.01, 9)], point, None))
    with pytest.warns(RoadVRPWarning) as told:
        network = load_network(tmp_path / "a.geojson")
    assert (len(network.tail), parts(network)) == (6, 2)
    text = " ".join(str(warning.message) for warning in told)
    assert all(words in text for words in ("2 of 4 features", "two-way", "30 km/h"))


def test_a_network_in_pieces_is_reported(tmp_path):
    (tmp_path / "a.geojson").write_text(geojson(MAIN, side_street(-500)))
    with pytest.warns(RoadVRPWarning) as told:
        load_network(tmp_path / "a.geojson")
    assert "join_crossings" in str(told[-1].message)


@pytest.mark.parametrize(
    ("value", "options", "kmh"),
    [
        (36, {}, 36),
        ("12,5", {}, 12.5),
        (25, {"speed_unit": "mph"}, 40.2336),
        ("25 mph", {}, 40.2336),
        ("['50', '30']", {}, 30),
        ([50, 30], {}, 30),
        ("40;25 mph", {}, 40),
        (None, {}, 30),
        (-1, {"default_speed": 5, "speed_unit": "m/s"}, 18),
    ],
)
def test_speeds(streets, value, options, kmh):
    network = streets(MAIN, properties=[{"Speed": value}], speed_column="SPEED", **options)
    assert network.metres / network.time * 3.6 == pytest.approx([kmh, kmh])


@pytest.mark.parametrize(
    ("value", "codes", "eastward"),
    [
        ("1", None, [True]),
        (-1.0, None, [False]),
        (True, None, [True]),
        (" tf ", None, [False]),
        (0, None, [True, False]),
        (None, None, [True, False]),
        ("T", "forward=F, backward=T|R, both=B", [False]),
    ],
)
def test_directions(streets, value, codes, eastward):
    network = streets(MAIN, properties=[{"d": value}], direction_column="d", direction_codes=codes)
    lon = network.lonlat[:, 0]
    assert (lon[network.head] > lon[network.tail]).tolist() == eastward


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"speed_column": "kph"}, "no column 'kph'. It has: d"),
        ({"speed_column": "d"}, r"'x' \(feature 1\)"),
        ({"direction_column": "d"}, "'x'.*direction_codes"),
        ({"direction_column": "d", "direction_codes": "up=x"}, "'up=x'"),
        ({"direction_column": "d", "direction_codes": "closed=x"}, "no streets"),
        ({"crs": "EPSG:0"}, "not known"),
        ({"default_speed": 0}, "above zero"),
    ],
)
def test_wrong_options(streets, options, cause):
    with pytest.raises(InputError, match=cause):
        streets(MAIN, properties=[{"d": "x"}], **options)


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.fgb"])
def test_any_format_and_projection(tmp_path, streets, name):
    frame(MAIN, side_street(0), crs="EPSG:32632").to_file(tmp_path / name)
    network, clean = read(tmp_path / name), streets(MAIN, side_street(0))
    assert parts(network) == 1
    assert np.abs(network.lonlat[:, None] - clean.lonlat).sum(axis=2).min(axis=1).max() < 1e-7


def test_archives(tmp_path):
    (tmp_path / "roads").mkdir()
    frame(MAIN).to_file(tmp_path / "roads/a.shp")
    shutil.make_archive(tmp_path / "a", "zip", tmp_path / "roads")
    assert len(read(tmp_path / "a.zip").tail) == 2
    shutil.make_archive(tmp_path / "nested", "zip", tmp_path, "roads")
    assert len(read(tmp_path / "nested.zip").tail) == 2
    assert len(read(tmp_path / "roads").tail) == 2
    assert len(read(tmp_path / "b.geojson.gz", gzip.compress(geojson(MAIN).encode())).tail) == 2


def test_a_missing_projection_must_be_named(tmp_path):
    frame(MAIN, crs="EPSG:32632").to_file(tmp_path / "a.shp")
    read(tmp_path / "a.shp")
    (tmp_path / "a.prj").unlink()
    with pytest.raises(InputError, match=r"network_options\.crs"):
        read(tmp_path / "a.shp")
    assert read(tmp_path / "a.shp", crs="EPSG:32632").lonlat[0] == pytest.approx([10, 0])


def test_layers(tmp_path):
    path = tmp_path / "a.gpkg"
    geopandas.GeoSeries([shapely.Point(10, 0)], crs=4326).to_file(path, layer="shops")
    frame(MAIN).to_file(path, layer="roads")
    assert len(read(path).tail) == 2
    frame(MAIN, side_street(0)).to_file(path, layer="rivers")
    with pytest.raises(InputError, match=r"roads, rivers.*network_options.layer"):
        read(path)
    assert len(read(path, layer="Rivers").tail) == 6
    with pytest.raises(InputError, match="only Point"):
        read(path, layer="shops")


@pytest.mark.parametrize("name", ["a.shp", "a.gpkg", "a.geojson", "a.fgb"])
def test_a_truncated_file_is_refused(tmp_path, name):
    frame(MAIN, side_street(0)).to_file(tmp_path / name)
    content = (tmp_path / name).read_bytes()
    with pytest.raises(InputError, match=f"{name}: It is cut short"):
        read(tmp_path / name, content[: len(content) * 19 // 20])


@pytest.mark.parametrize(
    ("properties", "eastward"),
    [
        ({"highway": "footway"}, []),
        ({"highway": None, "waterway": "river"}, []),
        ({"highway": "['service', 'steps']"}, []),
        ({"highway": "service", "access": "private"}, []),
        ({"highway": "service", "oneway": True}, [True]),
        ({"highway": "service", "other_tags": '"name:de"=>"x","oneway"=>"-1"'}, [False]),
        ({"highway": "service", "other_tags": '"motor_vehicle"=>"no"'}, []),
        ({"highway": "service"}, [True, False]),
        ({"fclass": "service", "oneway": "T", "tunnel": "F", "maxspeed": 0}, [False]),
        ({"fclass": "cycleway", "oneway": "B"}, []),
    ],
)
def test_lines_with_openstreetmaps_tags_follow_its_rules_for_cars(streets, properties, eastward):
    other = {next(iter(properties)): "residential", "osm_id": 7}
    network = streets(MAIN, [(10, 1), (10.01, 1)], properties=[properties, other])
    lon, lat = network.lonlat.T
    assert (lon[network.head] > lon[network.tail])[lat[network.tail] == 0].tolist() == eastward
    assert network.snappable.all()


@pytest.mark.parametrize(
    ("options", "kmh"),
    [({}, 40), ({"speed_column": "maxspeed"}, 40), ({"speed_column": "measured"}, 17)],
)
def test_realistic_timing_slows_a_limit_but_not_the_users_own_speed(streets, options, kmh):
    tags = {"highway": "primary", "maxspeed": "50", "measured": 17}
    network = streets(MAIN, properties=[tags], timing="realistic", **options)
    assert network.metres / network.time * 3.6 == pytest.approx([kmh, kmh])


def test_a_column_of_highway_numbers_is_no_tag(streets):
    network = streets(MAIN, properties=[{"HIGHWAY": "I-95", "Name": "Main St"}])
    assert network.street_names.tolist() == ["Main St"] * 2


def test_classes_are_left_out_by_a_column(tmp_path):
    lines = MAIN, side_street(0), [(10, 0), (10, 0.01)]
    text = geojson(*lines, properties=[{"kind": kind} for kind in ("Road", "Foot path", "7")])
    (tmp_path / "a.geojson").write_text(text)
    options = {"class_column": "KIND", "exclude_classes": "foot path, 7.0, rail"}
    with pytest.warns(RoadVRPWarning) as told:
        assert len(load_network(tmp_path / "a.geojson", options).tail) == 2
    assert any("No line has the class 'rail'" in str(warning.message) for warning in told)


@pytest.mark.parametrize(
    "lines",
    [
        [[(179.99, -17), (180, -17)], [(-180, -17), (-179.99, -17)]],
        [[(179.99, -17), (-179.99, -17)], [(-179.995, -17), (-179.995, -17.0001)]],
    ],
)
def test_lines_join_across_the_180th_meridian(streets, lines):
    network = streets(*lines)
    assert parts(network) == 1
    assert network.metres.sum() / 2 == pytest.approx(2135, abs=10)


def test_a_towns_own_functional_classes_are_no_tags(streets):
    classes = [{"FCLASS": kind} for kind in ("primary", "secondary", "local")]
    assert len(streets(MAIN, side_street(5), [(10, 1), (10, 2)], properties=classes).tail) == 6


def test_a_name_in_another_encoding_costs_no_streets(tmp_path):
    text = geojson(MAIN, properties=[{"name": "Hauptstrasse"}]).replace("sse", "ße")
    assert read(tmp_path / "a.geojson", text.encode("cp1252")).street_names[0] == "Hauptstraße"
    frame(MAIN).assign(name="Hauptstraße").to_file(tmp_path / "a.shp", encoding="cp1252")
    (tmp_path / "a.cpg").write_text("UTF-8")
    assert len(read(tmp_path / "a.shp").tail) == 2


def test_a_street_that_is_no_geojson_feature_is_told(tmp_path):
    path = tmp_path / "a.geojson"
    path.write_text(geojson(side_street(0), MAIN).replace('"Feature"', '"FEATURE"', 1))
    with pytest.warns(RoadVRPWarning, match='1 of its shapes lack "type": "Feature"'):
        assert len(load_network(path).lonlat) == 2
