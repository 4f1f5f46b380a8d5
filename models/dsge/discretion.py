"""A buffer set by decision: its macroeconomic effect, and the hybrid calibration (Banque de France, 4.3 and 5.3)."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import pandas as pd

from models.dsge.buffer_rule import EFFECTS
from models.dsge.solver.first_order import solve
from models.dsge.solver.model import Model
from models.shared.errors import ModelError

_MOST_ITERATIONS = 50


class NoConvergence(ModelError):
    """The buffer and the shortfall that it causes never settle."""


@dataclass(frozen=True)
class HybridBuffer:
    """`prescriptions_pp` has one entry an iteration, from the stress test alone; `effects` are those of the last."""

    prescriptions_pp: tuple[float, ...]
    effects: pd.DataFrame

    @property
    def buffer_pp(self) -> float:
        return self.prescriptions_pp[-1]


def buffer_effects(model: Model, parameters: Mapping[str, float], buffer_pp: pd.Series) -> pd.DataFrame:
    """Deviations caused by a path of the buffer. Each change in it is a surprise, and is believed to be permanent."""
    solution = solve(model, {**parameters, "phi_nu": 0.0, "rho_decided": 1.0})
    path = solution.simulate((buffer_pp - buffer_pp.shift(1, fill_value=0.0)).to_frame("e_buffer"))
    return path[["buffer", *(name for name in EFFECTS if name in path)]]


def held_until(quarters: pd.PeriodIndex, release: pd.Period, buffer_pp: float = 1.0) -> pd.Series:
    """A buffer that is activated at once and released when the adverse event strikes."""
    return pd.Series(buffer_pp * (quarters < release), index=quarters, dtype=float)


def hybrid_buffer(
    effects_of_one_point: pd.DataFrame, shortfall_pp: Callable[[pd.DataFrame], float], tolerance_pp: float = 1e-4
) -> HybridBuffer:
    """The buffer that covers the stress test's shortfall on the scenario that the buffer itself alters.

    `shortfall_pp` runs the stress test on the scenario plus the effects given. The model is linear, so these are a
    multiple of those of one point.
    """
    prescriptions = [max(shortfall_pp(0.0 * effects_of_one_point), 0.0)]
    for _ in range(_MOST_ITERATIONS):
        prescriptions.append(max(shortfall_pp(prescriptions[-1] * effects_of_one_point), 0.0))
        if abs(prescriptions[-1] - prescriptions[-2]) < tolerance_pp:
            return HybridBuffer(tuple(prescriptions), prescriptions[-1] * effects_of_one_point)
    last = ", ".join(f"{value:.3g}" for value in prescriptions[-3:])
    raise NoConvergence(f"the hybrid buffer does not converge in {_MOST_ITERATIONS} iterations; the last were {last}")
