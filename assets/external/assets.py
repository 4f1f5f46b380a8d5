"""The external position: the assets."""

import sys

import pandas as pd

from assets.external import checks, inputs, tables
from assets.external.settings import (
    BayesianVarSettings,
    HoldingsSettings,
    ImbalanceSettings,
    PaperPositionSettings,
    PositionSettings,
)
from assets.framework.asset import result_asset
from assets.framework.settings import RandomSettings
from models.external import imbalances, paper
from models.external.accounts import whole_sides
from models.external.accuracy import score_estimates, textbook_estimates
from models.external.bvar.priors import DriftPrior
from models.external.bvar.sampler import estimate_bvar
from models.external.bvar.summary import VarSummary, summarise
from models.external.equity_model import EquityModel
from models.external.estimates import Estimates
from models.external.holdings import Portfolio, revaluation
from models.external.imbalances import Imbalances
from models.external.learning import corrected, learn_position
from models.external.market import best_position, market_position
from models.external.paper import PaperEstimate
from models.external.stand_in import with_tencent_stand_in
from models.external.stationarity import stationarity_tests
from models.external.valuation import Valuation, value_position
from models.shared.errors import InsufficientData
from models.shared.scoring import FAN_PERCENTILES
from warehouse.blocks.block import Block


@result_asset(
    checks=[checks.meets_published_stocks, checks.carried_quarters_are_priced, checks.official_quarters_fit],
    tables=tables.POSITION_TABLES,
    headlines=tables.INVESTMENT_POSITION_FIGURES,
)
def investment_position(
    external_accounts: Block,
    exchange_rates: Block,
    markets: Block,
    prices_and_rates: Block,
    central_bank_accounts: Block,
    holdings: HoldingsSettings,
    settings: PositionSettings,
) -> Estimates:
    """Foreign assets and liabilities by class and quarter, carried beyond the last published stock."""
    accounts = inputs.position_accounts(external_accounts, central_bank_accounts)
    durations = settings.rand_bond_duration_years, settings.dollar_bond_duration_years
    prices = inputs.market_prices(external_accounts, exchange_rates, markets, prices_and_rates, *durations)
    stood_in = prices.over(accounts.quarters, ["tencent"]).change["tencent"].isna()
    if settings.method == "learning":
        prices = with_tencent_stand_in(prices, holdings.tencent_china_pct)
    composition = inputs.composition_pct(external_accounts, central_bank_accounts)
    gains = revaluation(accounts.quarters, prices, Portfolio(**holdings.model_dump()), composition)
    official = whole_sides(inputs.official_quarters(external_accounts))
    band = settings.band_pct, settings.record_years
    market, best = market_position(accounts, gains, *band), best_position(accounts, gains, official, *band)
    incomplete = inputs.incomplete_official_quarters(external_accounts)
    if settings.method == "fixed":
        return Estimates(accounts, gains, official, incomplete, market, best)
    model = EquityModel(accounts, gains, prices, stood_in, inputs.total_equity(external_accounts))
    market, best, lessons = learn_position(model, accounts, official, market, best, settings.record_years)
    return Estimates(
        accounts, corrected(gains, model, lessons.corrections), official, incomplete, market, best, lessons
    )


@result_asset(tables=tables.PAPER_POSITION)
def paper_position(
    investment_position: Estimates, exchange_rates: Block, markets: Block, settings: PaperPositionSettings
) -> paper.PaperEstimate:
    """The position by Whitehead's own method, with its seasonal adjustment and bias measure."""
    accounts, prices = investment_position.accounts, inputs.paper_prices(exchange_rates, markets)
    return paper.paper_position(accounts, prices, settings.foreign_index, settings.trade_weights, settings.sample_from)


@result_asset(checks=[checks.beats_a_straight_line], tables=[tables.SCORES])
def position_accuracy(investment_position: Estimates, paper_position: paper.PaperEstimate | None) -> pd.DataFrame:
    """Five ways of estimating quarters, scored by class against SARB's own quarterly position."""
    position = investment_position
    if position.official.dropna().empty:
        raise InsufficientData("SARB's quarterly investment position (BOP3000Q to BOP3015Q) is not held")
    estimates = {"market": position.market.stocks} | textbook_estimates(position.accounts, position.revaluation)
    return score_estimates(estimates | ({"paper": paper_position.stocks} if paper_position else {}), position.official)


@result_asset(checks=[checks.channels_add_up], tables=tables.VALUATION_TABLES)
def valuation_channel(
    investment_position: Estimates, external_accounts: Block, national_accounts: Block, prices_and_rates: Block
) -> Valuation:
    """Each quarter's change by cause, the returns on both sides, and the trade and valuation channels."""
    economy = inputs.economy(external_accounts, national_accounts, prices_and_rates)
    position = investment_position
    return value_position(position.best.stocks, position.accounts.flows, position.revaluation, economy)


@result_asset(checks=[checks.weights_are_steady], tables=tables.IMBALANCE_TABLES)
def external_imbalances(
    investment_position: Estimates,
    paper_position: PaperEstimate | None,
    external_accounts: Block,
    national_accounts: Block,
    settings: ImbalanceSettings,
) -> Imbalances:
    """The position and trade against their trends, relative to household wealth: r, Δnx and nxa."""
    position = investment_position.best.totals
    if settings.position == "paper":
        if paper_position is None:
            raise InsufficientData("imbalances.position is 'paper', and that method's share indices are not held")
        position = paper_position.adjusted
    levels = inputs.imbalance_levels(position, external_accounts, national_accounts, settings.adjusted_trade)
    trim = settings.trim_start_quarters, settings.trim_end_quarters
    return imbalances.external_imbalances(levels, settings.cutoff_years, trim, settings.weights_until)


@result_asset(tables=[tables.TESTS])
def imbalance_tests(external_imbalances: Imbalances) -> pd.DataFrame:
    """Dickey–Fuller, Engle–Granger, Johansen and bounds tests of the assumptions behind the imbalance."""
    return stationarity_tests(external_imbalances)


def _show_progress(done: int, total: int) -> None:
    print(f"  sampling imbalance_var: {done:,} of {total:,} draws", file=sys.stderr, flush=True)


@result_asset(checks=[checks.r_hat, checks.effective_sample_size], tables=tables.VAR_TABLES, is_slow=True)
def imbalance_var(external_imbalances: Imbalances, settings: BayesianVarSettings, random: RandomSettings) -> VarSummary:
    """A structural VAR with stochastic volatility: responses, volatilities, variance shares and forecasts."""
    posterior = estimate_bvar(
        external_imbalances.variables,
        lags=settings.lags,
        max_lags=settings.max_lags,
        drifting_coefficients=settings.drifting_coefficients,
        training_periods=settings.training_quarters,
        draws=settings.draws,
        burn_in=settings.burn_in,
        chains=settings.chains,
        kept_draws=settings.kept_draws,
        drift=DriftPrior(settings.coefficient_drift, settings.contemporaneous_drift, settings.volatility_drift),
        seed=random.seed,
        progress=_show_progress,
    )
    dates = [pd.Period(quarter) for quarter in settings.response_quarters]
    horizons = settings.horizon_quarters, settings.forecast_quarters
    return summarise(posterior, dates, *horizons, FAN_PERCENTILES, random.seed)
