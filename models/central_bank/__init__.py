"""The central bank stress test of King, Sakurai and Liu (2025), and its buffers."""

from models.central_bank.balance_sheet import BalanceSheet
from models.central_bank.bank import CentralBank, Yields
from models.central_bank.gfecra_buffer import gfecra_buffers
from models.central_bank.policy import Policy, Transfer, Waterfall
from models.central_bank.projection import project, project_paths
from models.central_bank.satellites import CurrencyDemand, RequiredReserves, Satellites, TaylorRule
from models.central_bank.shocks import fit_shocks
from models.central_bank.simulation import Simulation, simulate

__all__ = [
    "BalanceSheet",
    "CentralBank",
    "CurrencyDemand",
    "Policy",
    "RequiredReserves",
    "Satellites",
    "Simulation",
    "TaylorRule",
    "Transfer",
    "Waterfall",
    "Yields",
    "fit_shocks",
    "gfecra_buffers",
    "project",
    "project_paths",
    "simulate",
]
