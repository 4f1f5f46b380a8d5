"""The report's "Since last quarter": what it is measured from, and its section."""

from dataclasses import dataclass

import pandas as pd

from assets.framework.inputs import Inputs
from assets.framework.run import Run
from assets.operations.settings import ExplainSettings
from models.shared.errors import ModelError
from pipelines.studies.explain.attribution import explain
from pipelines.studies.explain.sides import Side, edition_side
from reports import wording
from reports.changes import Movement, changes_section, joined, no_changes_section
from reports.parts import Paragraph, Section
from reports.public_sector.note import what_changed
from warehouse.store import editions
from warehouse.store.connection import reading


@dataclass(frozen=True)
class LastQuarter:
    section: Section
    label: str | None
    headlines: dict[str, float]
    for_the_note: Paragraph


def baseline(run: Run, inputs: Inputs) -> Side | None:
    """The edition that readers last saw of an earlier release; failing that, the previous release as it stood.

    A run as of a past month always takes the second, since an edition can hold market data from after that month.
    """
    *earlier, current = inputs.holdings.releases
    if not inputs.as_of:
        with reading(inputs.home) as connection:
            older = [name for name, release in editions.published(connection) if release < current]
            manifests = (editions.manifest(connection, name) for name in older)
            seen = next((manifest for manifest in manifests if manifest and not manifest["as_of"]), None)
        if seen:
            return edition_side(inputs.home, run.settings, seen)
    return Side(earlier[-1], Run.of_home(inputs.home, run.settings, earlier[-1])) if earlier else None


def last_quarter(run: Run, inputs: Inputs) -> LastQuarter:
    old, settings = baseline(run, inputs), run.settings[ExplainSettings]
    if old is None:
        return _not_compared("No earlier Bulletin is held, so there is nothing to compare.")
    label = wording.month(pd.Period(old.label[:7], "M"))
    try:
        found = explain(inputs.home, old, Side("this edition", run), settings, only=settings.report_headlines)
    except (ModelError, ValueError) as error:
        return _not_compared(f"The changes since {label} cannot be shown. {error}")
    movements = [
        Movement(c.label, c.unit, c.old, c.new, joined(c.contributions), c.standard_errors, c.note, c.workings)
        for c in found.changes
    ]
    revisions = pd.DataFrame([vars(revision) for revision in found.revisions])
    basis = f"edition {old.label}" if old.published else f"the data published by {label}, under today's settings"
    section = changes_section(label, basis, movements, revisions, found.notes)
    before = {change.name: change.old for change in found.changes}
    in_short = Paragraph(f"There was no recommendation in {label} to compare with.")
    if all(side.outcome("decision").status == "done" for side in (old.run, run)):
        then = old.run.value("decision")
        in_short = what_changed(label, then, run.value("decision"), before.get("safe_distribution", then.safe_rbn))
    return LastQuarter(section, label, before, in_short)


def _not_compared(reason: str) -> LastQuarter:
    return LastQuarter(no_changes_section(reason), None, {}, Paragraph(reason))
