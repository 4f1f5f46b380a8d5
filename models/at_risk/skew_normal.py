"""The report's "asymmetric Gaussian" (King, Sakurai and Liu, 2025, Annex I, paragraphs 6 and 7)."""

import math

import numpy as np

from models.at_risk.distribution import GRID_PROBABILITIES

# Beyond this the distribution is a half-normal to within rounding.
_MAX_SHAPE = 1000.0


def shape_from_probability(probability_below: float) -> float:
    """α = tan(π(½ − p)), which inverts F(location) = ½ − arctan(α)/π."""
    return float(np.clip(math.tan(math.pi * (0.5 - probability_below)), -_MAX_SHAPE, _MAX_SHAPE))


def skew_normal_quantiles(mean: float, deviation: float, shape: float) -> np.ndarray:
    """Grid quantiles of the skew-normal with this mean and standard deviation (Azzalini, 1985).

    With δ = α/√(1 + α²), the standard form has mean δ√(2/π) and variance 1 − 2δ²/π.
    """
    standard_mean = shape / math.hypot(1, shape) * math.sqrt(2 / math.pi)
    # The grid is symmetric, so a negative shape is the mirror image of a positive one.
    standard = _standard_quantiles(shape) if shape >= 0 else -_standard_quantiles(-shape)[::-1]
    return mean + deviation * (standard - standard_mean) / math.sqrt(1 - standard_mean**2)


def _standard_quantiles(shape: float) -> np.ndarray:
    """Newton's method on log F, with F(z) = Φ(z) − 2T(z, α). log F is concave, so from below it cannot overshoot."""
    from scipy.special import ndtr, ndtri, owens_t

    # Both are lower bounds: skewing moves mass to the right, and leaves under 0.01% below the second.
    points = np.maximum(ndtri(GRID_PROBABILITIES), -3.8 / math.hypot(1, shape))
    for _ in range(100):
        below = ndtr(points) - 2 * owens_t(points, shape)
        height = math.sqrt(2 / math.pi) * np.exp(-(points**2) / 2) * ndtr(shape * points)
        step = np.log(GRID_PROBABILITIES / below) * below / height
        points = points + step
        if np.abs(step).max() < 1e-9:
            break
    return points
