"""Writes a drawing as SVG. It uses no ids, so any number of drawings can share a page."""

from __future__ import annotations

from html import escape

import numpy as np

from reports.drawing.shapes import Drawing, Group, Path, Shape, Text
from reports.wording import printable


def to_svg(drawing: Drawing, description: str) -> str:
    width, height = f"{drawing.width:g}", f"{drawing.height:g}"
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" '
        f'role="img" aria-label="{escape(printable(description))}" stroke-linejoin="round" '
        f"font-family=\"Arial,Helvetica,'Liberation Sans',sans-serif\">"
        f'<rect width="{width}" height="{height}" fill="#fff"/>{_elements(drawing.shapes)}</svg>'
    )


def _elements(shapes: list[Shape]) -> str:
    return "".join(
        _path(shape) if isinstance(shape, Path) else _text(shape) if isinstance(shape, Text) else _group(shape)
        for shape in shapes
    )


def _path(path: Path) -> str:
    if not path.pieces:
        return ""
    close = "z" if path.fill else ""
    outline = "".join(_piece(piece) + close for piece in path.pieces)
    paint = f'fill="{path.fill or "none"}"'
    if path.stroke:
        paint += f' stroke="{path.stroke}" stroke-width="{path.width:.3g}"'
    if path.dash:
        paint += f' stroke-dasharray="{" ".join(map(str, path.dash))}"'
    if path.opacity < 1:
        paint += f' opacity="{path.opacity}"'
    return f'<path d="{outline}" {paint}/>'


def _piece(points: np.ndarray) -> str:
    """Relative moves are half the length of absolute ones; taken between rounded points, they do not drift."""
    tenths = np.rint(points * 10).astype(np.int64)
    x, y, *moves = (f"{value / 10:.10g}" for value in [*tenths[0], *np.diff(tenths, axis=0).ravel().tolist()])
    return f"M{x} {y}" + ("l" + " ".join(moves).replace(" -", "-") if moves else "")


def _text(text: Text) -> str:
    extra = ("" if text.anchor == "start" else f' text-anchor="{text.anchor}"') + text.bold * ' font-weight="bold"'
    return (
        f'<text x="{text.x:.1f}" y="{text.y:.1f}" font-size="{text.size:.3g}" fill="{text.colour}"{extra}>'
        f"{escape(text.text, quote=False)}</text>"
    )


def _group(group: Group) -> str:
    content = _elements(group.shapes)
    if group.clip:
        left, top, right, bottom = (round(float(edge), 1) for edge in group.clip)
        width, height = f"{right - left:.1f}", f"{bottom - top:.1f}"
        place = f'x="{left}" y="{top}" width="{width}" height="{height}" viewBox="{left} {top} {width} {height}"'
        content = f"<svg {place}>{content}</svg>"
    if content and (group.x or group.y):
        return f'<g transform="translate({group.x:.1f} {group.y:.1f})">{content}</g>'
    return content
