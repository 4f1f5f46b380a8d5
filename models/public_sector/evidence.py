"""How sure the safe amount is: how far each assumption moves it, and how it fares on fresh paths."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from models.central_bank.simulation import Simulation
from models.economy.drivers import DOLLAR, GOLD
from models.public_sector.decision import Decision, Payout

_PATHS, _FRESH_PATHS = 4_000, 20_000
MOST_IMPORTANT = 3
_RAND_MOVES_PCT, _GOLD_MOVES_PCT = (-15, -10, -5, 0, 5, 10, 15), (20, 10, 0, -10, -20)


@dataclass(frozen=True)
class Doubts:
    """How far each assumption is moved, either way."""

    rand_trend_pct: float
    gold_trend_pct: float
    volatility_pct: float
    pass_through: float
    foreign_yield_pp: float
    policy_rate_pp: float


@dataclass(frozen=True)
class DecisionEvidence:
    """The results of `decision_bridge`, `decision_sensitivity`, `on_fresh_paths` and `safe_by_prices`."""

    before_floor_rbn: float
    bridge: pd.DataFrame
    sensitivity: pd.DataFrame
    fresh: pd.DataFrame
    by_prices: pd.DataFrame

    @property
    def range_rbn(self) -> tuple[float, float]:
        """Of the safe amount before its floor of zero, over the assumptions that matter most, one at a time."""
        answers = self.sensitivity[["lower", "higher"]].head(MOST_IMPORTANT).to_numpy()
        return float(answers.min()), float(answers.max())


def on_fresh_paths(decision: Decision) -> pd.DataFrame:
    """By balance, the chance of a negative one after the safe amount: as `solved`, on `fresh` paths, and the
    difference as a `z_score`."""
    paths = min(_FRESH_PATHS, decision.paths)
    fresh = Payout(decision.simulation, decision.tolerance, paths, "fresh shocks").chances_pct(decision.safe_rbn)
    table = pd.DataFrame({"solved": decision.chances_pct, "fresh": fresh}).rename_axis("balance")
    pooled = table.mean(axis=1).clip(100 / paths, 100 - 100 / paths)
    error = np.sqrt(pooled * (100 - pooled) * (1 / paths + 1 / decision.paths))
    return table.assign(z_score=(table["fresh"] - table["solved"]) / error)


def decision_sensitivity(decision: Decision, doubts: Doubts) -> pd.DataFrame:
    """By assumption, the one that matters most first: its `change`, and the safe amount before its floor when the
    assumption is `lower` and `higher` by that much."""
    base = decision.simulation
    years_ahead = np.maximum(np.arange(1, len(base.central) + 1) - base.elapsed, 0) / 4

    def trend(driver: str) -> Callable[[float], Simulation]:
        def moved(pct: float) -> Simulation:
            return replace(
                base, central=base.central.assign(**{driver: base.central[driver] * (1 + pct / 100) ** years_ahead})
            )

        return moved

    def level(driver: str) -> Callable[[float], Simulation]:
        return lambda pp: replace(
            base, central=base.central.assign(**{driver: base.central[driver] + pp * (years_ahead > 0)})
        )

    def exposed(change: float) -> Simulation:
        # Today's balance is known whatever the pass-through, so the gain since the opening is put back.
        bank, moved = base.bank, replace(base.bank, pass_through=base.bank.pass_through + change)
        opening = bank.exposures["reserves"] - bank.exposures["deposits"] - bank.hedged
        gain = float(((bank.hedged - moved.hedged) * (decision.latest.exposures / opening - 1)).sum())
        *earlier, last = bank.policy.settled
        settled = (*earlier, replace(last, unexplained_rbn=last.unexplained_rbn - gain))
        return replace(base, bank=moved.with_policy(settled=settled))

    cases: dict[str, tuple[float, Callable[[float], Simulation]]] = {
        "rand_trend": (doubts.rand_trend_pct, trend("rand_per_usd")),
        "gold_trend": (doubts.gold_trend_pct, trend("gold_usd")),
        "volatility": (doubts.volatility_pct, lambda pct: replace(base, shocks=base.shocks.scaled(1 + pct / 100))),
        "pass_through": (doubts.pass_through, exposed),
        "foreign_yield": (doubts.foreign_yield_pp, level("foreign_yield_pct")),
        "policy_rate": (doubts.policy_rate_pp, level("policy_rate_pct")),
    }

    def limits(simulation: Simulation) -> np.ndarray:
        return _limits(_on_fewer_paths(decision, simulation))

    # Fewer paths give each change well enough, but not the level, which is the decision's own.
    offset = np.array([decision.limits["gfecra"], decision.limits["equity"]]) - limits(base)
    rows = {
        name: [change, *(min(*limits(case(sign * change)) + offset, decision.limits["available"]) for sign in (-1, 1))]
        for name, (change, case) in cases.items()
    }
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["change", "lower", "higher"]).rename_axis(
        "assumption"
    )
    return table.iloc[np.argsort(-(table["higher"] - table["lower"]).abs().to_numpy(), kind="stable")]


def _on_fewer_paths(decision: Decision, simulation: Simulation) -> Payout:
    return Payout(simulation, decision.tolerance, min(_PATHS, decision.paths), probe_rbn=decision.limits["equity"])


def _limits(payout: Payout) -> np.ndarray:
    return np.array([payout.limit(balance, payout.tolerance.chance_pct) for balance in ("gfecra", "equity")])


def safe_by_prices(decision: Decision) -> pd.DataFrame:
    """The safe amount before its floor if prices moved today: a row a gold price in dollars, and a column a rand."""
    payout, latest = _on_fewer_paths(decision, decision.simulation), decision.latest
    offset = np.array([decision.limits["gfecra"], decision.limits["equity"]]) - _limits(payout)
    names, rand = pd.Index(payout.bank.exposure_names), latest.prices["rand"]

    def safe(rand_ratio: float, gold_ratio: float) -> float:
        ratios = rand_ratio * np.where(names == GOLD, gold_ratio, 1.0)
        available = decision.limits["available"] + latest.exposures[names] @ (ratios - 1)
        return float(min(*_limits(payout.at_prices(ratios, latest.settled[-1].quarter)) + offset, available))

    rands, golds = (1 + np.array(moves) / 100 for moves in (_RAND_MOVES_PCT, _GOLD_MOVES_PCT))
    return pd.DataFrame(
        [[safe(by_rand, by_gold) for by_rand in rands] for by_gold in golds],
        pd.Index(golds * rand[GOLD] / rand[DOLLAR], name="gold_usd"),
        pd.Index(rands * rand[DOLLAR], name="rand_per_usd"),
    )
