"""The base scenario, and the scenarios that depart from it."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from assets.central_bank_inputs import foreign_yield, month_end_prices, quarterly_history, without_pandemic
from assets.framework.stage import EditionMonth, ResultTable, error_check, result_asset, warning_check
from assets.settings.scenarios import BaseScenarioSettings, TaylorRuleSettings
from assets.user_plans import user_forecast, weo_forecast
from models.central_bank import central_scenario as base_model
from models.central_bank.central_scenario import Assumptions, CentralScenario
from models.central_bank.satellites import estimate_taylor_rule
from models.central_bank.scenarios import ScenarioSet
from models.central_bank.stress_test import BASE, POLICY_CASES
from warehouse.block import Block

_LOWER_TARGET_FROM = "2025-11"
_BELIEVABLE = {"growth_pct": (-40, 40), "inflation_pct": (-15, 200), "policy_rate_pct": (-2, 300)}
_BUILT_IN = (
    *(BASE, "adverse", "growth_at_risk", "inflation_at_risk", "fx_at_risk", "fx_at_risk_cumulative"),
    *("lender_of_last_resort", "bank_stress", "bond_purchases", *POLICY_CASES),
)
_PATH_COLUMNS = {"period": "quarter", "variable": "driver or operation, with its unit", "value": "as the variable says"}


def _tidy(path: pd.DataFrame) -> pd.DataFrame:
    return path.rename_axis("period").reset_index().melt("period")


@error_check
def is_believable(central: CentralScenario) -> Iterator[str]:
    """Growth, inflation and the policy rate stay within what an economy can do."""
    for name, (low, high) in _BELIEVABLE.items():
        for period, value in central.path[name][~central.path[name].between(low, high)].head(1).items():
            yield f"The base scenario's {name} is {value:.1f} in {period}, outside {low} to {high}."


@warning_check
def uses_what_was_given(result: CentralScenario | ScenarioSet) -> Iterator[str]:
    """Nothing that the user gave, and no scenario, was left out."""
    yield from result.warnings


@result_asset(
    group="scenarios",
    checks=[is_believable, uses_what_was_given],
    tables=[ResultTable("central_scenario", "The base scenario.", lambda central: _tidy(central.path), _PATH_COLUMNS)],
)
def central_scenario(
    national_accounts: Block,
    prices_and_rates: Block,
    exchange_rates: Block,
    markets: Block,
    central_bank_accounts: Block,
    forecasts: Block | None,
    settings: BaseScenarioSettings,
    overrides: TaylorRuleSettings,
    month: EditionMonth,
) -> CentralScenario:
    """The base scenario by quarter: the user's forecast, else the latest WEO, else a model forecast."""
    yields, yield_source = foreign_yield(markets, central_bank_accounts, exchange_rates, prices_and_rates)
    prices = month_end_prices(central_bank_accounts, exchange_rates)
    history = quarterly_history(national_accounts, prices_and_rates, prices, yields, settings.sample_start)
    if yields.empty:
        history["foreign_yield_pct"] = settings.long_run_foreign_yield_pct
    sample = without_pandemic(history) if settings.smooth_pandemic else history

    target = settings.inflation_target_pct
    if target == "auto":
        target = 3.0 if month >= _LOWER_TARGET_FROM else 4.5
    given = {name: value for name, value in overrides.model_dump().items() if value != "auto"}
    rule = replace(estimate_taylor_rule(sample, target), **given)

    weo = weo_forecast(forecasts) if forecasts and settings.source != "model" else None
    own = user_forecast(forecasts) if forecasts and settings.source == "auto" else None
    assumptions = Assumptions(
        quarters=4 * settings.years,
        persistence=settings.persistence,
        trend_growth_pct=None if settings.trend_growth_pct == "auto" else settings.trend_growth_pct,
        foreign_inflation_pct=settings.foreign_inflation_pct,
        long_run_foreign_yield_pct=settings.long_run_foreign_yield_pct,
        foreign_yield_persistence=settings.foreign_yield_persistence,
        gold_growth_pct=settings.gold_growth_pct,
    )
    central = base_model.central_scenario(history, [f for f in (weo, own) if f], rule, assumptions)
    unused = [name for name in own.series if central.sources.get(name) != own.source] if own else []
    return replace(
        central,
        sample=sample,
        foreign_yield_source=yield_source or "long-run assumption",
        warnings=tuple(
            f"Your forecast of {name} has no value after {central.origin} and is not used." for name in unused
        ),
    )
