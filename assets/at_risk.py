"""Growth-, Inflation- and FX-at-Risk: the distributions, their rivals and their track record."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from assets.backtests.at_risk import BACKTEST, outcomes
from assets.framework.stage import EditionMonth, ResultTable, error_check, result_asset, section_asset, warning_check
from assets.settings.at_risk import AtRiskModelSettings, AtRiskSettings
from models.at_risk.attribution import TailAttribution, attribute_tails
from models.at_risk.economy import VARIABLES
from models.at_risk.forecast import AtRisk, AtRiskWithTails, forecast_from_samples, risky_tails
from models.at_risk.methods import METHODS, Samples
from models.at_risk.tails import tails_through_time
from models.shared.track_record import TrackRecord
from reports.parts import FAN_PERCENTILES, Section
from reports.sections import at_risk as pages
from reports.wording import per_cent, quarter

_GROUP = "at_risk"
_CHANGE = "per cent, year on year"
_PERCENTILES = (1, *FAN_PERCENTILES, 99)
_FAN_COLUMNS = {"variable": "name", "period": "quarter", "percentile": "0 to 100", "value": _CHANGE}
_CELL_COLUMNS = {"sample": "origins scored", "variable": "name", "horizon": "quarters", "method": "name"}


@dataclass(frozen=True)
class MethodComparison:
    forecasts: dict[str, AtRisk]
    attribution: TailAttribution


def _fan_rows(forecast: AtRisk) -> pd.DataFrame:
    fans = pd.concat({name: forecast.fan(name, _PERCENTILES) for name in VARIABLES}, names=["variable", "period"])
    return fans.rename_axis(columns="percentile").stack().rename("value").reset_index()


@error_check
def is_a_distribution(forecast: AtRisk) -> Iterator[str]:
    """Quantiles are finite and never cross."""
    for variable, rows in forecast.grid_quantiles.items():
        for row in np.flatnonzero(~(np.diff(rows, axis=1) >= 0).all(axis=1))[:1]:
            yield f"The {forecast.method} quantiles of {variable} cross or are missing in {forecast.origin + row + 1}."


@error_check
def are_distributions(comparison: MethodComparison) -> Iterator[str]:
    """Every method's quantiles are finite and never cross."""
    for forecast in comparison.forecasts.values():
        yield from is_a_distribution.problems(forecast)


@warning_check
def is_within_experience(forecast: AtRisk) -> Iterator[str]:
    """No median lies beyond everything in the sample, which would mean that the regressors have left their range."""
    for variable in VARIABLES:
        past, medians = forecast.history[variable], forecast.fan(variable, [50])[50]
        for period, median in medians[~medians.between(past.min(), past.max())].head(1).items():
            yield (
                f"The {forecast.method} method's median of {variable} for {quarter(period)}, {per_cent(median)}, lies "
                f"outside the sample's range of {per_cent(past.min())} to {per_cent(past.max())}, so its tails are an "
                "extrapolation."
            )


@result_asset(
    group=_GROUP,
    checks=[is_a_distribution, is_within_experience],
    tables=[ResultTable("at_risk_fans", "Percentiles that drive the stress test.", _fan_rows, _FAN_COLUMNS, "fans")],
    headlines=pages.headlines,
    chart=pages.fans,
)
def at_risk(at_risk_samples: Samples, settings: AtRiskSettings) -> AtRiskWithTails:
    """Distributions of growth, inflation and the rand by horizon, from the method that drives the stress test."""
    return AtRiskWithTails(
        **vars(forecast_from_samples(at_risk_samples, settings.method)),
        tail_percentiles=risky_tails(settings.percentile),
        tail_horizon_quarters=settings.horizon_quarters,
    )


@result_asset(
    group=_GROUP,
    checks=[are_distributions],
    tables=[
        ResultTable(
            "at_risk_methods",
            "Every method's percentiles.",
            lambda result: pd.concat(_fan_rows(fit).assign(method=name) for name, fit in result.forecasts.items()),
            {"method": "name", **_FAN_COLUMNS},
        ),
        ResultTable(
            "at_risk_loadings",
            "Each regressor's weight in its theme, at the headline horizon.",
            lambda result: result.attribution.loadings,
            {"variable": "name", "theme": "name", "regressor": "name", "loading": "weight", "status": "whether used"},
        ),
        ResultTable(
            "at_risk_contributions",
            "The parts that add up to each of the paper method's tails.",
            lambda result: result.attribution.contributions,
            {"variable": "name", "part": "name", "value_pp": "percentage points"},
        ),
    ],
    chart=lambda result: pages.densities(result.forecasts, result.attribution.horizon_quarters),
)
def at_risk_methods(at_risk_samples: Samples, settings: AtRiskSettings) -> MethodComparison:
    """All five methods side by side, and what lies behind the paper method's tails."""
    return MethodComparison(
        {method: forecast_from_samples(at_risk_samples, method) for method in METHODS},
        attribute_tails(at_risk_samples, risky_tails(settings.percentile), settings.horizon_quarters),
    )


@result_asset(
    group=_GROUP,
    tables=[
        ResultTable(
            "at_risk_tails",
            "Each tail as estimated at past dates on today's figures, and the outcome.",
            lambda tails: tails,
            {
                "variable": "name", "method": "name", "percentile": "0 to 100", "horizon_quarters": "quarters",
                "period": "the quarter forecast", "tail_pct": _CHANGE, "outcome_pct": _CHANGE,
            },
        )
    ],
    chart=pages.tails_against_outcomes,
)  # fmt: skip
def at_risk_tails(at_risk_samples: Samples, settings: AtRiskSettings) -> pd.DataFrame:
    """Each tail through time, refitted at every quarter, against what then happened."""
    methods = (settings.method, "paper" if settings.method == "pooled" else "pooled")
    return tails_through_time(at_risk_samples, methods, risky_tails(settings.percentile), settings.horizon_quarters)


AT_RISK_BACKTEST = BACKTEST.saved_asset(_GROUP)


@result_asset(
    group=_GROUP,
    tables=[
        ResultTable(
            "at_risk_scores",
            "Scores of the forecasts made from past releases.",
            lambda record: record.scores,
            {
                **_CELL_COLUMNS, "origins": "forecasts scored", "pinball": "percentage points",
                "crps": "percentage points", "coverage_90": "per cent", "below_5": "per cent", "above_95": "per cent",
            },
        ),
        ResultTable(
            "at_risk_comparisons",
            "Each method's pinball loss against a benchmark's, with a Diebold-Mariano test.",
            lambda record: record.comparisons,
            {**_CELL_COLUMNS, "benchmark": "name", "pinball_change_pct": "per cent", "p_value": "0 to 1"},
        ),
    ],
)  # fmt: skip
def at_risk_track_record(
    at_risk_backtest: pd.DataFrame, at_risk_samples: Samples, settings: AtRiskModelSettings, month: EditionMonth
) -> TrackRecord:
    """The backtest's forecasts up to this edition's month, scored against this edition's data."""
    return BACKTEST.record_as_of(at_risk_backtest, outcomes(at_risk_samples), month, settings)


@section_asset(order=40)
def at_risk_section(
    at_risk: AtRiskWithTails,
    at_risk_methods: MethodComparison,
    at_risk_tails: pd.DataFrame,
    at_risk_track_record: TrackRecord | None,
) -> Section:
    """The report's pages on growth, inflation and the rand at risk."""
    forecasts, attribution = at_risk_methods.forecasts, at_risk_methods.attribution
    return pages.section(
        at_risk, forecasts, attribution, at_risk_tails, at_risk_track_record, BACKTEST.summary_horizons
    )
