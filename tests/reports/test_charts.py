"""Charts are checked as a reader checks them: by reading the drawn shapes off against the printed axes."""

import dataclasses
import io
import re
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.colors import to_rgb
from PIL import Image

from reports import charts
from reports.drawing import style
from reports.drawing.figure import draw_body
from reports.drawing.lettering import text_width
from reports.drawing.panel import thin
from reports.drawing.scales import value_scale
from reports.drawing.shapes import Group, Text
from reports.parts import BarChart, FanChart, LineChart, Reference, SmallMultiples, Span, WaterfallChart

SVG = "{http://www.w3.org/2000/svg}"
QUARTERS = pd.period_range("2018Q1", periods=24, freq="Q")


class Reader:
    """Reads the plotting area of a chart's SVG."""

    def __init__(self, chart):
        self.panel = ElementTree.fromstring(charts.render(chart, synthetic=False).page_svg)
        self.panel = next(
            node for node in self.panel.iter() if node.find(f"{SVG}path[@stroke='{style.GRID}']") is not None
        )
        self.texts = self.panel.findall(f"{SVG}text[@fill='{style.MUTED}']")

    def pieces(self, attribute, colour):
        found = []
        for path in self.panel.findall(f".//{SVG}path[@{attribute}='{colour}']"):
            for piece in path.get("d").split("M")[1:]:
                found.append(np.array(re.findall(r"-?[\d.]+", piece), float).reshape(-1, 2).cumsum(axis=0))
        return found

    def amounts(self, pixels, across=False):
        anchor = "middle" if across else "end"
        labels = [text.text for text in self.texts if text.get("text-anchor") == anchor]
        values = [float(label.replace("−", "-").replace(",", "")) for label in labels]
        gridlines = [piece[0, 0 if across else 1] for piece in self.pieces("stroke", style.GRID)]
        return np.polyval(np.polyfit(gridlines, values, 1), pixels)

    def x_of(self, label):
        return next(float(text.get("x")) for text in self.texts if text.text == label)


def test_a_line_reads_back_with_its_gap_and_its_dates():
    values = np.random.default_rng(1).normal(0, 900, 24)
    values[10] = np.nan
    reader = Reader(LineChart(title="t", lines=pd.DataFrame({"a": values}, QUARTERS)))
    before, after = reader.pieces("stroke", style.SERIES[0].line)
    assert reader.amounts(np.vstack([before, after])[:, 1]) == pytest.approx(np.delete(values, 10), abs=3)
    assert before[8, 0] == pytest.approx(reader.x_of("2020"), abs=0.1)


def test_stacks_grow_both_ways_from_zero_over_their_fiscal_years():
    years = pd.period_range("2024", periods=2, freq="Y-MAR")
    reader = Reader(
        BarChart(title="t", bars=pd.DataFrame({"a": [3, -2], "b": [-1, -4], "c": [2, 5]}, years), stacked=True)
    )
    bars = [bar for look in style.SERIES[:3] for bar in reader.pieces("fill", look.fill)]
    ends = [reader.amounts([bar[:, 1].max(), bar[:, 1].min()]) for bar in bars]
    np.testing.assert_allclose(ends, [(0, 3), (-2, 0), (-1, 0), (-6, -2), (3, 5), (0, 5)], atol=0.01)
    assert bars[0][:, 0].mean() == pytest.approx(reader.x_of("2023/24"), abs=0.1)


def test_a_span_takes_in_the_whole_of_its_bars():
    chart = BarChart(title="t", bars=pd.DataFrame({"a": 1.0}, QUARTERS), spans=(Span(QUARTERS[5], QUARTERS[6]),))
    reader = Reader(chart)
    (span,), bars = reader.pieces("fill", style.SPAN_FILLS[0]), reader.pieces("fill", style.SERIES[0].fill)
    assert bars[4][:, 0].max() < span[:, 0].min() < bars[5][:, 0].min()
    assert bars[6][:, 0].max() < span[:, 0].max() < bars[7][:, 0].min()


def test_a_fan_opens_from_the_last_outturn_and_ends_at_its_percentiles(charts_named):
    fan = charts_named()["fan"]
    reader = Reader(fan)
    fills = [path.get("fill") for path in reader.panel.findall(f"{SVG}path") if path.get("fill") != "none"][:5]
    for fill, low in zip(fills, (5, 10, 20, 30, 40), strict=True):
        (band,) = reader.pieces("fill", fill)
        last = band[band[:, 0] > band[:, 0].max() - 0.05, 1]
        assert sorted(reader.amounts(last)) == pytest.approx(
            fan.percentiles.iloc[-1][[low, 100 - low]].tolist(), abs=0.05
        )
        assert reader.amounts(band[0, 1]) == pytest.approx(fan.history.iloc[-1], abs=0.05)


def test_a_waterfall_steps_to_its_sum_and_draws_no_bar_from_a_false_zero():
    reader = Reader(WaterfallChart(title="t", start=79, steps=pd.Series({"Revision": -8.0, "New data": 2.0})))
    (fall,), (rise,) = reader.pieces("fill", style.FALL.fill), reader.pieces("fill", style.RISE.fill)
    assert reader.amounts([*fall[:2, 0], *rise[:2, 0]], across=True) == pytest.approx([71, 79, 71, 73], abs=0.02)
    assert "73.0" in reader.panel.itertext()
    assert not reader.pieces("fill", style.LEVEL.fill)


def test_the_png_paints_a_bar_where_the_svg_has_it():
    chart = BarChart(title="t", bars=pd.DataFrame({"a": [0.0], "b": [7.0]}, ["x"]))
    (bar,) = Reader(chart).pieces("fill", style.SERIES[1].fill)
    pixels = np.asarray(Image.open(io.BytesIO(charts.preview_png(chart))))
    orange = (pixels == list(bytes.fromhex(style.SERIES[1].fill[1:]))).all(axis=2)
    assert orange.sum(axis=0).max() / 2 == pytest.approx(np.ptp(bar[:, 1]), abs=1)
    assert orange.sum(axis=1).max() / 2 == pytest.approx(np.ptp(bar[:, 0]), abs=1)


def test_thinning_keeps_every_spike():
    points = np.column_stack([np.linspace(0, 300, 9000), np.random.default_rng(2).normal(size=9000)])
    points[[1234, 7001], 1] = 50, -50
    kept = thin(points)
    assert len(kept) < 610
    assert {tuple(points[row]) for row in (0, 1234, 7001, -1)} <= set(map(tuple, kept))


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(st.floats(-1e7, 1e7), st.floats(0, 1e7), st.integers(3, 8))
def test_the_value_axis_holds_the_data_and_its_labels_are_true(low, reach, most):
    (bottom, _), *ticks, (top, _) = value_scale(low, low + reach, (None, None), most)
    assert bottom <= low and low + reach <= top and len(ticks) >= 2
    for at, label in ticks:
        assert float(label.replace("−", "-").replace(",", "")) == pytest.approx(at, abs=(top - bottom) * 1e-4)


def _texts(shapes, x=0.0):
    for shape in shapes:
        if isinstance(shape, Group):
            yield from _texts(shape.shapes, x + shape.x)
        elif isinstance(shape, Text):
            yield dataclasses.replace(shape, x=shape.x + x)


@pytest.mark.parametrize("layout", [style.PAGE, style.PHONE])
def test_long_names_stay_inside_the_chart(charts_named, layout):
    for chart in charts_named("A severe and prolonged fall in the prices of commodities " + "x" * 70).values():
        for text in _texts(draw_body(chart, layout).shapes):
            width = text_width(text.text, text.size, text.bold)
            left = text.x - width * {"start": 0, "middle": 0.5, "end": 1}[text.anchor]
            assert left > -1 and left + width < layout.width + 1, (chart.title, text)


@pytest.mark.parametrize("values", [[], [np.nan, np.nan], [4.0], [0.0, 0.0], [1.0, np.inf, 2.0], [1e-17, -1e-17]])
def test_sparse_data_draws_without_a_stray_number(values):
    frame = pd.DataFrame({50: values}, QUARTERS[: len(values)], dtype=float)
    panels = (
        LineChart(title="a", lines=frame, steps=True, references=(Reference(1, "Limit"),)),
        BarChart(title="b", bars=frame, digits=1, stacked=True),
        BarChart(title="c", bars=frame, digits=1, horizontal=True),
        FanChart(title="d", percentiles=frame, history=frame[50]),
        WaterfallChart(title="e", start=0, steps=frame[50]),
    )
    for chart in (*panels, SmallMultiples(title="f", panels=panels, share_y=True)):
        svg = charts.render(chart, synthetic=False).file_svg.decode()
        assert not re.search(r"\bnan\b|\binf\b|\de\+\d", svg)


@pytest.mark.parametrize(
    ("chart", "cause"),
    [
        (FanChart(title="Debt", percentiles=pd.DataFrame({0.05: [1], 0.95: [2]})), "pairs about 50"),
        (BarChart(title="Debt", bars=pd.DataFrame({"a": [1, 2]}, ["x", "x"])), "same name"),
        (LineChart(title="Debt", lines=pd.DataFrame({"a": 1}, QUARTERS), markers=pd.DataFrame({"b": [1]})), "by date"),
    ],
)
def test_a_chart_that_would_mislead_is_refused_by_name(chart, cause):
    with pytest.raises(ValueError, match=f"'Debt'.*{cause}"):
        charts.preview_png(chart)


def test_series_can_be_told_apart_in_grey():
    def grey(colour):
        return np.dot(to_rgb(colour), (0.299, 0.587, 0.114))

    for one, other in combinations(style.SERIES, 2):
        assert one.hatch != other.hatch or abs(grey(one.fill) - grey(other.fill)) > 0.15
    for looks in (style.SERIES, style.OVER_BARS, (style.MEDIAN, *style.OVER_FAN)):
        for one, other in combinations(looks, 2):
            assert one.dash != other.dash or abs(grey(one.line) - grey(other.line)) > 0.25


def test_the_cache_serves_only_the_same_chart_and_survives_damage(tmp_path, monkeypatch):
    frame = pd.DataFrame({"a": np.arange(24.0), "b": 1.0}, QUARTERS)
    chart = LineChart(title="t", lines=frame)
    first = charts.render_cached(chart, tmp_path, synthetic=False)
    (entry,) = tmp_path.iterdir()
    entry.write_bytes(entry.read_bytes()[:500])
    assert charts.render_cached(chart, tmp_path, synthetic=False) == first

    drawn = []
    monkeypatch.setattr(charts, "render", lambda chart, synthetic: drawn.append(chart) or first)
    charts.render_cached(LineChart(title="t", lines=frame.copy()), tmp_path, synthetic=False)
    assert not drawn
    variants = [frame + 1e-9, frame.shift(1, freq="Q"), frame.rename(columns={"a": "c"}), frame[["b", "a"]]]
    for variant in variants:
        charts.render_cached(LineChart(title="t", lines=variant), tmp_path, synthetic=False)
    charts.render_cached(dataclasses.replace(chart, note="n"), tmp_path, synthetic=False)
    charts.render_cached(chart, tmp_path, synthetic=True)
    monkeypatch.setattr(charts, "_drawing_code_hash", lambda: b"edited")
    charts.render_cached(chart, tmp_path, synthetic=False)
    assert len(drawn) == len(variants) + 3
