"""Charts are checked as a reader checks them: by reading the drawn shapes off against the printed axes."""

import dataclasses
import io
import re
from contextlib import closing
from itertools import combinations, pairwise
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from reports import charts
from reports.painter import Painter
from reports.parts import BarChart, FanChart, LineChart, Reference, SmallMultiples, Span, WaterfallChart
from reports.vega import style

SVG = "{http://www.w3.org/2000/svg}"
QUARTERS = pd.period_range("2018Q1", periods=24, freq="Q")


def numbers(text):
    return np.array(re.findall(r"-?[\d.]+(?:e-?\d+)?", text), float)


class Reader:
    """Reads the plotting area of a chart's SVG."""

    def __init__(self, chart):
        self.svg = ElementTree.fromstring(charts.render(chart, synthetic=False).page_svg)
        self.labels = self.svg.findall(f".//{SVG}text[@fill='{style.MUTED}']")

    def pieces(self, attribute, colour):
        found = []
        for path in self.svg.findall(f".//{SVG}path[@{attribute}='{colour}']"):
            for piece in [] if path.get("transform") else path.get("d").split("M")[1:]:
                if "h" in piece:
                    x, y, width, height, _ = numbers(piece)
                    found.append(np.array([[x, y], [x + width, y + height]]))
                else:
                    found.append(numbers(piece).reshape(-1, 2))
        return found

    def amounts(self, pixels, across=False):
        labels = [text.text for text in self.labels if text.get("text-anchor") == ("middle" if across else "end")]
        values = [float(label.replace("−", "-").replace(",", "")) for label in labels]
        lines = self.svg.findall(f".//{SVG}line[@stroke='{style.GRID}']")
        return np.polyval(np.polyfit([numbers(line.get("transform"))[1 - across] for line in lines], values, 1), pixels)

    def x_of(self, label):
        return next(numbers(text.get("transform"))[0] for text in self.labels if text.text == label)

    def one_pixel(self, across=False):
        """Vega puts gridlines on whole pixels."""
        return abs(np.diff(self.amounts([0, 1], across))[0])


def test_a_line_reads_back_with_its_gap_and_its_dates():
    values = np.random.default_rng(1).normal(0, 900, 24)
    values[10] = np.nan
    reader = Reader(LineChart(title="t", lines=pd.DataFrame({"a": values}, QUARTERS)))
    before, after = reader.pieces("stroke", style.SERIES[0].line)
    assert reader.amounts(np.vstack([before, after])[:, 1]) == pytest.approx(
        np.delete(values, 10), abs=reader.one_pixel()
    )
    assert before[8, 0] == pytest.approx(reader.x_of("2020"), abs=0.6)


def test_stacks_grow_both_ways_from_zero_over_their_fiscal_years():
    years = pd.period_range("2024", periods=2, freq="Y-MAR")
    reader = Reader(
        BarChart(title="t", bars=pd.DataFrame({"a": [3, -2], "b": [-1, -4], "c": [2, 5]}, years), stacked=True)
    )
    bars = [bar for look in style.SERIES[:3] for bar in reader.pieces("fill", look.fill)]
    ends = [reader.amounts([bar[:, 1].max(), bar[:, 1].min()]) for bar in bars]
    np.testing.assert_allclose(ends, [(0, 3), (-2, 0), (-1, 0), (-6, -2), (3, 5), (0, 5)], atol=reader.one_pixel())
    assert bars[0][:, 0].mean() == pytest.approx(reader.x_of("2023/24"), abs=0.6)


def test_a_span_takes_in_the_whole_of_its_bars():
    chart = BarChart(title="t", bars=pd.DataFrame({"a": 1.0}, QUARTERS), spans=(Span(QUARTERS[5], QUARTERS[6]),))
    reader = Reader(chart)
    (span,), bars = reader.pieces("fill", style.SPANS[0].fill), reader.pieces("fill", style.SERIES[0].fill)
    assert bars[4][:, 0].max() < span[:, 0].min() < bars[5][:, 0].min()
    assert bars[6][:, 0].max() < span[:, 0].max() < bars[7][:, 0].min()


def test_a_fan_opens_from_the_last_outturn_and_ends_at_its_percentiles(charts_named):
    fan = charts_named()["fan"]
    reader = Reader(fan)
    fills = [style.blend(style.FAN_OUTER, style.FAN_INNER, (n + 0.3) / 5) for n in range(5)]
    for fill, low in zip(fills, (5, 10, 20, 30, 40), strict=True):
        (band,) = reader.pieces("fill", fill)
        last = band[band[:, 0] > band[:, 0].max() - 0.05, 1]
        assert sorted(reader.amounts(last)) == pytest.approx(
            fan.percentiles.iloc[-1][[low, 100 - low]].tolist(), abs=reader.one_pixel()
        )
        assert reader.amounts(band[0, 1]) == pytest.approx(fan.history.iloc[-1], abs=reader.one_pixel())


def test_a_waterfall_steps_to_its_sum_and_draws_no_bar_from_a_false_zero():
    reader = Reader(WaterfallChart(title="t", start=79, steps=pd.Series({"Revision": -8.0, "New data": 2.0})))
    (fall,), (rise,) = reader.pieces("fill", style.FALL.fill), reader.pieces("fill", style.RISE.fill)
    assert reader.amounts([*fall[:2, 0], *rise[:2, 0]], across=True) == pytest.approx(
        [71, 79, 71, 73], abs=reader.one_pixel(across=True)
    )
    assert "73.0" in reader.svg.itertext()
    assert not reader.pieces("fill", style.LEVEL.fill)


def test_the_png_paints_a_bar_where_the_svg_has_it():
    chart = BarChart(title="t", bars=pd.DataFrame({"a": [0.0], "b": [7.0]}, ["x"]))
    (bar,) = Reader(chart).pieces("fill", style.SERIES[1].fill)
    pixels = np.asarray(Image.open(io.BytesIO(charts.preview_png(chart))).convert("RGB"))
    orange = (pixels == list(bytes.fromhex(style.SERIES[1].fill[1:]))).all(axis=2)
    # The pixels at either edge are blended.
    assert orange.sum(axis=0).max() / 1.5 == pytest.approx(np.ptp(bar[:, 1]), abs=2 / 1.5)
    assert orange.sum(axis=1).max() / 1.5 == pytest.approx(np.ptp(bar[:, 0]), abs=2 / 1.5)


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
    for shared in (False, True):
        chart = SmallMultiples(title="f", panels=panels, share_y=shared)
        svg = charts.render(chart, synthetic=False).page_svg.decode()
        assert not re.search(r"(?i)\bnan\b|\binf|undefined|\de\+\d", svg)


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
        return np.dot(list(bytes.fromhex(colour[1:])), (0.299, 0.587, 0.114)) / 255

    for one, other in pairwise(style.SERIES):
        assert abs(grey(one.fill) - grey(other.fill)) > 0.15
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
    monkeypatch.setattr(charts, "render", lambda chart, **_: drawn.append(chart) or first)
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


@pytest.mark.parametrize("with_helper", [True, False])
def test_charts_drawn_in_the_background_are_those_drawn_directly(tmp_path, monkeypatch, with_helper):
    wanted = [LineChart(title="t", lines=pd.DataFrame({"a": np.arange(24.0) ** n}, QUARTERS)) for n in (1, 2, 3)]
    expected = [charts.render(chart, synthetic=True) for chart in wanted]
    with closing(Painter(tmp_path, synthetic=True, with_helper=with_helper)) as painter:
        assert painter.svg(wanted[0]) == expected[0].file_svg
        for chart in wanted:
            painter.queue(chart)
        painter.finish()
    monkeypatch.delattr(charts, "render")
    assert [charts.render_cached(chart, tmp_path, synthetic=True) for chart in wanted] == expected
