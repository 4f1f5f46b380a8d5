"""The Bayesian VAR's Gibbs sampler in plain NumPy: the benchmark's peer, and the tests' oracle.

It shares no arithmetic with the compiled sampler (this one has a multivariate Kalman filter and the
Rauch–Tung–Striebel smoother) but uses random numbers in the same order, so the two agree draw for draw.
"""

from collections.abc import Callable

import numpy as np

from models.external.bvar.gibbs import LOG_OFFSET, MIXTURE_MEANS, MIXTURE_VARIANCES, MIXTURE_WEIGHTS, Draw
from models.external.bvar.priors import WalkPrior, row_slice
from models.external.bvar.sampler import Problem

Random = Callable[[tuple[int, ...]], np.ndarray]


def numpy_sweep(problem: Problem, draw: Draw, normals: Random, uniforms: Random) -> Draw:
    y, x, priors = problem.y, problem.x, problem.priors
    periods, variables = y.shape
    sigma = np.exp(draw.log_volatility)
    whitening = _unit_lower(draw.contemporaneous, variables) / sigma[:, :, None]
    targets = np.einsum("tij,tj->ti", whitening, y)
    loadings = np.einsum("tk,tij->tikj", x, whitening).reshape(periods, variables, -1)
    if len(draw.coefficients) > 1:
        beta, beta_steps = _walk(targets, loadings, priors.coefficients, draw.coefficient_steps, normals)
    else:
        beta, beta_steps = _constant(targets, loadings, priors.coefficients, normals), draw.coefficient_steps
    residuals = y - (x[:, None, :] @ beta.reshape(len(beta), -1, variables))[:, 0]

    terms, term_steps = draw.contemporaneous.copy(), draw.contemporaneous_steps.copy()
    for row in range(1, variables):
        at, whole = row_slice(row), priors.contemporaneous
        prior = WalkPrior(whole.mean[at], whole.covariance[at, at], whole.scale[at, at], whole.degrees[at])
        scaled = residuals / sigma[:, [row]]
        terms[:, at], term_steps[at, at] = _walk(
            scaled[:, [row]], -scaled[:, None, :row], prior, term_steps[at, at], normals
        )

    shocks = np.einsum("tij,tj->ti", _unit_lower(terms, variables), residuals)
    log_squares = np.log(shocks**2 + LOG_OFFSET * np.exp(2 * priors.volatility.mean))
    distance = (log_squares - 2 * draw.log_volatility)[:, :, None] - MIXTURE_MEANS
    odds = np.cumsum(MIXTURE_WEIGHTS / np.sqrt(MIXTURE_VARIANCES) * np.exp(-0.5 * distance**2 / MIXTURE_VARIANCES), 2)
    component = (odds / odds[:, :, -1:] < uniforms((variables, periods)).T[:, :, None]).sum(axis=2)
    spread = np.sqrt(MIXTURE_VARIANCES[component])
    log_sigma, sigma_steps = _walk(
        (log_squares - MIXTURE_MEANS[component]) / spread,
        2 * np.eye(variables) / spread[:, :, None],
        priors.volatility,
        draw.volatility_steps,
        normals,
    )
    return Draw(beta, terms, log_sigma, beta_steps, term_steps, sigma_steps)


def _unit_lower(terms: np.ndarray, variables: int) -> np.ndarray:
    matrices = np.tile(np.eye(variables), (len(terms), 1, 1))
    matrices[:, *np.tril_indices(variables, -1)] = terms
    return matrices


def _constant(targets: np.ndarray, loadings: np.ndarray, prior: WalkPrior, normals: Random) -> np.ndarray:
    prior_rows = np.linalg.inv(np.linalg.cholesky(prior.covariance))
    design = np.vstack([prior_rows, *loadings])
    observed = np.r_[prior_rows @ prior.mean, targets.ravel()]
    return np.linalg.lstsq(design, observed + normals(observed.shape))[0][None]


def _walk(
    targets: np.ndarray, loadings: np.ndarray, prior: WalkPrior, steps: np.ndarray, normals: Random
) -> tuple[np.ndarray, np.ndarray]:
    """A random walk given its observations, then the covariance of its steps given the walk."""
    periods, _, size = loadings.shape
    noise = normals((periods, size))
    first = prior.mean + np.linalg.cholesky(prior.covariance) @ noise[0]
    simulated = np.cumsum(np.vstack([first, noise[1:] @ np.linalg.cholesky(steps).T]), axis=0)
    difference = targets - np.einsum("tik,tk->ti", loadings, simulated) - normals(targets.shape)
    path = simulated + _smoothed(difference, loadings, prior.covariance, steps)

    changes = np.diff(path, axis=0)
    noise = normals((size, prior.degrees[0] + periods - 1))
    bartlett = np.tril(noise[:, :size], -1) + np.diag(np.linalg.norm(np.triu(noise), axis=1))
    lower = np.linalg.cholesky(prior.scale + changes.T @ changes)
    return path, lower @ np.linalg.inv(bartlett @ bartlett.T) @ lower.T


def _smoothed(targets: np.ndarray, loadings: np.ndarray, start: np.ndarray, steps: np.ndarray) -> np.ndarray:
    periods, observed, size = loadings.shape
    means, covariances = np.empty((periods, size)), np.empty((periods, size, size))
    mean, covariance, noise = np.zeros(size), start, np.eye(observed)
    for t, design in enumerate(loadings):
        spread = design @ covariance
        gain = np.linalg.solve(spread @ design.T + noise, spread).T
        means[t] = mean = mean + gain @ (targets[t] - design @ mean)
        covariances[t] = covariance - gain @ spread
        covariance = covariances[t] + steps
    gains = np.linalg.solve(covariances + steps, covariances).swapaxes(1, 2)
    for t in range(periods - 2, -1, -1):
        means[t] += gains[t] @ (means[t + 1] - means[t])
    return means
