"""How the rand can strengthen: episodes with high inflation (Box 1), and the dollar and country risk (Box 2)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.shared.errors import InsufficientData

_FEWEST_DAYS = 250


def appreciation_with_inflation(
    rand_per_usd: pd.Series, inflation_pct: pd.Series, percentile: float = 75.0
) -> tuple[pd.DataFrame, float]:
    """Runs of months in which the rand was stronger than a year before and inflation above its percentile; and that
    level.

    Both series are monthly. Runs less than a year apart count as one episode.
    """
    months = pd.DataFrame({"change": 100 * (rand_per_usd / rand_per_usd.shift(12) - 1), "inflation": inflation_pct})
    months = months.dropna()
    if months.empty:
        raise InsufficientData("The episodes need more than a year of the rand and of inflation.")
    threshold = float(np.percentile(months["inflation"], percentile))
    both = months[(months["change"] < 0) & (months["inflation"] > threshold)]
    number = np.cumsum(np.diff(both.index.asi8, prepend=both.index.asi8[:1]) > 12)
    rows = [
        (run.index[0], run.index[-1], len(run), run["change"].min(), run["inflation"].max())
        for _, run in both.groupby(number)
    ]
    return pd.DataFrame(rows, columns=["start", "end", "months", "rand_per_usd_change", "inflation"]), threshold


@dataclass(frozen=True)
class RandRegression:
    """`coefficients` has the columns estimate and standard_error, for constant, dollar_index and cds."""

    coefficients: pd.DataFrame
    adjusted_r_squared: float
    durbin_watson: float
    days: int
    sample: tuple[pd.Timestamp, pd.Timestamp]


def fit_rand_regression(rand_per_usd: pd.Series, dollar_index: pd.Series, cds_spread: pd.Series) -> RandRegression:
    """FX = α₀ + α₁ I + α₂ CDS, in daily per cent changes, where FX is dollars per rand."""
    levels = pd.DataFrame({"fx": 1 / rand_per_usd, "dollar_index": dollar_index, "cds": cds_spread}).dropna()
    changes = 100 * levels.pct_change().dropna()
    if len(changes) < _FEWEST_DAYS:
        raise InsufficientData(
            f"Box 2 needs {_FEWEST_DAYS} days of the rand, the dollar index and a CDS spread, not {len(changes)}."
        )
    design, target = (
        np.column_stack([np.ones(len(changes)), changes[["dollar_index", "cds"]]]),
        changes["fx"].to_numpy(),
    )
    estimates = np.linalg.lstsq(design, target)[0]
    residuals = target - design @ estimates
    variance = residuals @ residuals / (len(target) - design.shape[1])
    errors = np.sqrt(variance * np.diag(np.linalg.inv(design.T @ design)))
    return RandRegression(
        coefficients=pd.DataFrame(
            {"estimate": estimates, "standard_error": errors}, ["constant", "dollar_index", "cds"]
        ),
        adjusted_r_squared=float(1 - variance / target.var(ddof=1)),
        durbin_watson=float(np.sum(np.diff(residuals) ** 2) / (residuals @ residuals)),
        days=len(changes),
        sample=(changes.index[0], changes.index[-1]),
    )


def implied_appreciation_pct(estimates: pd.Series, dollar_fall_pct: float, cds_fall_pct: float) -> float:
    """The rise in dollars per rand when the dollar index and the spread fall by so much."""
    return -float(estimates["dollar_index"] * dollar_fall_pct + estimates["cds"] * cds_fall_pct)
