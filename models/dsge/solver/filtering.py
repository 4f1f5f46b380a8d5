"""A solved model against data: its likelihood, and the shocks that best explain the data.

Data have one column for each observed variable, as deviations from the steady state. Any value may be missing.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.dsge.solver.first_order import Solution
from models.shared import kalman


@dataclass(frozen=True)
class History:
    """Smoothed deviations of every variable, and the shocks that generate them."""

    variables: pd.DataFrame
    shocks: pd.DataFrame


def log_likelihood(solution: Solution, data: pd.DataFrame) -> float:
    return kalman.log_likelihood(_state_space(solution, list(data.columns))[0], data.to_numpy())


def smooth(solution: Solution, data: pd.DataFrame) -> History:
    space, kept = _state_space(solution, list(data.columns))
    smoothed = kalman.kalman_smoother(space, data.to_numpy())
    shocks = pd.DataFrame(smoothed.shocks, index=data.index, columns=list(solution.shocks))
    start = pd.Series(smoothed.initial_state, index=[solution.variables[i] for i in kept])
    return History(solution.simulate(shocks, start), shocks)


def _state_space(solution: Solution, observed: Sequence[str]) -> tuple[kalman.StateSpace, np.ndarray]:
    """The filter's state holds only the model's states and the observed variables; their positions come second."""
    rows = solution.positions(observed)
    kept = np.union1d(solution.states, rows).astype(int)
    transition = np.zeros((len(kept), len(kept)))
    transition[:, np.searchsorted(kept, solution.states)] = solution.policy[kept]
    design = np.eye(len(kept))[np.searchsorted(kept, rows)]
    return kalman.StateSpace(transition, solution.impact[kept], np.diag(solution.shock_sd**2), design), kept
