"""Settings of `zarisk explain` and of the report's "Since last quarter"."""

from typing import ClassVar

from pydantic import Field

from assets.settings.base import Section


class ExplainSettings(Section):
    """How the change in a headline is split among its causes. The parts add up exactly whatever is set here."""

    section: ClassVar[str] = "explain"
    exact_up_to: int = Field(
        default=5, ge=1, le=12, description="With up to this many causes, every mixture of them is computed."
    )
    order_pairs: int = Field(
        default=4, ge=1, le=500, description="With more causes: how many random orders, each also reversed, to average."
    )
    report_headlines: tuple[str, ...] = Field(
        default=("gfecra_balance", "gfecra_buffer", "distributable_surplus", "debt_to_gdp", "net_iip", "ccyb_guide"),
        description="The headlines that each report explains. Simulated ones, such as debt_median, slow the refresh.",
    )
