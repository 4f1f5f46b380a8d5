"""A range of distributions compared on the same paths, and the largest that stays within a tolerance for risk."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from models.central_bank.equity_buffer import lowest_equity
from models.central_bank.simulation import FAN_PERCENTILES, Simulation
from models.debt.central import CentralForecast
from models.debt.estimation import DebtModel
from models.public_sector.bank import BankPaths, SimulatedBank
from models.public_sector.treasury import TreasuryPaths, macro_departures, treasury_paths
from models.shared.errors import ModelError

_PRECISION_RBN = 1e-6
_MOST_STEPS = 8


@dataclass(frozen=True)
class RiskTolerance:
    """The accepted chance, for each balance, that it is negative at a quarter's end within its horizon.

    With `equity_basis` "at_horizon", equity need only be positive at the end.
    """

    chance_pct: float = 5.0
    gfecra_years: int = 2
    equity_years: int = 5
    equity_basis: Literal["any_time", "at_horizon"] = "any_time"


@dataclass(frozen=True)
class Distributions:
    """Amounts are in R billion, and come on top of the transfers already scheduled.

    `limits` is the most that each balance allows; it cannot exceed `available_rbn`, GFECRA after those transfers.
    `options` has a row a distribution: chances in per cent, and changes in interest as averages a year. The fans are in
    per cent of GDP, with a row for each distribution and fiscal year and a column a percentile.
    """

    limits: dict[str, float]
    safe_by_tolerance: pd.Series
    standard_error_rbn: float
    available_rbn: float
    options: pd.DataFrame
    debt_fans: pd.DataFrame
    interest_fans: pd.DataFrame
    tolerance: RiskTolerance
    avoided_yield_pct: float
    paid_in: pd.Period
    paths: int

    @property
    def safe_rbn(self) -> float:
        return min(self.limits.values())

    @property
    def binding(self) -> str:
        """The balance that sets the safe amount: "gfecra" or "equity"."""
        return min(self.limits, key=self.limits.__getitem__)


def assess_distributions(
    simulation: Simulation,
    model: DebtModel,
    central: CentralForecast,
    avoided_yield_pct: float,
    tolerance: RiskTolerance | None = None,
    amounts_rbn: Sequence[float] = (),
    other_tolerances_pct: Sequence[float] = (),
    most_paths: int = 20_000,
) -> Distributions:
    """Pay each amount from GFECRA to the Treasury, which then issues that much less debt at `avoided_yield_pct`.

    The bank follows its `simulation`, and the Treasury its debt `model` on the same paths. No distribution and the safe
    one are always among the options; without `amounts_rbn`, so are round amounts up to all that is available.
    """
    tolerance = tolerance or RiskTolerance()
    _check(simulation, tolerance, amounts_rbn)
    bank = SimulatedBank.of(simulation, min(simulation.paths, most_paths))
    treasury = treasury_paths(
        model, central, macro_departures(bank.macro, bank.central), bank.quarters, simulation.seed
    )
    unpaid = bank.after(0.0)
    paths = unpaid.gfecra.shape[1]
    available = max(bank.bank.sheet.gfecra - bank.bank.scheduled_to_treasury_rbn, 0.0)

    @cache
    def lowest(amount: float) -> dict[str, np.ndarray]:
        return _lowest(bank.after(amount) if amount else unpaid, tolerance)

    def limit(balance: str, chance_pct: float) -> float:
        return largest_within(lambda amount: lowest(amount)[balance], chance_pct, available)

    limits = {balance: limit(balance, tolerance.chance_pct) for balance in ("gfecra", "equity")}
    binding = min(limits, key=limits.__getitem__)
    # Half the distance between the answers one binomial deviation either side of the tolerance.
    deviation = math.sqrt(tolerance.chance_pct * (100 - tolerance.chance_pct) / paths)
    error = (limit(binding, tolerance.chance_pct + deviation) - limit(binding, tolerance.chance_pct - deviation)) / 2

    tolerances = sorted(map(float, {tolerance.chance_pct, *other_tolerances_pct}))
    safe = {chance_pct: min(limit(balance, chance_pct) for balance in limits) for chance_pct in tolerances}

    options, debt_fans, interest_fans = {}, {}, {}
    expected_dividends = bank.central_dividends()
    unpaid_savings = _debt_avoided(unpaid.dividends - expected_dividends, avoided_yield_pct)[1]
    for amount in sorted({0.0, limits[binding], *map(float, amounts_rbn or _round_amounts(available))}):
        after = bank.after(amount) if amount else unpaid
        receipts = after.dividends - expected_dividends
        receipts[0] += amount
        avoided, savings = _debt_avoided(receipts, avoided_yield_pct)
        debt_fans[amount], interest_fans[amount] = _fans(treasury, bank.quarters, avoided, after.net_interest - savings)
        changes = _interest_changes(savings - unpaid_savings, after.net_interest - unpaid.net_interest)
        options[amount] = _chances(_lowest(after, tolerance)) | changes
    names = ["distribution_rbn", "fiscal_year"]
    return Distributions(
        limits=limits,
        safe_by_tolerance=pd.Series(safe, name="safe_rbn").rename_axis("tolerance_pct"),
        standard_error_rbn=error,
        available_rbn=available,
        options=pd.DataFrame.from_dict(options, orient="index").rename_axis(names[0]),
        debt_fans=pd.concat(debt_fans, names=names),
        interest_fans=pd.concat(interest_fans, names=names),
        tolerance=tolerance,
        avoided_yield_pct=avoided_yield_pct,
        paid_in=bank.quarters[0],
        paths=paths,
    )


def largest_within(lowest: Callable[[float], np.ndarray], chance_pct: float, most: float) -> float:
    """The largest amount from 0 to `most` that leaves at most `chance_pct` of the paths' `lowest` balances negative."""

    def marginal_path(amount: float) -> float:
        balances = lowest(amount)
        rank = min(max(int(len(balances) * chance_pct / 100), 0), len(balances) - 1)
        return float(np.partition(balances, rank)[rank])

    if marginal_path(0.0) <= 0:
        return 0.0
    if marginal_path(most) >= 0:
        return most
    return max(brentq(marginal_path, 0.0, most, xtol=_PRECISION_RBN) - 2 * _PRECISION_RBN, 0.0)


def _check(simulation: Simulation, tolerance: RiskTolerance, amounts_rbn: Sequence[float]) -> None:
    if not 0 < tolerance.chance_pct < 100:
        raise ModelError(f"The tolerance is a chance between 0 and 100 per cent, not {tolerance.chance_pct:g}.")
    if not all(1 <= 4 * years <= len(simulation.central) for years in (tolerance.gfecra_years, tolerance.equity_years)):
        raise ModelError(f"The tolerance's horizons must lie within the scenario's {len(simulation.central)} quarters.")
    if not all(0 <= amount < math.inf for amount in amounts_rbn):
        raise ModelError(f"Distributions are amounts of zero or more, unlike {list(amounts_rbn)}.")


def _round_amounts(available: float) -> list[float]:
    step = next(
        size * 10**power for power in range(1, 12) for size in (1, 2, 5) if available <= _MOST_STEPS * size * 10**power
    )
    return [step * count for count in range(1, max(int(available // step), 1) + 1)]


def _lowest(paths: BankPaths, tolerance: RiskTolerance) -> dict[str, np.ndarray]:
    return {
        "gfecra": paths.gfecra[: 4 * tolerance.gfecra_years].min(axis=0),
        "equity": lowest_equity(paths.equity, tolerance.equity_basis, 4 * tolerance.equity_years).copy(),
    }


def _chances(lowest: dict[str, np.ndarray]) -> dict[str, float]:
    negative = {balance: values < 0 for balance, values in lowest.items()}
    negative["either"] = negative["gfecra"] | negative["equity"]
    return {f"{balance}_negative_pct": 100 * float(paths.mean()) for balance, paths in negative.items()}


def _debt_avoided(receipts: np.ndarray, yield_pct: float) -> tuple[np.ndarray, np.ndarray]:
    """avoided[t] = avoided[t−1] × (1 + yield) + receipts[t], and the interest saved each quarter."""
    avoided, savings = receipts.copy(), np.zeros_like(receipts)
    for quarter in range(1, len(receipts)):
        savings[quarter] = avoided[quarter - 1] * yield_pct / 400
        avoided[quarter] += avoided[quarter - 1] + savings[quarter]
    return avoided, savings


def _interest_changes(treasury_savings: np.ndarray, bank_costs: np.ndarray) -> dict[str, float]:
    saved, paid = 4 * treasury_savings.mean(axis=0), 4 * bank_costs.mean(axis=0)
    low, high = np.percentile(saved - paid, [5, 95])
    return {
        "treasury_saves_rbn": float(saved.mean()),
        "bank_pays_rbn": float(paid.mean()),
        "net_saving_rbn": float((saved - paid).mean()),
        "net_saving_p5_rbn": float(low),
        "net_saving_p95_rbn": float(high),
        "net_cost_chance_pct": 100 * float((paid > saved).mean()),
    }


def _fans(
    treasury: TreasuryPaths, quarters: pd.PeriodIndex, avoided: np.ndarray, added_interest: np.ndarray
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Government debt, and consolidated interest for the years of which the bank projects all four quarters."""
    debt, interest = {}, {}
    for place, year in enumerate(treasury.years):
        end = (year.asfreq("Q", "end") - quarters[0]).n
        share = 100 / treasury.gdp[place]
        debt[year] = treasury.debt_pct[place] - (share * avoided[end] if end >= 0 else 0.0)
        if end >= 3:
            interest[year] = treasury.interest_pct[place] + share * added_interest[end - 3 : end + 1].sum(axis=0)

    def fan(by_year: dict[pd.Period, np.ndarray]) -> pd.DataFrame:
        rows = [np.percentile(np.sort(values), FAN_PERCENTILES) for values in by_year.values()]
        return pd.DataFrame(
            rows, pd.PeriodIndex(list(by_year), freq=treasury.years.freq), list(FAN_PERCENTILES), dtype=float
        )

    return fan(debt), fan(interest)
