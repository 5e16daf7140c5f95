"""The drivers' sheets as CSV: a row for each visit."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from roadvrp.output.drivers.handout import Handout
from roadvrp.output.storage.staging import as_bytes
from roadvrp.output.tables import Row, csv_text, user_columns
from roadvrp.problem.evaluation import Trip
from roadvrp.problem.units import clock


def write_csv(handout: Handout, path: Path) -> None:
    """Write each route from its start, at sequence 0, to its end."""
    solution, rows = handout.solution, []
    problem = solution.problem
    routes = [(*route, list(_visits(handout, route.trip))) for route in handout.routes]
    ours = ["route", "sequence", "id", "plan", *routes[0][-1][0]]
    own = user_columns(problem.instance.stops, ours) if problem.instance else {}
    for plan, number, trip, _, visits in routes:
        for sequence, (stop, visit) in enumerate(zip(trip.path, visits, strict=True)):
            row: Row = {"route": number, "sequence": sequence, "id": problem.ids[stop]}
            row |= {name: values[stop] for name, values in own.items()} | visit
            rows.append(row | ({"plan": solution.number(plan)} if handout.all_plans else {}))
    path.write_bytes(as_bytes(csv_text(rows, handout.decimal_comma)))


def _visits(handout: Handout, trip: Trip) -> Iterator[Row]:
    """Make our own columns for each stop of the trip's path."""
    problem, minutes = handout.solution.problem, handout.solution.minutes_per_unit
    loads = problem.demand[list(trip.path)].cumsum().tolist()
    travel = np.r_[0, trip.travel].cumsum().tolist()
    metres = None if trip.metres is None else np.r_[0, trip.metres].cumsum().tolist()
    starts = [trip.schedule.departure, *trip.schedule.starts]
    for at, stop in enumerate(trip.path):
        row: Row = {"demand": float(problem.demand[stop]), "load": float(loads[at])}
        if metres and problem.instance:
            row["distance_km"] = round(metres[at] / 1000, 3)
        if minutes:
            row["time_min"] = round(travel[at] * minutes, 2)
            elapsed = travel[at] * minutes + max(at - 1, 0) * handout.service_minutes
            if handout.service_minutes:
                row["elapsed_min"] = round(elapsed, 2)
            if handout.start is not None:
                service = handout.service_minutes if stop >= problem.depots else 0
                for name, time in ("arrival", elapsed), ("departure", elapsed + service):
                    row[name] = clock(handout.start + 60 * time + 30)
        else:
            row["cost"] = travel[at]
        if problem.instance:
            place = problem.instance.stops[stop]
            row |= {"lon": place.lon, "lat": place.lat}
        if handout.solution.has_names:
            row["vehicle"] = trip.vehicle.name
        if problem.has_times_of_day and minutes:
            row["service_start"] = clock(starts[at])
        yield row
