"""The systemic risk buffer: long-run welfare against the capital requirement (Banque de France, 4.1 and 5.4)."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.dsge.three_d import THREE_D

REQUIREMENTS_PCT = tuple(np.arange(8, 20.01, 0.1).round(1).tolist())


@dataclass(frozen=True)
class SystemicBuffer:
    """`buffer_pp` is what lifts `requirement_pct` to `optimum_pct`, the level that is best for borrowers.

    `optimum_by_bank_risk` gives that level when the dispersion of banks' returns is multiplied by its index.
    """

    requirement_pct: float
    optimum_pct: float
    buffer_pp: float
    welfare: pd.DataFrame
    optimum_by_bank_risk: pd.Series


def welfare_by_requirement(
    parameters: Mapping[str, float] | None = None, requirements_pct: Iterable[float] = REQUIREMENTS_PCT
) -> pd.DataFrame:
    """The 3D model's steady state at each requirement, against the first.

    Utility is logarithmic, so exp(ΔU) − 1 is the gain as a share of consumption. The social gain weighs savers and
    borrowers by their consumption at the first requirement (Clerc et al., section 5).
    """
    points, point = {}, None
    for requirement in requirements_pct:
        point = THREE_D.steady_state({**(parameters or {}), "requirement": requirement / 100}, point)
        points[requirement] = point
    state = pd.DataFrame.from_dict(points, orient="index", columns=list(THREE_D.variables))
    state["loans"] = state["b_m"] + state["b_e"]
    first = state.iloc[0]
    savers, borrowers = (100 * np.expm1(state[utility] - first[utility]) for utility in ("U_s", "U_m"))
    return pd.DataFrame(
        {
            "savers_gain_pct": savers,
            "borrowers_gain_pct": borrowers,
            "social_gain_pct": (first["c_s"] * savers + first["c_m"] * borrowers) / (first["c_s"] + first["c_m"]),
            "gdp_pct": 100 * (state["gdp"] / first["gdp"] - 1),
            "credit_pct": 100 * (state["loans"] / first["loans"] - 1),
            "bank_default_pct": state["bank_default"],
        }
    ).rename_axis("requirement_pct")


def systemic_buffer(
    parameters: Mapping[str, float], requirement_pct: float, bank_risk_multiples: Iterable[float] = (1.25, 1.5)
) -> SystemicBuffer:
    """Up to the borrowers' optimum a higher requirement helps everyone, so only a shortfall from it is a clear case."""
    values = THREE_D.with_changes(parameters)
    welfare = welfare_by_requirement(values)
    optima = {1.0: float(welfare["borrowers_gain_pct"].idxmax())}
    for multiple in bank_risk_multiples:
        riskier = values | {name: multiple * values[name] for name in ("sigma_H", "sigma_F")}
        # With riskier banks, the lowest requirements may have no steady state, and none is near the optimum.
        higher = [level for level in REQUIREMENTS_PCT if level >= REQUIREMENTS_PCT[0] * multiple]
        optima[multiple] = float(welfare_by_requirement(riskier, higher)["borrowers_gain_pct"].idxmax())
    by_risk = pd.Series(optima, name="optimum_pct").rename_axis("bank_risk_multiple")
    return SystemicBuffer(requirement_pct, optima[1.0], max(optima[1.0] - requirement_pct, 0.0), welfare, by_risk)
