"""The report's jackknife "Theil-Sen" regression (King, Sakurai and Liu, 2025, Annex I, paragraph 4)."""

from typing import Literal

import numpy as np

from models.shared.errors import ModelError

Centre = Literal["median", "mean"]


def leave_one_out_coefficients(design: np.ndarray, target: np.ndarray) -> np.ndarray:
    """Row i is the OLS fit without observation i: β₍ᵢ₎ = β − (X′X)⁻¹ xᵢ eᵢ / (1 − hᵢᵢ), from one factorisation."""
    left, singular_values, right = np.linalg.svd(design, full_matrices=False)
    if singular_values[-1] < 1e-10 * singular_values[0]:
        raise ModelError("The regressors are collinear, so their coefficients cannot be told apart.")
    leverage = (left**2).sum(axis=1)
    if leverage.max() > 1 - 1e-10:
        raise ModelError("One observation alone determines a coefficient, so it cannot be left out.")
    influence = (left / singular_values) @ right
    coefficients = target @ influence
    residuals = target - design @ coefficients
    return coefficients - influence * (residuals / (1 - leverage))[:, None]


def jackknife_regression(design: np.ndarray, target: np.ndarray, centre: Centre = "median") -> np.ndarray:
    """The median, or the mean, of the leave-one-out fits; the report's text names both."""
    fits = leave_one_out_coefficients(design, target)
    return np.median(fits, axis=0) if centre == "median" else fits.mean(axis=0)
