"""Forecast only the part of a year-on-year change that is still unknown.

In logs the change is a known part plus Σ wⱼ Δx(t + j), a weighted sum of the level's future changes. One quarter ahead,
three of its four quarters are known, and so are any months already published. The sum is forecast by a drifting trend
and, optionally, by a ridge regression on the level's own recent changes and on indicators.
"""

from dataclasses import dataclass

import numpy as np

from models.at_risk.distribution import GRID_PROBABILITIES
from models.at_risk.levels import LevelSample
from models.at_risk.options import AtRiskOptions
from models.shared.errors import InsufficientData

_RIDGE_QUARTERS = 5
_RECENT_VOLATILITY_SHARE = 0.5
_MIN_ROWS = 8
# Even a quarter whose months are all published is subject to rounding and revision.
_MIN_DEVIATION_PP = 0.03
_MAD_TO_DEVIATION = 1.4826


@dataclass(frozen=True)
class Bridge:
    """`trend_half_life_quarters` of None makes the trend the sample mean."""

    trend_half_life_quarters: float | None
    regress: bool


def bridge_forecast(sample: LevelSample, horizon_quarters: int, bridge: Bridge, options: AtRiskOptions) -> np.ndarray:
    """Grid quantiles of the year-on-year per cent change, Student's t in logs.

    An extreme change, such as a lockdown's, stays in the known part. It is kept out of the trend, the coefficients and
    the usual size of errors, and widens the forecast for a time through recent volatility.
    """
    from scipy.special import stdtrit

    per_quarter = sample.periods_per_quarter
    known, weights = known_part_and_weights(sample, horizon_quarters)
    changes = np.diff(sample.log_levels)
    limit = _outlier_limit(changes, options.outlier_deviations)
    extreme = np.abs(changes - np.median(changes)) > limit
    ordinary = np.where(extreme, np.median(changes), changes)
    trend = _trend(ordinary, bridge.trend_half_life_quarters, per_quarter)

    mean, variance = weights.sum() * trend[-1], 0.0
    if len(weights):
        errors = np.correlate(changes[1:], weights) - weights.sum() * trend[: -len(weights)]
        usable = np.correlate(extreme[1:], weights != 0) == 0
        usable[: 4 * per_quarter - 1] = False
        if usable.sum() < _MIN_ROWS:
            raise InsufficientData(f"Too little of {sample.name} is held to pool {horizon_quarters} quarters ahead.")
        if bridge.regress:
            penalty = _RIDGE_QUARTERS * per_quarter * horizon_quarters
            predictors = _predictors(sample, ordinary, trend)
            shift, variance = _ridge_forecast(predictors, errors, usable, penalty, options.outlier_deviations)
            mean += shift
        else:
            variance = float(np.mean(errors[usable] ** 2))
        surprises = np.clip(changes[1:] - trend[:-1], -limit, limit)
        variance *= _relative_variance(surprises, extreme[1:], per_quarter, horizon_quarters, options)

    revision = options.growth_revision_deviation_pp if sample.name == "growth" else 0.0
    deviation = max(np.sqrt(variance + revision**2), _MIN_DEVIATION_PP)
    degrees = options.degrees_of_freedom
    standard = stdtrit(degrees, GRID_PROBABILITIES) * np.sqrt((degrees - 2) / degrees)
    return 100 * np.expm1((known + mean + deviation * standard) / 100)


def known_part_and_weights(sample: LevelSample, horizon_quarters: int) -> tuple[float, np.ndarray]:
    """The log change if the level stayed where it is, and the weight wⱼ of each future change in the level."""
    per_quarter = sample.periods_per_quarter
    steps = horizon_quarters * per_quarter - sample.periods_beyond
    held_flat = np.append(sample.log_levels, np.full(max(steps, 0), sample.log_levels[-1]))
    path = np.exp(held_flat[: len(sample.log_levels) + steps] / 100)
    known = 100 * np.log(path[-per_quarter:].mean() / path[-5 * per_quarter : -4 * per_quarter].mean())
    future = np.arange(1, steps + 1)[:, None]
    target_periods = steps - np.arange(per_quarter)
    weights = (future <= target_periods).mean(axis=1) - (future <= target_periods - 4 * per_quarter).mean(axis=1)
    return float(known), weights


def _outlier_limit(values: np.ndarray, deviations: float) -> float:
    spread = _MAD_TO_DEVIATION * float(np.median(np.abs(values - np.median(values))))
    return deviations * spread if spread > 1e-9 else np.inf


def _trend(changes: np.ndarray, half_life_quarters: float | None, per_quarter: int) -> np.ndarray:
    if half_life_quarters is None:
        return np.full(len(changes), changes.mean())
    return _smooth(changes, half_life_quarters * per_quarter, changes[: 20 * per_quarter].mean())


def _smooth(values: np.ndarray, half_life: float, start: float) -> np.ndarray:
    """The exponentially weighted mean after each value."""
    retained = 0.5 ** (1 / half_life)
    decay = retained ** np.arange(len(values) + 1)
    return (1 - retained) * np.convolve(values, decay)[: len(values)] + start * decay[1:]


def _predictors(sample: LevelSample, changes: np.ndarray, trend: np.ndarray) -> np.ndarray:
    """Last quarter's and last year's pace against the trend, and each indicator against its mean."""
    windows = (sample.periods_per_quarter, 4 * sample.periods_per_quarter)
    columns = [np.convolve(changes, np.full(window, 1 / window))[: len(changes)] - trend for window in windows]
    for indicator in sample.indicators[1:].T:
        if np.isfinite(indicator).sum() >= _MIN_ROWS * sample.periods_per_quarter:
            columns.append(np.nan_to_num(indicator - np.nanmean(indicator)))
    return np.column_stack(columns)


def _ridge_forecast(
    predictors: np.ndarray, errors: np.ndarray, usable: np.ndarray, penalty: float, outlier_deviations: float
) -> tuple[float, float]:
    """x′β and σ²(1 + x′(X′X + λI)⁻¹x): the further today lies from past experience, the wider the forecast."""
    limits = np.array([_outlier_limit(column, outlier_deviations) for column in predictors.T])
    calm = usable & (np.abs(predictors[: len(errors)]) <= limits).all(axis=1)
    rows = calm if calm.sum() >= _MIN_ROWS else usable
    past, errors = predictors[: len(errors)][rows], errors[rows]
    sizes = np.sqrt((past**2).mean(axis=0))
    sizes = np.where(sizes > 1e-9, sizes, np.inf)
    past, today = past / sizes, predictors[-1] / sizes
    inverse = np.linalg.inv(past.T @ past + penalty * np.eye(len(today)))
    coefficients = inverse @ past.T @ errors
    variance = np.mean((errors - past @ coefficients) ** 2) * (1 + today @ inverse @ today)
    return float(today @ coefficients), float(variance)


def _relative_variance(
    surprises: np.ndarray, extreme: np.ndarray, per_quarter: int, horizon_quarters: int, options: AtRiskOptions
) -> float:
    """Today's variance over the usual one. Beyond a year ahead, recent volatility fades at its own half-life."""
    usual = float(np.mean(surprises[~extreme] ** 2))
    if usual == 0:
        return 1.0
    half_life = options.volatility_half_life_quarters
    recent = _smooth(surprises**2, half_life * per_quarter, usual)[-1]
    share = _RECENT_VOLATILITY_SHARE * 0.5 ** (max(horizon_quarters - 4, 0) / half_life)
    return float(1 + share * (recent / usual - 1))
