"""Model averaging and the one-sided trend, each against the loop over statsmodels that it replaces."""

from itertools import combinations

import numpy as np
import pandas as pd

from benchmarks.measure import benchmark, best_seconds
from models.banks.bace import average_models
from models.banks.basel_guide import BASEL_SMOOTHING, one_sided_trend


@benchmark(target=100, peer="statsmodels OLS on each of 12,951 models")
def bace() -> tuple[float, float]:
    from statsmodels.api import OLS

    generator, rows, count, largest = np.random.default_rng(1), 100, 24, 4
    design = np.column_stack([generator.normal(size=(rows, count)), np.ones(rows)])
    target = 0.3 * design[:, 0] - 0.2 * design[:, 5] + generator.normal(size=rows)
    subsets = [[*subset, count] for size in range(largest + 1) for subset in combinations(range(count), size)]
    coefficients, scores = np.zeros((len(subsets), count + 1)), np.zeros(len(subsets))

    def loop() -> None:
        for model, columns in enumerate(subsets):
            fit = OLS(target, design[:, columns]).fit()
            coefficients[model, columns] = fit.params
            scores[model] = -0.5 * (len(columns) * np.log(rows) + rows * np.log(fit.ssr))

    series, frame = pd.Series(target), pd.DataFrame(design[:, :count])
    ours, peer = best_seconds(lambda: average_models(series, frame, largest), 10), best_seconds(loop, 2)
    weights, average = np.exp(scores - scores.max()), average_models(series, frame, largest)
    np.testing.assert_equal(average.models_scored, len(subsets))
    np.testing.assert_allclose(average.coefficients, (weights @ coefficients / weights.sum())[:count], atol=1e-10)
    return ours, peer


@benchmark(target=50, peer="statsmodels hpfilter on an expanding window of 244 quarters")
def one_sided_filter() -> tuple[float, float]:
    from statsmodels.tsa.filters.hp_filter import hpfilter

    ratio = 60 + np.random.default_rng(1).normal(size=244).cumsum()

    def expanding() -> list[float]:
        return [hpfilter(ratio[:end], BASEL_SMOOTHING)[1][-1] for end in range(3, len(ratio) + 1)]

    np.testing.assert_allclose(one_sided_trend(ratio)[2:], expanding(), atol=1e-6)
    return best_seconds(lambda: one_sided_trend(ratio), 10), best_seconds(expanding)
