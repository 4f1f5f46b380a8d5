"""Whitehead's quarterly position (sections 6 and 7.1)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from models.external.accounts import CLASSES, SIDES, Accounts, totals
from models.external.disaggregation import linear
from models.external.prices import Prices
from models.shared.errors import InsufficientData

# The paper does not print its weights. These are close to those of SARB's 2014 effective exchange rate.
TRADE_WEIGHTS = {"shares_euro": 29.3, "shares_china": 20.5, "shares_us": 13.7, "shares_japan": 6.0, "shares_uk": 5.8}


@dataclass(frozen=True)
class PaperEstimate:
    """`stocks` pass through the published year-ends; `adjusted` are each side's seasonally adjusted totals.

    `bias` gives, for each side before and after adjustment, the mean and root mean square of the per cent distance
    from a straight line between year-ends. `foreign_index` is the share index used for equity assets.
    """

    stocks: pd.DataFrame
    adjusted: pd.DataFrame
    bias: pd.DataFrame
    foreign_index: pd.Series


def trade_weighted_index(prices: Prices, weights: Mapping[str, float]) -> Prices:
    """Share indices in their own currencies, chained with fixed geometric weights as an effective exchange rate is.

    In each quarter the weights are shared among the markets that have a price, as Shanghai has only from 1991.
    """
    markets = prices.over(prices.change.index, list(weights))
    present = markets.change.notna() * pd.Series(weights)
    shares = present.div(present.sum(axis=1), axis=0)
    baskets = ((logs * shares).sum(axis=1, min_count=1) for logs in (markets.change, markets.since_mean))
    return Prices(*(basket.to_frame("trade_weighted") for basket in baskets))


def seasonally_adjusted(series: pd.Series) -> pd.Series:
    """Divides by each quarter's mean ratio to a centred one-year moving average. The paper names no method."""
    trend = series.rolling(4).mean().rolling(2).mean().shift(-2)
    factors = (series / trend).groupby(series.index.quarter).mean()
    if factors.count() < 4:  # too short, or a class that holds nothing
        return series
    return series / (factors / factors.mean()).reindex(series.index.quarter).to_numpy()


def paper_position(
    accounts: Accounts,
    prices: Prices,
    foreign_index: Literal["trade_weighted", "msci_world"] = "trade_weighted",
    trade_weights: Mapping[str, float] = TRADE_WEIGHTS,
    sample_from: str | None = None,
) -> PaperEstimate:
    """PXₜ = (Iₜ / Iₜ₋₁) PXₜ₋₁ + (Iₜ / Īₜ) FXₜ (equation 6.2), with the published stock put into each fourth quarter.

    The indices are those of table 1. Each side ends at its last published year, and a quarter in which an index is
    unknown is left out with the rest of its year. Needs the prices `shares_za` and `real_effective_rate`, and
    `msci_world` or some of the markets in `trade_weights`. The adjustment and the bias start at `sample_from`.
    """
    source = trade_weighted_index(prices, trade_weights) if foreign_index == "trade_weighted" else prices
    abroad = source.over(accounts.quarters, [foreign_index])
    home = prices.over(accounts.quarters, ["shares_za", "real_effective_rate"])
    for name, change in [*abroad.change.items(), *home.change.items()]:
        if change.isna().all():
            raise InsufficientData(f"The paper's method needs the index {name}, which is not held.")

    def by_class(foreign: pd.DataFrame, domestic: pd.DataFrame) -> np.ndarray:
        logs = pd.DataFrame(0.0, accounts.quarters, CLASSES)
        for equity in ("direct", "portfolio_equity"):
            logs["assets", equity], logs["liabilities", equity] = foreign[foreign_index], domestic["shares_za"]
        for debt in ("portfolio_debt", "other", "reserves"):
            logs["assets", debt] = -domestic["real_effective_rate"]  # the index rises when the rand gains
        return np.exp(logs.to_numpy())

    growth = by_class(abroad.change, home.change)
    added = by_class(abroad.since_mean, home.since_mean) * accounts.flows.to_numpy()
    values = accounts.published.to_numpy(copy=True)
    for t in np.flatnonzero(accounts.quarters.quarter != 4):
        values[t] = growth[t] * values[t - 1] + added[t]
    line = linear(accounts.published)
    stocks = pd.DataFrame(values, accounts.quarters, CLASSES).where(line.notna())

    sample, line = stocks.loc[sample_from:], line.loc[sample_from:]
    smoothed = sample.copy()
    smoothed["assets", "direct"] = seasonally_adjusted(sample["assets", "direct"])
    adjusted = totals(smoothed)[list(SIDES)].apply(seasonally_adjusted)
    versions = {"unadjusted": totals(sample)[list(SIDES)], "adjusted": adjusted}
    distance = pd.concat(
        {name: 100 * (sums / totals(line)[list(SIDES)] - 1) for name, sums in versions.items()}, axis=1
    )
    bias = pd.DataFrame({"bias_pct": distance.mean(), "rms_pct": np.sqrt((distance**2).mean())})
    index = 100 * np.exp(abroad.change[foreign_index].cumsum())
    return PaperEstimate(stocks, adjusted, bias.rename_axis(["series", "side"]), index)
