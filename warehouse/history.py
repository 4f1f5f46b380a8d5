"""Rebuilds one consistent history of a series from its stored changes."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from warehouse.catalogue.spec import MONTHS_IN_PERIOD, Series

_WHOLE_HISTORY_MONTHS = 60
_LINK_PERIODS = 4


@dataclass
class History:
    """Values by first day, in the publisher's unit, with what the checks need to know of where they came from."""

    values: pd.Series
    code: str
    release: str | None = None
    """The newest release that carried the series."""
    previous: pd.Series | None = None
    """The values before the newest release or correction."""
    own_span: tuple[pd.Timestamp, pd.Timestamp] | None = None
    """The periods of the newest whole release. Outside them the values are older, and identities need not hold."""
    corrected: pd.DatetimeIndex = field(default_factory=lambda: pd.DatetimeIndex([]))
    from_today: bool = False


def series_history(spec: Series, changes: dict[str, pd.DataFrame], releases: dict[str, list[str]]) -> History | None:
    """`changes` holds, by code, rows of period, value, rank, stamped and from_today, sorted by rank and period."""
    held = [_code_history(spec, code, changes[code], releases.get(code, [])) for code in spec.codes if code in changes]
    held = [history for history in held if len(history.values)]
    if not held:
        return None
    newest = held[0]
    for older in held[1:]:
        newest.values = _extend(spec, newest.values, older.values, forwards=False)
    return newest


def _code_history(spec: Series, code: str, changes: pd.DataFrame, releases: list[str]) -> History:
    # Each release is replayed on one grid of dates; NaN marks a period that it left out.
    dates, positions = np.unique(changes["period"].to_numpy(), return_inverse=True)
    index, values, ranks = pd.DatetimeIndex(dates), changes["value"].to_numpy(), changes["rank"].to_numpy(dtype=str)
    stamped = changes["stamped"].to_numpy()
    history = History(pd.Series([], index=index[:0], dtype=float), code, releases[-1] if releases else None)
    published = np.full(len(dates), np.nan)
    last_revised = np.full(len(dates), "", dtype=ranks.dtype)
    patched = np.zeros(len(dates), dtype=bool)
    for release in releases:
        rows = ranks == f"{release}/1"
        if not rows.any() and release != releases[-1]:
            continue
        published[positions[rows]] = values[rows]
        last_revised[positions[rows & ~np.isnan(values)]] = f"{release}/1"
        snapshot = _usable(spec, pd.Series(published.copy(), index=index))
        if snapshot.empty:
            continue
        history.previous = history.values if len(history.values) else None
        if history.values.empty or spec.frequency == "weekly" or _is_whole(spec, snapshot, history.values):
            history.own_span = (snapshot.index[0], snapshot.index[-1])
            history.values, patched = _extend(spec, snapshot, history.values, forwards=True), np.zeros_like(patched)
        else:
            history.values, patched = snapshot.combine_first(history.values), patched | ~np.isnan(published)
    winning = stamped & (ranks > last_revised[positions])
    if winning.any():
        latest = pd.Series(values[winning], index=index[positions[winning]])
        latest = latest[~latest.index.duplicated(keep="last")]
        if releases:
            history.previous = history.values
            patched[positions[winning]] = True
        merged = pd.concat([history.values.drop(latest.index, errors="ignore"), latest]).sort_index()
        history.values = _usable(spec, merged)
        history.from_today = bool(changes["from_today"].any())
    history.corrected = index[patched]
    return history


def _usable(spec: Series, values: pd.Series) -> pd.Series:
    array = values.to_numpy()
    keep = ~np.isnan(array)
    if spec.zero == "missing":
        keep &= array != 0
    elif spec.zero == "missing_at_start":
        keep &= np.cumsum(keep & (array != 0)) > 0
    if spec.since:
        keep &= values.index.to_numpy() >= np.datetime64(spec.since)
    return values[keep]


def _is_whole(spec: Series, snapshot: pd.Series, before: pd.Series) -> bool:
    """A publisher's full history, as opposed to a few corrected periods filed under a release of their own."""
    if len(snapshot) >= 0.8 * len(before):
        return True
    months = (snapshot.index[-1] - snapshot.index[0]).days / 30.44
    dense = len(snapshot) * MONTHS_IN_PERIOD[spec.frequency] >= 0.8 * months or spec.frequency == "daily"
    return months >= _WHOLE_HISTORY_MONTHS and dense


def _extend(spec: Series, newer: pd.Series, older: pd.Series, *, forwards: bool) -> pd.Series:
    """Adds what `older` has beyond the ends of `newer`. Holes inside `newer` stay, for the checks to find."""
    if older.empty or spec.history == "latest" or (forwards and spec.frequency == "weekly"):
        return newer
    head = older[older.index < newer.index[0]]
    tail = older[older.index > newer.index[-1]] if forwards else older[:0]
    if head.empty and tail.empty:
        return newer
    if spec.history == "link":
        shared = newer.index.intersection(older.index)
        if shared.empty:
            return newer
        first, last = shared[:_LINK_PERIODS], shared[-_LINK_PERIODS:]
        head = head * (newer[first].sum() / older[first].sum())
        tail = tail * (newer[last].sum() / older[last].sum())
    return pd.concat([head, newer, tail])
