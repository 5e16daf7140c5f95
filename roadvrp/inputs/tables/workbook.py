"""The sheets of a workbook: xlsx through openpyxl, and xls, xlsb and ods through calamine."""

import datetime
import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from roadvrp._wording import quoted
from roadvrp.errors import InputError
from roadvrp.inputs.tables.cells import Row, Sheet, clean

MAX_UNPACKED_BYTES = 128 * 2**20
_EXCEL_ROWS = 2**20
_OLD_EXCEL, _ZIP = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"

# A cell's value and its number format.
_Cell = tuple[Any, str]


def is_workbook(start: bytes) -> bool:
    return start.startswith((_OLD_EXCEL, _ZIP))


def workbook_sheets(path: Path, data: bytes) -> list[Sheet]:
    """Open every worksheet. Only openpyxl tells number formats, so it reads what it can."""
    check_unpacked_size(path)
    is_xlsx = data.startswith(_ZIP) and not re.search(rb"content\.xml|xl/workbook\.bin", data)
    with _reading(path):
        found = [*(_openpyxl_sheets(data) if is_xlsx else _calamine_sheets(data))]
    if not found:
        raise InputError(f"{path} has no worksheet.")
    return [
        Sheet(f"{path}, sheet {quoted(title)}", partial(_rows, path, cells), title, None, is_hidden)
        for title, is_hidden, cells in found
    ]


def check_unpacked_size(path: Path) -> None:
    """No more of a zip's member is read than its stated size, so the statement can be trusted."""
    try:
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
        return
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{path} unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 20} MB. "
            "Save only the rows that you need as CSV."
        )


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            # About styles and extensions that would be lost if the workbook were saved.
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    # openpyxl passes on whatever its zip and XML readers raise, and calamine may panic.
    except BaseException as error:
        raise InputError(
            f"{path} is not a workbook, or is cut short, damaged or locked by a password "
            f"({error}). Save it again as plain .xlsx or CSV."
        ) from error


def _openpyxl_sheets(data: bytes) -> Iterator[tuple[str, bool, Any]]:
    from openpyxl import load_workbook

    def cells(sheet: Any) -> Iterator[list[_Cell]]:
        # Many programs state a sheet's extent wrongly, and rows past it would be lost.
        sheet.reset_dimensions()
        for row in sheet.iter_rows():
            yield [(cell.value, cell.number_format or "") for cell in row]

    for sheet in load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
        yield sheet.title, sheet.sheet_state != "visible", partial(cells, sheet)


def _calamine_sheets(data: bytes) -> Iterator[tuple[str, bool, Any]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def cells(title: str) -> Iterator[list[_Cell]]:
        for row in book.get_sheet_by_name(title).to_python(skip_empty_area=False):
            yield [(value, "") for value in row]

    for sheet in book.sheets_metadata:
        if sheet.typ == SheetTypeEnum.WorkSheet:
            yield sheet.name, sheet.visible != SheetVisibleEnum.Visible, partial(cells, sheet.name)


def _rows(path: Path, cells: Any) -> Iterator[Row]:
    records = enumerate(islice(cells(), _EXCEL_ROWS), 1)
    while True:
        # In batches, so that the filter on warnings never outlasts this function's own work.
        with _reading(path):
            batch = [_row(number, record) for number, record in islice(records, 64)]
        if not batch:
            return
        yield from (row for row in batch if any(row.cells))


def _row(number: int, record: Iterable[_Cell]) -> Row:
    values = tuple(_value(*cell) for cell in record)
    return Row(number, tuple("" if one is None else str(one) for one in values), values=values)


def _value(value: Any, number_format: str) -> str | float | None:
    """Return a number as a number, and anything else as the text that the cell shows."""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int) or (isinstance(value, float) and value.is_integer()):
        # The format 000 shows 7 as 007, and that is the id that people know.
        padded = re.fullmatch(r"\\?(\+?)(0{1,30})", number_format.replace('"', ""))
        if padded and (padded[1] or len(padded[2]) > 1):
            return padded[1] + str(int(value)).zfill(len(padded[2]))
        return int(value)
    if isinstance(value, float) and math.isfinite(value):
        return value
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return None if value is None else clean(str(value)) or None
