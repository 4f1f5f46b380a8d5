"""The textbook ways to fill the quarters between year-end stocks, against which the other methods are scored.

Stocks come with a row for every quarter, and NaN where they are not published.
"""

import numpy as np
import pandas as pd

from models.shared.errors import InsufficientData

_LARGEST_AUTOCORRELATION = 0.999


def linear(stocks: pd.DataFrame) -> pd.DataFrame:
    """A straight line between published stocks."""
    return stocks.interpolate(limit_area="inside")


def denton(stock: pd.Series, indicator: pd.Series) -> pd.Series:
    """Proportional Denton–Cholette: minimises Σ (Δ(stock / indicator))² through the published stocks.

    For stocks the solution is a straight line in the ratio, which stays level outside them.
    """
    return indicator * (stock / indicator).interpolate(limit_direction="both")


def chow_lin(stock: pd.Series, indicators: pd.DataFrame) -> pd.Series:
    """Chow and Lin (1971): stock = constant + indicators · β + u, where u is AR(1) with ρ by maximum likelihood.

    ŷ = X β̂ + V C′ (C V C′)⁻¹ (y − C X β̂), where Vᵢⱼ = ρ^|i−j| and C picks the published quarters.
    """
    from scipy.optimize import minimize_scalar

    known = np.flatnonzero(stock.notna())
    varying = indicators.loc[:, indicators.iloc[known].std() > 0]
    design = np.column_stack([np.ones(len(stock)), (varying - varying.mean()) / varying.std()])
    if len(known) < design.shape[1] + 2:
        raise InsufficientData(f"Chow–Lin needs {design.shape[1] + 2} published stocks, and has {len(known)}.")
    y, distance = stock.to_numpy()[known], np.abs(np.arange(len(stock))[:, None] - known)

    def fit(rho: float) -> tuple[np.ndarray, float]:
        lower = np.linalg.cholesky(rho ** distance[known])
        white = np.linalg.solve(lower, np.column_stack([y, design[known]]))
        slopes = np.linalg.lstsq(white[:, 1:], white[:, 0])[0]
        squares = max(np.sum((white[:, 0] - white[:, 1:] @ slopes) ** 2), np.finfo(float).tiny)
        return slopes, len(y) / 2 * np.log(squares) + np.log(np.diag(lower)).sum()

    bounds = (0.0, _LARGEST_AUTOCORRELATION)
    rho = minimize_scalar(lambda rho: fit(rho)[1], bounds=bounds, method="bounded", options={"xatol": 1e-8}).x
    fitted = design @ fit(rho)[0]
    covariance = rho**distance
    return pd.Series(fitted + covariance @ np.linalg.solve(covariance[known], y - fitted[known]), stock.index)
