"""Assumptions of the GFECRA and equity buffers."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from assets.settings.base import Section

LowTail = Annotated[float, Field(ge=0.1, le=50)]
HighTail = Annotated[float, Field(ge=50, le=99.9)]
Years = Annotated[int, Field(ge=1, le=5)]


class BufferSettings(Section):
    """The tolerance for risk."""

    section: ClassVar[str] = "buffers"
    percentile: LowTail = Field(default=5, description="Accepted chance that a buffer is exhausted, in per cent.")
    horizon_years: Years = Field(default=2, description="Horizon of the GFECRA buffer.")
    equity_horizon_years: Years = Field(default=5, description="Horizon of the equity buffer; losses build up slowly.")
    equity_basis: Literal["any_time", "at_horizon"] = Field(
        default="any_time", description="Whether equity must stay positive throughout, or only end so."
    )
    percentiles: tuple[LowTail, ...] = Field(
        default=(1, 2.5, 5, 7.5, 10), max_length=20, description="The grid's percentiles, beside the one above."
    )
    horizons_years: tuple[Years, ...] = Field(
        default=(1, 2, 3, 4, 5), max_length=5, description="The grid's horizons, beside the two above."
    )

    @property
    def grid_percentiles(self) -> tuple[float, ...]:
        return tuple(sorted({float(level) for level in (*self.percentiles, self.percentile)}))

    @property
    def grid_horizons_years(self) -> tuple[int, ...]:
        return tuple(sorted({*self.horizons_years, self.horizon_years, self.equity_horizon_years}))


class GfecraBufferSettings(Section):
    """How the GFECRA buffer is measured."""

    section: ClassVar[str] = "gfecra_buffer"
    method: Literal["formula", "correlated", "historical", "expected_shortfall"] = Field(
        default="formula", description="The buffer in use. formula is the IMF report's value-at-risk."
    )
    sampling: Literal["month_end", "monthly_average"] = Field(
        default="month_end", description="Prices to measure volatility on. Averages understate it."
    )
    sample_start: int = Field(default=2000, ge=2000, le=2100, description="First year of returns.")
    gold_separately: bool = Field(default=True, description="Give gold its own price; otherwise it counts as dollars.")
    net_of_deposits: bool = Field(
        default=True, description="Take off the government's foreign deposits. The IMF report uses gross reserves."
    )


class DepletionSettings(Section):
    """Years to deplete equity, under Inflation-at-Risk and FX-at-Risk together."""

    section: ClassVar[str] = "depletion"
    inflation_percentiles: tuple[HighTail, ...] = Field(
        default=(99, 95, 90), max_length=10, description="The grid's rows, beside scenarios.inflation_percentile."
    )
    fx_percentiles: tuple[LowTail, ...] = Field(
        default=(1, 5, 10), max_length=10, description="The grid's columns, beside scenarios.fx_percentile."
    )
    fx_path: Literal["chained", "cumulative"] = Field(
        default="chained", description="chained: the tail in every year, as the IMF has it. cumulative: of the total."
    )
    extrapolation: Literal["final_year", "average"] = Field(
        default="final_year", description="Past the projection, equity keeps its last year's or its average slope."
    )
    cap_years: float = Field(default=100, ge=10, le=1_000, description="Reported when equity lasts longer, or rises.")


class BufferEvidenceSettings(Section):
    """Tests of the buffers."""

    section: ClassVar[str] = "buffer_evidence"
    fresh_paths: int = Field(
        default=10_000, ge=2_000, le=10_000_000, description="Paths to verify the equity buffer on."
    )
    high_inflation_percentile: HighTail = Field(default=75, description="Inflation above this counts as high.")
    dollar_fall_pct: float = Field(default=24, ge=-100, le=100, description="Assumed fall in the dollar index.")
    cds_fall_pct: float = Field(default=14, ge=-100, le=100, description="Assumed fall in the CDS spread.")
