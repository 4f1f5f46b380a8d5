"""The standard rival: quantile regressions smoothed by a skewed t, after Adrian, Boyarchenko and Giannone (2019)."""

import numpy as np

from models.at_risk.skew_t import fit_skew_t
from models.at_risk.themes import ThemeRegression
from models.shared.errors import ModelError

FITTED_PROBABILITIES = (0.05, 0.25, 0.5, 0.75, 0.95)


def quantile_forecast(regression: ThemeRegression) -> np.ndarray:
    """Grid quantiles from regressions on the theme components and the variable's latest value.

    Fitted quantiles that cross are put in order (Chernozhukov, Fernández-Val and Galichon, 2010).
    """
    design = np.column_stack([regression.design, regression.own_values])
    today = np.append(regression.today, regression.own_value_today)
    if np.linalg.matrix_rank(design, tol=1e-8) < design.shape[1]:  # a theme is the variable itself
        design, today = regression.design, regression.today
    coefficients = quantile_regressions(design, regression.outcomes, np.array(FITTED_PROBABILITIES))
    return fit_skew_t(FITTED_PROBABILITIES, np.sort(coefficients @ today))


def quantile_regressions(design: np.ndarray, target: np.ndarray, probabilities: np.ndarray) -> np.ndarray:
    """Row j minimises the pinball loss at probability τⱼ.

    A primal-dual interior-point method (Portnoy and Koenker, 1997) solves the dual programmes
    max y′a subject to X′a = (1 − τ)X′1 and 0 ≤ a ≤ 1, all at once. The coefficients are their multipliers.
    """
    count = len(target)
    ranks = np.repeat(1 - probabilities[:, None], count, axis=1)
    slack = 1 - ranks
    coefficients = np.tile(np.linalg.lstsq(design, target)[0], (len(probabilities), 1))
    residuals = target - coefficients @ design.T
    size = np.abs(residuals).mean() + 1e-12
    above, below = np.maximum(residuals, 0) + size, np.maximum(-residuals, 0) + size
    for _ in range(200):
        gap = (ranks * below + slack * above).sum(axis=1, keepdims=True) / (2 * count)
        if gap.max() < 1e-9 * size:
            return coefficients
        # A programme that has converged is held there, as its equations turn singular at the exact solution.
        barrier = np.maximum(0.1 * gap, 1e-10 * size)
        weights = 1 / (below / ranks + above / slack)
        pull = above - below + barrier * (1 / ranks - 1 / slack)
        normal = (design.T * weights[:, None, :]) @ design
        move = np.linalg.solve(normal, ((weights * pull) @ design)[..., None])[..., 0]
        rank_move = weights * (pull - move @ design.T)
        below_move = (barrier - below * rank_move) / ranks - below
        above_move = (barrier + above * rank_move) / slack - above
        primal = _step_length(np.maximum(-rank_move / ranks, rank_move / slack))
        dual = _step_length(np.maximum(-below_move / below, -above_move / above))
        ranks, slack = ranks + primal * rank_move, slack - primal * rank_move
        coefficients, below, above = coefficients + dual * move, below + dual * below_move, above + dual * above_move
    raise ModelError("A quantile regression did not converge.")


def _step_length(shares_used: np.ndarray) -> np.ndarray:
    """The longest step, up to a full one, that keeps every variable strictly inside its bounds."""
    return 1 / np.maximum(shares_used.max(axis=1, keepdims=True) / 0.99, 1)
