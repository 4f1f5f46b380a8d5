"""The international investment position by quarter, its valuation, and the imbalances VAR (Whitehead 2017)."""

from models.external.accounts import build_accounts
from models.external.bvar.sampler import estimate_bvar
from models.external.holdings import Portfolio, revaluation
from models.external.imbalances import external_imbalances
from models.external.market import market_position
from models.external.prices import quarterly_prices

__all__ = [
    "Portfolio",
    "build_accounts",
    "estimate_bvar",
    "external_imbalances",
    "market_position",
    "quarterly_prices",
    "revaluation",
]
