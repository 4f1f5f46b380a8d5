"""The one chart style.

Neighbouring colours differ in lightness, and later series also differ by dash, marker or hatch, so that a chart
survives colour blindness and a grey printer.
"""

from __future__ import annotations

from dataclasses import dataclass

INK = "#1b2430"
MUTED = "#566170"
GRID = "#e1e5ea"
AXIS = "#8a94a1"
PAPER = "#ffffff"
ALERT = "#9c3200"
SPAN_FILLS = ("#ebebe7", "#f6e3c5", "#d9d4e6")
FAN_INNER, FAN_OUTER = "#3f79b5", "#e2ecf6"


@dataclass(frozen=True)
class Look:
    """How one series is drawn, whether as a line, as points or as bars."""

    line: str
    fill: str
    dash: tuple[float, ...] = ()
    marker: str = "circle"
    hatch: str = ""  # any of / \ -
    hatch_colour: str = PAPER


SERIES = (
    Look("#143d6b", "#1d4a7c"),
    Look("#dd7711", "#e8892b", marker="diamond"),
    Look("#2f8fce", "#b3d7f0", (6, 3), "triangle"),
    Look("#00705a", "#0b8068", (1.5, 2.5), "square", "/"),
    Look("#a8508f", "#c47fb0", (8, 2.5, 1.5, 2.5), "wedge", "\\"),
    Look("#7d7d7d", "#f1d66b", (3.5, 2), "circle", "-", "#7a6410"),
    Look("#8a5a00", "#5f6670", (12, 3), "diamond", "-"),
    Look("#000000", "#a9743f", (1.5, 5), "triangle", "/\\"),
)
OVER_BARS = (
    Look("#000000", "#000000", marker="diamond"),
    Look("#a3122a", "#a3122a", (5, 2.5)),
    Look("#555555", "#555555", (1.5, 2.5), "triangle"),
)
OVER_FAN = (
    Look("#d9690a", "#d9690a"),
    Look("#000000", "#000000", (6, 3)),
    Look("#a3122a", "#a3122a", (1.5, 2.5)),
    *SERIES[4:7],
    Look("#00705a", "#00705a", (10, 2, 3, 2)),
)
ZERO = Look(MUTED, MUTED)
MEDIAN = Look(SERIES[0].line, SERIES[0].fill, (3, 2.5))
RULES = tuple(Look(INK, INK, dash) for dash in ((5, 3), (1.5, 2), (10, 3, 2, 3), (12, 4)))
LEVEL, RISE, FALL = Look(SERIES[0].line, SERIES[0].fill, marker="diamond"), SERIES[1], Look("#8fc1e6", "#8fc1e6")


@dataclass(frozen=True)
class Layout:
    """Sizes in CSS pixels."""

    width: float
    plot_height: float
    font_size: float
    most_columns: int


PAGE = Layout(width=680, plot_height=195, font_size=12, most_columns=4)
PHONE = Layout(width=340, plot_height=190, font_size=11.5, most_columns=2)


def blend(start: str, end: str, share: float) -> str:
    """The colour `share` of the way from `start` to `end`."""
    pairs = zip(bytes.fromhex(start[1:]), bytes.fromhex(end[1:]), strict=True)
    return "#" + bytes(round(a + (b - a) * share) for a, b in pairs).hex()
