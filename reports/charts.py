"""Renders a chart for the page and as files, and remembers what it has rendered."""

from __future__ import annotations

import dataclasses
import hashlib
import io
import json
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from reports import wording
from reports.edition import SYNTHETIC_NOTICE
from reports.files import replacing
from reports.parts import Chart
from reports.vega import pictures
from reports.vega.figure import specification
from reports.vega.font import font_faces
from reports.vega.raster import rasterise
from reports.vega.style import PAGE, PHONE, Layout


@dataclass(frozen=True)
class RenderedChart:
    """`page_svg` holds only the legend and panels, and `live` their specifications with hover, as JSON by layout. The
    files also have the title, unit and source."""

    page_svg: bytes
    live: bytes
    file_svg: bytes
    file_png: bytes


_PARTS = [field.name for field in dataclasses.fields(RenderedChart)]


def preview_png(chart: Chart, *, synthetic: bool = False) -> bytes:
    """The chart as a PNG image, with its title, unit and source."""
    return pictures.described(rasterise(lay_out(chart, synthetic, PAGE)[1]), _description(chart, synthetic))


def preview_svg(chart: Chart, *, synthetic: bool) -> bytes:
    return pictures.with_font(lay_out(chart, synthetic, PAGE)[1]).encode()


def render(chart: Chart, *, synthetic: bool, layout: Layout = PAGE) -> RenderedChart:
    return completed(chart, lay_out(chart, synthetic, layout), synthetic, layout, rasterise)


def completed(
    chart: Chart, laid_out: tuple[str, str], synthetic: bool, layout: Layout, to_pixels: Callable[[str], bytes]
) -> RenderedChart:
    (body, whole), live = laid_out, live_specifications(chart, layout)
    png = pictures.described(to_pixels(whole), _description(chart, synthetic))
    return RenderedChart(body.encode(), live.encode(), pictures.with_font(whole).encode(), png)


def _description(chart: Chart, synthetic: bool) -> str:
    parts = [synthetic and SYNTHETIC_NOTICE, chart.title, chart.unit and f"({chart.unit})"]
    return wording.printable(" ".join(part for part in parts if part))


def lay_out(chart: Chart, synthetic: bool, layout: Layout) -> tuple[str, str]:
    """SVG without the captions, and with them."""
    notice = SYNTHETIC_NOTICE if synthetic else ""
    try:
        still = specification(chart, layout)
    except ValueError as error:
        raise ValueError(f"The chart {chart.title!r} cannot be drawn: {error}") from error
    body = wording.printable(pictures.to_svg(json.loads(_as_json(still)), _description(chart, synthetic)))
    return body, wording.printable(pictures.with_captions(chart, body, notice))


def live_specifications(chart: Chart, layout: Layout = PAGE) -> str:
    """JSON that is safe inside a page. The layouts share their data."""
    layouts = {"page": specification(chart, layout, hover=True), "phone": specification(chart, PHONE, hover=True)}
    names: dict[str, str] = {}

    def named(part: Any) -> Any:
        if isinstance(part, list):
            return [named(item) for item in part]
        if not isinstance(part, dict):
            return part
        if set(part) == {"values"}:
            return {"name": names.setdefault(_as_json(part["values"]), f"rows{len(names)}")}
        return {key: named(value) for key, value in part.items()}

    shared = named(layouts) | {"datasets": {name: json.loads(rows) for rows, name in names.items()}}
    return _as_json(shared).replace("<", "\\u003c")


def _as_json(part: object) -> str:
    return wording.printable(json.dumps(part, separators=(",", ":"), ensure_ascii=False, default=float))


def page_assets(folder: Path) -> tuple[str, str]:
    """Vega as one script, and the typeface as CSS. Both take a while to make, so they are kept in `folder`."""
    found = []
    for kind, make in (("js", pictures.script), ("css", font_faces)):
        entry = folder / f"{_drawing_code_hash().hex()[:32]}.{kind}.zip"
        found.append(_cached(entry, ["text"], lambda make=make: [make().encode()])[0].decode())  # type: ignore[misc]
    return found[0], found[1]


def render_cached(chart: Chart, folder: Path, *, synthetic: bool, layout: Layout = PAGE) -> RenderedChart:
    """As `render`, but a chart with the same content and drawing code is read back from `folder`."""
    entry = cache_entry(chart, folder, synthetic, layout)
    return RenderedChart(
        *_cached(entry, _PARTS, lambda: dataclasses.astuple(render(chart, synthetic=synthetic, layout=layout)))
    )


def keep(entry: Path, rendered: RenderedChart) -> None:
    _cached(entry, _PARTS, lambda: dataclasses.astuple(rendered))


def _cached(entry: Path, names: list[str], make: Callable[[], Sequence[bytes]]) -> Sequence[bytes]:
    try:
        with zipfile.ZipFile(entry) as stored:
            return [stored.read(name) for name in names]
    except (OSError, KeyError, zipfile.BadZipFile):
        pass  # absent or damaged: make it afresh
    parts, content = make(), io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, part in zip(names, parts, strict=True):
            archive.writestr(zipfile.ZipInfo(name), part)
    with replacing(entry) as draft:
        draft.write_bytes(content.getvalue())
    return parts


def cache_entry(chart: Chart, folder: Path, synthetic: bool, layout: Layout = PAGE) -> Path:
    digest = hashlib.sha256(_drawing_code_hash())
    for piece in _content((chart, synthetic, layout)):
        digest.update(len(piece).to_bytes(8) + piece)
    return folder / f"{digest.hexdigest()[:32]}.zip"


@cache
def _drawing_code_hash() -> bytes:
    here = Path(__file__)
    sources = [*sorted(here.parent.glob("vega/*.py")), here, here.with_name("wording.py")]
    code = b"".join(source.read_bytes() for source in sources)
    return hashlib.sha256(code + (SYNTHETIC_NOTICE + version("vl-convert-python")).encode()).digest()


def _content(value: object) -> Iterator[bytes]:
    yield type(value).__name__.encode()
    if dataclasses.is_dataclass(value):
        yield from _content(tuple(getattr(value, field.name) for field in dataclasses.fields(value)))
    elif isinstance(value, tuple | list):
        yield str(len(value)).encode()
        for item in value:
            yield from _content(item)
    elif isinstance(value, pd.DataFrame):
        yield from _content((value.index, value.columns, *(column.array for _, column in value.items())))
    elif isinstance(value, pd.Series):
        yield from _content((value.index, value.array))
    elif isinstance(value, pd.Index | pd.api.extensions.ExtensionArray):
        yield str(value.dtype).encode()
        if isinstance(value, pd.PeriodIndex | pd.DatetimeIndex):
            yield value.asi8.tobytes()
        else:
            yield ascii(value.tolist()).encode()
    else:
        yield ascii(value).encode()
