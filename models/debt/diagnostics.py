"""The tests of the paper's annex: unit roots, serial correlation, stability and normality (Tables A.2 to A.4)."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtrc, fdtrc

from models.debt.estimation import DebtModel
from models.shared.var import companion_roots, regressors


@dataclass(frozen=True)
class DiagnosedModel:
    """A model with its tests. Each frame has a `statistic` and a `p_value`. `root_moduli` are in falling order."""

    model: DebtModel
    unit_roots: pd.DataFrame
    serial_correlation: pd.DataFrame
    normality: pd.DataFrame
    root_moduli: np.ndarray


def diagnose(model: DebtModel) -> DiagnosedModel:
    """All the tests, on the VAR's estimation sample."""
    fit = model.var
    sample = model.history.drivers.loc[fit.residuals.index[0] - fit.lags : fit.residuals.index[-1]]
    design = regressors(sample.to_numpy(), fit.lags)[sample.index[fit.lags :].isin(fit.residuals.index)]
    residuals = fit.residuals.to_numpy()
    columns = ["statistic", "p_value"]
    unit_roots = [phillips_perron(sample[name].to_numpy()) for name in sample]
    # The test regression needs more periods than terms.
    orders = range(1, min(fit.lags + 1, (len(design) - design.shape[1]) // len(fit.names) - 1) + 1)
    serial = [rao_serial_correlation(design, residuals, order) for order in orders]
    return DiagnosedModel(
        model=model,
        unit_roots=pd.DataFrame(unit_roots, pd.Index(fit.names, name="driver"), columns),
        serial_correlation=pd.DataFrame(serial, pd.Index(orders, name="lags"), columns),
        normality=jarque_bera(fit.residuals),
        root_moduli=np.sort(np.abs(companion_roots(fit.coefficients)))[::-1].copy(),
    )


def phillips_perron(values: np.ndarray, bandwidth: int | None = None) -> tuple[float, float]:
    """Z(t) and its p-value under the null of a unit root, with a constant and a Bartlett long-run variance λ².

    Z(t) = t √(γ₀ / λ²) − (λ² − γ₀) n se(ρ) / (2 λ s), where γ₀ and s² are the residual variance over n and n − 2.
    """
    from statsmodels.tsa.adfvalues import mackinnonp

    lagged, change = values[:-1] - values[:-1].mean(), np.diff(values)
    count = len(change)
    slope = lagged @ change / (lagged @ lagged)
    residuals = change - change.mean() - slope * lagged
    deviation = math.sqrt(residuals @ residuals / (count - 2))
    error = deviation / math.sqrt(lagged @ lagged)
    bandwidth = int(4 * (count / 100) ** (2 / 9)) if bandwidth is None else bandwidth
    covariances = np.correlate(residuals, residuals, "full")[count - 1 : count + bandwidth] / count
    long_run = 2 * (1 - np.arange(bandwidth + 1) / (bandwidth + 1)) @ covariances - covariances[0]
    statistic = slope / error * math.sqrt(covariances[0] / long_run)
    statistic -= (long_run - covariances[0]) * count * error / (2 * math.sqrt(long_run) * deviation)
    return float(statistic), float(mackinnonp(statistic, regression="c"))


def rao_serial_correlation(design: np.ndarray, residuals: np.ndarray, order: int) -> tuple[float, float]:
    """Rao's F form of the Lagrange multiplier test of no serial correlation at lags 1 to `order`, and its p-value."""
    periods, size = residuals.shape
    earlier = regressors(np.vstack([np.zeros((order, size)), residuals]), order)[:, 1:]
    augmented = np.hstack([design, earlier])
    left = residuals - augmented @ np.linalg.lstsq(augmented, residuals)[0]
    log_ratio = np.linalg.slogdet(residuals.T @ residuals)[1] - np.linalg.slogdet(left.T @ left)[1]
    added = size * order
    root = math.sqrt((size**2 * added**2 - 4) / (size**2 + added**2 - 5)) if size * added > 2 else 1.0
    freedom = (periods - augmented.shape[1] - (size - added + 1) / 2) * root - size * added / 2 + 1
    statistic = math.expm1(log_ratio / root) * freedom / (size * added)
    return statistic, float(fdtrc(size * added, freedom, statistic))


def jarque_bera(residuals: pd.DataFrame) -> pd.DataFrame:
    """The test of normality for each residual, after a Cholesky factor has made them uncorrelated, and jointly."""
    centred = (residuals - residuals.mean()).to_numpy()
    standard = np.linalg.solve(np.linalg.cholesky(np.cov(centred.T, bias=True)), centred.T)
    parts = {
        "skewness": len(centred) * (standard**3).mean(axis=1) ** 2 / 6,
        "kurtosis": len(centred) * ((standard**4).mean(axis=1) - 3) ** 2 / 24,
    }
    table = pd.DataFrame(parts, residuals.columns.rename("driver"))
    table.loc["joint"] = table.sum()
    freedom = np.r_[np.full(len(standard), 2), 2 * len(standard)]
    statistic = table["skewness"] + table["kurtosis"]
    return table.assign(statistic=statistic, p_value=chdtrc(freedom, statistic))
