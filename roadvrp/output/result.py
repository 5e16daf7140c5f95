"""A solved front, with all that it takes to show it, store it and hand it on."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from roadvrp._files import PathLike
from roadvrp._wording import counted
from roadvrp.graph.network import Network
from roadvrp.output.backdrop import nearby_streets
from roadvrp.output.catalogue import Catalogue
from roadvrp.output.colours import align_routes
from roadvrp.output.folder import read_folder, write_folder
from roadvrp.output.layers import LAYERS
from roadvrp.output.scene import Roads, Scene
from roadvrp.output.sheets import Shift, plan_rows
from roadvrp.problem.front import Front, Plan
from roadvrp.problem.instance import Instance
from roadvrp.problem.paths import DrivenPaths, legs_of
from roadvrp.problem.problem import Problem
from roadvrp.problem.sites import Sites

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from pandas import DataFrame


class Result:
    """What `solve` and `solve_exact` return, and `Result.load` reads back.

    Wherever a `plan` is asked for, give its position on the front, or "chosen", "cheapest",
    "compact" or "baseline"; or "all" for every plan of the front.
    """

    def __init__(self, catalogue: Catalogue, /) -> None:
        self._catalogue = catalogue

    def __repr__(self) -> str:
        plans = counted(len(self.front.plans), "plan")
        return f"<Result of {self.name!r}: {plans}, chosen {self.front.chosen}>"

    @property
    def name(self) -> str:
        return self._catalogue.scene.name

    @property
    def front(self) -> Front:
        return self._catalogue.front

    @property
    def instance(self) -> Instance | None:
        """None for a VRPLIB file."""
        roads = self._catalogue.scene.roads
        return roads.instance if roads else None

    @property
    def sites(self) -> Sites:
        """The planar geometry that clustering is measured on: `sites.xy`, the depot first."""
        return self._catalogue.scene.sites

    def plan(self, plan: int | str = "chosen") -> Plan:
        return self._catalogue.one(plan).plan

    def routes(self, plan: int | str = "chosen") -> "GeoDataFrame":
        """A line a route, with its stop count, load, length, time and colour."""
        return self._frame("routes", plan)

    def stops(self, plan: int | str = "chosen") -> "GeoDataFrame":
        """A point a stop, with its route, its place in that route and the user's own columns."""
        return self._frame("stops", plan)

    def crossings(self, plan: int | str = "chosen") -> "GeoDataFrame":
        """A point wherever two routes cross."""
        return self._frame("crossings", plan)

    def table(self) -> "DataFrame":
        """A row a plan, as in front.csv."""
        import pandas

        return pandas.DataFrame(plan_rows(self._catalogue))

    def save(self, folder: PathLike = "out", *, report: bool = True) -> None:
        """Write the output folder. If that fails, the folder's earlier files stay as they were."""
        write_folder(self._catalogue, Path(folder), report)

    @staticmethod
    def load(folder: PathLike = "out") -> "Result":
        """Read an output folder, wherever it has been moved."""
        return Result(read_folder(Path(folder)))

    def export(
        self,
        path: PathLike,
        *,
        plan: int | str = "chosen",
        view: Literal["map", "front", "compare", "overview"] | None = None,
        start: str | None = None,
        service_minutes: float = 0.0,
        decimal_comma: bool = False,
    ) -> list[Path]:
        """Write a plan in the format that the extension names, and return the files written.

        `view` is for pictures. The rest are for driver sheets; `start` is a time such as "08:00".
        """
        from roadvrp.output.exporting import Request, export

        shift = Shift.parse(start, service_minutes)
        return export(Request(self._catalogue, Path(path), plan, view, shift, decimal_comma))

    def _frame(self, layer: str, plan: int | str) -> "GeoDataFrame":
        features = LAYERS[layer](self._catalogue, self._catalogue.pick(plan))
        return features.frame(on_earth=self.instance is not None)


def build_result(
    front: Front,
    problem: Problem,
    instance: Instance | None,
    paths: DrivenPaths | None,
    network: Network | None,
) -> Result:
    """Keep what the front's plans need, and let the matrix and the network go."""
    front = replace(front, plans=tuple(align_routes(front.plans)))
    plans = (plan for plan in (*front.plans, front.baseline) if plan)
    legs = sorted(legs_of({route for plan in plans for route in plan.routes}))
    roads = None
    if instance and paths and network:
        roads = Roads(instance, paths, nearby_streets(network, paths.lonlat))
    costs = {
        leg: paths.legs[leg].cost if paths else float(problem.travel[leg[:1], leg[1:]][0])
        for leg in legs
    }
    scene = Scene(problem.name, problem.sites, problem.demand, problem.capacity, costs, roads)
    return Result(Catalogue(front, scene))
