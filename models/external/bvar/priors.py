"""Primiceri's priors, from a constant VAR fitted to a training sample (Whitehead, section 8.3.2).

    β₁ ~ N(β̂, 4 V(β̂))      Q  ~ IW(k_Q² τ V(β̂), τ)
    a₁ ~ N(â, 4 V(â))      Sⱼ ~ IW(k_S² (j + 1) V(âⱼ), j + 1)     for the row of A with j free terms
    ln σ₁ ~ N(ln σ̂, I)     W  ~ IW(k_W² (n + 1) I, n + 1)

τ is the number of training periods. Q, S and W are the covariances of the steps that β, a and ln σ take.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from models.shared.errors import ModelError
from models.shared.var import fit_var

_INITIAL_VARIANCE_MULTIPLE = 4.0


@dataclass(frozen=True)
class DriftPrior:
    """Primiceri's k_Q, k_S and k_W: how far each block is expected to move in a period."""

    coefficients: float = 0.01
    contemporaneous: float = 0.1
    volatility: float = 0.01


class WalkPrior(NamedTuple):
    """A random walk's first value is N(mean, covariance), and the covariance of its steps IW(scale, degrees)."""

    mean: np.ndarray
    covariance: np.ndarray
    scale: np.ndarray
    degrees: np.ndarray  # one for each element, as the rows of A are separate walks with their own


class Priors(NamedTuple):
    coefficients: WalkPrior
    contemporaneous: WalkPrior
    volatility: WalkPrior


def row_slice(row: int) -> slice:
    """Where the free terms of one row of A lie in the stacked vector a."""
    return slice(row * (row - 1) // 2, row * (row + 1) // 2)


def training_priors(training: pd.DataFrame, lags: int, drift: DriftPrior) -> Priors:
    """The priors that follow from `training`, whose first `lags` periods serve only as lags."""
    fit = fit_var(training, lags)
    residuals = np.asarray(fit.residuals)
    periods, variables = residuals.shape
    if np.linalg.matrix_rank(np.corrcoef(residuals.T).reshape(variables, variables), tol=1e-10) < variables:
        raise ModelError("In the training sample one variable's shocks are an exact combination of the others'.")

    free = variables * (variables - 1) // 2
    terms, terms_covariance, terms_degrees = np.zeros(free), np.zeros((free, free)), np.zeros(free, np.int64)
    variances = (residuals**2).mean(axis=0)
    for row in range(1, variables):
        earlier, place = -residuals[:, :row], row_slice(row)
        inverse = np.linalg.inv(earlier.T @ earlier)
        terms[place] = inverse @ earlier.T @ residuals[:, row]
        variances[row] = np.mean((residuals[:, row] - earlier @ terms[place]) ** 2)
        terms_covariance[place, place] = variances[row] * inverse
        terms_degrees[place] = row + 1

    size = fit.coefficients.size
    # Primiceri divides the residual sum of squares by τ, with no correction for the coefficients estimated.
    covariance = fit.coefficient_covariance * (periods - len(fit.coefficients)) / periods
    # An inverse Wishart needs more degrees of freedom than rows, which τ alone may not give a large system.
    degrees = max(periods, size + 1)
    return Priors(
        WalkPrior(
            fit.coefficients.ravel().copy(),
            _INITIAL_VARIANCE_MULTIPLE * covariance,
            drift.coefficients**2 * degrees * covariance,
            np.full(size, degrees, np.int64),
        ),
        WalkPrior(
            terms,
            _INITIAL_VARIANCE_MULTIPLE * terms_covariance,
            drift.contemporaneous**2 * terms_degrees[:, None] * terms_covariance,
            terms_degrees,
        ),
        WalkPrior(
            0.5 * np.log(variances),
            np.eye(variables),
            drift.volatility**2 * (variables + 1) * np.eye(variables),
            np.full(variables, variables + 1, np.int64),
        ),
    )
