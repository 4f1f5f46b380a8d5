"""Cross-holdings, fire sales and margin calls (Idier and Piquard, 2017; the framework's Annex 5.2)."""

from dataclasses import dataclass

import numpy as np

from models.banks.network import Losses, Network, fraction

_SECURITIES = slice(1, None)


@dataclass(frozen=True)
class FireSaleRules:
    """Price impacts are Amihud statistics: the per cent fall in price for each R billion sold."""

    recovery_pct: float = 40.0
    haircut_pct: float = 10.0
    loan_price_impact: float = 0.0
    bond_price_impact: float = 0.02
    trading_price_impact: float = 0.02
    securities_correlation: float = 0.3
    loan_correlation: float = 0.1

    def correlations(self, in_crisis: bool = False) -> np.ndarray:
        """Between loans, bonds and trading assets. They double once a bank has failed."""
        loans, securities = self.loan_correlation, self.securities_correlation
        normal = np.array([[1, loans, loans], [loans, 1, securities], [loans, securities, 1]])
        return np.minimum(2 * normal, 1) if in_crisis else normal


def fire_sales(
    network: Network,
    first_round: np.ndarray,
    failed: np.ndarray,
    opening_fall: np.ndarray,
    price_moves: np.ndarray,
    rules: FireSaleRules,
) -> Losses:
    """Rounds of price moves, margin calls, sales and defaults, which go on until no more banks fail.

    `first_round` and `failed` are [draw, bank]. `opening_fall` is the fraction by which each asset class has already
    fallen, whose cost is in the first round. `price_moves[draw, round, class]` are cumulative random falls.

    - Creditors of a failed bank lose the unrecovered part of unsecured claims, and the fall in collateral on the rest.
    - Shareholders lose their part of every loss of capital, and all of their stake in a failed bank.
    - A borrower tops up collateral that has fallen, from liquid assets and then by selling securities, or fails.
    - A failed bank's assets are sold. Sales move all prices by ΔP = TV · Am · R, compounded to keep them positive.

    Banks bear price falls on their opening holdings, and margin received cannot be spent. Every rule is then increasing
    in the shock.
    """
    securities = network.holdings[:, _SECURITIES].sum(axis=1)
    collateral_mix = np.zeros_like(network.holdings)
    collateral_mix[:, _SECURITIES] = fraction(network.holdings[:, _SECURITIES], securities[:, None])
    secured_debt = network.claims.sum(axis=0) * network.secured_fraction
    depth = np.array([rules.loan_price_impact, rules.bond_price_impact, rules.trading_price_impact]) / 100
    spare = network.capital - network.minimum_capital

    defaulted = failed | (first_round > spare)
    margin_sold, contagion = np.zeros(first_round.shape), np.zeros(first_round.shape)
    channels = {name: np.zeros(first_round.shape) for name in ("debt", "cross_holdings", "fire_sales", "margin_calls")}
    moving, round_number = np.arange(len(first_round)), 0
    while len(moving):
        down, sold = defaulted[moving], margin_sold[moving]
        noise = price_moves[moving, min(round_number, price_moves.shape[1] - 1)]
        volumes = np.stack([down @ network.holdings, (~down * sold) @ collateral_mix]) * depth
        in_crisis = down.any(axis=1, keepdims=True)
        pressure = np.where(in_crisis, volumes @ rules.correlations(True), volumes @ rules.correlations())
        impact, by_defaults = -np.expm1(-pressure.sum(axis=0)), -np.expm1(-pressure[0])
        collateral_fall = np.clip((opening_fall + noise + impact) @ collateral_mix.T, 0, 1)

        before = first_round[moving] + noise @ network.holdings.T
        unrecovered = (1 - network.secured_fraction) * (1 - rules.recovery_pct / 100)
        now = {
            "debt": (down * (unrecovered + network.secured_fraction * collateral_fall)) @ network.claims.T,
            "cross_holdings": np.maximum(down, fraction(before + contagion[moving], network.capital))
            @ network.stakes.T,
            "fire_sales": by_defaults @ network.holdings.T,
            "margin_calls": (impact - by_defaults) @ network.holdings.T,
        }
        for name, loss in now.items():
            channels[name][moving] = loss
        total = np.sum(list(now.values()), axis=0)
        unfunded = secured_debt * collateral_fall * (1 + rules.haircut_pct / 100) - network.liquid_assets
        now_sold = np.maximum(sold, np.clip(unfunded, 0, securities))
        now_down = down | (unfunded > securities) | (before + total > spare)
        changed = (now_down != down) | (now_sold - sold > 1e-9) | (np.abs(total - contagion[moving]) > 1e-9)
        defaulted[moving], margin_sold[moving], contagion[moving] = now_down, now_sold, total
        round_number += 1
        if round_number >= price_moves.shape[1]:
            moving = moving[changed.any(axis=1)]
    return Losses(channels, defaulted)
