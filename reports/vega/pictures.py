"""A specification as SVG, and as files with their title, unit and source."""

import re
import zlib
from xml.sax.saxutils import escape, quoteattr

from reports.parts import Chart
from reports.vega import style
from reports.vega.font import STACK, font_faces, wrap
from reports.vega.panel import Spec
from reports.vega.raster import ONE_CALL_AT_A_TIME, converter

_MARGIN = 16
_PNG_HEADER_BYTES = 33


def to_svg(spec: Spec, description: str) -> str:
    with ONE_CALL_AT_A_TIME:
        svg = converter().vegalite_to_svg(spec, allowed_base_urls=[])
    svg = re.sub(r' (aria-\w+|role|class|pointer-events|xmlns:xlink)="[^"]*"', "", svg)
    svg = re.sub(r' d="[^"]*"', lambda path: re.sub(r"(\.\d)\d+", r"\1", path[0]), svg)
    # Vega numbers its clips through the process's life, and a page holds charts from several.
    for number, shape in re.findall(r'<clipPath id="(clip\d+)">(.*?)</clipPath>', svg):
        svg = re.sub(rf'(?<=id="){number}(?=")|(?<=="url\(#){number}(?=\))', f"c{zlib.crc32(shape.encode()):x}", svg)
    return svg.replace("<svg ", f'<svg role="img" aria-label={quoteattr(description)} ', 1)


def with_captions(chart: Chart, svg: str, notice: str) -> str:
    width, height = (float(size) for size in re.findall(r'viewBox="0 0 ([\d.]+) ([\d.]+)"', svg)[0])
    width, parts, top = max(width, style.PAGE.width), [], float(_MARGIN)

    def write(text: str, size: float, colour: str, bold: bool = False) -> None:
        nonlocal top
        for line in wrap(text, width, size, bold) if text else ():
            top += 1.3 * size
            looks = f'font-size="{size}" fill="{colour}" font-weight="{700 if bold else 400}"'
            parts.append(f'<text x="{_MARGIN}" y="{top - 0.3 * size:.1f}" {looks}>{escape(line)}</text>')

    write(notice, 13, style.ALERT, bold=True)
    write(chart.title, 17, style.INK, bold=True)
    write(chart.unit, 13, style.MUTED)
    parts.append(f'<g transform="translate({_MARGIN} {top + 8:.1f})">{svg}</g>')
    top += height + 14
    write(chart.note, 12, style.MUTED)
    write(chart.source and f"Source: {chart.source.rstrip('.')}.", 12, style.MUTED)
    whole = width + 2 * _MARGIN, round(top + _MARGIN)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{whole[0]:g}" height="{whole[1]}" font-family="{STACK}" '
        f'viewBox="0 0 {whole[0]:g} {whole[1]}"><rect width="100%" height="100%" fill="{style.PAPER}"/>'
        f"{''.join(parts)}</svg>"
    )


def with_font(svg: str) -> str:
    return svg.replace(">", f"><style>{font_faces()}</style>", 1)


def script() -> str:
    with ONE_CALL_AT_A_TIME:
        return converter().javascript_bundle()


def described(png: bytes, description: str) -> bytes:
    text = b"Description" + bytes(5) + description.encode()
    chunk = len(text).to_bytes(4) + b"iTXt" + text + zlib.crc32(b"iTXt" + text).to_bytes(4)
    return png[:_PNG_HEADER_BYTES] + chunk + png[_PNG_HEADER_BYTES:]
