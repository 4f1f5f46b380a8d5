"""Solvency cascades with liquidity hoarding (Gabrieli, Salakhova and Vuillemey, 2015; the framework's Annex 5.1)."""

from dataclasses import dataclass

import numpy as np

from models.banks.network import Losses, Network, fraction
from models.shared.errors import ModelError

_SETTLED_RBN = 1e-9
_MAX_ROUNDS = 10_000


@dataclass(frozen=True)
class CascadeRules:
    """A borrower whose assets are `shunned_leverage` times its capital loses all that its lenders want to hoard."""

    recovery_pct: float = 40.0
    short_term_pct: float = 50.0
    shunned_leverage: float = 25.0
    emergency_funding_cost_pct: float = 2.0


def solvency_cascade(network: Network, first_round: np.ndarray, failed: np.ndarray, rules: CascadeRules) -> Losses:
    """The least fixed point of these rules, for first-round losses and initial failures given as [draw, bank].

    - Creditors of a defaulted bank lose what is not recovered, and default if capital falls below the minimum.
    - A lender declines to roll over short-term loans in proportion to the part of its spare capital that it has lost,
      and more so from more leveraged borrowers. Replacing that funding has a cost.
    - A borrower repays from liquid assets, then by calling in its own short-term loans. If both run out, it defaults.

    Every rule is increasing in losses, so a larger shock cannot give a smaller loss. The solvency channel holds what
    the cascade costs with no hoarding, and the liquidity channel the rest.
    """
    solvency, _ = _settle(network, first_round, failed, rules, 0 * network.claims)
    total, defaulted = _settle(network, first_round, failed, rules, network.claims * rules.short_term_pct / 100)
    return Losses({"solvency": solvency, "liquidity": total - solvency}, defaulted)


def _settle(
    network: Network, first_round: np.ndarray, failed: np.ndarray, rules: CascadeRules, short_term: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    write_down, spare = network.claims.T * (1 - rules.recovery_pct / 100), network.capital - network.minimum_capital
    defaulted = failed | (first_round > spare)
    losses, withdrawn = np.zeros(first_round.shape), np.zeros(first_round.shape)
    moving = np.arange(len(first_round))
    for _ in range(_MAX_ROUNDS):
        down, lost = defaulted[moving], first_round[moving] + losses[moving]
        callable_loans = ~down @ short_term.T
        called = np.where(down, 1.0, fraction(withdrawn[moving] - network.liquid_assets, callable_loans))
        hoarded = np.maximum(called, fraction(lost, spare))
        shunned = fraction(network.total_assets, rules.shunned_leverage * (network.capital - lost))
        now_withdrawn = shunned * (hoarded @ short_term) + (1 - shunned) * (called @ short_term)
        now_lost = down @ write_down + now_withdrawn * rules.emergency_funding_cost_pct / 100
        illiquid = now_withdrawn > network.liquid_assets + callable_loans
        now_down = down | illiquid | (first_round[moving] + now_lost > spare)
        changed = ((now_down != down) | (np.abs(now_withdrawn - withdrawn[moving]) > _SETTLED_RBN)).any(axis=1)
        changed |= (np.abs(now_lost - losses[moving]) > _SETTLED_RBN).any(axis=1)
        defaulted[moving], losses[moving], withdrawn[moving] = now_down, now_lost, now_withdrawn
        moving = moving[changed]
        if not len(moving):
            return losses, defaulted
    raise ModelError(f"the default cascade has not settled after {_MAX_ROUNDS} rounds")
