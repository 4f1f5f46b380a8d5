"""Gathers what an edition's report and workbook show."""

import pandas as pd

from assets.framework import presentation
from assets.framework.asset import Asset
from assets.framework.graph import graph, headline_assets, with_upstream
from assets.framework.inputs import Inputs
from assets.framework.run import Run
from assets.framework.settings import Settings, section_types
from pipelines.editions.settings_review import likely_fractions, reason_with_settings
from pipelines.settings import toml_value
from pipelines.studies.explain.last_quarter import last_quarter
from reports import wording
from reports.edition import EditionReport, SheetTable
from reports.parts import Paragraph, Section, Subheading
from reports.public_sector import note
from warehouse.months import month_number
from warehouse.store.editions import Manifest

_NOTE = "note_section"


def edition_report(
    run: Run, inputs: Inputs, manifest: Manifest
) -> tuple[EditionReport, list[tuple[str, pd.DataFrame]]]:
    """The report's content, and the rows for each public view."""
    outcomes = {name: run.outcome(name) for name in graph()}
    done = [node for node in graph().values() if isinstance(node, Asset) and outcomes[node.name].status == "done"]
    headlines = presentation.headlines(run)
    headline_rows = pd.DataFrame([(h.name, h.value, h.unit) for h in headlines], columns=["name", "value", "unit"])
    tables = [SheetTable("Headlines", "headlines", "The headline figures.", headline_rows)]
    views = [("headlines", headline_rows)]
    for asset in done:
        result = run.value(asset.name) if asset.tables else None
        for table in asset.tables:
            rows, subject = table.of(result), asset.group.replace("_", " ").capitalize()
            tables.append(SheetTable(subject, table.name, table.description, rows, dict(table.columns)))
            views += [(table.view, rows)] if table.view else []
    in_order = sorted((s for s in done if s.section_order is not None), key=lambda asset: asset.section_order or 0)
    checks = pd.DataFrame(
        [(name, f.check, f.passed, f.severity, f.message) for name, o in outcomes.items() for f in o.findings],
        columns=["asset", "check", "passed", "severity", "message"],
    )
    ages = pd.DataFrame([{"block": name, **age} for name, outcome in outcomes.items() for age in outcome.ages])
    skipped = {name: reason_with_settings(run, name) for name, o in outcomes.items() if o.status == "skipped"}
    changes = last_quarter(run, inputs)
    sections = {asset.name: run.value(asset.name) for asset in in_order}
    behind_it = with_upstream([_NOTE])
    on_the_decision = checks["asset"].isin(behind_it) & ~checks["asset"].isin(with_upstream(["bank_shortfall"]))
    on_the_decision |= checks["asset"].isin(with_upstream(["central_bank"])) & (checks["check"] != "loose_ends")
    on_its_data = ages[ages["block"].isin(with_upstream(["central_bank"]))]
    report = EditionReport(
        edition=manifest["edition"],
        release=manifest["release"],
        as_of=manifest["as_of"],
        created=manifest["created"],
        synthetic=manifest["synthetic"],
        headlines=tuple(headlines),
        previous_headlines=changes.headlines,
        previous_label=changes.label,
        verdict=presentation.verdict(run),
        warnings=(*likely_fractions(run.settings), *_lost_headlines(skipped), *_warnings(checks, ages, manifest)),
        note=_with_changes(sections.pop(_NOTE, None), changes.for_the_note, skipped.get(_NOTE, "")),
        note_warnings=(*likely_fractions(run.settings), *_warnings(checks[on_the_decision], on_its_data, manifest)),
        sections=(changes.section, *sections.values()),
        skipped=skipped,
        assumptions=_assumptions(run.settings),
        data_ages=ages[["block", "series", "code", "last_period", "age_months", "stale"]],
        checks=checks,
        files=pd.DataFrame(manifest["files"], columns=["name", "release", "sha256"]),
        seed=manifest["seed"],
        code_version=manifest["code_version"],
        tables=tuple(tables),
    )
    return report, views


def _with_changes(written: Section | None, changes: Paragraph, reason: str) -> Section:
    if written is None:
        return Section(note.KEY, "No recommendation", (Paragraph(f"The decision could not be made: {reason}"),))
    at = next(at for at, part in enumerate(written.parts) if isinstance(part, Subheading) and part.text == note.CHANGES)
    return Section(written.key, written.title, (*written.parts[: at + 1], changes, *written.parts[at + 1 :]))


def _lost_headlines(skipped: dict[str, str]) -> list[str]:
    lost: dict[str, list[str]] = {}
    for name in headline_assets():
        if name in skipped:
            lost.setdefault(skipped[name], []).append(name.replace("_", " "))
    return [f"This edition lacks headlines ({', '.join(names)}): {reason}" for reason, names in lost.items()]


def _warnings(checks: pd.DataFrame, ages: pd.DataFrame, manifest: Manifest) -> tuple[str, ...]:
    """Warnings on the inputs are summed up, as there can be hundreds; a model's are given whole."""
    failed = checks[~checks["passed"]]
    summaries = {
        "whole_release": "The latest Bulletin held is incomplete or misdated, so some figures are another release's",
        "revisions": "Recent data were revised by a large amount",
        "real_time": "Series with no past releases hold today's values, not those known at the time",
        "loose_ends": "Optional series have gaps, or figures do not add to their totals",
    }
    on_inputs = [
        f"{summary} ({', '.join(blocks).replace('_', ' ')}). The report's checks name them."
        for check, summary in summaries.items()
        if (blocks := list(failed.loc[failed["check"] == check, "asset"]))
    ]
    on_models = failed.loc[~failed["check"].isin([*summaries, "freshness"]), "message"]
    return (*_on_age(ages, manifest), *on_inputs, *on_models)


def _on_age(ages: pd.DataFrame, manifest: Manifest) -> list[str]:
    stale, month = ages[ages["stale"]], manifest["checked_in"]
    if stale.empty:
        return []
    months_old = month_number(month) - month_number(manifest["release"])
    sentence = f"In {wording.month(pd.Period(month))}, {len(stale)} of {len(ages)} inputs are overdue"
    if len(stale) > len(ages) / 2:
        sentence += f": the latest Bulletin held is {wording.count(months_old, 'month')} old"
    oldest = stale.sort_values("age_months", ascending=False, kind="stable").drop_duplicates("block").head(3)
    named = (f"“{row.series}” ({row.last_period})" for row in oldest.itertuples())
    return [f"{sentence}. The oldest include {wording.listing(named)}."]


def _assumptions(settings: Settings) -> pd.DataFrame:
    defaults = Settings.defaults().assumptions()
    rows = [
        (
            f"{section}.{key}",
            "not set" if value is None else toml_value(value),
            value == defaults[section][key],
            section_types()[section].model_fields[key].description or "",
        )
        for section, table in settings.assumptions().items()
        for key, value in table.items()
    ]
    return pd.DataFrame(rows, columns=["setting", "value", "is_default", "description"])
