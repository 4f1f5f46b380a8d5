"""What the Bayesian VAR's draws say: responses, volatilities, variance shares, forecasts and convergence."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from models.shared.errors import ModelError
from models.shared.streams import block_generator, stream_key

BAND = (10, 50, 90)  # the paper's


@dataclass(frozen=True)
class Posterior:
    """Kept draws, indexed by chain and draw, for (data − location) / scale. The methods answer in the data's units."""

    data: pd.DataFrame
    lags: int
    training_periods: int
    location: np.ndarray
    scale: np.ndarray
    draws: int
    coefficients: np.ndarray
    contemporaneous: np.ndarray
    log_volatility: np.ndarray
    coefficient_steps: np.ndarray
    contemporaneous_steps: np.ndarray
    volatility_steps: np.ndarray

    @property
    def names(self) -> list[str]:
        return list(self.data.columns)

    @property
    def periods(self) -> pd.Index:
        """The estimation sample, which follows the training sample."""
        return self.data.index[self.lags + self.training_periods :]

    def lag_coefficients(self, date: Hashable | None = None, percentiles: Sequence[float] = BAND) -> pd.DataFrame:
        """Percentiles of each lag coefficient at `date` (the last period if None), by lag, variable and equation."""
        matrices = self._lag_matrices(self._place(date)) * self.scale / self.scale[:, None]
        levels = {"lag": range(1, self.lags + 1), "variable": self.names, "equation": self.names}
        return _percentiles(matrices, levels, percentiles)

    def impulse_responses(
        self,
        date: Hashable | None = None,
        horizon: int = 20,
        percentiles: Sequence[float] = BAND,
        shock_size: Literal["date", "average"] = "date",
    ) -> pd.DataFrame:
        """Percentiles of the response to a shock of one standard deviation, by shock, response and horizon.

        Parameters stay at their values of `date` (the last period if None). The standard deviation is that date's,
        or the sample's average, which makes dates comparable.
        """
        responses = self._responses(self._place(date), horizon, shock_size).transpose(0, 3, 2, 1)
        levels = {"shock": self.names, "response": self.names, "horizon": range(horizon + 1)}
        return _percentiles(responses, levels, percentiles)

    def variance_decomposition(
        self, date: Hashable | None = None, horizon: int = 20, percentiles: Sequence[float] = BAND
    ) -> pd.DataFrame:
        """Each shock's per cent of the forecast error variance, by variable, shock and periods ahead.

        The `mean` column adds up to 100 over the shocks; percentiles do not.
        """
        variance = np.cumsum(self._responses(self._place(date), horizon - 1, "date") ** 2, axis=1)
        shares = 100 * (variance / variance.sum(axis=3, keepdims=True)).transpose(0, 2, 3, 1)
        levels = {"variable": self.names, "shock": self.names, "horizon": range(1, horizon + 1)}
        return _percentiles(shares, levels, percentiles).assign(mean=shares.mean(axis=0).ravel())

    def volatility(self, percentiles: Sequence[float] = BAND, structural: bool = False) -> pd.DataFrame:
        """Standard deviation of each equation's residual, or of its structural shock, by variable and period."""
        sigma, terms = np.exp(_pooled(self.log_volatility)), _pooled(self.contemporaneous)
        if not structural:
            for t in range(sigma.shape[1]):
                sigma[:, t] = np.linalg.norm(_impact(terms[:, t], sigma[:, t]), axis=2)
        sigma = (sigma * self.scale).transpose(0, 2, 1)
        table = _percentiles(sigma, {"variable": self.names, "period": self.periods}, percentiles)
        return table.assign(mean=sigma.mean(axis=0).ravel())

    def forecast(self, horizon: int = 8, percentiles: Sequence[float] = BAND, seed: int = 0) -> pd.DataFrame:
        """The predictive distribution by variable and periods ahead. Whatever drifted in the sample drifts on."""
        generator = block_generator(stream_key(seed, "bvar forecast"))
        walks = [_pooled(path)[:, -1].copy() for path in (self.coefficients, self.contemporaneous, self.log_volatility)]
        steps = (self.coefficient_steps, self.contemporaneous_steps, self.volatility_steps)
        roots = [np.linalg.cholesky(_pooled(step)) if step.any() else _pooled(step) for step in steps]
        count, variables = walks[2].shape
        recent = ((self.data.to_numpy()[: -self.lags - 1 : -1] - self.location) / self.scale).ravel()
        x = np.tile(np.r_[1.0, recent], (count, 1))
        paths = np.empty((count, variables, horizon))
        for ahead in range(horizon):
            for walk, root in zip(walks, roots, strict=True):
                walk += np.einsum("dij,dj->di", root, generator.standard_normal(walk.shape))
            impact = _impact(walks[1], np.exp(walks[2]))
            y = np.einsum("dk,dki->di", x, walks[0].reshape(count, -1, variables))
            y += np.einsum("dij,dj->di", impact, generator.standard_normal(y.shape))
            x = np.hstack([x[:, :1], y, x[:, 1:-variables]])
            paths[:, :, ahead] = self.location + self.scale * y
        return _percentiles(paths, {"variable": self.names, "horizon": range(1, horizon + 1)}, percentiles)

    def convergence(self) -> pd.DataFrame:
        """The worst rank-normalised split R-hat and bulk effective sample size in each block of parameters.

        Paths are judged at their first, middle and last period. One chain is judged as two halves.
        """
        from arviz_stats.base import array_stats

        def dates(path: np.ndarray) -> np.ndarray:
            return path[:, :, sorted({0, path.shape[2] // 2, path.shape[2] - 1})]

        def variances(steps: np.ndarray) -> np.ndarray:
            return np.diagonal(steps, axis1=2, axis2=3)

        blocks = {
            "lag coefficients": dates(self.coefficients),
            "contemporaneous terms": dates(self.contemporaneous),
            "volatilities": dates(self.log_volatility),
            "drift of lag coefficients": variances(self.coefficient_steps),
            "drift of contemporaneous terms": variances(self.contemporaneous_steps),
            "drift of volatilities": variances(self.volatility_steps),
        }
        rows = {}
        for name, block in blocks.items():
            if block.any():
                values = np.moveaxis(block.reshape(*block.shape[:2], -1), 2, 0)
                if values.shape[1] == 1:
                    values = values[:, 0, values.shape[2] % 2 :].reshape(len(values), 2, -1)
                rows[name] = (np.max(array_stats.rhat(values)), np.min(array_stats.ess(values)))
        return pd.DataFrame.from_dict(rows, orient="index", columns=["r_hat", "effective_draws"]).rename_axis("block")

    def _place(self, date: Hashable | None) -> int:
        if date is None:
            return len(self.periods) - 1
        place = self.periods.get_loc(date) if date in self.periods else None
        if not isinstance(place, int | np.integer):
            raise ModelError(f"{date} is not a period of the VAR's sample, {self.periods[0]} to {self.periods[-1]}.")
        return int(place)

    def _lag_matrices(self, place: int) -> np.ndarray:
        """Indexed by draw, lag, variable and equation."""
        path = _pooled(self.coefficients)
        variables = len(self.names)
        return path[:, min(place, path.shape[1] - 1), variables:].reshape(-1, self.lags, variables, variables)

    def _responses(self, place: int, horizon: int, shock_size: str) -> np.ndarray:
        """Indexed by draw, horizon, response and shock."""
        log_sigma = _pooled(self.log_volatility)
        sigma = np.exp(log_sigma[:, place]) if shock_size == "date" else np.exp(log_sigma).mean(axis=1)
        matrices = self._lag_matrices(place).swapaxes(2, 3)
        responses = [_impact(_pooled(self.contemporaneous)[:, place], sigma)]
        for step in range(1, horizon + 1):
            responses.append(
                np.sum([matrices[:, lag] @ responses[step - 1 - lag] for lag in range(min(step, self.lags))], axis=0)
            )
        return np.stack(responses, axis=1) * self.scale[:, None]


def significant_periods(responses: pd.DataFrame, shock: str, response: str, margin_pct: float = 1.0) -> int:
    """For how many periods, counting the one of impact, the band stays clear of zero on the side where it began.

    A response that dies away geometrically may never cross zero, so the band must clear it by `margin_pct` of the
    largest median response: about the least that a chart can show.
    """
    band = responses.xs((shock, response), level=("shock", "response"))
    margin = margin_pct / 100 * band.median(axis=1).abs().max()
    side = (band.min(axis=1) > margin).to_numpy(int) - (band.max(axis=1) < -margin).to_numpy(int)
    return int(np.cumprod((side == side[0]) & (side != 0)).sum())


def _pooled(draws: np.ndarray) -> np.ndarray:
    return draws.reshape(draws.shape[0] * draws.shape[1], *draws.shape[2:])


def _impact(terms: np.ndarray, sigma: np.ndarray) -> np.ndarray:
    """A⁻¹ Σ for each draw, by forward substitution."""
    count, variables = sigma.shape
    impact = np.zeros((count, variables, variables))
    for row in range(variables):
        impact[:, row, row] = sigma[:, row]
        for column in range(row):
            impact[:, row] -= terms[:, row * (row - 1) // 2 + column, None] * impact[:, column]
    return impact


def _percentiles(draws: np.ndarray, levels: dict[str, Sequence], percentiles: Sequence[float]) -> pd.DataFrame:
    # Built from codes, as from_product would sort the levels and leave look-ups by `.loc` warning of an unsorted index.
    codes = np.indices([len(level) for level in levels.values()]).reshape(len(levels), -1)
    index = pd.MultiIndex(list(levels.values()), codes, names=list(levels))
    values = np.percentile(draws.reshape(len(draws), -1), percentiles, axis=0).T
    return pd.DataFrame(values, index, list(percentiles))
