"""Cyclical external imbalances, and the Bayesian VAR of returns, net exports and the imbalance."""

import sys
from collections.abc import Iterator

import pandas as pd

from assets import external_inputs
from assets.framework.stage import ResultTable, result_asset, warning_check
from assets.settings.common import RandomSettings
from assets.settings.external import BayesianVarSettings, ImbalanceSettings
from models.external import imbalances
from models.external.bvar.posterior import BAND
from models.external.bvar.priors import DriftPrior
from models.external.bvar.sampler import estimate_bvar
from models.external.bvar.summary import VarSummary, summarise
from models.external.estimates import Estimates
from models.external.imbalances import LEVELS, Imbalances
from models.external.paper import PaperEstimate
from models.external.stationarity import stationarity_tests
from models.shared.errors import InsufficientData
from reports.parts import FAN_PERCENTILES
from reports.sections import external_imbalances as pages
from warehouse.block import Block

_GROUP = "external"
_LARGEST_R_HAT = 1.05
_FEWEST_EFFECTIVE_DRAWS = 100
_LARGEST_WEIGHT_RATIO = 10.0
_VARIABLE = "r (net return), dnx (change in net exports) or nxa (imbalance)"


@warning_check
def weights_are_steady(result: Imbalances) -> Iterator[str]:
    """Neither the position nor trade is so near balance on average that its weight in nxa explodes."""
    if not 1 / _LARGEST_WEIGHT_RATIO < result.weights["assets"] < _LARGEST_WEIGHT_RATIO:
        yield (
            f"Assets weigh {result.weights['assets']:.3g} times as much as exports in the external imbalance, because "
            "the position or trade nearly balances on average. Set imbalances.weights_until to an earlier quarter."
        )


_IMBALANCE_TABLES = [
    ResultTable(
        "imbalance_variables",
        "The net return, the change in cyclical net exports and the cyclical imbalance.",
        lambda r: r.variables.rename_axis("period"),
        {"period": "quarter"} | dict.fromkeys(("r", "dnx", "nxa"), "per cent"),
    ),
    ResultTable(
        "imbalance_trends",
        "The position and trade relative to household wealth, with their trends and their weights in the imbalance.",
        lambda r: (
            pd.DataFrame({"value": r.wealth_pct.stack(), "trend": r.trend_pct.stack()})
            .rename_axis(["period", "series"])
            .join(r.weights.rename("weight"), on="series")
        ),
        {"period": "quarter", "series": ", ".join(LEVELS), "value": "% of wealth", "trend": "% of wealth"}
        | {"weight": "relative to exports"},
    ),
]


@result_asset(group=_GROUP, checks=[weights_are_steady], tables=_IMBALANCE_TABLES, chart=pages.imbalance_chart)
def external_imbalances(
    investment_position: Estimates,
    paper_position: PaperEstimate | None,
    external_accounts: Block,
    national_accounts: Block,
    settings: ImbalanceSettings,
) -> Imbalances:
    """The position and trade against their trends, relative to household wealth: r, Δnx and nxa."""
    position = investment_position.best.totals
    if settings.position == "paper":
        if paper_position is None:
            raise InsufficientData("imbalances.position is 'paper', and that method's share indices are not held")
        position = paper_position.adjusted
    levels = external_inputs.imbalance_levels(position, external_accounts, national_accounts, settings.adjusted_trade)
    trim = settings.trim_start_quarters, settings.trim_end_quarters
    return imbalances.external_imbalances(levels, settings.cutoff_years, trim, settings.weights_until)


_TESTS = ResultTable(
    "imbalance_test_results",
    "Unit-root and cointegration tests on the position and trade, relative to wealth.",
    lambda tests: tests,
    {"test": "name", "series": "what is tested", "null": "hypothesis", "statistic": "the test's own"}
    | {"critical_value": "at 5%", "p_value": "0 to 1; none for Johansen", "rejected": "at 5%"},
)


@result_asset(group=_GROUP, tables=[_TESTS])
def imbalance_tests(external_imbalances: Imbalances) -> pd.DataFrame:
    """Dickey–Fuller, Engle–Granger, Johansen and bounds tests of the assumptions behind the imbalance."""
    return stationarity_tests(external_imbalances)


@warning_check
def r_hat(result: VarSummary) -> Iterator[str]:
    """The chains agree: R-hat is at most 1.05 in every block of parameters."""
    values = result.convergence["r_hat"]
    if not (values <= _LARGEST_R_HAT).all():
        yield f"The VAR's chains disagree on the {values.idxmax()} (R-hat {values.max():.2f}). Raise bvar.draws."


@warning_check
def effective_sample_size(result: VarSummary) -> Iterator[str]:
    """Every block of parameters has at least 100 effective draws."""
    values = result.convergence["effective_draws"]
    if not (values >= _FEWEST_EFFECTIVE_DRAWS).all():
        yield f"The VAR has only {values.min():.0f} effective draws of the {values.idxmin()}. Raise bvar.draws."


def _band_table(name: str, description: str, field: str, keys: dict[str, str], unit: str) -> ResultTable:
    percentiles = FAN_PERCENTILES if field == "forecast" else BAND
    names = {percentile: f"p{percentile}" for percentile in percentiles}
    columns = keys | dict.fromkeys(names.values(), unit)
    return ResultTable(name, description, lambda result: getattr(result, field).rename(columns=names), columns)


_VAR_TABLES = [
    _band_table("bvar_responses", "Responses to shocks of one standard deviation.", "responses",
                {"period": "quarter of the shock", "shock": _VARIABLE, "response": _VARIABLE, "horizon": "quarters"},
                "per cent"),
    _band_table("bvar_volatility", "Standard deviation of each equation's residual.", "volatility",
                {"variable": _VARIABLE, "period": "quarter"}, "per cent"),
    _band_table("bvar_variance_shares", "Each shock's share of the forecast error variance.", "variance_shares",
                {"variable": _VARIABLE, "shock": _VARIABLE, "horizon": "quarters", "mean": "per cent"}, "per cent"),
    _band_table("bvar_forecast", "Forecasts from the sample's last quarter.", "forecast",
                {"variable": _VARIABLE, "horizon": "quarters"}, "per cent"),
    _band_table("bvar_coefficients", "Lag coefficients in the sample's last quarter.", "coefficients",
                {"lag": "quarters", "variable": _VARIABLE, "equation": _VARIABLE}, "coefficient"),
    ResultTable("bvar_convergence", "The worst convergence statistics in each block.", lambda r: r.convergence,
                {"block": "parameters", "r_hat": "1 when chains agree", "effective_draws": "draws"}),
]  # fmt: skip


def _show_progress(done: int, total: int) -> None:
    print(f"  sampling imbalance_var: {done:,} of {total:,} draws", file=sys.stderr, flush=True)


@result_asset(group=_GROUP, checks=[r_hat, effective_sample_size], tables=_VAR_TABLES, chart=pages.response_chart)
def imbalance_var(external_imbalances: Imbalances, settings: BayesianVarSettings, random: RandomSettings) -> VarSummary:
    """A structural VAR with stochastic volatility: responses, volatilities, variance shares and forecasts."""
    posterior = estimate_bvar(
        external_imbalances.variables,
        lags=settings.lags,
        max_lags=settings.max_lags,
        drifting_coefficients=settings.drifting_coefficients,
        training_periods=settings.training_quarters,
        draws=settings.draws,
        burn_in=settings.burn_in,
        chains=settings.chains,
        kept_draws=settings.kept_draws,
        drift=DriftPrior(settings.coefficient_drift, settings.contemporaneous_drift, settings.volatility_drift),
        seed=random.seed,
        progress=_show_progress,
    )
    dates = [pd.Period(quarter) for quarter in settings.response_quarters]
    horizons = settings.horizon_quarters, settings.forecast_quarters
    return summarise(posterior, dates, *horizons, FAN_PERCENTILES, random.seed)
