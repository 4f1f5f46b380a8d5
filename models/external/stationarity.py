"""The unit-root and cointegration tests behind the imbalances (Whitehead, sections 9.1 and 9.1.1)."""

from itertools import combinations

import pandas as pd

from models.external.imbalances import Imbalances

_MOST_LAGS = 4
_UNIT_ROOT, _NO_COINTEGRATION = "unit root", "no cointegration"


def stationarity_tests(imbalances: Imbalances) -> pd.DataFrame:
    """A row a test: its `null`, `statistic`, 5% `critical_value`, `p_value` where there is one, and `rejected`."""
    levels = imbalances.wealth_pct.reset_index(drop=True)
    rows = [
        *_dickey_fuller(levels.add_suffix(" / wealth"), "ct"),
        *_dickey_fuller(levels.diff().add_prefix("change in ").add_suffix(" / wealth"), "c"),
        *_dickey_fuller(imbalances.cycles.add_prefix("cycle of "), "c"),
        *_dickey_fuller(imbalances.variables, "c"),
        *_engle_granger(levels),
        *_johansen(levels),
        _bounds(levels),
    ]
    columns = ["test", "series", "null", "statistic", "critical_value", "p_value", "rejected"]
    return pd.DataFrame(rows, columns=columns).astype({"p_value": float, "rejected": bool})


def _dickey_fuller(frame: pd.DataFrame, terms: str) -> list[tuple]:
    from statsmodels.tsa.stattools import adfuller

    rows = []
    for name, series in frame.items():
        result = adfuller(series.dropna().to_numpy(), _MOST_LAGS, terms, autolag="BIC", result_object=True)
        critical = result.critical_values["5%"]
        rows.append(
            ("Dickey–Fuller", name, _UNIT_ROOT, result.statistic, critical, result.pvalue, result.statistic < critical)
        )
    return rows


def _engle_granger(levels: pd.DataFrame) -> list[tuple]:
    from statsmodels.tsa.stattools import coint

    rows = []
    for first, second in combinations(levels.columns, 2):
        statistic, p_value, critical = coint(levels[first], levels[second], maxlag=_MOST_LAGS, autolag="bic")
        pair = f"{first} and {second}"
        rows.append(
            ("Engle–Granger", pair, _NO_COINTEGRATION, statistic, critical[1], p_value, statistic < critical[1])
        )
    return rows


def _johansen(levels: pd.DataFrame) -> list[tuple]:
    from statsmodels.tsa.vector_ar.vecm import coint_johansen

    result = coint_johansen(levels.to_numpy(), det_order=0, k_ar_diff=1)
    tests = {
        "Johansen trace": (result.trace_stat[0], result.trace_stat_crit_vals[0, 1]),
        "Johansen eigenvalue": (result.max_eig_stat[0], result.max_eig_stat_crit_vals[0, 1]),
    }
    return [
        (name, "all four", _NO_COINTEGRATION, statistic, critical, None, statistic > critical)
        for name, (statistic, critical) in tests.items()
    ]


def _bounds(levels: pd.DataFrame) -> tuple:
    """Pesaran, Shin and Smith's case 3, judged against the upper bound, which holds if all the series are I(1)."""
    from statsmodels.tsa.ardl import UECM

    result = UECM(levels["assets"], 2, levels.drop(columns="assets"), 2).fit().bounds_test(case=3)
    critical = result.critical_values.loc[95.0, "upper"]
    p_value = result.pvalue["upper"]
    return (
        "Bounds",
        "assets on the other three",
        _NO_COINTEGRATION,
        result.statistic,
        critical,
        p_value,
        result.statistic > critical,
    )
