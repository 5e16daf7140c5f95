"""The GeoPackage: every layer in one file."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from pyogrio import list_layers, write_dataframe
from pyogrio.errors import DataLayerError, DataSourceError

from roadvrp.output.gis.layers import LAYERS
from roadvrp.output.solution import Solution
from roadvrp.problem.front import Plan


def foreign_layers(path: Path) -> list[str]:
    """Name the layers of an existing GeoPackage that a new one would not have."""
    with suppress(DataSourceError):
        return [name for name, _ in list_layers(path) if name not in LAYERS]
    return []


def write_geopackage(solution: Solution, plans: Sequence[Plan], path: Path) -> None:
    for name, build in LAYERS.items():
        layer = build(solution, plans)
        try:
            write_dataframe(
                layer.frame(on_earth=True),
                path,
                layer=name,
                driver="GPKG",
                geometry_type=layer.geometry,
                # Older GIS programs warn of the newer versions, and we use nothing that they add.
                dataset_options={"VERSION": "1.2"},
            )
        except (DataSourceError, DataLayerError) as error:
            raise OSError(str(error)) from error
