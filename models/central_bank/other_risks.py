"""Losses that the joint shocks do not hold: credit, lending of last resort, and operations."""

from dataclasses import dataclass

import numpy as np

from models.central_bank.bank import CentralBank
from models.shared.streams import BLOCK_PATHS, block_generator

# Basel's loss given default on senior claims, and its correlation for the safest borrowers.
_LOSS_GIVEN_DEFAULT, _CORRELATION = 0.45, 0.24


@dataclass(frozen=True)
class LastResort:
    """What the Bank lends in a banking crisis and what it loses, in R billion, and where those sizes come from."""

    lent_rbn: float
    lost_rbn: float
    source: str


@dataclass(frozen=True)
class Crises:
    """In the banks' adverse scenario and, if the banks were tested, in their sovereign stress with its yield shock."""

    adverse: LastResort
    sovereign: LastResort | None = None
    yield_shock_points: float = 0.0


def sized_from_banks(
    funding_rbn: float, below_threshold_rbn: float, capital_lost_rbn: float, shares_pct: tuple[float, float, float]
) -> LastResort:
    """`shares_pct` are the least share of all funding that is in trouble, the share of that which runs, and the share
    of the loan that is lost. The Bank loses no more than the banks themselves did."""
    troubled, runs, lost = (share / 100 for share in shares_pct)
    lent = runs * max(below_threshold_rbn, troubled * funding_rbn)
    source = (
        "an assumption that some banks fail, whether or not any does in their stress test, which only caps the loss"
    )
    return LastResort(lent, min(lost * lent, max(capital_lost_rbn, 0.0)), source)


@dataclass(frozen=True, kw_only=True)
class OtherRisks:
    """Chances are in per cent a year. A path has at most one banking crisis."""

    last_resort: LastResort
    crisis_chance_pct: float
    credit_exposure_rbn: float
    default_chance_pct: float
    operational_rbn: float

    def losses(self, key: np.uint64, blocks: range, quarters: int) -> np.ndarray:
        """So far, by [quarter, path]. Each year's defaults follow Vasicek's (2002) one-factor distribution."""
        from scipy.special import ndtr, ndtri

        years = -(-quarters // 4)
        drawn = np.hstack([block_generator(key, block).random((1 + years, BLOCK_PATHS)) for block in blocks])
        ahead = np.arange(1, quarters + 1)
        has_struck = drawn[0] < 1 - (1 - self.crisis_chance_pct / 100) ** (ahead[:, None] / 4)
        shifted = ndtri(self.default_chance_pct / 100) + np.sqrt(_CORRELATION) * ndtri(drawn[1:].clip(1e-12))
        yearly = self.credit_exposure_rbn * _LOSS_GIVEN_DEFAULT * ndtr(shifted / np.sqrt(1 - _CORRELATION))
        return self.last_resort.lost_rbn * has_struck + yearly.cumsum(axis=0)[(ahead - 1) // 4]


def exposed_to_default_rbn(bank: CentralBank) -> float:
    return bank.sheet.fx_reserves + bank.sheet.loans


def gross_income_rbn(bank: CentralBank) -> float:
    """A year's income at the opening day's rates, which is the base of Basel's charge for operational risk."""
    sheet, rates = bank.sheet, bank.economy
    foreign = rates["foreign_yield_pct"] * (sheet.fx_reserves - bank.unearning_reserves.sum())
    domestic = bank.yields.bond_yield_pct * sheet.government_bonds + rates["policy_rate_pct"] * sheet.loans
    return max(float(foreign + domestic), 0.0) / 100
