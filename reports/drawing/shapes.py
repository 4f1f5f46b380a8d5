"""The shapes that both outputs can draw. Units are CSS pixels, with y running down."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from reports.drawing.style import INK, PAPER, Look

Anchor = Literal["start", "middle", "end"]


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @property
    def corners(self) -> np.ndarray:
        left, top, right, bottom = self
        return np.array([(left, top), (right, top), (right, bottom), (left, bottom)])


@dataclass(frozen=True)
class Path:
    """Polylines, or closed polygons when there is a fill. Each piece is an array of (x, y) rows."""

    pieces: list[np.ndarray]
    fill: str | None = None
    stroke: str | None = None
    width: float = 1
    dash: tuple[float, ...] = ()
    opacity: float = 1


@dataclass(frozen=True)
class Text:
    x: float
    y: float  # of the baseline
    text: str
    size: float
    colour: str = INK
    anchor: Anchor = "start"
    bold: bool = False


@dataclass(frozen=True)
class Group:
    """Shapes moved by (x, y), and cut off outside `clip` (given before the move)."""

    shapes: list[Shape]
    x: float = 0
    y: float = 0
    clip: Box | None = None


Shape = Path | Text | Group


@dataclass(frozen=True)
class Drawing:
    shapes: list[Shape]
    width: float
    height: float


def segment(x0: float, y0: float, x1: float, y1: float) -> np.ndarray:
    return np.array([(x0, y0), (x1, y1)])


def _regular_polygon(sides: int, radius: float, turn: float = 0) -> np.ndarray:
    angles = 2 * np.pi * (np.arange(sides) / sides + turn)
    return radius * np.column_stack([np.sin(angles), -np.cos(angles)])


_MARKERS = {
    "circle": _regular_polygon(12, 1),
    "diamond": _regular_polygon(4, 1.3),
    "triangle": _regular_polygon(3, 1.4),
    "square": _regular_polygon(4, 1.25, 1 / 8),
    "wedge": _regular_polygon(3, 1.4, 1 / 2),
}


def markers(centres: np.ndarray, look: Look, radius: float) -> Path:
    outline = _MARKERS[look.marker] * radius
    return Path([centre + outline for centre in centres], fill=look.line, stroke=PAPER, width=radius / 5)


def bars(boxes: list[Box], look: Look) -> list[Shape]:
    shapes: list[Shape] = [Path([box.corners for box in boxes], fill=look.fill)]
    if look.hatch:
        strokes = [stroke for box in boxes for kind in look.hatch for stroke in _hatch(box, kind)]
        shapes.append(Path(strokes, stroke=look.hatch_colour, width=0.8))
    return shapes


def _hatch(box: Box, kind: str, spacing: float = 6) -> list[np.ndarray]:
    """Strokes on one grid for the whole chart, so that the pattern runs on across thin neighbouring bars."""
    if kind == "-":
        rows = np.arange(np.ceil(box.top / 4) * 4, box.bottom, 4)
        return [segment(box.left, y, box.right, y) for y in rows]
    slope = 1 if kind == "\\" else -1
    intercepts = box.corners[:, 1] - slope * box.corners[:, 0]
    strokes = []
    for intercept in np.arange(np.ceil(intercepts.min() / spacing) * spacing, intercepts.max(), spacing):
        enters, leaves = sorted(slope * (y - intercept) for y in (box.top, box.bottom))
        x0, x1 = max(box.left, enters), min(box.right, leaves)
        strokes.append(segment(x0, slope * x0 + intercept, x1, slope * x1 + intercept))
    return strokes
