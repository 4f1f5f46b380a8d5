"""The converter, and SVG as pixels. It imports nothing slow, so that a helper process starts at once."""

import threading
from functools import cache
from types import ModuleType

from reports.vega.font import FOLDER

_PNG_SCALE = 1.5

ONE_CALL_AT_A_TIME = threading.RLock()
"""The converter has one JavaScript engine for all threads."""


@cache
def converter() -> ModuleType:
    import vl_convert

    vl_convert.register_font_directory(str(FOLDER))
    return vl_convert


def rasterise(svg: str) -> bytes:
    with ONE_CALL_AT_A_TIME:
        return converter().svg_to_png(svg, scale=_PNG_SCALE)
