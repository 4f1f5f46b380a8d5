"""Since last quarter: how far each headline moved, and why."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from reports import wording
from reports.parts import Bullets, Caveat, Paragraph, Part, Section, Table, WaterfallChart

_KEY, _TITLE = "since_last_quarter", "Since last quarter"
_STEPS_SHOWN = 6


@dataclass(frozen=True)
class Movement:
    label: str
    unit: str
    old: float
    new: float
    contributions: dict[str, float]
    """Largest first. Empty where the change was not split."""
    standard_errors: dict[str, float]
    note: str


def no_changes_section(reason: str) -> Section:
    return Section(_KEY, _TITLE, (Paragraph(reason),))


def changes_section(
    since: str, basis: str, movements: Sequence[Movement], revisions: pd.DataFrame, notes: Sequence[str]
) -> Section:
    split = [movement for movement in movements if movement.contributions and _is_visible(movement)]
    parts: list[Part] = [
        Paragraph(
            f"Changes are measured from {basis}. Each side has its own latest date, and a forecast its own horizon, "
            "so new data also move the date that a headline refers to."
        )
    ]
    if split:
        parts.append(Bullets(tuple(_sentence(movement) for movement in split)))
    rows = [(m.label, m.unit, m.old, m.new, m.new - m.old) for m in movements]
    table = pd.DataFrame(rows, columns=["Headline", "Unit", since, "Now", "Change"]).set_index("Headline")
    parts.append(
        Table(
            title="Every headline, then and now",
            frame=table,
            note="The command zarisk explain splits the change in each of these by cause.",
        )
    )
    parts += [_waterfall(since, movement) for movement in split]
    if len(revisions):
        parts.append(_revisions_table(revisions))
    parts += [Caveat(note) for note in notes]
    return Section(_KEY, _TITLE, tuple(parts))


def _is_visible(movement: Movement) -> bool:
    return max(map(abs, movement.contributions.values())) >= 0.05


def _amount(value: float, unit: str, *, signed: bool = False) -> str:
    if unit == "R billion":
        return wording.rand(value, signed=signed)
    if unit.startswith("per cent"):
        return wording.points(value, signed=signed)
    return f"{wording.number(value, signed=signed)} {unit}"


def _cause(cause: str) -> str:
    subject, _, kind = cause.partition(": ")
    phrases = {"new observations": "new data on {}", "revisions": "revisions to {}", "new issue": "new {}"}
    if subject == "assumptions" and kind:
        return f"the settings in [{kind}]"
    return phrases[kind].format(subject) if kind in phrases else cause


def _sentence(movement: Movement) -> str:
    change = movement.new - movement.old
    moved = f"{'up' if change > 0 else 'down'} {_amount(abs(change), movement.unit)}"
    moved = moved if abs(change) >= 0.05 else "unchanged overall"
    largest = [
        f"{_cause(cause)} ({_amount(amount, movement.unit, signed=True)})"
        for cause, amount in list(movement.contributions.items())[:2]
        if abs(amount) >= 0.05
    ]
    return f"{movement.label}: {moved}. The largest effects: {wording.listing(largest)}."


def _waterfall(since: str, movement: Movement) -> WaterfallChart:
    steps = pd.Series(movement.contributions).rename(lambda cause: _cause(cause)[0].upper() + _cause(cause)[1:])
    shown = steps[steps.abs() >= 0.05].iloc[:_STEPS_SHOWN]
    if abs(steps.drop(shown.index).sum()) >= 0.05:
        shown["All other causes"] = steps.drop(shown.index).sum()
    errors = [error for error in movement.standard_errors.values() if not math.isnan(error)]
    sampled = f" Orders were sampled: standard errors are at most {wording.number(max(errors), 2)}." if errors else ""
    return WaterfallChart(
        title=f"{movement.label}: why it moved",
        unit=movement.unit[0].upper() + movement.unit[1:],
        source="zarisk",
        note=f"Each cause's effect, averaged over the orders of the causes.{sampled} {movement.note}".strip(),
        start=movement.old,
        steps=shown,
        start_label=since,
        end_label="Now",
    )


def _revisions_table(revisions: pd.DataFrame) -> Table:
    names = revisions["description"] + revisions["rebased"].map({True: " (rebased)", False: ""})
    columns = {"code": "Code", "period": "Period", "old": "Was", "new": "Now", "size_pct": "Size"}
    return Table(
        title="The largest revisions",
        frame=revisions[list(columns)].rename(columns=columns).set_axis(names.rename("Series")),
        units={"Size": "%"},
        source="SARB and other publishers",
        note="Each series' largest revision in five years, in its own unit (R billion for money). Size is the change "
        "as a share of the series' average, after allowing for a new base. Series that are always heavily revised "
        "are listed only when they stand out.",
    )
