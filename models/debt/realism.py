"""The outside forecast's record, and how far the central forecast asks for what has seldom happened."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.debt.central import CentralForecast, Lean
from models.debt.history import FiscalHistory
from models.debt.two_piece import forecast_errors

_FEWEST_ERRORS = 5
_FULL_FORECAST_QUARTERS = 16
_ADJUSTMENT_YEARS = 3
OPTIMISTIC_PERCENTILE = 75
_ERROR_YEARS = (1, 3, 5)
# The sign of an error that means the forecast was too hopeful.
_DISAPPOINTMENT = {"growth": -1, "primary_balance": -1, "debt": 1}


@dataclass(frozen=True)
class Bias:
    """By how much outturns have drifted from the forecast each year, in points of GDP."""

    primary_balance: float
    debt: float


@dataclass(frozen=True)
class Realism:
    """`tests` has a row a test: the `projected` value, the `past_median` and `past_best`, the `percentile` of the past
    at which the projection lies, and whether that `is_optimistic`. `errors` is as from `error_record`."""

    tests: pd.DataFrame
    errors: pd.DataFrame
    bias: Bias | None


def past_errors(forecasts: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Outturn less forecast, with a column for each year of the forecast, from 1.

    `forecasts` is as for `error_fans`. Only changes are taken from the outside forecast, so the errors of the balance
    and of debt are those of their change since the year before it was made.
    """
    tables = {
        "growth": forecast_errors(forecasts["growth"]),
        "primary_balance": forecast_errors(forecasts["primary_balance"].diff(axis=1)).cumsum(axis=1, skipna=False),
        "debt": forecast_errors(forecasts["debt_change"]).cumsum(axis=1, skipna=False),
    }
    return {name: table.rename(columns=lambda ahead: ahead + 1) for name, table in tables.items()}


def past_bias(forecasts: Mapping[str, pd.DataFrame]) -> Bias | None:
    """The median error per year of horizon, which a pandemic or a windfall barely moves. None if errors are too few."""
    errors = past_errors(forecasts)
    yearly = [(errors[name] / errors[name].columns.to_numpy()).to_numpy() for name in ("primary_balance", "debt")]
    if min(np.isfinite(values).sum() for values in yearly) < _FEWEST_ERRORS:
        return None
    balance, debt = (float(np.nanmedian(values)) for values in yearly)
    return Bias(balance, debt)


def past_lean(forecasts: Mapping[str, pd.DataFrame], quarters_covered: int) -> Lean:
    """It counts in full for a forecast that covers four years, and less where the model continues a shorter one.

    An issue's errors are alike, so it counts once. One shortfall and one windfall are added (Laplace's rule), which
    keeps a short record near a half.
    """
    errors = past_errors(forecasts)["primary_balance"].dropna(how="all")
    by_issue = (errors < 0).sum(axis=1) / errors.count(axis=1)
    share, bias = float((by_issue.sum() + 1) / (len(by_issue) + 2)), past_bias(forecasts)
    weight = min(quarters_covered / _FULL_FORECAST_QUARTERS, 1.0)
    return Lean(0.5 + weight * (share - 0.5), weight * bias.debt if bias else 0.0)


def error_record(forecasts: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """By variable and years ahead: how many errors are known, their median and range, and the share too hopeful."""
    rows = [
        (
            name,
            years,
            len(known),
            known.median(),
            known.min(),
            known.max(),
            100 * (_DISAPPOINTMENT[name] * known > 0).mean(),
        )
        for name, table in (past_errors(forecasts) if forecasts else {}).items()
        for years in _ERROR_YEARS
        if years in table and len(known := table[years].dropna())
    ]
    columns = ["variable", "years_ahead", "errors", "median", "lowest", "highest", "too_hopeful_pct"]
    return pd.DataFrame(rows, columns=columns).set_index(columns[:2])


def realism(history: FiscalHistory, central: CentralForecast, forecasts: Mapping[str, pd.DataFrame]) -> Realism:
    """Each measure's best stretch that ends in the forecast, among all its stretches in the past."""
    years = pd.concat([history.fiscal_years, central.fiscal_years])
    measures = {
        "Rise in the primary balance over three years": years["primary_balance"].diff(_ADJUSTMENT_YEARS),
        "Fall in debt over three years": -years["debt"].diff(_ADJUSTMENT_YEARS),
        "Primary balance, three-year mean": years["primary_balance"].rolling(_ADJUSTMENT_YEARS).mean(),
        "Growth above the ten years before, three-year mean": years["growth"].rolling(_ADJUSTMENT_YEARS).mean()
        - years["growth"].rolling(10, min_periods=5).mean().shift(_ADJUSTMENT_YEARS),
    }
    rows = {}
    for name, values in measures.items():
        past, projected = values[history.fiscal_years.index].dropna(), values[central.fiscal_years.index].max()
        if len(past):
            rows[name] = (projected, past.median(), past.max(), 100 * (past < projected).mean())
    tests = pd.DataFrame.from_dict(
        rows, orient="index", columns=["projected", "past_median", "past_best", "percentile"]
    )
    tests["is_optimistic"] = tests["percentile"] > OPTIMISTIC_PERCENTILE
    return Realism(tests.rename_axis("test"), error_record(forecasts), past_bias(forecasts) if forecasts else None)
