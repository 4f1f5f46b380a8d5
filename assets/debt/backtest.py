"""Debt fans from each release and the World Economic Outlook of the day.

GDP has been rebased, by 10% in 2021, which moves every debt ratio without any forecast being wrong. So a forecast is
scored as an index: its ratio over that of the last complete fiscal year in its own release, against the same quotient
in today's data. The primary balance is scored as it is, in per cent of GDP.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from assets.debt import centre, inputs
from assets.debt.settings import DebtFanSettings, DebtForecastSettings
from assets.framework.backtesting import Backtest
from assets.framework.settings import RandomSettings
from models.debt import simulate_fan
from models.debt.central import CentralForecast
from models.debt.diagnostics import DiagnosedModel
from models.debt.history import FiscalHistory
from models.debt.instruments import Portfolio
from models.debt.sensitivity import as_the_paper
from models.economy.baseline import Baseline
from models.economy.shocks import JointPaths
from models.shared.scoring import PERCENTILES
from models.shared.track_record import FORECAST_KEYS, QUANTILE_COLUMNS
from warehouse.blocks.block import Block

VARIABLE, BALANCE = "debt_to_gdp_index", "primary_balance"
HORIZONS_YEARS = (1, 2, 3, 4, 5)
_MOST_PATHS = 10_000


def forecasts(
    debt_var: DiagnosedModel,
    debt_forecast: CentralForecast,
    settings: DebtFanSettings,
    random: RandomSettings,
    joint_shocks: JointPaths | None,
    forecast: DebtForecastSettings,
    forecasts: Block | None,
    central_scenario: Baseline | None,
    debt_instruments: Portfolio | None,
    forecast_history: Block | None,
) -> pd.DataFrame:
    model = debt_var.model

    def centred(**changes: object) -> CentralForecast:
        chosen = forecast.model_copy(update=changes)
        return centre.central(model, forecasts, chosen, central_scenario, debt_instruments, forecast_history)

    centres = {"reported": debt_forecast}
    if debt_forecast.financing:
        centres |= {"with_gap": centred(outside_gap="keep"), "bias_corrected": centred(correct_bias=True)}
    cases = {
        name: (model, inputs.uncertainty(model, central, settings, joint_shocks), central)
        for name, central in centres.items()
    }
    by_rate = centred(method="effective_rate")
    own = inputs.uncertainty(model, by_rate, settings, None)
    cases |= {
        "obr": (model, own, by_rate),
        "paper": (*as_the_paper(model, own), by_rate),
        "fixed_coefficients": (model, replace(own, coefficients="fixed"), by_rate),
        "imf_blocks": (model, replace(own, shocks="block"), by_rate),
    }
    past, paths = model.history.fiscal_years, min(settings.paths, _MOST_PATHS)
    rows = {}
    for method, (fitted, uncertainty, central) in cases.items():
        # The releases already share the cores.
        fan = simulate_fan(fitted, central, uncertainty, paths=paths, seed=random.seed, run_tasks=map)
        debt, balance = (fan.percentiles(name, list(PERCENTILES)).to_numpy() for name in ("debt", BALANCE))
        for horizon, ratios, balances in zip(HORIZONS_YEARS, debt, balance, strict=False):
            rows[VARIABLE, method, horizon] = 100 * ratios / past["debt"].iloc[-1]
            rows[BALANCE, method, horizon] = balances
    for horizon in HORIZONS_YEARS:
        balances = past[BALANCE].iloc[-1] + past[BALANCE].diff(horizon).dropna()
        rows[VARIABLE, "unconditional", horizon] = np.percentile(_index(past["debt"], horizon), PERCENTILES)
        rows[BALANCE, "unconditional", horizon] = np.percentile(balances, PERCENTILES)
    keys = [(*key, model.history.origin.start_time, (past.index[-1] + key[-1]).start_time) for key in rows]
    return pd.DataFrame(keys, columns=FORECAST_KEYS).join(pd.DataFrame(list(rows.values()), columns=QUANTILE_COLUMNS))


def outcomes(fiscal_drivers: FiscalHistory) -> pd.DataFrame:
    years = fiscal_drivers.fiscal_years.to_timestamp()
    known = {(VARIABLE, horizon): _index(years["debt"], horizon) for horizon in HORIZONS_YEARS}
    known |= {(BALANCE, horizon): years[BALANCE] for horizon in HORIZONS_YEARS}
    return pd.concat(known, names=["variable", "horizon", "target"]).rename("outcome").reset_index()


def _index(ratio: pd.Series, years: int) -> pd.Series:
    return (100 * ratio / ratio.shift(years)).dropna()


BACKTEST = Backtest(
    "debt",
    forecasts,
    outcomes,
    ("obr", "paper", "unconditional"),
    horizon_unit="years",
    last_design_year=2019,
    summary_by_variable=True,
)
