"""The pure task that makes one release's forecasts: it builds and checks the input blocks, and runs the models."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import pandas as pd

from assets.framework.backtesting import Backtest, call_with_assets
from assets.framework.graph import graph
from assets.framework.inputs import checked_block
from assets.framework.results import Results
from assets.framework.run import Run
from assets.framework.settings import CatalogueSettings, Settings
from models.shared.errors import ModelError
from models.shared.track_record import FORECAST_KEYS, QUANTILE_COLUMNS
from warehouse.blocks.assemble import assemble_stored
from warehouse.blocks.history import History
from warehouse.blocks.renumbering import may_be_renumbered
from warehouse.blocks.stored import StoredBlock
from warehouse.catalogue.spec import BlockSpec
from warehouse.quality.own_suites import OwnExpectation

Answer: TypeAlias = pd.DataFrame | ModelError
"""The forecasts, or why there are none: one bad release must not stop the others."""


@dataclass(frozen=True)
class BlockRows:
    spec: BlockSpec
    stored: StoredBlock
    own_expectations: Sequence[OwnExpectation]


@dataclass(frozen=True)
class ReleaseTask:
    """All that one release's forecasts may see. It holds no path, so it cannot reach the home or a later release."""

    backtests: tuple[Backtest, ...]
    release: str
    settings: Settings
    blocks: Mapping[str, BlockRows]


@dataclass(frozen=True)
class Answers:
    by_backtest: dict[str, Answer]
    failed: frozenset[str]
    """The blocks that fail a check."""
    stopped: dict[str, dict[str, History | None]]
    """By block, the required series that may have been renumbered. Only the warehouse can say if they were."""


def forecast_release(task: ReleaseTask) -> Answers:
    results, accepted = Results(None), task.settings[CatalogueSettings].accepted
    roots, stopped = {}, {}
    for name, rows in task.blocks.items():
        assembled = assemble_stored(rows.spec, rows.stored)
        roots[name] = checked_block(rows.spec, assembled, task.release, accepted, rows.own_expectations, results)
        stopped[name] = {
            series.name: history
            for series in rows.spec.series
            if series.required
            and may_be_renumbered(series, history := assembled.histories.get(series.name), assembled.newest_bulletin)
        }
    run = Run(results, task.settings, task.release, roots)
    failed = frozenset(name for name, outcome in roots.items() if outcome.status == "failed")
    return Answers({backtest.name: forecasts_in(backtest, run) for backtest in task.backtests}, failed, stopped)


def forecasts_in(backtest: Backtest, run: Run) -> Answer:
    try:
        forecasts = call_with_assets(backtest.forecasts, run)
    except ModelError as error:
        return error
    return forecasts.assign(release=run.month)[["release", *FORECAST_KEYS, *QUANTILE_COLUMNS]]


def load_libraries() -> None:
    import warehouse.quality.runner  # noqa: F401

    graph()
