"""A posterior reduced to the tables that are worth keeping."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import pandas as pd

from models.external.bvar.posterior import Posterior


@dataclass(frozen=True)
class VarSummary:
    """The results of `Posterior`'s methods. `responses` has the date as its first level; the rest are at the last."""

    data: pd.DataFrame
    lags: int
    draws: int
    chains: int
    coefficients: pd.DataFrame
    responses: pd.DataFrame
    variance_shares: pd.DataFrame
    volatility: pd.DataFrame
    forecast: pd.DataFrame
    convergence: pd.DataFrame

    @property
    def latest_responses(self) -> pd.DataFrame:
        return self.responses.xs(self.data.index[-1], level="period")


def summarise(
    posterior: Posterior,
    dates: Sequence[Hashable],
    horizon: int,
    forecast_horizon: int,
    fan: Sequence[float],
    seed: int,
) -> VarSummary:
    """Responses are given at `dates` and at the last period, and forecasts at the percentiles `fan`."""
    responses = {date: posterior.impulse_responses(date, horizon) for date in [*dates, posterior.periods[-1]]}
    return VarSummary(
        data=posterior.data,
        lags=posterior.lags,
        draws=posterior.draws,
        chains=len(posterior.log_volatility),
        coefficients=posterior.lag_coefficients(),
        responses=pd.concat(responses, names=["period"]),
        variance_shares=posterior.variance_decomposition(horizon=horizon),
        volatility=posterior.volatility(),
        forecast=posterior.forecast(forecast_horizon, fan, seed),
        convergence=posterior.convergence(),
    )
