"""Forecast distributions of growth, inflation and the exchange rate."""

from models.at_risk.economy import Economy
from models.at_risk.forecast import AtRisk, forecast_at_risk
from models.at_risk.options import AtRiskOptions

__all__ = ["AtRisk", "AtRiskOptions", "Economy", "forecast_at_risk"]
