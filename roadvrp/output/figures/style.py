"""The look of every picture."""

from contextlib import AbstractContextManager
from typing import Any

from matplotlib import font_manager, style

INK = "#1c2530"
MUTED = "#5b6675"
RULE = "#d5d9de"
ACCENT = "#0b5fa5"
WARM = "#c2500a"

SETTINGS: dict[str, Any] = {
    "font.size": 8,
    "text.color": INK,
    "text.parse_math": False,
    "axes.titlesize": 9,
    "axes.labelcolor": INK,
    "axes.edgecolor": MUTED,
    "axes.linewidth": 0.6,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
    "savefig.dpi": 300,
    "savefig.bbox": "tight",
    "savefig.pad_inches": 0.05,
    # Publishers refuse matplotlib's default, Type 3 fonts.
    "pdf.fonttype": 42,
    # The same front gives the same file.
    "svg.hashsalt": "roadvrp",
}


def house_style() -> AbstractContextManager[None]:
    """Draw and save with these settings, whatever the user's own are."""
    return style.context(["default", SETTINGS])


def can_draw(text: str) -> bool:
    """Tell whether the font has every letter of a text, which would otherwise show as boxes."""
    font = font_manager.get_font(font_manager.findfont("DejaVu Sans"))
    return all(font.get_char_index(ord(letter)) for letter in text)
