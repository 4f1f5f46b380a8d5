"""The interbank network on which both contagion models run (Banque de France framework, Annex 5)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.banks.balance_sheets import LOANS, Banks
from models.shared.errors import ModelError

ASSET_CLASSES = ("loans", "bonds", "trading_assets")


@dataclass(frozen=True)
class Network:
    """Arrays by bank, in R billion. `claims[i, j]` is what i has lent to j, and `stakes[i, j]` its shares in j.

    `holdings` has a column for each of `ASSET_CLASSES`. A bank fails when its capital falls below `minimum_capital`.
    """

    names: tuple[str, ...]
    capital: np.ndarray
    minimum_capital: np.ndarray
    total_assets: np.ndarray
    liquid_assets: np.ndarray
    holdings: np.ndarray
    claims: np.ndarray
    stakes: np.ndarray
    secured_fraction: np.ndarray


@dataclass(frozen=True)
class Losses:
    """The outcome of each draw: losses beyond the first round by channel, and defaults, as [draw, bank]."""

    channels: dict[str, np.ndarray]
    defaulted: np.ndarray

    @property
    def total(self) -> np.ndarray:
        return np.sum(list(self.channels.values()), axis=0)


def fraction(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    """part / whole, held between 0 and 1; of nothing, any positive part is all."""
    return np.clip(part / np.maximum(whole, 1e-12), 0, 1)


def estimate_claims(lending: np.ndarray, borrowing: np.ndarray, outside_lending: float = 0.0) -> np.ndarray:
    """Γ(i, j) = loans(i) / (Σ loans − loans(j)) of each bank j's interbank debt is owed to bank i.

    `outside_lending` is that of banks outside the network, which hold their share of the debts too.
    """
    shares = fraction(lending[:, None], lending.sum() + outside_lending - lending)
    np.fill_diagonal(shares, 0)
    return shares * borrowing


def _with_supplied(estimated: pd.DataFrame, supplied: pd.Series) -> pd.DataFrame:
    """A lender with any supplied exposure has only those."""
    claims = estimated.copy()
    for (lender, borrower), amount in supplied.items():
        if lender == borrower or amount < 0:
            raise ModelError(f"the exposure of {lender} to {borrower} cannot be {amount:g}")
    claims.loc[claims.index.isin([lender for lender, _ in supplied.index])] = 0.0
    for (lender, borrower), amount in supplied.items():
        if lender in claims.index and borrower in claims.columns:
            claims.loc[lender, borrower] = amount
    return claims


def build_network(
    banks: Banks, minimum_capital: np.ndarray, supplied_claims: pd.Series, outside_lending: float = 0.0
) -> Network:
    """`supplied_claims` is indexed by lender and borrower; the claims of other lenders are estimated from totals."""
    sheets, names = banks.sheets, banks.sheets.index
    item = {name: sheets[name].to_numpy() for name in sheets}
    estimated = estimate_claims(item["interbank_assets"], item["interbank_liabilities"], outside_lending)
    claims = _with_supplied(pd.DataFrame(estimated, names, names), supplied_claims)
    for bank in names[claims.sum(axis=1) > sheets["total_assets"]].intersection([i for i, _ in supplied_claims.index]):
        raise ModelError(f"the exposures of {bank} add to more than its total assets; amounts are in R billion")
    return Network(
        names=tuple(names),
        capital=item["capital"],
        minimum_capital=minimum_capital,
        total_assets=item["total_assets"],
        liquid_assets=item["cash"] + item["bills"],
        holdings=np.column_stack([sheets[LOANS].sum(axis=1), item["bonds"], item["trading_assets"]]),
        claims=claims.to_numpy(),
        # A bank's shares in other banks are spread over them in proportion to their equity.
        stakes=estimate_claims(item["equity"].clip(min=0), item["bank_shares"]).T,
        secured_fraction=fraction(item["secured_interbank_liabilities"], item["interbank_liabilities"]),
    )
