"""Debt fan charts by stochastic simulation, after Steel (2021), OBR working paper 17."""

from models.debt.central import central_forecast
from models.debt.estimation import estimate_debt_model
from models.debt.fan import simulate_fan
from models.debt.history import fiscal_history
from models.debt.periods import Window
from models.debt.rules import FiscalRule
from models.debt.simulation import Uncertainty
from models.debt.single_paths import single_path

__all__ = [
    "FiscalRule",
    "Uncertainty",
    "Window",
    "central_forecast",
    "estimate_debt_model",
    "fiscal_history",
    "simulate_fan",
    "single_path",
]
