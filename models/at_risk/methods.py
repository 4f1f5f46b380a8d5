"""One way to call each of the five methods."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
import pandas as pd

from models.at_risk.economy import VARIABLES, Economy, targets, themed_regressors
from models.at_risk.levels import LevelSample, level_sample
from models.at_risk.naive import autoregressive_forecast, unconditional_forecast
from models.at_risk.options import AtRiskOptions
from models.at_risk.paper import paper_forecast
from models.at_risk.pooled import pooled_forecast
from models.at_risk.quantile import quantile_forecast
from models.at_risk.themes import ThemedSample, theme_regression, themed_sample
from models.shared.errors import InsufficientData, ModelError

Method = Literal["paper", "quantile", "pooled", "unconditional", "autoregressive"]
METHODS: tuple[Method, ...] = get_args(Method)


@dataclass(frozen=True)
class Samples:
    """All that the methods see. `history` holds the three targets up to the origin, the last quarter that has all."""

    history: pd.DataFrame
    themed: dict[str, ThemedSample]
    levels: dict[str, LevelSample]
    options: AtRiskOptions

    @property
    def origin(self) -> pd.Period:
        return self.history.index[-1]

    def earlier(self, quarters: int) -> "Samples":
        """Today's figures, cut off as they would have been `quarters` ago."""
        themed = {variable: sample.earlier(quarters) for variable, sample in self.themed.items()}
        levels = {variable: sample.earlier(quarters) for variable, sample in self.levels.items()}
        return Samples(self.history.iloc[: len(self.history) - quarters], themed, levels, self.options)

    def forecast(self, method: str, variable: str, horizon_quarters: int) -> np.ndarray:
        """Grid quantiles, with everything fitted afresh on these samples."""
        if method not in METHODS:
            raise ModelError(f"There is no at-risk method {method!r}; choose from {', '.join(METHODS)}.")
        sample = self.themed[variable]
        if method == "unconditional":
            return unconditional_forecast(sample)
        if method == "autoregressive":
            return autoregressive_forecast(sample, horizon_quarters)
        regression = theme_regression(sample, horizon_quarters)
        if method == "quantile":
            return quantile_forecast(regression)
        paper = paper_forecast(regression, self.options.jackknife_centre).quantiles
        if method == "paper":
            return paper
        long_run_members = [paper, unconditional_forecast(sample)]
        return pooled_forecast(self.levels[variable], horizon_quarters, long_run_members, self.options)


def prepare_samples(economy: Economy, options: AtRiskOptions) -> Samples:
    """Turn levels into targets, themed regressors and indicators, from the start of the sample to the origin."""
    levels = economy.by_quarter()
    changes = targets(levels).loc[pd.Period(options.sample_start, "Q") :]
    complete = changes.dropna()
    if complete.empty:
        raise InsufficientData(f"No quarter since {options.sample_start} has growth, inflation and the exchange rate.")
    origin = complete.index[-1]
    history = changes.loc[:origin]
    return Samples(
        history,
        {name: themed_sample(history[name], themed_regressors(levels, name)) for name in VARIABLES},
        {name: level_sample(economy, name, history[name].first_valid_index(), origin) for name in VARIABLES},
        options,
    )
