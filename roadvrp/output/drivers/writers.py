"""The formats of drivers' files, by extension. `export` offers whatever is listed here."""

from collections.abc import Callable
from pathlib import Path

from roadvrp.output.drivers.gpx import write_gpx
from roadvrp.output.drivers.handout import Handout
from roadvrp.output.drivers.sheets import write_csv

Writer = Callable[[Handout, Path], None]

# One file for all vehicles.
WHOLE_PLAN: dict[str, Writer] = {".gpx": write_gpx, ".csv": write_csv}
# A file for each vehicle, whose handout has just that vehicle's route.
PER_VEHICLE: dict[str, Writer] = {".gpx": write_gpx, ".csv": write_csv}
# The formats that show `start` and `service_minutes`.
TIMED = (".csv", ".xlsx", ".pdf", ".html")
