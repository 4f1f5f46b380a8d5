"""The credit cycle: the Basel buffer guide, and early warnings of a banking crisis."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from assets.framework.stage import EditionMonth, ResultTable, result_asset, warning_check
from assets.settings.banks import CreditGapSettings, EarlyWarningSettings
from models.banks.basel_guide import BufferGuide, buffer_guide
from models.banks.early_warning import EarlyWarning, Panel, WarningRule, warning_indicators, warning_thresholds
from models.shared.errors import InsufficientData
from reports.sections.credit_cycle import gap_chart, guide_headlines, signals_chart
from warehouse.banking import panel
from warehouse.banking.macro import credit_ratios
from warehouse.block import Block

_ERRORS = {"missed_pct": "% of pre-crisis quarters", "false_alarms_pct": "% of calm quarters", "auroc": "0 to 1"}
_KEYS = {"panel": "countries and years", "indicator": "name"}


@warning_check
def measures_agree_on_the_guide(guide: BufferGuide) -> Iterator[str]:
    """The choice of credit measure moves the guide by less than half a point."""
    for measure, gaps in guide.gaps.items():
        if abs((other := gaps["add_on_pct"].iloc[-1]) - guide.add_on_pct) >= 0.5:
            yield (
                f"The buffer guide adds {guide.add_on_pct:.2f}% by the {guide.measure} measure of credit, "
                f"but {other:.2f}% by the {measure} measure."
            )


@result_asset(
    group="credit_cycle",
    checks=[measures_agree_on_the_guide],
    tables=[
        ResultTable(
            "credit_gap",
            "Credit to GDP, its one-sided trend, the gap and the Basel add-on.",
            lambda guide: pd.concat(guide.gaps, names=["measure", "period"]),
            {"measure": "bulletin or bis", "period": "quarter"}
            | {"ratio": "% of GDP", "trend": "% of GDP", "gap": "points of GDP"}
            | {"add_on_pct": "% of risk-weighted assets"},
            view="credit_gap",
        )
    ],
    headlines=guide_headlines,
    chart=gap_chart,
)
def credit_gap(
    credit: Block, national_accounts: Block, settings: CreditGapSettings, month: EditionMonth
) -> BufferGuide:
    """The one-sided credit-to-GDP gap by each measure of credit, and the countercyclical buffer guide."""
    ratios = credit_ratios(credit, national_accounts)
    guide = buffer_guide(ratios, settings.measure, settings.neutral_rate_in(month), settings.smoothing)
    return replace(guide, note=settings.note_in(month))


@warning_check
def indicators_beat_chance(warning: EarlyWarning) -> Iterator[str]:
    """Every indicator was higher before crises than in calm times more often than not."""
    for row in warning.thresholds.query("auroc <= 0.5").itertuples():
        yield f"{row.indicator} does not warn of crises in the panel '{row.panel}' (AUROC {row.auroc:.2f})."


@result_asset(
    group="credit_cycle",
    checks=[indicators_beat_chance],
    tables=[
        ResultTable(
            "warning_thresholds",
            "Thresholds that minimise the policymaker's loss, and their errors with each country left out in turn.",
            lambda warning: warning.thresholds,
            _KEYS
            | {"countries": "count", "pre_crisis_quarters": "count", "threshold": "points or % a year"}
            | _ERRORS
            | {f"left_out_{name}": unit for name, unit in _ERRORS.items()},
        ),
        ResultTable(
            "warning_by_country",
            "Each country's errors at the threshold chosen without it.",
            lambda warning: warning.left_out,
            _KEYS | {"country": "name", "threshold": "points or % a year"} | _ERRORS | {"auroc_of_rest": "0 to 1"},
        ),
        ResultTable(
            "warning_signals",
            "South Africa's latest values against the thresholds.",
            lambda warning: warning.signals,
            {"indicator": "name", "period": "quarter", "value": "points or % a year"}
            | {"threshold": "points or % a year", "signal": "true above the threshold"},
        ),
    ],
    chart=signals_chart,
)
def early_warning(crises: Block, settings: EarlyWarningSettings) -> EarlyWarning:
    """Crisis thresholds for the credit gap, credit growth and house prices, learnt from other countries."""
    years, ratios = panel.crisis_years(crises), panel.by_country(crises, "credit_ratios")
    if ratios.empty:
        raise InsufficientData("the BIS's credit-to-GDP ratios are not held; ingest them or run `zarisk download`")
    prices, last = panel.by_country(crises, "house_prices"), int(years.index.max())
    abroad = tuple(name for name in panel.COUNTRIES.values() if name != panel.HOME)
    panels = {
        "all economies": Panel(abroad, settings.first_year, last, last),
        "euro area": Panel(panel.PAPER_COUNTRIES, *panel.PAPER_YEARS, last),
    }
    rule = WarningRule(settings.miss_aversion, settings.shortest_lead_quarters, settings.longest_lead_quarters)
    return warning_thresholds(warning_indicators(ratios, prices), years, panels, panel.HOME, rule)
