"""The report's pages on the external position."""

import pandas as pd

from assets.framework.stage import section_asset
from models.external.bvar.summary import VarSummary
from models.external.estimates import Estimates
from models.external.imbalances import Imbalances
from models.external.valuation import Valuation
from reports.parts import Section
from reports.sections.external_imbalances import imbalance_parts
from reports.sections.external_position import position_parts


@section_asset(order=50)
def external_section(
    investment_position: Estimates,
    valuation_channel: Valuation | None,
    position_accuracy: pd.DataFrame | None,
    external_imbalances: Imbalances | None,
    imbalance_tests: pd.DataFrame | None,
    imbalance_var: VarSummary | None,
) -> Section:
    """The position, why it moved, how accurate it is, and how imbalances unwind."""
    parts = position_parts(investment_position, valuation_channel, position_accuracy)
    if external_imbalances and imbalance_tests is not None:
        parts += imbalance_parts(external_imbalances, imbalance_tests, imbalance_var)
    return Section("external", "The external position", tuple(parts))
