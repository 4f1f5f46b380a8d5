"""Since last quarter: how far each headline moved, and why."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from reports import wording
from reports.parts import Bullets, Caveat, Paragraph, Part, Section, Table, WaterfallChart

_KEY, _TITLE = "since_last_quarter", "Since last quarter"
_NEW_DATA = ": new observations"
_STEPS_SHOWN = 6
# Less than this rounds to zero.
_LEAST_SHOWN = 0.05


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
    workings: dict[str, tuple[float, float]]


def joined(contributions: dict[str, float]) -> dict[str, float]:
    """Largest first, with new data that act only together as one cause.

    Such causes get equal Shapley values, which would show a new quarter's GDP as raising the debt ratio.
    """
    groups: dict[object, list[str]] = {}
    for cause, amount in contributions.items():
        groups.setdefault(f"{amount:.9e}" if cause.endswith(_NEW_DATA) else cause, []).append(cause)
    amounts = {}
    for causes in groups.values():
        subjects = wording.listing(sorted(cause.removesuffix(_NEW_DATA) for cause in causes))
        amounts[subjects + _NEW_DATA if causes[1:] else causes[0]] = sum(contributions[cause] for cause in causes)
    return dict(sorted(amounts.items(), key=lambda item: -abs(item[1])))


def no_changes_section(reason: str) -> Section:
    return Section(_KEY, _TITLE, (Paragraph(reason),))


def changes_section(
    since: str, basis: str, movements: Sequence[Movement], revisions: pd.DataFrame, notes: Sequence[str]
) -> Section:
    split = [movement for movement in movements if _visible(movement)]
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
    for movement in split:
        if len(_visible(movement)) > 1:
            parts.append(_waterfall(since, movement))
        if movement.workings:
            figures = pd.DataFrame(movement.workings, index=[since, "Now"]).T.rename_axis("Figure")
            parts.append(Table(title=f"{movement.label}: what it is worked from", frame=figures))
    if len(revisions):
        parts.append(_revisions_table(revisions))
    parts += [Caveat(note) for note in notes]
    return Section(_KEY, _TITLE, tuple(parts))


def _visible(movement: Movement) -> dict[str, float]:
    return {cause: amount for cause, amount in movement.contributions.items() if abs(amount) >= _LEAST_SHOWN}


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
    moved = moved if abs(change) >= _LEAST_SHOWN else "unchanged overall"
    causes = _visible(movement)
    if len(causes) == 1:
        return f"{movement.label}: {moved}, because of {_cause(*causes)}."
    largest = [f"{_cause(cause)} ({_amount(causes[cause], movement.unit, signed=True)})" for cause in list(causes)[:2]]
    return f"{movement.label}: {moved}. The largest effects were {wording.listing(largest)}."


def _waterfall(since: str, movement: Movement) -> WaterfallChart:
    steps = pd.Series(movement.contributions).rename(lambda cause: _cause(cause)[0].upper() + _cause(cause)[1:])
    shown = steps[steps.abs() >= _LEAST_SHOWN].iloc[:_STEPS_SHOWN]
    if abs(steps.drop(shown.index).sum()) >= _LEAST_SHOWN:
        shown["All other causes"] = steps.drop(shown.index).sum()
    errors = [error for error in movement.standard_errors.values() if error >= _LEAST_SHOWN]
    sampled = f" Orders were sampled: the largest standard error is {wording.number(max(errors))}." if errors else ""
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
