"""The older method: two-piece normal fans from past forecast errors (Steel, 2021, paragraphs 2.4 to 2.9)."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from models.debt.fan import DebtFan
from models.shared.errors import InsufficientData

_FEWEST_ERRORS = 5
_TOO_FEW = f"fans from past errors need {_FEWEST_ERRORS} years of earlier forecasts with outturns"
_NARROWEST = 1e-9  # for a side on which no error fell
_MEAN_PER_WIDTH = math.sqrt(2 / math.pi)


@dataclass(frozen=True)
class TwoPieceNormal:
    """Halves of two normal densities that meet at `mode`, with standard deviations `lower` and `upper`."""

    mode: float
    lower: float
    upper: float

    @property
    def mean(self) -> float:
        return self.mode + _MEAN_PER_WIDTH * (self.upper - self.lower)

    @property
    def _share_below_mode(self) -> float:
        return self.lower / (self.lower + self.upper)

    def percentile(self, level: float) -> float:
        share, below = level / 100, self._share_below_mode
        if share < below:
            return self.mode + self.lower * float(ndtri(share / (2 * below)))
        return self.mode - self.upper * float(ndtri((1 - share) / (2 * (1 - below))))

    def chance_below_pct(self, value: float) -> float:
        below = self._share_below_mode
        if value < self.mode:
            return 200 * below * float(ndtr((value - self.mode) / self.lower))
        return 100 - 200 * (1 - below) * float(ndtr((self.mode - value) / self.upper))

    def with_median(self, median: float) -> "TwoPieceNormal":
        return replace(self, mode=self.mode + median - self.percentile(50))


@dataclass(frozen=True)
class ErrorFan:
    """A distribution for each fiscal year, and the number of past errors behind it."""

    years: pd.PeriodIndex
    distributions: tuple[TwoPieceNormal, ...]
    error_counts: tuple[int, ...]

    def percentiles(self, levels: Sequence[float]) -> pd.DataFrame:
        rows = [[distribution.percentile(level) for level in levels] for distribution in self.distributions]
        return pd.DataFrame(rows, self.years, list(levels))


@dataclass(frozen=True)
class ErrorFans:
    """Fans by variable, and the chance of meeting each rule whose variable and year they cover."""

    fans: dict[str, ErrorFan]
    rule_chances_pct: dict[str, float]


def from_bank_of_england(mode: float, uncertainty: float, skew: float) -> TwoPieceNormal:
    """From the published parameters: the widths are uncertainty / √(1 ± γ), and `skew` is the mean less the mode.

    With β = (π/2)(skew / uncertainty)², the widths differ by the right amount when 1/√(1 − γ²) = (1 + √(1 + 2β)) / 2.
    """
    beta = math.pi / 2 * (skew / uncertainty) ** 2
    gamma = math.copysign(math.sqrt(1 - (2 / (1 + math.sqrt(1 + 2 * beta))) ** 2), skew)
    return TwoPieceNormal(mode, uncertainty / math.sqrt(1 + gamma), uncertainty / math.sqrt(1 - gamma))


def fit_two_piece(errors: np.ndarray) -> TwoPieceNormal:
    """Maximum likelihood, given a mode at the errors' median: a dozen errors cannot place the mode themselves.

    With Sᵢ the sum of squares on side i of the mode, σᵢ² = Sᵢ^⅔ (S₁^⅓ + S₂^⅓) / n.
    """
    mode = float(np.median(errors))
    gaps = errors - mode
    roots = np.cbrt([(gaps[gaps < 0] ** 2).sum(), (gaps[gaps > 0] ** 2).sum()])
    lower, upper = np.maximum(roots * np.sqrt(roots.sum() / len(errors)), _NARROWEST)
    return TwoPieceNormal(mode, float(lower), float(upper))


def forecast_errors(forecasts: pd.DataFrame) -> pd.DataFrame:
    """Outturn less forecast, a row a forecast and a column for each number of years ahead, from 0.

    `forecasts` has a row for each date of publication and a column for each calendar year. Outturns are the past years
    of the last row. Only each year's first forecast counts, so that no year's surprise weighs twice.
    """
    forecasts = forecasts.dropna(how="all").sort_index()
    if forecasts.empty:
        return pd.DataFrame()
    outturns = forecasts.iloc[-1][forecasts.columns < forecasts.index[-1].year]
    errors = (outturns - forecasts[~forecasts.index.year.duplicated()]).stack().dropna()
    made, year = errors.index.get_level_values(0), errors.index.get_level_values(1)
    errors.index = pd.MultiIndex.from_arrays([made, year - made.year], names=["made", "years_ahead"])
    return errors[year >= made.year].unstack()


def error_fan(errors: pd.DataFrame, central: pd.Series, forecast_year: int) -> ErrorFan:
    """Fans about `central`, made in `forecast_year`, for as many of its years as have enough past errors.

    A fiscal year takes the errors of the calendar year in which it starts.
    """
    distributions, counts = [], []
    for year, median in central.items():
        ahead = max(year.start_time.year - forecast_year, 0)
        past = errors[ahead].dropna().to_numpy() if ahead in errors else np.empty(0)
        if len(past) < _FEWEST_ERRORS:
            break
        distributions.append(fit_two_piece(past).with_median(median))
        counts.append(len(past))
    if not distributions:
        raise InsufficientData(_TOO_FEW)
    return ErrorFan(central.index[: len(distributions)], tuple(distributions), tuple(counts))


def error_fans(forecasts: Mapping[str, pd.DataFrame], simulated: DebtFan) -> ErrorFans:
    """The older method's answers for the variables of `forecasts`, about the same central forecast and rules."""
    made = max(table.index.max().year for table in forecasts.values() if len(table))
    fans = {}
    for variable, table in forecasts.items():
        with suppress(InsufficientData):
            fans[variable] = error_fan(forecast_errors(table), simulated.central[variable], made)
    if not fans:
        raise InsufficientData(_TOO_FEW)
    chances = {}
    for name, rule in simulated.rules.iterrows():
        if (fan := fans.get(rule["variable"])) and rule["fiscal_year"] in fan.years:
            below = fan.distributions[fan.years.get_loc(rule["fiscal_year"])].chance_below_pct(rule["threshold"])
            chances[str(name)] = below if rule["must_be"] == "below" else 100 - below
    return ErrorFans(fans, chances)
