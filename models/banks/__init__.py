"""Bank capital buffers: the Basel guide, early warning, a top-down stress test and contagion."""

from models.banks.bace import average_models
from models.banks.basel_guide import credit_gap
from models.banks.clearing import clear_payments
from models.banks.risk_weights import irb_risk_weight_pct

__all__ = ["average_models", "clear_payments", "credit_gap", "irb_risk_weight_pct"]
