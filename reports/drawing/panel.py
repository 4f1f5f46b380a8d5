"""Draws one plot: its axes, marks, reference lines and labels."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from reports.drawing import shapes, style
from reports.drawing.lettering import LabelPlacer, Place, block, block_height, text_width, wrap
from reports.drawing.marks import Area, Bars, Figures, Line, Mark, Plot, Points, level, position
from reports.drawing.scales import Tick, value_scale
from reports.drawing.shapes import Box, Drawing, Group, Path, Shape, Text, segment

Range = tuple[float, float]


@dataclass(frozen=True)
class _Axes:
    """Maps data to pixels. A horizontal plot runs its index down the side and its amounts across."""

    box: Box
    index_range: Range
    value_range: Range
    horizontal: bool

    def pixels(self, x: np.ndarray | list[float], y: np.ndarray | list[float]) -> np.ndarray:
        left, top, right, bottom = self.box
        along, up = _share(x, self.index_range), _share(y, self.value_range)
        if self.horizontal:
            return np.column_stack([left + up * (right - left), top + along * (bottom - top)])
        return np.column_stack([left + along * (right - left), bottom - up * (bottom - top)])

    def at_value(self, y: float) -> np.ndarray:
        return self.pixels(list(self.index_range), [y, y])

    def at_index(self, x: float) -> np.ndarray:
        return self.pixels([x, x], list(self.value_range))


def _share(values: np.ndarray | list[float], limits: Range) -> np.ndarray:
    return (np.asarray(values, dtype=float) - limits[0]) / (limits[1] - limits[0])


def value_extent(plot: Plot) -> Range | None:
    """The least and greatest amounts to show, or None if there is nothing to draw."""
    arrays = [mark.y for mark in plot.marks]
    arrays += [mark.base[np.isfinite(mark.y)] for mark in plot.marks if isinstance(mark, Area | Bars)]
    values = np.concatenate([[], *arrays])
    if not np.isfinite(values).any():
        return None
    values = np.append(values, [level(line) for line in plot.frame.references if not line.vertical])
    values = values[np.isfinite(values)]
    return values.min(), values.max()


def draw_panel(
    plot: Plot, width: float, height: float, size: float, span_fills: dict[str, str], extent: Range | None = None
) -> Drawing:
    """`height` is that of the plotting area; a horizontal plot takes what its rows need instead."""
    own_extent = value_extent(plot)
    if own_extent is None:
        return Drawing([Text(width / 2, 30, "No data to show", size, style.MUTED, "middle")], width, 50)
    if not plot.horizontal and _needs_turning(plot, width, size):
        plot = replace(plot, horizontal=True)
    if plot.horizontal:
        axes, labels, bottom = _horizontal_axes(plot, width, size, extent or own_extent)
    else:
        axes, labels, bottom = _upright_axes(plot, width, height, size, extent or own_extent)
    marks = plot.marks
    if axes.value_range[0] <= 0 <= axes.value_range[1]:
        marks = [*marks, Line(np.array(axes.index_range), np.zeros(2), style.ZERO, width=0.9)]
    body = [shape for mark in sorted(marks, key=_layer) for shape in _mark_shapes(mark, axes)]
    if plot.frame.y_range != (None, None):
        left, top, right, foot = axes.box
        body = [Group(body, clip=Box(left - 4, top - 2, right + 4, foot + 2))]
    figures = [shape for mark in plot.marks if isinstance(mark, Figures) for shape in _figures(mark, axes, size - 1)]
    spans = _spans(plot, axes, span_fills)
    return Drawing([*spans, *labels, *body, *_annotations(plot, axes, size - 1), *figures], width, bottom)


def _layer(mark: Mark) -> float:
    if isinstance(mark, Line):
        return 2 if mark.width >= 1 else 0.5  # hairlines run over bands but under bars
    return {Area: 0, Bars: 1}.get(type(mark), 3)


def _needs_turning(plot: Plot, width: float, size: float) -> bool:
    """Whether bars' names cannot be written under them. Names that count up, like years, are thinned instead."""
    names = plot.axis.categories
    if not names or any(isinstance(mark, Line | Area) for mark in plot.marks) or _are_ordered(names):
        return False
    room = (width - 45) / len(names) - 4
    longest_word = max((text_width(word, size) for name in names for word in name.split()), default=0)
    return longest_word > room or any(len(wrap(name, room, size)) > 3 for name in names)


def _are_ordered(names: tuple[str, ...]) -> bool:
    return all(any(character.isdigit() for character in name[:2]) and len(name) <= 10 for name in names)


def _index_range(plot: Plot) -> Range:
    if plot.axis.kind == "category":
        return -0.5, len(plot.axis.categories) - 0.5
    places = [np.array([position(plot.axis, line.at)]) for line in plot.frame.references if line.vertical]
    for mark in plot.marks:
        x = mark.x[np.isfinite(mark.y)]
        places += [x - mark.thickness * 0.65, x + mark.thickness * 0.65] if isinstance(mark, Bars) else [x]
    low, high = np.concatenate(places).min(), np.concatenate(places).max()
    pad = 0.5 if low == high else (high - low) * 0.02 * any(isinstance(mark, Points) for mark in plot.marks)
    return low - pad, high + pad


def _room_for_figures(plot: Plot, extent: Range, length: float, size: float) -> Range:
    """Widens the range of amounts so that figures written beyond the bars' ends stay inside the axes."""
    low, high = extent
    if plot.horizontal and low > 0:
        low -= min((high - low) / 12, low)  # a bar that floats must not seem to start at the axis
    for mark in plot.marks:
        if isinstance(mark, Figures) and mark.texts:
            need = 8 + (max(text_width(text, size) for text in mark.texts) if plot.horizontal else size)
            pad = (extent[1] - extent[0]) * need / max(length - 2 * need, need)
            ends = mark.y + np.where(mark.direction < 0, -pad, pad)
            low, high = np.nanmin([low, *ends]), np.nanmax([high, *ends])
    return low, high


def _upright_axes(
    plot: Plot, width: float, height: float, size: float, extent: Range
) -> tuple[_Axes, list[Shape], float]:
    extent = _room_for_figures(plot, extent, height, size)
    scale = value_scale(*extent, plot.frame.y_range, most=max(4, int(height / 27)))
    left = max(text_width(label, size) for _, label in scale) + 8
    box = Box(left, 8, width - 6, 8 + height)
    axes = _Axes(box, _index_range(plot), (scale[0][0], scale[-1][0]), horizontal=False)
    ticks, room = _index_ticks(plot, axes, size)
    if ticks and not plot.axis.categories:
        at, label = ticks[-1]
        overhang = axes.at_index(at)[0, 0] + text_width(label, size) / 2 - width
        box = box._replace(right=box.right - max(overhang, 0))
        axes = replace(axes, box=box)
    drawn: list[Shape] = [Path([axes.at_value(at) for at, label in scale if label], stroke=style.GRID)]
    for at, label in scale[1:-1]:
        drawn.append(Text(left - 6, axes.at_value(at)[0, 1] + size * 0.35, label, size, style.MUTED, "end"))
    places = axes.pixels([at for at, _ in ticks], [0] * len(ticks))[:, 0]
    rules = [segment(x, box.bottom, x, box.bottom + 4) for x in places if plot.axis.kind != "category"]
    drawn.append(Path([axes.at_value(scale[0][0]), *rules], stroke=style.AXIS))
    bottom = box.bottom + 6
    for x, (_, label) in zip(places, ticks, strict=True):
        lines = wrap(label, room, size)
        half = max((text_width(line, size) for line in lines), default=0) / 2
        drawn += block(lines, min(max(x, half), width - half), box.bottom + 5, size, style.MUTED, "middle")
        bottom = max(bottom, box.bottom + 6 + block_height(lines, size))
    caption = wrap(plot.frame.x_label, box.right - left, size)
    drawn += block(caption, (left + box.right) / 2, bottom + 1, size, style.MUTED, "middle")
    return axes, drawn, bottom + block_height(caption, size) + 2


def _index_ticks(plot: Plot, axes: _Axes, size: float) -> tuple[list[Tick], float]:
    """The ticks along the bottom, and the width that each label may take."""
    length, names = axes.box.right - axes.box.left, plot.axis.categories
    if not names:
        places = np.concatenate(
            [mark.x for mark in plot.marks if not isinstance(mark, Bars | Figures)] or [np.empty(0)]
        )
        if centres := [mark.x for mark in plot.marks if isinstance(mark, Bars)]:
            places = np.append(places, np.mean(centres, axis=0))
        whole = np.allclose(places, np.round(places), rtol=0, atol=1e-6)
        return plot.axis.ticks(*axes.index_range, length, size, whole=whole), length
    slot = length / len(names)
    words = names if _are_ordered(names) else [word for name in names for word in name.split()]
    every = math.ceil((max((text_width(word, size) for word in words), default=0) + 4) / slot)
    return [(float(place), name) for place, name in enumerate(names)][::every], slot * every - 3


def _horizontal_axes(plot: Plot, width: float, size: float, extent: Range) -> tuple[_Axes, list[Shape], float]:
    names = [wrap(name, width * 0.4, size) for name in plot.axis.categories]
    left = max((text_width(line, size) for lines in names for line in lines), default=0) + 10
    thinnest = min((mark.thickness for mark in plot.marks if isinstance(mark, Bars)), default=1)
    has_figures = any(isinstance(mark, Figures) for mark in plot.marks)
    row = max(22, (size if has_figures else 7) / thinnest, *(block_height(lines, size) + 4 for lines in names))
    heading = wrap(plot.frame.x_label, width, size)
    top = 4 + block_height(heading, size)
    box = Box(left, top, width - 8, top + row * len(names))
    extent = _room_for_figures(plot, extent, box.right - left, size)
    scale = value_scale(*extent, plot.frame.y_range, most=max(4, int((box.right - left) / 58)), overshoot=0.9)
    axes = _Axes(box, (-0.5, len(names) - 0.5), (scale[0][0], scale[-1][0]), horizontal=True)
    drawn: list[Shape] = [Path([axes.at_value(at) for at, label in scale if label], stroke=style.GRID)]
    drawn += block(heading, 0, 0, size, style.MUTED)
    for at, label in scale[1:-1]:
        x = min(axes.at_value(at)[0, 0], width - text_width(label, size) / 2)
        drawn.append(Text(x, box.bottom + size + 3, label, size, style.MUTED, "middle"))
    for place, lines in enumerate(names):
        drawn += block(lines, left - 8, axes.at_index(place)[0, 1] - block_height(lines, size) / 2, size, anchor="end")
    return axes, drawn, box.bottom + size + 8


def _runs(present: np.ndarray) -> list[slice]:
    """The unbroken stretches of True."""
    edges = np.flatnonzero(np.diff(np.concatenate([[0], present, [0]])))
    return [slice(start, stop) for start, stop in zip(edges[::2], edges[1::2], strict=True)]


def thin(points: np.ndarray) -> np.ndarray:
    """Keeps the ends of a dense line and its highest and lowest point in each pixel, so that no spike is lost."""
    if len(points) < 2 * np.ptp(points[:, 0]) + 3 or (np.diff(points[:, 0]) < 0).any():
        return points
    by_pixel = pd.Series(points[:, 1]).groupby(points[:, 0].astype(int))
    return points[np.unique([0, *by_pixel.idxmin(), *by_pixel.idxmax(), len(points) - 1])]


def _mark_shapes(mark: Mark, axes: _Axes) -> list[Shape]:
    points, present = axes.pixels(mark.x, mark.y), np.isfinite(mark.y)
    match mark:
        case Line():
            return _line(mark, [thin(points[run]) for run in _runs(present)], axes)
        case Points():
            if present.sum() < 45:
                return [shapes.markers(points[present], mark.look, 3.8)]
            return [replace(shapes.markers(points[present], mark.look, 2.3), stroke=None)]
        case Area():
            base = axes.pixels(mark.x, mark.base)
            runs = _runs(present & np.isfinite(mark.base))
            outlines = [np.vstack([thin(points[run]), thin(base[run])[::-1]]) for run in runs]
            return [Path(outlines, fill=mark.colour, opacity=mark.opacity)]
        case Bars():
            one = axes.pixels(mark.x - mark.thickness / 2, mark.base)[present]
            other = axes.pixels(mark.x + mark.thickness / 2, mark.y)[present]
            boxes = [Box(*corners) for corners in np.hstack([np.minimum(one, other), np.maximum(one, other)])]
            return shapes.bars(boxes, mark.look)
    return []


def _line(mark: Line, pieces: list[np.ndarray], axes: _Axes) -> list[Shape]:
    crowded = sum(map(len, pieces)) > 0.6 * (axes.box.right - axes.box.left)
    width = mark.width * (0.75 if crowded else 1)
    drawn: list[Shape] = (
        [Path(pieces, stroke=style.PAPER, width=width + 1.4, dash=mark.look.dash, opacity=0.8)] if mark.halo else []
    )
    drawn.append(Path(pieces, stroke=mark.look.line, width=width, dash=mark.look.dash))
    if lone := [piece[0] for piece in pieces if len(piece) == 1]:
        drawn.append(shapes.markers(np.array(lone), mark.look, 2.6))
    return drawn


def _figures(mark: Figures, axes: _Axes, size: float) -> list[Shape]:
    shown = np.isfinite(mark.direction) & (mark.y >= axes.value_range[0]) & (mark.y <= axes.value_range[1])
    points = axes.pixels(mark.x, mark.y)[shown]
    texts = [text for text, keep in zip(mark.texts, shown, strict=True) if keep]
    if not axes.horizontal and len(texts) > 1:
        room = np.diff(np.sort(points[:, 0])).min()
        size = min(size, size * (room - 1) / max(text_width(text, size) for text in texts))
        if size < 8.5:
            return []
    drawn: list[Shape] = []
    for (x, y), back, text in zip(points, mark.direction[shown] < 0, texts, strict=True):
        if axes.horizontal:
            drawn.append(Text(x + (-7 if back else 7), y + size * 0.35, text, size, anchor="end" if back else "start"))
        else:
            drawn.append(Text(x, y + (size + 2 if back else -4), text, size, anchor="middle"))
    return drawn


def visible_spans(plot: Plot) -> list[tuple[float, float, str]]:
    if not plot.frame.spans or value_extent(plot) is None:
        return []
    low, high = _index_range(plot)
    # A span over bars takes in the whole of its first and last.
    gaps = [np.diff(np.unique(mark.x)).min() for mark in plot.marks if isinstance(mark, Bars) and len(mark.x) > 1]
    half = 0.5 if plot.axis.kind == "category" else min(gaps, default=0) / 2
    spans = []
    for span in plot.frame.spans:
        start, end = position(plot.axis, span.start) - half, position(plot.axis, span.end) + half
        if isinstance(span.end, pd.Period) and start == end:
            end = position(plot.axis, span.end + 1)
        if start < high and end > low:
            spans.append((max(start, low), min(end, high), span.label))
    return spans


def _spans(plot: Plot, axes: _Axes, fills: dict[str, str]) -> list[Shape]:
    return [
        Path([np.vstack([axes.at_index(start), axes.at_index(end)[::-1]])], fill=fills[label])
        for start, end, label in visible_spans(plot)
    ]


def _inked(plot: Plot, axes: _Axes) -> np.ndarray:
    """Points spread over what the marks cover."""
    clouds = [np.empty((0, 2))]
    for mark in plot.marks:
        points = axes.pixels(mark.x, mark.y)
        if isinstance(mark, Area | Bars):
            clouds.append(np.linspace(axes.pixels(mark.x, mark.base), points, 12).reshape(-1, 2))
        else:
            clouds.append(np.linspace(points[:-1], points[1:], 8).reshape(-1, 2) if isinstance(mark, Line) else points)
    return np.vstack(clouds)


def _annotations(plot: Plot, axes: _Axes, size: float) -> list[Shape]:
    named = [mark for mark in plot.marks if isinstance(mark, Points) and mark.labels]
    if not named and not plot.frame.references:
        return []
    placer = LabelPlacer(axes.box, _inked(plot, axes), size)
    rules: list[Shape] = []
    labels: list[Shape] = []
    stops: list[tuple[float, float]]
    places: list[Place]
    for line in plot.frame.references:
        if not line.vertical and not axes.value_range[0] <= level(line) <= axes.value_range[1]:
            continue
        ends = axes.at_index(position(plot.axis, line.at)) if line.vertical else axes.at_value(level(line))
        if look := plot.legend_rules.get(line.label):
            rules.append(Path([ends], stroke=style.PAPER, width=2.2, opacity=0.7))
            rules.append(Path([ends], stroke=look.line, width=1.1, dash=look.dash))
            continue
        rules.append(Path([ends], stroke=style.MUTED, width=1, dash=(4, 3) if line.vertical or line.at != 0 else ()))
        (left, top), (right, bottom) = ends.min(axis=0), ends.max(axis=0)
        if left == right:
            stops = [(top, 0), (bottom - 1, 1), (top + 16, 0), (top + 32, 0)]
            places = [(left + gap, y, side, down) for y, down in stops for gap, side in ((2, 0), (-2, 1))]
        else:
            stops = [(left + share * (right - left), share) for share in (0, 1, 0.5, 0.25, 0.75)]
            places = [(x, top + gap, side, down) for x, side in stops for gap, down in ((-1, 1), (1.5, 0))]
        labels += placer.place(line.label, places, style.MUTED)
    for mark in named:
        for (x, y), text in zip(axes.pixels(mark.x, mark.y), mark.labels, strict=True):
            places = [(x + 4, y, 0, 0.5), (x - 4, y, 1, 0.5), (x, y - 4, 0.5, 1), (x, y + 4, 0.5, 0)]
            if axes.box.top <= y <= axes.box.bottom:
                labels += placer.place(text, places, style.INK)
    return rules + labels
