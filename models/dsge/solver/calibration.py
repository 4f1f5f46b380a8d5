"""Chooses parameters so that the steady state meets targets."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from models.dsge.solver.model import Model
from models.shared.errors import ModelError


@dataclass(frozen=True)
class Target:
    """`measure`, a positive function of the steady state, is brought to `value` by the positive `parameter`."""

    name: str
    parameter: str
    value: float
    measure: Callable[[Mapping[str, float]], float]


def calibrate(model: Model, fixed: Mapping[str, float], targets: list[Target]) -> dict[str, float]:
    """`fixed` and the parameters that meet all `targets` together, by Newton's method in logarithms."""
    if impossible := [target.name for target in targets if not target.value > 0]:
        raise ModelError(f"{model.name} cannot be calibrated: {', '.join(impossible)} must be above zero")
    names = [target.parameter for target in targets]
    logs = np.log([model.with_changes(fixed)[name] for name in names])
    point = None

    def parameters(at: np.ndarray) -> dict[str, float]:
        return {**fixed, **dict(zip(names, np.exp(at).tolist(), strict=True))}

    def misses(at: np.ndarray) -> np.ndarray:
        nonlocal point
        point = model.steady_state(parameters(at), point)
        state = dict(zip(model.variables, point, strict=True))
        return np.log([target.measure(state) / target.value for target in targets])

    for _ in range(60):
        miss = misses(logs)
        if np.abs(miss).max() < 1e-7:
            return parameters(logs)
        slopes = np.transpose([(misses(logs + nudge) - miss) / 1e-4 for nudge in 1e-4 * np.eye(len(logs))])
        step = -np.linalg.lstsq(slopes, miss)[0]
        logs = logs + step * 0.25 / max(np.abs(step).max(), 0.25)
    worst = targets[np.abs(miss).argmax()]
    raise ModelError(f"{model.name} cannot be calibrated: no {worst.parameter} gives {worst.name} of {worst.value:.4g}")
