"""The sheet for the clipboard: one route's map, and then its stops with a box to tick."""

import io
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from matplotlib import font_manager, rc_context
from matplotlib.artist import Artist
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import Rectangle

from roadvrp._arrays import Ints
from roadvrp._wording import listing
from roadvrp.errors import option, warn
from roadvrp.output.drivers.handout import Handout
from roadvrp.output.drivers.itinerary import Entry, Itinerary, itinerary
from roadvrp.output.figures.maps import draw_route_map
from roadvrp.output.figures.style import INK, MUTED, RULE, house_style

_FONT = "DejaVu Sans"
# A4, in points from the top left corner.
_WIDTH, _HEIGHT = 595, 842
_LEFT, _RIGHT, _TOP, _BOTTOM = 36, 559, 34, 796
# The left edge and the width of each column.
_COLUMNS = {
    "No.": (56, 26),
    "Time": (84, 62),
    "Stop": (150, 248),
    "Window": (406, 68),
    "Load": (478, 81),
}
_LEADING, _PADDING, _BOX = 1.3, 4, 10
# The map of a longer route gets the first page to itself.
_MAP_HEIGHT, _MOST_STOPS_ON_HALF_A_PAGE = 370, 45
# In letters. The other files have a longer text whole.
_LONGEST_TEXT = 2000
# A telephone number counts as one word.
_WORD = re.compile(r"\+?[0-9][0-9 ]{0,20}[0-9]\S* ?|\S+ ?")


class _Style(NamedTuple):
    size: float
    weight: str = "normal"
    colour: str = INK


_TITLE, _STRONG, _PLAIN = _Style(17, "bold"), _Style(9.5, "bold"), _Style(8.5)
_SMALL = _Style(7.5, colour=MUTED)


class _Line(NamedTuple):
    """One line of text, whose baseline lies `y` below the top of its block."""

    x: float
    y: float
    text: str
    style: _Style


def pdf_bytes(handout: Handout) -> bytes:
    """Return the PDF of the handout's one route."""
    route, words, solution = handout.routes[0], itinerary(handout), handout.solution
    # In memory, since matplotlib's PDF writer cannot clear up after a failed write.
    buffer = io.BytesIO()
    with house_style():
        pages = _Pages(words)
        if solution.has_map:
            is_long = len(route.trip.stops) > _MOST_STOPS_ON_HALF_A_PAGE
            axes = pages.add_axes(_BOTTOM - pages.y if is_long else _MAP_HEIGHT)
            draw_route_map(axes, solution, route.trip, route.colour)
        for entry in words.entries:
            pages.add_entry(entry)
        pages.number()
        # Only Type 3 can embed the PostScript outlines that many Asian fonts have.
        settings = {"savefig.bbox": None, "pdf.fonttype": 3 if pages.type.has_other_fonts else 42}
        about = {"Title": _printable(words.title), "CreationDate": None}
        with rc_context(settings), PdfPages(buffer, metadata=about) as document:  # type: ignore[arg-type]
            for figure in pages.figures:
                document.savefig(figure)
    if pages.type.missing:
        warn(
            f"No font here has {listing(sorted(pages.type.missing), 5)}, so the PDF of "
            f"{words.title} shows � instead. Install a font with those letters, such as Noto, or "
            f"export .html with {option('per_vehicle', True)}."
        )
    return buffer.getvalue()


class _Pages:
    """Pages that are filled from the top down. `y` is how far the last one is filled."""

    def __init__(self, words: Itinerary) -> None:
        self.words, self.type, self.figures = words, _Typesetter(), list[Figure]()
        self.y, self._has_headings = 0.0, False
        entries = words.entries
        used = {"Time": entries[0].time, "Window": any(entry.windows for entry in entries)}
        self._headings = [heading for heading in _COLUMNS if used.get(heading, True)]
        self._turn_page()

    def _turn_page(self) -> None:
        self.figures.append(Figure((_WIDTH / 72, _HEIGHT / 72), dpi=72, layout="none"))  # type: ignore[arg-type]
        self.y, self._has_headings = _TOP, False
        texts = [(self.words.title[:120], _STRONG if self.figures[1:] else _TITLE)]
        if not self.figures[1:]:
            texts.append((" · ".join(self.words.facts), _Style(10)))
        self._write(self.type.block(texts, _LEFT, _RIGHT - _LEFT))
        self.y += 8

    def add_axes(self, height: float) -> Any:
        self.y += height
        box = _LEFT / _WIDTH, 1 - self.y / _HEIGHT, (_RIGHT - _LEFT) / _WIDTH, height / _HEIGHT
        self.y += 8
        return self.figures[-1].add_axes(box)

    def add_entry(self, entry: Entry) -> None:
        if entry.pause:
            left = _COLUMNS["Time"][0]
            self._add_row(
                self.type.block([(entry.pause, _STRONG)], left, _RIGHT - left), shade=True
            )
        cells = zip(_cells(entry), _COLUMNS.values(), strict=True)
        lines = [line for texts, column in cells for line in self.type.block(texts, *column)]
        self._add_row(lines, box=not entry.call.is_depot)

    def _add_row(self, lines: Sequence[_Line], *, box: bool = False, shade: bool = False) -> None:
        """Write a row on this page if it fits. Only one that fits no page is split."""
        height = _height(lines) + 2 * _PADDING
        if self.y + min(height, 0.5 * _HEIGHT) + 20 * (not self._has_headings) > _BOTTOM:
            self._turn_page()
        if not self._has_headings:
            self._write([_Line(_COLUMNS[name][0], 9, name, _SMALL) for name in self._headings])
            self._draw(_LEFT, self.y + 2, _RIGHT - _LEFT, 0.8, fc=INK)
            self.y, self._has_headings = self.y + 3, True
        if shade:
            self._draw(_LEFT, self.y, _RIGHT - _LEFT, height, fc="#e9edf2", zorder=0)
        self.y += _PADDING
        if box:
            self._draw(_LEFT + 2, self.y + 1, _BOX, _BOX, fill=False, ec=INK, lw=0.9)
        room = _BOTTOM - self.y
        self._write([line for line in lines if line.y <= room])
        if rest := [line for line in lines if line.y > room]:
            self._turn_page()
            done = min(line.y - line.style.size for line in rest)
            return self._add_row([line._replace(y=line.y - done) for line in rest])
        self.y += _PADDING
        self._draw(_LEFT, self.y, _RIGHT - _LEFT, 0.5, fc=RULE)

    def number(self) -> None:
        """Put the plan's name and the page's number at the foot of every page."""
        for number, figure in enumerate(self.figures, 1):
            text = f"Page {number} of {len(self.figures)} · {self.words.source}"
            lines = self.type.block([(text, _SMALL)], _LEFT, _RIGHT - _LEFT)
            figure.add_artist(_Print(lines[:1], _BOTTOM + 10))

    def _write(self, lines: Sequence[_Line]) -> None:
        self.figures[-1].add_artist(_Print(lines, self.y))
        self.y += _height(lines)

    def _draw(self, x: float, y: float, width: float, height: float, **look: Any) -> None:
        corner = x / _WIDTH, 1 - (y + height) / _HEIGHT
        self.figures[-1].add_artist(Rectangle(corner, width / _WIDTH, height / _HEIGHT, **look))


def _cells(entry: Entry) -> list[list[tuple[str, _Style]]]:
    """Return the paragraphs of each column."""
    label, is_depot = entry.label, entry.call.is_depot
    others = [("id", entry.id)] * bool(label.name) + label.others
    stop = [
        (entry.title, _STRONG),
        (" · ".join(filter(None, [label.address, *dict(label.telephones).values()])), _PLAIN),
        *((f"{heading}: {text}", _PLAIN) for heading, text in label.notes),
        (entry.street_note, _PLAIN),
        (" · ".join(f"{heading}: {text}" for heading, text in others), _SMALL),
    ]
    return [
        [("" if is_depot else str(entry.call.sequence), _STRONG)],
        [(entry.time, _STRONG), *((part, _SMALL) for part in entry.timing.split(", "))],
        stop,
        [(window, _PLAIN) for window in entry.windows],
        [(load, _PLAIN) for load in entry.loads],
    ]


def _height(lines: Iterable[_Line]) -> float:
    return max((line.y + (_LEADING - 1) * line.style.size for line in lines), default=0.0)


class _Typesetter:
    """Breaks text into lines, and notes the letters that need another font or have none."""

    def __init__(self) -> None:
        self.has_other_fonts = False
        self.missing: set[str] = set()

    def block(self, texts: Iterable[tuple[str, _Style]], x: float, width: float) -> list[_Line]:
        """Set paragraphs one below the other."""
        lines, y = [], 0.0
        for text, style in texts:
            shown = text if len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]}…"
            for paragraph in shown.splitlines():
                letters = "".join(map(self._drawable, _printable(paragraph)))
                for line in _wrapped(letters, width / style.size, style.weight):
                    lines.append(_Line(x, y + style.size, line, style))
                    y += _LEADING * style.size
        return lines

    def _drawable(self, letter: str) -> str:
        family = _family_of(letter)
        if family is None:
            self.missing.add(letter)
            return "�"
        self.has_other_fonts |= family != _FONT
        return letter


class _Print(Artist):
    """Lines that are already set. matplotlib's `Text` would measure each again, which is slow."""

    zorder = 3

    def __init__(self, lines: Sequence[_Line], top: float) -> None:
        super().__init__()
        self._lines, self._top = lines, top

    def draw(self, renderer: Any) -> None:
        pen = renderer.new_gc()
        for x, y, text, (size, weight, colour) in self._lines:
            families = dict.fromkeys([_FONT, *filter(None, map(_family_of, text))])
            # Few fonts for other scripts have a bold face.
            face = weight if len(families) == 1 else "normal"
            font = FontProperties(family=list(families), weight=face, size=size)
            pen.set_foreground(colour)
            renderer.draw_text(pen, x, _HEIGHT - self._top - y, text, font, 0)
        pen.restore()


def _printable(text: str) -> str:
    """Leave out the marks that have no shape, and make every kind of space a plain one."""
    words = unicodedata.normalize("NFC", text).split()
    return " ".join("".join(filter(str.isprintable, word)) for word in words)


def _wrapped(text: str, width: float, weight: str) -> Iterator[str]:
    """Break a text at spaces, or inside a word that is wider than `width` ems by itself."""
    line, used = "", 0.0
    for word in re.findall(_WORD, text):
        if line and used + sum(_advance(letter, weight) for letter in word.rstrip()) > width:
            yield line.rstrip()
            line, used = "", 0.0
        for letter in word:
            if line and letter != " " and used + _advance(letter, weight) > width:
                yield line
                line, used = "", 0.0
            line, used = line + letter, used + _advance(letter, weight)
    if line.strip():
        yield line.rstrip()


@lru_cache(maxsize=2**14)
def _advance(letter: str, weight: str) -> float:
    """Return a letter's width in ems."""
    family = _family_of(letter) or _FONT
    font = _font(family, weight if family == _FONT else "normal")
    if not font.get_char_index(ord(letter)):
        return 1.0
    font.set_size(72, 72)
    return float(font.load_char(ord(letter)).linearHoriAdvance / 2**16 / 72)


def _font(family: str, weight: str = "normal") -> Any:
    wanted = FontProperties(family=[family], weight=weight)
    return font_manager.get_font(font_manager.findfont(wanted, fallback_to_default=False))


@lru_cache(maxsize=2**14)
def _family_of(letter: str) -> str | None:
    """Name a font of this computer that has a letter: ours, if it does."""
    if all(_font(_FONT, weight).get_char_index(ord(letter)) for weight in ("normal", "bold")):
        return _FONT
    return next((family for family, codes in _installed() if ord(letter) in codes), None)


@lru_cache(maxsize=1)
def _installed() -> list[tuple[str, Ints]]:
    """List the computer's font families with their letters, those without serifs first."""
    manager = font_manager.fontManager
    # matplotlib lists the fonts just once, so it misses those that were installed later.
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        with suppress(OSError, RuntimeError, ValueError):
            manager.addfont(path)
    names = {
        font.name
        for font in manager.ttflist
        if {font.style, font.stretch, font.weight} <= {"normal", 400}
    }
    families: list[tuple[str, Ints]] = []
    for name in sorted(names, key=lambda name: ("Sans" not in name, "Mono" in name, name)):
        # A font of last resort has a box for every letter.
        with suppress(OSError, RuntimeError, ValueError):
            if "lastresort" not in name.replace(" ", "").lower() and _font(name).scalable:
                families.append((name, np.fromiter(_font(name).get_charmap(), np.int32)))
    return families
