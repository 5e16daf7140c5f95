"""The GeoPackage: every layer in one file, with the styles in which QGIS opens them."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, tostring

import pandas
from pyogrio import list_layers, read_info, write_dataframe
from pyogrio.errors import DataLayerError, DataSourceError

from roadvrp.output.colours import DEPOT_COLOUR, UNSERVED_COLOUR
from roadvrp.output.gis.layers import LAYERS, Layer
from roadvrp.output.solution import Solution
from roadvrp.problem.front import Plan

_STYLES_TABLE = "layer_styles"


def foreign_layers(path: Path) -> list[str]:
    """Name the layers of an existing GeoPackage that roadvrp did not make."""
    with suppress(DataSourceError):
        names = [name for name, _ in list_layers(path) if name != _STYLES_TABLE]
        return [
            name
            for name in names
            if name not in LAYERS or "plan" not in read_info(path, layer=name)["fields"]
        ]
    return []


def write_geopackage(solution: Solution, plans: Sequence[Plan], path: Path) -> None:
    """Write the layers of some plans, and a default style for each."""
    layers = {name: build(solution, plans) for name, build in LAYERS.items()}
    styles = pandas.DataFrame([_style_row(name, layer) for name, layer in layers.items()])
    # QGIS finds no style without this column, though it may be empty.
    styles["update_time"] = pandas.Series(dtype="datetime64[ms]")
    # Older GIS programs warn of the newer versions, and we use nothing that they add.
    how = {"driver": "GPKG", "dataset_options": {"VERSION": "1.2"}}
    try:
        for name, layer in layers.items():
            frame = layer.frame(on_earth=True)
            write_dataframe(frame, path, layer=name, geometry_type=layer.geometry, **how)
        write_dataframe(styles, path, layer=_STYLES_TABLE, layer_options={"FID": "id"}, **how)
    except (DataSourceError, DataLayerError) as error:
        # GDAL does not pass the system's reason on.
        raise OSError(f"the disk may be full, since GDAL says: {str(error)[:120]}") from error


def _style_row(name: str, layer: Layer) -> dict[str, str | bool]:
    """Make the row in which QGIS looks for a layer's style, which is in its QML format."""
    style = Element("qgis", version="3.22", styleCategories="Symbology|Labeling")
    _STYLES[name](style, layer)
    blank = ("f_table_catalog", "f_table_schema", "styleSLD", "owner", "ui")
    return {
        **dict.fromkeys(blank, ""),
        "f_table_name": name,
        "f_geometry_column": "geom",
        "styleName": name,
        "styleQML": tostring(style, encoding="unicode"),
        "useAsDefault": True,
        "description": f"roadvrp's {name}",
    }


def _routes(style: Element, layer: Layer) -> None:
    def line(colour: str) -> Element:
        arrows = _part("MarkerLine", interval="14", placement="interval", rotate="1")
        head = _marker("filled_arrowhead", "3.2", colour, outline_style="no")
        arrows.append(_symbol("marker", head))
        stroke = _part("SimpleLine", line_color=colour, line_width="0.6", joinstyle="round")
        return _symbol("line", stroke, arrows)

    _categories(style, "stroke", _by_colour(layer, "stroke", line))


def _territories(style: Element, layer: Layer) -> None:
    def tint(colour: str) -> Element:
        symbol = _symbol("fill", _part("SimpleFill", color=colour, outline_color=colour))
        symbol.set("alpha", "0.18")
        return symbol

    _categories(style, "fill", _by_colour(layer, "fill", tint))


def _stops(style: Element, layer: Layer) -> None:
    disc = _marker("circle", "4.2", "#ffffff", outline_width="0.5")
    # The ring takes its colour from each stop's own field.
    properties = _option(_option(SubElement(disc, "data_defined_properties")), "properties")
    colour = _option(properties, "outlineColor")
    for name, kind, value in ("active", "bool", "true"), ("type", "int", "2"):
        SubElement(colour, "Option", name=name, type=kind, value=value)
    SubElement(colour, "Option", name="field", type="QString", value="marker-color")
    warning = {"outline_color": UNSERVED_COLOUR, "outline_width": "0.6"}
    marks = {
        "depot": _marker("square", "4.2", DEPOT_COLOUR, outline_color="#ffffff"),
        "stop": disc,
        "unserved": _marker("triangle", "4.2", "#ffffff", **warning),
    }
    _categories(
        style, "kind", {kind: (kind, _symbol("marker", one)) for kind, one in marks.items()}
    )
    style.set("labelsEnabled", "1")
    settings = SubElement(SubElement(style, "labeling", type="simple"), "settings")
    font = {"fontSize": "6.5", "fontWeight": "75", "textColor": "28,37,48,255"}
    SubElement(settings, "text-style", font, fieldName="sequence", isExpression="0")
    # Placement 1 is over the point, and quadrant 4 its middle.
    SubElement(settings, "placement", placement="1", quadOffset="4")
    SubElement(settings, "rendering", drawLabels="1", obstacle="0")


def _crossings(style: Element, layer: Layer) -> None:
    cross = _marker("cross2", "2.6", DEPOT_COLOUR, outline_color=DEPOT_COLOUR, outline_width="0.6")
    symbol = _symbol("marker", cross)
    symbol.set("name", "0")
    SubElement(SubElement(style, "renderer-v2", type="singleSymbol"), "symbols").append(symbol)


_STYLES = {"routes": _routes, "stops": _stops, "crossings": _crossings, "territories": _territories}

# For each value of a field, its entry in the legend and its symbol.
_Categories = dict[str, tuple[str, Element]]


def _by_colour(layer: Layer, field: str, draw: Callable[[str], Element]) -> _Categories:
    """Make a category of each colour, named after the vehicles that have it."""
    vehicles: dict[str, dict[str, None]] = {}
    for row in layer.rows:
        name = row.get("vehicle", f"Route {row['route']}")
        vehicles.setdefault(row[field], {})["".join(filter(str.isprintable, name))] = None
    return {colour: (", ".join(names), draw(colour)) for colour, names in vehicles.items()}


def _categories(style: Element, field: str, categories: _Categories) -> None:
    renderer = SubElement(style, "renderer-v2", type="categorizedSymbol", attr=field)
    entries, symbols = SubElement(renderer, "categories"), SubElement(renderer, "symbols")
    for number, (value, (label, symbol)) in enumerate(categories.items()):
        SubElement(entries, "category", value=value, label=label, symbol=str(number), render="true")
        symbol.set("name", str(number))
        symbols.append(symbol)


def _symbol(kind: str, *parts: Element) -> Element:
    symbol = Element("symbol", type=kind, name="", alpha="1")
    symbol.extend(parts)
    return symbol


def _marker(shape: str, millimetres: str, colour: str, **settings: str) -> Element:
    return _part("SimpleMarker", name=shape, size=millimetres, color=colour, **settings)


def _part(kind: str, /, **settings: str) -> Element:
    """Make one layer of a symbol."""
    part = Element("layer", {"class": kind, "enabled": "1"})
    options = _option(part)
    for name, value in settings.items():
        SubElement(options, "Option", name=name, value=value, type="QString")
    return part


def _option(parent: Element, name: str | None = None) -> Element:
    return SubElement(parent, "Option", {"name": name} if name else {}, type="Map")
