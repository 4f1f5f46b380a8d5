"""Draws charts in the background as they become known, so that the report finds them in the cache."""

from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from models.shared.helper_process import HelperFailed, HelperProcess
from reports import charts
from reports.parts import Chart
from reports.vega import pictures, raster
from reports.vega.style import PAGE


class Painter:
    """Vega lays a chart out beside Python, on a thread. Making pixels would hold Python up, so a helper does that."""

    def __init__(self, cache: Path, *, synthetic: bool, with_helper: bool) -> None:
        self._cache, self._synthetic = cache, synthetic
        self._helper = HelperProcess() if with_helper else None
        self._thread = ThreadPoolExecutor(1)
        self._queued: list[tuple[Future[object], Chart]] = []
        self._laid_out: dict[Path, tuple[str, str]] = {}

    def warm_up(self) -> None:
        """Vega takes a second to start."""
        self._thread.submit(pictures.to_svg, {"mark": "point"}, "")
        self._thread.submit(charts.page_assets, self._cache)

    def queue(self, chart: Chart) -> None:
        self._queued.append((self._thread.submit(self._draw, chart, self._helper), chart))

    def svg(self, chart: Chart) -> bytes:
        """At once, as in the chart's file. The rest of the drawing is queued."""
        entry = charts.cache_entry(chart, self._cache, self._synthetic)
        if entry.exists():
            return charts.render_cached(chart, self._cache, synthetic=self._synthetic).file_svg
        self._laid_out[entry] = laid_out = charts.lay_out(chart, self._synthetic, PAGE)
        self.queue(chart)
        return pictures.with_font(laid_out[1]).encode()

    def finish(self) -> None:
        """Takes charts from the far end of the queue until none is left. One that fails is left to the report."""
        while self._queued:
            drawing, chart = self._queued.pop()
            with suppress(Exception):
                self._draw(chart, None) if drawing.cancel() else drawing.result()

    def close(self) -> None:
        self._thread.shutdown(wait=False, cancel_futures=True)
        if self._helper:
            self._helper.close()
        self._thread.shutdown()

    def _draw(self, chart: Chart, helper: HelperProcess | None) -> object:
        def rasterise(svg: str) -> bytes:
            with suppress(HelperFailed):
                if helper:
                    return helper.call(raster.rasterise, svg)
            return raster.rasterise(svg)

        entry = charts.cache_entry(chart, self._cache, self._synthetic)
        if not entry.exists():
            laid_out = self._laid_out.pop(entry, None) or charts.lay_out(chart, self._synthetic, PAGE)
            charts.keep(entry, charts.completed(chart, laid_out, self._synthetic, PAGE, rasterise))
        return entry
