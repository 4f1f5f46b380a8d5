"""One public balance sheet: how much of GFECRA can safely be distributed, and what that does to debt."""

from collections.abc import Iterator

import pandas as pd

from assets.framework.stage import ResultTable, error_check, result_asset, section_asset
from assets.settings.buffers import BufferSettings
from assets.settings.public_sector import PublicSectorSettings
from models.central_bank.assessment import Simulated, Surplus
from models.debt.central import CentralForecast
from models.debt.diagnostics import DiagnosedModel
from models.debt.outlook import DebtOutlook
from models.public_sector.distribution import Distributions, RiskTolerance, assess_distributions
from reports.parts import Section
from reports.sections import public_sector as pages
from warehouse.block import Block

_RBN, _RBN_A_YEAR = "R billion", "R billion a year"


@error_check
def stays_within_tolerance(result: Distributions) -> Iterator[str]:
    """After the safe distribution, unless that is nothing, neither chance exceeds the tolerance."""
    for balance in result.limits:
        chance_pct = result.options.loc[result.safe_rbn, f"{balance}_negative_pct"]
        if result.safe_rbn > 0 and chance_pct > result.tolerance.chance_pct + 1e-9:
            yield f"The safe distribution leaves a {chance_pct:g}% chance that {balance} turns negative."


@error_check
def more_is_never_safer(result: Distributions) -> Iterator[str]:
    """A larger distribution never lowers the chance of a negative GFECRA, nor raises debt."""
    if not result.options["gfecra_negative_pct"].is_monotonic_increasing:
        yield "A larger distribution lowers the chance that GFECRA turns negative."
    if (result.debt_fans.groupby("fiscal_year").diff() > 1e-9).any(axis=None):
        yield "A larger distribution raises government debt."


def _fans(result: Distributions) -> pd.DataFrame:
    fans = {"debt": result.debt_fans.stack(), "consolidated_interest": result.interest_fans.stack()}
    return pd.concat(fans, names=["variable", "distribution_rbn", "fiscal_year", "percentile"]).to_frame("value")


OPTIONS = ResultTable(
    "distribution_options", "What each further distribution of GFECRA risks and saves.", lambda result: result.options,
    {
        "distribution_rbn": _RBN, "gfecra_negative_pct": "chance, %", "equity_negative_pct": "chance, %",
        "either_negative_pct": "chance, %", "treasury_saves_rbn": _RBN_A_YEAR, "bank_pays_rbn": _RBN_A_YEAR,
        "net_saving_rbn": _RBN_A_YEAR, "net_saving_p5_rbn": _RBN_A_YEAR, "net_saving_p95_rbn": _RBN_A_YEAR,
        "net_cost_chance_pct": "chance, %",
    },
)  # fmt: skip
SAFE = ResultTable(
    "safe_distribution", "The largest safe distribution at each tolerance.",
    lambda result: result.safe_by_tolerance.to_frame(), {"tolerance_pct": "chance, %", "safe_rbn": _RBN},
)  # fmt: skip
FANS = ResultTable(
    "distribution_fans", "Government debt and the consolidated interest cost after each distribution.", _fans,
    {
        "variable": "name", "distribution_rbn": _RBN, "fiscal_year": "first day", "percentile": "0 to 100",
        "value": "% of GDP",
    },
)  # fmt: skip


@result_asset(
    group="public_sector",
    checks=[stays_within_tolerance, more_is_never_safer],
    tables=[OPTIONS, SAFE, FANS],
    headlines=pages.headlines,
)
def public_balance_sheet(
    stochastic_stress_test: Simulated,
    debt_var: DiagnosedModel,
    debt_forecast: CentralForecast,
    prices_and_rates: Block,
    settings: PublicSectorSettings,
    risk: BufferSettings,
) -> Distributions:
    """The Bank and the Treasury on the same shocks, for a range of distributions and the largest safe one."""
    avoided_yield = settings.avoided_yield_pct
    return assess_distributions(
        stochastic_stress_test.simulation,
        debt_var.model,
        debt_forecast,
        float(prices_and_rates["long_bond_yield_pct"].iloc[-1]) if avoided_yield is None else avoided_yield,
        RiskTolerance(float(risk.percentile), risk.horizon_years, risk.equity_horizon_years, risk.equity_basis),
        settings.distributions_rbn,
        risk.grid_percentiles,
        settings.most_paths,
    )


@section_asset(order=25)
def public_sector_section(
    public_balance_sheet: Distributions, distributable_surplus: Surplus, debt_fan: DebtOutlook
) -> Section:
    """The report's pages on distributing GFECRA."""
    return pages.section(public_balance_sheet, float(distributable_surplus.chosen["to_treasury"]), debt_fan.fan)
