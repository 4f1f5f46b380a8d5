"""Renders a chart for the page and as files, and remembers what it has rendered."""

from __future__ import annotations

import dataclasses
import hashlib
import io
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path

import pandas as pd

from reports.edition import SYNTHETIC_NOTICE
from reports.files import replacing
from reports.parts import Chart


@dataclass(frozen=True)
class RenderedChart:
    """UTF-8 SVG, and PNG. The first two hold only the legend and panels; the files also have title, unit and source."""

    page_svg: bytes
    phone_svg: bytes
    file_svg: bytes
    file_png: bytes


def preview_png(chart: Chart, *, synthetic: bool = False) -> bytes:
    """The chart as a PNG image, with its title, unit and source."""
    return render(chart, synthetic=synthetic).file_png


def render(chart: Chart, *, synthetic: bool) -> RenderedChart:
    # Imported late: an edition whose charts are all in the cache never needs matplotlib.
    from reports.drawing.figure import draw_body, with_captions
    from reports.drawing.png import to_png
    from reports.drawing.style import PAGE, PHONE
    from reports.drawing.svg import to_svg

    try:
        page, phone = draw_body(chart, PAGE), draw_body(chart, PHONE)
    except ValueError as error:
        raise ValueError(f"The chart {chart.title!r} cannot be drawn: {error}") from error
    notice = SYNTHETIC_NOTICE if synthetic else ""
    whole = with_captions(chart, page, notice)
    description = " ".join(filter(None, [notice, chart.title, chart.unit and f"({chart.unit})"]))
    svgs = (to_svg(drawing, description).encode() for drawing in (page, phone, whole))
    return RenderedChart(*svgs, file_png=to_png(whole, description))  # type: ignore[misc]


def render_cached(chart: Chart, folder: Path, *, synthetic: bool) -> RenderedChart:
    """As `render`, but a chart with the same content and drawing code is read back from `folder`."""
    entry = folder / f"{_cache_key(chart, synthetic)}.zip"
    names = [field.name for field in dataclasses.fields(RenderedChart)]
    try:
        with zipfile.ZipFile(entry) as stored:
            return RenderedChart(*(stored.read(name) for name in names))
    except (OSError, KeyError, zipfile.BadZipFile):
        pass  # absent or damaged: draw it afresh
    rendered = render(chart, synthetic=synthetic)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name in names:
            archive.writestr(zipfile.ZipInfo(name), getattr(rendered, name))
    with replacing(entry) as draft:
        draft.write_bytes(content.getvalue())
    return rendered


def _cache_key(chart: Chart, synthetic: bool) -> str:
    digest = hashlib.sha256(_drawing_code_hash())
    for piece in _content((chart, synthetic)):
        digest.update(len(piece).to_bytes(8) + piece)
    return digest.hexdigest()[:32]


@cache
def _drawing_code_hash() -> bytes:
    here = Path(__file__)
    sources = [*sorted(here.parent.glob("drawing/*.py")), here, here.with_name("wording.py")]
    code = b"".join(source.read_bytes() for source in sources)
    return hashlib.sha256(code + (SYNTHETIC_NOTICE + version("matplotlib")).encode()).digest()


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
