"""One partial least squares component for a theme (King, Sakurai and Liu, 2025, Annex I, paragraph 2)."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class PlsComponent:
    """`weights` has unit length and applies to regressors standardised by `means` and `deviations`."""

    means: np.ndarray
    deviations: np.ndarray
    weights: np.ndarray

    def scores(self, regressors: np.ndarray) -> np.ndarray:
        """The component in each row. A missing regressor counts as being at its mean."""
        return np.nan_to_num((regressors - self.means) / self.deviations) @ self.weights


def first_component(regressors: np.ndarray, target: np.ndarray) -> PlsComponent:
    """w ∝ Z′(y − ȳ): the combination of standardised regressors that covaries most with the target.

    Each covariance is taken over the rows in which its regressor is present, so a short series is not played down.
    """
    present = np.isfinite(regressors)
    counts = present.sum(axis=0)
    means = np.where(present, regressors, 0).sum(axis=0) / counts
    centred = np.where(present, regressors - means, 0)
    deviations = np.sqrt((centred**2).sum(axis=0) / (counts - 1))
    covariances = (target - target.mean()) @ centred / deviations / (counts - 1)
    return PlsComponent(means, deviations, covariances / np.linalg.norm(covariances))
