"""A forecast distribution, held as its quantiles so that every method can be pooled, scored and drawn alike."""

import numpy as np
from numpy.typing import ArrayLike

from models.shared.errors import ModelError

_FAR_TAIL = (0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 0.75, 1, 1.5, 2, 2.5)
GRID_PERCENTILES = np.array([*_FAR_TAIL, *range(3, 98), *(100 - tail for tail in reversed(_FAR_TAIL))], dtype=float)
GRID_PROBABILITIES = GRID_PERCENTILES / 100


def normal_scores() -> np.ndarray:
    """The standard normal's quantiles on the grid."""
    from scipy.special import ndtri

    return ndtri(GRID_PROBABILITIES)


def quantiles_at(grid_quantiles: np.ndarray, percentiles: ArrayLike) -> np.ndarray:
    """Quantiles between grid points, linear in the normal score: exact on the grid, and anywhere for a normal."""
    from scipy.special import ndtri

    wanted = np.asarray(percentiles, dtype=float)
    if not ((wanted >= GRID_PERCENTILES[0]) & (wanted <= GRID_PERCENTILES[-1])).all():
        raise ModelError(f"A percentile must lie between 0.01 and 99.99, not {wanted}.")
    return np.interp(ndtri(wanted / 100), normal_scores(), grid_quantiles)


def density(grid_quantiles: np.ndarray) -> np.ndarray:
    """The density at each grid quantile: f(q) = φ(z) / (dq/dz), with z the normal score. NaN where q is flat."""
    scores = normal_scores()
    slope = np.gradient(grid_quantiles, scores)
    return np.exp(-(scores**2) / 2) / np.sqrt(2 * np.pi) / np.where(slope > 0, slope, np.nan)
