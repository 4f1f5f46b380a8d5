"""An input block as the tables that Great Expectations validates, in the catalogue's units."""

from collections.abc import Mapping
from itertools import chain

import numpy as np
import pandas as pd

from warehouse.blocks.assemble import Assembled
from warehouse.blocks.history import History
from warehouse.catalogue.spec import AddsUp, BlockSpec, Series

RELEASED = " as released"
"""After a code: its values over the span of its newest whole release, outside which identities need not hold."""
EARLIER = " earlier"
"""After a code: what its recent or corrected periods were before the newest release or correction."""

_UNIT_CHANGE_RATIO = 8.0
_RECENT_YEARS = 5


def series_table(spec: BlockSpec, assembled: Assembled) -> pd.DataFrame:
    terms = {
        name.removeprefix("-")
        for identity in spec.identities
        for name in ((identity.total, *identity.parts) if isinstance(identity, AddsUp) else identity.names)
    }
    columns = {}
    for series in spec.series:
        if history := assembled.histories.get(series.name):
            # A value that is no number must fail its range, and not pass for an empty period.
            values = columns[history.code] = by_first_day(assembled.block.series[series.name].fillna(np.inf))
            if series.name in terms:
                first, last = history.own_span or history.values.index[[0, -1]]
                columns[history.code + RELEASED] = values.loc[first:last]
            if (earlier := _yardstick(series, history)) is not None:
                columns[history.code + EARLIER] = earlier
    return side_by_side(columns)


def by_first_day(values: pd.Series) -> pd.Series:
    if not isinstance(values.index, pd.PeriodIndex):
        return values
    months = values.index.asfreq("M", "start").asi8.astype("datetime64[M]")
    return pd.Series(values.to_numpy(), pd.DatetimeIndex(months.astype("datetime64[us]")))


def side_by_side(columns: Mapping[str, pd.Series]) -> pd.DataFrame:
    days = {name: values.index.to_numpy().astype("datetime64[us]").view(np.int64) for name, values in columns.items()}
    periods = np.sort(pd.unique(np.concatenate([np.array([], np.int64), *days.values()])))
    cells = np.full((len(columns), len(periods)), np.nan)
    for row, (name, values) in zip(cells, columns.items(), strict=True):
        row[np.searchsorted(periods, days[name])] = values.to_numpy()
    return pd.DataFrame(
        cells.T, pd.DatetimeIndex(periods.view("datetime64[us]"), name="period"), list(columns), copy=False
    )


def is_new_unit(now: np.ndarray, before: np.ndarray) -> bool:
    """Small, noisy balances can be revised many times over; a change of unit moves every period alike."""
    size = np.abs(now).mean()
    ratio = size / np.abs(before).mean()
    is_large = not 1 / _UNIT_CHANGE_RATIO < ratio < _UNIT_CHANGE_RATIO
    return is_large and np.allclose(now, before * ratio, rtol=0.25, atol=0.01 * size)


def _yardstick(spec: Series, history: History) -> pd.Series | None:
    """A release in the wrong unit must not also stop the good one that follows it, so earlier ones get a say."""
    if spec.frequency == "weekly":
        return None
    compared = (pair for values in history.earlier if (pair := _recent_overlap(spec, history, values)))
    if (last := next(compared, None)) is None:
        return None
    in_one_unit = (pair for pair in chain([last], compared) if not is_new_unit(*(one.to_numpy() for one in pair)))
    return spec.scale * next(in_one_unit, last)[1]


def _recent_overlap(spec: Series, history: History, earlier: pd.Series) -> tuple[pd.Series, pd.Series] | None:
    """Present and earlier values of recent or corrected periods; None if the earlier ones are no yardstick."""
    days, earlier_days, scaled = (
        history.values.index.to_numpy(),
        earlier.index.to_numpy(),
        earlier.to_numpy() * spec.scale,
    )
    places = np.searchsorted(days, earlier_days).clip(max=len(days) - 1)
    shared = days[places] == earlier_days
    if not shared.any() or scaled.min() < spec.plausible[0] or scaled.max() > spec.plausible[1]:
        return None
    since = (pd.Timestamp(earlier_days[shared][-1]) - pd.DateOffset(years=_RECENT_YEARS)).to_datetime64()
    shared &= (earlier_days > since) | (earlier.index.isin(history.corrected) if len(history.corrected) else False)
    index = earlier.index[shared]
    now, before = (
        pd.Series(history.values.to_numpy()[places[shared]], index),
        pd.Series(earlier.to_numpy()[shared], index),
    )
    return (now, before) if now.to_numpy().any() and before.to_numpy().any() else None
