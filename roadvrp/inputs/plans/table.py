"""Plans as tables: a row for each stop, or a workbook with a sheet for each vehicle."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from roadvrp._wording import listing, quoted
from roadvrp.errors import InputError, warn
from roadvrp.inputs.fleet import fleet_sheet
from roadvrp.inputs.names import Ids, loosely, words_of
from roadvrp.inputs.plans.written import StopIds, Visit, WrittenPlan, WrittenRoute
from roadvrp.inputs.tables import Row, Sheet, Table, build_table, choose_sheet

# Most telling first. Each may be followed by one of the suffixes.
_VEHICLE = ("vehicle", "van", "truck", "driver", "fahrzeug", "fahrer", "chauffeur", "conductor")
_ROUTE = ("route", "tour", *_VEHICLE, "trip")
_SEQUENCE = ("sequence", "seq", "stop sequence", "stop order", "visit order", "position", "order")
_ID = ("id", "stop", "customer", "name", "client", "location", "node")
_SUFFIXES = ("", "id", "no", "nr", "number", "num", "name")
_FAULTS_SHOWN = 20
# The share of rows in which a column of another name must hold a stop's id.
_NEARLY_ALL = 0.9
# Sheets of our own workbook that are no vehicle's, and rows of its sheets that are no stop's.
_OTHER_SHEETS = ("overview", "unserved", "changes")
_OTHER_ROWS = ("", "break", "wait", "total", "start", "end")


def is_plan_header(cells: Sequence[str]) -> bool:
    return bool(_named(cells, _ROUTE)) and sum(map(bool, cells)) > 1


def table_plans(table: Table, stops: StopIds, vehicles: Sequence[str] = ()) -> list[WrittenPlan]:
    """Read the plans in a table with a stop's id, route and sequence in each row."""
    if not table.rows:
        raise InputError(f"{table.source} has a header but no rows.")
    table = table.without_margins(lambda row: _is_data(row, stops))
    columns = _Columns(table, stops, Ids(vehicles))
    groups = columns.plans()
    return [
        _plan(table.source + (f", plan {name}" if len(groups) > 1 else ""), rows, columns, stops)
        for name, rows in groups.items()
    ]


def workbook_plans(
    path: Path, sheets: list[Sheet], stops: StopIds, vehicles: Sequence[str]
) -> list[WrittenPlan]:
    """Read a workbook's sheet of stops for each vehicle, or else its one table of routes."""
    visible = [sheet for sheet in sheets if not sheet.is_hidden] or sheets
    has_overview = visible[0].title.casefold() == _OTHER_SHEETS[0]
    if not has_overview and (fleet := fleet_sheet(sheets)) and not fleet.has_header(_has_sequence):
        visible = [sheet for sheet in visible if sheet is not fleet] or visible
    tables = [sheet for sheet in visible if sheet.has_header(is_plan_header)]
    lists = {
        sheet: names
        for sheet in visible
        if sheet.title.casefold() not in _OTHER_SHEETS and (names := _ids_on(sheet, stops))
    }
    # Our own sheets have a name on top, and may show the user's stale column of drivers.
    are_ours = all(map(_corner, lists)) and any(_vehicle_of(one) == _corner(one) for one in lists)
    listed = [name for names in lists.values() for name in names if stops.is_customer(name)]
    # Sheets that list the same stops over again are no routes.
    are_apart = len(lists) + has_overview > 1 and 3 * len(set(listed)) >= 2 * len(listed)
    if are_apart and (are_ours or not any(one in lists for one in tables)):
        return [_plan_of_sheets(path, lists, stops)]
    counts = {sheet: _customers_in(sheet, stops) for sheet in tables}
    most = max(counts.values(), default=0)
    rivals = [sheet for sheet in tables if 2 * counts[sheet] > most]
    chosen = choose_sheet(path, rivals or [*lists] or sheets, is_plan_header, None, "plans")
    return table_plans(build_table(chosen, is_plan_header), stops, vehicles)


def _has_ids(cells: Sequence[str]) -> bool:
    return bool(_named(cells, _ID[:3]))


def _has_sequence(cells: Sequence[str]) -> bool:
    return bool(_named(cells, _SEQUENCE))


def _customers_in(sheet: Sheet, stops: StopIds) -> int:
    """Count the rows that name a customer."""
    return sum(any(map(stops.is_customer, row.filled)) for row in sheet.rows())


def _ids_on(sheet: Sheet, stops: StopIds) -> list[str]:
    """Return the ids that a sheet lists, or none if it is no list of stops."""
    if not sheet.has_header(_has_ids):
        return []
    table = build_table(sheet, lambda cells: _has_ids(cells) and sum(map(bool, cells)) > 1)
    named = [table.columns[at] for at in _named(table.columns, _ID)] or table.columns
    exact = [name for name in named if name.casefold() == "id"]
    column = max(exact or named, key=lambda name: sum(map(stops.is_customer, table.cells(name))))
    names = [c for c in table.cells(column) if c.casefold() not in _OTHER_ROWS or c in stops]
    return names if _corner(sheet) or any(map(stops.is_customer, names)) else []


def _plan_of_sheets(path: Path, listed: dict[Sheet, list[str]], stops: StopIds) -> WrittenPlan:
    """Make a route of each sheet in the order of its rows, since moved rows keep old numbers."""
    visits = iter(stops.by_id([name for names in listed.values() for name in names], str(path)))
    routes = []
    for sheet, names in listed.items():
        own = [next(visits) for _ in names]
        # A row that was pasted below the closing depot's still belongs to this route.
        served = [visit for visit in own if isinstance(visit, str) or visit >= stops.depots]
        routes.append(WrittenRoute(name := _vehicle_of(sheet), served, name))
    return stops.plan(str(path), routes)


def _corner(sheet: Sheet) -> str:
    """Return the text in a sheet's first cell, if it stands alone in its row."""
    first = next(sheet.rows())
    return first.cells[0] if first.number == 1 and len(first.filled) == 1 else ""


def _vehicle_of(sheet: Sheet) -> str:
    """Return a sheet's title, or the name in its corner if the title is a safe form of that."""
    corner, unnumbered = _corner(sheet), re.sub(r" \(\d+\)$", "", sheet.title)
    name, title, stem = (
        "".join(words_of(text, with_remarks=True)) for text in (corner, sheet.title, unnumbered)
    )
    # Excel allows 31 UTF-16 units.
    is_cut = len(corner.encode("utf-16-le")) > 2 * 26 and name.startswith(stem)
    return corner if corner and (name in (title, stem) or is_cut) else sheet.title


def _is_data(row: Row, stops: StopIds) -> bool:
    """Tell a stop's row from units, a total or a note. A filling station may be called Total."""
    is_margin = row.is_total or row.is_units or len(row.filled) == 1
    return not is_margin or row.filled[0] in stops


def _named(columns: Sequence[str], names: Sequence[str]) -> list[int]:
    keys = ["".join(words_of(column)) for column in columns]
    wanted = [name.replace(" ", "") + suffix for name in names for suffix in _SUFFIXES]
    return [keys.index(key) for key in wanted if key in keys]


class _Columns:
    """Which columns of a table hold the route, the sequence and the stop's id."""

    def __init__(self, table: Table, stops: StopIds, fleet: Ids) -> None:
        self._table, self._stops = table, stops
        routes = _named(table.columns, _ROUTE)
        if not routes:
            raise self._lacking("no route column")
        # Of a van's and a driver's column, the one that the fleet knows comes first.
        self._vehicles = sorted(
            _named(table.columns, _VEHICLE),
            key=lambda at: not any(fleet.spelling(row.cells[at]) for row in table.rows),
        )
        by_vehicle = routes[0] in self._vehicles
        self.route = self._vehicles[0] if by_vehicle else routes[0]
        self._trips = _named(table.columns, ["trip"])[:1] if by_vehicle else []
        # A column "order" may as well hold the orders' names.
        numbered = (
            at
            for at in _named(table.columns, _SEQUENCE)
            if any(_number(row.cells[at]) is not None for row in table.rows)
        )
        self.sequence = next(numbered, None)
        self.id = self._id_column()
        self._places = {row.number: str(place) for place, row in enumerate(table.rows, 1)}
        if self.sequence is None:
            self.sequence = self._stop_numbers()

    def _stop_numbers(self) -> int | None:
        """Beside the ids, a column such as "Stop no." that counts from 1 is the sequence."""
        table = self._table
        for column in _named(table.columns, ["stop"]):
            numbers = {_number(row.cells[column]) for row in table.rows if row.cells[column]}
            if column != self.id and 1 in numbers and None not in numbers:
                name = quoted(table.columns[column])
                warn(f"{table.source}: took the column {name} as the sequence.")
                return column
        warn(f"{table.source} has no sequence column, so each route follows its rows' order.")
        return None

    def labels(self, rows: Sequence[Row]) -> list[str]:
        """Return each row's route, as it was first spelt. Each trip of a vehicle is a route."""
        first: dict[str, str] = {}
        typed = [self._label(row) for row in rows]
        labels = [label and first.setdefault(loosely(label), label) for label in typed]
        for spelling, label in dict(zip(typed, labels, strict=True)).items():
            if spelling != label:
                warn(f"{self._table.source}: took route {quoted(spelling)} as {quoted(label)}.")
        return labels

    def vehicles(self, routes: dict[str, list[Row]]) -> dict[str, str]:
        """Return each route's vehicle: from a column that keeps to the routes, or as its label."""
        total = sum(map(len, routes.values()))
        for at in self._vehicles:
            counts = (Counter(row.cells[at] for row in rows) for rows in routes.values())
            usual = dict(zip(routes, (one.most_common(1)[0] for one in counts), strict=True))
            agreeing = sum(count for name, count in usual.values() if name)
            if at == self.route or 4 * agreeing >= 3 * total:
                if agreeing < total and at != self.route:
                    warn(
                        f"{self._table.source}: some rows have another "
                        f"{quoted(self._table.columns[at])} than the rest of their route, and stay "
                        f"on it. To move them, delete the column "
                        f"{quoted(self._table.columns[self.route])}."
                    )
                return {label: name or label for label, (name, _) in usual.items()}
        return {label: label for label in routes}

    def _label(self, row: Row) -> str:
        route = row.cells[self.route]
        return route and ", trip ".join([route, *(row.cells[trip] for trip in self._trips)])

    def plans(self) -> dict[str, list[Row]]:
        """Group the rows by plan, where a `plan` column lists the same stops several times over."""
        rows = self._table.rows
        groups = defaultdict(list)
        for column in _named(self._table.columns, ["plan"])[:1]:
            for row in rows:
                groups[row.cells[column]].append(row)
        served = [set(map(self.name, group)) for group in groups.values()]
        repeated = len(served) > 1 and any(map(self._stops.is_customer, set.intersection(*served)))
        return groups if repeated else {"": list(rows)}

    def _id_column(self) -> int | None:
        """Pick, of the columns named like an id or else of all, the one with the most stops."""
        others = set(range(len(self._table.columns))) - {self.route, self.sequence}
        named = [column for column in _named(self._table.columns, _ID) if column in others]
        # A column "id" holds the ids, even where they are another day's and numbers match better.
        exact = [at for at in named if self._table.columns[at].casefold() == "id"]
        best = max(
            [at for at in exact if self._matches(at)] or named, key=self._matches, default=None
        )
        if best is not None and self._matches(best):
            return best
        best = max(sorted(others), key=self._matches, default=None)
        if best is not None and self._matches(best) >= _NEARLY_ALL * len(self._table.rows):
            name = quoted(self._table.columns[best])
            warn(f"{self._table.source}: took the column {name} as the stops' ids.")
            return best
        places = {str(place) for place in range(1, len(self._table.rows) + 1)}
        if named or not places.issuperset(self._stops.ids[self._stops.depots :]):
            raise self._lacking("no column that holds the ids of the instance, so shares no stop")
        warn(f"{self._table.source} has no id column, so its first stop is taken as 1, and so on.")
        return None

    def name(self, row: Row) -> str:
        """Return a row's id. Without any, `import` numbers the stops in the order of the rows."""
        return self._places[row.number] if self.id is None else row.cells[self.id]

    def _matches(self, column: int) -> int:
        names = {row.cells[column] for row in self._table.rows}
        return len(set(map(self._stops.find, names)) - {None})

    def _lacking(self, what: str) -> InputError:
        return InputError(
            f"{self._table.source} has {what}. Its columns are {listing(self._table.columns)}. "
            "A plan is a "
            ".sol file, a front.json, or a stop list with the columns route, sequence and id."
        )


def _plan(source: str, rows: Sequence[Row], columns: _Columns, stops: StopIds) -> WrittenPlan:
    """Make one plan of rows. A stop with no route is left unserved."""
    visits = stops.by_id([columns.name(row) for row in rows], source)
    routes: dict[str, list[tuple[float, int, Visit]]] = defaultdict(list)
    faults, rows_of = [], defaultdict(list)
    depots = range(stops.depots)
    for row, visit, label in zip(rows, visits, columns.labels(rows), strict=True):
        place = row.number if columns.sequence is None else _number(row.cells[columns.sequence])
        if row.overflows:
            faults.append(f"row {row.number} has more cells than the header; quote its commas")
        elif not label or (visit in depots and place is None) or _is_no_stop(row, visit):
            continue
        elif visit == "":
            faults.append(f"row {row.number} is on route {quoted(label)} but has no id")
        elif place is None:
            faults.append(f"row {row.number} needs a number for its sequence")
        else:
            routes[label].append((place, row.number, visit))
            rows_of[label].append(row)
    for label, route in routes.items():
        route.sort()
        faults += [
            f"rows {one[1]} and {other[1]} both have sequence {one[0]:g} on route {quoted(label)}"
            for one, other in pairwise(stop for stop in route if stop[2] not in depots)
            if one[0] == other[0]
        ]
    _refuse(source, faults)
    labels = sorted(routes, key=lambda label: _number(label) or 0)
    vehicles = columns.vehicles(rows_of)
    written = (
        WrittenRoute(one, [stop[2] for stop in routes[one]], vehicles[one]) for one in labels
    )
    return stops.plan(source, written)


def _is_no_stop(row: Row, visit: Visit) -> bool:
    """Tell whether a row of a driver's sheet shows a break, a wait or the route's total."""
    is_marked = any(cell.casefold() in ("break", "wait", "total") for cell in row.cells)
    return is_marked and isinstance(visit, str) and visit.casefold() in _OTHER_ROWS


def _number(text: str) -> float | None:
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def _refuse(source: str, faults: list[str]) -> None:
    if len(faults) > _FAULTS_SHOWN:
        faults = [*faults[:_FAULTS_SHOWN], f"and {len(faults) - _FAULTS_SHOWN:,} more"]
    if faults:
        raise InputError("\n  ".join([f"{source} has rows to correct:", *faults]))
