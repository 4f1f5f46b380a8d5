"""The input blocks as the levels that the at-risk models take."""

import numpy as np
import pandas as pd

from models.at_risk.economy import Economy
from warehouse.block import Block


def economy_from_blocks(accounts: Block, prices: Block, rates: Block, markets: Block, extra: Block | None) -> Economy:
    def optional(name: str) -> pd.Series | None:
        return extra.get(name) if extra else None

    def share_of_gdp(name: str) -> pd.Series | None:
        flow = None
        return None if flow is None else 100 * flow / accounts["unadjusted_gdp_rbn"]

    quarterly = {
        "real_gdp": accounts["real_gdp_rbn"],
        "real_consumption": accounts.get("real_consumption_rbn"),
        "real_investment": accounts.get("real_investment_rbn"),
        "real_exports": accounts.get("real_exports_rbn"),
        "real_imports": accounts.get("real_imports_rbn"),
        "budget_balance_pct_gdp": optional("budget_balance_pct_gdp"),
        "current_account_pct_gdp": optional("current_account_pct_gdp"),
        "reserve_flow_pct_gdp": share_of_gdp("reserve_flow_rbn"),
        "financial_account_pct_gdp": share_of_gdp("financial_account_rbn"),
        "us_real_gdp": markets.get("us_real_gdp"),
        "china_real_gdp": markets.get("china_real_gdp"),
    }
    monthly = {
        "consumer_prices": prices["cpi_index"],
        "rand_per_usd": rates["rand_per_usd"],
        "usd_per_euro": rates["rand_per_eur"] / rates["rand_per_usd"],
        "usd_per_sdr": rates["rand_per_sdr"] / rates["rand_per_usd"],
        "real_effective_rate": rates.get("reer_index"),
        "gold_usd": rates.get("gold_usd"),
        "oil_usd": markets.get("oil_usd"),
        "share_prices": _share_prices(markets),
        "policy_rate_pct": prices.get("policy_rate_pct"),
        "overdraft_rate_pct": prices.get("prime_rate_pct"),
        "interbank_rate_pct": _by_month(prices.get("interbank_rate_pct")),
        "deposit_rate_pct": _by_month(prices.get("ncd_3m_pct")),
        "manufacturing": accounts.get("manufacturing_index"),
        "retail_sales": optional("retail_sales_index"),
        "leading_indicator": optional("leading_index"),
    }
    return Economy(_frame(quarterly), _frame(monthly))


def _frame(columns: dict[str, pd.Series | None]) -> pd.DataFrame:
    return pd.concat({name: values for name, values in columns.items() if values is not None}, axis=1).sort_index()


def _by_month(values: pd.Series | None) -> pd.Series | None:
    return None if values is None else values.groupby(values.index.to_period("M")).mean()


def _share_prices(markets: Block) -> pd.Series | None:
    """The JSE's monthly mean, chained from the first source that has each month's change."""
    sources = {name: markets.get(f"shares_za_{name}") for name in ("oecd", "worldbank")}
    sources["vendor"] = _by_month(markets.get("shares_za_vendor"))
    if all(source is None for source in sources.values()):
        return None
    levels = _frame(sources)
    levels = levels.reindex(pd.period_range(levels.index[0], levels.index[-1]))
    changes = np.log(levels).diff().bfill(axis=1).iloc[:, 0]
    # Levels cannot be linked across a month that no source has, so the chain starts at the last such break.
    start = changes.index[changes.isna()][-1]
    return np.exp(changes.loc[start:].fillna(0).cumsum())
