"""Writes an edition's pack: the note, the report, the workbook and every chart as a file."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path

from reports.charts import RenderedChart, page_assets, render_cached
from reports.edition import EditionReport
from reports.files import replacing
from reports.page import render_pages
from reports.parts import Chart, Section
from reports.workbook import write_workbook


def write_pack(
    report: EditionReport, folder: Path, chart_cache: Path, await_charts: Callable[[], None] = lambda: None
) -> Path:
    """Fills `folder` and returns its `report.html`, which is written last: where it exists, the pack is whole."""
    keys = [section.key for section in (report.note, *report.sections)]
    if len(set(keys)) < len(keys):
        raise ValueError(f"Two sections share a key: {keys}")
    (folder / "charts").mkdir(parents=True, exist_ok=True)

    def save_chart(section: Section, number: int, chart: Chart) -> RenderedChart:
        rendered = render_cached(chart, chart_cache, synthetic=report.synthetic)
        name = f"{section.key}-{number}"
        (folder / "charts" / f"{name}.svg").write_bytes(rendered.file_svg)
        (folder / "charts" / f"{name}.png").write_bytes(rendered.file_png)
        return rendered

    for earlier in (folder / "charts").iterdir():
        if re.fullmatch(r"[a-z0-9_]+-\d+\.(svg|png)", earlier.name):
            earlier.unlink()
    write_workbook(report, folder / "workbook.xlsx")
    await_charts()
    pages = render_pages(report, save_chart, *page_assets(chart_cache))
    for name, page in pages.items():
        with replacing(folder / name) as draft:
            draft.write_bytes(page.encode())
    return folder / "report.html"
