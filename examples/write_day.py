"""Write the example day, a bakery's morning in the sample city: `python examples/write_day.py`.

Every shop is made up. The telephone numbers are from the range that Ofcom keeps for fiction.
"""

import random
from collections.abc import Sequence
from itertools import product
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter

import roadvrp

TARGET = Path(__file__).with_name("day.xlsx")

PLACES = ("Quayside", "Old Town", "Parkview", "Lantern", "Orchard", "Bridge End", "Juniper", "Mill")
# For each kind of customer: its window, its least and most crates, and its minutes at the door.
CUSTOMERS = {
    "Café": ("06:30-08:30", 2, 5, 5),
    "Hotel": ("06:00-07:30", 4, 8, 10),
    "Grocer": ("07:00-11:00", 3, 7, 7),
    "Canteen": ("07:00-08:00; 09:30-11:30", 3, 6, 8),
    "Deli": ("08:30-12:00", 2, 4, 5),
    "Kiosk": (None, 1, 3, 3),
}
NOTES = (
    "Ring twice",
    "Back door, in the yard",
    "Leave in the porch",
    "Get a signature",
    "Two steps up",
)
STOP_COLUMNS = {
    "id": "Any text that no other row has.",
    "name": "Your own column, like phone and note. Add others as you like.",
    "lon": "Longitude in degrees.",
    "lat": "Latitude in degrees.",
    "demand": "What is delivered, here in crates.",
    "pickup": "What is collected, in the same unit. Blank is 0.",
    "service_minutes": "The time at the door. Blank is 0.",
    "window": "When service may start: 09:00-12:00; 14:00-17:00. Blank is any time.",
    "skills": "What the vehicle must have: cold; tail lift.",
    "priority": "If not all can be served, higher comes first. Blank is 0.",
    "pinned_to": "The vehicles that may serve the stop: van-1; fridge. Blank is any.",
    "phone": "Shown to the driver.",
    "note": "Shown to the driver.",
}
FLEET_COLUMNS = {
    "id": "A kind of vehicle, or a driver's name.",
    "count": "How many there are. Three of van are van-1 to van-3.",
    "capacity": "What each carries, in the unit of demand. Blank is no limit.",
    "start": "The id of a row of Stops. That row is then a depot.",
    "end": "Another such id, or none to end at the last stop. Blank is the start.",
    "shift": "The vehicle leaves and ends within these times.",
    "max_hours": "From leaving to ending. Blank is no limit, as in the next two.",
    "max_stops": "The most stops on its route.",
    "max_km": "The most kilometres on its route.",
    "break": "The break starts within these times.",
    "break_minutes": "How long the break is.",
    "skills": "What the vehicle has.",
    "fixed_cost": "Fill in any of the three costs to plan by money instead of driving time.",
    "cost_per_hour": "For the whole time from leaving to ending.",
    "cost_per_km": "For each kilometre driven.",
}
# Typed into a cell of another format, 007 would become 7 and 9-12 a date.
TEXT_COLUMNS = {"id", "window", "pinned_to", "phone", "start", "end", "shift", "break"}


def stop_rows() -> list[dict[str, Any]]:
    chance = random.Random(1)
    names = list(product(PLACES, CUSTOMERS))
    chance.shuffle(names)
    depot, *points = roadvrp.generate(len(names) + 1, 1, network="sample", seed=3).stops
    rows = [{"id": "bakery", "name": "The Bakehouse", "lon": depot.lon, "lat": depot.lat}]
    for number, ((place, kind), point) in enumerate(zip(names, points, strict=True), 1):
        window, least, most, minutes = CUSTOMERS[kind]
        rows.append(
            {
                "id": f"{number:03}",
                "name": f"{place} {kind}",
                "lon": point.lon,
                "lat": point.lat,
                "demand": chance.randint(least, most),
                "pickup": chance.randint(1, 4) if kind == "Grocer" else None,
                "service_minutes": minutes,
                "window": window,
                "skills": "cold" if kind == "Deli" and number % 2 else None,
                "priority": {"Hotel": 2, "Canteen": 1}.get(kind),
                "phone": f"+44 7700 900{100 + 7 * number}",
                "note": chance.choice(NOTES) if chance.random() < 0.35 else None,
            }
        )
    return rows


def fleet_rows() -> list[dict[str, Any]]:
    shared = {"start": "bakery", "shift": "05:30-13:00", "max_hours": 6}
    shared |= {"break": "08:00-09:00", "break_minutes": 20}
    return [
        {"id": "van", "count": 4, "capacity": 50, **shared},
        {"id": "fridge", "count": 1, "capacity": 40, "skills": "cold", **shared},
    ]


def add_sheet(book: Any, title: str, header: Sequence[str], rows: list[dict[str, Any]]) -> None:
    sheet = book.create_sheet(title)
    sheet.append(list(header))
    for row in rows:
        sheet.append([row.get(name) for name in header])
    sheet.freeze_panes = "B2"
    for at, name in enumerate(header, 1):
        column = sheet.column_dimensions[get_column_letter(at)]
        cells = sheet[get_column_letter(at)]
        column.width = 3 + max(len(str(cell.value or "")) for cell in cells)
        for styled in (column, *cells) if name in TEXT_COLUMNS else ():
            styled.number_format = "@"
        cells[0].font, cells[0].fill = Font(bold=True), PatternFill("solid", fgColor="E8EEF4")


def main() -> None:
    book = Workbook()
    book.remove(book.active)
    book.properties.creator = "roadvrp"
    add_sheet(book, "Stops", list(STOP_COLUMNS), stop_rows())
    add_sheet(book, "Fleet", list(FLEET_COLUMNS), fleet_rows())
    meanings = [
        {"sheet": title, "column": name, "meaning": meaning}
        for title, columns in (("Stops", STOP_COLUMNS), ("Fleet", FLEET_COLUMNS))
        for name, meaning in columns.items()
    ]
    add_sheet(book, "Help", ["sheet", "column", "meaning"], meanings)
    book.save(TARGET)


if __name__ == "__main__":
    main()
