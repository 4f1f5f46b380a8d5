"""The central bank stress test: the opening position, the projections, the simulation and the hindcast."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from assets import central_bank_setup as setup
from assets.central_bank_inputs import average_prices, month_end_prices, monthly_accounts
from assets.framework.stage import EditionMonth, ResultTable, error_check, result_asset, section_asset, warning_check
from assets.framework.tasks import TaskRunner
from assets.settings.buffers import BufferSettings
from assets.settings.central_bank import CentralBankSettings, DistributionSettings, OpeningSettings, StochasticSettings
from assets.settings.common import RandomSettings
from assets.settings.scenarios import TaylorRuleSettings
from assets.user_plans import user_balance_sheet
from models.central_bank.assessment import GfecraBuffer, Simulated
from models.central_bank.balance_sheet import DOLLAR
from models.central_bank.bank import dollar_price
from models.central_bank.central_scenario import CentralScenario, seen_from
from models.central_bank.hindcast import Hindcast, hindcast
from models.central_bank.opening import DatedSheet, Opening, complete_quarters, own_sheet, published_sheet
from models.central_bank.projection import RATES
from models.central_bank.scenarios import ScenarioSet
from models.central_bank.shocks import fit_shocks
from models.central_bank.simulation import Simulation, simulate
from models.central_bank.stress_test import ConfiguredBank, StressTest, run_stress_test
from models.central_bank.verdict import Verdict, solvency_verdict
from models.shared.errors import InsufficientData
from reports.parts import Section
from reports.sections import central_bank as pages
from reports.sections._solvency import verdict_sentences
from warehouse.block import Block
from warehouse.errors import InputError

_GROUP = "central_bank"
_RBN = "R billion"
_EQUITY_TOLERANCE_RBN = 1e-6
_LARGEST_EARNINGS_BIAS_RBN = 5.0
_PATHS_IN_A_TASK = 250_000
_MOST_TASKS = 256


@warning_check
def opens_on_sound_figures(opening: Opening) -> Iterator[str]:
    """The opening balance sheet is the one that the user meant, and GFECRA agrees with the revaluation of reserves."""
    yield from opening.dated.warnings


OPENING = ResultTable(
    "opening_balance_sheet",
    "The Bank's opening balance sheet.",
    lambda opening: (
        opening.dated.sheet.to_series()
        .rename_axis("item")
        .to_frame("value")
        .assign(period=opening.dated.quarter, estimated=lambda rows: rows.index.isin(list(opening.dated.estimates)))
    ),
    {"item": "name", "period": "quarter, at whose end", "value": _RBN, "estimated": "whether it is not published"},
)


@result_asset(group=_GROUP, checks=[opens_on_sound_figures], tables=[OPENING], headlines=pages.opening_headlines)
def opening_balance_sheet(
    central_bank_accounts: Block, exchange_rates: Block, user_scenarios: Block | None, settings: OpeningSettings
) -> Opening:
    """The Bank's balance sheet at the latest quarter's end, from the Bulletin or the user, with its exposures."""
    accounts, prices = monthly_accounts(central_bank_accounts), month_end_prices(central_bank_accounts, exchange_rates)
    quarters = complete_quarters(accounts)

    def published(quarter: pd.Period) -> DatedSheet:
        return published_sheet(accounts, prices[DOLLAR], quarter, settings.equity_pct_of_assets, "Bulletin")

    own = user_balance_sheet(user_scenarios) if user_scenarios and settings.source != "bulletin" else None
    if own is None and settings.source == "user":
        raise InputError('opening.source is "user", but no balance_sheet series is held. Ingest yours first.')
    if own is None:
        dated = published(quarters[-1])
    elif own[0] < quarters[-1] and settings.source == "auto":
        dated = published(quarters[-1])
        passed_over = (
            f"Your balance sheet for {own[0]} is older than the Bulletin's, for {quarters[-1]}, and is not used. "
            'Set opening.source to "user" to use it, or to "bulletin" to end this warning.'
        )
        dated = replace(dated, warnings=(*dated.warnings, passed_over))
    else:
        dated = own_sheet(own[1], own[0], published(own[0] if own[0] in quarters else quarters[-1]))
    reserves, deposits = (
        {str(code): float(share) for code, share in shares.items() if share}
        for shares in (settings.reserve_shares_pct, settings.deposit_shares_pct)
    )
    return Opening(dated, reserves, deposits, accounts, prices, average_prices(exchange_rates))


@warning_check
def opens_with_the_economy(configured: ConfiguredBank) -> Iterator[str]:
    """The balance sheet and the national accounts end in the same quarter."""
    yield from configured.warnings


PARAMETERS = ResultTable(
    "central_bank_parameters",
    "Parameters of the satellite models and of earnings.",
    lambda configured: configured.parameters,
    {"parameter": "name, with its unit", "value": "as the name says", "origin": "estimated, a setting or data"},
)


@result_asset(group=_GROUP, checks=[opens_with_the_economy], tables=[PARAMETERS])
def central_bank(
    opening_balance_sheet: Opening,
    central_scenario: CentralScenario,
    gfecra_buffer: GfecraBuffer,
    settings: CentralBankSettings,
    distribution: DistributionSettings,
    overrides: TaylorRuleSettings,
    month: EditionMonth,
) -> ConfiguredBank:
    """The Bank as the stress test runs it: its balance sheet, satellite models, transfers to come and waterfall."""
    dated, origin = opening_balance_sheet.dated, central_scenario.origin
    economy, base_path = seen_from(central_scenario.history, central_scenario.path, dated.quarter)
    bank = setup.bank_without_distribution(dated, opening_balance_sheet, economy, central_scenario, settings)
    bank = bank.with_policy(
        transfers=setup.transfers_to_come(opening_balance_sheet, distribution, month),
        waterfall=setup.waterfall(gfecra_buffer, distribution, month),
    )
    bridge = "follow outturns until then" if dated.quarter < origin else "take its prices from the base scenario"
    mismatch = f"The Bank's balance sheet is for {dated.quarter} but GDP ends in {origin}, so the projections {bridge}."
    parameters = setup.parameter_table(bank, central_scenario, settings, overrides)
    return ConfiguredBank(bank, base_path, parameters, (mismatch,) if dated.quarter != origin else ())


@error_check
def equity_measures_agree(test: StressTest) -> Iterator[str]:
    """Assets less liabilities equal opening equity plus earnings and transfers, in every scenario and quarter."""
    for name, result in test.results.items():
        gap = (result.projection["equity"] - result.projection["equity_from_flows"]).abs()
        for period in gap.index[~(gap <= _EQUITY_TOLERANCE_RBN)][:1]:
            yield f"The two measures of equity differ by R{gap[period]:.3g}bn in {period} of scenario {name}."


@warning_check
def holds_no_negative_assets(test: StressTest) -> Iterator[str]:
    """No scenario sells more than the Bank holds, or writes off more than it has lent."""
    for name, result in test.results.items():
        for item in ("fx_reserves", "government_bonds", "loans"):
            for period in result.projection.index[result.projection[item] < -_EQUITY_TOLERANCE_RBN][:1]:
                yield f"Scenario {name} takes {item} below zero in {period}."


PROJECTION = ResultTable(
    "cbst_projection",
    "The balance sheet at each quarter's end, and the quarter's flows, by scenario.",
    StressTest.tidy,
    {"scenario": "name", "period": "quarter", "item": "name", "value": _RBN},
    view="cbst_projection",
)
SUMMARY = ResultTable(
    "cbst_summary",
    "Where each scenario ends, and whether the Bank is policy solvent in it.",
    StressTest.summary,
    {
        "scenario": "name",
        **dict.fromkeys(("equity", "gfecra", "lowest_gfecra", "to_equity", "to_treasury"), _RBN),
        "equity_pct_of_gdp": "per cent",
        **dict.fromkeys(("mean_earnings", "final_earnings"), "R billion a year"),
        "verdict": "on policy solvency",
    },
)


@result_asset(
    group=_GROUP,
    checks=[equity_measures_agree, holds_no_negative_assets],
    tables=[PROJECTION, SUMMARY],
    chart=pages.equity_by_scenario,
)
def cbst_projection(
    central_bank: ConfiguredBank,
    central_scenario: CentralScenario,
    scenarios: ScenarioSet,
    settings: CentralBankSettings,
) -> StressTest:
    """The balance sheet by quarter under every scenario, distribution case and sensitivity analysis."""
    bank = central_bank.bank
    dated = [replace(s, path=seen_from(central_scenario.history, s.path, bank.quarter)[1]) for s in scenarios.scenarios]
    return run_stress_test(bank, dated, settings.sensitivity_reserves_increase_pct)


@error_check
def shocks_die_out(simulated: Simulated) -> Iterator[str]:
    """The VAR behind the shocks is not explosive."""
    if (root := simulated.simulation.shocks.largest_root) > 1.02:
        yield f"The shocks' VAR has a root of {root:.3f}. Lengthen its sample or change stochastic.lags."


@error_check
def buffer_grows_with_caution(simulated: Simulated) -> Iterator[str]:
    """A lower percentile never needs less equity, nor does staying positive throughout."""
    grid = simulated.result.equity_buffer.pivot(index=["basis", "horizon_years"], columns="percentile", values="value")
    if (np.diff(grid.to_numpy(), axis=1) > 0).any():
        yield "The equity buffer rises with the percentile."
    # Each basis has its own bins, so equal buffers can differ by a bin's width.
    if (grid.loc["at_horizon"] - grid.loc["any_time"] > 0.01 * grid.abs().max().max()).any().any():
        yield "The equity buffer at the horizon exceeds that for any time before it."


_CELL = {"basis": "at_horizon or any_time", "horizon_years": "years", "percentile": "0 to 100"}
SIMULATED_TABLES = [
    ResultTable(
        "central_bank_fans",
        "Percentiles of equity, GFECRA, the clearing item and earnings at an annual rate.",
        lambda simulated: simulated.result.fans,
        {"variable": "name", "period": "quarter", "percentile": "0 to 100", "value": _RBN},
        view="fans",
    ),
    ResultTable(
        "central_bank_chance_negative",
        "The chance that equity or GFECRA is below zero in a quarter, or has been by then.",
        lambda simulated: simulated.result.chance_negative,
        {"policy": "as_set or scheduled_only", "basis": _CELL["basis"], "variable": "name", "period": "quarter"}
        | {"chance_pct": "per cent"},
    ),
    ResultTable(
        "equity_buffer",
        "The opening equity that keeps equity positive, with its Monte Carlo error.",
        lambda simulated: simulated.result.equity_buffer,
        _CELL | {"value": _RBN, "standard_error": _RBN},
    ),
]


@result_asset(group=_GROUP, checks=[shocks_die_out, buffer_grows_with_caution], tables=SIMULATED_TABLES)
def stochastic_stress_test(
    central_bank: ConfiguredBank,
    central_scenario: CentralScenario,
    settings: StochasticSettings,
    buffers: BufferSettings,
    random: RandomSettings,
    tasks: TaskRunner,
) -> Simulated:
    """Fans, the chance of a negative balance and the solved equity buffer, from joint shocks around the base."""
    bank = central_bank.bank
    drivers = [*RATES, "rand_per_usd", *map(dollar_price, bank.exposure_names[1:])]
    simulation = Simulation(
        bank=bank,
        central=central_bank.base_path[drivers],
        shocks=fit_shocks(central_scenario.sample[drivers], central_scenario.rule, settings.lags),
        paths=settings.paths,
        seed=random.seed,
        method=settings.shocks,
        percentiles=buffers.grid_percentiles,
        fans_with_waterfall=settings.fans_with_waterfall,
    )
    parts = min(settings.paths // _PATHS_IN_A_TASK, _MOST_TASKS) if tasks.is_distributed else 1
    return Simulated(simulation, simulate(simulation, tasks.map, parts) if parts > 1 else simulate(simulation))


HINDCAST = ResultTable(
    "central_bank_hindcast",
    "The stress test on the path that in fact followed, beside the outturns.",
    lambda result: result.rows,
    {"item": "name", "period": "quarter", **dict.fromkeys(("projected", "outturn", "unchanged"), _RBN)},
)


@warning_check
def earns_what_the_bank_did(result: Hindcast) -> Iterator[str]:
    """The assumed yields and costs explain the growth of the Bank's published equity."""
    bias = result.excess_earnings_rbn()
    if bias is not None and abs(bias) > _LARGEST_EARNINGS_BIAS_RBN:
        yield f"{pages.earnings_bias(bias)} Projected earnings may be too {'high' if bias > 0 else 'low'}."


@result_asset(group=_GROUP, checks=[earns_what_the_bank_did], tables=[HINDCAST])
def central_bank_hindcast(
    opening_balance_sheet: Opening,
    central_scenario: CentralScenario,
    settings: CentralBankSettings,
    opening_settings: OpeningSettings,
    distribution: DistributionSettings,
) -> Hindcast:
    """The Bank's equations run from a past balance sheet, on the macroeconomic path and transfers that followed."""
    opening, history = opening_balance_sheet, central_scenario.history
    start, published = pd.Period(settings.hindcast_opening, "Q"), complete_quarters(opening.accounts)
    actual = history.loc[start + 1 : published[-1]].drop(columns="nominal_gdp_rbn")
    if actual.empty or start not in published or start not in history.index:
        raise InsufficientData(f"the hindcast needs the Bank's accounts and GDP for {start} and a later quarter")
    rand, assumed_equity = opening.month_end_prices[DOLLAR], opening_settings.equity_pct_of_assets
    dated = published_sheet(opening.accounts, rand, start, assumed_equity, "Bulletin")
    bank = setup.bank_without_distribution(dated, opening, history.loc[start].to_dict(), central_scenario, settings)
    # Plans for the future say nothing of what was bought in the past.
    bank = bank.with_policy(
        transfers=setup.transfers_made(opening, distribution, actual.index),
        reserve_purchases_usd_bn_a_year=0.0,
        bond_purchases_rbn_a_year=0.0,
    )
    return hindcast(bank, actual, opening.outturns())


@result_asset(group=_GROUP, verdict=verdict_sentences)
def policy_solvency(cbst_projection: StressTest, central_bank_hindcast: Hindcast | None) -> Verdict:
    """Whether realised earnings are positive in each scenario, and how far the hindcast puts that in doubt."""
    return solvency_verdict(cbst_projection, central_bank_hindcast)


@section_asset(order=10)
def central_bank_section(
    opening_balance_sheet: Opening,
    central_scenario: CentralScenario,
    central_bank: ConfiguredBank,
    cbst_projection: StressTest,
    stochastic_stress_test: Simulated,
    central_bank_hindcast: Hindcast | None,
    policy_solvency: Verdict,
) -> Section:
    """The report's pages on the Reserve Bank's balance sheet."""
    return pages.section(
        opening_balance_sheet,
        central_scenario,
        central_bank,
        cbst_projection,
        stochastic_stress_test,
        central_bank_hindcast,
        policy_solvency,
    )
