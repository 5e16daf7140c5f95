"""Delimited text: its encoding, its delimiter and its quotes."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path

from roadvrp._text import decode
from roadvrp.errors import InputError
from roadvrp.inputs.tables.cells import HeaderTest, Sheet, filled_rows, top_rows

_DELIMITERS = ",;\t|"
_SEP_LINE = re.compile(r'"?sep=([^\r\n"])"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
_MARKUP = re.compile(r"\s*(<[?!]|<html|<table|%PDF-)", re.IGNORECASE)
# A whole line in quotes, or one with commas and then only empty cells.
_ONE_COLUMN = re.compile(r'("([^"\r\n]|"")*[,;]([^"\r\n]|"")*";*|[^;\r\n]*,[^;\r\n]*;+)[\r\n]')
_LINE = re.compile(r"(?=.)([^\r\n]*)(?:\r\n?|\n|\Z)", re.DOTALL)
# Our own CSV files, like many, put an apostrophe before text that looks like a formula.
_GUARD = re.compile(r"^'(?='*\s*[=+\-@＝＋－＠])")
_SAMPLE = 2**18
_MAX_LINES = 4_000_000
_MAX_LINE_LENGTH = 1_000_000


def delimited_sheet(path: Path, data: bytes, is_header: HeaderTest, encoding: str | None) -> Sheet:
    """Open a CSV or TSV file. Its delimiter is the one that shows a header."""
    csv.field_size_limit(max(csv.field_size_limit(), 2 * _MAX_LINE_LENGTH))
    # DOS programs end a file with Ctrl-Z.
    text = decode(path, data, encoding).lstrip("\ufeff").rstrip("\x1a")
    _check_shape(path, text)
    if _MARKUP.match(text):
        raise InputError(
            f"{path} is a web page, an XML file or a PDF, not a table. Open it in a spreadsheet "
            "program, and save it as CSV or xlsx."
        )
    # What was copied from a chat or a README keeps its fence.
    text = _out_of_one_column(re.sub(r"(?m)^```\w*(?=\r?$)", "", text) if "```" in text else text)
    if stated := _SEP_LINE.match(text):
        delimiter, text = stated[1], text[stated.end() :].removeprefix("\r").removeprefix("\n")
    else:
        delimiter = _likeliest_delimiter(text[:_SAMPLE], is_header)
    return Sheet(str(path), lambda: filled_rows(_records(path, text, delimiter)), "", delimiter)


def _check_shape(path: Path, text: str) -> None:
    """Millions of empty cells or rows fit a small file, and would take minutes to go through."""
    if max(text.count("\n"), text.count("\r")) > _MAX_LINES:
        raise InputError(f"{path} has more lines than the limit of {_MAX_LINES:,}. Split it.")
    for end in range(_MAX_LINE_LENGTH, len(text), _MAX_LINE_LENGTH):
        if not re.search(r"[\r\n]", text[end - _MAX_LINE_LENGTH : end]):
            raise InputError(
                f"{path} has a line longer than the limit of {_MAX_LINE_LENGTH:,} characters. "
                "Is it a table?"
            )


def _out_of_one_column(text: str) -> str:
    """Undo what Excel does to a CSV of another country: each line saved as a single cell."""
    if not _ONE_COLUMN.match(text[:1000]):
        return text
    lines = []
    try:
        for first, *others in (record or [""] for record in _reader(text, ";", strict=True)):
            if any(others):
                return text
            lines.append(first)
    except csv.Error:
        return text
    return "\n".join(lines)


def _likeliest_delimiter(sample: str, is_header: HeaderTest) -> str:
    """Spaces are in most titles and names, so they part cells only where nothing else does."""
    fitness = {mark: _fitness(sample, mark, is_header) for mark in _DELIMITERS}
    best = max(fitness, key=fitness.__getitem__)
    first_line = next(iter(sample.strip().splitlines()), "")
    if fitness[best][0] or any(mark in first_line for mark in _DELIMITERS):
        return best
    return " " if is_header(first_line.split()) else best


def _fitness(sample: str, delimiter: str, is_header: HeaderTest) -> tuple[bool, int]:
    """Tell whether the delimiter shows a header, and how many rows it splits to one width."""
    try:
        rows = top_rows(filled_rows(_reader(sample, delimiter)))
    except csv.Error:
        return False, 0
    found = any(is_header(row.cells) for row in rows)
    widths = [len(row.cells) for row in rows if len(row.cells) > 1]
    return found, max(map(widths.count, widths), default=0)


def _reader(text: str, delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    lines = (line[1] + "\n" for line in _LINE.finditer(text))
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _records(path: Path, text: str, delimiter: str) -> Iterator[list[str]]:
    """Stray quotes are forgiven, unless they run over a line's end and so swallow rows."""
    number, soundly_quoted = 0, None
    try:
        for number, record in enumerate(_reader(text, delimiter), 1):
            joined = "".join(record)
            if not soundly_quoted and "\n" in joined:
                soundly_quoted = _is_soundly_quoted(text, delimiter)
                if not soundly_quoted:
                    raise InputError(
                        f'{path}, row {number} or below: a quotation mark (") opens a cell and is '
                        "not closed. Close or remove it."
                    )
            yield [_GUARD.sub("", cell) for cell in record] if "'" in joined else record
    except csv.Error as error:
        raise InputError(
            f"{path}, row {number + 1}: {error}. Look for a quotation mark that is not closed."
        ) from error


def _is_soundly_quoted(text: str, delimiter: str) -> bool:
    tight = re.sub(rf'" +(?={re.escape(delimiter)}|[\r\n]|\Z)', '"', text)
    try:
        for _ in _reader(tight, delimiter, strict=True):
            pass
    except csv.Error:
        return False
    return True
