"""Paints a drawing as PNG, with matplotlib's Agg renderer."""

from __future__ import annotations

import io
import math
import warnings
from functools import cache

import numpy as np
from matplotlib import path as agg_path
from matplotlib import style as agg_style
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.transforms import Affine2D, Bbox
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from reports.drawing.lettering import DEJAVU_SCALE, font_file, text_width
from reports.drawing.shapes import Box, Drawing, Path, Shape, Text
from reports.drawing.style import PAPER

_SCALE = 2  # image pixels to a CSS pixel: sharp on a slide or in print


def to_png(drawing: Drawing, description: str) -> bytes:
    width, height = math.ceil(drawing.width * _SCALE), math.ceil(drawing.height * _SCALE)
    # At this resolution a point is one of the drawing's pixels.
    renderer = RendererAgg(width, height, 72 * _SCALE)
    paper = Path([Box(-1, -1, drawing.width + 1, drawing.height + 1).corners], fill=PAPER)
    # The user's own matplotlib settings must not change the report.
    with agg_style.context(["default", {"text.hinting": "no_hinting"}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        _paint(renderer, [paper, *drawing.shapes], 0, 0, None)
    details = PngInfo()
    details.add_itxt("Description", description)
    file = io.BytesIO()
    image = Image.fromarray(np.asarray(renderer.buffer_rgba())).convert("RGB")
    image.save(file, "png", compress_level=3, pnginfo=details, dpi=(96 * _SCALE, 96 * _SCALE))
    return file.getvalue()


def _paint(renderer: RendererAgg, shapes: list[Shape], x: float, y: float, clip: Bbox | None) -> None:
    for shape in shapes:
        if isinstance(shape, Path):
            _paint_path(renderer, shape, _to_canvas(renderer, x, y), clip)
        elif isinstance(shape, Text):
            _paint_text(renderer, shape, x, y)
        else:
            inner = clip
            if shape.clip:
                left, top, right, bottom = shape.clip
                inner = Bbox(_to_canvas(renderer, x + shape.x, y + shape.y).transform([(left, bottom), (right, top)]))
            _paint(renderer, shape.shapes, x + shape.x, y + shape.y, inner)


def _to_canvas(renderer: RendererAgg, x: float, y: float) -> Affine2D:
    return Affine2D().translate(x, y).scale(_SCALE, -_SCALE).translate(0, renderer.height)


def _paint_path(renderer: RendererAgg, path: Path, transform: Affine2D, clip: Bbox | None) -> None:
    if not path.pieces:
        return
    pieces = [np.vstack([piece, piece[:1]]) for piece in path.pieces] if path.fill else path.pieces
    ends = np.cumsum([len(piece) for piece in pieces])
    codes = np.full(ends[-1], agg_path.Path.LINETO)
    codes[[0, *ends[:-1]]] = agg_path.Path.MOVETO
    if path.fill:
        codes[ends - 1] = agg_path.Path.CLOSEPOLY
    pen = renderer.new_gc()
    pen.set_snap(False)
    pen.set_clip_rectangle(clip)
    pen.set_linewidth(path.width if path.stroke else 0)
    pen.set_foreground(to_rgba(path.stroke or PAPER, path.opacity))
    if path.dash:
        pen.set_dashes(0, list(path.dash))
    fill = to_rgba(path.fill, path.opacity) if path.fill else None
    renderer.draw_path(pen, agg_path.Path(np.vstack(pieces), codes), transform, fill)


@cache
def _font(size: float, bold: bool) -> FontProperties:
    return FontProperties(fname=font_file(bold), size=size * DEJAVU_SCALE)


def _paint_text(renderer: RendererAgg, text: Text, x: float, y: float) -> None:
    before = {"start": 0, "middle": 0.5, "end": 1}[text.anchor] * text_width(text.text, text.size, text.bold)
    pen = renderer.new_gc()
    pen.set_foreground(text.colour)
    left, baseline = (x + text.x - before) * _SCALE, round((y + text.y) * _SCALE)
    renderer.draw_text(pen, left, baseline, text.text, _font(text.size, text.bold), 0)
