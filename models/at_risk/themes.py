"""From themed regressors to the regression that the `paper` and `quantile` methods share."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.at_risk.pls import first_component
from models.shared.errors import InsufficientData, ModelError

MIN_OBSERVATIONS = 20
MAX_CARRY_QUARTERS = 4


@dataclass(frozen=True)
class ThemedSample:
    """A target and its regressors on the same consecutive quarters; the last row is the forecast origin."""

    name: str
    target: np.ndarray
    regressors: np.ndarray
    labels: tuple[tuple[str, str], ...]
    """Theme and regressor name of each column."""

    def earlier(self, quarters: int) -> "ThemedSample":
        """The sample without its last `quarters`."""
        end = len(self.target) - quarters
        return ThemedSample(self.name, self.target[:end], self.regressors[:end], self.labels)


@dataclass(frozen=True)
class ThemeRegression:
    """`outcomes` at t + h against a constant and one component a theme at t; `today` is that row at the origin."""

    outcomes: np.ndarray
    design: np.ndarray
    today: np.ndarray
    own_values: np.ndarray
    own_value_today: float
    themes: tuple[str, ...]
    weights: np.ndarray
    """PLS weight of each of the sample's regressors; NaN if it was left out."""
    ages_quarters: np.ndarray
    """How long before the origin each regressor was last observed."""


def themed_sample(target: pd.Series, themes: Mapping[str, pd.DataFrame]) -> ThemedSample:
    """Align the regressors on the target's quarters, from its first observation to its last."""
    name = str(target.name or "the target")
    for table in (target, *themes.values()):
        if not isinstance(table.index, pd.PeriodIndex) or not table.index.freqstr.startswith("Q"):
            raise ModelError(f"The data for {name} must be indexed by quarter (a pandas PeriodIndex).")
    observed = target.dropna()
    if observed.empty:
        raise InsufficientData(f"There are no observations of {name}.")
    quarters = pd.period_range(observed.index.min(), observed.index.max())
    values = observed.reindex(quarters).to_numpy(dtype=float)
    if not np.isfinite(values).all():
        raise ModelError(f"There is no valid value of {name} for {quarters[~np.isfinite(values)][0]}.")
    columns = [table.reindex(quarters).to_numpy(dtype=float) for table in themes.values()]
    regressors = np.hstack([np.empty((len(quarters), 0)), *columns])
    labels = tuple((theme, str(column)) for theme, table in themes.items() for column in table.columns)
    return ThemedSample(name, values, np.where(np.isfinite(regressors), regressors, np.nan), labels)


def theme_regression(sample: ThemedSample, horizon_quarters: int) -> ThemeRegression:
    """Reduce each theme to its PLS component, supervised by the target at this horizon.

    A regressor that ends early is carried forward for up to a year. One that is staler, constant or too short is left
    out, and so is a theme with no regressor left.
    """
    outcomes = paired_outcomes(sample.target, horizon_quarters, sample.name)
    past = sample.regressors[: len(outcomes)]
    present = np.isfinite(sample.regressors)
    ages = np.where(present.any(axis=0), present[::-1].argmax(axis=0), len(present))
    latest = sample.regressors[np.maximum(len(present) - 1 - ages, 0), np.arange(len(ages))]
    varies = np.fmax.reduce(past, axis=0) - np.fmin.reduce(past, axis=0) > 1e-9
    usable = (ages <= MAX_CARRY_QUARTERS) & (present[: len(outcomes)].sum(axis=0) >= MIN_OBSERVATIONS) & varies

    members: dict[str, list[int]] = {}
    for column in np.flatnonzero(usable).tolist():
        members.setdefault(sample.labels[column][0], []).append(column)
    if not members:
        raise InsufficientData(f"No regressor of {sample.name} is both long and recent enough.")
    weights = np.full(len(ages), np.nan)
    rows = np.ones((len(outcomes) + 1, len(members) + 1))
    for position, columns in enumerate(members.values(), start=1):
        component = first_component(past[:, columns], outcomes)
        weights[columns] = component.weights
        rows[:, position] = component.scores(np.vstack([past[:, columns], latest[columns]]))
    own_values = sample.target[: len(outcomes)]
    return ThemeRegression(outcomes, rows[:-1], rows[-1], own_values, sample.target[-1], tuple(members), weights, ages)


def paired_outcomes(target: np.ndarray, horizon_quarters: int, name: str) -> np.ndarray:
    """The outcomes that have an origin `horizon_quarters` earlier in the sample."""
    if horizon_quarters < 1:
        raise ModelError(f"The horizon must be at least one quarter, not {horizon_quarters}.")
    outcomes = target[horizon_quarters:]
    if len(outcomes) < MIN_OBSERVATIONS:
        raise InsufficientData(
            f"Forecasting {name} {horizon_quarters} quarters ahead needs {MIN_OBSERVATIONS + horizon_quarters} "
            f"quarters of it, and the sample has {len(target)}."
        )
    if np.ptp(outcomes) < 1e-9:
        raise ModelError(f"The sample of {name} never varies, so it has no distribution to estimate.")
    return outcomes
