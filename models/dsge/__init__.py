"""DSGE models of bond purchases and bank capital, and the solver that they share."""

from models.dsge.gerali import GERALI
from models.dsge.gerali_variant import GERALI_VARIANT
from models.dsge.solver.first_order import Indeterminacy, NoStableSolution, solve
from models.dsge.solver.model import Model
from models.dsge.solver.second_order import solve_second_order
from models.dsge.three_d import THREE_D
from models.dsge.vermeulen import VERMEULEN

__all__ = [
    "GERALI",
    "GERALI_VARIANT",
    "THREE_D",
    "VERMEULEN",
    "Indeterminacy",
    "Model",
    "NoStableSolution",
    "solve",
    "solve_second_order",
]
