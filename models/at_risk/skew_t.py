"""The two-piece skewed t of Fernández and Steel (1998), fitted to a few quantiles."""

from functools import cache

import numpy as np

from models.at_risk.distribution import GRID_PROBABILITIES

_SKEWS = np.exp(np.linspace(-np.log(3), np.log(3), 45))
# Three degrees of freedom is the fewest whole number that leaves a variance.
_DEGREES_OF_FREEDOM = (3, 4, 5, 6, 8, 12, 20, 50)


def skew_t_quantiles(probabilities: np.ndarray, skew: float, degrees_of_freedom: float) -> np.ndarray:
    """Quantiles of the density ∝ t(γx) below zero and t(x/γ) above it, which has mass 1/(1 + γ²) below zero."""
    from scipy.special import stdtrit

    mass_below = 1 / (1 + skew**2)
    below = probabilities < mass_below
    tail = np.where(below, probabilities / mass_below, (1 - probabilities) / (1 - mass_below)) / 2
    return stdtrit(degrees_of_freedom, tail) * np.where(below, 1 / skew, -skew)


def fit_skew_t(probabilities: tuple[float, ...], quantiles: np.ndarray) -> np.ndarray:
    """Grid quantiles of the skewed t nearest, in squares, to the increasing `quantiles`.

    Location and scale have a closed form given the shape, so the search is over a table of shapes and has no local
    optimum to fall into.
    """
    shapes, table = _shape_table(probabilities)
    centred = table - table.mean(axis=1, keepdims=True)
    scales = centred @ (quantiles - quantiles.mean()) / (centred**2).sum(axis=1)
    best = int(((quantiles - quantiles.mean() - scales[:, None] * centred) ** 2).sum(axis=1).argmin())
    standard = skew_t_quantiles(GRID_PROBABILITIES, *shapes[best])
    return quantiles.mean() + scales[best] * (standard - table[best].mean())


@cache
def _shape_table(probabilities: tuple[float, ...]) -> tuple[list[tuple[float, int]], np.ndarray]:
    shapes = [(skew, degrees) for skew in _SKEWS for degrees in _DEGREES_OF_FREEDOM]
    return shapes, np.array([skew_t_quantiles(np.array(probabilities), *shape) for shape in shapes])
