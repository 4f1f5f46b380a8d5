"""Banks' capital buffers, calibrated with two DSGE models."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from assets.framework.stage import ResultTable, Saved, error_check, result_asset, section_asset, warning_check
from assets.settings.dsge import BufferModelSettings, BufferRuleSettings
from models.banks.basel_guide import BufferGuide, buffer_add_on_pct
from models.banks.scenario import MacroScenario
from models.banks.stress_test import BankStressTest
from models.dsge.buffers import (
    BufferModels,
    GuideEffect,
    HybridBuffers,
    StructuralBuffer,
    effects_of_one_point,
    hybrid_buffers,
    match_models,
    price_level_pct,
    structural_buffers,
)
from models.dsge.economy import describe_economy
from models.dsge.solver.estimation import unconverged
from models.dsge.systemic_buffer import SystemicBuffer, systemic_buffer
from reports.parts import Section
from reports.sections.buffer_calibration import calibration_section, welfare_chart
from warehouse.block import Block

_GROUP = "buffer_calibration"
_OLD_ESTIMATE_QUARTERS = 8
_EFFECTS = {"model": "gerali or 3d", "period": "quarter", "variable": "name"}
_EFFECTS["value"] = "% for output, credit and house prices; otherwise percentage points"

GERALI_ESTIMATES = Saved(
    "gerali_estimates",
    _GROUP,
    "The posterior of the Gerali model's shocks and adjustment costs, from the last estimation.",
    when_absent="the Gerali model has not been estimated, so the French estimates are used; run `zarisk estimate`",
)


def _long(paths: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    stacked = {model: path.stack() for model, path in paths.items()}
    return pd.concat(stacked, names=["model", "period", "variable"]).to_frame("value")


def _quarterly_levels(loans: Block, credit: Block, accounts: Block, prices: Block) -> pd.DataFrame:
    def closing(months: pd.Series) -> pd.Series:
        months = months[months.index.month % 3 == 0]
        return months.set_axis(months.index.asfreq("Q"))

    def average(months: pd.Series) -> pd.Series:
        return months.groupby(months.index.asfreq("Q")).sum(min_count=3) / 3

    # Averages over all loans and deposits come with the releases from December 2021. Before, single products serve.
    rates = (
        loans.get("household_loan_rate_pct"),
        credit.get("corporate_loan_rate_pct"),
        loans.get("average_deposit_rate_pct"),
    )
    if any(rate is None for rate in rates):
        rates = prices["prime_rate_pct"], prices["overdraft_rate_pct"], credit["short_notice_deposit_rate_pct"]
    columns = {
        "real_gdp": accounts["real_gdp_rbn"],
        "nominal_gdp": accounts["nominal_gdp_rbn"],
        "investment": accounts["investment_rbn"],
        "housing_investment": loans["housing_investment_rbn"],
        "household_loans": closing(loans["household_loans_rbn"]),
        "firm_loans": closing(loans["private_loans_rbn"] - loans["household_loans_rbn"]),
        "bank_equity": closing(loans["bank_equity_rbn"]),
        "consumer_prices": average(prices["cpi_index"]),
        "policy_rate": average(prices["policy_rate_pct"]),
        **dict(zip(("household_rate", "firm_rate", "deposit_rate"), map(average, rates), strict=True)),
    }
    if "real_house_prices" in credit:
        columns["real_house_prices"] = credit["real_house_prices"]
    return pd.DataFrame(columns)


@warning_check
def estimates_are_sound(models: BufferModels) -> Iterator[str]:
    """The stored estimation converged, and is less than two years behind the data."""
    if models.estimates is None:
        return
    if names := unconverged(models.estimates):
        yield (
            f"The Gerali model's Metropolis chains disagree on {', '.join(names)}, so its posterior may have another "
            "mode. Run `zarisk estimate` with more draws."
        )
    last = pd.Period(models.estimates["last_quarter"].iloc[0], "Q")
    if last + _OLD_ESTIMATE_QUARTERS < models.economy.observed.index[-1]:
        yield f"The Gerali model was estimated on data to {last}. Run `zarisk estimate` again."


@result_asset(
    group=_GROUP,
    checks=[estimates_are_sound],
    tables=[
        ResultTable(
            "dsge_calibration",
            "Each long-run ratio, rate and volatility that the models match, and the parameter that matches it.",
            lambda models: pd.concat({n: c.matched for n, c in models.calibrations.items()}, names=["dsge"]),
            {"dsge": "gerali or 3d", "target": "name", "data": "%", "model": "%"}
            | {"parameter": "name", "value": "the parameter's value"},
        ),
        ResultTable(
            "dsge_volatility",
            "Standard deviations in the data and in the Gerali model.",
            lambda models: models.volatility,
            {"variable": "name", "data": "percentage points", "model": "percentage points"},
        ),
    ],
)
def buffer_models(
    bonds_and_loans: Block,
    credit: Block,
    national_accounts: Block,
    prices_and_rates: Block,
    credit_gap: BufferGuide,
    gerali_estimates: pd.DataFrame | None,
    settings: BufferModelSettings,
) -> BufferModels:
    """The Gerali and 3D models, matched to South Africa's ratios and rates, with the stored estimates if any."""
    levels = _quarterly_levels(bonds_and_loans, credit, national_accounts, prices_and_rates)
    economy = describe_economy(
        levels.assign(credit_gap=credit_gap.gap),
        pd.Period(settings.sample_start, "Q"),
        tuple(pd.Period(quarter, "Q") for quarter in settings.outlier_quarters),
    )
    estimates = gerali_estimates if settings.dynamics == "estimated" else None
    return match_models(economy, settings.requirement_pct, settings.own_credit_slope, estimates)


@warning_check
def optimum_is_inside_the_range(result: SystemicBuffer) -> Iterator[str]:
    """Borrowers' welfare peaks between the lowest and the highest requirement tried."""
    if result.optimum_pct in result.welfare.index[[0, -1]]:
        yield f"Borrowers' welfare is highest at {result.optimum_pct:g}%, the end of the range of requirements tried."


@result_asset(
    group=_GROUP,
    checks=[optimum_is_inside_the_range],
    tables=[
        ResultTable(
            "welfare_by_requirement",
            "The 3D model's steady state at each capital requirement, against one of 8%.",
            lambda result: result.welfare,
            {"requirement_pct": "% of risk-weighted assets"}
            | {f"{who}_gain_pct": "% of consumption" for who in ("savers", "borrowers", "social")}
            | {"gdp_pct": "%", "credit_pct": "%", "bank_default_pct": "% a year (a level)"},
        )
    ],
    chart=welfare_chart,
)
def systemic_risk_buffer(buffer_models: BufferModels) -> SystemicBuffer:
    """The permanent capital requirement that is best for borrowers in the long run, and the buffer that reaches it."""
    return systemic_buffer(buffer_models.parameters("3d"), buffer_models.requirement_pct)


def _as_observed(scenario: MacroScenario) -> pd.DataFrame:
    """The adverse path in the DSGE models' terms, where growth over a year is a change in logarithms."""
    path = scenario.readable(scenario.adverse).loc[scenario.adverse.index]
    path = path.rename(columns={"house_prices": "house_price_growth"})
    growing = path.columns.intersection(["growth", "inflation", "house_price_growth"])
    return (100 * np.log1p(path[growing] / 100)).join(path[path.columns.intersection(["policy_rate", "credit_gap"])])


@error_check
def buffer_follows_its_rule(result: StructuralBuffer) -> Iterator[str]:
    """The buffer has the sign of the credit gap under the rule."""
    for model, path in result.paths.items():
        if not (path["buffer"] * (path["gap_without_rule"] + path["credit_gap"]) > -1e-9).all():
            yield f"The {model} model's buffer moves against the credit gap."


@result_asset(
    group=_GROUP,
    checks=[buffer_follows_its_rule],
    tables=[
        ResultTable(
            "buffer_rule_frontier",
            "What each slope of the buffer rule achieves. Welfare is computed in the 3D model only.",
            lambda result: pd.concat({name: rule.frontier for name, rule in result.rules.items()}, names=["model"]),
            {"model": "gerali or 3d", "slope": "points of buffer for each point (3d: per cent) of credit gap"}
            | {"buffer_sd_pp": "percentage points", "credit_sd_pct": "%", "output_sd_pct": "%"}
            | {"borrowers_gain_pct": "% of consumption", "savers_gain_pct": "% of consumption"},
        ),
        ResultTable(
            "buffer_rule_counterfactual",
            "The buffer under the best rule, and what it changes in the banks' adverse scenario.",
            lambda result: _long(result.paths),
            _EFFECTS,
        ),
    ],
)
def structural_buffer(
    buffer_models: BufferModels, macro_stress_scenario: MacroScenario, settings: BufferRuleSettings
) -> StructuralBuffer:
    """The best rule for the countercyclical buffer in each model, and its path along the banks' scenario."""
    return structural_buffers(buffer_models, _as_observed(macro_stress_scenario), settings.largest_sd_pp)


@result_asset(
    group=_GROUP,
    tables=[
        ResultTable(
            "basel_guide_effect",
            "What the Basel guide's add-on changes, if activated now and released at the adverse event.",
            lambda result: _long({model: result.effects(model) for model in result.of_one_point}),
            _EFFECTS,
        ),
        ResultTable(
            "buffer_effect_per_point",
            "The same for a buffer of one percentage point.",
            lambda result: _long(result.of_one_point),
            _EFFECTS,
        ),
    ],
)
def basel_guide_effect(
    buffer_models: BufferModels, macro_stress_scenario: MacroScenario, credit_gap: BufferGuide
) -> GuideEffect:
    """The macroeconomic effect of the add-on that today's or the projected credit gap calls for."""
    baseline, release = macro_stress_scenario.baseline, macro_stress_scenario.adverse_start
    highest = float(max([credit_gap.gap.iloc[-1], *baseline.loc[: release - 1].get("credit_gap", [])]))
    of_one_point = effects_of_one_point(buffer_models, baseline.index, release)
    return GuideEffect(highest, float(buffer_add_on_pct(highest)), release, of_one_point)


def _as_deviation(effects: pd.DataFrame) -> pd.DataFrame:
    """A buffer's effects under the names that the stress test takes. The 3D model has no prices or policy rate."""
    names = {"output": "gdp_pct", "house_prices": "house_prices_pct"}
    names |= {"policy_rate": "policy_rate_pp", "credit_gap": "credit_gap_pp"}
    deviation = effects.filter(items=list(names)).rename(columns=names)
    if "inflation" in effects:
        deviation["consumer_prices_pct"] = price_level_pct(effects["inflation"])
    return deviation


@result_asset(
    group=_GROUP,
    tables=[
        ResultTable(
            "hybrid_iterations",
            "The buffer prescribed in each round between the stress test and the model.",
            lambda result: pd.concat(
                {
                    model: pd.DataFrame({"buffer_pp": found.prescriptions_pp})
                    for model, found in result.by_model.items()
                },
                names=["model", "iteration"],
            ),
            {"model": "gerali or 3d", "iteration": "0 is the stress test alone", "buffer_pp": "percentage points"},
        ),
        ResultTable(
            "hybrid_by_threshold",
            "The hybrid buffer for each capital ratio that the weakest bank must keep.",
            lambda result: result.by_threshold,
            {"threshold_pct": "% of risk-weighted assets"}
            | dict.fromkeys(["stress_test_alone", "gerali", "3d"], "percentage points"),
        ),
        ResultTable(
            "hybrid_effects",
            "What activating and releasing the hybrid buffer changes.",
            lambda result: _long({model: found.effects for model, found in result.by_model.items()}),
            _EFFECTS,
        ),
    ],
)
def hybrid_buffer(basel_guide_effect: GuideEffect, bank_stress_test: BankStressTest) -> HybridBuffers:
    """The buffer that keeps the weakest bank above the threshold, allowing for the buffer's own cost to the economy."""

    def shortfall_pp(threshold_pct: float, effects: pd.DataFrame) -> float:
        return bank_stress_test.shortfall_after(_as_deviation(effects), threshold_pct).worst_bank_pp

    return hybrid_buffers(basel_guide_effect.of_one_point, shortfall_pp, bank_stress_test.threshold_pct)


@section_asset(order=71)
def buffer_calibration_section(
    buffer_models: BufferModels,
    systemic_risk_buffer: SystemicBuffer,
    credit_gap: BufferGuide,
    structural_buffer: StructuralBuffer | None,
    basel_guide_effect: GuideEffect | None,
    hybrid_buffer: HybridBuffers | None,
) -> Section:
    """The report's pages on how large banks' buffers should be."""
    cyclical = structural_buffer, hybrid_buffer, basel_guide_effect
    return calibration_section(buffer_models, systemic_risk_buffer, *cyclical, credit_gap.neutral_rate_pct)
