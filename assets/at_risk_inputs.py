"""The samples of the at-risk models. They stand apart so that a change to the report leaves a backtest valid."""

import numpy as np
import pandas as pd

from assets.framework.stage import ResultTable, result_asset
from assets.settings.at_risk import AtRiskModelSettings
from models.at_risk.economy import VARIABLES, Economy
from models.at_risk.methods import Samples, prepare_samples
from models.at_risk.options import AtRiskOptions
from warehouse.block import Block


@result_asset(
    group="at_risk",
    tables=[
        ResultTable(
            "at_risk_history",
            "Growth, inflation and the change in rand per dollar, over the estimation sample.",
            lambda samples: samples.history.rename_axis("period"),
            {"period": "quarter", **dict.fromkeys(VARIABLES, "per cent, year on year")},
        )
    ],
)
def at_risk_samples(
    national_accounts: Block,
    prices_and_rates: Block,
    exchange_rates: Block,
    markets: Block,
    external_accounts: Block | None,
    at_risk_indicators: Block | None,
    settings: AtRiskModelSettings,
) -> Samples:
    """The three targets, the IMF report's regressors by theme, and the months published beyond the last quarter."""
    economy = _economy(
        national_accounts, prices_and_rates, exchange_rates, markets, external_accounts, at_risk_indicators
    )
    return prepare_samples(economy, AtRiskOptions(**settings.model_dump()))


def _economy(
    accounts: Block, prices: Block, rates: Block, markets: Block, external: Block | None, extra: Block | None
) -> Economy:
    def optional(name: str) -> pd.Series | None:
        return extra.get(name) if extra else None

    def share_of_gdp(name: str) -> pd.Series | None:
        flow = external.get(name) if external else None
        return None if flow is None else 100 * flow / accounts["unadjusted_gdp_rbn"]

    quarterly = {
        "real_gdp": accounts["real_gdp_rbn"],
        "real_consumption": accounts.get("real_consumption_rbn"),
        "real_investment": accounts.get("real_investment_rbn"),
        "real_exports": accounts.get("real_exports_rbn"),
        "real_imports": accounts.get("real_imports_rbn"),
        "budget_balance_pct_gdp": optional("budget_balance_pct_gdp"),
        "current_account_pct_gdp": optional("current_account_pct_gdp"),
        "reserve_flow_pct_gdp": share_of_gdp("reserves_assets_flow_rbn"),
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
