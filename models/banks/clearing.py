"""Interbank clearing (Eisenberg and Noe, 2001), with the default costs of Rogers and Veraart (2013)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from models.shared.errors import ModelError


@dataclass(frozen=True)
class Clearing:
    """What each bank owes and pays in all, external creditors included, and what it loses on other banks."""

    owed: np.ndarray
    payments: np.ndarray
    defaulted: np.ndarray
    interbank_losses: np.ndarray


def clear_payments(
    liabilities: ArrayLike,
    external_assets: ArrayLike,
    external_liabilities: ArrayLike,
    external_recovery: float = 1.0,
    interbank_recovery: float = 1.0,
) -> Clearing:
    """The greatest clearing vector; `liabilities[i, j]` is what bank i owes bank j, and all creditors rank equally.

    A solvent bank pays in full. One in default pays α e + β Σ_j π_ji p_j, where α and β are the fractions realised on
    its external and interbank assets. Each pass solves that system exactly for the banks found insolvent so far.
    """
    debts, assets = np.asarray(liabilities, dtype=float), np.asarray(external_assets, dtype=float)
    outside = np.asarray(external_liabilities, dtype=float)
    if debts.shape != (len(assets), len(assets)) or outside.shape != assets.shape:
        raise ModelError("clearing needs a square matrix of liabilities and one external position for each bank")
    if not all((np.isfinite(part) & (part >= 0)).all() for part in (debts, assets, outside)):
        raise ModelError("clearing needs assets and liabilities that are known and not negative")
    owed = debts.sum(axis=1) + outside
    receives = (debts / np.where(owed > 0, owed, 1)[:, None]).T
    payments, defaulted = owed.copy(), np.zeros(len(owed), dtype=bool)
    while (newly := ~defaulted & (assets + receives @ payments < owed * (1 - 1e-13))).any():
        defaulted |= newly
        from_solvent = receives[np.ix_(defaulted, ~defaulted)] @ owed[~defaulted]
        payments[defaulted] = np.linalg.solve(
            np.eye(defaulted.sum()) - interbank_recovery * receives[np.ix_(defaulted, defaulted)],
            external_recovery * assets[defaulted] + interbank_recovery * from_solvent,
        )
    return Clearing(owed, payments, defaulted, receives @ (owed - payments))
