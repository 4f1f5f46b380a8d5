"""Gathers what an edition's report and workbook show."""

import pandas as pd

from assets.framework.graph import graph
from assets.framework.inputs import Inputs
from assets.framework.run import Run
from assets.framework.stage import Stage
from assets.settings.base import Settings, section_types
from pipelines.explain.last_quarter import last_quarter
from pipelines.settings import toml_value
from reports.edition import EditionReport, ResultTable
from reports.parts import Headline
from warehouse.store.editions import Manifest

_FIRST_PAGE_ORDER = (
    "gfecra_balance", "gfecra_buffer", "distributable_surplus", "safe_distribution", "equity_buffer",
    "years_to_depletion", "debt_to_gdp", "debt_median", "growth_at_risk", "inflation_at_risk", "fx_at_risk",
    "net_iip", "ccyb_guide",
)  # fmt: skip


def edition_report(
    run: Run, inputs: Inputs, manifest: Manifest
) -> tuple[EditionReport, list[tuple[str, pd.DataFrame]]]:
    """The report's content, and the rows for each public view."""
    outcomes = {name: run.outcome(name) for name in graph()}
    done = [node for node in graph().values() if isinstance(node, Stage) and outcomes[node.name].status == "done"]
    headlines = sorted((h for outcome in outcomes.values() for h in outcome.headlines), key=_first_page_place)
    headline_rows = pd.DataFrame([(h.name, h.value, h.unit) for h in headlines], columns=["name", "value", "unit"])
    tables = [ResultTable("Headlines", "headlines", "The headline figures.", headline_rows)]
    views = [("headlines", headline_rows)]
    for stage in done:
        result = run.value(stage.name) if stage.tables else None
        for table in stage.tables:
            rows, subject = table.of(result), stage.group.replace("_", " ").capitalize()
            tables.append(ResultTable(subject, table.name, table.description, rows, dict(table.columns)))
            views += [(table.view, rows)] if table.view else []
    in_order = sorted((s for s in done if s.section_order is not None), key=lambda stage: stage.section_order or 0)
    checks = pd.DataFrame(
        [(name, f.check, f.passed, f.severity, f.message) for name, o in outcomes.items() for f in o.findings],
        columns=["asset", "check", "passed", "severity", "message"],
    )
    ages = pd.DataFrame([{"block": name, **age} for name, outcome in outcomes.items() for age in outcome.ages])
    changes = last_quarter(run, inputs)
    report = EditionReport(
        edition=manifest["edition"],
        release=manifest["release"],
        as_of=manifest["as_of"],
        created=manifest["created"],
        synthetic=manifest["synthetic"],
        headlines=tuple(headlines),
        previous_headlines=changes.headlines,
        previous_label=changes.label,
        verdict=next((outcome.verdict for outcome in outcomes.values() if outcome.verdict), None),
        warnings=_warnings(checks, ages, manifest),
        sections=(changes.section, *(run.value(stage.name) for stage in in_order)),
        skipped={name: outcome.reason for name, outcome in outcomes.items() if outcome.status == "skipped"},
        assumptions=_assumptions(run.settings),
        data_ages=ages[["block", "series", "code", "last_period", "age_months", "stale"]],
        checks=checks,
        files=pd.DataFrame(manifest["files"], columns=["name", "release", "sha256"]),
        seed=manifest["seed"],
        code_version=manifest["code_version"],
        tables=tuple(tables),
    )
    return report, views


def _first_page_place(headline: Headline) -> int:
    return (*_FIRST_PAGE_ORDER, headline.name).index(headline.name)


def _warnings(checks: pd.DataFrame, ages: pd.DataFrame, manifest: Manifest) -> tuple[str, ...]:
    """Warnings on the inputs are summed up, as there can be hundreds; a model's are given whole."""
    failed = checks[~checks["passed"]]
    summaries = {
        "freshness": f"{int(ages['stale'].sum())} of {len(ages)} inputs are older than they should be in "
        f"{manifest['checked_in']}",
        "revisions": "Recent data were revised by a large amount",
        "real_time": "Market series with no past releases hold today's values, not those known at the time",
        "loose_ends": "Optional series have gaps, or figures do not add to their totals",
    }
    warnings = []
    for check, summary in summaries.items():
        if blocks := [name.replace("_", " ") for name in failed.loc[failed["check"] == check, "asset"]]:
            warnings.append(f"{summary} ({', '.join(blocks)}). The checks at the end name them.")
    return (*warnings, *failed.loc[~failed["check"].isin(summaries), "message"])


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
