"""The input blocks as the central bank's models take them."""

import numpy as np
import pandas as pd

from models.central_bank.balance_sheet import DOLLAR, GOLD
from models.central_bank.bank import dollar_price
from models.shared.errors import InsufficientData
from warehouse.block import Block

CURRENCIES = ("EUR", "GBP", "CNY", "JPY", "AUD", "CAD")
_FIRST_MONTH = pd.Period("1999-01")
# Before this the Bank bought and sold gold, and valued it below the market.
_GOLD_STEADY_FROM = "2006-01"
_LARGEST_GOLD_GAP = 0.15
_PANDEMIC = slice("2020Q2", "2021Q2")


def monthly_accounts(accounts: Block) -> pd.DataFrame:
    """The Bulletin's lines under the stress test's items. The last four may have gaps."""
    months = accounts["total_assets_rbn"].index

    def total(*names: str) -> pd.Series:
        held = [accounts.get(f"{name}_rbn") for name in names]
        return sum(pd.Series(np.nan, months) if series is None else series.reindex(months) for series in held)

    return pd.DataFrame(
        {
            "fx_reserves": total("reserves") - total("gold"),
            "gold": total("gold"),
            "government_bonds": total("government_bonds"),
            "loans": total("liquidity_provided", "bank_advances", "other_advances"),
            "other_assets": total("other_investments", "other_assets"),
            "currency": total("currency"),
            "required_reserves": total("required_reserves", "reserve_surplus"),
            "excess_reserves": total("excess_reserves"),
            "open_market_operations": total("debentures").fillna(0.0),
            "government_deposits": total("government_deposits"),
            "government_fx_deposits": total("government_fx_deposits"),
            "other_deposits": total("other_domestic_deposits", "other_foreign_deposits"),
            "gfecra": total("gfecra").fillna(total("gfecra_owed")),
            "equity": total("contingency_reserve", "other_equity"),
            "sdr_holdings": total("sdr_reserves"),
            "paid_to_treasury": total("gfecra_paid"),
        }
    )


def average_prices(exchange_rates: Block) -> pd.DataFrame:
    """Monthly averages of the rand price of each currency and of an ounce of gold."""
    held = {code: exchange_rates.get(f"rand_per_{code.lower()}") for code in (DOLLAR, *CURRENCIES)}
    prices = pd.DataFrame({code: series for code, series in held.items() if series is not None})
    return prices.assign(**{GOLD: exchange_rates["gold_usd"] * prices[DOLLAR]}).loc[_FIRST_MONTH:]


def month_end_prices(accounts: Block, exchange_rates: Block) -> pd.DataFrame:
    """The same at each month's end.

    The Bulletin has no closing rates, but it values the reserves in both rand and dollars, and a steady weight of gold
    in rand. Other currencies take the ECB's closing rate against the dollar, or else the month's average.
    """
    rand = (accounts["gross_reserves_rbn"] / accounts["gross_reserves_usd_bn"]).dropna()
    averages = average_prices(exchange_rates)
    in_dollars = averages.div(averages[DOLLAR], axis=0).reindex(rand.index)
    euro = exchange_rates.get("usd_per_eur_ecb")
    for code in in_dollars.columns.intersection(CURRENCIES):
        per_euro = 1.0 if code == "EUR" else exchange_rates.get(f"{code.lower()}_per_eur_ecb")
        if euro is not None and per_euro is not None:
            in_dollars[code] = _closes(euro / per_euro).reindex(rand.index).fillna(in_dollars[code])

    gold_value = (accounts["gold_reserves_rbn"] / rand).reindex(rand.index).loc[_GOLD_STEADY_FROM:]
    closing = gold_value / (gold_value / in_dollars[GOLD]).dropna().tail(120).median()
    believable = (closing / in_dollars[GOLD] - 1).abs() < _LARGEST_GOLD_GAP
    in_dollars[GOLD] = closing.reindex(rand.index).where(believable, in_dollars[GOLD])
    return in_dollars.assign(**{DOLLAR: 1.0}).mul(rand, axis=0)


def _closes(daily: pd.Series) -> pd.Series:
    daily = daily.dropna()
    return daily.groupby(daily.index.to_period("M")).last()


def _quarterly_mean(series: pd.Series) -> pd.Series:
    index = series.index
    return series.groupby(index.asfreq("Q") if isinstance(index, pd.PeriodIndex) else index.to_period("Q")).mean()


def foreign_yield(markets: Block, accounts: Block, exchange_rates: Block, rates: Block) -> tuple[pd.Series, str]:
    """A quarterly stand-in for the yield on the reserves, and what it is. Empty if there is none."""
    forward, treasury = accounts.get("forward_rand_per_usd"), markets.get("us_2y_yield_pct")
    quarters, source = pd.Series(index=pd.PeriodIndex([], freq="Q"), dtype=float), ""
    if forward is not None:
        implied = rates["policy_rate_pct"] - 100 * np.log(forward / exchange_rates["rand_per_usd"])
        quarters, source = _quarterly_mean(implied.dropna()).clip(lower=0.0), "dollar rate implied by the forward rand"
    if treasury is not None:
        market = _quarterly_mean(treasury)
        # A market file that stopped long ago must not outrank a current Bulletin.
        if quarters.empty or market.index[-1] >= quarters.index[-1] - 1:
            source = "two-year US Treasury yield"
        quarters = market.combine_first(quarters)
    return quarters, source


def quarterly_history(
    national_accounts: Block, rates: Block, prices: pd.DataFrame, foreign_yield_pct: pd.Series, first_year: int
) -> pd.DataFrame:
    """Every driver, to the last quarter of GDP. A series that ends before then keeps its last value."""
    real_gdp, closes = national_accounts["real_gdp_rbn"], prices[prices.index.month % 3 == 0]
    closes = closes.set_axis(closes.index.asfreq("Q"))
    columns = {
        "growth_pct": 100 * real_gdp.pct_change(4),
        "inflation_pct": _quarterly_mean(rates["inflation_pct"]),
        "policy_rate_pct": _quarterly_mean(rates["policy_rate_pct"]),
        "foreign_yield_pct": foreign_yield_pct,
        "rand_per_usd": closes[DOLLAR],
        **{dollar_price(name): closes[name] / closes[DOLLAR] for name in closes.columns.drop(DOLLAR)},
        "nominal_gdp_rbn": national_accounts["nominal_gdp_rbn"].rolling(4).mean(),
    }
    history = pd.DataFrame(columns).sort_index().ffill().loc[f"{first_year}Q1" : real_gdp.index[-1]]
    if history.empty:
        raise InsufficientData(f"GDP ends in {real_gdp.index[-1]}, before the sample starts in {first_year}.")
    return history.rename_axis("period")


def without_pandemic(history: pd.DataFrame) -> pd.DataFrame:
    """The lockdown and its rebound would dominate any estimate. The other drivers keep their 2020 values."""
    growth = history["growth_pct"].copy()
    growth.loc[_PANDEMIC] = np.nan
    return history.assign(growth_pct=growth.interpolate())
