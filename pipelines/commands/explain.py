"""`zarisk explain`."""

import math
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from pipelines.commands.common import HomeOption, JsonOption, SetOption, print_json, print_table, say
from warehouse.home import Home

if TYPE_CHECKING:
    from pipelines.studies.explain.attribution import Explanation


def command(
    old: Annotated[str, typer.Argument(help="An edition, or a release month (YYYY-MM).")],
    new: Annotated[str, typer.Argument(help="An edition, or a release month (YYYY-MM).")],
    headline: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Explain only this headline.")] = None,
    overrides: SetOption = None,
    home: HomeOption = None,
    as_json: JsonOption = False,
) -> None:
    """Say why each headline moved, in causes that add up exactly, and list the largest revisions."""
    from pipelines.studies.explain.between import explain_between

    found = explain_between(Home.locate(home), old, new, headline, overrides or (), say)
    for note in found.notes:
        say(note)
    if as_json:
        largest = [asdict(revision) for revision in found.revisions]
        print_json(
            [asdict(change) | {"largest_revisions": _behind(change.contributions, largest)} for change in found.changes]
        )
    else:
        _print(found)


def _behind(contributions: dict[str, float], revisions: list[dict[str, str]]) -> list[dict[str, str]]:
    return [r for r in revisions if f"{r['block'].replace('_', ' ')}: revisions" in contributions]


def _print(found: "Explanation") -> None:
    from reports.changes import joined

    print(f"From {found.old} to {found.new}")
    for change in found.changes:
        print(
            f"\n{change.name}: {change.old:,.2f} → {change.new:,.2f} ({change.new - change.old:+,.2f}), {change.unit}"
        )
        for cause, amount in joined(change.contributions).items():
            error = change.standard_errors.get(cause, math.nan)
            if round(amount, 2):
                print(f"  {amount:+12,.2f}  {cause}" + (f" (± {error:,.2f})" if error >= 0.005 else ""))
        for label, (before, after) in change.workings.items():
            print(f"  · {label}: {before:,.1f} → {after:,.1f}")
        if change.note:
            print(f"  {change.note}")
    if found.revisions:
        print("\nLargest revisions")
        print_table(
            ["code", "series", "period", "old", "new", "size %", ""],
            ([r.code, r.description, r.period, r.old, r.new, round(r.size_pct, 1), "rebased" if r.rebased else ""]
             for r in found.revisions),
        )  # fmt: skip
