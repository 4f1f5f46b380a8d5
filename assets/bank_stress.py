"""The top-down bank stress test, contagion, and the report's section on banks."""

from collections.abc import Iterator
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd

from assets.framework.stage import EditionMonth, ResultTable, error_check, result_asset, section_asset, warning_check
from assets.settings.banks import BankDataSettings, BankStressSettings, ContagionSettings
from assets.settings.common import RandomSettings
from models.banks.balance_sheets import BankSystem, StandIns
from models.banks.basel_guide import BufferGuide
from models.banks.cascade import CascadeRules
from models.banks.contagion import PERCENTILES, Contagion, ContagionDesign, contagion
from models.banks.early_warning import EarlyWarning
from models.banks.fire_sales import FireSaleRules
from models.banks.income import StressAssumptions
from models.banks.satellites import Satellites
from models.banks.scenario import MacroScenario
from models.banks.stress_test import BankStressTest, stress_test
from reports import wording
from reports.parts import Section
from reports.sections.bank_contagion import channels_chart
from reports.sections.banks import banks_section, capital_chart
from warehouse.banking.returns import bank_system
from warehouse.block import Block

_OLD_AFTER_DAYS = 366


@warning_check
def figures_are_of_one_date(system: BankSystem) -> Iterator[str]:
    """A bank's return and your own figures for it are dated within a year of each other."""
    for bank, dates in system.dates.iterrows():
        if (dates.max() - dates.min()).days > _OLD_AFTER_DAYS:
            yield (
                f"The figures for {bank} run from {wording.month(dates.min())} to {wording.month(dates.max())}, "
                "so its capital and its exposures may not match."
            )


@warning_check
def balance_sheets_are_covered(system: BankSystem) -> Iterator[str]:
    """The assets that are modelled come to between half of each bank's total and a fifth more than it."""
    for bank, share in system.banks.modelled_assets_pct.items():
        if share < 50 or share > 120:
            yield f"The loans, securities and cash of {bank} add to {share:.0f}% of its total assets."


def _opening_positions(system: BankSystem) -> pd.DataFrame:
    stacked = pd.DataFrame({"value": system.banks.sheets.stack(), "source": system.banks.sources.stack()})
    return stacked.dropna().rename_axis(["bank", "item"])


@result_asset(
    group="bank_stress",
    checks=[figures_are_of_one_date, balance_sheets_are_covered],
    tables=[
        ResultTable(
            "bank_opening_positions",
            "Each bank's opening figures and where they come from. Not a supervisory assessment.",
            _opening_positions,
            {"bank": "name", "item": "name", "value": "R billion, or %", "source": "user, return or stand-in"},
        )
    ],
)
def bank_balance_sheets(bank_returns: Block, settings: BankDataSettings) -> BankSystem:
    """The largest banks' opening positions: your figures, else their BA900 returns, else labelled stand-ins."""
    tables = {
        "loss_given_default": settings.loss_given_default_pct,
        "loan_share": settings.loan_maturity_pct,
        "deposit_share": settings.deposit_maturity_pct,
    }
    values = {f"{prefix}_{key}": value for prefix, table in tables.items() for key, value in table.items()}
    values |= {"beta": settings.beta, "lrmes": settings.lrmes_pct}
    stand_ins = StandIns(**_taken_by(StandIns, settings), values=values)
    return bank_system(bank_returns, stand_ins, settings.largest, settings.oldest_return_months, settings.month)


def _taken_by(kind: type, settings: BankDataSettings | ContagionSettings) -> dict[str, Any]:
    return settings.model_dump(include={field.name for field in fields(kind)})


@error_check
def capital_is_anchored(test: BankStressTest) -> Iterator[str]:
    """Every projection is finite, and with the economy at its long-run values capital ratios stay where they are."""
    for path in (test.baseline, test.adverse):
        for bank in path.capital_rbn.columns[~np.isfinite(path.capital_rbn + path.risk_weighted_assets_rbn).all()]:
            yield f"The capital ratio of {bank} is not a number."
    ratios = test.long_run.ratio_pct
    for bank in ratios.columns[ratios.max() - ratios.min() > 1e-8]:
        yield f"The capital ratio of {bank} drifts with the economy at its long-run values."


@warning_check
def stress_is_informative(test: BankStressTest) -> Iterator[str]:
    """Capital ratios are steady in the baseline and lower after the shock, and stand-ins put no bank in shortfall."""
    if abs(drift := test.baseline.system_ratio_pct.iloc[-1] - test.baseline.system_ratio_pct.iloc[0]) > 1.5:
        yield (
            f"Banks' capital ratio moves by {wording.points(drift, signed=True)} with no shock at all, because the "
            "baseline is far from the long-run values that anchor the stress test."
        )
    if test.adverse.system_ratio_pct.iloc[-1] >= test.baseline.system_ratio_pct.iloc[-1]:
        yield "The adverse scenario leaves banks no weaker than the baseline does."
    estimated = (test.banks.sources[["capital", "risk_weighted_assets"]] != "user").any(axis=1)
    below = test.adverse.ratio_pct.iloc[0] < test.threshold_pct
    if names := list(below.index[below & estimated]):
        yield (
            f"On stand-ins for capital and risk weights, {wording.listing(names)} would start below the threshold. "
            "Supply the true figures before reading anything into the shortfall."
        )


def _capital(test: BankStressTest) -> pd.DataFrame:
    paths = {"baseline": test.baseline, "adverse": test.adverse, "adverse_as_in_paper": test.adverse_as_in_paper}
    paths["adverse_peak_defaults"] = test.peak_defaults
    columns = ("capital_rbn", "risk_weighted_assets_rbn", "ratio_pct")
    stacked = {
        key: pd.DataFrame({name: getattr(path, name).stack() for name in columns}) for key, path in paths.items()
    }
    rows = pd.concat(stacked, names=["scenario", "period", "bank"])
    missing = test.threshold_pct / 100 * rows["risk_weighted_assets_rbn"] - rows["capital_rbn"]
    return rows.assign(shortfall_rbn=missing.clip(lower=0))


@result_asset(
    group="bank_stress",
    checks=[capital_is_anchored, stress_is_informative],
    tables=[
        ResultTable(
            "bank_capital",
            "Each bank's capital along each path, at its opening size. Not a supervisory assessment.",
            _capital,
            {"scenario": "name", "period": "quarter", "bank": "name", "ratio_pct": "% of risk-weighted assets"}
            | dict.fromkeys(["capital_rbn", "risk_weighted_assets_rbn", "shortfall_rbn"], "R billion"),
        )
    ],
    chart=capital_chart,
)
def bank_stress_test(
    bank_balance_sheets: BankSystem,
    bank_satellites: Satellites,
    macro_stress_scenario: MacroScenario,
    settings: BankStressSettings,
) -> BankStressTest:
    """Each bank's capital ratio along the baseline and adverse paths, and the shortfall against a threshold."""
    rules = StressAssumptions(**settings.model_dump(exclude={"threshold_pct"}))
    return stress_test(bank_balance_sheets.banks, bank_satellites, macro_stress_scenario, rules, settings.threshold_pct)


@error_check
def losses_are_not_negative(result: Contagion) -> Iterator[str]:
    """Contagion only adds to losses, in every channel."""
    for row in result.distribution[~(result.distribution["p5_rbn"] >= -1e-6)].itertuples():
        yield f"The {row.channel} losses of the {row.model} model are {row.p5_rbn:.3f} at the 5th percentile."


_CASE = {"model": "cascade or fire_sales", "trigger": "adverse, or with one bank's failure"}


@result_asset(
    group="bank_stress",
    checks=[losses_are_not_negative],
    tables=[
        ResultTable(
            "contagion_losses",
            "The distribution of the banks' losses from contagion, by channel.",
            lambda result: result.distribution,
            _CASE | {"channel": "name", "mean_rbn": "R billion"} | {f"p{p}_rbn": "R billion" for p in PERCENTILES},
        ),
        ResultTable(
            "contagion_by_bank",
            "Each bank's mean loss from contagion, and how often it fails. Not a supervisory assessment.",
            lambda result: result.by_bank,
            _CASE
            | {"bank": "name", "mean_loss_rbn": "R billion", "mean_loss_pp": "% of risk-weighted assets"}
            | {"failure_pct": "% of draws"},
        ),
        ResultTable(
            "contagion_single_failures",
            "What each bank's failure would cost the others. Not a supervisory assessment.",
            lambda result: result.single_failures,
            {"bank": "name", "cascade_failures": "other banks", "fire_sales_failures": "other banks"}
            | {f"{model}_loss_rbn": "R billion" for model in ("cascade", "fire_sales", "clearing")},
        ),
        ResultTable(
            "interbank_claims",
            "Bilateral claims: yours where given, else estimated from totals.",
            lambda result: result.claims_rbn.stack().rename_axis(["lender", "borrower"]).to_frame("value"),
            {"lender": "name", "borrower": "name", "value": "R billion"},
        ),
    ],
    chart=channels_chart,
)
def bank_contagion(
    bank_stress_test: BankStressTest,
    bank_balance_sheets: BankSystem,
    settings: ContagionSettings,
    random: RandomSettings,
) -> Contagion:
    """Losses beyond the stress test's: default cascades with hoarding, and fire sales with margin calls."""
    design = ContagionDesign(
        **_taken_by(ContagionDesign, settings),
        cascade=CascadeRules(**_taken_by(CascadeRules, settings)),
        fire_sale=FireSaleRules(**_taken_by(FireSaleRules, settings)),
    )
    system = bank_balance_sheets
    return contagion(bank_stress_test, system.supplied_claims_rbn, system.outside_lending_rbn, design, random.seed)


@section_asset(order=60)
def bank_buffers_section(
    credit_gap: BufferGuide,
    early_warning: EarlyWarning | None,
    macro_stress_scenario: MacroScenario | None,
    bank_satellites: Satellites | None,
    bank_balance_sheets: BankSystem | None,
    bank_stress_test: BankStressTest | None,
    bank_contagion: Contagion | None,
    month: EditionMonth,
) -> Section:
    """The report's pages on the credit cycle and banks' capital."""
    return banks_section(
        credit_gap,
        early_warning,
        macro_stress_scenario,
        bank_satellites,
        bank_balance_sheets,
        bank_stress_test,
        bank_contagion,
        month,
    )
