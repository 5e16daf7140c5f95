"""Street lines in any GIS format and projection that GDAL reads."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from roadvrp.errors import InputError
from roadvrp.graph import limits
from roadvrp.graph.geodesy import to_lonlat
from roadvrp.graph.options import NetworkOptions, network_option
from roadvrp.graph.readers.archives import check_is_gis, check_zip, dataset_in, plain_file
from roadvrp.graph.readers.arcs import OSM_CREDIT, Arcs, Rules, arcs_along, segments_of
from roadvrp.graph.readers.junctions import join_lines
from roadvrp.graph.readers.line_columns import LineTable, find_column

_KINDS = (
    "roadvrp reads OpenStreetMap, GraphML and DIMACS files, and street lines in a GIS format such "
    "as GeoPackage, GeoJSON or a shapefile."
)
_WELL_JOINED = 0.6


def read_lines(path: Path, name: str, options: NetworkOptions) -> Arcs:
    """Read a layer of lines. One with OpenStreetMap's tags follows its rules for cars."""
    check_zip(path)
    check_is_gis(path)
    with plain_file(path) as plain, _gdal_errors(path):
        layer = _read_layer(plain, options)
    lines, row = _single_lines(layer.geometry.to_numpy())
    table = LineTable(layer.drop(columns=layer.geometry.name), options)
    driving, names, notes = table.driving(), table.names(), table.notes
    if others := len(layer) - len(np.unique(row)):
        notes.append(f"{others:,} of {len(layer):,} features are not lines, and were left out.")
    if not (options.crs or layer.crs):
        notes.append("It states no projection, so its numbers are taken as longitude and latitude.")
    digest = table.digest(shapely.get_coordinates(lines))

    streets = [(at, way) for at, feature in enumerate(row.tolist()) if (way := driving[feature])]
    kept, ways = [at for at, _ in streets], [way for _, way in streets]
    if not any(any(way.kmh) for way in ways):
        raise InputError("It has no streets that a car may drive.")
    points, line = shapely.get_coordinates(lines[kept], return_index=True)
    limits.check_network_size(nodes=len(points))
    lonlat = to_lonlat(points, options.crs or layer.crs)
    joined = join_lines(lonlat, line, options.join_within, options.join_crossings)
    segments = segments_of(
        joined.start, joined.end, joined.line, ways, (names[at] for at in row[kept])
    )
    # The step across a gap may be taken either way, unless its street is closed.
    segments.kmh[joined.is_gap] = segments.kmh[joined.is_gap].max(axis=1, keepdims=True)
    segments.snappable[joined.is_gap] = False

    arcs = arcs_along(name, joined.lonlat, segments)
    arcs["credit"], arcs["source_digest"] = OSM_CREDIT if table.from_osm else "", digest
    arcs["notes"] = (*notes, *_note_if_fragmented(arcs))
    if table.has_osm_tags:
        closed, road_blocks = segments.closed(joined.lonlat)
        no_signals, delay_factor = np.empty(0, np.intp), float(options.timing == "realistic")
        arcs["rules"] = Rules([], no_signals, road_blocks, closed, options.drive_on, delay_factor)
    return arcs


@contextmanager
def _gdal_errors(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            # GDAL remarks on measures, ids and column types, none of which matter here.
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except UnboundLocalError as error:
        # pyogrio's way of failing on a projection that is not UTF-8.
        raise InputError("Its projection cannot be read. Is the .prj file damaged?") from error
    except (DataSourceError, DataLayerError, RuntimeError, ValueError, LookupError) as error:
        if "not recognized as" in str(error):
            raise InputError(f"It is cut short, or is no road network. {_KINDS}") from error
        if path.suffix.lower() == ".shp" and ".shx" in str(error):
            raise InputError(
                "A shapefile needs its .shx, .dbf and .prj files beside it."
            ) from error
        raise InputError(f"It is cut short or damaged ({str(error)[:200]}).") from error


def _read_layer(path: Path, options: NetworkOptions) -> Any:
    dataset = dataset_in(path)
    layer = _choose_layer(dict(pyogrio.list_layers(dataset).tolist()), options.layer)
    info = pyogrio.read_info(dataset, layer=layer)
    limits.check_network_size(arcs=info["features"])
    # Dates say nothing of driving, and a faulty one would stop the reading.
    kinds = zip(info["fields"], info["dtypes"], strict=True)
    columns = [field for field, kind in kinds if not str(kind).startswith("datetime")]
    table = pyogrio.read_dataframe(
        dataset, layer=layer, columns=columns, force_2d=True, on_invalid="ignore"
    )
    if info["driver"] == "ESRI Shapefile":
        _check_shapefile_length(path)
    return table


def _check_shapefile_length(path: Path) -> None:
    """Refuse a truncated .shp file, whose lost lines GDAL gives as features without geometry."""
    if path.suffix.lower() == ".shp":
        with path.open("rb") as file:
            announced = 2 * int.from_bytes(file.read(28)[24:], "big")
        if path.stat().st_size < announced:
            raise InputError("It is cut short. Download or copy it again.")


def _choose_layer(geometry_types: dict[str, str | None], wanted: str | None) -> str:
    spatial = {layer: kind for layer, kind in geometry_types.items() if kind}
    if not spatial:
        raise InputError(f"It has no coordinates of streets. {_KINDS}")
    if wanted is not None:
        return find_column(wanted, list(spatial), "layer")
    linear = [layer for layer, kind in spatial.items() if "Line" in kind or "Curve" in kind]
    candidates = linear or [layer for layer in spatial if spatial[layer] == "Unknown"]
    if len(candidates) > 1:
        raise InputError(
            f"Several layers have lines: {', '.join(candidates)}. Choose one with "
            f"{network_option('layer')}."
        )
    return (candidates or list(spatial))[0]


def _single_lines(geometries: Any) -> tuple[Any, Any]:
    """Return every LineString, out of any multi-line or collection, and the row of each."""
    members, row = shapely.get_parts(geometries, return_index=True)
    parts, member = shapely.get_parts(members, return_index=True)
    is_line = shapely.get_type_id(parts) == shapely.GeometryType.LINESTRING
    is_line &= shapely.get_num_coordinates(parts) > 1
    if not is_line.any():
        kinds = sorted({part.geom_type for part in parts[:100]})
        found = f"only {' and '.join(kinds)} features" if kinds else "no features with coordinates"
        raise InputError(f"It has no street lines: it holds {found}. {_KINDS}")
    return parts[is_line], row[member[is_line]]


def _note_if_fragmented(arcs: Arcs) -> list[str]:
    size, tail, head, metres = len(arcs["lonlat"]), arcs["tail"], arcs["head"], arcs["metres"]
    graph = coo_array((np.ones(len(tail), bool), (tail, head)), (size, size))
    part = connected_components(graph, connection="strong")[1]
    largest = np.bincount(part[tail], metres * (part[tail] == part[head])).max()
    if largest >= _WELL_JOINED * metres.sum():
        return []
    return [
        f"Only {largest / metres.sum():.0%} of the streets can be reached from each other. If "
        "lines cross without a common vertex, set {join_crossings}; if they stop short of each "
        "other, raise {join_within}."
    ]
