"""Builds an input block from the store, as it stood in a given month."""

from dataclasses import dataclass, replace

import pandas as pd

from warehouse.blocks.block import Block
from warehouse.blocks.history import History, series_history
from warehouse.blocks.later_months import join_later_months
from warehouse.blocks.renumbering import Continuation, continuations
from warehouse.blocks.stored import StoredBlock, read_block
from warehouse.catalogue.spec import BlockSpec, Series
from warehouse.store.conform import PANDAS_FREQUENCY
from warehouse.store.connection import Connection


@dataclass(frozen=True)
class Assembled:
    block: Block
    histories: dict[str, History]
    families_from_today: tuple[str, ...]
    newest_bulletin: str | None
    disagreements: tuple[str, ...] = ()
    """What joining the later months to the Bulletin's found amiss."""
    continuations: tuple[Continuation, ...] = ()


def assemble(connection: Connection, spec: BlockSpec, as_of: str) -> Assembled:
    assembled = assemble_stored(spec, read_block(connection, spec, as_of))
    histories = {series.name: assembled.histories.get(series.name) for series in spec.series}
    continued = continuations(connection, spec, histories, as_of, assembled.newest_bulletin)
    return replace(assembled, continuations=tuple(continued))


def assemble_stored(spec: BlockSpec, stored: StoredBlock) -> Assembled:
    """All but the search for renumbered series, which needs the whole Bulletin."""
    histories = {s.name: history for s in spec.series if (history := series_history(s, stored.changes))}
    series = {s.name: _in_model_units(s, histories[s.name]) for s in spec.series if s.name in histories}
    joined = join_later_months(spec, series, {name: history.values.index[-1] for name, history in histories.items()})
    series |= {name: one.values for name, one in joined.items()}
    disagreements = tuple(problem for one in joined.values() for problem in one.problems)
    block = Block(spec.name, series, stored.families)
    return Assembled(block, histories, stored.families_from_today, stored.newest_bulletin, disagreements)


def by_period(spec: Series, values: pd.Series) -> pd.Series:
    """Published values by first day, as scaled values by period."""
    frequency = PANDAS_FREQUENCY.get(spec.frequency)
    dates = pd.DatetimeIndex(values.index).as_unit("us")
    index = dates.to_period(frequency) if frequency else dates
    return pd.Series(values.to_numpy() * spec.scale, index=index.rename("period"), name=spec.name)


def _in_model_units(spec: Series, history: History) -> pd.Series:
    values = by_period(spec, history.values)
    if spec.step and history.release and spec.frequency == "monthly":
        # SARB can stop a step series at its last change. The month before the release stays open: December 2021
        # left out November's rise in the repo rate.
        last = max(values.index[-1], pd.Period(history.release, "M") - spec.lag - 1)
        values = values.reindex(pd.period_range(values.index[0], last, name="period")).ffill()
    return values
