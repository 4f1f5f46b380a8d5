"""The two benchmarks that any method must beat."""

import numpy as np

from models.at_risk.distribution import GRID_PROBABILITIES, normal_scores
from models.at_risk.themes import ThemedSample, paired_outcomes


def unconditional_forecast(sample: ThemedSample) -> np.ndarray:
    """The sample's own quantiles, whatever the horizon and the state of the economy."""
    return np.quantile(sample.target, GRID_PROBABILITIES)


def autoregressive_forecast(sample: ThemedSample, horizon_quarters: int) -> np.ndarray:
    """y(t + h) = a + b·y(t) + c·y(t − 1) + e by least squares, with normal errors."""
    target = sample.target
    outcomes = paired_outcomes(target, horizon_quarters, sample.name)[1:]
    rows = np.column_stack([np.ones(len(target) - 1), target[1:], target[:-1]])
    design = rows[: len(outcomes)]
    coefficients = np.linalg.lstsq(design, outcomes)[0]
    residuals = outcomes - design @ coefficients
    return rows[-1] @ coefficients + np.sqrt(residuals @ residuals / (len(outcomes) - 3)) * normal_scores()
