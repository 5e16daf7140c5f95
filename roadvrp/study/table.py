"""A table of text and numbers, as CSV for programs and as Markdown for people."""

import math
import re
from dataclasses import dataclass

from roadvrp.output.tables import csv_text


@dataclass(frozen=True)
class Mark:
    """Why a cell has no number. In CSV it is an empty cell."""

    sign: str


Cell = str | int | float | Mark


@dataclass(frozen=True)
class Table:
    """`name` is the stem of its files. CSV has every digit, and Markdown `decimals` of them."""

    name: str
    title: str
    note: str
    header: list[str]
    rows: list[list[Cell]]
    decimals: int = 2

    def csv(self) -> str:
        return csv_text(
            [dict(zip(self.header, map(_exact, row), strict=True)) for row in self.rows]
        )

    def markdown(self) -> str:
        rule = ["---" if isinstance(cell, str) else "---:" for cell in self.rows[0]]
        lines = [self.header, rule, *([self._shown(cell) for cell in row] for row in self.rows)]
        body = "".join(f"| {' | '.join(line)} |\n" for line in lines)
        return f"## {self.title}\n\n{self.note}\n\n{body}"

    def _shown(self, cell: Cell) -> str:
        if isinstance(cell, float):
            return "n/a" if math.isnan(cell) else f"{cell:z.{self.decimals}f}"
        return escaped(cell.sign if isinstance(cell, Mark) else str(cell))


def escaped(text: str) -> str:
    """Text that Markdown shows as it is."""
    return re.sub(r"[\\`*_\[\]<>|&$~]", r"\\\g<0>", " ".join(text.split()))


def _exact(cell: Cell) -> object:
    if isinstance(cell, Mark) or (isinstance(cell, float) and math.isnan(cell)):
        return ""
    return cell
