"""Firth's penalised logit, which stays finite under separation (King, Sakurai and Liu, 2025, Annex I, paragraph 5)."""

import numpy as np

from models.shared.errors import ModelError

_MAX_ITERATIONS = 500
_MAX_STEP = 5.0
_TOLERANCE = 1e-8


def firth_logit(design: np.ndarray, events: np.ndarray) -> np.ndarray:
    """Maximise log L(β) + ½ log|X′WX| (Firth, 1993). `design` includes the constant.

    The gradient is X′(y − p + h(½ − p)), with h the leverages. Each step is Newton's for the equivalent sample in which
    observation i has weight 1 + hᵢ, and is halved until the objective stops falling.
    """
    coefficients = np.zeros(design.shape[1])
    objective, probability, information = _evaluate(design, events, coefficients)
    if np.linalg.cond(information) > 1e14:
        raise ModelError("The regressors of the Firth logit are collinear.")
    for _ in range(_MAX_ITERATIONS):
        weights = probability * (1 - probability)
        leverage = weights * ((design @ np.linalg.inv(information)) * design).sum(axis=1)
        gradient = (events - probability + leverage * (0.5 - probability)) @ design
        step = np.linalg.solve((design.T * (weights * (1 + leverage))) @ design, gradient)
        largest = np.abs(step).max()
        if largest < _TOLERANCE:
            return coefficients + step
        step *= min(1.0, _MAX_STEP / largest)
        while (trial := _evaluate(design, events, coefficients + step))[0] < objective - 1e-10:
            step /= 2
        coefficients = coefficients + step
        objective, probability, information = trial
    raise ModelError(f"The Firth logit did not converge in {_MAX_ITERATIONS} iterations.")


def logistic(index: np.ndarray) -> np.ndarray:
    """1 / (1 + e⁻ˣ), without overflow."""
    return 0.5 + 0.5 * np.tanh(index / 2)


def _evaluate(design: np.ndarray, events: np.ndarray, coefficients: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
    index = design @ coefficients
    probability = logistic(index)
    information = (design.T * (probability * (1 - probability))) @ design
    likelihood = events @ index - np.logaddexp(0, index).sum()
    return likelihood + np.linalg.slogdet(information)[1] / 2, probability, information
