"""The quarterly investment position, its accuracy, and why it moved."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from assets import external_inputs
from assets.framework.stage import ResultTable, error_check, result_asset, warning_check
from assets.settings.external import HoldingsSettings, PaperPositionSettings, PositionSettings
from models.external import paper
from models.external.accounts import SIDES, whole_sides, with_totals
from models.external.accuracy import score_estimates, textbook_estimates
from models.external.disaggregation import linear
from models.external.estimates import Estimates
from models.external.holdings import Portfolio, revaluation
from models.external.market import best_position, market_position
from models.external.valuation import CAUSES, Valuation, value_position
from models.shared.errors import InsufficientData
from reports.sections import external_position as pages
from warehouse.block import Block

_GROUP = "external"
_LARGEST_DISAGREEMENT_PCT = 2.0
_LARGEST_DISCREPANCY_PCT_OF_GDP = 0.01
_CLASS = {"side": "assets or liabilities", "component": "class, or total"}
_VIEW = {"method": "how it was estimated", **_CLASS, "period": "quarter, at whose end", "value": "R billion"}


def _by_class(**methods: pd.DataFrame) -> pd.DataFrame:
    stacked = {name: with_totals(stocks).rename_axis("period").stack(list(_CLASS)) for name, stocks in methods.items()}
    return pd.concat(stacked, names=["method"]).dropna().to_frame("value")


def _best_rows(result: Estimates) -> pd.DataFrame:
    rows = _by_class(best=result.best.stocks).reset_index()
    source = result.best.source.rename_axis(columns="side").stack().rename("source")
    return rows.join(source, on=["period", "side"])


def _net_rows(result: Estimates) -> pd.DataFrame:
    sums, error = result.best.totals, result.best.error["net"]
    return sums.assign(low=sums["net"] - error, high=sums["net"] + error).join(result.best.source.add_suffix("_source"))


_SOURCE = "official, annual, interpolated or carried"
_POSITION_TABLES = [
    ResultTable(
        "iip_methods",
        "The position by the market method, by straight lines between year-ends, and as SARB publishes it by quarter.",
        lambda r: _by_class(market=r.market.stocks, linear=linear(r.accounts.published), official=r.official),
        _VIEW,
        view="iip_quarterly",
    ),
    ResultTable(
        "iip_best",
        "The position that later stages use: published figures where they are held, else the market method.",
        _best_rows,
        {"period": "quarter, at whose end", **_CLASS, "value": "R billion", "source": _SOURCE},
    ),
    ResultTable(
        "iip_net",
        "Its totals, and the band around the net position after the last published stock.",
        _net_rows,
        {"period": "quarter, at whose end"}
        | dict.fromkeys([*SIDES, "net", "low", "high"], "R billion")
        | {f"{side}_source": _SOURCE for side in SIDES},
    ),
    ResultTable(
        "iip_record",
        "How far each side, carried for a year by the market method, overshot the stock then published.",
        lambda r: r.best.record,
        {"period": "year-end quarter"} | dict.fromkeys(SIDES, "per cent"),
    ),
]


@error_check
def meets_published_stocks(result: Estimates) -> Iterator[str]:
    """The market estimate equals every published year-end stock, and no stock is negative or missing."""
    stocks, published = result.market.stocks, result.accounts.published
    faulty = ((stocks - published).abs() > 1e-6) | ~(stocks >= 0) | ~(result.best.stocks >= 0)
    for row, column in np.argwhere(faulty.to_numpy())[:5]:
        side, component = stocks.columns[column]
        yield f"The estimate of {component} {side} is {stocks.iat[row, column]:,.1f} in {stocks.index[row]}."


@warning_check
def carried_quarters_are_priced(result: Estimates) -> Iterator[str]:
    """Every price that revalues the position is known up to the latest quarter."""
    if caveat := pages.unpriced_caveat(result, since=result.last_published):
        yield caveat


@warning_check
def official_quarters_fit(result: Estimates) -> Iterator[str]:
    """SARB's quarters have every class, and its fourth quarters agree with the Bulletin's annual stocks."""
    if len(result.incomplete_official):
        yield (
            f"SARB's quarterly position lacks a class in {len(result.incomplete_official)} of its quarters, the last "
            f"being {result.incomplete_official[-1]}, so estimates stand in. Ingest all of BOP3000Q to BOP3015Q."
        )
    gaps = result.year_end_disagreement_pct().stack().dropna()
    if len(gaps) and gaps.abs().max() > _LARGEST_DISAGREEMENT_PCT:
        quarter, side = gaps.abs().idxmax()
        yield (
            f"SARB's quarterly position puts {side} in {quarter} {gaps[quarter, side]:+.1f}% from the Bulletin's "
            "annual stock. The quarterly figure is used; if either has been revised, ingest the newer."
        )


@result_asset(
    group=_GROUP,
    checks=[meets_published_stocks, carried_quarters_are_priced, official_quarters_fit],
    tables=_POSITION_TABLES,
    headlines=pages.position_headlines,
    chart=pages.net_position_chart,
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
    accounts = external_inputs.position_accounts(external_accounts, central_bank_accounts)
    durations = settings.rand_bond_duration_years, settings.dollar_bond_duration_years
    prices = external_inputs.market_prices(external_accounts, exchange_rates, markets, prices_and_rates, *durations)
    composition = external_inputs.composition_pct(external_accounts, central_bank_accounts)
    gains = revaluation(accounts.quarters, prices, Portfolio(**holdings.model_dump()), composition)
    official = whole_sides(external_inputs.official_quarters(external_accounts))
    band = settings.band_pct, settings.record_years
    market, best = market_position(accounts, gains, *band), best_position(accounts, gains, official, *band)
    incomplete = external_inputs.incomplete_official_quarters(external_accounts)
    return Estimates(accounts, gains, official, incomplete, market, best)


@result_asset(
    group=_GROUP,
    tables=[
        ResultTable("iip_paper", "The position by Whitehead's method.", lambda r: _by_class(paper=r.stocks), _VIEW,
                    view="iip_quarterly"),
        ResultTable("iip_paper_adjusted", "Its seasonally adjusted totals, and the foreign share index behind it.",
                    lambda r: r.adjusted.assign(share_index=r.foreign_index),
                    {"period": "quarter", **dict.fromkeys(SIDES, "R billion"), "share_index": "index"}),
        ResultTable("iip_paper_bias", "Its distance from a straight line between year-ends.", lambda r: r.bias,
                    {"series": "before or after adjustment", "side": _CLASS["side"], "bias_pct": "per cent, mean",
                     "rms_pct": "per cent, root mean square"}),
    ],
)  # fmt: skip
def paper_position(
    investment_position: Estimates, exchange_rates: Block, markets: Block, settings: PaperPositionSettings
) -> paper.PaperEstimate:
    """The position by Whitehead's own method, with its seasonal adjustment and bias measure."""
    accounts, prices = investment_position.accounts, external_inputs.paper_prices(exchange_rates, markets)
    return paper.paper_position(accounts, prices, settings.foreign_index, settings.trade_weights, settings.sample_from)


_SCORES = ResultTable(
    "iip_accuracy",
    "Each method's error against SARB's quarterly position, in the first three quarters of each year.",
    lambda scores: scores,
    {"method": _VIEW["method"], "side": "assets, liabilities or net", "component": _CLASS["component"]}
    | {"rmse_rbn": "R billion", "rmse_pct": "per cent", "bias_rbn": "R billion", "quarters": "number scored"}
    | {"first": "quarter", "last": "quarter"},
)


@warning_check
def beats_a_straight_line(scores: pd.DataFrame) -> Iterator[str]:
    """The market method is closer to the official net position than linear interpolation is."""
    errors = pages.net_errors(scores)
    if errors["market"] > errors["linear"]:
        yield (
            f"Over {scores['quarters'].iloc[0]} official quarters the market method misses the net position by "
            f"R{errors['market']:,.0f}bn, more than a straight line's R{errors['linear']:,.0f}bn."
        )


@result_asset(group=_GROUP, checks=[beats_a_straight_line], tables=[_SCORES], chart=pages.accuracy_chart)
def position_accuracy(investment_position: Estimates, paper_position: paper.PaperEstimate | None) -> pd.DataFrame:
    """Five ways of estimating quarters, scored by class against SARB's own quarterly position."""
    position = investment_position
    if position.official.dropna().empty:
        raise InsufficientData("SARB's quarterly investment position (BOP3000Q to BOP3015Q) is not held")
    estimates = {"market": position.market.stocks} | textbook_estimates(position.accounts, position.revaluation)
    return score_estimates(estimates | ({"paper": paper_position.stocks} if paper_position else {}), position.official)


_CHANNELS = ("change", "trade", "return_less_growth", "return_differential", "transfers_and_errors", "discrepancy")
_VALUATION_TABLES = [
    ResultTable(
        "iip_changes",
        "Each quarter's change in each class, by cause.",
        lambda r: pd.DataFrame({cause: with_totals(r.changes[cause]).stack(list(_CLASS)) for cause in CAUSES}),
        {"period": "quarter", **_CLASS} | dict.fromkeys(CAUSES, "R billion"),
    ),
    ResultTable(
        "iip_returns",
        "Returns on foreign assets and liabilities.",
        lambda r: r.returns.stack("side"),
        {"period": "quarter", "side": _CLASS["side"]}
        | dict.fromkeys(("income", "capital_gain", "nominal", "real"), "per cent a quarter"),
    ),
    ResultTable(
        "iip_channels",
        "The change in the net position relative to GDP, by the trade channel and the valuation channel's two terms.",
        lambda r: r.channels,
        {"period": "quarter"} | dict.fromkeys(_CHANNELS, "points of GDP"),
    ),
]


@warning_check
def channels_add_up(result: Valuation) -> Iterator[str]:
    """Trade, valuation and transfers explain the whole change in the net position."""
    gaps = result.channels["discrepancy"].abs()
    if gaps.max() > _LARGEST_DISCREPANCY_PCT_OF_GDP:
        yield f"The balance of payments leaves {gaps.max():.2f}% of GDP unexplained in {gaps.idxmax()}."


@result_asset(group=_GROUP, checks=[channels_add_up], tables=_VALUATION_TABLES, chart=pages.causes_chart)
def valuation_channel(
    investment_position: Estimates, external_accounts: Block, national_accounts: Block, prices_and_rates: Block
) -> Valuation:
    """Each quarter's change by cause, the returns on both sides, and the trade and valuation channels."""
    economy = external_inputs.economy(external_accounts, national_accounts, prices_and_rates)
    position = investment_position
    return value_position(position.best.stocks, position.accounts.flows, position.revaluation, economy)
