"""The macroeconomic scenario for banks, and the satellite models that carry it into their risks."""

from collections.abc import Iterator

import pandas as pd

from assets.framework.stage import ResultTable, error_check, result_asset, warning_check
from assets.settings.banks import BankSatelliteSettings, BankScenarioSettings
from models.banks.basel_guide import BufferGuide
from models.banks.satellites import SatelliteDesign, Satellites, fit_satellites
from models.banks.scenario import (
    MacroScenario,
    ScenarioDesign,
    build_scenario,
    depreciation_against_record,
    forecast_conditions,
    scenario_periods,
    scenario_shift,
)
from models.central_bank.central_scenario import CentralScenario
from models.shared.shift import ScenarioShift
from reports.sections.bank_scenario import describe_event, inclusion_chart, scenario_chart
from warehouse.banking.macro import satellite_targets, var_data
from warehouse.block import Block

_IMPLAUSIBLE_SHOCK_SD = 4


@error_check
def conditions_are_met(scenario: MacroScenario) -> Iterator[str]:
    """The baseline equals the central forecast wherever it is conditioned on it."""
    for row in scenario.conditions.itertuples():
        if not abs(row.achieved_pct - row.target_pct) < 1e-6:
            yield f"{row.variable} is {row.achieved_pct:.4f} in {row.first}–{row.last}, not {row.target_pct:.4f}."


@warning_check
def scenario_is_plausible(scenario: MacroScenario) -> Iterator[str]:
    """The VAR is stable, and reaches the central forecast with shocks of an ordinary size."""
    if scenario.var.largest_root >= 1:
        yield f"The bank scenario's VAR does not revert to its means (largest root {scenario.var.largest_root:.3f})."
    if scenario.largest_baseline_shock_sd > _IMPLAUSIBLE_SHOCK_SD:
        yield (
            f"The bank scenario needs a shock of {scenario.largest_baseline_shock_sd:.0f} standard deviations to meet "
            "the central forecast, so its other variables, and the bank stress test, are unreliable."
        )


@warning_check
def depreciation_has_a_precedent(scenario: MacroScenario) -> Iterator[str]:
    """The adverse event weakens the rand by no more than the worst stretch in the sample did."""
    if "exchange_rate" in scenario.adverse:
        added_pct, record_pct = depreciation_against_record(scenario)
        if added_pct > record_pct:
            yield (
                f"The banks' stress scenario raises the dollar by {added_pct:.0f}%, beyond the record of "
                f"{record_pct:.0f}% since {scenario.observed.index[0].year}. The Reserve Bank's gains in it are "
                "probably overstated."
            )


def _paths(scenario: MacroScenario) -> pd.DataFrame:
    paths = {"baseline": scenario.baseline, "adverse": scenario.adverse}
    stacked = {name: scenario.readable(path).loc[path.index].stack() for name, path in paths.items()}
    return pd.concat(stacked, names=["scenario", "period", "variable"]).to_frame("value")


@result_asset(
    group="bank_scenario",
    checks=[conditions_are_met, scenario_is_plausible, depreciation_has_a_precedent],
    tables=[
        ResultTable(
            "macro_stress_paths",
            "The baseline and adverse paths of the bank stress test.",
            _paths,
            {"scenario": "name", "period": "quarter", "variable": "name", "value": "% over a year; rates in %"},
        ),
        ResultTable(
            "macro_stress_conditions",
            "The averages of the central forecast that the baseline meets.",
            lambda scenario: scenario.conditions,
            {"variable": "name", "first": "quarter", "last": "quarter", "target_pct": "%", "achieved_pct": "%"},
        ),
    ],
    chart=scenario_chart,
)
def macro_stress_scenario(
    credit_gap: BufferGuide,
    central_scenario: CentralScenario,
    credit: Block,
    national_accounts: Block,
    prices_and_rates: Block,
    exchange_rates: Block,
    markets: Block,
    settings: BankScenarioSettings,
) -> MacroScenario:
    """A VAR baseline conditioned on the central forecast, then an adverse year from recursively identified shocks."""
    data = var_data(credit_gap.gap, credit, national_accounts, prices_and_rates, exchange_rates, markets)
    data = data[data.index >= pd.Period(settings.sample_start, "Q")]
    design = ScenarioDesign(**settings.model_dump(exclude={"sample_start", "conditioned", "conditions"}))
    forecast = pd.DataFrame({name: central_scenario.path[f"{name}_pct"] for name in settings.conditioned})
    conditions = forecast_conditions(forecast, scenario_periods(data, design), settings.conditions == "annual")
    return build_scenario(data, conditions, design)


@result_asset(
    group="bank_scenario",
    tables=[
        ResultTable(
            "macro_stress_shift",
            "The adverse event as a distance from the central path.",
            lambda shift: shift.shifts.stack().rename_axis(["quarters_ahead", "variable"]).to_frame("value"),
            {"quarters_ahead": "quarters", "variable": "name", "value": "points, or % of the level"},
        )
    ],
)
def macro_stress_shift(macro_stress_scenario: MacroScenario) -> ScenarioShift:
    """The banks' adverse event, in the form that drives the central bank stress test."""
    return scenario_shift(macro_stress_scenario, "macro_stress", describe_event(macro_stress_scenario))


@warning_check
def default_rates_respond(satellites: Satellites) -> Iterator[str]:
    """Each default rate more likely than not depends on the economy."""
    for name, model in satellites.models.items():
        if model.is_default_rate and model.driver_inclusion_pct.sum() < 50:
            yield f"No driver explains {name}, so the bank stress test barely raises it and understates losses."


@result_asset(
    group="bank_scenario",
    checks=[default_rates_respond],
    tables=[
        ResultTable(
            "satellite_coefficients",
            "Posterior mean coefficients and inclusion probabilities of the satellite models.",
            Satellites.inclusion_table,
            {"satellite": "name", "regressor": "variable and lag in quarters"}
            | {"coefficient": "points of spread, or log default rate, per unit", "inclusion_pct": "%"},
        )
    ],
    chart=inclusion_chart,
)
def bank_satellites(
    macro_stress_scenario: MacroScenario, credit: Block, prices_and_rates: Block, settings: BankSatelliteSettings
) -> Satellites:
    """Bayesian averages of regressions for default rates, lending spreads and deposit spreads."""
    targets = satellite_targets(credit, prices_and_rates, settings.average_default_rate_pct, settings.write_off_pct)
    design = SatelliteDesign(**settings.model_dump(exclude={"average_default_rate_pct", "write_off_pct"}))
    return fit_satellites(targets, macro_stress_scenario, design)
