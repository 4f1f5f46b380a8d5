"""The reverse stress test: the most plausible path that uses up a given amount of GFECRA or equity.

Write the shocks as independent standard normals z, by driver and quarter. The likeliest z with balance(z) = floor is
the shortest, and it solves z = ∇b (∇b·z − (b − floor)) / |∇b|²: the design point of structural reliability, found by
iterating that equation. It is solved for each quarter within the horizon, and the shortest is kept.
"""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
import pandas as pd

from models.central_bank.bank import CentralBank
from models.central_bank.projection import prepare_drivers, split_scenario
from models.central_bank.simulation import Simulation

FARTHEST_DEVIATIONS = 10.0
_NUDGE = 1e-4
_MOST_STEPS = 60
_SETTLED_DEVIATIONS = 1e-3
_SETTLED_RBN = 0.01


@dataclass(frozen=True)
class ReversePath:
    """The drivers and the balance by quarter, up to the one in which it reaches the floor.

    `deviations` is |z|: zero if the central scenario gets there by itself.
    """

    deviations: float
    path: pd.DataFrame

    @property
    def chance_pct(self) -> float:
        """Φ(−|z|): to first order, and for Gaussian shocks, the chance of being below the floor in that quarter."""
        return 100 * NormalDist().cdf(-self.deviations)


def most_plausible_path(
    simulation: Simulation, bank: CentralBank, item: str, floor_rbn: float, quarters: int
) -> ReversePath | None:
    """How `bank`'s `item` falls to `floor_rbn` within `quarters`; None if no path within ten deviations is found."""
    engine, central = simulation.engine(bank), split_scenario(simulation.central)[0]
    drivers = len(simulation.shocks.drivers)

    def run(normals: np.ndarray) -> tuple[dict[str, np.ndarray], np.ndarray]:
        """From z by [driver and quarter, path], the drivers and the balance by [quarter, path]."""
        span = len(normals) // drivers
        residuals = simulation.shocks.correlate(normals.reshape(drivers, span, -1).copy())
        macro = simulation.macro_paths(residuals, {name: values[:, :span] for name, values in central.items()})
        return dict(macro), engine.run(prepare_drivers(bank, macro), [item])[0]

    def design_point(span: int) -> np.ndarray | None:
        z = np.zeros(drivers * span)
        nudges = np.column_stack([z, _NUDGE * np.eye(len(z))])
        for step in range(_MOST_STEPS):
            balances = run(z[:, None] + nudges)[1][-1]
            excess, gradient = balances[0] - floor_rbn, (balances[1:] - balances[0]) / _NUDGE
            if step == 0 and excess <= 0:
                return z
            if not gradient.any():
                return None
            move = gradient * (gradient @ z - excess) / (gradient @ gradient) - z
            length = float(np.linalg.norm(move))
            # The floors under interest rates put kinks in the balance, between which full steps would cycle.
            if abs(excess) < _SETTLED_RBN and (length < _SETTLED_DEVIATIONS or step > _MOST_STEPS // 2):
                return z
            if step >= _MOST_STEPS // 2:
                move = -gradient * excess / (gradient @ gradient)
            z = z + move * min(1.0, 2.0 / max(length, 1e-12))
            if np.linalg.norm(z) > 1.5 * FARTHEST_DEVIATIONS:
                return None
        return None

    found = [z for span in range(1, quarters + 1) if (z := design_point(span)) is not None]
    best = min(found, key=lambda z: float(z @ z), default=None)
    if best is None or np.linalg.norm(best) > FARTHEST_DEVIATIONS:
        return None
    macro, balance = run(best[:, None])
    index = pd.period_range(bank.quarter + 1, periods=len(balance), name="period")
    path = pd.DataFrame({name: values[0] for name, values in macro.items()} | {item: balance[:, 0]}, index=index)
    return ReversePath(float(np.linalg.norm(best)), path)
