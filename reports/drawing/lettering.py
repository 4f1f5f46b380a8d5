"""Measuring, wrapping and placing text."""

from __future__ import annotations

from functools import cache

import numpy as np
from matplotlib import get_data_path
from matplotlib.ft2font import FT2Font, LoadFlags

from reports.drawing.shapes import Anchor, Box, Path, Shape, Text
from reports.drawing.style import INK, PAPER
from reports.wording import printable

# SVG asks for Arial, and PNG is painted in the wider DejaVu Sans, the one font that every installation has.
# At this scale the two run to about the same length, so one layout serves both.
DEJAVU_SCALE = 0.9
LINE_HEIGHT = 1.25

Place = tuple[float, float, float, float]
"""A point (x, y), and the shares of a label's width and height that lie before it."""


def font_file(bold: bool) -> str:
    return f"{get_data_path()}/fonts/ttf/DejaVuSans{'-Bold' if bold else ''}.ttf"


@cache
def _font(bold: bool) -> FT2Font:
    return FT2Font(font_file(bold))


@cache
def _advance_em(character: str, bold: bool) -> float:
    font = _font(bold)
    glyph = font.get_char_index(ord(character))
    if not glyph:
        return 1.1
    font.set_size(100, 72)
    return font.load_glyph(glyph, LoadFlags.NO_HINTING).linearHoriAdvance / 65536 / 100


def text_width(text: str, size: float, bold: bool = False) -> float:
    return size * DEJAVU_SCALE * sum(_advance_em(character, bold) for character in text)


def wrap(text: str, width: float, size: float, bold: bool = False) -> list[str]:
    """Lines no wider than `width`. A word is broken only if it is wider than that by itself."""
    lines: list[str] = []
    for word in printable(text).split():
        if lines and text_width(f"{lines[-1]} {word}", size, bold) <= width:
            lines[-1] += f" {word}"
            continue
        lines.append(word[0])
        for character in word[1:]:
            if text_width(lines[-1] + character, size, bold) > width:
                lines.append("")
            lines[-1] += character
    return lines


def block(
    lines: list[str], x: float, top: float, size: float, colour: str = INK, anchor: Anchor = "start", bold: bool = False
) -> list[Shape]:
    return [
        Text(x, top + size * (0.97 + row * LINE_HEIGHT), line, size, colour, anchor, bold)
        for row, line in enumerate(lines)
    ]


def block_height(lines: list[str], size: float) -> float:
    return len(lines) * size * LINE_HEIGHT


class LabelPlacer:
    """Puts each label at the candidate place that hides the least of what is already drawn."""

    def __init__(self, area: Box, inked: np.ndarray, size: float) -> None:
        self._area, self._inked, self._size = area, inked, size
        self._taken: list[Box] = []

    def place(self, text: str, candidates: list[Place], colour: str) -> list[Shape]:
        lines = wrap(text, self._area.right - self._area.left - 8, self._size)
        if not lines:
            return []
        width, height = max(text_width(line, self._size) for line in lines) + 4, block_height(lines, self._size)
        corners = [(x - across * width, y - down * height) for x, y, across, down in candidates]
        box = min((Box(x, y, x + width, y + height) for x, y in corners), key=self._cost)
        shift = max(self._area.left - box.left, 0) + min(self._area.right - box.right, 0)
        box = box._replace(left=box.left + shift, right=box.right + shift)
        self._taken.append(box)
        backing = Path([box.corners], fill=PAPER, opacity=0.7)
        return [backing, *block(lines, box.left + 2, box.top, self._size, colour)]

    def _cost(self, box: Box) -> float:
        area = self._area
        x, y = self._inked.T
        hidden = np.count_nonzero((x > box.left) & (x < box.right) & (y > box.top) & (y < box.bottom))
        outside = max(area.left - box.left, box.right - area.right, area.top - box.top, box.bottom - area.bottom, 0)
        collisions = sum(
            box.left < other.right and other.left < box.right and box.top < other.bottom and other.top < box.bottom
            for other in self._taken
        )
        return float(hidden + 200 * collisions + 100 * outside)
