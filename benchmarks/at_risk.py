"""The at-risk estimators beside the libraries that would otherwise do their work."""

import numpy as np

from benchmarks.measure import benchmark, best_seconds
from models.at_risk.firth import firth_logit
from models.at_risk.jackknife import leave_one_out_coefficients
from models.at_risk.quantile import FITTED_PROBABILITIES, quantile_regressions

_REPEATS = 20


def _regression() -> tuple[np.ndarray, np.ndarray]:
    """The size of the real problem: a hundred quarters, a constant and three themes."""
    random = np.random.default_rng(0)
    design = np.column_stack([np.ones(100), random.normal(size=(100, 3))])
    return design, design @ [2.0, 1.0, -0.5, 0.3] + random.standard_t(5, 100)


@benchmark(target=50, peer="a loop of statsmodels OLS fits")
def leave_one_out() -> tuple[float, float]:
    from statsmodels.regression.linear_model import OLS

    design, target = _regression()

    def ours() -> np.ndarray:
        return leave_one_out_coefficients(design, target)

    def peer() -> np.ndarray:
        return np.array([OLS(np.delete(target, i), np.delete(design, i, 0)).fit().params for i in range(len(target))])

    np.testing.assert_allclose(ours(), peer(), atol=1e-10)
    return best_seconds(ours, _REPEATS), best_seconds(peer, _REPEATS)


@benchmark(target=1, peer="firthmodels")
def firth_step() -> tuple[float, float]:
    from firthmodels import FirthLogisticRegression

    design, target = _regression()
    events = (target <= 2).astype(float)

    def ours() -> np.ndarray:
        return firth_logit(design, events)

    def peer() -> np.ndarray:
        return FirthLogisticRegression(fit_intercept=False).fit(design, events).coef_

    np.testing.assert_allclose(ours(), peer(), atol=1e-4)
    return best_seconds(ours, _REPEATS), best_seconds(peer, _REPEATS)


@benchmark(target=1, peer="statsmodels QuantReg")
def quantile_regression() -> tuple[float, float]:
    from statsmodels.regression.quantile_regression import QuantReg

    design, target = _regression()

    def ours() -> np.ndarray:
        return quantile_regressions(design, target, np.array(FITTED_PROBABILITIES))

    def peer() -> np.ndarray:
        return np.array([QuantReg(target, design).fit(probability).params for probability in FITTED_PROBABILITIES])

    np.testing.assert_allclose(ours(), peer(), atol=1e-3)
    return best_seconds(ours, _REPEATS), best_seconds(peer, _REPEATS)
