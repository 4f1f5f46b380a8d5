"""The IMF report's at-risk method (King, Sakurai and Liu, 2025, Annex I)."""

from dataclasses import dataclass

import numpy as np

from models.at_risk.firth import firth_logit, logistic
from models.at_risk.jackknife import Centre, jackknife_regression
from models.at_risk.skew_normal import shape_from_probability, skew_normal_quantiles
from models.at_risk.themes import ThemeRegression


@dataclass(frozen=True)
class PaperForecast:
    """A skew-normal forecast. Its mean is `constant` plus the `theme_effects`."""

    mean: float
    deviation: float
    probability_below: float
    constant: float
    theme_effects: dict[str, float]
    quantiles: np.ndarray


def paper_forecast(regression: ThemeRegression, centre: Centre = "median") -> PaperForecast:
    """Mean from the jackknife regression, variance from its residuals, and skew from a Firth logit.

    The logit gives p, the probability of an outcome at or below today's mean, given today's components.
    """
    design, outcomes, today = regression.design, regression.outcomes, regression.today
    coefficients = jackknife_regression(design, outcomes, centre)
    mean = float(today @ coefficients)
    residuals = outcomes - design @ coefficients
    deviation = float(np.sqrt(residuals @ residuals / (len(outcomes) - len(today))))
    probability = float(logistic(today @ firth_logit(design, (outcomes <= mean).astype(float))))
    effects = dict(zip(regression.themes, (today * coefficients)[1:].tolist(), strict=True))
    quantiles = skew_normal_quantiles(mean, deviation, shape_from_probability(probability))
    return PaperForecast(mean, deviation, probability, float(coefficients[0]), effects, quantiles)
