"""Assembles a whole chart: the legend, one panel or a grid of them, and for a file its heading and source."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from reports.drawing import shapes, style
from reports.drawing.lettering import block, block_height, text_width, wrap
from reports.drawing.marks import Area, Bars, Line, Looks, Mark, Plot, Points, plot_of, with_rules_in_legend
from reports.drawing.panel import draw_panel, value_extent, visible_spans
from reports.drawing.shapes import Box, Drawing, Group, Path, Shape, segment
from reports.drawing.style import Layout
from reports.parts import BarChart, Chart, SmallMultiples

_SWATCH_WIDTH = 24
_GUTTER = 16


def draw_body(chart: Chart, layout: Layout) -> Drawing:
    """The legend and the panels. A page sets the title, unit and source around them as ordinary text."""
    plots = _plots(chart)
    span_names = dict.fromkeys(name for plot in plots for *_, name in visible_spans(plot))
    span_fills = {name: style.SPAN_FILLS[n % len(style.SPAN_FILLS)] for n, name in enumerate(span_names)}
    legend = _legend(plots, span_fills, layout)
    if isinstance(chart, SmallMultiples):
        return _stack([legend, *_grid_rows(chart, plots, span_fills, layout)])
    return _stack([legend, draw_panel(plots[0], layout.width, layout.plot_height, layout.font_size, span_fills)])


def with_captions(chart: Chart, body: Drawing, notice: str) -> Drawing:
    """The chart as it stands alone in a file."""
    margin = 18

    def caption(text: str, size: float, colour: str, bold: bool = False, after: float = 3) -> Drawing:
        lines = wrap(text, body.width, size, bold)
        height = block_height(lines, size) + after if lines else 0
        return Drawing(block(lines, 0, 0, size, colour, bold=bold), body.width, height)

    whole = _stack(
        [
            caption(notice, 12, style.ALERT, bold=True),
            caption(chart.title, 15, style.INK, bold=True),
            caption(chart.unit, 12, style.MUTED, after=8),
            replace(body, height=body.height + 6),
            caption(chart.note, 10.5, style.MUTED),
            caption(chart.source and f"Source: {chart.source}", 10.5, style.MUTED),
        ]
    )
    return Drawing([Group(whole.shapes, margin, margin - 4)], whole.width + 2 * margin, whole.height + 2 * margin - 10)


def _stack(drawings: list[Drawing]) -> Drawing:
    tops = np.cumsum([0, *(drawing.height for drawing in drawings)])
    groups: list[Shape] = [Group(drawing.shapes, y=top) for drawing, top in zip(drawings, tops, strict=False)]
    return Drawing(groups, max(drawing.width for drawing in drawings), math.ceil(tops[-1]))


def _plots(chart: Chart) -> list[Plot]:
    panels = chart.panels if isinstance(chart, SmallMultiples) else (chart,)
    looks = Looks()
    plots = [plot_of(panel, looks) for panel in panels]
    names = [[mark.name for mark in plot.marks if mark.name and not isinstance(mark, Area)] for plot in plots]
    if len(plots) > 1 and all(len(own) == 1 for own in names) and len({own[0] for own in names}) == len(plots):
        # Each panel has its own single series, which its title names: colours would tell nothing apart.
        plots = [_unnamed(plot_of(panel, Looks())) for panel in panels]
    # Among bars or in small panels a reference line's label would cover the data.
    labels = {line.label for plot in plots for line in plot.frame.references if line.label}
    crowded = len(plots) > 1 or isinstance(chart, BarChart)
    if crowded and len(labels) <= len(style.RULES):
        return [with_rules_in_legend(plot, looks) for plot in plots]
    return plots


def _unnamed(plot: Plot) -> Plot:
    return replace(plot, marks=[mark if isinstance(mark, Area) else replace(mark, name="") for mark in plot.marks])


def _grid_rows(chart: SmallMultiples, plots: list[Plot], span_fills: dict[str, str], layout: Layout) -> list[Drawing]:
    columns = max(1, min(chart.columns, layout.most_columns, len(plots)))
    if any(plot.horizontal or len(" ".join(plot.axis.categories)) > 60 for plot in plots):
        columns = min(columns, layout.most_columns // 2)
    elif layout is style.PHONE and len(plots) <= 3:
        columns = 1
    width = (layout.width - _GUTTER * (columns - 1)) / columns
    height = 135 if len(plots) <= columns else float(np.clip(width * 0.35, 88, 115))
    size = layout.font_size - 1
    extents = [extent for plot in plots if (extent := value_extent(plot))]
    shared = (min(low for low, _ in extents), max(high for _, high in extents)) if chart.share_y and extents else None
    rows = []
    for first in range(0, len(plots), columns):
        panels = chart.panels[first : first + columns]
        titles = [wrap(panel.title, width, size + 0.5, bold=True) for panel in panels]
        units = [wrap("" if panel.unit == chart.unit else panel.unit, width, size) for panel in panels]
        top = max(
            block_height(title, size + 0.5) + block_height(unit, size)
            for title, unit in zip(titles, units, strict=True)
        )
        cells: list[Shape] = []
        bottom = 0.0
        for column, (title, unit) in enumerate(zip(titles, units, strict=True)):
            body = draw_panel(plots[first + column], width, height, size, span_fills, shared)
            heading = block(title, 0, 0, size + 0.5, bold=True)
            heading += block(unit, 0, block_height(title, size + 0.5), size, style.MUTED)
            cells.append(Group([*heading, Group(body.shapes, y=top + 1)], x=column * (width + _GUTTER)))
            bottom = max(bottom, top + 1 + body.height)
        rows.append(Drawing(cells, layout.width, bottom + (10 if first + columns < len(plots) else 0)))
    return rows


def _legend(plots: list[Plot], span_fills: dict[str, str], layout: Layout) -> Drawing:
    entries: dict[str, dict[type, list[Shape]]] = {}
    for mark in (mark for plot in plots for mark in plot.marks if mark.name and np.isfinite(mark.y).any()):
        entries.setdefault(mark.name, {}).setdefault(type(mark), _swatch(mark))
    named = {mark.name for plot in plots for mark in plot.marks if mark.name}
    rules = {name: look for plot in plots for name, look in plot.legend_rules.items()}
    if len(named) == 1 and not any(Area in kinds for kinds in entries.values()):
        entries = {}  # the title and unit already say what a lone series is
    for name, look in rules.items():
        rule = Path([segment(0, 0, _SWATCH_WIDTH, 0)], stroke=look.line, width=1.1, dash=look.dash)
        entries.setdefault(name, {})[Path] = [rule]
    for name, fill in span_fills.items():
        if name:
            entries.setdefault(name, {})[Path] = [Path([Box(0, -5.5, _SWATCH_WIDTH, 5.5).corners], fill=fill)]
    size = layout.font_size
    drawn: list[Shape] = []
    x = top = bottom = 0.0
    for name, swatches in entries.items():
        lines = wrap(name, layout.width - _SWATCH_WIDTH - 6, size)
        width = _SWATCH_WIDTH + 6 + max((text_width(line, size) for line in lines), default=0)
        if x + width > layout.width:
            x, top = 0, bottom
        drawn.append(Group([shape for swatch in swatches.values() for shape in swatch], x, top + size * 0.62))
        drawn += block(lines, x + _SWATCH_WIDTH + 6, top, size)
        x, bottom = x + width + _GUTTER, max(bottom, top + block_height(lines, size) + 3)
    return Drawing(drawn, layout.width, bottom + 3 if entries else 0)


def _swatch(mark: Mark) -> list[Shape]:
    """A sample of the mark, centred on y = 0."""
    match mark:
        case Line():
            return [Path([segment(0, 0, _SWATCH_WIDTH, 0)], stroke=mark.look.line, width=2, dash=mark.look.dash)]
        case Points():
            return [shapes.markers(np.array([(_SWATCH_WIDTH / 2, 0)]), mark.look, 4)]
        case Bars():
            return shapes.bars([Box(4, -5.5, _SWATCH_WIDTH, 5.5)], mark.look)
        case Area():
            colours = mark.swatch or (mark.colour,)
            edges = np.linspace(0, _SWATCH_WIDTH, len(colours) + 1)
            return [
                Path([Box(left, -5.5, right, 5.5).corners], fill=colour, opacity=mark.opacity)
                for left, right, colour in zip(edges, edges[1:], colours, strict=False)
            ]
    return []
