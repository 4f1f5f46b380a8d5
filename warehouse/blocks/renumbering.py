"""Finds, in the newest Bulletin, the series that continues one whose code has stopped."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

import pandas as pd

from warehouse import catalogue
from warehouse.blocks.history import History
from warehouse.catalogue.spec import BlockSpec, Series, months_in_period
from warehouse.months import add_months
from warehouse.store.connection import Connection, literal

_MONTHS_OVERDUE = 2
_PERIODS_COMPARED, _FEWEST_PERIODS = 60, 12
# Mean distance, in standard deviations of the old series. The notice-deposit rate is 0.04 from the repo rate; the real
# effective exchange rate was 0.14 from itself on new weights.
_FIT_OF_ANY_CODE, _FIT_OF_A_SUCCESSOR = 0.02, 0.2


@dataclass(frozen=True)
class Continuation:
    series: Series
    code: str
    evidence: str


def continuations(
    connection: Connection, spec: BlockSpec, histories: Mapping[str, History | None], as_of: str, newest: str | None
) -> Iterator[Continuation]:
    """For the series named in `histories`. None stands for one that is not held."""
    taken = {*catalogue.series_by_code(), *(code for series in spec.series for code in series.codes)}
    for series in spec.series:
        history = histories.get(series.name)
        if not newest or series.name not in histories or not may_be_renumbered(series, history, newest):
            continue
        if history is None:
            yield from _by_description(connection, series, newest, taken)
        else:
            yield from _by_values(connection, series, history, as_of, newest, taken)


def may_be_renumbered(series: Series, history: History | None, newest: str | None) -> bool:
    if not newest or series.publisher != "bulletin" or not series.fresh:
        return False
    return series.required if history is None else bool(history.release) and _has_stopped(series, history, newest)


def _has_stopped(series: Series, history: History, newest: str) -> bool:
    next_due = add_months(f"{history.values.index[-1]:%Y-%m}", max(2 * months_in_period(series) - 1, 1) + series.lag)
    return add_months(history.release or newest, 1) < newest or add_months(next_due, _MONTHS_OVERDUE - 1) <= newest


def _candidates(series: Series, newest: str) -> str:
    """The newest Bulletin's series of that frequency, counting a chapter that was reissued a month after it."""
    return f"""
        SELECT series, min(release) AS first_release FROM store.release_series JOIN store.series USING (series)
        WHERE starts_with(series, 'KBP') AND frequency = '{series.frequency}' AND release <= {literal(newest)}
        GROUP BY series HAVING max(release) >= '{add_months(newest, -1)}'
    """


def _by_values(
    connection: Connection, series: Series, history: History, as_of: str, newest: str, taken: Collection[str]
) -> Iterator[Continuation]:
    # By month, since a weekly series' dates shift from one release to the next.
    old = history.values.groupby(history.values.index.to_period("M").start_time).mean().tail(_PERIODS_COMPARED)
    if len(old) < _FEWEST_PERIODS or not old.std():
        return
    # Few series have gone on past the old one's end, and finding them first spares a replay of all the others.
    going_on = connection.execute(f"""
        SELECT DISTINCT series FROM store.changes SEMI JOIN ({_candidates(series, newest)}) USING (series)
        WHERE date_trunc('month', period) > '{old.index[-1]:%Y-%m-%d}' AND release <= {literal(as_of)} AND value <> 0
    """).fetchall()
    if not (codes := [code for (code,) in going_on if code not in taken]):
        return
    rows = connection.execute(f"""
        SELECT series, first_release, date_trunc('month', period) AS month, avg(value) AS value
        FROM observations_as_of({literal(as_of)}) JOIN ({_candidates(series, newest)}) USING (series)
        WHERE period >= '{old.index[0]:%Y-%m-%d}' AND value <> 0 AND series IN ({", ".join(map(literal, codes))})
        GROUP BY ALL
    """).df()
    wide = rows.pivot(index="month", columns="series", values="value")
    shared = wide.reindex(old.index)
    shared = shared.loc[:, (wide[wide.index > old.index[-1]].count() > 0) & (shared.count() >= _FEWEST_PERIODS)]
    if series.history == "link":
        shared = shared * shared.notna().mul(old, axis=0).sum() / shared.sum()
    misfits = shared.sub(old, axis=0).abs().mean() / old.std()
    first_releases = rows.groupby("series")["first_release"].first()
    since, last_grew = connection.execute(f"""
        SELECT min(release), min(release) FILTER (period >= '{old.index[-1]:%Y-%m-%d}' AND value IS NOT NULL)
        FROM store.release_changes WHERE series = {literal(history.code)}
    """).fetchall()[0]

    def is_new(code: str) -> bool:
        return bool(first_releases[code] > since and first_releases[code] >= (last_grew or since))

    def fits(code: str) -> bool:
        # Another chapter can repeat a series, and carry on while this one is late or was not ingested. And a code that
        # is only late must not be taken over by a new series that merely resembles it.
        is_loose = is_new(code) and add_months(history.release or newest, 1) < newest
        is_near = is_new(code) or code[3] == history.code[3]
        return is_near and bool(misfits[code] <= (_FIT_OF_A_SUCCESSOR if is_loose else _FIT_OF_ANY_CODE))

    if found := sorted(filter(fits, misfits.index), key=lambda code: (not is_new(code), misfits[code], code)):
        best, last = found[0], pd.Timestamp(old.index[-1])
        agreement = "equals it" if misfits[best] < 1e-9 else "moves with it"
        evidence = (
            f"{history.code} ({series.description}) stops in {last:%Y-%m}. In the {newest} Bulletin, {best} "
            f"{agreement} over the {shared[best].count()} periods before, and runs to "
            f"{wide[best].last_valid_index():%Y-%m}."
        )
        yield Continuation(series, best, evidence)


def _by_description(
    connection: Connection, series: Series, newest: str, taken: Collection[str]
) -> Iterator[Continuation]:
    """With no values of the old code to go by, SARB's descriptions are all there is."""
    rows = connection.execute(f"""
        SELECT series, description FROM store.descriptions JOIN ({_candidates(series, newest)}) USING (series)
        WHERE series[4] = {literal(series.codes[0][3])} AND lower(description) IN (
            SELECT lower(description) FROM store.descriptions WHERE series IN ({", ".join(map(literal, series.codes))})
            UNION ALL SELECT {literal(series.description.lower())}
        )
    """).fetchall()
    if len(found := [(code, description) for code, description in rows if code not in taken]) == 1:
        code, description = found[0]
        evidence = (
            f"{series.codes[0]} ({series.description}) is not held. In the {newest} Bulletin, {code} has its "
            f"description, “{description}”."
        )
        yield Continuation(series, code, evidence)
