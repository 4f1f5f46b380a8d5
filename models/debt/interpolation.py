"""Smooth quarterly paths that meet forecasts made for years."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from models.shared.errors import ModelError

Targets = Mapping[pd.Period, float]
"""A forecast of one variable. Its periods may be quarters, calendar years or fiscal years."""

_PULL_TO_PACE = 4.0


def smooth_levels(past: pd.Series, targets: Targets, weights: pd.Series | None = None) -> pd.Series:
    """The quarters after `past` that change least while each period's average meets its target.

    Averages are weighted by `weights`, which covers past and future. The path sets out from the mean of the last year.
    """
    span = _span(past, targets)
    known = len(past)
    weight = np.ones(len(span)) if weights is None else weights.reindex(span).to_numpy()
    averages = _membership(span, targets, 0) * weight
    averages /= averages.sum(axis=1, keepdims=True)
    needed = np.array(list(targets.values())) - averages[:, :known] @ past.to_numpy()
    return pd.Series(_smoothest(averages[:, known:], needed, past.iloc[-4:].mean()), span[known:])


def smooth_growth(past: pd.Series, targets: Targets, weights: pd.Series | None = None) -> pd.Series:
    """Log changes after the level `past`, in per cent, that make each period grow by its target.

    They vary as little as they can, and keep near the forecast's own pace: smoothness alone would answer a collapse in
    the last quarters observed with an overshoot, and then a slump.

    A period's growth is that of its average level on the same period a year before; for a deflator, `weights` is real
    GDP. The constraints are not linear in the changes, so they are met by Newton's method.
    """
    span = _span(past, targets)
    known = len(past)
    weight = np.ones(len(span)) if weights is None else weights.reindex(span).to_numpy()
    now, before = (_membership(span, targets, years_back) * weight for years_back in (0, 1))
    now, before = now / now.sum(axis=1, keepdims=True), before / before.sum(axis=1, keepdims=True)
    wanted = np.log1p(np.array(list(targets.values())) / 100)
    cumulation = np.tri(len(span), len(span) - known, -known)
    middles = now @ np.arange(len(span))
    order = np.argsort(middles)
    pace = np.interp(np.arange(known, len(span)), middles[order], wanted[order] / 4)
    changes = np.zeros(len(span) - known)
    for _ in range(50):
        levels = np.r_[past.to_numpy(), past.iloc[-1] * np.exp(changes.cumsum())]
        miss = wanted - np.log(now @ levels / (before @ levels))
        slopes = (now * levels / (now @ levels)[:, None] - before * levels / (before @ levels)[:, None]) @ cumulation
        previous, changes = changes, pace + _smoothest(slopes, miss + slopes @ (changes - pace), 0.0, _PULL_TO_PACE)
        if np.abs(changes - previous).max() < 1e-12:
            return pd.Series(100 * changes, span[known:])
    raise ModelError(f"No quarterly path of {past.name} meets the forecast. Are its rates in per cent?")


def steady_changes(past: pd.Series, closing: Targets) -> pd.Series:
    """Log changes after the level `past`, in per cent, that are constant from each given closing level to the next."""
    span = _span(past.iloc[-1:], closing)
    dates, levels = zip(
        *sorted((period.asfreq("Q", "end").ordinal, level) for period, level in closing.items()), strict=True
    )
    path = np.interp(span.asi8, [span[0].ordinal, *dates], np.log([past.iloc[-1], *levels]))
    return pd.Series(100 * np.diff(path), span[1:])


def _span(past: pd.Series, targets: Targets) -> pd.PeriodIndex:
    return pd.period_range(past.index[0], max(period.asfreq("Q", "end") for period in targets))


def _membership(span: pd.PeriodIndex, targets: Targets, years_back: int) -> np.ndarray:
    """A row a target, with ones in its quarters."""
    ordinals = span.asi8 + 4 * years_back
    ends = [(period.asfreq("Q", "start").ordinal, period.asfreq("Q", "end").ordinal) for period in targets]
    return np.array([(ordinals >= first) & (ordinals <= last) for first, last in ends], dtype=float)


def _smoothest(constraints: np.ndarray, needed: np.ndarray, start: float, pull: float = 0.0) -> np.ndarray:
    """The x with Cx = `needed` that minimises Σ (x[t] − x[t−1])² + `pull` (x[t] − `start`)², where x[−1] = `start`."""
    size = constraints.shape[1]
    steps = np.eye(size) - np.eye(size, k=-1)
    responses = np.linalg.solve(steps.T @ steps + pull * np.eye(size), constraints.T)
    gap = needed - start * constraints.sum(axis=1)
    path = responses @ np.linalg.lstsq(constraints @ responses, gap)[0]
    if not np.allclose(constraints @ path, gap, atol=1e-8):
        raise ModelError("The forecast gives values for overlapping periods that contradict each other.")
    return start + path
