"""Rebuilds one consistent history of a series from its stored changes.

The releases are replayed as arrays on one grid of dates, in which NaN marks a period with no value.
"""

from collections import deque
from dataclasses import dataclass

import numpy as np
import pandas as pd

from warehouse.blocks.stored import Changes
from warehouse.catalogue.spec import MONTHS_IN_PERIOD, Series

_WHOLE_HISTORY_MONTHS = 60
_LINK_PERIODS = 4


@dataclass
class History:
    """Values by first day, in the publisher's unit, with what the checks need to know of where they came from."""

    values: pd.Series
    code: str
    release: str | None
    """The newest release that carried the series."""
    earlier: tuple[pd.Series, ...]
    """The values before the newest release or correction, and before each of the two before that."""
    own_span: tuple[pd.Timestamp, pd.Timestamp] | None
    """The periods of the newest whole release. Outside them the values are older, and identities need not hold."""
    corrected: pd.DatetimeIndex
    from_today: bool


def series_history(spec: Series, changes: dict[str, Changes]) -> History | None:
    held = [_code_history(spec, code, changes[code]) for code in spec.codes if code in changes]
    held = [history for history in held if len(history.values)]
    if not held:
        return None
    newest = held[0]
    for older in held[1:]:
        newer_values, older_values = newest.values.align(older.values)
        joined = _extend(spec, newer_values.to_numpy(), older_values.to_numpy(), forwards=False)
        newest.values = _present(joined, newer_values.index)
    return newest


def _code_history(spec: Series, code: str, changes: Changes) -> History:
    dates, positions = np.unique(changes.periods.view(np.int64), return_inverse=True)
    dates = dates.view(changes.periods.dtype)
    values, rank_numbers, releases = changes.values, changes.rank_numbers, changes.releases
    number_of_rank = {rank: number for number, rank in enumerate(changes.ranks)}
    starts = np.searchsorted(rank_numbers, np.arange(len(changes.ranks) + 1))
    published, current = np.full((2, len(dates)), np.nan)
    earlier: deque[np.ndarray] = deque(maxlen=3)
    last_revised = np.full(len(dates), -1)
    patched = np.zeros(len(dates), dtype=bool)
    own_span = None
    for release in releases:
        number = number_of_rank.get(f"{release}/1")
        if number is not None:
            changed, given = (column[starts[number] : starts[number + 1]] for column in (positions, values))
            published[changed] = given
            last_revised[changed[~np.isnan(given)]] = number
        snapshot = _usable(spec, published, dates)
        held = ~np.isnan(snapshot)
        if not held.any():
            continue
        earlier.appendleft(current)
        if spec.frequency == "weekly" or _is_whole(spec, dates[held], int(np.sum(~np.isnan(current)))):
            own_span = dates[held][[0, -1]]
            current, patched = _extend(spec, snapshot, current, forwards=True), np.zeros_like(patched)
        else:
            current, patched = np.where(held, snapshot, current), patched | held
    winning = changes.stamped & (rank_numbers > last_revised[positions])
    if winning.any():
        for number in np.unique(rank_numbers[winning]):
            earlier.appendleft(_usable(spec, current, dates))
            current = current.copy()
            rows = winning & (rank_numbers == number)
            current[positions[rows]] = values[rows]
        patched[positions[winning]] = bool(releases)
        current = _usable(spec, current, dates)
    index = pd.DatetimeIndex(dates)
    return History(
        values=_present(current, index),
        code=code,
        release=releases[-1] if releases else None,
        earlier=tuple(_present(values, index) for values in earlier if not np.isnan(values).all()),
        own_span=None if own_span is None else (pd.Timestamp(own_span[0]), pd.Timestamp(own_span[1])),
        corrected=index[patched],
        from_today=changes.from_today,
    )


def _present(values: np.ndarray, index: pd.Index) -> pd.Series:
    held = ~np.isnan(values)
    return pd.Series(values[held], index=index[held])


def _usable(spec: Series, values: np.ndarray, dates: np.ndarray) -> np.ndarray:
    keep = ~np.isnan(values)
    if spec.zero == "missing":
        keep &= values != 0
    elif spec.zero == "missing_at_start":
        keep &= np.cumsum(keep & (values != 0)) > 0
    if spec.since:
        keep &= dates >= np.datetime64(spec.since)
    return np.where(keep, values, np.nan)


def _is_whole(spec: Series, dates: np.ndarray, count_before: int) -> bool:
    """A publisher's full history, as opposed to a few corrected periods filed under a release of their own."""
    if len(dates) >= 0.8 * count_before:
        return True
    months = (dates[-1] - dates[0]) / np.timedelta64(1, "D") / 30.44
    dense = len(dates) * MONTHS_IN_PERIOD[spec.frequency] >= 0.8 * months or spec.frequency == "daily"
    return bool(months >= _WHOLE_HISTORY_MONTHS and dense)


def _extend(spec: Series, newer: np.ndarray, older: np.ndarray, *, forwards: bool) -> np.ndarray:
    """Adds what `older` has beyond the ends of `newer`. Holes inside `newer` stay, for the checks to find."""
    if spec.history == "latest" or (forwards and spec.frequency == "weekly"):
        return newer
    first, last = np.flatnonzero(~np.isnan(newer))[[0, -1]]
    head_ratio = tail_ratio = 1.0
    if spec.history == "link":
        shared = np.flatnonzero(~np.isnan(newer + older))
        if not len(shared):
            return newer
        head_ratio, tail_ratio = (
            newer[ends].sum() / older[ends].sum() for ends in (shared[:_LINK_PERIODS], shared[-_LINK_PERIODS:])
        )
    extended = newer.copy()
    extended[:first] = older[:first] * head_ratio
    if forwards:
        extended[last + 1 :] = older[last + 1 :] * tail_ratio
    return extended
