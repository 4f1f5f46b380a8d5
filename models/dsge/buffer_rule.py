"""The countercyclical buffer as a rule in the credit gap (Banque de France, 4.2 and 5.2)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from models.dsge.solver.filtering import smooth
from models.dsge.solver.first_order import Indeterminacy, NoStableSolution, solve
from models.dsge.solver.model import Model
from models.dsge.solver.second_order import solve_second_order

Objective = Literal["credit_volatility", "borrowers_welfare"]

_STEEPEST_SLOPE = 2.0
_GRID_POINTS = 21
# What a buffer does, of those variables that a model has.
EFFECTS = ("output", "growth", "credit", "credit_gap", "house_prices", "inflation", "policy_rate", "bank_default")


@dataclass(frozen=True)
class BufferRule:
    """`frontier` has a row for each slope from zero to the steepest allowed; `limit` says what stops a steeper one."""

    objective: Objective
    slope: float
    limit: Literal["optimum", "volatility cap", "stability", "search range"]
    frontier: pd.DataFrame


def best_rule(model: Model, parameters: Mapping[str, float], objective: Objective, largest_sd_pp: float) -> BufferRule:
    """The slope φ_ν ≥ 0 that best meets `objective` while the buffer's standard deviation stays within the cap."""
    without = solve(model, {**parameters, "phi_nu": 0.0})

    def buffer_sd(slope: float) -> float:
        try:
            return solve(model, {**parameters, "phi_nu": slope}, near=without).moments().at["buffer", "sd"]
        except (Indeterminacy, NoStableSolution):
            return np.inf

    def outcome(slope: float) -> dict[str, float]:
        solution = solve(model, {**parameters, "phi_nu": slope}, near=without)
        sd = solution.moments()["sd"]
        row = {"buffer_sd_pp": sd["buffer"], "credit_sd_pct": sd["credit"], "output_sd_pct": sd["output"]}
        if objective == "borrowers_welfare":
            # Unconditional welfare is mean utility over 1 − β, and a unit of utility is worth 100% of consumption.
            mean = solve_second_order(model, solution).mean()
            row |= {"borrowers_gain_pct": 100 * mean["U_m"], "savers_gain_pct": 100 * mean["U_s"]}
        return row

    def loss(row: Mapping[str, float]) -> float:
        return -row["borrowers_gain_pct"] if objective == "borrowers_welfare" else row["credit_sd_pct"]

    allowed, refused = 0.0, 0.05
    while allowed < _STEEPEST_SLOPE and buffer_sd(refused) <= largest_sd_pp:
        allowed, refused = refused, min(2 * refused, _STEEPEST_SLOPE)
    while refused - allowed > 1e-4:
        middle = (allowed + refused) / 2
        allowed, refused = (middle, refused) if buffer_sd(middle) <= largest_sd_pp else (allowed, middle)

    rows = {float(slope): outcome(slope) for slope in np.linspace(0, allowed, _GRID_POINTS)}
    best = min(rows, key=lambda slope: loss(rows[slope]))
    if 0 < best < allowed:
        # The vertex of the parabola through the best point and its neighbours.
        nearest = sorted(rows, key=lambda slope: abs(slope - best))[:3]
        curve = np.polyfit(nearest, [loss(rows[slope]) for slope in nearest], 2)
        if curve[0] > 0:
            best = float(-curve[1] / (2 * curve[0]))
            rows[best] = outcome(best)
    frontier = pd.DataFrame.from_dict(rows, orient="index").sort_index().rename_axis("slope")
    gains = [column for column in frontier if column.endswith("gain_pct")]
    frontier[gains] -= frontier[gains].iloc[0]
    if best < allowed:
        return BufferRule(objective, best, "optimum", frontier)
    if allowed == _STEEPEST_SLOPE:
        return BufferRule(objective, best, "search range", frontier)
    return BufferRule(objective, best, "stability" if np.isinf(buffer_sd(refused)) else "volatility cap", frontier)


def counterfactual(
    model: Model, parameters: Mapping[str, float], slope: float, data: pd.DataFrame, start: pd.Period
) -> pd.DataFrame:
    """The buffer, and what it changes, if the rule is adopted at `start` and the same shocks arrive.

    The shocks are those that explain `data`, history and scenario together, in the model without the rule.
    `gap_without_rule` is that model's credit gap.
    """
    without = solve(model, {**parameters, "phi_nu": 0.0})
    history = smooth(without, data)
    with_rule = solve(model, {**parameters, "phi_nu": slope}, near=without)
    path = with_rule.simulate(history.shocks.loc[start:], history.variables.loc[start - 1])
    before = history.variables.loc[start:]
    changes = (path - before)[["buffer", *(name for name in EFFECTS if name in path)]]
    return changes.assign(gap_without_rule=before["credit_gap"])
